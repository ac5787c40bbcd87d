// What a step does to the leases, as it is stored.
import { DAY } from '../../runtime/clock';
import { sayTime } from '../../runtime/text/time';
import type { Ledger } from '../ledger';
import { Outdated } from '../refusals';
import { policyOf, type Exclusion, type Outcome, type Step } from '../request';
import { usersNewlyExcluded } from '../steps/build';
import { isFinal, mayHaveLanded } from '../steps/outcome';
import type { StepInProgress } from '../steps/progress';
import { closeLease } from './expiry';
import { endOfLease, grantOf, isTrip, lastGrantOf, leasesOn, type Lease } from './lease';

export function followInLeases(ledger: Ledger, { step, outcome }: StepInProgress): void {
  const { number, plan } = ledger.request;
  for (const lease of leasesOn(ledger.leases, step.policyId)) {
    if (plan.ends && isFinal(outcome)) afterRun(ledger, lease, outcome);
    // The re-read had no such entry, so the one that this step adds is not that lease's to take out.
    const addsAnew = !plan.ends && step.before && usersNewlyExcluded(step).includes(lease.user.id);
    if (addsAnew && outcome.state === 'sent' && !grantOf(lease, number)) closeLease(ledger, lease, 'removed');
  }
  if (plan.exclusion && step.policyId) grant(ledger, plan.exclusion, step.policyId, outcome);
}

/** A run that wrote nothing leaves the lease open: it has been extended, its policy is deleted, or its entry is gone. */
function afterRun(ledger: Ledger, lease: Lease, { state, lasting }: Outcome): void {
  const isOwn = lease.run === ledger.request.number;
  if (lasting?.includes(lease.user.id)) closeLease(ledger, lease, 'lasting');
  else if (isOwn && state === 'applied') closeLease(ledger, lease, 'ended');
  else if (isOwn)
    Object.assign(lease, { run: undefined, seen: lease.seen || ledger.now >= endOfLease(lease) });
}

/** The lease is there whenever the entry may be, and a trip's from when its fence is to go up. */
function grant(
  ledger: Ledger,
  { user, end, countries }: Exclusion,
  policyId: string,
  outcome: Outcome,
): void {
  const { request, now, timers } = ledger;
  const { number, plan, requester } = request;
  let lease = leasesOn(ledger.leases, policyId).find((each) => each.user.id === user.id);
  if (!mayHaveLanded(outcome) && !(outcome.fencing && !isFinal(outcome))) {
    if (lease) lease.grants = lease.grants.filter((each) => each.request !== number);
    return;
  }
  if (!lease)
    timers.leases.push(
      (lease = { number: ledger.nextNumber(), policyId, user, since: now, grants: [], seen: false }),
    );
  if (!grantOf(lease, number)) {
    const endsAt = 'at' in end ? end.at : now + end.after;
    const remindAt = endsAt - Math.min(DAY, Math.round(Math.max(0, endsAt - now) / 4));
    lease.grants.push({
      request: number,
      by: requester,
      endsAt,
      remindAt,
      keepBy: plan.confirmWithin && now + plan.confirmWithin,
      countries,
    });
  }
  for (const own of lease.grants)
    if (own.request === number) own.fencing = !mayHaveLanded(outcome) || undefined;
  lease.seen ||= outcome.state === 'applied';
  const summary = `The exclusion of ${user.name} ends at ${sayTime(endOfLease(lease), plan.zone)}, under the approval of request #${lastGrantOf(lease).request}`;
  if (isFinal(outcome)) ledger.audit('scheduled', summary, { request: lease.number });
}

/** A plain exclusion opens every country and a trip only some, so one entry cannot stand for both. */
export function requireOneKindOfLease(
  { user, countries }: Exclusion,
  steps: readonly Step[],
  open: readonly Lease[],
): void {
  for (const step of steps) {
    const lease = leasesOn(open, step.policyId).find((each) => each.user.id === user.id);
    if (!lease || isTrip(lease) === Boolean(countries)) continue;
    throw new Outdated(
      `${user.name} has ${isTrip(lease) ? 'a trip' : 'a temporary exclusion'} on "${policyOf(step).displayName}" (request #${lastGrantOf(lease).request}).`,
      'Send "exclusions" to extend that, or end it and ask again.',
    );
  }
}
