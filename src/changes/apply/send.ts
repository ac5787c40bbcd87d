import { PolicyWriter } from '../../graph/policy-writer';
import { GraphFault, isGraphFault } from '../../graph/transport/graph-fault';
import type { Kind } from '../../policy/content';
import { kindOf, type ChangeRequest } from '../../request/request';
import type { Move } from '../../request/steps/moves';
import { SETTLING_TIME, USUAL_LAG } from '../../request/steps/outcome';
import type { StepInProgress } from '../../request/steps/progress';
import { explain } from '../../runtime/fault';
import type { Core } from '../core';
import type { Cleared } from './clearance';
import { moveStep, putOff } from './outcomes';

/** Graph goes on refusing for a while after a named location has been made, or has ceased to be trusted or used. */
const SENDS_WHILE_A_LOCATION_SETTLES = 10;
const UNSETTLED: Record<Kind, string[]> = {
  policy: ['graph-1040'],
  location: ['graph-not-found', 'graph-1177', 'graph-1178'],
};

export interface Writing {
  writer: PolicyWriter;
  /** How long a write may be in flight. */
  timeout: number;
  /** Once it is true no further write starts. */
  isStopping: () => boolean;
  /** Resolves when the clicks now being handled have had their answers. */
  clicksAnswered: () => Promise<unknown>;
}

/** Sends one step, at most once. `sendBy` is when the read that cleared it becomes too old. Returns whether the round goes on. */
export async function send(
  core: Core,
  { writer, timeout }: Writing,
  request: ChangeRequest,
  item: StepInProgress,
  { step, ...note }: Cleared,
  sendBy: number,
): Promise<boolean> {
  const { clock, store } = core;
  await writer.turn();
  if (!(await store.leads())) return false;
  if (clock.now() > sendBy) {
    await putOff(core, request, 'Graph is slow, so the policy has to be read again before it is written.', [
      item,
    ]);
    return false;
  }

  // The time limit starts before the note is stored. Whoever finds that note after a crash or a takeover
  // then knows by when this write has ended, even if this process is only slow.
  const signal = AbortSignal.timeout(timeout);
  const inFlightUntil = clock.now() + timeout;
  // Sending an update twice does no harm. A create makes two policies.
  const settling = step.action === 'create' ? USUAL_LAG : SETTLING_TIME;
  const sent = await moveStep(core, request, item, {
    ...note,
    state: 'sent',
    event: 'sending',
    sends: item.outcome.sends + 1,
    sentAt: clock.now(),
    settlesAt: inFlightUntil + settling,
    sent: step === request.plan.steps[item.index] ? undefined : step,
  });
  if (sent?.outcome.state !== 'sent' || clock.now() >= inFlightUntil) return false;

  let createdId: string | undefined;
  try {
    createdId = await writer.write(step, signal);
  } catch (error) {
    if (!isGraphFault(error)) throw error;
    await moveStep(core, request, sent, afterFault(request, sent, error, clock.now() + settling));
    return !error.passes;
  }
  await moveStep(core, request, sent, {
    state: 'accepted',
    createdId,
    settlesAt: clock.now() + SETTLING_TIME,
  });
  return true;
}

function afterFault(
  { plan }: ChangeRequest,
  { step, outcome }: StepInProgress,
  fault: GraphFault,
  settlesAt: number,
): Move {
  const detail = explain(fault);
  if (fault.leavesOutcomeUnknown) {
    const unknown = `${fault.message} It is not yet known whether the change took effect. The bot looks before it writes again.`;
    return { state: 'sent', detail: unknown, pause: unknown, settlesAt };
  }
  // From here on Graph has said no, so it is certain that this send wrote nothing.
  if (
    !step.preview &&
    (fault.code === 'graph-1038' || (fault.status === 400 && /\bbeta\b/i.test(fault.message)))
  )
    return {
      state: 'waiting',
      sent: { ...step, preview: true },
      detail: 'Graph asks for its beta endpoint.',
    };
  if (
    fault.passes ||
    (UNSETTLED[kindOf(step)].includes(fault.code) && outcome.sends < SENDS_WHILE_A_LOCATION_SETTLES)
  )
    return { state: 'waiting', detail, pause: fault.message };
  if (plan.ends) return { state: 'waiting', detail, pause: detail };
  return { state: fault.code === 'graph-not-found' && step.before ? 'stale' : 'failed', detail };
}
