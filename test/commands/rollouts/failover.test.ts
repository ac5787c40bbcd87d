import { guid } from '../../../src/sandbox/guid';
import { attemptBy } from '../../../src/sandbox/sample/stories';
import { signInRow } from '../../../src/sandbox/tenant/sign-in-row';
import { HOUR, MINUTE } from '../../../src/runtime/clock';
import {
  approver,
  breakGlass1,
  breakGlass2,
  employee,
  policyNamed,
  reader,
  requester,
  SAMPLE,
  startWorld,
  type World,
} from '../../support/world';

const REFUSED = { status: 400, body: { error: { code: 'BadRequest', message: 'No.' } } };
const users = { includeUsers: ['All'], excludeUsers: [breakGlass1.id, breakGlass2.id] };
const START = 'failover start Outage --for 4h';

async function start() {
  const grantControls = { operator: 'OR', builtInControls: ['compliantDevice'] };
  const world = await startWorld({
    policies: [
      policyNamed('MFA', { state: 'enabled', users }),
      policyNamed('Standby', { state: 'disabled', users, grantControls }),
    ],
  });
  await world.run('census');
  const defined = await world.ask('failover define Outage --disable MFA --enable Standby');
  return Object.assign(world, { defined });
}

const writes = ({ tenant }: World) =>
  tenant
    .writes()
    .flatMap(({ change }: any) => (change ? `${change.after.displayName} ${change.after.state}` : []));
const THERE = ['Standby enabled', 'MFA disabled'];
const BACK = ['MFA enabled', 'Standby disabled'];

test('a plan says what it would loosen, and writes nothing', async () => {
  const world = await start();
  expect(world.defined.text).toMatch(
    /has been stored[^]*could then sign in[^]*First on\nStandby\nThen off\nMFA/,
  );
  expect(world.writesReceived()).toEqual([]);
  const deleted = (await world.click(requester, await world.ask('failovers'), 'Delete plan')).reply;
  expect((await world.ask('failovers', reader)).text).toContain('No fail-over plans');
  expect((await world.click(requester, deleted, 'Define it again')).reply.text).toContain('has been stored');
});

test('it needs a second person, goes in turn both ways, reminds, and reports who got in', async () => {
  const world = await start();
  const card = await world.ask(START);
  expect([card.message.mentioned, world.writesReceived()]).toEqual([
    expect.arrayContaining([approver.name]),
    [],
  ]);
  await world.pass(5 * MINUTE);
  world.tenant.settings.readLagMs = 20_000;
  await world.approve(card);
  expect(writes(world)).toEqual(THERE.slice(0, 1));
  await world.pass(3.5 * HOUR);
  expect(writes(world)).toEqual(THERE);

  const attempt = attemptBy(employee, SAMPLE.apps.crm, { managed: true });
  world.tenant.setSignIns([
    signInRow(guid('row'), world.clock.now(), attempt, world.tenant.policies(), world.tenant.directory),
  ]);
  await world.run('failovers', 'calling');
  await world.settle();
  expect(world.cardsSaying('the fail-over "Outage" ends soon')[0].buttons).toContain('Extend');
  await world.pass(HOUR);
  expect(writes(world)).toEqual([...THERE, ...BACK]);
  for (let round = 0; round < 3; round++) {
    await world.run('failovers');
    await world.pass(20 * MINUTE);
  }
  expect(world.cardsSaying('Who signed in').map(({ text }) => text)).toEqual([
    expect.stringMatching(/asked more of 1 sign-in[^]*Emery Employee: 1 sign-in/),
  ]);
});

test('if a standby fails, nothing goes off', async () => {
  const world = await start();
  world.tenant.inject({ method: 'PATCH', path: /policies/, fault: REFUSED });
  const card = await world.change(START);
  await world.pass(5 * HOUR);
  expect([writes(world), card.text]).toEqual([
    [],
    expect.stringContaining('It was not sent, as "Standby" could not be written'),
  ]);
});

test.each<[string, (world: World) => unknown]>([
  [
    'is refused',
    (world) => world.tenant.inject({ method: 'PATCH', path: /policies/, fault: REFUSED, times: 1000 }),
  ],
  ['has been edited', (world) => world.tenant.editPolicy(world.policy('MFA').id, { displayName: 'MFA 2' })],
])('the standby stays on while the way back of the policy %s', async (_, spoil) => {
  const world = await start();
  await world.change(START);
  spoil(world);
  await world.refresh();
  await world.pass(5 * HOUR);
  expect(world.policy('Standby').state).toBe('enabled');
  expect(world.cardsSaying(/could not be carried out/)).not.toHaveLength(0);
});

test('it is extended with approval, and ended early without', async () => {
  const world = await start();
  const card = await world.change(START);
  const form = (await world.click(approver, card, 'Extend')).reply;
  const extension = (await world.click(approver, form, 'Request it', { for: '4h' })).reply;
  for (const author of [approver, requester])
    expect((await world.click(author, extension, 'Approve')).toast).toContain('your own request');
  await world.approve(extension, SAMPLE.people.approver2);
  await world.pass(7 * HOUR);
  expect(writes(world)).toEqual(THERE);
  await world.ask('failover end Outage');
  await world.settle();
  expect(writes(world)).toEqual([...THERE, ...BACK]);
});

test('an extension that is approved too late brings nothing back', async () => {
  const world = await start();
  await world.change(START);
  const extension = await world.ask('failover extend Outage --for 4h');
  await world.pass(5 * HOUR);
  await world.click(approver, extension, 'Approve');
  await world.pass(HOUR);
  expect([writes(world), extension.text]).toEqual([
    [...THERE, ...BACK],
    expect.stringContaining('The fail-over has ended'),
  ]);
});

test.each([
  ['delete Standby', /"Standby", which has been deleted/, /has been deleted/],
  [`update Standby --remove-exclude-user ${breakGlass1.upn}`, /covers Break Glass 1/, /Lockout guard/],
])('check reports the plan after "%s", and it does not start', async (text, finding, refusal) => {
  const world = await start();
  expect(await world.readAll(reader, await world.say(reader, 'check'))).not.toContain('The plan "Outage"');
  await world.change(text);
  expect(await world.readAll(reader, await world.say(reader, 'check'))).toMatch(finding);
  expect((await world.ask(START)).text).toMatch(refusal);
});

test.each([
  ['failover define Bare --disable MFA', /would leave no policy on/],
  ['failover define Both --disable MFA --enable MFA', /both on and off/],
  ['failover define Idle --disable Standby', /None of the policies/],
  ['failover define Lost --disable Nothing', /Nothing/],
  ['failover start Nothing --for 1h', /no fail-over plan called/],
  ['failover start Outage --for 8d', /7 days at most/],
  ['failover end Outage', /not in force/],
])('"%s" is refused', async (text, reply) => {
  const world = await start();
  expect((await world.ask(text)).text).toMatch(reply);
  expect([await world.store.requests.lastNumber(), (await world.ask('failovers')).text]).toEqual([
    0,
    expect.stringMatching(/^1 fail-over plan/),
  ]);
});

describe('nothing goes off without its standby', () => {
  test('that was on when this was asked for', async () => {
    const world = await start();
    await world.change('enable Standby');
    const card = await world.ask(START);
    await world.change('disable Standby');
    await world.approve(card);
    await world.pass(HOUR);
    expect([world.policy('MFA').state, card.text]).toEqual(['enabled', expect.stringContaining('Failed')]);
  });

  test('and one that was on already stays on afterwards', async () => {
    const world = await start();
    await world.change('enable Standby');
    await world.change(START);
    await world.pass(5 * HOUR);
    expect(writes(world)).toEqual([...THERE, 'MFA enabled']);
  });

  test('that is on only until a rollback', async () => {
    const world = await start();
    await world.change('enable Standby --confirm-within 1h');
    expect((await world.ask(START)).text).toContain('is on only until request #1 is rolled back');
  });

  test('that was switched off while the other write was held up', async () => {
    const world = await start();
    const path = new RegExp(world.policy('MFA').id);
    world.tenant.inject({ method: 'PATCH', path, fault: { status: 429, headers: { 'retry-after': '120' } } });
    await world.change(START);
    world.tenant.editPolicy(world.policy('Standby').id, { state: 'disabled' });
    await world.refresh();
    await world.pass(HOUR);
    expect(world.policy('MFA').state).toBe('enabled');
  });
});

describe('while it is in force', () => {
  test.each(['update MFA --name Renamed', 'undo 1', 'enable MFA'])(
    '"%s" cannot keep it by the way',
    async (text) => {
      const world = await start();
      await world.change(START);
      expect((await world.ask(text)).text).toContain(
        'part of the fail-over "Outage", which is in force. This would keep it for good',
      );
    },
  );

  test('a standby that was due to go off needs approving again', async () => {
    const world = await start();
    await world.change('enable Standby');
    const card = await world.change('disable Standby --at "in 1h"');
    await world.change(START);
    await world.pass(2 * HOUR);
    expect([world.policy('Standby').state, card.text]).toEqual([
      'enabled',
      expect.stringContaining('nothing may stand in'),
    ]);
  });

  test('a policy that is deleted leaves its standby on for good', async () => {
    const world = await start();
    await world.change(START);
    await world.change('delete MFA');
    await world.pass(5 * HOUR);
    expect(world.policy('Standby').state).toBe('enabled');
    expect(world.cardsSaying('It stays on, as "MFA" is not on again')).not.toHaveLength(0);
  });
});

test('it cannot be kept for good without its standby', async () => {
  const world = await start();
  const card = await world.change(START);
  await world.change('disable Standby');
  expect((await world.click(approver, card, 'Keep for good')).toast).toContain(
    'its standby "Standby" is not on',
  );
  await world.pass(5 * HOUR);
  expect(world.policy('MFA').state).toBe('enabled');
});

test('a standby that covers nobody is none', async () => {
  const world = await start();
  world.tenant.editPolicy(world.policy('Standby').id, { conditions: { users: { includeUsers: ['None'] } } });
  expect((await world.ask(START)).text).toContain('would leave no policy on that covers anybody');
});
