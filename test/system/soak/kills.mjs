// Ends real processes at each stage of applying a change or a timer, and checks that the next one finishes it exactly once.
// An argument chooses the cases whose name contains it.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { send, serve } from './process.mjs';
import { load } from './typescript.mjs';

const { SAMPLE, startSandbox } = load('../../../src/sandbox');
const { LOST } = load('../../../src/sandbox/server');
const { systemClock } = load('../../../src/runtime/clock');
const { POLICIES } = load('../model/facts');
const { createDatabase } = load('../../store/database');
const { requester, approver, employee, breakGlass1 } = SAMPLE.people;

const ROLLBACK = {
  text: 'update Sample 0 --name Renamed --confirm-within 10s',
  verb: 'approve',
  by: approver,
  timed: true,
  done: (tenant) => tenant.policy('Sample 0'),
};
const EXCLUSION = {
  ...ROLLBACK,
  text: `exclude ${employee.id} --from Sample 0 --for 10s`,
  done: (tenant) => !tenant.policy('Sample 0').conditions.users.excludeUsers.includes(employee.id),
};

/** `request` is the one that is met: the change itself, or the run of its timer. */
const CHANGES = {
  create: {
    text: 'create mfa-guests --name Guests',
    verb: 'confirm',
    by: requester,
    done: (tenant) => tenant.policy('Guests'),
  },
  update: {
    text: 'update Sample 0 --name Renamed',
    verb: 'approve',
    by: approver,
    done: (tenant) => tenant.policy('Renamed'),
  },
  delete: {
    text: 'delete Sample 0',
    verb: 'approve',
    by: approver,
    done: (tenant) => !tenant.policy('Sample 0'),
  },
  'change with a rollback': ROLLBACK,
  'start of an exclusion': EXCLUSION,
  rollback: { ...ROLLBACK, request: 2 },
  'end of an exclusion': { ...EXCLUSION, request: 2 },
};

/** Which of the worker's calls is met (the re-read, the write or the check), and whether Graph serves it first. */
const STAGES = {
  'SIGKILL before the re-read': { call: 0, served: false },
  // Graph's rate leaves a second between the two.
  'SIGKILL between re-read and write': { call: 0, served: true, after: 300 },
  'SIGKILL in a write without effect': { call: 1, served: false, writes: 2 },
  'SIGKILL in a write with effect': { call: 1, served: true },
  'SIGKILL before verifying': { call: 2, served: false },
  'SIGTERM in a write': { call: 1, signal: 'SIGTERM' },
  'SIGKILL of one of two processes in a write': { call: 1, served: true, standby: true },
};

const SIDE_BY_SIDE = 8;

async function until(what, check) {
  for (const deadline = Date.now() + 300_000; Date.now() < deadline; await delay(250)) {
    const found = await check();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

/** Resolves to the exit status once the process has been ended at the stage. */
function ambush(tenant, bot, { call, served, after, signal }, hasBegun) {
  const handle = tenant.handle.bind(tenant);
  let seen = 0;
  return new Promise((ended) => {
    tenant.handle = async (request) => {
      const isWrite = request.method !== 'GET';
      // A slow re-read is made again, so only the first read before the write counts.
      const counts =
        request.url.pathname.includes('/conditionalAccess/') && (seen !== 1 || isWrite) && (await hasBegun());
      if (!counts || seen++ !== call) return handle(request);
      if (signal) {
        ended(bot.signal(signal));
        await until('the signal to be taken', () => bot.log.some((line) => line.includes('"Stopping"')));
        return handle(request);
      }
      const reply = served ? await handle(request) : LOST;
      const killed = delay(after ?? 0).then(() => bot.signal('SIGKILL'));
      ended(killed);
      return after ? reply : killed.then(() => LOST);
    };
  });
}

async function play(server, change, stage) {
  const sandbox = await startSandbox({ clock: systemClock, policies: [POLICIES[0]], signIns: false });
  const { tenant, chat } = sandbox;
  // On a busy machine calls arrive unevenly, and a 429 would shift the stages.
  tenant.settings.throttle = false;
  const database = await createDatabase(server);
  const folder = mkdtempSync(join(tmpdir(), 'portcullis-kills-'));
  writeFileSync(join(folder, 'ca.pem'), sandbox.trust.ca);
  const env = {
    ...sandbox.env,
    BREAK_GLASS_USERS: breakGlass1.id,
    BOT_AUTH: 'off',
    HOST: '127.0.0.1',
    PORT: '0',
    REFRESH_INTERVAL: '1h',
    DATABASE_URL: database.url,
    NODE_EXTRA_CA_CERTS: join(folder, 'ca.pem'),
  };
  const bots = [];
  const start = async () => bots[bots.push(await serve(env, folder)) - 1];
  const { request: met = 1, timed } = change;
  const stored = async (number = met) =>
    (await database.query(`select status, digest, progress from requests where number = ${number}`))[0];
  const received = () =>
    tenant.calls.filter(({ method, path }) => method !== 'GET' && path.includes('/policies'));
  try {
    const first = await start();
    await until('the mirror', async () => (await fetch(new URL('/readyz', first.to))).ok);
    const chatting = stage.standby ? await start() : first;
    await send(chat, chatting, requester, { text: change.text });
    const { digest } = await until('the request', () => stored(1));

    const ended = ambush(tenant, first, stage, async () => met === 1 || stored());
    const action = { type: 'Action.Execute', verb: change.verb, data: { request: 1, digest } };
    const click = { type: 'invoke', name: 'adaptiveCard/action', deliveryMode: 'normal', value: { action } };
    await send(chat, chatting, change.by, click);
    let status;
    void ended.then((code) => (status = { code }));
    await until('the stage', () => status);
    assert.equal(status.code, stage.signal ? 0 : null);
    if (!stage.standby) {
      const expected = stage.call === 0 ? 'waiting' : stage.call === 2 || stage.signal ? 'accepted' : 'sent';
      assert.equal(JSON.parse((await stored()).progress).outcomes[0].state, expected);
      await start();
    }

    const numbers = timed ? [1, 2] : [1];
    for (const number of numbers) {
      await until(
        `request ${number} to end`,
        async () => !['approved', 'applying', undefined].includes((await stored(number))?.status),
      );
      assert.equal((await stored(number)).status, 'applied');
    }
    assert.ok(change.done(tenant), 'The tenant does not show the change.');
    assert.deepEqual([received().length, tenant.writes().length], [numbers.length, numbers.length]);
    const events = (await database.query('select event from audit order by id')).map(({ event }) => event);
    assert.equal(
      events.filter((event) => event === 'sending').length,
      (stage.writes ?? 1) + numbers.length - 1,
    );
    assert.deepEqual(await database.query('select * from probation_objects'), []);
    assert.deepEqual(await database.query('select * from leases where open = 1'), []);
    assert.deepEqual(events.slice(-2), ['written', 'applied']);
  } catch (error) {
    error.message += `\n${bots.flatMap(({ log }) => log.slice(-4)).join('\n')}`;
    throw error;
  } finally {
    await Promise.all(bots.map((bot) => bot.signal('SIGKILL')));
    await sandbox.close();
    await database.drop();
    rmSync(folder, { recursive: true, force: true });
  }
}

assert.ok(process.env.TEST_DATABASE_URL, 'Run this through scripts/with-postgres.mjs.');
const cases = Object.entries(STAGES)
  .flatMap(([when, stage]) =>
    // A change that has to be sent again would outlast its ten seconds.
    Object.entries(CHANGES)
      .filter(([, { timed, request }]) => !timed || request || !stage.writes)
      .flatMap(([what, change]) =>
        Object.entries({ SQLite: '', PostgreSQL: process.env.TEST_DATABASE_URL }).map(([where, server]) => ({
          name: `${when}, ${what}, ${where}`,
          run: () => play(server, change, stage),
        })),
      ),
  )
  .filter(({ name }) => name.includes(process.argv[2] ?? ''));

// Each bot is killed on exit, which a signal would otherwise skip.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
const queue = cases.values();
let passed = 0;
await Promise.all(
  Array.from({ length: SIDE_BY_SIDE }, async () => {
    for (const { name, run } of queue) {
      const failure = await run().catch((error) => error);
      console.log(failure ? `FAILED ${name}: ${failure.message}` : `ok ${name}`);
      if (!failure) passed++;
    }
  }),
);
console.log(`${passed} of ${cases.length} cases passed, in ${Math.round(process.uptime())} s.`);
process.exitCode = passed > 0 && passed === cases.length ? 0 : 1;
