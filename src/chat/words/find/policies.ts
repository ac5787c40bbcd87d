// Policies in a message: by id, code or name, or described, as in "the guest MFA policy".
import { matchingPolicies } from '../../../commands/arguments/find-policy';
import type { SavedPolicy } from '../../../policy/policy';
import { stem, stemsOf } from '../tokens';
import { COMMON, setOf, slipFor } from '../vocabulary';
import { covers, longest, overlap, runsOf, type Meaning, type Mention, type Text } from './mention';

const HEADS = setOf('policy rule one block requirement restriction');
const GLUE = setOf('a an the for from of on to in with and or that which about');
/** Alone, these describe no policy. */
const VAGUE = new Set(stemsOf('new all user require block signin access enforce limit policy ca allow'));
const ALIKE: Record<string, string[]> = {
  geo: ['country'],
  geoblock: ['country'],
  compliant: ['manag'],
  complianc: ['manag', 'compliant'],
  basic: ['legacy'],
  external: ['guest'],
  reset: ['password'],
  byod: ['unmanag'],
  portal: ['management'],
  strict: ['strictly'],
};

const isCode = (word: string): boolean => /^\p{L}+\d+$/u.test(word);

/** Its code, such as CA101, if that is enough. Otherwise its name, or its id if it has a namesake. */
export function policyMeaning(saved: SavedPolicy, all: readonly SavedPolicy[], fuzzy = false): Meaning {
  const name = saved.policy.displayName;
  const handle = [/^\p{L}+\d+\b/u.exec(name)?.[0], name].find((each) => {
    const found = each ? matchingPolicies(all, each) : [];
    return found.length === 1 && found[0] === saved;
  });
  return { kind: 'policy', value: handle ?? saved.id, id: saved.id, name, content: saved.policy, fuzzy };
}

export function namedPolicies({ tokens }: Text, policies: readonly SavedPolicy[]): Mention[] {
  const said = tokens.map(({ word }) => stem(word));
  const isCounted = (at: number): boolean =>
    /^(request|version|backup|ticket|last|past)$/.test(said[at - 1] ?? '');
  return longest(
    policies.flatMap((saved) => {
      const name = stemsOf(saved.policy.displayName);
      const mention = (from: number, to: number, fuzzy = false): Mention => ({
        from,
        to,
        meanings: [policyMeaning(saved, policies, fuzzy)],
      });
      const [code = ''] = name.filter(isCode);
      const whole = runsOf(said, name).filter(({ from, to }) => to - from === name.length && name.length > 1);
      return [
        ...whole.map(({ from, to }) => mention(from, to)),
        ...said.flatMap((word, at) => {
          if (word === saved.id || word === code) {
            const rest = name.slice(1);
            const restAt = said[at + 1] === ',' ? at + 2 : at + 1;
            const isWhole = rest.length > 0 && rest.every((each, index) => said[restAt + index] === each);
            return mention(at, isWhole ? restAt + rest.length : at + 1);
          }
          if (word + (said[at + 1] ?? '') === code) return mention(at, at + 2);
          return /^\d{3,}$/.test(word) && code.replace(/\D/g, '') === word && !isCounted(at)
            ? mention(at, at + 1, true)
            : [];
        }),
      ];
    }),
  );
}

interface Description extends Mention {
  fit: number;
  /** It has a word such as "policy". Without one, the same words may as well be of something else. */
  headed: boolean;
}

export function describedPolicies(
  { tokens }: Text,
  policies: readonly SavedPolicy[],
  taken: readonly Mention[],
): Description[] {
  const words = tokens.map(({ word }, at) => (covers(taken, at) ? '' : word));
  const found = policies.flatMap((saved) => {
    const name = stemsOf(saved.policy.displayName);
    return describing(words, name).map((each) => ({ ...each, saved }));
  });
  const kept: Description[] = [];
  const worth = ({ fit, headed }: { fit: number; headed: boolean }): number => fit + (headed ? 1.5 : 0);
  for (const { saved, isPart, ...span } of found.toSorted((a, b) => worth(b) - worth(a))) {
    const description = { ...span, meanings: [] };
    const rival = kept.find((each) => overlap(each, description));
    if (rival && worth(rival) > worth(span)) continue;
    if (!rival) kept.push(description);
    (rival ?? description).meanings.push({
      ...policyMeaning(saved, policies, !isPart),
      faint: !span.headed && span.fit < 2,
    });
  }
  return kept;
}

/** The runs of words that are all in the name, in any order. A small word joins two only as it does in the name. */
function describing(
  words: readonly string[],
  name: readonly string[],
): (Omit<Description, 'meanings'> & { isPart: boolean })[] {
  const said = words.map(stem);
  const inName = (at: number): boolean => {
    const [word = '', root = ''] = [words[at], said[at]];
    if (!word || GLUE.has(word) || word === 'policies') return false;
    const alike = Object.hasOwn(ALIKE, root) ? (ALIKE[root] ?? []) : [];
    return (
      [root, ...alike].some((each) => name.includes(each)) || (!COMMON.has(word) && !!slipFor(root, name))
    );
  };
  const isHead = (at: number): boolean => HEADS.has(words[at] ?? '');
  const follows = (at: number): boolean =>
    name.some((each, n) => each === said[at] && name[n + 1] === said[at + 1]);
  const joins = (at: number): boolean =>
    GLUE.has(words[at] ?? '') &&
    ((follows(at - 1) && (follows(at) || inName(at + 1))) ||
      (follows(at) && words[at] === 'for') ||
      (isHead(at - 1) && /^(that|which|about|on)$/.test(words[at] ?? '')));

  const runs = [];
  for (let from = 0; from < words.length; from++) {
    // In "block legacy auth" and "enforce the pilot policy" the verb may be the order, and not a part of the name.
    if ((!inName(from) && !isHead(from)) || said[from] === 'enforc') continue;
    let to = from + 1;
    while (inName(to) || isHead(to) || joins(to)) to++;
    while (GLUE.has(words[to - 1] ?? '')) to--;
    const all = Array.from({ length: to - from }, (_, n) => from + n);
    const telling = all.filter((at) => inName(at) && !VAGUE.has(said[at] ?? ''));
    const fit = telling.length + 0.25 * all.filter(inName).length;
    const hasHead = all.some((at) => isHead(at) && (at > from || words[at] !== 'block'));
    // "An MFA policy" is none in particular.
    const isDefinite = hasHead && !/^(an?|any|no|every|new|another|which)$/.test(words[from - 1] ?? '');
    // What stands between "exclude … from" and the length can only be a policy.
    const headed = isDefinite || (words[0] === 'exclude' && words[from - 1] === 'from' && words[to] === '');
    const core = all.filter((at) => !isHead(at) || name.includes(said[at] ?? '')).map((at) => said[at]);
    const isPart = ` ${name.join(' ')} `.includes(` ${core.join(' ')} `) && (headed || core.length > 1);
    const isEnough = headed || telling.length > 1 || telling.some((at) => !COMMON.has(words[at] ?? ''));
    if (telling.length && isEnough) runs.push({ from, to, fit, headed, isPart });
    from = to - 1;
  }
  return runs;
}
