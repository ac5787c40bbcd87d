import type { Scope } from '../database/schema';
import { Versions, type Version } from './versions';

export interface OutsideChange {
  /** Absent for an object that was made outside the bot. */
  before?: Version;
  after: Version;
}

/** What was changed without the bot. The trail has no row for it, so it is read from the versions. */
export class OutsideChanges {
  constructor(private readonly scope: Scope) {}

  /** Newest first, by when the bot saw them. */
  async *within(
    filter: { since: number; until?: number; policyId?: string },
    size = 100,
  ): AsyncGenerator<OutsideChange> {
    const { db, tenantId } = this.scope;
    const versions = new Versions(this.scope);
    let first = db
      .selectFrom('versions')
      .select(['policy_id', 'number', 'seen_at'])
      .where('tenant_id', '=', tenantId)
      .where('seen_at', '>=', filter.since)
      .where('source', 'like', '%"kind":"outside"%')
      .orderBy('seen_at', 'desc')
      .orderBy('policy_id', 'desc')
      .orderBy('number', 'desc')
      .limit(size);
    if (filter.policyId) first = first.where('policy_id', '=', filter.policyId);
    for (let query = first.where('seen_at', '<', filter.until ?? Number.MAX_SAFE_INTEGER); ;) {
      const rows = await query.execute();
      for (const { policy_id: id, number } of rows) {
        const after = await versions.get(id, number);
        if (after) yield { before: await versions.get(id, number - 1), after };
      }
      const last = rows.at(-1);
      if (!last) return;
      query = first.where((eb) =>
        eb(
          eb.refTuple('seen_at', 'policy_id', 'number'),
          '<',
          eb.tuple(last.seen_at, last.policy_id, last.number),
        ),
      );
    }
  }
}
