// The one place where a step moves on, or is put off. Timers, the audit trail and the request's end follow from here.
import type { Policy } from '../../policy/policy';
import { afterMove, backoffOf, isFinal } from '../../request/outcome';
import {
  lastMomentFor,
  overdueAt,
  resultOf,
  setbacksOf,
  stepsOf,
  type StepInProgress,
} from '../../request/progress';
import { policyOf, type ChangeRequest, type Outcome } from '../../request/request';
import { HOUR } from '../../runtime/clock';
import { someOf } from '../../runtime/text/wording';
import type { AuditEvent } from '../../store/tables/audit';
import type { Core } from '../core';
import { end, nameOfRun } from '../ending';
import { amend, Ledger } from '../ledger';
import { askToKeep } from '../timers/keep';
import { followInLeases } from '../timers/leases';
import { followInProbations, keepAsShown } from '../timers/probations';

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
  shown?: Policy | null;
}

/**
 * Moves a step on, provided that it still is as the caller last saw it: another instance may have taken over,
 * or the request may have been cancelled. Returns the step as it is now, or undefined if it was not moved.
 */
export async function moveStep(
  core: Core,
  { number }: ChangeRequest,
  seen: StepInProgress,
  move: Move,
): Promise<StepInProgress | undefined> {
  let moved: StepInProgress | undefined;
  await amend(core, number, async (ledger) => {
    const item = stepsOf(ledger.request)[seen.index];
    const isAsSeen = item?.outcome.state === seen.outcome.state && item.outcome.sends === seen.outcome.sends;
    if (ledger.request.status !== 'applying' || !isAsSeen) return;
    // It can have been kept since the step was cleared.
    if (
      move.event === 'sending' &&
      ledger.request.progress.probation &&
      (await ledger.records.probations.of(number))?.ending
    )
      return;
    moved = await record(ledger, item, move);
  });
  return moved;
}

async function record(
  ledger: Ledger,
  { index, outcome: old }: StepInProgress,
  { event, pause, shown, ...change }: Move,
): Promise<StepInProgress | undefined> {
  const { request, now } = ledger;
  const outcome = afterMove(old, change, now, request.plan.ends !== undefined);
  request.progress.outcomes[index] = outcome;
  const item = stepsOf(request)[index];
  if (!item) return undefined;
  const { step, policyId } = item;
  const isParked = outcome.state !== change.state && !isFinal(outcome);
  const logged = event ?? (outcome.uncertain ? 'unknown' : isParked ? undefined : EVENTS[outcome.state]);
  const summary = [`${step.action} "${policyOf(step).displayName}"`, outcome.detail]
    .filter(Boolean)
    .join(': ');
  if (logged) await ledger.audit(logged, summary, { policyIds: policyId ? [policyId] : [] });

  await followInProbations(ledger, item, shown);
  await followInLeases(ledger, item);
  const result = resultOf(request);
  if (result?.status === 'applied') await keepAsShown(ledger);
  if (result) await end(ledger, result.status, result.note);
  const why = isParked ? `${change.detail ?? ''} An earlier write got no answer, and may still show.` : pause;
  await (why ? holdBack(ledger, [item], why) : askToKeep(ledger));
  return item;
}

/** Has the worker come back to these steps, or to all, later. One that is past its last moment fails instead. */
export function putOff(
  core: Core,
  { number }: ChangeRequest,
  steps: readonly StepInProgress[] | undefined,
  message: string,
): Promise<ChangeRequest> {
  return amend(core, number, async (ledger) => {
    const { request, now } = ledger;
    const isLate =
      request.status === 'applying' && now >= lastMomentFor(request.plan, request.progress.startAt ?? 0);
    const open = stepsOf(request).filter(
      ({ index, outcome }) => !isFinal(outcome) && (steps?.some((each) => each.index === index) ?? true),
    );
    const late = open.filter(({ outcome }) => isLate && outcome.state === 'waiting');
    for (const item of late)
      await record(ledger, item, { state: 'failed', detail: `It could not be sent in time. ${message}` });
    await holdBack(
      ledger,
      open.filter((item) => !late.includes(item)),
      message,
    );
  });
}

/** Each step backs off by itself. One rule raises alerts: a step is overdue. */
export async function holdBack(
  ledger: Ledger,
  steps: readonly StepInProgress[],
  message: string,
): Promise<void> {
  const { request, now } = ledger;
  const { number, status, plan, progress } = request;
  if (steps.length === 0 || (status !== 'approved' && status !== 'applying')) return;
  const alertAt =
    progress.alertedAt === undefined ? overdueAt(request) : progress.alertedAt + ALERT_AGAIN_AFTER;
  for (const { outcome } of steps) {
    const until = Math.min(now + backoffOf(outcome), now < alertAt ? alertAt : Infinity);
    outcome.setback = { message, count: (outcome.setback?.count ?? 0) + 1, until };
  }
  await askToKeep(ledger);
  if (now < alertAt) return;

  progress.alertedAt = now;
  const open = stepsOf(request).filter(({ outcome }) => !isFinal(outcome));
  await ledger.tellEveryone({
    tone: 'attention',
    title: `${plan.ends ? nameOfRun(plan.ends) : `Request #${number}`} could not be carried out yet`,
    lines: [
      `Overdue: ${someOf(
        open.map(({ step }) => `"${policyOf(step).displayName}"`),
        5,
      )}.`,
      ...setbacksOf(request),
      'The bot keeps trying. If it is urgent, make the change in the Entra portal.',
    ],
    offers: [
      { title: 'Open request', command: 'requests', data: { subject: String(plan.ends?.request ?? number) } },
    ],
  });
}
