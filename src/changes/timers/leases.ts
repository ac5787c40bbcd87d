// What a step does to the leases, in the transaction that records the step, and what people can do to one.
import { allows } from '../../access/roles';
import { endOfLease, grantOf, lastGrantOf, leasesOn, type Lease } from '../../request/lease';
import { isFinal, mayHaveLanded } from '../../request/outcome';
import type { StepInProgress } from '../../request/progress';
import type { ChangeRequest, Exclusion, Outcome } from '../../request/request';
import { DAY } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { sayTime } from '../../runtime/text/time';
import { Records } from '../../store/store';
import type { Caller, Core } from '../core';
import { usersNewlyExcluded } from '../kinds/policy-steps';
import { amend, Ledger } from '../ledger';

export async function followInLeases(ledger: Ledger, { step, outcome }: StepInProgress): Promise<void> {
  const { request, records } = ledger;
  for (const lease of leasesOn(await records.leases.open(), step.policyId)) {
    const { id } = lease.user;
    if (request.plan.ends) {
      if (!isFinal(outcome)) continue;
      const isOwn = lease.run === request.number;
      if (outcome.lasting?.includes(id)) await closeLease(ledger, lease, 'lasting');
      else if (isOwn && outcome.state === 'applied') await closeLease(ledger, lease, 'ended');
      else if (isOwn)
        await saveLease(ledger, {
          ...lease,
          run: undefined,
          seen: lease.seen || ledger.now >= endOfLease(lease),
        });
    } else if (
      outcome.state === 'sent' &&
      step.before &&
      usersNewlyExcluded(step).includes(id) &&
      !grantOf(lease, request.number)
    ) {
      // The re-read had no such entry, so the one that this step adds is not that lease's to take out.
      await closeLease(ledger, lease, 'removed');
    }
  }
  if (request.plan.exclusion && step.policyId)
    await followExclusion(ledger, request.plan.exclusion, step.policyId, outcome);
}

/** The lease is there whenever the entry may be. */
async function followExclusion(
  ledger: Ledger,
  { user, end }: Exclusion,
  policyId: string,
  outcome: Outcome,
): Promise<void> {
  const { request, records, now } = ledger;
  const { number, plan, requester } = request;
  const held = leasesOn(await records.leases.open(), policyId).find((lease) => lease.user.id === user.id);
  if (!mayHaveLanded(outcome)) {
    const grants = held?.grants.filter((grant) => grant.request !== number);
    if (!held || !grants || !grantOf(held, number)) return;
    return grants.length ? saveLease(ledger, { ...held, grants }) : records.leases.remove(held);
  }
  const lease = held ?? {
    number: await records.requests.nextNumber(),
    policyId,
    user,
    since: now,
    grants: [],
    seen: false,
  };
  if (!grantOf(lease, number)) {
    const endsAt = 'at' in end ? end.at : now + end.after;
    const remindAt = endsAt - Math.min(DAY, Math.round(Math.max(0, endsAt - now) / 4));
    lease.grants.push({
      request: number,
      by: requester,
      endsAt,
      remindAt,
      keepBy: plan.confirmWithin && now + plan.confirmWithin,
    });
  }
  lease.seen ||= outcome.state === 'applied';
  await saveLease(ledger, lease);
  if (isFinal(outcome))
    await ledger.audit(
      'scheduled',
      `The exclusion of ${user.name} ends at ${sayTime(endOfLease(lease), plan.zone)}, under the approval of request #${lastGrantOf(lease).request}`,
      { request: lease.number },
    );
}

export async function saveLease(ledger: Ledger, lease: Lease): Promise<void> {
  await ledger.records.leases.save(lease);
  const own = ledger.request.status === 'applying' ? ledger.request.number : undefined;
  await ledger.redraw(lease.grants.map(({ request }) => request).filter((request) => request !== own));
}

export async function closeLease(
  ledger: Ledger,
  lease: Lease,
  how: 'ended' | 'removed' | 'lasting',
): Promise<void> {
  await saveLease(ledger, { ...lease, run: undefined, ending: { at: ledger.now, how } });
  const what = how === 'removed' ? 'is no longer in the policy' : 'stays for good';
  if (how !== 'ended')
    await ledger.audit('cancelled', `The exclusion of ${lease.user.name} ${what}, so it needs no end`, {
      request: lease.number,
      policyIds: [lease.policyId],
    });
}

/** The exclusion in force that a request gave or extended. */
export async function leaseFrom({ leases }: Records, number: number): Promise<Lease> {
  const lease = (await leases.open()).find((each) => grantOf(each, number));
  if (lease) return lease;
  throw new Refusal(
    `Request #${number} has no exclusion in force.`,
    'Send "exclusions" to see those that are.',
  );
}

/** The approval that started it already covers that write. */
export async function endLeaseNow(core: Core, number: number, caller: Caller): Promise<ChangeRequest> {
  await leaseFrom(core.store, number);
  return amend(core, number, async (ledger) => {
    const { now, records } = ledger;
    const lease = await leaseFrom(records, number);
    const other = lease.grants.find(({ by, endsAt }) => by.id !== caller.actor.id && endsAt > now)?.by;
    if (other && !allows(caller.roles, 'approver'))
      throw new Refusal(`Only ${other.name}, who asked for this exclusion, or an approver can end it early.`);
    const grants = lease.grants.map((grant) => ({
      ...grant,
      endsAt: Math.min(grant.endsAt, now),
      keepBy: undefined,
    }));
    await saveLease(ledger, { ...lease, grants });
    await ledger.audit('amended', `The end of the exclusion of ${lease.user.name}: brought forward to now`, {
      actor: caller.actor,
      request: lease.number,
    });
  });
}
