import type { Address } from '../../request/address';
import type { Notice } from '../../request/notice';
import type { Scope } from '../database/schema';
import type { NoteKey } from './notes';

/** Where approval cards and reports of outside changes go. */
export const APPROVALS_ADDRESS: NoteKey<Address> = { key: 'approvals-address' };
export const WATCH_ADDRESS: NoteKey<Address> = { key: 'watch-address' };

export type PostContent =
  /** `page` is the one that this copy was last turned to. */
  | { kind: 'request'; number: number; page?: number }
  | { kind: 'drift'; policyId: string; version: number }
  | { kind: 'notice'; notice: Notice };

export interface Post {
  id: number;
  address: Address;
  content: PostContent;
  /** Set once it has been sent; from then on it is edited in place. */
  activityId: string | null;
  revision: number;
  attempts: number;
}

function topicOf(content: PostContent): string | null {
  if (content.kind === 'notice') return null;
  return content.kind === 'request'
    ? `request ${content.number}`
    : `drift ${content.policyId} ${content.version}`;
}

/** The outbox: messages to send, and sent cards to keep true. Written in the transaction of what they report. */
export class Posts {
  constructor(private readonly scope: Scope) {}

  async add(address: Address, content: PostContent, now: number): Promise<void> {
    await this.insert(address, content, null, now);
  }

  /** Adopts a card that is already in the conversation, so that it is edited when its subject changes. */
  async adopt(address: Address, content: PostContent, activityId: string, now: number): Promise<void> {
    const { db, tenantId } = this.scope;
    const copies = await db
      .selectFrom('posts')
      .select(['id', 'address'])
      .where('tenant_id', '=', tenantId)
      .where('topic', '=', topicOf(content))
      .where('activity_id', '=', activityId)
      .execute();
    const known = copies.find((copy) => (JSON.parse(copy.address) as Address).place === address.place);
    if (!known) return this.insert(address, content, activityId, now);
    await db
      .updateTable('posts')
      .set({ content: JSON.stringify(content) })
      .where('id', '=', known.id)
      .execute();
  }

  /** Marks every copy as behind. One that is waiting after a failure is tried again at once. */
  async touch(content: PostContent, now: number): Promise<void> {
    const { db, tenantId } = this.scope;
    await db
      .updateTable('posts')
      .set((eb) => ({ revision: eb('revision', '+', 1), due_at: now, touched_at: now }))
      .where('tenant_id', '=', tenantId)
      .where('topic', '=', topicOf(content))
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

  async retry(post: Post, at: number): Promise<void> {
    await this.scope.db
      .updateTable('posts')
      .set({ attempts: post.attempts + 1, due_at: at })
      .where('id', '=', post.id)
      .execute();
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
    now: number,
  ): Promise<void> {
    const { db, tenantId } = this.scope;
    await db
      .insertInto('posts')
      .values({
        tenant_id: tenantId,
        topic: topicOf(content),
        address: JSON.stringify(address),
        content: JSON.stringify(content),
        activity_id: activityId,
        revision: 1,
        attempts: 0,
        due_at: activityId === null ? now : null,
        touched_at: now,
      })
      .execute();
  }
}
