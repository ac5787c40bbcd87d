// A lease is a temporary exclusion. Its entry comes and goes on top of what a policy says for good.
import { EXCLUDED_USERS, withoutExclusionsOf } from '../../policy/change/selectors';
import { ifPolicy, type Content } from '../../policy/content';
import { listAt, same } from '../../policy/json';
import type { Saved } from '../../policy/policy';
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
  /** It is a trip to these countries. The grants of one lease are all trips, or none is. */
  countries?: string[];
  /** That trip waits for its fence, and has written no entry. */
  fencing?: boolean;
  /** Why the bot ended that trip early. */
  cutShort?: string;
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

export const endOfGrant = ({ endsAt, keepBy = Infinity }: Grant): number => Math.min(endsAt, keepBy);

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

export function isTrip({ grants }: Lease): boolean {
  return grants.some(({ countries }) => countries);
}

/** Whether an entry for its person can be its own. Until then one is somebody else's, and stays. */
export function mayHaveEntry({ grants, seen }: Lease): boolean {
  return seen || grants.some(({ fencing }) => !fencing);
}

/** Where its trips let the person in at that time. */
export function countriesAt({ grants }: Lease, at: number): string[] {
  return [
    ...new Set(grants.flatMap((grant) => (endOfGrant(grant) > at ? (grant.countries ?? []) : []))),
  ].sort();
}

/** A grant with those that extend it. Trips to other countries begin and end by themselves. */
export function legOf({ grants }: Lease, grant: Grant): Lease['grants'] {
  return grants.filter(({ countries }) => same(countries, grant.countries));
}

/** What is due for a lease. While its policy is deleted it waits, since a restore brings the entry back. */
export function nextFor(
  lease: Lease,
  held: { policy: Content; deleted: boolean } | undefined,
  now: number,
): 'removed' | 'lapse' | 'end' | 'remind' | undefined {
  if (lease.ending || lease.run || !held || !mayHaveEntry(lease)) return undefined;
  if (lease.seen && !excludes(held.policy, lease.user.id)) return 'removed';
  if (lease.grants.some(({ keepBy = Infinity }) => keepBy <= now)) return 'lapse';
  if (held.deleted) return undefined;
  if (now >= endOfLease(lease)) return 'end';
  const { remindAt = Infinity, keepBy } = lastGrantOf(lease);
  return now >= remindAt && !keepBy ? 'remind' : undefined;
}

export function excludes(policy: Content | null, userId: string): boolean {
  return policy !== null && listAt(policy, EXCLUDED_USERS).includes(userId);
}

export function leasesOn(leases: readonly Lease[], policyId: string | null): Lease[] {
  return leases.filter((lease) => lease.policyId === policyId);
}

/** What the policy says for good. */
export function withoutLeased<T extends Content>({ id, policy }: Saved<T>, open: readonly Lease[]): T {
  return withoutEntries(
    policy,
    leasesOn(open, id).map(({ user }) => user.id),
  );
}

export function withoutEntries<T extends Content | null>(content: T, userIds: readonly string[]): T {
  return ifPolicy(content, (policy) => withoutExclusionsOf(policy, userIds));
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
  return { ...step, before: withoutEntries(step.before, users), after: withoutEntries(step.after, users) };
}
