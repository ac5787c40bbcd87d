import {
  policyOf,
  stepsOf,
  type ChangeRequest,
  type Outcome,
  type StepInProgress,
} from '../../request/request';
import { HOUR, MINUTE, SECOND } from '../../runtime/clock';
import type { AuditEvent } from '../../store/tables/audit';
import type { Core } from '../core';
import { amend, type Ledger } from '../ledger';
import { endIfFinished } from './ending';

const EVENTS: Partial<Record<Outcome['state'], AuditEvent>> = {
  waiting: 'not written',
  sent: 'unknown',
  applied: 'written',
  unneeded: 'not written',
  stale: 'not written',
  failed: 'not written',
};

/**
 * Moves a step on, provided that it still is as the caller last saw it: another instance may have taken over,
 * or the request may have been cancelled. Returns the step as it is now, or undefined if it was not moved.
 */
export async function moveStep(
  core: Core,
  request: ChangeRequest,
  seen: StepInProgress,
  change: Partial<Outcome> & Pick<Outcome, 'state'>,
  event?: AuditEvent,
): Promise<StepInProgress | undefined> {
  let moved: StepInProgress | undefined;
  await amend(core, request.number, async (ledger) => {
    const { status, progress } = ledger.request;
    const outcome = progress.outcomes[seen.index];
    if (
      status !== 'applying' ||
      outcome?.state !== seen.outcome.state ||
      outcome.sends !== seen.outcome.sends
    )
      return;
    progress.outcomes[seen.index] = withDoubt({ ...outcome, detail: undefined, ...change });
    if (change.state === 'accepted' || change.state === 'applied') delete progress.setback;
    moved = stepsOf(ledger.request)[seen.index];
    if (moved) await auditStep(ledger, moved, event);
    await endIfFinished(ledger);
  });
  return moved;
}

/** A step that fails after a send with no answer may have landed all the same, so it gets its timed ends. */
function withDoubt(outcome: Outcome): Outcome {
  if (outcome.state !== 'failed' || !outcome.unseen || outcome.uncertain) return outcome;
  const detail =
    `${outcome.detail ?? ''} A write that got no answer may still show: check the policy.`.trim();
  return { ...outcome, detail, uncertain: true };
}

async function auditStep(
  ledger: Ledger,
  { step, outcome, policyId }: StepInProgress,
  event = outcome.uncertain ? 'unknown' : EVENTS[outcome.state],
): Promise<void> {
  if (!event) return;
  const summary = [`${step.action} "${policyOf(step).displayName}"`, outcome.detail]
    .filter(Boolean)
    .join(': ');
  await ledger.audit(event, summary, undefined, policyId ? [policyId] : []);
}

/** Gives up on every step that has not been sent. */
export async function failWaiting(core: Core, request: ChangeRequest, detail: string): Promise<void> {
  await amend(core, request.number, async (ledger) => {
    if (ledger.request.status !== 'applying') return;
    for (const item of stepsOf(ledger.request).filter(({ outcome }) => outcome.state === 'waiting')) {
      Object.assign(item.outcome, withDoubt({ ...item.outcome, state: 'failed', detail }));
      await auditStep(ledger, item);
    }
    await endIfFinished(ledger);
  });
}

const SETBACKS_BEFORE_ALERT = 3;
const ALERT_AGAIN_AFTER = 6 * HOUR;

/** Has the worker come back later, a little later each time. A timed end that stays stuck raises an alert. */
export async function postpone(core: Core, request: ChangeRequest, message: string): Promise<void> {
  await amend(core, request.number, async (ledger) => {
    const { request: held, now } = ledger;
    if (held.progress.ending) return;
    const { count = 0, alertedAt } = held.progress.setback ?? {};
    held.progress.setback = { message, count: count + 1, alertedAt };
    held.dueAt = now + Math.min((count * count * SECOND) / 2, count < 20 ? 15 * SECOND : MINUTE);

    const isStuck = held.plan.ends && count + 1 >= SETBACKS_BEFORE_ALERT && message !== AWAITING_READ;
    if (!isStuck || (alertedAt !== undefined && now < alertedAt + ALERT_AGAIN_AFTER)) return;
    held.progress.setback.alertedAt = now;
    await ledger.tellEveryone({
      tone: 'attention',
      title: `A timed change (request #${held.number}) could not be carried out yet`,
      lines: [
        held.plan.title,
        message,
        'The bot keeps trying. If it is urgent, make the change in the Entra portal.',
      ],
    });
  });
}

export const AWAITING_READ = 'Graph accepted the change but does not show it yet.';
