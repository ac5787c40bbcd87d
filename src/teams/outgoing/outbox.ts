import type { Activity } from 'botbuilder';
import type { Core } from '../../changes/core';
import { MINUTE } from '../../runtime/clock';
import { groupBy } from '../../runtime/group-by';
import {
  APPROVALS_ADDRESS,
  shutOutOf,
  topicOf,
  untold,
  type Post,
  type PostContent,
} from '../../store/tables/posts';
import { postView } from '../../views/post';
import { withCalls, type Called } from './calls';
import type { Cards } from './cards';
import type { Messenger } from './messenger';
import { setBack } from './retry';

/** A reply was drawn when it was asked for, and would mislead if it came much later. */
const REPLY_KEEPS_FOR = 10 * MINUTE;

/** Teams allows seven sends a second in one conversation. */
const GAP = 150;

/** Delivers the posts that are due. A failure only delays that post: no change waits on it or is undone by it. */
export async function deliverPosts(core: Core, cards: Cards, messenger: Messenger): Promise<boolean> {
  const due = await core.store.posts.due(core.clock.now(), 20);
  const results = await Promise.allSettled(
    [...groupBy(due, ({ address }) => address.place).values()].map(async (posts) => {
      for (const [index, post] of posts.entries()) {
        if (index > 0) await core.clock.sleep(GAP);
        await deliver(core, cards, messenger, post);
      }
    }),
  );
  for (const result of results) if (result.status === 'rejected') throw result.reason;
  return due.length > 0;
}

async function deliver(core: Core, cards: Cards, messenger: Messenger, post: Post): Promise<void> {
  const { store, clock, metrics } = core;
  const { address, content } = post;
  let called: Called | undefined;
  let activityId: string | undefined;
  try {
    const message = await messageFor(core, cards, content);
    called = message && (await withCalls(core, messenger, address, content, message));
    activityId = called && (await messenger.to(address)(called.message, post.activityId ?? undefined));
  } catch (error) {
    await setBack(core, post, error);
    return;
  }
  if (activityId === undefined) return store.posts.remove(post);
  metrics.posts.inc({ result: 'delivered' });
  // Only a card with a subject is ever edited, and only if Teams gave it an id.
  await (activityId && topicOf(content) ? store.posts.delivered(post, activityId) : store.posts.remove(post));
  if (post.activityId === null) await called?.sent();
  if (await store.notes.remove(shutOutOf(address))) await store.posts.wake(clock.now());
  const isFirstCopy = content.kind === 'request' && post.activityId === null;
  if (
    isFirstCopy &&
    (await store.notes.get(APPROVALS_ADDRESS))?.place === address.place &&
    (await store.notes.remove(untold(content.number)))
  )
    await store.posts.touch(content, clock.now());
}

/** Undefined if there is no longer anything to say. */
async function messageFor(
  core: Core,
  cards: Cards,
  content: PostContent,
): Promise<Partial<Activity> | undefined> {
  if (content.kind === 'reply')
    return core.clock.now() - content.at < REPLY_KEEPS_FOR ? content.message : undefined;
  const view = await postView(core, content);
  return view && cards.message(view);
}
