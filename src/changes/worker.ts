import { putOff } from './apply/outcomes';
import { applyRound } from './apply/round';
import type { Writing } from './apply/send';
import { startOrExpire } from './apply/start';
import type { Core } from './core';
import { Guard } from './guard';
import { noteIfLate } from './timers/lateness';
import { reconcile } from './timers/reconcile';
import { tendRollouts } from './timers/rollouts';
import { tendFences } from './timers/trips';

/** Does the next thing that is due: a timer, an expiry or a round of writes. Returns whether there was one. */
export async function workOnce(core: Core, writing: Writing): Promise<boolean> {
  const reconciled = (await reconcile(core)) || (await tendFences(core)) || (await tendRollouts(core));
  const due = await core.store.requests.nextDue(core.clock.now());
  if (!due) return reconciled;
  if (due.status === 'approved' && due.plan.at) await noteIfLate(core, due.number, due.dueAt ?? Infinity);
  await writing.clicksAnswered();
  const guard = new Guard(core);
  try {
    const request = due.status === 'applying' ? due : await startOrExpire(core, due, guard);
    if (request.status === 'applying') await applyRound(core, writing, request, guard);
  } catch (error) {
    // Put back, so that one request that keeps throwing cannot starve the others.
    core.log.error({ err: error, request: due.number }, 'Applying a request failed');
    await putOff(core, due, 'The bot met an internal error, and will look again.');
  }
  return true;
}
