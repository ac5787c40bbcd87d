import { GraphFault, isGraphFault } from '../../graph/transport/graph-fault';
import { ENABLED } from '../../policy/policy';
import { kindOf, type ChangeRequest } from '../../request/request';
import { isFinal } from '../../request/steps/outcome';
import { holds, stepsOf, type StepInProgress } from '../../request/steps/progress';
import { SECOND } from '../../runtime/clock';
import { explain } from '../../runtime/fault';
import type { Core } from '../core';
import { Guard } from '../guard';
import { adapterFor } from '../kinds';
import type { Reading } from '../kinds/adapter';
import { clear } from './clearance';
import { moveStep, putOff } from './outcomes';
import { send, type Writing } from './send';
import { verify } from './verify';

/** One list read serves this many writes, which is how far a bulk write can be from its re-read. */
const STEPS_A_ROUND = 10;

/** A re-read is good for its own writes and this much waiting, and is then made again. */
const SLACK = 4 * SECOND;

/** One round of a request that is applying: read once, verify what was sent, then send the next few steps. */
export async function applyRound(
  core: Core,
  writing: Writing,
  request: ChangeRequest,
  guard: Guard,
): Promise<void> {
  const steps = await stepsToTake(core, request);
  const [first] = steps;
  if (!first) return;
  const unsent = steps.filter(({ outcome }) => outcome.state === 'waiting');
  // The directory can be slow, so it is read first: the re-read has to be the last thing before a write.
  await guard.prepare(unsent.map(({ step }) => step));
  await core.tenant.mirror.sync();
  let reading: Reading;
  try {
    reading = await adapterFor(first.step).read(core, steps);
  } catch (error) {
    if (!isGraphFault(error)) throw error;
    return meetFault(core, request, steps, error);
  }

  const sendBy = reading.endedAt + unsent.length * SECOND + SLACK;
  for (const item of steps) {
    try {
      const unread = reading.unread.get(item.policyId);
      if (unread) throw unread;
      if (await verify(core, request, item, reading)) continue;
      if (writing.isStopping()) return;
      const cleared = await clear(core, request, item, reading, guard);
      if ('step' in cleared) {
        if (!(await send(core, writing, request, item, cleared, sendBy))) return;
      } else if (cleared.pause) await putOff(core, request, cleared.pause, [item]);
      else await moveStep(core, request, item, cleared);
    } catch (error) {
      if (!isGraphFault(error)) throw error;
      await meetFault(core, request, [item], error);
    }
  }
}

/** The steps that are due and can share a read, those that were sent first. Beta has a round of its own. */
async function stepsToTake(core: Core, request: ChangeRequest): Promise<StepInProgress[]> {
  const now = core.clock.now();
  const due = stepsOf(request).filter(
    ({ outcome }) => !isFinal(outcome) && (outcome.setback?.until ?? 0) <= now,
  );
  const lead = due.find(({ step }) => !step.preview) ?? due[0];
  const sourceOf = ({ step }: StepInProgress): string => `${kindOf(step)} ${String(step.preview)}`;
  const alike = due.filter((item) => lead && sourceOf(item) === sourceOf(lead));
  const waiting = alike.filter(({ outcome }) => outcome.state === 'waiting').slice(0, STEPS_A_ROUND);

  const others = waiting.length ? await core.store.requests.withStatus(['applying']) : [];
  const free: StepInProgress[] = [];
  for (const item of waiting) {
    const isOn = core.tenant.mirror.latest.entry(item.policyId ?? '')?.policy.state === ENABLED;
    const isUrgent = isOn && item.step.after?.state !== ENABLED && request.plan.confirmWithin === undefined;
    const holder = others.find(
      (other) => other.number !== request.number && holds(other, item, now, isUrgent),
    );
    if (holder) await putOff(core, request, `It is waiting for request #${holder.number} to finish.`, [item]);
    else free.push(item);
  }
  return [...alike.filter(({ outcome }) => outcome.state !== 'waiting'), ...free];
}

/** What a person asked for fails on a fault that will not pass. A timer, and a write that may have landed, go on. */
async function meetFault(
  core: Core,
  request: ChangeRequest,
  steps: readonly StepInProgress[],
  fault: GraphFault,
): Promise<void> {
  const detail = fault.passes ? fault.message : explain(fault);
  const fails = ({ outcome }: StepInProgress): boolean =>
    !fault.passes && !request.plan.ends && outcome.state === 'waiting';
  for (const item of steps.filter(fails)) await moveStep(core, request, item, { state: 'failed', detail });
  await putOff(
    core,
    request,
    detail,
    steps.filter((item) => !fails(item)),
  );
}
