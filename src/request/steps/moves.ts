// The one place where a step moves on, or is put off. Timers, the audit trail and the request's end follow from here.
import type { Content } from '../../policy/content';
import { HOUR } from '../../runtime/clock';
import { someOf } from '../../runtime/text/wording';
import type { AuditEvent } from '../audit-entry';
import { end, nameOfRun } from '../ending';
import { followInLeases } from '../lease/granting';
import type { Ledger } from '../ledger';
import { opening } from '../notice';
import { followInProbations, honourCard } from '../probation/arming';
import { askToKeep } from '../probation/keep';
import { policyOf, type ChangeRequest, type Outcome } from '../request';
import { followInFences } from '../trip/tending';
import { prerequisitesOf } from './order';
import { afterMove, backoffOf, isFinal } from './outcome';
import { lastMomentFor, overdueAt, resultOf, setbacksOf, stepsOf, type StepInProgress } from './progress';

const ALERT_AGAIN_AFTER = 6 * HOUR;

const EVENTS: Partial<Record<Outcome['state'], AuditEvent>> = {
  waiting: 'not written',
  sent: 'unknown',
  applied: 'written',
  unneeded: 'not written',
  stale: 'not written',
  failed: 'not written',
};

export interface Move extends Partial<Outcome> {
  state: Outcome['state'];
  event?: AuditEvent;
  /** Why it is to wait before the next look. */
  pause?: string;
  /** What Graph shows now that it is applied. */
  shown?: Content | null;
}

/** Returns the step as it is now. */
export function move(
  ledger: Ledger,
  before: StepInProgress,
  { event, pause, shown, ...change }: Move,
): StepInProgress {
  const { request, now } = ledger;
  const outcome = afterMove(before.outcome, change, now, request.plan.ends !== undefined);
  request.progress.outcomes[before.index] = outcome;
  const item = stepsOf(request)[before.index] ?? before;
  const { step, policyId } = item;
  const isParked = outcome.state !== change.state && !isFinal(outcome);
  const logged = event ?? (outcome.uncertain ? 'unknown' : isParked ? undefined : EVENTS[outcome.state]);
  const summary = [`${step.action} "${policyOf(step).displayName}"`, outcome.detail]
    .filter(Boolean)
    .join(': ');
  if (logged) ledger.audit(logged, summary, { policyIds: policyId ? [policyId] : [] });

  if (isFinal(outcome)) wakeDependants(request, item.index);
  followInProbations(ledger, item, shown);
  followInLeases(ledger, item);
  followInFences(ledger, item);
  const result = resultOf(request);
  if (result?.status === 'applied') honourCard(ledger);
  if (result) end(ledger, result.status, result.note);
  const why = isParked ? `${change.detail ?? ''} An earlier write got no answer, and may still show.` : pause;
  if (why) holdBack(ledger, [item], why);
  askToKeep(ledger);
  return item;
}

/** A step that was waiting for this one need not sit out its backoff. */
function wakeDependants(request: ChangeRequest, done: number): void {
  for (const [index, outcome] of request.progress.outcomes.entries())
    if (
      outcome.setback &&
      outcome.state === 'waiting' &&
      prerequisitesOf(request, index).some((each) => each.index === done)
    )
      delete outcome.setback;
}

/** Has the worker come back to these steps later. One that is unsent and past its last moment fails instead. */
export function delaySteps(ledger: Ledger, indexes: readonly number[], message: string): void {
  const { request, now } = ledger;
  const isLate =
    request.status === 'applying' && now >= lastMomentFor(request.plan, request.progress.startAt ?? 0);
  const open = stepsOf(request).filter(({ index, outcome }) => indexes.includes(index) && !isFinal(outcome));
  const late = open.filter(({ outcome }) => isLate && outcome.state === 'waiting');
  for (const item of late)
    move(ledger, item, { state: 'failed', detail: `It could not be sent in time. ${message}` });
  holdBack(
    ledger,
    open.filter((item) => !late.includes(item)),
    message,
  );
  askToKeep(ledger);
}

/** Each step backs off by itself. One rule raises alerts: a step is overdue. */
function holdBack(ledger: Ledger, steps: readonly StepInProgress[], message: string): void {
  const { request, now } = ledger;
  const { number, status, plan, progress } = request;
  if (steps.length === 0 || (status !== 'approved' && status !== 'applying')) return;
  const alertAt =
    progress.alertedAt === undefined ? overdueAt(request) : progress.alertedAt + ALERT_AGAIN_AFTER;
  for (const { outcome } of steps) {
    const until = Math.min(now + backoffOf(outcome), now < alertAt ? alertAt : Infinity);
    outcome.setback = { message, count: (outcome.setback?.count ?? 0) + 1, until };
  }
  if (now < alertAt) return;

  progress.alertedAt = now;
  const names = stepsOf(request).flatMap(({ step, outcome }) =>
    isFinal(outcome) ? [] : `"${policyOf(step).displayName}"`,
  );
  ledger.tell('everyone', {
    tone: 'attention',
    title: `${plan.ends ? nameOfRun(plan.ends) : `Request #${number}`} could not be carried out yet`,
    lines: [
      `Overdue: ${someOf(names, 5)}.`,
      ...setbacksOf(request),
      'The bot keeps trying. If it is urgent, make the change in the Entra portal.',
    ],
    offers: opening(plan.ends?.request ?? number),
  });
}
