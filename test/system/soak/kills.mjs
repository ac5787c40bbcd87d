// Ends real processes at each stage of applying a change or a timer, and checks that the next one finishes it exactly once.
// An argument chooses the cases whose name it matches, such as "trip|location".
import assert from 'node:assert/strict';
import { ambush, click, STAGES, until, withBots } from './ambush.mjs';
import { send } from './process.mjs';
import { ROLLOUT_CASES } from './rollout-kills.mjs';
import { TRIP_CASES } from './trip-kills.mjs';
import { load } from './typescript.mjs';

const { SAMPLE } = load('../../../src/sandbox');
const { POLICIES } = load('../model/facts');
const { requester, approver, employee } = SAMPLE.people;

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

const SIDE_BY_SIDE = 8;

async function play({ tenant, chat, database, stored, first, start }, change, stage) {
  const { request: met = 1, timed } = change;
  const received = () =>
    tenant.calls.filter(({ method, path }) => method !== 'GET' && path.includes('/policies'));
  const chatting = stage.standby ? await start() : first;
  await send(chat, chatting, requester, { text: change.text });
  const { digest } = await until('the request', () => stored(1));

  const ended = ambush(tenant, first, stage, async () => met === 1 || stored(met));
  await click(chat, chatting, change.by, change.verb, { request: 1, digest });
  let status;
  void ended.then((code) => (status = { code }));
  await until('the stage', () => status);
  assert.equal(status.code, stage.signal ? 0 : null);
  if (!stage.standby) {
    const expected = stage.call === 0 ? 'waiting' : stage.call === 2 || stage.signal ? 'accepted' : 'sent';
    assert.equal(JSON.parse((await stored(met)).progress).outcomes[0].state, expected);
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
}

assert.ok(process.env.TEST_DATABASE_URL, 'Run this through scripts/with-postgres.mjs.');
const POLICY_CASES = Object.entries(STAGES).flatMap(([when, stage]) =>
  // A change that has to be sent again would outlast its ten seconds.
  Object.entries(CHANGES)
    .filter(([, { timed, request }]) => !timed || request || !stage.writes)
    .map(([what, change]) => ({
      name: `${when}, ${what}`,
      policies: [POLICIES[0]],
      play: (bots) => play(bots, change, stage),
    })),
);
const cases = [...POLICY_CASES, ...TRIP_CASES, ...ROLLOUT_CASES]
  .flatMap(({ name, policies, play }) =>
    Object.entries({ SQLite: '', PostgreSQL: process.env.TEST_DATABASE_URL }).map(([where, server]) => ({
      name: `${name}, ${where}`,
      run: () => withBots(server, policies, play),
    })),
  )
  .filter(({ name }) => new RegExp(process.argv[2] ?? '').test(name));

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
