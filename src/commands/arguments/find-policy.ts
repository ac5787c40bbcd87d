import { sayState } from '../../policy/describe';
import { isGuid } from '../../policy/json';
import type { SavedPolicy } from '../../policy/policy';
import { Refusal, UnresolvedName, type Candidate } from '../../runtime/refusal';
import { nearest } from '../../runtime/text/wording';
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

const folded = new WeakMap<SavedPolicy, string>();

function nameOf(saved: SavedPolicy): string {
  let name = folded.get(saved);
  if (name === undefined) folded.set(saved, (name = fold(saved.policy.displayName)));
  return name;
}

export function policiesContaining<T extends SavedPolicy>(policies: readonly T[], text: string): T[] {
  const wanted = fold(text);
  return policies.filter((saved) => nameOf(saved).includes(wanted));
}

/** An id, else a full name, else a part of one. A leading "policy" counts only if the name has it. */
export function matchingPolicies<T extends SavedPolicy>(policies: readonly T[], typed: string): T[] {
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
function nearMisses<T extends SavedPolicy>(policies: readonly T[], typed: string): T[] {
  const misspelt = nearest(typed, policies, ({ policy }) => policy.displayName, 5);
  if (misspelt.length > 0) return misspelt;
  const named = (typed.match(/[\w-]{4,}/g) ?? []).map((word) => policiesContaining(policies, word));
  return [...new Set(named.filter(({ length }) => length === 1).flat())].slice(0, 5);
}

/** Exactly one of these policies, or a refusal with candidates. */
export function findPolicy<T extends SavedPolicy>(policies: readonly T[], typed: string): T {
  if (!typed)
    throw new Refusal(
      'Which policy?',
      'Give its name, a part of its name or its id. Send "list" to see them.',
    );
  const matches = matchingPolicies(policies, typed);
  const [only] = matches;
  if (only && matches.length === 1) return only;
  const candidates = (only ? matches : nearMisses(policies, typed)).map(({ id, policy }): Candidate => ({
    id,
    name: policy.displayName,
    detail: sayState(policy),
  }));
  throw new UnresolvedName('policy', typed, only ? 'several' : 'none', candidates);
}

/** For looking back: a live policy, or failing that a deleted one. */
export async function findKnownPolicy(
  { tenant }: Services,
  typed: string,
): Promise<SavedPolicy & { deleted: boolean; version: number }> {
  const { policies, deleted } = await tenant.mirror.snapshot();
  return findPolicy(
    typed && matchingPolicies(policies, typed).length ? policies : [...policies, ...deleted],
    typed,
  );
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
