import type { Content } from '../../policy/content';
import type { Policy, Saved } from '../../policy/policy';
import type { Scope } from '../database/schema';

/** The latest that is known of one policy or named location. A deleted one keeps its last content. */
export interface MirrorEntry<T extends Content = Policy> extends Saved<T> {
  version: number;
  hash: string;
  /** The content before this one, to recognise a read that lags. Null if there was no policy. */
  previousHash: string | null;
  /** When the bot saw it change. Zero for what was there when it first looked. */
  since: number;
  /** When the bot saw it created or restored. Zero likewise. */
  appearedAt: number;
  deleted: boolean;
}

/** The counter that goes up whenever anything that the mirror holds changes: an object, a lease, a probation or a fence. */
export const MIRROR_GENERATION = 'mirror';

export class MirrorEntries {
  constructor(private readonly scope: Scope) {}

  async all(): Promise<MirrorEntry<Content>[]> {
    const { db, tenantId } = this.scope;
    const rows = await db
      .selectFrom('mirror')
      .innerJoin('contents', (join) =>
        join.onRef('contents.tenant_id', '=', 'mirror.tenant_id').onRef('contents.hash', '=', 'mirror.hash'),
      )
      .selectAll('mirror')
      .select('contents.policy')
      .where('mirror.tenant_id', '=', tenantId)
      .execute();
    return rows.map((row) => ({
      id: row.policy_id,
      policy: JSON.parse(row.policy) as Content,
      changedAt: row.changed_at,
      preview: row.preview === 1,
      version: row.version,
      hash: row.hash,
      previousHash: row.previous_hash,
      since: row.since,
      appearedAt: row.appeared_at,
      deleted: row.deleted === 1,
    }));
  }

  async put(entry: MirrorEntry<Content>): Promise<void> {
    const { db, tenantId } = this.scope;
    const columns = {
      version: entry.version,
      hash: entry.hash,
      previous_hash: entry.previousHash,
      changed_at: entry.changedAt,
      since: entry.since,
      appeared_at: entry.appearedAt,
      preview: Number(entry.preview),
      deleted: Number(entry.deleted),
    };
    await db
      .insertInto('mirror')
      .values({ tenant_id: tenantId, policy_id: entry.id, ...columns })
      .onConflict((c) => c.columns(['tenant_id', 'policy_id']).doUpdateSet(columns))
      .execute();
  }
}
