// How a lease ends: on time, early, or because its entry has gone.
import type { Content } from '../../policy/content';
import type { Saved } from '../../policy/policy';
import { Refusal } from '../../runtime/refusal';
import { sayTime } from '../../runtime/text/time';
import type { Ledger } from '../ledger';
import { opening } from '../notice';
import { isOpen, type Actor } from '../request';
import { updateStep } from '../steps/build';
import {
  endOfLease,
  grantOf,
  isTrip,
  lastGrantOf,
  legOf,
  nextFor,
  withoutEntries,
  type Lease,
} from './lease';

/** Does what `nextFor` says is due. The ledger is that of the request whose end counts. */
export function tendLease(ledger: Ledger, lease: Lease, saved: Saved<Content> & { deleted: boolean }): void {
  const { request, now } = ledger;
  const noun = isTrip(lease) ? 'trip' : 'exclusion';
  const title = `End the exclusion of ${lease.user.name} from "${saved.policy.displayName}"`;
  const when = (): string => sayTime(endOfLease(lease), request.plan.zone);
  switch (nextFor(lease, saved, now)) {
    case 'removed':
      return closeLease(ledger, lease, 'removed');
    case 'lapse':
      for (const grant of lease.grants.filter(({ keepBy = Infinity }) => keepBy <= now)) {
        Object.assign(grant, {
          endsAt: Math.min(grant.endsAt, now),
          keepBy: undefined,
          remindAt: undefined,
          lapsed: true,
        });
        const lapsed = `Nobody kept request #${grant.request}, so the time that it gave ${lease.user.name} no longer counts`;
        ledger.audit('amended', lapsed, { request: grant.request });
        if (endOfLease(lease) > now)
          ledger.tell('everyone', {
            tone: 'warning',
            title: lapsed,
            lines: [`The exclusion ends on ${when()}.`],
          });
      }
      return;
    case 'remind':
      delete lastGrantOf(lease).remindAt;
      return ledger.tell('requester', {
        tone: 'neutral',
        title: `Reminder: ${noun} #${request.number} ends soon`,
        lines: [title, `It is due at ${when()}. If it is still needed, ask to extend it now.`],
        offers: [{ title: 'Extend', command: 'extend', data: { request: request.number } }],
        about: { request: request.number, while: 'canEnd' },
      });
    case 'end': {
      const steps = [updateStep(saved, withoutEntries(saved.policy, [lease.user.id]))];
      const also = lease.grants.map((grant) => grant.request);
      lease.run = ledger.startRun(lease, {
        title,
        steps,
        ends: { request: request.number, kind: 'exclusion', also },
      });
    }
  }
}

export function closeLease(ledger: Ledger, lease: Lease, how: 'ended' | 'removed' | 'lasting'): void {
  Object.assign(lease, { run: undefined, ending: { at: ledger.now, how } });
  const what = how === 'removed' ? 'is no longer in the policy' : 'stays for good';
  const about = { request: lease.number, policyIds: [lease.policyId] };
  const title = `The exclusion of ${lease.user.name} ${what}, so it needs no end`;
  if (how !== 'ended') ledger.audit('cancelled', title, about);
  if (how === 'lasting')
    ledger.tell('everyone', {
      tone: 'warning',
      title,
      lines: ['Either it is a break-glass account, or a rollback has gone back to when it was permanent.'],
      offers: opening(lastGrantOf(lease).request),
    });
}

/** The exclusions in force that a request gave or extended: one for each policy. */
export function leasesFrom(open: readonly Lease[], number: number): [Lease, ...Lease[]] {
  const [first, ...rest] = open.filter((each) => grantOf(each, number));
  if (first) return [first, ...rest];
  throw new Refusal(
    `Request #${number} has no exclusion in force.`,
    'Send "exclusions" to see those that are.',
  );
}

/** The approval that started it already covers that write. */
export function endLeaseNow(ledger: Ledger, actor: Actor, isApprover: boolean): void {
  const { request, now } = ledger;
  for (const lease of leasesFrom(ledger.leases, request.number)) {
    const leg = lease.grants.flatMap((grant) =>
      grant.request === request.number ? legOf(lease, grant) : [],
    );
    // If that write turns out not to have landed, it is sent again with a new grant, which would forget this end.
    if (isOpen(request) && (!lease.seen || isTrip(lease)))
      throw new Refusal(`Request #${request.number} is being written.`, 'Try again when it has finished.');
    const other = leg.find(({ by, endsAt }) => by.id !== actor.id && endsAt > now)?.by;
    if (other && !isApprover)
      throw new Refusal(`Only ${other.name}, who asked for this exclusion, or an approver can end it early.`);
    for (const grant of leg) Object.assign(grant, { endsAt: Math.min(grant.endsAt, now), keepBy: undefined });
    ledger.audit('amended', `The end of the exclusion of ${lease.user.name}: brought forward to now`, {
      actor,
      request: lease.number,
    });
  }
}
