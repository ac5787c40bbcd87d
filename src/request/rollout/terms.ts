// What approvers agree to for a rollout, and the policy that enforces its rings.
import { without } from '../../policy/change/diff';
import { enforcedDirection } from '../../policy/change/direction';
import { normalise } from '../../policy/fields/normalise';
import { listAt, same, valueAt, withValue, type JsonObject } from '../../policy/json';
import { ENABLED, type Policy } from '../../policy/policy';
import { shorten } from '../../runtime/text/wording';

/** The id of the last ring, which is the policy itself. */
export const EVERYBODY = 'All';

export interface Ring {
  /** A group. */
  id: string;
  name: string;
  /** As the card showed it. Absent for the last ring. */
  members?: number;
}

export interface Gate {
  wait: number;
  minSignIns: number;
  /** The percentage of sign-ins that the policy may stop for good. */
  threshold: number;
}

export interface RolloutTerms extends Gate {
  policyId: string;
  /** As it was shown, with no temporary exclusion. */
  policy: Policy;
  /** The named locations that it uses, as a step has them. */
  dependsOn?: Record<string, string>;
  rings: Ring[];
  /** The ring that approval puts in force, from 1. One past the last ring finishes the rollout. */
  from: number;
  /** It takes up that rollout, as it stood at that turn. `copy` is its ring policy as it was shown. */
  continues?: { number: number; turn: number; copy: Policy | null };
}

const INCLUDED = ['includeUsers', 'includeRoles', 'includeGuestsOrExternalUsers'];
const SUFFIX = ' (rings so far)';
const USERS = 'conditions.users';
const GUESTS = 'conditions.users.excludeGuestsOrExternalUsers';
const GROUPS = 'conditions.users.includeGroups';

const coversAll = (policy: Policy): boolean => listAt(policy, `${USERS}.includeUsers`).includes('All');

const withNobody = (policy: Policy): JsonObject =>
  INCLUDED.reduce<JsonObject>((rest, list) => withValue(rest, `${USERS}.${list}`, null), policy);

/** The policy, switched on for the first so many rings. It keeps every exclusion, so it covers nobody whom the policy does not. */
export function ringPolicy({ policy, rings }: Pick<RolloutTerms, 'policy' | 'rings'>, level: number): Policy {
  const groups = rings.slice(0, Math.min(level, rings.length - 1)).map(({ id }) => id);
  const displayName = nameOfRingPolicy(policy);
  return normalise({ ...withValue(withNobody(policy), GROUPS, groups), displayName, state: ENABLED });
}

export function nameOfRingPolicy({ displayName }: Policy): string {
  return shorten(displayName, 230) + SUFFIX;
}

export function isNamedAsRingPolicy({ displayName }: { displayName: string }): boolean {
  return displayName.endsWith(SUFFIX);
}

/** The ring policy without the later rings, and without whatever the policy no longer covers. Undefined if nothing can be left. */
export function narrowed(
  copy: Policy,
  policy: Policy,
  terms: RolloutTerms,
  level: number,
): Policy | undefined {
  const later = terms.rings.slice(level).map(({ id }) => id);
  const groups = without(listAt(copy, GROUPS), later).filter((id) => !whyNotARing(policy, { id, name: '' }));
  if (groups.length === 0) return undefined;
  let result = withValue(coversAll(policy) ? copy : withNobody(copy), GROUPS, groups);
  for (const path of ['Users', 'Groups', 'Roles'].map((list) => `conditions.users.exclude${list}`))
    result = withValue(result, path, [...new Set([...listAt(copy, path), ...listAt(policy, path)])]);
  const kept = normalise(withValue(result, GUESTS, valueAt(policy, GUESTS) ?? valueAt(copy, GUESTS) ?? null));

  const forTheRings = (settings: Policy): Policy =>
    normalise({
      ...withValue(settings, USERS, valueAt(kept, USERS) ?? null),
      displayName: kept.displayName,
      state: kept.state,
    });
  const edited = forTheRings(policy);
  if (same(edited, forTheRings(terms.policy)) || same(edited, kept)) return kept;
  // An edit that asks less is followed, and one that asks more waits for approval. One that does both can be neither.
  const direction = enforcedDirection(kept, edited);
  return direction === 'mixed' ? undefined : direction === 'loosens' ? edited : kept;
}

/** Entra cannot say "in this group and also covered", so a ring has to lie within the policy by its very terms. */
export function whyNotARing(policy: Policy, { id, name }: Ring): string | undefined {
  if (listAt(policy, 'conditions.users.excludeGroups').includes(id))
    return `The policy excludes ${name}, so that ring would hold nobody.`;
  if (coversAll(policy) || listAt(policy, GROUPS).includes(id)) return undefined;
  return `The policy includes neither all users nor the group ${name}. Entra cannot limit it to those of ${name} whom it covers, so the ring might enforce it on others.`;
}
