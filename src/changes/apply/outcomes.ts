import type { ChangeRequest } from '../../request/request';
import { delaySteps, move, type Move } from '../../request/steps/moves';
import { stepsOf, type StepInProgress } from '../../request/steps/progress';
import { amend } from '../amend';
import type { Core } from '../core';

/**
 * Moves a step on, provided that it still is as the caller last saw it: another instance may have taken over,
 * or the request may have been cancelled or kept. Returns the step as it is now, or undefined if it was not moved.
 */
export async function moveStep(
  core: Core,
  { number }: ChangeRequest,
  seen: StepInProgress,
  to: Move,
): Promise<StepInProgress | undefined> {
  let moved: StepInProgress | undefined;
  await amend(core, number, (ledger) => {
    const item = stepsOf(ledger.request)[seen.index];
    const isAsSeen = item?.outcome.state === seen.outcome.state && item.outcome.sends === seen.outcome.sends;
    const wouldLackTimer = to.event === 'sending' && ledger.probation?.ending;
    if (ledger.request.status === 'applying' && isAsSeen && !wouldLackTimer) moved = move(ledger, item, to);
  });
  return moved;
}

/** With no steps given, all of them are put off. */
export function putOff(
  core: Core,
  request: ChangeRequest,
  message: string,
  steps = stepsOf(request),
): Promise<ChangeRequest> {
  const indexes = steps.map(({ index }) => index);
  return amend(core, request.number, (ledger) => delaySteps(ledger, indexes, message));
}
