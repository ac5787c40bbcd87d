import { isGraphFault } from '../../graph/transport/graph-fault';
import {
  isUnsettled,
  policyOf,
  stepsOf,
  type ChangeRequest,
  type StepInProgress,
} from '../../request/request';
import { SECOND } from '../../runtime/clock';
import { explain } from '../../runtime/fault';
import { Refusal } from '../../runtime/refusal';
import type { Core } from '../core';
import { deadlineOf } from '../plan/timing';
import { guard } from '../review/guard';
import { clear } from './clearance';
import { AWAITING_READ, failWaiting, moveStep, postpone } from './outcomes';
import { readFor, type Reading } from './reading';
import { send, type Writing } from './send';
import { settleIfShownLate, verify } from './verify';

/** One list read serves this many writes, which is how far a bulk write can be from its re-read. */
const STEPS_A_ROUND = 10;

/** A re-read is good for its own writes and this much waiting, and is then made again. */
const SLACK = 4 * SECOND;

/** One round of a request that is applying: read once, verify what was sent, then send the next few steps. */
export async function applyRound(core: Core, writing: Writing, request: ChangeRequest): Promise<void> {
  try {
    const pause = await round(core, writing, request);
    if (pause) await postpone(core, request, pause);
  } catch (error) {
    if (!isGraphFault(error)) throw error;
    if (!error.passes && !request.plan.ends) await failWaiting(core, request, explain(error));
    await postpone(core, request, error.passes ? error.message : explain(error));
  }
}

/** Returns why to pause before the next round, if there is a reason. */
async function round(core: Core, writing: Writing, request: ChangeRequest): Promise<string | undefined> {
  const { plan, progress } = request;
  const steps = stepsOf(request);
  const unsettled = steps.filter(({ outcome }) => isUnsettled(outcome));
  let batch = steps.filter(({ outcome }) => outcome.state === 'waiting').slice(0, STEPS_A_ROUND);

  if (batch.length && !plan.ends && core.clock.now() >= deadlineOf(plan, progress.startAt ?? 0)) {
    await failWaiting(
      core,
      request,
      `It could not be sent in time. ${progress.setback?.message ?? ''}`.trim(),
    );
    return undefined;
  }
  const blocker = await unsettledRival(core, request, batch);
  if (blocker || writing.isStopping()) batch = [];
  if (batch.length + unsettled.length === 0)
    return blocker && `It is waiting for request #${blocker.number} to finish.`;

  await core.tenant.mirror.sync();
  const reading = await readFor(core, [...unsettled, ...batch]);
  const open: StepInProgress[] = [];
  for (const item of unsettled) if (!(await verify(core, request, item, reading))) open.push(item);

  const unknown = open.find(({ outcome }) => outcome.state === 'sent');
  if (unknown)
    return (
      unknown.outcome.detail ??
      'The bot was interrupted while writing. It is not yet known whether the change took effect.'
    );
  if (batch.length === 0) return open.length ? AWAITING_READ : undefined;
  return sendBatch(core, writing, request, batch, reading);
}

async function sendBatch(
  core: Core,
  writing: Writing,
  request: ChangeRequest,
  batch: readonly StepInProgress[],
  reading: Reading,
): Promise<string | undefined> {
  const sendBy = reading.endedAt + batch.length * SECOND + SLACK;
  for (const item of batch) {
    if (writing.isStopping()) return undefined;
    // Its own write, showing late, must not be taken for somebody else's edit.
    if (item.outcome.unseen && (await settleIfShownLate(core, request, item, reading))) continue;
    const clearance = await clear(core, request, item, reading);
    if (clearance.verdict === 'lagging') return 'Graph still shows an older version of the policy.';
    if (clearance.verdict !== 'send') {
      await moveStep(core, request, item, { state: clearance.verdict, detail: clearance.detail });
      continue;
    }
    // Memberships can change between plan and write. A timed end is never held: it may be what ends a lockout.
    try {
      if (!request.plan.ends) await guard(core, [clearance.step]);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      await moveStep(core, request, item, { state: 'failed', detail: explain(error) }, 'refused');
      continue;
    }
    const { next, pause } = await send(core, writing, request, item, clearance, sendBy);
    if (!next) return pause;
  }
  return undefined;
}

/** Until another request's write to a policy is seen, a re-read of that policy proves nothing. */
async function unsettledRival(
  core: Core,
  request: ChangeRequest,
  batch: readonly StepInProgress[],
): Promise<ChangeRequest | undefined> {
  if (batch.length === 0) return undefined;
  const clashes = (theirs: StepInProgress): boolean =>
    isUnsettled(theirs.outcome) &&
    batch.some(({ policyId, step }) =>
      policyId
        ? policyId === theirs.policyId
        : policyOf(step).displayName === policyOf(theirs.step).displayName,
    );
  const applying = await core.store.requests.withStatus(['applying']);
  return applying.find((other) => other.number !== request.number && stepsOf(other).some(clashes));
}
