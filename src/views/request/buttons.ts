// What can be done with a request now.
import { canReplan } from '../../changes/plan/replan';
import { OFFERED_ROLLBACK } from '../../changes/review/decisions';
import { obstacleTo, startOf } from '../../changes/review/way-back';
import type { Snapshot } from '../../graph/mirror/snapshot';
import { isReversedIn } from '../../insight/watch/reversals';
import { enforcedDirection } from '../../policy/change/direction';
import type { JsonObject } from '../../policy/json';
import { blocks, ENABLED } from '../../policy/policy';
import { isLocationStep, isPolicyStep, type ChangeRequest } from '../../request/request';
import { reversalOf } from '../../request/steps/build';
import { stepsOf } from '../../request/steps/progress';
import { sayDuration } from '../../runtime/text/duration';
import { button, type Button } from '../view';
import type { TimerNews } from './timer-news';

export function blocksMore({ plan }: ChangeRequest): boolean {
  return plan.steps.some((step) => {
    const asked = isPolicyStep(step)
      ? step.after && {
          state: step.after.state,
          blocks: blocks(step.after),
          direction: enforcedDirection(step.before, step.after),
        }
      : step.moves;
    return [asked ?? []]
      .flat()
      .some(
        (each) => each.state === ENABLED && each.blocks && ['tightens', 'mixed'].includes(each.direction),
      );
  });
}

export function lacksRollback(request: ChangeRequest): boolean {
  const { impact } = request.progress;
  const locksOut = typeof impact === 'object' && impact.unregistered !== undefined;
  return request.plan.confirmWithin === undefined && (locksOut || blocksMore(request));
}

export function offersRollback(request: ChangeRequest, now: number): boolean {
  const due = startOf(request.plan, now) + OFFERED_ROLLBACK;
  return lacksRollback(request) && !request.plan.steps.some((step) => obstacleTo(step, due));
}

export function decisionButtons(request: ChangeRequest, now: number): Button[] {
  const ticket = { request: request.number, digest: request.digest };
  const cancel = button('Cancel request', 'withdraw', ticket);
  if (request.plan.approvals === 0)
    return [button('Create', 'confirm', ticket), { ...cancel, title: 'Cancel' }];
  return [
    ...verdictButtons(ticket),
    ...(offersRollback(request, now)
      ? [button(`Add rollback after ${sayDuration(OFFERED_ROLLBACK)}`, 'add-rollback', ticket)]
      : []),
    { ...button('Comment', 'comment', { request: request.number }), opensDialog: true, isRare: true },
    { ...button('Decide with a comment', 'decision-form', ticket), opensDialog: true, isRare: true },
    { ...cancel, isRare: true },
  ];
}

/** Teams draws no colour on a button, so each has a sign. */
export function verdictButtons(ticket: JsonObject): Button[] {
  return [button('✓ Approve', 'approve', ticket), button('✕ Reject', 'reject', ticket)];
}

/** Whether anything that it wrote is still there to reverse. What the mirror does not have yet may be. */
function canUndo(request: ChangeRequest, { all }: Snapshot): boolean {
  return reversalOf(request).some(({ policyId, before, after }) => {
    const known = all.find(({ id }) => id === policyId);
    if (!known || known.since < (request.progress.ending?.at ?? 0)) return true;
    return !isReversedIn(known.deleted ? null : known.policy, after, before);
  });
}

export function laterButtons(
  request: ChangeRequest,
  { canKeep, canEnd, isReversed }: TimerNews,
  snapshot: Snapshot,
  now: number,
): Button[] {
  const { number, digest, status, plan, progress } = request;
  const ticket = { request: number, digest };
  const isPartial = progress.outcomes.some(({ state }) => state === 'applied');
  const made =
    plan.steps.length === 1 && !plan.ends && !isReversed
      ? stepsOf(request).find(
          ({ step, outcome }) => isLocationStep(step) && step.after && outcome.state === 'applied',
        )
      : undefined;
  const offered: [boolean, Button][] = [
    [canKeep, button('Keep', 'keep', ticket)],
    [canEnd, button('End now', 'end-exclusion', { request: number })],
    [status === 'approved' && plan.at !== undefined, button('Cancel request', 'withdraw', ticket)],
    [made !== undefined, button('Show location', 'location', { subject: made?.policyId })],
    [canReplan(request), button(isPartial ? 'Resume' : 'Plan again', 'replan', ticket)],
    [
      progress.ending !== undefined &&
        !plan.ends &&
        !isReversed &&
        canUndo(request, snapshot) &&
        plan.steps.some((step) => !obstacleTo(step, now)),
      button('Undo', 'undo', { subject: String(number) }),
    ],
  ];
  return offered.filter(([applies]) => applies).map(([, offer]) => offer);
}
