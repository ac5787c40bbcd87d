import type { PolicyWriter } from '../../graph/policy-writer';
import { isGraphFault, type GraphFault } from '../../graph/transport/graph-fault';
import type { ChangeRequest, StepInProgress } from '../../request/request';
import { SECOND } from '../../runtime/clock';
import { explain } from '../../runtime/fault';
import type { Core } from '../core';
import type { Clearance } from './clearance';
import { moveStep } from './outcomes';

/** How long after a write has ended, one way or another, Graph is given to show it. */
const SETTLING_TIME = 30 * SECOND;

/** A new named location can take a while to become usable. */
const SENDS_FOR_A_NEW_LOCATION = 6;

export interface Writing {
  writer: PolicyWriter;
  /** How long a write may be in flight. */
  timeout: number;
  /** Once it is true no further write starts. */
  isStopping: () => boolean;
  /** Resolves when the clicks now being handled have had their answers. */
  clicksAnswered: () => Promise<unknown>;
}

/** `next`: go on to the next step. Otherwise the round ends; with a message, after a pause. */
export type SendResult = { next: boolean; pause?: string };

/** Sends one step, at most once. `sendBy` is when the read that cleared it becomes too old. */
export async function send(
  core: Core,
  { writer, timeout }: Writing,
  request: ChangeRequest,
  item: StepInProgress,
  { step, changedAt, namesakes, holds }: Extract<Clearance, { verdict: 'send' }>,
  sendBy: number,
): Promise<SendResult> {
  const { clock, store } = core;
  await writer.turn();
  if (clock.now() > sendBy || !(await store.leads())) return { next: false };

  // The time limit starts before the note is stored. Whoever finds that note after a crash or a takeover
  // then knows by when this write has ended, even if this process is only slow.
  const signal = AbortSignal.timeout(timeout);
  const inFlightUntil = clock.now() + timeout;
  const note = {
    sends: item.outcome.sends + 1,
    settlesAt: inFlightUntil + SETTLING_TIME,
    changedAt,
    namesakes,
    holds,
    sent: step === request.plan.steps[item.index] ? undefined : step,
  };
  const sent = await moveStep(core, request, item, { state: 'sent', ...note }, 'sending');
  if (!sent || clock.now() >= inFlightUntil) return { next: false };

  let createdId: string | undefined;
  try {
    createdId = await writer.write(step, signal);
  } catch (error) {
    if (isGraphFault(error)) return afterFault(core, request, sent, error);
    throw error;
  }
  await moveStep(core, request, sent, {
    state: 'accepted',
    createdId,
    settlesAt: clock.now() + SETTLING_TIME,
  });
  return { next: true };
}

async function afterFault(
  core: Core,
  request: ChangeRequest,
  sent: StepInProgress,
  fault: GraphFault,
): Promise<SendResult> {
  const detail = explain(fault);
  if (fault.leavesOutcomeUnknown) {
    const unknown = `${fault.message} It is not yet known whether the change took effect. The bot looks before it writes again.`;
    await moveStep(core, request, sent, {
      state: 'sent',
      detail: unknown,
      settlesAt: core.clock.now() + SETTLING_TIME,
    });
    return { next: false, pause: unknown };
  }
  if (sent.outcome.unseen && sent.step.action === 'delete' && fault.code === 'graph-not-found') {
    // The earlier send did delete it.
    await moveStep(core, request, sent, { state: 'accepted', settlesAt: core.clock.now() + SETTLING_TIME });
    return { next: true };
  }
  // From here on Graph has said no, so it is certain that nothing was written.
  if (
    !sent.step.preview &&
    (fault.code === 'graph-1038' || (fault.status === 400 && /\bbeta\b/i.test(fault.message)))
  ) {
    const viaBeta = { ...sent.step, preview: true };
    await moveStep(core, request, sent, {
      state: 'waiting',
      sent: viaBeta,
      detail: 'Graph asks for its beta endpoint.',
    });
    return { next: false };
  }
  const mayPass =
    fault.passes || (fault.code === 'graph-1040' && sent.outcome.sends < SENDS_FOR_A_NEW_LOCATION);
  if (mayPass || request.plan.ends) {
    await moveStep(core, request, sent, { state: 'waiting', detail });
    return { next: false, pause: mayPass ? fault.message : detail };
  }
  const state = fault.code === 'graph-not-found' && sent.step.before ? 'stale' : 'failed';
  await moveStep(core, request, sent, { state, detail });
  // Every other step would meet the same answer.
  if (isGraphFault(fault, 'graph-credential', 'graph-permission')) throw fault;
  return { next: true };
}
