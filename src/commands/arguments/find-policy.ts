import { sayState } from '../../policy/describe';
import { isPolicy, KIND_NOUNS, type Content, type Kind } from '../../policy/content';
import { isGuid } from '../../policy/json';
import type { Saved, SavedPolicy } from '../../policy/policy';
import { sayHolding } from '../../policy/location/words';
import { Refusal, UnresolvedName, type Candidate } from '../../runtime/refusal';
import { nearest } from '../../runtime/text/wording';
import type { MirrorEntry } from '../../store/tables/mirror-entries';
import type { Services } from '../command';

/** Phones curl quotes and lengthen dashes, in names as they are typed and as they were saved. */
export function fold(text: string): string {
  return text
    .normalize()
    .toLowerCase()
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replace(/[–—]/g, '-')
    .replace(/\s+/g, ' ')
    .trim();
}

const folded = new WeakMap<Saved<Content>, string>();

function nameOf(saved: Saved<Content>): string {
  let name = folded.get(saved);
  if (name === undefined) folded.set(saved, (name = fold(saved.policy.displayName)));
  return name;
}

export function policiesContaining<T extends Saved<Content>>(policies: readonly T[], text: string): T[] {
  const wanted = fold(text);
  return policies.filter((saved) => nameOf(saved).includes(wanted));
}

/** An id, else a full name, else a part of one. A leading "policy" counts only if the name has it. */
export function matchingPolicies<T extends Saved<Content>>(policies: readonly T[], typed: string): T[] {
  const text = fold(typed);
  const readings = [
    ...new Set([
      text,
      /^(?:the )?(?:policy (.+)|(?!the policy)(.+) policy)$/.exec(text)?.slice(1).join('') ?? text,
    ]),
  ];
  for (const wanted of readings) {
    const exact = policies.filter((saved) => saved.id === wanted || nameOf(saved) === wanted);
    if (exact.length) return exact;
  }
  return readings.map((wanted) => policiesContaining(policies, wanted)).find((found) => found.length) ?? [];
}

/** Misspellings, or else the policies that one word names by itself, as in "CA108 please". */
function nearMisses<T extends Saved<Content>>(policies: readonly T[], typed: string): T[] {
  const misspelt = nearest(typed, policies, ({ policy }) => policy.displayName, 5);
  if (misspelt.length > 0) return misspelt;
  const named = (typed.match(/[\w-]{4,}/g) ?? []).map((word) => policiesContaining(policies, word));
  return [...new Set(named.filter(({ length }) => length === 1).flat())].slice(0, 5);
}

/** Exactly one of these policies, or a refusal with candidates. */
export function findPolicy<T extends Saved<Content>>(
  policies: readonly T[],
  typed: string,
  kind: Kind = 'policy',
): T {
  const [noun] = KIND_NOUNS[kind];
  if (!typed)
    throw new Refusal(
      `Which ${noun}?`,
      `Give its name, a part of its name or its id. Send "${kind === 'policy' ? 'list' : 'locations'}" to see them.`,
    );
  const matches = matchingPolicies(policies, typed);
  const [only] = matches;
  if (only && matches.length === 1) return only;
  const candidates = (only ? matches : nearMisses(policies, typed)).map(({ id, policy }): Candidate => ({
    id,
    name: policy.displayName,
    detail: isPolicy(policy) ? sayState(policy) : sayHolding(policy),
  }));
  throw new UnresolvedName(noun, typed, only ? 'several' : 'none', candidates);
}

/** For looking back: a live policy, else a deleted one, else a named location. A location's whole name beats a part of a policy's. */
export async function findKnown({ tenant }: Services, typed: string): Promise<MirrorEntry<Content>> {
  const { policies, deleted, locations, all } = await tenant.mirror.snapshot();
  const isNamed = (saved: Saved<Content>): boolean => nameOf(saved) === fold(typed);
  const named = [...policies, ...deleted].some(isNamed) ? [] : locations.filter(isNamed);
  const among = [named, policies, deleted, locations, all].find(
    (some: readonly MirrorEntry<Content>[]) => typed && matchingPolicies(some, typed).length,
  );
  return findPolicy<MirrorEntry<Content>>(among ?? [...policies, ...deleted], typed);
}

/** For a plan: the policy as Graph has it now. One that the mirror has not seen yet is looked for first. */
export async function findCurrentPolicy({ tenant }: Services, typed: string): Promise<SavedPolicy> {
  const { mirror } = tenant;
  let { policies } = await mirror.snapshot();
  if (typed && !isGuid(typed) && matchingPolicies(policies, typed).length === 0)
    ({ policies } = await mirror.fresh());
  const id = isGuid(typed) ? typed.toLowerCase() : findPolicy(policies, typed).id;
  const saved = await mirror.current(id);
  if (saved) return saved;
  throw new Refusal(
    `No policy matches "${typed}" now: it may have been deleted.`,
    'Send "list" to see what there is.',
  );
}
