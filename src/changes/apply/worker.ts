import { isAuthorised } from '../../request/digest';
import { sayTime } from '../../runtime/text/time';
import type { Core } from '../core';
import { amend, type Ledger } from '../ledger';
import { deadlineOf } from '../plan/timing';
import { holdOf, isUnbroken } from '../timers/exclusions';
import { end } from './ending';
import { postpone } from './outcomes';
import { applyRound } from './round';
import type { Writing } from './send';

/** Does the next thing that is due: an expiry, a reminder or a round of writes. Returns whether there was one. */
export async function workOnce(core: Core, writing: Writing): Promise<boolean> {
  const due = await core.store.requests.nextDue(core.clock.now());
  if (!due) return false;
  const request = due.status === 'applying' ? due : await amend(core, due.number, ring);
  if (request.status !== 'applying') return true;
  await writing.clicksAnswered();
  try {
    await applyRound(core, writing, request);
  } catch (error) {
    // Put back, so that one request that keeps throwing cannot starve the others.
    core.log.error({ err: error, request: request.number }, 'Applying a request failed');
    await postpone(core, request, 'The bot met an internal error, and will look again.');
  }
  return true;
}

/** Acts on a request's timer. */
async function ring(ledger: Ledger): Promise<void> {
  const { request, now } = ledger;
  const { plan, progress } = request;
  const startAt = progress.startAt ?? now;
  if (request.dueAt === null || request.dueAt > now || request.status === 'applying') return;

  if (request.status === 'pending') return end(ledger, 'expired', 'Nobody decided in time.');
  if (now < startAt) {
    request.dueAt = startAt;
    return remind(ledger, startAt);
  }
  if (!isAuthorised(request))
    return end(ledger, 'failed', 'The stored request does not match what was approved.');
  if (!plan.ends && now >= deadlineOf(plan, startAt)) {
    const note = `It was due at ${sayTime(startAt, plan.zone)} and the bot could not start it in time, so it needs approving again.`;
    return end(ledger, 'expired', note);
  }
  request.status = 'applying';
}

async function remind(ledger: Ledger, endsAt: number): Promise<void> {
  const { plan, progress } = ledger.request;
  const hold = holdOf(ledger.request);
  if (progress.remindAt === undefined || !hold) return;
  delete progress.remindAt;
  if (!(await isUnbroken(ledger.records, hold))) return;
  await ledger.tellRequester({
    tone: 'neutral',
    title: `Reminder: exclusion #${hold.request} ends soon`,
    lines: [
      plan.title,
      `It is due at ${sayTime(endsAt, plan.zone)}. If it is still needed, ask to extend it now.`,
    ],
    offers: [{ title: 'Extend', command: 'extend', data: { request: hold.request } }],
  });
}
