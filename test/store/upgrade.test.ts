// fixtures/store-001.json is every row of a store that release 09af84b wrote, with its tenant and its cards' buttons.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { DAY, HOUR, MINUTE } from '../../src/runtime/clock';
import { connectPostgres } from '../../src/store/database/postgres';
import { connectSqlite } from '../../src/store/database/sqlite';
import { up } from '../../src/store/migrations/001-initial';
import {
  approver,
  employee,
  helpdesk,
  reader,
  requester,
  SAMPLE,
  startWorld,
  type World,
} from '../support/world';
import { createDatabase, type Database } from './database';

const TEXT = readFileSync(join(__dirname, 'fixtures/store-001.json'), 'utf8');
const OLD = JSON.parse(TEXT);
const REPORT_ONLY = 'enabledForReportingButNotEnforced';
const { groups, policies } = SAMPLE;

let database: Database;
afterEach(() => database.drop());

async function writeOldStore(serviceUrl: string, text: string) {
  const { url } = database;
  const connection = url.startsWith('file:')
    ? connectSqlite(url.slice(5))
    : connectPostgres(url, SAMPLE.tenantId);
  const db: any = connection.db;
  await up(db, connection.dialect);
  await sql`create table kysely_migration (name varchar(255) primary key, timestamp varchar(255) not null)`.execute(
    db,
  );
  await db.transaction().execute(async (within) => {
    for (const [table, rows] of Object.entries<any[]>(
      JSON.parse(text.replaceAll('SERVICE_URL', serviceUrl)).tables,
    ))
      for (const row of rows)
        await within
          .insertInto(table)
          .values({ ...row, id: undefined })
          .execute();
  });
  await connection.close();
}

async function upgraded(text = TEXT): Promise<World> {
  database = await createDatabase();
  return startWorld({
    env: { DATABASE_URL: database.url },
    policies: [...OLD.policies, ...OLD.deleted],
    async prepare(tenant, { clock, chat }) {
      clock.advance(OLD.now - clock.now());
      for (const { id } of OLD.deleted) tenant.deletePolicy(id);
      await writeOldStore(chat.activity(requester, 'channel').serviceUrl, text);
    },
  });
}

/** Presses a button of a card that was posted before the upgrade. */
async function pressOld(world: World, person, verb: string, request: number) {
  const card = await world.ask('whoami', person);
  const { toast, reply } = await world.click(
    person,
    card,
    OLD.buttons.find((each) => each.verb === verb && each.data.request === request),
  );
  await world.settle();
  return reply === card ? toast : `${toast}\n${reply.text}`;
}

const writesTo = (world: World, id: string) =>
  world.writesReceived().filter(({ path }) => path.endsWith(id)).length;

test('every timer of the old store ends, once', async () => {
  const world = await upgraded();
  expect(await world.audit()).toHaveLength(OLD.tables.audit.length);
  expect((await world.store.probations.of(12)).changes.map(({ request }) => request)).toEqual([12, 14]);
  await world.pass(30 * MINUTE);
  expect(world.writesReceived()).toHaveLength(1);
  await world.restart();
  await world.pass(HOUR);
  expect(world.policy('CA101')).toMatchObject({
    state: 'enabled',
    conditions: { users: { excludeGroups: [] } },
  });
  await world.pass(2 * DAY);
  expect(world.policy('CA105').conditions.users.excludeUsers).toContain(employee.id);
  await world.pass(2 * DAY);

  expect(['CA106', 'CA107', 'CA109'].map((name) => world.policy(name).state)).toEqual([
    REPORT_ONLY,
    'enabled',
    'enabled',
  ]);
  expect(world.policy('CA104').conditions.users.excludeGroups).toEqual([groups.emergencyAccess]);
  expect(world.policy('CA105').conditions.users.excludeUsers).not.toContain(employee.id);
  const ended = [
    policies.mfaAdmins,
    policies.mfaAzure,
    policies.financeDevices,
    policies.blockCountries,
    policies.forgotten,
    policies.preview,
  ];
  expect(ended.map((id) => writesTo(world, id))).toEqual(ended.map(() => 1));
  expect(world.writesReceived()).toHaveLength(ended.length);
  expect([await world.store.requests.withStatus(), await world.store.probations.open()]).toEqual([[], []]);
});

test('a message that was edited into two requests in turn is left alone, and the others are kept true', async () => {
  const [shared, other] = OLD.tables.posts.filter(({ topic, activity_id }) => topic && activity_id);
  const posts = [...OLD.tables.posts, { ...shared, topic: other.topic, content: other.content }];
  const { store } = await upgraded(JSON.stringify({ tables: { ...OLD.tables, posts } }));
  const shownIn = ({ address, activity_id }) => store.posts.shownIn(JSON.parse(address), activity_id);
  expect(await shownIn(shared)).toBeUndefined();
  expect(await shownIn(other)).toMatchObject({ kind: 'request' });
});

test('the cards that were posted before the upgrade still work', async () => {
  const world = await upgraded();
  expect(await pressOld(world, approver, 'approve', 8)).toContain('Request #8 · Applied');
  expect(await pressOld(world, requester, 'withdraw', 9)).toContain('Cancelled');
  expect(await pressOld(world, approver, 'keep', 6)).toContain('It has been kept already');
  expect(await pressOld(world, approver, 'keep', 10)).toContain('Kept by Avery Approver');
  expect(await pressOld(world, approver, 'keep', 12)).toMatch(
    /Request #14 has joined request #12[^]*\+ Add Sales/,
  );
  expect(await pressOld(world, approver, 'keep', 14)).toContain('Kept by Avery Approver');
  expect(await pressOld(world, helpdesk, 'end-exclusion', 16)).toContain('The exclusion has ended');
  await world.pass(DAY);
  expect(['CA101', 'CA106', 'CA107'].map((name) => world.policy(name).state)).toEqual([
    REPORT_ONLY,
    'enabled',
    REPORT_ONLY,
  ]);
});

test('every number still opens its request or its timed end, before and after that fires', async () => {
  const world = await upgraded();
  const expectAll = async () => {
    for (const { number } of OLD.tables.requests) {
      expect((await world.ask(`requests ${number}`, reader)).text).toMatch(
        new RegExp(`Request #${number} (·|is the)`),
      );
      await world.pass(3000);
    }
  };
  await expectAll();
  expect((await world.ask('requests')).text).toMatch(
    /#11 Roll back: Enable[^]*#15 Roll back requests #12 and #14/,
  );
  expect((await world.ask('cancel 13')).text).toContain('cannot be cancelled');
  await world.pass(4 * DAY);
  await expectAll();
  expect((await world.ask('requests 11')).text).toContain('Request #11 · Applied');
});

test('exclusions that had ended stay temporary through a restore', async () => {
  const world = await upgraded();
  expect((await world.ask('restore CA102')).text).toContain('was temporary, so it is left out');
  await world.pass(2 * MINUTE);
  await world.change('restore CA110');
  await world.pass(MINUTE);
  expect(world.policy('CA110').conditions.users.excludeUsers).not.toContain(reader.id);
});

test("the old store's trail is chained, and its changes are reported", async () => {
  const world = await upgraded();
  const rows = OLD.tables.audit.length;
  expect((await world.ask('audit --verify')).text).toMatch(
    new RegExp(
      `unbroken: ${rows} rows[^]*took in ${rows} older rows. What was done to those before then does not show`,
    ),
  );
  await world.pass(4 * DAY);
  expect((await world.ask('audit --verify')).text).toContain('unbroken');
  const text = await world.readAll(reader, await world.ask('audit --changes', reader));
  // The rollback of #6 was called off, two timers were joined to later ones, and #23 is the timer of #22.
  const expected = [...OLD.tables.requests.map(({ number }) => number), 23].filter(
    (number) => ![7, 13, 17].includes(number),
  );
  expect([...text.matchAll(/^#(\d+) /gm)].map(([, number]) => Number(number)).sort((a, b) => a - b)).toEqual(
    expected,
  );
});

test('a migration that could not record itself changes nothing when it is run again', async () => {
  const world = await upgraded();
  const timers = async () => [await world.store.probations.open(), await world.store.leases.open()];
  const before = await timers();
  await database.query("delete from kysely_migration where name not like '001%'");
  await world.restart();
  expect(await timers()).toEqual(before);
});
