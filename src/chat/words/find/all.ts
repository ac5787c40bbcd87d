// Everything that a message names, and the ways in which it can then be read.
import { isIP } from 'node:net';
import { DateTime } from 'luxon';
import type { NameBook } from '../../../graph/directory/name-book';
import type { Snapshot } from '../../../graph/mirror/snapshot';
import { isGuid } from '../../../policy/json';
import { toSentence, type Sentence } from '../sentence';
import { tokenise } from '../tokens';
import { COMMON, slipFor } from '../vocabulary';
import { directoryMentions } from './directory';
import { covers, longest, overlap, type Mention, type MentionKind, type Text } from './mention';
import { countryMentions, locationMentions } from './places';
import { describedPolicies, namedPolicies } from './policies';
import { timeMentions } from './times';

const MOST_CHOICES = 8;

export interface Surroundings {
  /** Absent for someone without a role, who is told nothing of the tenant and costs it no look-up. */
  tenant?: { snapshot: Snapshot; names: NameBook };
  now: number;
  zone: string;
}

/** One sentence for each choice among the meanings of its words. `known` holds the words that intents use. */
export async function sentencesOf(
  raw: string,
  { tenant, now, zone }: Surroundings,
  known: ReadonlySet<string>,
): Promise<Sentence[]> {
  const text = { raw, tokens: tokenise(raw) };
  const { policies = [], deleted = [], locations = [] } = tenant?.snapshot ?? {};
  const live = namedPolicies(text, policies);
  const coded = beside(live, namedPolicies(text, deleted));
  const fixed = beside(
    coded,
    literals(text, { ip: (word) => isIP(word.split('/')[0] ?? '') > 0, user: (word) => /.@./.test(word) }),
  );
  const times = timeMentions(text, fixed, DateTime.fromMillis(now, { zone }));
  const names = longest([
    ...locationMentions(text, locations),
    ...countryMentions(text),
    ...(tenant ? await directoryMentions(text, [...fixed, ...times], tenant.names, known) : []),
  ]);
  const numbers = literals(text, { id: isGuid, number: (word) => /^[#v]?\d{1,9}$/.test(word) });

  const described = describedPolicies(text, policies, [...fixed, ...times]).filter(
    // "Head Office" and "Pilot Ring 1" are themselves, though a policy has one of their words.
    (each) =>
      !names.some((name) => {
        const [isWithin, isCut] = [
          name.from <= each.from && each.to <= name.to,
          name.from < each.from || name.to > each.to,
        ];
        return (
          overlap(name, each) &&
          ((isWithin && name.meanings[0]?.kind !== 'group') || (isCut && !name.meanings[0]?.fuzzy))
        );
      }),
  );
  const headed = described.filter((each) => each.headed);
  // A whole name can hold a number or a month.
  const whole = names.filter(({ from, to, meanings }) => to - from > 1 && !meanings[0]?.fuzzy);
  const layouts = [
    [fixed, headed, whole, times, names, numbers],
    ...(described.length > headed.length && !coded.length
      ? [[fixed, described, whole, times, names, numbers]]
      : []),
  ].map((layers) => layers.reduce(beside));

  return layouts.flatMap((mentions) => {
    const spelt = text.tokens.map(({ word }, at) =>
      covers(mentions, at) || COMMON.has(word) || known.has(word) ? undefined : slipFor(word, known),
    );
    return choices(narrowed(mentions, coded)).map((chosen) => toSentence(text, chosen, spelt));
  });
}

function literals(
  { tokens }: Text,
  tests: Partial<Record<MentionKind, (word: string) => boolean>>,
): Mention[] {
  return tokens.flatMap(({ word }, from) =>
    Object.entries(tests)
      .filter(([, test]) => test(word))
      .map(([kind]) => ({
        from,
        to: from + 1,
        meanings: [{ kind: kind as MentionKind, value: kind === 'number' ? word.replace(/\D/, '') : word }],
      })),
  );
}

function beside(first: readonly Mention[], more: readonly Mention[]): Mention[] {
  return [...first, ...more.filter((mention) => !first.some((each) => overlap(each, mention)))];
}

/** In "the country block CA106", the code says which of them is described. */
function narrowed(mentions: readonly Mention[], coded: readonly Mention[]): Mention[] {
  const ids = coded.flatMap(({ meanings }) => meanings.map(({ id }) => id));
  return mentions.map((mention) => {
    const meanings = mention.meanings.filter(({ id }) => id && ids.includes(id));
    return meanings.length ? { ...mention, meanings } : mention;
  });
}

function choices(mentions: readonly Mention[]): Mention[][] {
  return mentions.reduce<Mention[][]>(
    (soFar, { from, to, meanings }) =>
      soFar
        .flatMap((chosen) =>
          meanings.map((meaning) => [
            ...chosen,
            { from, to, meanings: [meanings.length > 1 ? { ...meaning, fuzzy: true } : meaning] },
          ]),
        )
        .slice(0, MOST_CHOICES),
    [[]],
  );
}
