import { isGraphFault } from '../../graph/transport/graph-fault';
import { end } from '../../request/ending';
import { Ledger } from '../../request/ledger';
import type { ChangeRequest, EndStatus } from '../../request/request';
import { isAuthorised } from '../../request/review/approval';
import { actOn, awaitsImpact, type Findings } from '../../request/review/findings';
import { delaySteps } from '../../request/steps/moves';
import { lastMomentFor, setbacksOf } from '../../request/steps/progress';
import { explain } from '../../runtime/fault';
import { sayTime } from '../../runtime/text/time';
import { amend } from '../amend';
import type { Core } from '../core';
import { Guard } from '../guard';
import { reassess } from '../review/assessment';
import { putOff } from './outcomes';

/** Acts on a request that is due and not applying yet. An approved one is assessed once more, and this time in full. */
export async function startOrExpire(core: Core, due: ChangeRequest, guard: Guard): Promise<ChangeRequest> {
  const { number, plan, progress } = due;
  const startAt = progress.startAt ?? 0;
  const ifUnchanged = (change: (ledger: Ledger) => void): Promise<ChangeRequest> =>
    amend(core, number, (ledger) => ledger.request.revision === due.revision + 1 && change(ledger));
  const endAs = (status: EndStatus, note: string): Promise<ChangeRequest> =>
    ifUnchanged((ledger) => end(ledger, status, note));

  if (due.status === 'pending') return endAs('expired', 'Nobody decided in time.');
  if (!isAuthorised(due)) return endAs('failed', 'The stored request does not match what was approved.');
  if (core.clock.now() >= lastMomentFor(plan, startAt)) {
    const note = `It was due at ${sayTime(startAt, plan.zone)} and the bot could not start it in time, so it needs approving again.`;
    return endAs('expired', [note, ...setbacksOf(due)].join(' '));
  }
  let findings: Findings;
  try {
    findings = await reassess(core, due, guard);
  } catch (error) {
    if (!isGraphFault(error)) throw error;
    if (!error.passes) return endAs('failed', explain(error));
    return putOff(core, due, `Roles and the break-glass accounts cannot be checked yet. ${error.message}`);
  }
  return ifUnchanged((ledger) => {
    const { request } = ledger;
    actOn(ledger, findings, core.rules);
    if (request.status !== 'approved') return;
    if (awaitsImpact(request, findings.enforced))
      return delaySteps(
        ledger,
        [...plan.steps.keys()],
        'Other policies have changed, so its impact is being worked out again.',
      );
    request.status = 'applying';
    for (const outcome of request.progress.outcomes) delete outcome.setback;
  });
}
