import { isGraphFault } from '../../graph/transport/graph-fault';
import { enforcedDirection } from '../../policy/change/direction';
import { isAuthorised } from '../../request/approval';
import { lastMomentFor, setbacksOf, stepsOf } from '../../request/progress';
import type { ChangeRequest, Step } from '../../request/request';
import { explain } from '../../runtime/fault';
import { sayTime } from '../../runtime/text/time';
import type { Core } from '../core';
import { end } from '../ending';
import { Guard } from '../guard';
import { amend, Ledger } from '../ledger';
import { actOn, reassess } from '../review/assessment';
import { holdBack, putOff } from './outcomes';

/** Acts on a request that is due and not applying yet. An approved one is assessed once more, and this time in full. */
export async function startOrExpire(core: Core, due: ChangeRequest, guard: Guard): Promise<ChangeRequest> {
  const { number, plan, progress } = due;
  const startAt = progress.startAt ?? 0;
  const ifUnchanged = (change: (ledger: Ledger) => Promise<void>): Promise<ChangeRequest> =>
    amend(core, number, (ledger) =>
      ledger.request.revision === due.revision + 1 ? change(ledger) : undefined,
    );

  if (due.status === 'pending')
    return ifUnchanged((ledger) => end(ledger, 'expired', 'Nobody decided in time.'));
  if (!isAuthorised(due))
    return ifUnchanged((ledger) =>
      end(ledger, 'failed', 'The stored request does not match what was approved.'),
    );
  if (core.clock.now() >= lastMomentFor(plan, startAt)) {
    const note = `It was due at ${sayTime(startAt, plan.zone)} and the bot could not start it in time, so it needs approving again.`;
    return ifUnchanged((ledger) => end(ledger, 'expired', [note, ...setbacksOf(due)].join(' ')));
  }

  const findings = await reassess(core, due, guard).catch((error: unknown) => {
    if (isGraphFault(error)) return error;
    throw error;
  });
  if (isGraphFault(findings)) {
    if (!findings.passes) return ifUnchanged((ledger) => end(ledger, 'failed', explain(findings)));
    return putOff(
      core,
      due,
      undefined,
      `Roles and the break-glass accounts cannot be checked yet. ${findings.message}`,
    );
  }
  return ifUnchanged(async (ledger) => {
    const { request } = ledger;
    await actOn(core, ledger, findings);
    if (request.status !== 'approved') return;
    if (awaitsImpact(request))
      return holdBack(
        ledger,
        stepsOf(request),
        'Other policies have changed, so its impact is being worked out again.',
      );
    request.status = 'applying';
    for (const outcome of request.progress.outcomes) delete outcome.setback;
  });
}

/** A change that only loosens can block nobody, and may be urgent. */
function awaitsImpact({ plan, progress: { impact } }: ChangeRequest): boolean {
  const mayBlock = ({ before, after }: Step): boolean =>
    ['tightens', 'mixed'].includes(enforcedDirection(before, after));
  return typeof impact === 'object' && impact.outdated === true && plan.steps.some(mayBlock);
}
