import type { Selectable, SelectQueryBuilder } from 'kysely';
import type { AuditEntry, AuditEvent } from '../../request/audit-entry';
import type { Scope, Tables } from '../database/schema';
import { AuditChain } from './audit-chain';
import { OutsideChanges } from './audit-outside';

/** What the bot and its users did, and what the watch saw. */
export interface TrailEntry extends Omit<AuditEntry, 'event'> {
  event: AuditEvent | 'joined';
}

export interface AuditFilter {
  since: number;
  /** The first moment that is left out. */
  until?: number;
  events?: readonly TrailEntry['event'][];
  policyId?: string;
  actorId?: string;
}

type Row = Selectable<Tables['audit']>;

/** The trail only grows: nothing here edits or deletes a row. */
export class Audit {
  readonly chain: AuditChain;
  readonly outside: OutsideChanges;

  constructor(private readonly scope: Scope) {
    this.chain = new AuditChain(scope);
    this.outside = new OutsideChanges(scope);
  }

  add({ at, event, actor, request, policyIds, summary }: TrailEntry): Promise<void> {
    return this.chain.append({
      at,
      event,
      actor_id: actor.id,
      request: request ?? null,
      policy_ids: policyIds.join(' '),
      entry: JSON.stringify({ name: actor.name, summary }),
    });
  }

  /** Newest first. */
  async find(filter: AuditFilter, limit: number, offset = 0): Promise<TrailEntry[]> {
    return (await this.matching(filter).limit(limit).offset(offset).execute()).map(toEntry);
  }

  /** All of them, newest first. Rows added meanwhile do not shift the pages. */
  async *pages(filter: AuditFilter, size = 1000): AsyncGenerator<TrailEntry[]> {
    let query = this.matching(filter).limit(size);
    for (;;) {
      const rows = await query.execute();
      const last = rows.at(-1);
      if (!last) return;
      yield rows.map(toEntry);
      // With two upper bounds, SQLite may start each page from the period's end.
      query = this.matching({ ...filter, until: last.at + 1 })
        .limit(size)
        .where((eb) => eb('at', '<', last.at).or('id', '<', last.id));
    }
  }

  private matching(filter: AuditFilter): SelectQueryBuilder<Tables, 'audit', Row> {
    const { since, until, events, policyId, actorId } = filter;
    const { db, tenantId } = this.scope;
    const recent = db.selectFrom('audit').where('tenant_id', '=', tenantId).where('at', '>=', since);
    let query = recent.selectAll();
    if (until !== undefined) query = query.where('at', '<', until);
    if (events) query = query.where('event', 'in', events);
    if (actorId) query = query.where('actor_id', '=', actorId);
    if (policyId) {
      // A new policy has no id until it is written, so its earlier rows are found through its request.
      const pattern = `%${policyId}%`;
      const requests = recent
        .select('request')
        .where('event', '=', 'written')
        .where('policy_ids', 'like', pattern);
      query = query.where((eb) =>
        eb.or([
          eb('policy_ids', 'like', pattern),
          eb.and([eb('policy_ids', '=', ''), eb('request', 'in', requests)]),
        ]),
      );
    }
    return query.orderBy('at', 'desc').orderBy('id', 'desc');
  }
}

function toEntry(row: Row): TrailEntry {
  const { name, summary } = JSON.parse(row.entry) as { name: string; summary: string };
  return {
    at: row.at,
    event: row.event as TrailEntry['event'],
    actor: { id: row.actor_id ?? '', name },
    request: row.request ?? undefined,
    policyIds: row.policy_ids.split(' ').filter(Boolean),
    summary,
  };
}
