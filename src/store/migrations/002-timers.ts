// Rollbacks and the ends of exclusions were waiting requests. They become probations and leases, with the same numbers.
// It uses no code from outside this folder, so that it means the same in every later release.
import { sql, type Kysely } from 'kysely';
import { convertTimers, type OldRequest, type OldStore } from './002-timers-data';

interface Row {
  number: number;
  status: string;
  created_at: number;
  requester: string;
  plan: string;
  progress: string;
}

// SQLite runs this outside a transaction, so every statement can be repeated after a crash.
const SCHEMA = [
  `create table if not exists probations (tenant_id text not null, number bigint not null, due_at bigint,
     requests text not null, record text not null, constraint probations_key primary key (tenant_id, number))`,
  'create index if not exists probations_by_due_at on probations (tenant_id, due_at)',
  `create table if not exists probation_objects (tenant_id text not null, kind text not null, object_id text not null,
     probation bigint not null, constraint probation_objects_key primary key (tenant_id, kind, object_id))`,
  `create table if not exists leases (tenant_id text not null, number bigint not null, policy_id text not null,
     user_id text not null, open bigint, record text not null, constraint leases_key primary key (tenant_id, number))`,
  'create unique index if not exists leases_by_open on leases (tenant_id, open, policy_id, user_id)',
  'create index if not exists leases_by_policy_id on leases (tenant_id, policy_id)',
];

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const statement of SCHEMA) await sql.raw(statement).execute(db);
  await (db.isTransaction ? moveTimers(db) : db.transaction().execute(moveTimers));
}

async function moveTimers(db: Kysely<unknown>): Promise<void> {
  // A tenant that has timers was moved by a run that could not record itself.
  const { rows } = await sql<{
    tenant_id: string;
  }>`select distinct tenant_id from requests where tenant_id not in
    (select tenant_id from probations union select tenant_id from leases)`.execute(db);
  for (const { tenant_id: tenant } of rows) await moveTenant(db, tenant);
}

async function moveTenant(db: Kysely<unknown>, tenant: string): Promise<void> {
  const old = await readTenant(db, tenant);
  const { probations, leases, lastNumber } = convertTimers(old);
  for (const probation of probations) {
    const { number, deadline, ending, changes, objects } = probation;
    const requests = ` ${changes.map(({ request }) => request).join(' ')} `;
    await sql`insert into probations (tenant_id, number, due_at, requests, record)
      values (${tenant}, ${number}, ${ending ? null : deadline}, ${requests}, ${JSON.stringify(probation)})`.execute(
      db,
    );
    for (const { kind, id } of objects) {
      await sql`insert into probation_objects (tenant_id, kind, object_id, probation)
        values (${tenant}, ${kind}, ${id}, ${number})`.execute(db);
    }
    // Their cards show a deadline that may have moved.
    for (const { request } of !ending && changes.length > 1 ? changes : []) {
      await sql`update posts set revision = revision + 1, due_at = touched_at
        where tenant_id = ${tenant} and topic = ${`request ${request}`}`.execute(db);
    }
  }
  for (const lease of leases) {
    const { number, policyId, user, ending } = lease;
    await sql`insert into leases (tenant_id, number, policy_id, user_id, open, record)
      values (${tenant}, ${number}, ${policyId}, ${user.id}, ${ending ? null : 1}, ${JSON.stringify(lease)})`.execute(
      db,
    );
  }
  for (const { number, progress } of old.requests.filter(({ status }) => status === 'applying')) {
    await sql`update requests set progress = ${JSON.stringify(progress)}
      where tenant_id = ${tenant} and number = ${number}`.execute(db);
  }
  await sql`delete from requests where tenant_id = ${tenant} and parent is not null and status = 'approved'`.execute(
    db,
  );
  await sql`update counters set value = ${lastNumber} where tenant_id = ${tenant} and name = 'request'`.execute(
    db,
  );
}

async function readTenant(db: Kysely<unknown>, tenant: string): Promise<OldStore> {
  const requests = await sql<Row>`select number, status, created_at, requester, plan, progress from requests
    where tenant_id = ${tenant} and (parent is not null or status = 'applying'
      or number in (select parent from requests where tenant_id = ${tenant} and parent is not null))
    order by number`.execute(db);
  const versions = await sql<{ policy_id: string; seen_at: number; policy: string | null }>`
    select policy_id, seen_at, policy from versions
    left join contents on contents.tenant_id = versions.tenant_id and contents.hash = versions.hash
    where versions.tenant_id = ${tenant} order by number`.execute(db);
  const counter = await sql<{ value: number }>`select value from counters
    where tenant_id = ${tenant} and name = 'request'`.execute(db);
  return {
    lastNumber: counter.rows[0]?.value ?? 0,
    requests: requests.rows.map((row) => ({
      number: row.number,
      status: row.status,
      createdAt: row.created_at,
      requester: JSON.parse(row.requester) as OldRequest['requester'],
      plan: JSON.parse(row.plan) as OldRequest['plan'],
      progress: JSON.parse(row.progress) as OldRequest['progress'],
    })),
    versions: versions.rows.map(({ policy_id, seen_at, policy }) => ({
      id: policy_id,
      seenAt: seen_at,
      policy,
    })),
  };
}
