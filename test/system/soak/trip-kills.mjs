// The cases of kills.mjs for each write of a trip, and for each change to a named location.
import assert from 'node:assert/strict';
import { ambush, click, STAGES, until } from './ambush.mjs';
import { send } from './process.mjs';
import { load } from './typescript.mjs';

const { SAMPLE } = load('../../../src/sandbox');
const { bars, covers, HOME, PEOPLE, PLACES, POLICIES, TRAVELLERS } = load('../model/trips/access');
const { requester, approver } = SAMPLE.people;
const [traveller] = TRAVELLERS;

const WHEN = [
  'SIGKILL in a write without effect',
  'SIGKILL in a write with effect',
  'SIGKILL before verifying',
];

/** `writes` names each write that is to take effect, and a case meets each that has a name. `open` is what the traveller sees. */
const CHANGES = [
  {
    text: `travel ${traveller.id} --to ES --for 1h`,
    ends: true,
    writes: [
      'its location',
      'its fence',
      'its exclusion',
      'the end of its exclusion',
      'the end of its fence',
      'the end of its location',
    ].map((write) => `a trip at ${write}`),
    open: ['GB', 'GB ES', 'GB'],
  },
  { text: 'location create Far --country JP', writes: ['create of a location'], open: ['GB'], more: 1 },
  {
    text: `location update ${HOME} --add-country JP`,
    writes: ['update of a location'],
    open: ['GB', 'GB JP'],
  },
  { text: 'location delete Unused', writes: ['delete of a location'], open: ['GB'], more: -1 },
  {
    text: `location update ${HOME} --add-country JP --confirm-within 20s`,
    writes: [undefined, 'rollback of a location'],
    open: ['GB', 'GB JP', 'GB'],
  },
];

/** The countries that were open to a person at first and after each write, without repeats. */
function openTo(person, first, writes) {
  const objects = new Map(first.map((each) => [each.id, each]));
  const isOpen = (place) =>
    ![...objects.values()].some((each) => covers(each, person) && bars(each, place, objects));
  const open = () => [...new Set(PLACES.filter(isOpen).map(({ country }) => country))].join(' ');
  const states = [open()];
  for (const { before, after } of writes.map(({ change }) => change)) {
    if (after) objects.set(after.id, after);
    else objects.delete(before.id);
    states.push(open());
  }
  return states.filter((state, index) => state !== states[index - 1]);
}

async function play(
  { tenant, chat, database, stored, first, start },
  { text, ends, writes, open, more = 0 },
  met,
  stage,
) {
  tenant.addLocation({ displayName: 'Unused', countriesAndRegions: ['AQ'] });
  const objects = () => [...tenant.policies(), ...tenant.locations()];
  const initial = objects();
  await send(chat, first, requester, { text });
  const { digest } = await until('the request', () => stored(1));

  let bot = first;
  const restarted = ambush(tenant, first, stage, () => tenant.writes().length >= met).then(async (code) => {
    assert.equal(code, null);
    bot = await start();
  });
  await click(chat, first, approver, 'approve', { request: 1, digest });
  await until(
    'the request to end',
    async () => !['pending', 'approved', 'applying'].includes((await stored(1)).status),
  );
  assert.equal((await stored(1)).status, 'applied');
  if (ends) {
    assert.deepEqual(openTo(traveller.id, initial, tenant.writes()), open.slice(0, 2));
    // The process that has applied it may not be listening yet.
    if (met < 3) await restarted;
    await click(chat, bot, requester, 'end-exclusion', { request: 1 });
  }
  const unfinished = () => database.query("select number from requests where status <> 'applied'");
  await until(
    'every write',
    async () => tenant.writes().length >= writes.length && (await unfinished()).length === 0,
  );
  await restarted;
  assert.notEqual(bot, first);

  assert.equal(tenant.writes().length, writes.length);
  assert.deepEqual(openTo(traveller.id, initial, tenant.writes()), open);
  if (ends)
    for (const other of PEOPLE.slice(1))
      assert.deepEqual(openTo(other, initial, tenant.writes()), openTo(other, initial, []));
  assert.equal(objects().length, initial.length + more);
  const sendings = await database.query("select id from audit where event = 'sending'");
  assert.equal(sendings.length, writes.length + (stage.writes ?? 1) - 1);
  assert.deepEqual(await database.query('select * from probation_objects'), []);
  assert.deepEqual(await database.query('select * from leases where open = 1'), []);
}

export const TRIP_CASES = WHEN.flatMap((when) =>
  CHANGES.flatMap((change) =>
    change.writes.flatMap((what, met) =>
      what
        ? {
            name: `${when}, ${what}`,
            policies: [POLICIES.allow],
            play: (bots) => play(bots, change, met, STAGES[when]),
          }
        : [],
    ),
  ),
);
