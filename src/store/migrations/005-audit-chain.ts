// Each audit row is chained to the one before it by a hash, and each tenant's head is kept beside them.
// It uses no code from outside this folder, so that it means the same in every later release.
import { createHash } from 'node:crypto';
import { sql, type Kysely, type RawBuilder } from 'kysely';
import type { Dialect } from './index';

interface Row {
  id: number;
  at: number;
  event: string;
  actor_id: string | null;
  request: number | null;
  policy_ids: string;
  entry: string;
}

const ROWS_AT_ONCE = 1000;

// The columns allow null and no index is unique: an earlier release that still runs, or a damaged chain, must not stop a rollback.
const COLUMNS = ['seq bigint', 'previous text', 'hash text'];
const SCHEMA = [
  'create index if not exists audit_by_seq_id on audit (tenant_id, seq, id)',
  'create index if not exists versions_by_seen_at on versions (tenant_id, seen_at)',
  `create table if not exists audit_heads (tenant_id text not null, seq bigint not null, hash text not null,
     inherited bigint not null, constraint audit_heads_key primary key (tenant_id))`,
];

// SQLite runs this outside a transaction, so every statement can be repeated after a crash.
export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  for (const column of COLUMNS) {
    try {
      await sql
        .raw(`alter table audit add column ${dialect === 'postgres' ? 'if not exists' : ''} ${column}`)
        .execute(db);
    } catch (error) {
      if (!String(error).includes('duplicate column')) throw error;
    }
  }
  for (const statement of SCHEMA) await sql.raw(statement).execute(db);
  if ((await withoutChain(db)).length === 0) return;
  await (db.isTransaction ? chainAll(db) : db.transaction().execute(chainAll));
}

/** A chain that has begun is left alone, so that running this again cannot make a forged row look sound. */
async function withoutChain(db: Kysely<unknown>): Promise<string[]> {
  const { rows } = await sql<{ tenant_id: string }>`select tenant_id from audit
    where tenant_id not in (select tenant_id from audit_heads) group by tenant_id having count(seq) = 0`.execute(
    db,
  );
  return rows.map((row) => row.tenant_id);
}

async function chainAll(db: Kysely<unknown>): Promise<void> {
  for (const tenant of await withoutChain(db)) await chain(db, tenant);
}

async function chain(db: Kysely<unknown>, tenant: string): Promise<void> {
  let [after, seq, hash] = [0, 0, '0'.repeat(64)];
  for (;;) {
    const { rows } = await sql<Row>`select id, at, event, actor_id, request, policy_ids, entry from audit
      where tenant_id = ${tenant} and seq is null and id > ${after} order by id limit ${ROWS_AT_ONCE}`.execute(
      db,
    );
    if (rows.length === 0) break;
    const links: RawBuilder<unknown>[] = [];
    for (const { id, at, event, actor_id, request, policy_ids, entry } of rows) {
      const previous = hash;
      const fields = [previous, tenant, ++seq, at, event, actor_id, request, policy_ids, entry];
      hash = createHash('sha256').update(JSON.stringify(fields)).digest('hex');
      links.push(sql`(cast(${id} as bigint), cast(${seq} as bigint), ${previous}, ${hash})`);
      after = id;
    }
    await sql`with links (id, seq, previous, hash) as (values ${sql.join(links)})
      update audit set seq = links.seq, previous = links.previous, hash = links.hash
      from links where audit.id = links.id`.execute(db);
  }
  await sql`insert into audit_heads (tenant_id, seq, hash, inherited) values (${tenant}, ${seq}, ${hash}, ${seq})`.execute(
    db,
  );
}
