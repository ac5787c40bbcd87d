import type { JsonObject } from '../../policy/json';
import type { Address } from '../../request/address';
import type { Notice } from '../../request/notice';
import type { Actor } from '../../request/request';
import { DAY } from '../../runtime/clock';
import type { Scope } from '../database/schema';
import type { NoteKey } from './notes';

/** Where approval cards and reports of outside changes go. */
export const APPROVALS_ADDRESS: NoteKey<Address> = { key: 'approvals-address' };
export const WATCH_ADDRESS: NoteKey<Address> = { key: 'watch-address' };

export const personalChatOf = (personId: string): NoteKey<Address> => ({ key: `personal chat ${personId}` });

/** Why the last post to a conversation was turned away, until one arrives. */
export const shutOutOf = ({ place }: Address): NoteKey<string> => ({ key: `shut out of ${place}` });

/** Set while a request's card cannot reach the approvals conversation. */
export const untold = (request: number): NoteKey<true> => ({ key: `untold ${request}` });

/** After so many failures, about a minute, people are told that a post has not arrived. */
export const OVERDUE_AFTER_ATTEMPTS = 6;

const NOTICE_KEEPS_FOR = 3 * DAY;

/** Whose attention a post is to get. Approvers are chosen when it is drawn. */
export type Calls = Actor[] | { approversOf: number };

export type PostContent = { calls?: Calls } & (
  | { kind: 'request'; number: number }
  | { kind: 'reminder'; number: number; of: 'expiry' | 'rollback'; due: number }
  | { kind: 'drift'; policyId: string; version: number }
  | { kind: 'notice'; notice: Notice }
  /** An answer that Teams did not take at once, as it was drawn `at` that time. */
  | { kind: 'reply'; message: JsonObject; at: number }
);

export interface Post {
  id: number;
  address: Address;
  content: PostContent;
  /** Set once it has been sent; from then on it is edited in place. */
  activityId: string | null;
  revision: number;
  attempts: number;
}

const ALARMS = 'alarms';

/** A post with a topic is edited whenever that changes. */
export function topicOf(content: PostContent): string | null {
  if (content.kind === 'request') return `request ${content.number}`;
  if (content.kind === 'drift') return `drift ${content.policyId} ${content.version}`;
  const about = content.kind === 'notice' && content.notice.about;
  return about ? ('alarms' in about ? ALARMS : `request ${about.request}`) : null;
}

/** The outbox: messages to send, and sent cards to keep true. Written in the transaction of what they report. */
export class Posts {
  constructor(private readonly scope: Scope) {}

  async add(address: Address, content: PostContent, now: number): Promise<void> {
    await this.insert(address, content, null, now, now);
  }

  /** Takes over a message whose first attempt was made elsewhere. It is not due until `retry` says when. */
  async hold(address: Address, content: PostContent, now: number): Promise<Post> {
    const id = await this.insert(address, content, null, null, now);
    return { id, address, content, activityId: null, revision: 1, attempts: 0 };
  }

  /** Adopts a card that has just been sent, so that it is edited when its subject changes. */
  async adopt(address: Address, content: PostContent, activityId: string, now: number): Promise<void> {
    await this.insert(address, content, activityId, null, now);
  }

  /** The subject of a message, if it is one that is kept true. */
  async shownIn({ place }: Address, activityId: string): Promise<PostContent | undefined> {
    const { db, tenantId } = this.scope;
    const rows = await db
      .selectFrom('posts')
      .select(['address', 'content'])
      .where('tenant_id', '=', tenantId)
      .where('activity_id', '=', activityId.replaceAll('\0', ''))
      .execute();
    const row = rows.find(({ address }) => (JSON.parse(address) as Address).place === place);
    return row && (JSON.parse(row.content) as PostContent);
  }

  /** Marks every copy as behind. One that is waiting after a failure is tried again at once. */
  touch(content: PostContent, now: number): Promise<void> {
    return this.touchTopic(topicOf(content), now);
  }

  touchAlarms(now: number): Promise<void> {
    return this.touchTopic(ALARMS, now);
  }

  private async touchTopic(topic: string | null, now: number): Promise<void> {
    const { db, tenantId } = this.scope;
    await db
      .updateTable('posts')
      .set((eb) => ({ revision: eb('revision', '+', 1), due_at: now, touched_at: now }))
      .where('tenant_id', '=', tenantId)
      .where('topic', '=', topic)
      .execute();
  }

  async due(now: number, limit: number): Promise<Post[]> {
    const { db, tenantId } = this.scope;
    const rows = await db
      .selectFrom('posts')
      .selectAll()
      .where('tenant_id', '=', tenantId)
      .where('due_at', '<=', now)
      .orderBy('due_at')
      .orderBy('id')
      .limit(limit)
      .execute();
    return rows.map((row) => ({
      id: row.id,
      address: JSON.parse(row.address) as Address,
      content: JSON.parse(row.content) as PostContent,
      activityId: row.activity_id,
      revision: row.revision,
      attempts: row.attempts,
    }));
  }

  /** The post stays due if it was touched while it was being sent. */
  async delivered(post: Post, activityId: string): Promise<void> {
    const row = this.scope.db.updateTable('posts').where('id', '=', post.id);
    await row.set({ activity_id: activityId, attempts: 0 }).execute();
    await row.set({ due_at: null }).where('revision', '=', post.revision).execute();
  }

  /** With no time, it waits for `wake` or for its subject to change. */
  async retry(post: Post, at: number | null): Promise<void> {
    await this.scope.db
      .updateTable('posts')
      .set({ attempts: post.attempts + 1, due_at: at })
      .where('id', '=', post.id)
      .execute();
  }

  /** Makes every post that has failed due again. An old notice is no news any more. */
  async wake(now: number): Promise<void> {
    const { db, tenantId } = this.scope;
    await db
      .updateTable('posts')
      .set({ due_at: now })
      .where('tenant_id', '=', tenantId)
      .where('attempts', '>', 0)
      .where((eb) => eb('topic', 'is not', null).or('touched_at', '>', now - NOTICE_KEEPS_FOR))
      .execute();
  }

  /** Gives whatever has never reached one conversation to another. */
  async redirect(from: Address, to: Address): Promise<void> {
    const { db, tenantId } = this.scope;
    await db
      .updateTable('posts')
      .set({ address: JSON.stringify(to) })
      .where('tenant_id', '=', tenantId)
      .where('address', '=', JSON.stringify(from))
      .where('activity_id', 'is', null)
      .where('attempts', '>', 0)
      .execute();
  }

  /** The places that have a copy of this, or are about to. */
  async placesWith(content: PostContent): Promise<string[]> {
    const { db, tenantId } = this.scope;
    const rows = await db
      .selectFrom('posts')
      .select(['address', 'content'])
      .where('tenant_id', '=', tenantId)
      .where('topic', '=', topicOf(content))
      .execute();
    return rows
      .filter((row) => (JSON.parse(row.content) as PostContent).kind === content.kind)
      .map(({ address }) => (JSON.parse(address) as Address).place);
  }

  /** Whether a copy waits for its first attempt. */
  async isAboutToSend(content: PostContent): Promise<boolean> {
    const { db, tenantId } = this.scope;
    const row = await db
      .selectFrom('posts')
      .select('id')
      .where('tenant_id', '=', tenantId)
      .where('topic', '=', topicOf(content))
      .where('activity_id', 'is', null)
      .where('attempts', '=', 0)
      .where('due_at', 'is not', null)
      .executeTakeFirst();
    return row !== undefined;
  }

  /** How many posts to a conversation have failed this often, and are still being tried. */
  async failing(address: Address, attempts: number): Promise<number> {
    const { db, tenantId } = this.scope;
    const rows = await db
      .selectFrom('posts')
      .select('id')
      .where('tenant_id', '=', tenantId)
      .where('address', '=', JSON.stringify(address))
      .where('due_at', 'is not', null)
      .where('attempts', '>=', attempts)
      .execute();
    return rows.length;
  }

  async remove(post: Post): Promise<void> {
    await this.scope.db.deleteFrom('posts').where('id', '=', post.id).execute();
  }

  async removeUntouchedSince(time: number): Promise<void> {
    const { db, tenantId } = this.scope;
    await db.deleteFrom('posts').where('tenant_id', '=', tenantId).where('touched_at', '<', time).execute();
  }

  private async insert(
    address: Address,
    content: PostContent,
    activityId: string | null,
    dueAt: number | null,
    now: number,
  ): Promise<number> {
    const { db, tenantId } = this.scope;
    const { id } = await db
      .insertInto('posts')
      .values({
        tenant_id: tenantId,
        topic: topicOf(content),
        address: JSON.stringify(address),
        content: JSON.stringify(content),
        activity_id: activityId,
        revision: 1,
        attempts: 0,
        due_at: dueAt,
        touched_at: now,
      })
      .returning('id')
      .executeTakeFirstOrThrow();
    return id;
  }
}
