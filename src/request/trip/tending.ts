// What the runs of fences do to the ledger, and how a trip is cut short.
import { without } from '../../policy/change/diff';
import { endOfLease, lastGrantOf, type Lease } from '../lease/lease';
import type { Ledger } from '../ledger';
import { opening } from '../notice';
import { isPolicyStep, policyOf } from '../request';
import { isFinal, isInDoubt } from '../steps/outcome';
import type { StepInProgress } from '../steps/progress';
import { bodyOf, travellersIn } from './fence';
import { taskKeyOf, type Task } from './tasks';

const TITLES = { create: 'Put up', update: 'Change who is in', delete: 'Take down', undelete: 'Bring back' };

/** The ledger is that of the task's trip. */
export function startTask(ledger: Ledger, { key, request, step }: Task, of?: string): void {
  ledger.startRun(
    { number: 0, fired: true },
    {
      title: `${TITLES[step.action]} ${policyOf(step).displayName}`,
      steps: [step],
      ends: { request, kind: 'fence', task: key, of },
    },
  );
}

/** What a run has made is remembered, and whom it may have taken out. One that could not do its step would only fail again, so its trip ends. */
export function followInFences(ledger: Ledger, { step, outcome }: StepInProgress): void {
  const { ends } = ledger.request.plan;
  if (ends?.kind !== 'fence') return;
  const fence = ledger.timers.fences.find(({ id }) => id === ends.task);
  if (fence?.of && step.before) {
    const leaving = without(travellersIn(step.before), step.after ? travellersIn(step.after) : []);
    fence.leaving = isInDoubt(outcome, ledger.now) ? leaving : undefined;
  }
  if (!isFinal(outcome)) return;
  if (step.action === 'create' && outcome.createdId) {
    const of = isPolicyStep(step) ? ends.of : undefined;
    ledger.timers.fences.push({ id: outcome.createdId, body: bodyOf(step.after), of, request: ends.request });
  }
  const lease = ledger.leases.find((each) => taskKeyOf(each) === ends.task);
  if (lease && outcome.state !== 'applied' && !outcome.calledOff)
    cutShort(ledger, lease, `Its fence could not be put up. ${outcome.detail ?? ''}`);
}

/** Without its fence an exclusion would open every country, so it ends now. Its trips end in their other policies too. */
export function cutShort(ledger: Ledger, lease: Lease, why: string): void {
  const { now } = ledger;
  if (endOfLease(lease) <= now) return;
  const { request } = lastGrantOf(lease);
  const trips = lease.grants.filter(({ endsAt }) => endsAt > now).map((grant) => grant.request);
  for (const grant of ledger.leases.flatMap(({ grants }) => grants))
    if (trips.includes(grant.request))
      Object.assign(grant, { endsAt: now, keepBy: undefined, cutShort: why.trim() });
  const title = `The trip of ${lease.user.name} is being ended early`;
  ledger.audit('amended', `${title}. ${why}`, { request: lease.number, policyIds: [lease.policyId] });
  ledger.tell('everyone', {
    tone: 'attention',
    title,
    lines: [why, 'The policy will block them there again. If they are still travelling, ask for a new trip.'],
    offers: opening(request),
  });
}
