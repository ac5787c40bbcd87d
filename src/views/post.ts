import type { Core } from '../changes/core';
import { ALERTED } from '../insight/watch/break-glass';
import { opening, type Notice } from '../request/notice';
import { headOf } from '../request/probation/probation';
import { sayTime } from '../runtime/text/time';
import type { PostContent } from '../store/tables/posts';
import { driftView } from './drift';
import { requestView } from './request/card';
import { standingOf } from './request/status';
import { timersOf } from './request/timers';
import { noticeView, type View } from './view';

/** A post from the outbox, drawn from how things stand now. Undefined if there is no longer anything to say. */
export async function postView(
  core: Core,
  content: Exclude<PostContent, { kind: 'reply' }>,
): Promise<View | undefined> {
  if (content.kind === 'notice') return noticeView(await asItStands(core, content.notice));
  if (content.kind === 'reminder') return reminderView(core, content);
  if (content.kind === 'request') {
    const request = await core.store.requests.get(content.number);
    return request && requestView(core, request);
  }
  const version = await core.store.versions.get(content.policyId, content.version);
  return version && driftView(core, version);
}

/** Once what a notice is about is over, it says so in place of its buttons. */
async function asItStands(core: Core, notice: Notice): Promise<Notice> {
  const { about, title, lines = [] } = notice;
  if (!about) return notice;
  if ('alarms' in about) {
    const raised = (await core.store.notes.get(ALERTED)) ?? [];
    return about.alarms.some((key) => raised.includes(key))
      ? notice
      : { tone: 'neutral', title: `No longer so. ${title}`, lines };
  }
  const request = await core.store.requests.get(about.request);
  if (!request) return notice;
  const timers = await timersOf(core, request);
  if (timers[about.while]) return notice;
  const standing = standingOf(request, core.clock.now());
  const { words } = timers.standing?.(standing.words) ?? standing;
  return {
    tone: 'neutral',
    title: `Request #${request.number} · ${words}`,
    lines: [request.plan.title, ...timers.lines],
    offers: opening(request.number),
  };
}

async function reminderView(
  { store, clock }: Core,
  { number, of, due }: Extract<PostContent, { kind: 'reminder' }>,
): Promise<View | undefined> {
  const request = await store.requests.get(number);
  const isDue =
    of === 'expiry'
      ? request?.status === 'pending'
      : (await store.probations.open()).some((each) => headOf(each) === number && each.deadline === due);
  if (!request || !isDue || clock.now() >= due) return undefined;
  const when = sayTime(due, request.plan.zone);
  return noticeView({
    tone: 'warning',
    title: `Reminder: request #${number} ${of === 'expiry' ? 'expires' : 'rolls back'} soon`,
    lines: [
      request.plan.title,
      of === 'expiry'
        ? `${request.requester.name} needs a decision by ${when}.`
        : `It is rolled back on ${when}, unless an approver opens it and presses Keep.`,
    ],
    offers: opening(number),
  });
}
