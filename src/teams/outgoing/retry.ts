// What becomes of a message that Teams did not take: the one policy for replies, notices and edits.
import type { Core } from '../../changes/core';
import { HOUR, SECOND } from '../../runtime/clock';
import type { Records } from '../../store/store';
import {
  APPROVALS_ADDRESS,
  OVERDUE_AFTER_ATTEMPTS,
  shutOutOf,
  untold,
  type Post,
} from '../../store/tables/posts';

/** With the growing wait, about three days. */
const MOST_ATTEMPTS = 80;

/** 401 is here because a credential is renewed without anybody telling the bot. */
const PASSING = [401, 408, 412, 429];

const REASONS = new Map([
  ['BotNotInConversationRoster', 'The app has been removed from it.'],
  ['ConversationBlockedByUser', 'The person has blocked the app.'],
  ['BotDisabledByAdmin', 'A Teams admin has blocked the app.'],
  ['ForbiddenOperationException', 'The app is not installed there.'],
  ['ConversationNotFound', 'It no longer exists.'],
]);

interface ConnectorError {
  statusCode?: number;
  code?: string;
  response?: { headers?: { get(name: string): string | undefined } };
}

/** The reason, if a failure means that nothing can be posted in that conversation. */
export function whyShutOut(error: unknown): string | undefined {
  const { statusCode, code = '' } = (error ?? {}) as ConnectorError;
  return REASONS.get(code) ?? (statusCode === 403 ? 'The app has been blocked or removed there.' : undefined);
}

/** How long to wait before the next attempt. Undefined if the failure is final. */
function waitAfter(error: unknown, { id, attempts, activityId }: Post): number | undefined {
  const { statusCode: status = 500, response } = (error ?? {}) as ConnectorError;
  // Teams now and then answers 404 for a card that is there, so only a third one is believed.
  const most =
    status === 404 && activityId !== null ? 3 : status >= 500 || PASSING.includes(status) ? MOST_ATTEMPTS : 1;
  if (attempts + 1 >= most) return undefined;
  const asked = Number(response?.headers?.get('retry-after')) || 0;
  return Math.min(Math.max(asked, 2 ** (attempts + 1)) * SECOND, HOUR) + (id % 10) * 100;
}

/** Returns whether the post will be tried again by itself. One that is shut out waits until the bot is let back in. */
export async function setBack(
  { store, clock, log, metrics }: Core,
  post: Post,
  error: unknown,
): Promise<boolean> {
  const [now, reason] = [clock.now(), whyShutOut(error)];
  const wait = reason ? undefined : waitAfter(error, post);
  const [{ statusCode: status }, givesUp] = [(error ?? {}) as ConnectorError, wait === undefined];
  metrics.posts.inc({ result: givesUp ? 'dropped' : 'retried' });
  log.warn({ err: error, status, attempts: post.attempts + 1, givesUp }, 'A notification failed');
  await store.transaction(async (records) => {
    const { posts, notes } = records;
    if (wait !== undefined) await posts.retry(post, now + wait);
    else await (reason && post.content.kind !== 'reply' ? posts.retry(post, null) : posts.remove(post));
    if (reason) await notes.set(shutOutOf(post.address), reason);
    if (givesUp || post.attempts + 1 >= OVERDUE_AFTER_ATTEMPTS) await noteIfUntold(records, post, now);
  });
  return !givesUp;
}

async function noteIfUntold(
  { notes, posts, requests }: Records,
  { address, content, activityId }: Post,
  now: number,
): Promise<void> {
  if (content.kind !== 'request' || activityId !== null) return;
  const { number } = content;
  const [request, approvals] = [await requests.get(number), await notes.get(APPROVALS_ADDRESS)];
  if (request?.status !== 'pending' || approvals?.place !== address.place) return;
  if (await notes.claim(untold(number).key, request.progress.expiresAt)) await posts.touch(content, now);
}
