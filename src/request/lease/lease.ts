// A lease is a temporary exclusion. Its entry comes and goes on top of what a policy says for good.
import { EXCLUDED_USERS, withoutExclusionsOf } from '../../policy/change/selectors';
import { listAt } from '../../policy/json';
import type { Policy, SavedPolicy } from '../../policy/policy';
import type { Actor, Exclusion, Step } from '../request';

/** What one approved request gave. */
export interface Grant {
  request: number;
  by: Actor;
  endsAt: number;
  remindAt?: number;
  /** It ends at this time instead, unless an approver keeps it. */
  keepBy?: number;
  keptBy?: Actor;
  /** Nobody kept it, so its end was brought forward. */
  lapsed?: boolean;
}

export interface Lease {
  number: number;
  policyId: string;
  user: Actor;
  since: number;
  grants: Grant[];
  /** The entry has been seen in the policy, so its absence means that somebody took it out. */
  seen: boolean;
  /** The request that is taking it out now. */
  run?: number;
  /** A run has taken its number. */
  fired?: boolean;
  /** `lasting`: the entry stays, and is no longer temporary. */
  ending?: { at: number; how: 'ended' | 'removed' | 'lasting' | 'joined' };
}

const endOfGrant = ({ endsAt, keepBy = Infinity }: Grant): number => Math.min(endsAt, keepBy);

/** The one whose end counts. */
export function lastGrantOf({ grants }: Lease): Grant {
  return grants.reduce((last, grant) => (endOfGrant(grant) >= endOfGrant(last) ? grant : last));
}

export function endOfLease(lease: Lease): number {
  return endOfGrant(lastGrantOf(lease));
}

export function grantOf({ grants }: Lease, request: number): Grant | undefined {
  return grants.find((grant) => grant.request === request);
}

/** What is due for a lease. While its policy is deleted it waits, since a restore brings the entry back. */
export function nextFor(
  lease: Lease,
  held: { policy: Policy; deleted: boolean } | undefined,
  now: number,
): 'removed' | 'lapse' | 'end' | 'remind' | undefined {
  if (lease.ending || lease.run || !held) return undefined;
  if (lease.seen && !excludes(held.policy, lease.user.id)) return 'removed';
  if (lease.grants.some(({ keepBy = Infinity }) => keepBy <= now)) return 'lapse';
  if (held.deleted) return undefined;
  if (now >= endOfLease(lease)) return 'end';
  const { remindAt = Infinity, keepBy } = lastGrantOf(lease);
  return now >= remindAt && !keepBy ? 'remind' : undefined;
}

export function excludes(policy: Policy | null, userId: string): boolean {
  return policy !== null && listAt(policy, EXCLUDED_USERS).includes(userId);
}

export function leasesOn(leases: readonly Lease[], policyId: string | null): Lease[] {
  return leases.filter((lease) => lease.policyId === policyId);
}

/** What the policy says for good. */
export function withoutLeased({ id, policy }: SavedPolicy, open: readonly Lease[]): Policy {
  return withoutExclusionsOf(
    policy,
    leasesOn(open, id).map(({ user }) => user.id),
  );
}

/** Whether this person's entry was a temporary one at that time. */
export function wasInForce({ since, ending }: Lease, at: number): boolean {
  return since <= at && (!ending || (at <= ending.at && !['lasting', 'joined'].includes(ending.how)));
}

/** The users whose entries, before or after this step, are temporary. */
export function temporaryIn(step: Step, open: readonly Lease[], exclusion?: Exclusion): string[] {
  const held = leasesOn(open, step.policyId).filter(({ user }) =>
    excludes(step.before ?? step.after, user.id),
  );
  return [...held, ...(exclusion ? [exclusion] : [])].map(({ user }) => user.id);
}

/** The step as it is once every lease has ended. */
export function forGood<S extends Step>(step: S, open: readonly Lease[], exclusion?: Exclusion): S {
  const users = temporaryIn(step, open, exclusion);
  const strip = (policy: Policy | null): Policy | null => policy && withoutExclusionsOf(policy, users);
  return { ...step, before: strip(step.before), after: strip(step.after) };
}
