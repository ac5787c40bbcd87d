import { createHash } from 'node:crypto';
import type { Selectable } from 'kysely';
import { inTurn } from '../database/in-turn';
import type { Scope, Tables } from '../database/schema';

/** The last row of the chain at some time. Its hash depends on every row up to it. */
export interface Head {
  seq: number;
  hash: string;
}

export const NO_ROWS: Head = { seq: 0, hash: '0'.repeat(64) };

/** A row as the chain sees it. Nothing in it is parsed, since it may have been damaged. */
export interface Link extends Head {
  previous: string;
  /** Whether what the row holds now gives its hash. */
  fits: boolean;
  at: number;
  event: string;
  request: number | null;
}

export interface Ends {
  head: Head;
  /** The highest number on a row, which in a sound chain is the head's. */
  last: number;
  /** How many rows were there before the chain was, and were chained by the upgrade. */
  inherited: number;
}

type Row = Selectable<Tables['audit']>;
type Content = Pick<Row, 'at' | 'event' | 'actor_id' | 'request' | 'policy_ids' | 'entry'>;

/** Stored chains and the heads that people hold depend on this. It can never change. */
function hashOf(row: Omit<Row, 'id' | 'hash'>): string {
  const { previous, tenant_id, seq, at, event, actor_id, request, policy_ids, entry } = row;
  const fields = [previous, tenant_id, seq, at, event, actor_id, request, policy_ids, entry];
  return createHash('sha256').update(JSON.stringify(fields)).digest('hex');
}

/** The audit rows in the order in which they were stored, each bound to the one before it. */
export class AuditChain {
  /** Within a transaction, the head after the rows that it has added. */
  private appended?: Promise<Head>;

  constructor(private readonly scope: Scope) {}

  async append(content: Content): Promise<void> {
    if (!this.scope.db.isTransaction)
      return inTurn(this.scope, (within) => new AuditChain(within).append(content));
    this.appended = (this.appended ?? this.head()).then((head) => this.link(head, content));
    await this.appended;
  }

  async head(): Promise<Head> {
    const { db, tenantId } = this.scope;
    const row = await db
      .selectFrom('audit_heads')
      .select(['seq', 'hash'])
      .where('tenant_id', '=', tenantId)
      .executeTakeFirst();
    return row ?? NO_ROWS;
  }

  /** One statement, so that a row which is added meanwhile is in both or in neither. */
  async ends(): Promise<Ends> {
    const { db, tenantId } = this.scope;
    const heads = db.selectFrom('audit_heads').where('tenant_id', '=', tenantId);
    const rows = db.selectFrom('audit').where('tenant_id', '=', tenantId);
    const { seq, hash, inherited, last } = await db
      .selectNoFrom([
        heads.select('seq').as('seq'),
        heads.select('hash').as('hash'),
        heads.select('inherited').as('inherited'),
        rows.select((eb) => eb.fn.max('seq').as('last')).as('last'),
      ])
      .executeTakeFirstOrThrow();
    const head = seq === null || hash === null ? NO_ROWS : { seq, hash };
    return { head, last: last ?? 0, inherited: inherited ?? 0 };
  }

  /** In pages, from the first row to the one with this number. */
  async *links(last: number, size = 1000): AsyncGenerator<Link[]> {
    const { db, tenantId } = this.scope;
    const first = db
      .selectFrom('audit')
      .selectAll()
      .where('tenant_id', '=', tenantId)
      .where('seq', '<=', last)
      .orderBy('seq')
      .orderBy('id')
      .limit(size);
    for (let query = first; ;) {
      const rows = await query.execute();
      const end = rows.at(-1);
      if (!end) return;
      yield rows.map((row) => ({
        seq: row.seq ?? 0,
        hash: row.hash ?? '',
        previous: row.previous ?? '',
        fits: hashOf(row) === row.hash,
        at: row.at,
        event: row.event,
        request: row.request,
      }));
      query = first.where('seq', '>=', end.seq).where((eb) => eb('seq', '>', end.seq).or('id', '>', end.id));
    }
  }

  /** Rows that have no place in the chain: those of an earlier release that still ran, or of someone's own making. */
  async unchained(): Promise<{ rows: number; from: number; to: number } | undefined> {
    const { db, tenantId } = this.scope;
    const found = await db
      .selectFrom('audit')
      .select(({ fn }) => [fn.countAll<number>().as('rows'), fn.min('at').as('from'), fn.max('at').as('to')])
      .where('tenant_id', '=', tenantId)
      .where('seq', 'is', null)
      .executeTakeFirstOrThrow();
    return found.rows > 0 ? found : undefined;
  }

  /** It follows the head and not the last row, so rows that were cut off leave a gap for good. */
  private async link(after: Head, content: Content): Promise<Head> {
    const { db, tenantId } = this.scope;
    const row = { ...content, tenant_id: tenantId, seq: after.seq + 1, previous: after.hash };
    const head = { seq: row.seq, hash: hashOf(row) };
    await db
      .insertInto('audit')
      .values({ ...row, ...head })
      .execute();
    await db
      .insertInto('audit_heads')
      .values({ tenant_id: tenantId, ...head, inherited: 0 })
      .onConflict((c) => c.column('tenant_id').doUpdateSet(head))
      .execute();
    return head;
  }
}
