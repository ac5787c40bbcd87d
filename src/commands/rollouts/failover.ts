// A fail-over is an ordinary request with a rollback, whose writes go in turn.
import { amend, storedRequest } from '../../changes/amend';
import { submit } from '../../changes/plan/submit';
import { stepsOfPlan } from '../../insight/failover/plans';
import { ENABLED } from '../../policy/policy';
import { LONGEST_CONFIRMATION } from '../../request/limits';
import { headOf, type Probation } from '../../request/probation/probation';
import { isOpen, policyOf, type ChangeRequest } from '../../request/request';
import { authorsOf } from '../../request/review/approval';
import { liveIn } from '../../request/rollout/rollout';
import { Refusal } from '../../runtime/refusal';
import { sayDuration } from '../../runtime/text/duration';
import { sayTime } from '../../runtime/text/time';
import { choice, formView } from '../../views/layouts/form';
import { requestView } from '../../views/request/card';
import { button, type View } from '../../views/view';
import { durationOption, requestChange, termsOf } from '../arguments/requesting';
import { REASON_INPUT } from '../change/forms';
import type { Call, Command } from '../command';
import { findPlan } from './failover-plans';

const LENGTHS = { '1h': '1 hour', '4h': '4 hours', '8h': '8 hours', '1d': '1 day' };

function lengthOf(call: Call): number | undefined {
  const length = durationOption(call, 'for');
  if (length === undefined || length <= LONGEST_CONFIRMATION) return length;
  throw new Refusal(
    `A fail-over can last ${sayDuration(LONGEST_CONFIRMATION)} at most.`,
    'Ask for less, and extend it if need be.',
  );
}

function lengthForm({ input }: Call, title: string, label: string, command: string): View {
  return formView({
    title,
    inputs: [
      { ...choice('for', label, LENGTHS, false), value: '4h' },
      ...(input.has('reason') ? [] : [REASON_INPUT]),
    ],
    buttons: [button('Request it', command, input.toData())],
  });
}

export const startFailover: Command = {
  name: 'failover-start',
  help: {
    usage: 'failover start <name> --for 4h',
    summary: 'Request the switch to a plan, with its way back',
    examples: ['failover start "MFA outage" --for 4h --reason "MFA is down"'],
  },
  role: 'requester',
  subject: 'words',
  options: { for: 'words', reason: 'words', at: 'words' },
  pace: 'slow',
  async run(call) {
    const [plan, length] = [await findPlan(call), lengthOf(call)];
    if (length === undefined) return lengthForm(call, `Fail over to "${plan.name}"`, 'For', 'failover-start');
    const terms = { ...termsOf(call), confirmWithin: length };
    const steps = stepsOfPlan(plan, await call.tenant.mirror.freshWithLocations());
    const proposal = {
      title: `Urgent: fail over to "${plan.name}" for ${sayDuration(length)}`,
      steps,
      failover: plan.name,
    };
    return requestView(call, await submit(call, proposal, terms));
  },
};

async function inForce(call: Call): Promise<{ name: string; probation: Probation; request: ChangeRequest }> {
  const probations = await call.store.probations.open();
  const name =
    probations.find(({ failover }) => failover === call.input.subject)?.failover ??
    (await findPlan(call)).name;
  const probation = probations.find(({ failover }) => failover === name);
  if (!probation || probation.deadline <= call.clock.now())
    throw new Refusal(
      `The fail-over "${name}" is not in force, or is on its way back.`,
      'Send "failovers" to see the plans.',
    );
  const request = await storedRequest(call, headOf(probation));
  if (isOpen(request))
    throw new Refusal(`Request #${request.number} is still being written.`, 'Try again in a minute.');
  if (!request.plan.failover)
    throw new Refusal(
      `Request #${request.number} has joined the fail-over, and they roll back together.`,
      `Send "requests ${request.number}" to see when.`,
    );
  return { name, probation, request };
}

/** The way back was part of the approval, so taking it early needs no other. */
export const endFailover: Command = {
  name: 'failover-end',
  help: {
    usage: 'failover end <name>',
    summary: 'Take the way back now',
    examples: ['failover end "MFA outage"'],
  },
  role: 'requester',
  subject: 'words',
  async run(call) {
    const { name, request } = await inForce(call);
    const ended = await amend(call, request.number, (ledger) => {
      const { probation, now } = ledger;
      if (!probation || probation.ending || headOf(probation) !== request.number)
        throw new Refusal(`The fail-over "${name}" has just changed.`, 'Send "failovers".');
      probation.deadline = Math.min(probation.deadline, now);
      ledger.audit('amended', `The fail-over "${name}" is ended early`, { actor: call.caller.actor });
    });
    return requestView(call, ended);
  },
};

export const extendFailover: Command = {
  name: 'failover-extend',
  help: {
    usage: 'failover extend <name> --for 4h',
    summary: 'Request that it last that much longer',
    examples: ['failover extend "MFA outage" --for 4h'],
  },
  role: 'requester',
  subject: 'words',
  options: { for: 'words', reason: 'words' },
  pace: 'slow',
  async run(call) {
    const [{ name, probation, request }, length] = [await inForce(call), lengthOf(call)];
    if (length === undefined)
      return lengthForm(call, `Extend the fail-over "${name}"`, 'How much longer', 'failover-extend');
    const until = probation.deadline + length;
    const [heading, time] = ['What changes', (at: number): string => sayTime(at, call.place.zone)];
    const snapshot = await call.tenant.mirror.fresh();
    const switched = (isOn: boolean): string[] =>
      request.plan.steps
        .filter(({ policyId }) => (liveIn(snapshot, policyId ?? '')?.policy.state === ENABLED) === isOn)
        .map((step) => policyOf(step).displayName);
    return requestChange(call, () =>
      Promise.resolve({
        title: `Urgent: extend the fail-over "${name}" by ${sayDuration(length)}`,
        steps: [],
        authors: authorsOf(request),
        decides: {
          kind: 'extension',
          request: request.number,
          until,
          gist: '▼ Keeps the weaker rules for longer',
          outcome: 'Extended',
          facts: [
            { heading, label: 'Ends', values: [`${time(probation.deadline)} → ${time(until)}`] },
            { heading, label: 'Stays off', values: switched(false) },
            { heading, label: 'Stays on', values: switched(true) },
          ],
        },
      }),
    );
  },
};
