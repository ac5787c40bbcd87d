import type { SelectQueryBuilder } from 'kysely';
import type { Content } from '../../policy/content';
import { contentHash } from '../../policy/policy';
import type { Actor } from '../../request/request';
import type { Scope, Tables } from '../database/schema';

/** `found`: there when the bot first looked. `defaults`: Graph filled in a setting and nobody edited it. */
export type Source =
  | { kind: 'found' | 'defaults' }
  | { kind: 'bot'; request: number; by: Actor }
  | { kind: 'outside'; changedAt: number | null; by?: string; whyUnknown?: string };

/** An outside change is first reported, and then waits for the directory's log to name its author. */
export type Review = 'unreported' | 'unattributed' | null;

export interface Version {
  policyId: string;
  /** From 1, per policy. */
  number: number;
  name: string;
  /** Null: the policy was deleted. */
  policy: Content | null;
  seenAt: number;
  source: Source;
}

type Query = SelectQueryBuilder<Tables, 'versions', object>;

/** Every state of every policy and named location that the bot has seen. Equal contents are stored once. */
export class Versions {
  constructor(private readonly scope: Scope) {}

  async add({ policyId, number, name, policy, seenAt, source }: Version): Promise<void> {
    const { db, tenantId } = this.scope;
    const hash = policy && contentHash(policy);
    if (hash) {
      await db
        .insertInto('contents')
        .values({ tenant_id: tenantId, hash, policy: JSON.stringify(policy) })
        .onConflict((c) => c.doNothing())
        .execute();
    }
    await db
      .insertInto('versions')
      .values({
        tenant_id: tenantId,
        policy_id: policyId,
        number,
        hash,
        name: JSON.stringify(name),
        seen_at: seenAt,
        source: JSON.stringify(source),
        review: source.kind === 'outside' ? 'unreported' : null,
      })
      .execute();
  }

  async get(policyId: string, number: number): Promise<Version | undefined> {
    return (
      await this.find((query) => query.where('policy_id', '=', policyId).where('number', '=', number))
    )[0];
  }

  /** Newest first. */
  of(policyId: string, limit: number, offset = 0): Promise<Version[]> {
    return this.find((query) =>
      query.where('policy_id', '=', policyId).orderBy('number', 'desc').limit(limit).offset(offset),
    );
  }

  /** Oldest first. */
  since(policyId: string, time: number): Promise<Version[]> {
    return this.find((query) =>
      query.where('policy_id', '=', policyId).where('seen_at', '>=', time).orderBy('number'),
    );
  }

  /** Oldest first. */
  inReview(review: NonNullable<Review>): Promise<Version[]> {
    return this.find((query) => query.where('review', '=', review).orderBy('seen_at').limit(500));
  }

  async review(version: Version, review: Review, source = version.source): Promise<void> {
    const { db, tenantId } = this.scope;
    await db
      .updateTable('versions')
      .set({ review, source: JSON.stringify(source) })
      .where('tenant_id', '=', tenantId)
      .where('policy_id', '=', version.policyId)
      .where('number', '=', version.number)
      .execute();
  }

  private async find(narrow: (query: Query) => Query): Promise<Version[]> {
    const { db, tenantId } = this.scope;
    const rows = await narrow(db.selectFrom('versions').where('tenant_id', '=', tenantId))
      .selectAll()
      .select((eb) =>
        eb
          .selectFrom('contents')
          .select('contents.policy')
          .where('contents.tenant_id', '=', tenantId)
          .whereRef('contents.hash', '=', 'versions.hash')
          .as('policy'),
      )
      .execute();
    return rows.map((row) => ({
      policyId: row.policy_id,
      number: row.number,
      name: JSON.parse(row.name) as string,
      policy: row.policy === null ? null : (JSON.parse(row.policy) as Content),
      seenAt: row.seen_at,
      source: JSON.parse(row.source) as Source,
    }));
  }
}
