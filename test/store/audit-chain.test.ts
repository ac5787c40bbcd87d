import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { verifyTrail } from '../../src/insight/audit/verify';
import { addRequest, auditEntry, NOW, useDatabase } from './fixture';

const fixture = useDatabase();
const query = (text: string) => fixture.database.query(text);
const SOUND = { breaks: [], lost: [], unchained: undefined };
const OLD_INSERT = `insert into audit (tenant_id, at, event, actor_id, policy_ids, entry)
  values ('tenant', ${NOW}, 'approved', 'riley', '', '{"name":"Riley","summary":"Old"}')`;

async function withRows(count: number) {
  const store = await fixture.open();
  await store.transaction(async ({ audit }) => {
    for (let n = 1; n <= count; n++) await audit.add(auditEntry({ request: n, summary: `Row ${n} é😀\0` }));
  });
  return store;
}

/** Works a row's hash out by the recipe in the manual. */
async function rehash(seq: number) {
  const [row] = await query(`select * from audit where seq = ${seq}`);
  const { previous, tenant_id, event, actor_id, policy_ids, entry } = row;
  const fields = [
    previous,
    tenant_id,
    seq,
    Number(row.at),
    event,
    actor_id,
    Number(row.request),
    policy_ids,
    entry,
  ];
  const hash = createHash('sha256').update(JSON.stringify(fields)).digest('hex');
  await query(`update audit set hash = '${hash}' where seq = ${seq}`);
  return hash;
}

const breaksIn = async (store) =>
  (await verifyTrail(store)).breaks.map((each: any) =>
    [each.kind, each.row?.seq ?? `${each.from ?? each.head}-${each.to ?? each.last}`].join(' '),
  );

test('a chain of several pages is sound, and its hashes follow the recipe in the manual', async () => {
  const store = await withRows(1100);
  expect(await verifyTrail(store)).toMatchObject({ ...SOUND, head: { seq: 1100, hash: await rehash(1100) } });
});

test('instances that add rows at once, in transactions and outside them, make one chain and lose none', async () => {
  const stores = [await fixture.open(), await fixture.open(), await fixture.open()];
  await addRequest(stores[0]);
  const jobs = [
    (store) => store.audit.add(auditEntry()),
    (store) =>
      store.transaction(async ({ requests, audit }) => {
        await requests.lock(1);
        await Promise.all([audit.add(auditEntry()), audit.add(auditEntry())]);
      }),
    (store) =>
      store
        .transaction(async ({ audit }) => {
          await audit.add(auditEntry());
          throw new Error('Refused');
        })
        .catch(() => undefined),
    async (store) => expect(await verifyTrail(store)).toMatchObject(SOUND),
  ];
  // Two SQLite connections of one process cannot wait for each other, so each job starts on a turn of its own.
  await Promise.all(
    Array.from({ length: 120 }, (_, n) =>
      nextTurn().then(() => jobs[n % jobs.length](stores[n % stores.length])),
    ),
  );
  expect(await verifyTrail(stores[1])).toMatchObject({ ...SOUND, head: { seq: 90 } });
  expect(await stores[2].audit.find({ since: 0 }, 1000)).toHaveLength(90);
});

test('each tenant has a chain of its own', async () => {
  const [ours, theirs] = [await withRows(2), await fixture.open('other')];
  await theirs.audit.add(auditEntry());
  await ours.audit.add(auditEntry());
  expect(await verifyTrail(ours)).toMatchObject({ ...SOUND, head: { seq: 3 } });
  expect(await verifyTrail(theirs, await ours.audit.chain.head())).toMatchObject({
    ...SOUND,
    given: { found: 'nothing' },
  });
});

test.each([
  'at = at + 1',
  "event = 'approved'",
  "actor_id = 'other'",
  'request = null',
  "policy_ids = 'p'",
  "entry = 'not JSON'",
  "previous = 'x'",
  "hash = 'x'",
  'hash = null',
])('a row that is given %s is named', async (edit) => {
  const store = await withRows(5);
  await query(`update audit set ${edit} where seq = 3`);
  expect(await breaksIn(store)).toEqual(['altered 3']);
});

test.each([1, 3, 5])('row %i is named when it is altered and given a hash that fits', async (seq) => {
  const store = await withRows(5);
  await query(`update audit set event = 'approved' where seq = ${seq}`);
  await rehash(seq);
  expect(await breaksIn(store)).toEqual([`altered ${seq}`]);
});

test.each([
  ['seq = 1', ['removed 1-1']],
  ['seq in (2, 4)', ['removed 2-2', 'removed 4-4']],
  ['seq > 3', ['removed 4-5']],
  ['seq > 0', ['removed 1-5']],
])('rows removed where %s are named, also after more have been added', async (which, expected) => {
  const store = await withRows(5);
  await query(`delete from audit where ${which}`);
  expect(await breaksIn(store)).toEqual(expected);
  await store.audit.add(auditEntry());
  expect(await breaksIn(store)).toEqual(expected);
});

test('a lost head stops no write, and the next write does not hide it', async () => {
  const store = await withRows(2);
  await query('delete from audit_heads');
  expect(await breaksIn(store)).toEqual(['past the head 0-2']);
  await store.audit.add(auditEntry());
  expect(await breaksIn(store)).toContain('repeated 1');
});

test('a tail that is cut off with its head shows by an earlier head, and by a backup', async () => {
  const store = await withRows(3);
  const early = await store.audit.chain.head();
  await store.audit.add(auditEntry());
  const late = await store.audit.chain.head();
  await query('delete from audit where seq = 4');
  await query(`update audit_heads set seq = 3, hash = '${early.hash}'`);
  expect(await verifyTrail(store, early)).toMatchObject({ ...SOUND, given: { found: 'same' } });
  expect(await verifyTrail(store, late)).toMatchObject({ ...SOUND, given: { found: 'nothing' } });
  await store.audit.add(auditEntry({ summary: 'In its place' }));
  await store.backups.add({ takenAt: NOW, incomplete: false, auditHead: late }, []);
  expect(await verifyTrail(store, late)).toMatchObject({
    given: { found: 'another' },
    lost: [{ backup: 1 }],
  });
});

test('a row from an earlier release that still runs is kept, and is never taken into the chain', async () => {
  const store = await withRows(1);
  await query(OLD_INSERT);
  await store.audit.add(auditEntry());
  await query("delete from kysely_migration where name like '005%'");
  const reopened = await fixture.open();
  expect(await verifyTrail(reopened)).toMatchObject({ breaks: [], head: { seq: 2 }, unchained: { rows: 1 } });
  expect(await reopened.audit.find({ since: 0 }, 10)).toHaveLength(3);
});

test('the upgrade chains the rows of every tenant, as they would have been chained', async () => {
  const [ours, theirs] = [await withRows(1100), await fixture.open('other')];
  await theirs.audit.add(auditEntry());
  const heads = [await ours.audit.chain.head(), await theirs.audit.chain.head()];
  await query('drop table audit_heads');
  await query('drop index audit_by_seq_id');
  for (const column of ['seq', 'previous', 'hash']) await query(`alter table audit drop column ${column}`);
  await query("delete from kysely_migration where name like '005%'");

  for (const [index, tenant] of ['tenant', 'other'].entries()) {
    const [store, head] = [await fixture.open(tenant), heads[index]];
    await store.audit.add(auditEntry());
    expect(await verifyTrail(store, head)).toMatchObject({
      ...SOUND,
      inherited: head.seq,
      given: { found: 'same' },
    });
  }
});

test('outside changes of one moment come whole through their pages', async () => {
  const { versions, audit } = await fixture.open();
  for (const [policyId, number, kind] of [
    ['a', 1, 'found'],
    ['a', 2, 'outside'],
    ['a', 3, 'outside'],
    ['b', 1, 'outside'],
  ] as any)
    await versions.add({ policyId, number, name: policyId, policy: null, seenAt: NOW, source: { kind } });
  const seen: string[] = [];
  for await (const { before, after } of audit.outside.within({ since: NOW, until: NOW + 1 }, 2))
    seen.push(`${after.policyId} ${before?.number ?? 0}>${after.number}`);
  expect(seen).toEqual(['b 0>1', 'a 2>3', 'a 1>2']);
});
