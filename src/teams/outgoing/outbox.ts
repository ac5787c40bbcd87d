import type { Core } from '../../changes/core';
import { HOUR, SECOND } from '../../runtime/clock';
import { groupBy } from '../../runtime/group-by';
import type { Post } from '../../store/tables/posts';
import { postView } from '../../views/post';
import type { Cards } from './cards';
import { statusOf, type Messenger } from './messenger';

/** With the growing wait, about three days. */
const MOST_ATTEMPTS = 80;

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
  const { store, clock, log, metrics } = core;
  let activityId: string | undefined;
  try {
    const view = await postView(core, post.content);
    activityId =
      view && (await messenger.to(post.address)(cards.message(view), post.activityId ?? undefined));
  } catch (error) {
    // Teams now and then answers 404 for a card that is there, so only a third one is believed.
    const wasDeleted = post.activityId !== null && statusOf(error) === 404 && post.attempts >= 2;
    const givesUp = wasDeleted || post.attempts + 1 >= MOST_ATTEMPTS;
    metrics.posts.inc({ result: givesUp ? 'dropped' : 'retried' });
    log.warn(
      { err: error, status: statusOf(error), attempts: post.attempts + 1, givesUp },
      'A notification failed',
    );
    const wait = Math.min(2 ** (post.attempts + 1) * SECOND, HOUR) + (post.id % 10) * 100;
    return givesUp ? store.posts.remove(post) : store.posts.retry(post, clock.now() + wait);
  }
  metrics.posts.inc({ result: 'delivered' });
  // A notice is never edited, and neither is a card that Teams gave no id.
  await (activityId && post.content.kind !== 'notice'
    ? store.posts.delivered(post, activityId)
    : store.posts.remove(post));
}
