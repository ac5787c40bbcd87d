// People, groups, apps and roles in a message. This is the only part of plain words that calls Graph.
import type { NameBook } from '../../../graph/directory/name-book';
import { ROLE_IDS } from '../../../policy/fields/role-ids';
import { isGuid } from '../../../policy/json';
import type { Candidate } from '../../../runtime/refusal';
import { stem, stemsOf, tokenise } from '../tokens';
import { COMMON, slipFor } from '../vocabulary';
import { covers, overlap, runsOf, type Meaning, type Mention, type Text } from './mention';

const KINDS = ['user', 'group', 'app'] as const;
type Found = Candidate & { kind: (typeof KINDS)[number] };

const MOST_WORDS = 5;
/** For whole names where one word finds too many, and for misspelt ones. */
const MOST_SECOND_TRIES = 4;
/** With one call for the ids of @mentions. */
export const MOST_LOOK_UPS = MOST_WORDS * KINDS.length + MOST_SECOND_TRIES + 1;
/** A search returns no more than this. */
const FULL_PAGE = 50;

const [EXCHANGE, SHAREPOINT] = ['Office 365 Exchange Online', 'Office 365 SharePoint Online'];
const NICKNAMES: Record<string, string> = {
  outlook: EXCHANGE,
  email: EXCHANGE,
  mail: EXCHANGE,
  mailbox: EXCHANGE,
  onedrive: SHAREPOINT,
  'office 365': 'Office365',
  o365: 'Office365',
  m365: 'Office365',
};

const BUILT_IN: [stems: string[], meaning: Meaning][] = [
  ...Object.entries(ROLE_IDS).map(([value, id]): [string[], Meaning] => [
    stemsOf(value),
    { kind: 'role', value, id },
  ]),
  ...Object.entries(NICKNAMES).map(([name, value]): [string[], Meaning] => [
    stemsOf(name),
    { kind: 'app', value, fuzzy: true },
  ]),
].filter(([stems, { kind }]) => kind === 'app' || stems.includes('admin') || stems.includes('reader'));

export async function directoryMentions(
  text: Text,
  taken: readonly Mention[],
  names: NameBook,
  known: ReadonlySet<string>,
): Promise<Mention[]> {
  const { tokens, raw } = text;
  const words = tokens.map(({ word }, at) => (covers(taken, at) ? '' : word));
  const said = words.map(stem);
  const wanted = likelyNames(text, words, known);
  const typed = (from: number, to = from): string =>
    raw.slice(tokens[from]?.start, tokens[to]?.end).replace(/['’]s$/i, '');
  const search = async (kind: Found['kind'], part: string): Promise<Found[]> =>
    (await names.search(kind, part)).map((each) => ({ ...each, kind }));

  const ids = words.filter(isGuid);
  const [mentioned, ...searches] = await Promise.all([
    ids.length ? names.existing('user', ids) : [],
    ...wanted.flatMap((at) =>
      KINDS.map(async (kind) => ({ at, kind, found: await search(kind, typed(at)) })),
    ),
  ]);
  const retries = [
    ...searches
      .filter(({ at, found }) => found.length >= FULL_PAGE && /^[\p{L}\d]/u.test(words[at + 1] ?? ''))
      .map(({ at, kind }) => [kind, typed(at, at + 1)] as const),
    ...wanted
      .filter(
        (at) => !known.has(words[at] ?? '') && searches.every((each) => each.at !== at || !each.found.length),
      )
      .flatMap((at) => (['user', 'group'] as const).map((kind) => [kind, typed(at).slice(0, 2)] as const)),
  ].slice(0, MOST_SECOND_TRIES);
  const more = await Promise.all(retries.map(([kind, part]) => search(kind, part)));
  const found = [
    ...new Map(
      [...searches.flatMap((each) => each.found), ...more.flat()].map((each) => [each.id, each]),
    ).values(),
  ];

  const named = found.flatMap((object): Mention[] => {
    // Its commas count, as in "Berg, Jan".
    const name = tokenise(object.name.replace(/[.)]+$/, '')).map(({ word }) => stem(word));
    const spelt = said.map((word, at) =>
      wanted.includes(at) && !known.has(words[at] ?? '') && !name.includes(word)
        ? (slipFor(word, name) ?? word)
        : word,
    );
    return runsOf(spelt, name).flatMap(({ from, to }) => {
      const isWhole = to - from === name.length;
      if (!isWhole && !wanted.some((at) => from <= at && at < to)) return [];
      const fuzzy = !isWhole || stemsOf(typed(from, to - 1)).join() !== stemsOf(object.name).join();
      return { from, to, meanings: [meaningOf(object, found, fuzzy)] };
    });
  });
  return [
    ...named,
    ...strangers(text, words, known).filter((stranger) => !named.some((each) => overlap(each, stranger))),
    ...BUILT_IN.flatMap(([name, meaning]) =>
      runsOf(said, name).flatMap((run) =>
        run.to - run.from === name.length ? { ...run, meanings: [meaning] } : [],
      ),
    ),
    ...mentioned.map(({ id, name, detail }): Mention => {
      const from = words.indexOf(id);
      return { from, to: from + 1, meanings: [{ kind: 'user', value: detail ?? id, id, name }] };
    }),
  ];
}

/** Words that stand where only a person can. The command then says that nobody has that name. */
function strangers({ raw, tokens }: Text, words: readonly string[], known: ReadonlySet<string>): Mention[] {
  const isStrange = (at: number): boolean =>
    /^\p{L}+$/u.test(words[at] ?? '') &&
    !COMMON.has(words[at] ?? '') &&
    !known.has(words[at] ?? '') &&
    /^\p{Lu}\p{Ll}/u.test(raw.slice(tokens[at]?.start));
  return [...words.keys()].flatMap((from) => {
    if (!isStrange(from) || isStrange(from - 1)) return [];
    let to = from + 1;
    while (isStrange(to)) to++;
    const [before, after] = [words.slice(0, from).join(' '), words.slice(to).join(' ')];
    if (
      !/^(exclude|let|why is|why can not)$/.test(before) &&
      !/^(is locked|is blocked|can not)\b/.test(after)
    )
      return [];
    const value = raw.slice(tokens[from]?.start, tokens[to - 1]?.end);
    return { from, to, meanings: [{ kind: 'user' as const, value, fuzzy: true }] };
  });
}

/** Words with a capital come first, then those that no intent knows. */
function likelyNames({ raw, tokens }: Text, words: readonly string[], known: ReadonlySet<string>): number[] {
  const likelihood = (at: number): number => {
    const word = words[at] ?? '';
    if (!/^\p{L}[\p{L}\d']+$/u.test(word) || words.indexOf(word) < at) return 0;
    const opens = /(^|[.!?])\s*$/.test(raw.slice(0, tokens[at]?.start));
    const hasCapital = /^\p{Lu}\p{Ll}/u.test(raw.slice(tokens[at]?.start));
    if (!COMMON.has(word) && !known.has(word)) return hasCapital ? 4 : 2;
    // Will and Grant are names too.
    const isSubject = /^(is|can|has|needs|keeps|'s)$/.test(words[at + 1] ?? '');
    if (hasCapital && (opens ? isSubject && !/^(wh|how|th|it$|s?he$)/.test(word) : true)) return 3;
    return /^(group|team|app|accounts)$/.test(words[at + 1] ?? '') && !COMMON.has(word) ? 1 : 0;
  };
  return [...words.keys()]
    .filter(likelihood)
    .sort((a, b) => likelihood(b) - likelihood(a))
    .slice(0, MOST_WORDS);
}

/** People who share a name are told apart by their sign-in names. Of other namesakes, the command asks which. */
function meaningOf({ kind, id, name, detail }: Found, all: readonly Found[], fuzzy: boolean): Meaning {
  const isShared = kind === 'user' && all.some((other) => other.id !== id && other.name === name);
  return { kind, id, name, fuzzy, value: isShared ? (detail ?? id) : name };
}
