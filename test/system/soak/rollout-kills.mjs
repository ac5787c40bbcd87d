// The cases of kills.mjs for rollouts and fail-overs. Each is a whole story, with a process killed at each of its writes.
import assert from 'node:assert/strict';
import { ambush, click, STAGES, until } from './ambush.mjs';
import { send } from './process.mjs';
import { load } from './typescript.mjs';

const { SAMPLE } = load('../../../src/sandbox');
const { guid } = load('../../../src/sandbox/guid');
const { attemptBy } = load('../../../src/sandbox/sample/stories');
const { signInRow } = load('../../../src/sandbox/tenant/sign-in-row');
const { APP, ID, POLICIES, RINGS, STAFF } = load('../model/rollouts/tenant');
const failovers = load('../model/failovers/tenant');
const { requester, approver } = SAMPLE.people;

const HOUR = 3_600_000;
const WHEN = [
  'SIGKILL in a write without effect',
  'SIGKILL in a write with effect',
  'SIGKILL before verifying',
  'SIGKILL of one of two processes in a write',
];

const say =
  (text) =>
  ({ chat }, bot) =>
    send(chat, bot, requester, { text });
const press =
  (verb) =>
  ({ chat }, bot) =>
    click(chat, bot, requester, verb, { subject: '1' });

const approved = (ask) => async (bots, bot) => {
  await ask(bots, bot);
  const pending = () => bots.database.query("select number, digest from requests where status = 'pending'");
  const { number, digest } = await until('the request', async () => (await pending())[0]);
  await click(bots.chat, bot, approver, 'approve', { request: number, digest });
};

const ROLLOUTS = `key = '"rollouts"'`;
const rolloutIn = async (database) =>
  JSON.parse((await database.query(`select value from notes where ${ROLLOUTS}`))[0]?.value ?? '[]')[0];

/** A gate takes over an hour of real time, so the ring is made to have begun earlier. */
const shift =
  (person, managed) =>
  async ({ tenant, database }) => {
    const row = (index, at) =>
      signInRow(
        guid(`row ${at} ${index}`),
        at,
        attemptBy(person, APP, { managed }),
        tenant.policies(),
        tenant.directory,
      );
    tenant.setSignIns([0, 1, 2].map((index) => row(index, Date.now() - HOUR / 2)));
    const { since } = await rolloutIn(database);
    await database.query(
      `update notes set value = replace(value, '"since":${since}', '"since":${since - 2 * HOUR}') where ${ROLLOUTS}`,
    );
  };

const START = approved(say(`rollout ${ID} --ring ${RINGS[0]} --ring ${RINGS[1]} --wait 1h --min-sign-ins 3`));
const SKIP = approved(press('skip-gate'));

/** The ring policy by its rings and temporary entries, and any other by its state. */
function describe({ before, after }) {
  if (!after) return `deleted ${before.displayName}`;
  if (!after.displayName.endsWith('(rings so far)')) return `${after.displayName} ${after.state}`;
  const { includeGroups, excludeUsers } = after.conditions.users;
  return `rings: ${includeGroups.length}${excludeUsers.includes(STAFF[0].id) ? ', less one' : ''}`;
}

const REPORTING = 'Devices enabledForReportingButNotEnforced';
const GONE = 'deleted Devices (rings so far)';

/** Each part is what somebody does, and then the writes that follow. One in brackets is left in peace. */
const STORIES = {
  'a rollout through harm to its end': {
    policies: [POLICIES.all],
    ending: 'finished',
    parts: [
      [START, 'rings: 1'],
      [shift(STAFF[0], true), 'rings: 2'],
      [shift(STAFF[1], false), 'rings: 1'],
      [approved(press('resume-rollout')), ['rings: 2']],
      [SKIP, 'Devices enabled'],
      [shift(STAFF[2], true), GONE],
    ],
  },
  'a rollout with an exclusion, rolled back': {
    policies: [POLICIES.all],
    ending: 'rolled back',
    parts: [
      [START, ['rings: 1']],
      [approved(say(`exclude ${STAFF[0].id} --from ${ID} --for 1h`)), [REPORTING], 'rings: 1, less one'],
      [SKIP, ['rings: 2, less one']],
      [SKIP, ['Devices enabled']],
      [press('roll-back-rollout'), REPORTING, GONE],
    ],
  },
  'a fail-over and its way back': {
    policies: [failovers.POLICIES[0], failovers.POLICIES[2]],
    parts: [
      [say('failover define Outage --disable "Usual A" --enable "Standby A"')],
      [approved(say('failover start Outage --for 1h')), 'Standby A enabled', 'Usual A disabled'],
      [say('failover end Outage'), 'Usual A enabled', 'Standby A disabled'],
    ],
  },
};

async function play(bots, { parts, ending }, stage) {
  const { tenant, database, first, start } = bots;
  const expected = parts.flatMap(([, ...writes]) => writes);
  const met = expected.flatMap((write, index) => (Array.isArray(write) ? [] : index));
  // The oldest leads, and the newest is talked to.
  const running = [first, ...(stage.standby ? [await start()] : [])];
  let killed = 0;
  const arm = () => {
    const leader = { signal: (name) => running.shift().signal(name) };
    void ambush(tenant, leader, stage, () => tenant.writes().length >= met[killed]).then(restart);
  };
  let restarts = 0;
  async function restart(code) {
    assert.equal(code, null);
    if (++killed < met.length) arm();
    // Of two that stand by, either could come to lead.
    if (stage.standby) await until('the other to lead', () => tenant.calls.length > calls());
    running.push(await start());
    restarts++;
  }
  const calls = () => tenant.calls.lastIndexOf(tenant.writes().at(-1)) + 1;
  arm();

  const open = () => database.query("select number from requests where status <> 'applied'");
  let written = 0;
  for (const [act, ...writes] of parts) {
    await act(bots, running.at(-1));
    written += writes.length;
    await until(`write ${written} to be done with`, async () => {
      if (tenant.writes().length < written || restarts < met.filter((index) => index < written).length)
        return false;
      const { next, stage: request, run } = (await rolloutIn(database)) ?? {};
      return !(next ?? request ?? run) && (await open()).length === 0;
    });
  }
  if (ending) await until('the end', async () => (await rolloutIn(database)).ending?.at);

  assert.deepEqual(
    tenant.writes().map(({ change }) => describe(change)),
    expected.flat(),
  );
  assert.equal((await rolloutIn(database))?.ending.how, ending);
  const sendings = await database.query("select id from audit where event = 'sending'");
  assert.equal(sendings.length, expected.length + ((stage.writes ?? 1) - 1) * met.length);
  assert.deepEqual(await database.query('select * from probation_objects'), []);
}

export const ROLLOUT_CASES = WHEN.flatMap((when) =>
  Object.entries(STORIES).map(([what, story]) => ({
    name: `${when}, ${what}`,
    policies: story.policies,
    play: (bots) => play(bots, story, STAGES[when]),
  })),
);
