// Each step has its own due time, backoff and read, and doubt about a write never costs its timer.
import { HOUR, MINUTE, SECOND } from '../../../src/runtime/clock';
import {
  approver,
  employee,
  helpdesk,
  policyNamed,
  SAMPLE,
  startWorld,
  type World,
} from '../../support/world';

const { policies } = SAMPLE;
const REPORT_ONLY = 'enabledForReportingButNotEnforced';
const alerts = (world: World) => world.cardsSaying(/^.* could not be carried out yet/);
const ring = [1, 2, 3].map((number) => policyNamed(`Ring ${number}`));
const states = (world: World) => world.tenant.policies().map(({ state }) => state);
const refusal = (number: number) => ({
  status: 400,
  body: { error: { code: 'BadRequest', message: `${number}: No` } },
});

test('while beta is down, the other policies roll back on time and an alert names the preview one', async () => {
  const world = await startWorld({
    prepare: (tenant) => tenant.editPolicy(policies.preview, { state: 'disabled' }),
  });
  await world.change('enable --match CA10 --confirm-within 15m');
  world.tenant.settings.betaDown = true;
  await world.pass(17 * MINUTE);
  const of = (...names: string[]) => names.map((name) => world.policy(name).state);
  expect(of('CA106', 'CA107', 'CA108', 'CA109')).toEqual([REPORT_ONLY, REPORT_ONLY, 'disabled', 'enabled']);

  await world.change('disable CA101 --confirm-within 5m');
  await world.pass(MINUTE);
  expect(of('CA101')).toEqual(['disabled']);
  await world.pass(10 * MINUTE);
  expect(of('CA101')).toEqual(['enabled']);
  expect(alerts(world).map(({ text }) => text)).toEqual([expect.stringMatching(/Overdue: "CA109[^"]*"\./)]);
  world.tenant.settings.betaDown = false;
  await world.pass(2 * MINUTE);
  expect(of('CA109')).toEqual(['disabled']);
});

test.each([1039, 1040])(
  'a step that Graph refuses with %i holds no other, and raises one alert',
  async (number) => {
    const world = await startWorld({ policies: ring });
    const card = await world.change('enable --all --confirm-within 15m');
    world.tenant.inject({
      method: 'PATCH',
      path: new RegExp(world.policy('Ring 1').id),
      times: 1000,
      fault: refusal(number),
    });
    await world.pass(16 * MINUTE);
    expect(states(world)).toEqual(['enabled', REPORT_ONLY, REPORT_ONLY]);
    await world.pass(3 * HOUR);
    expect(alerts(world)).toHaveLength(1);
    expect(world.writesReceived().length).toBeLessThan(60);
    expect(card.text).toContain('The rollback is overdue');

    await world.click(approver, card, 'Keep');
    await world.pass(10 * MINUTE);
    expect(card.text).toContain('Rolled back only in part');
    expect(await world.store.requests.withStatus()).toEqual([]);
  },
);

test('a policy that has to come back through beta holds no other', async () => {
  const world = await startWorld({ policies: ring });
  await world.change('enable --all --confirm-within 15m');
  await world.change('delete Ring 2 --confirm-within 15m');
  world.tenant.settings.betaDown = true;
  await world.pass(17 * MINUTE);
  expect(world.tenant.policies().map(({ displayName, state }) => [displayName, state])).toEqual(
    expect.arrayContaining([
      ['Ring 1', REPORT_ONLY],
      ['Ring 3', REPORT_ONLY],
    ]),
  );
  expect(world.policy('Ring 2')).toBeUndefined();
});

test('a change cannot be kept while it is not known whether it was written', async () => {
  const world = await startWorld();
  await world.change('disable CA101 --confirm-within 1h');
  world.tenant.inject({ method: 'PATCH', fault: 'error-before' });
  const card = await world.change('enable CA101 --confirm-within 1h');
  const data = { request: 3, digest: (await world.store.requests.get(3)).digest };
  expect(card.buttons).not.toContain('Keep');
  await world.click(approver, card, { type: 'Action.Execute', verb: 'keep', data });
  await world.pass(MINUTE);
  expect(card.text).toContain('Applied, waiting to be kept');
});

test('an overdue rollback goes on, as the same run, when Graph refuses a request that would have joined it', async () => {
  const world = await startWorld();
  await world.change('enable CA106 --confirm-within 5m');
  world.tenant.inject({ method: 'PATCH', times: 1000, fault: refusal(1039) });
  await world.pass(HOUR);
  await world.change('update CA106 --exclude-group Sales --confirm-within 1d');
  await world.pass(HOUR);
  expect(await world.store.requests.withStatus()).toMatchObject([{ number: 2 }]);
  expect(alerts(world)).toHaveLength(1);
});

test('a rollback that Graph accepts without effect raises an alert', async () => {
  const world = await startWorld();
  const card = await world.change('enable CA106 --confirm-within 15m');
  world.tenant.inject({ method: 'PATCH', times: 1000, fault: { status: 204 } });
  await world.pass(18 * MINUTE);
  expect(alerts(world)).toHaveLength(1);
  await world.pass(3 * HOUR);
  expect(alerts(world)).toHaveLength(1);
  expect(card.text).not.toContain('Rolled back');
});

test('a slow step does not put off the rollback of the others, and is not sent after it', async () => {
  const world = await startWorld({ policies: ring });
  world.tenant.inject({
    method: 'PATCH',
    path: new RegExp(world.policy('Ring 1').id),
    times: 10_000,
    fault: 'throttle',
  });
  const card = await world.change('enable --all --confirm-within 5m');
  await world.pass(MINUTE);
  expect(states(world)).toEqual([REPORT_ONLY, 'enabled', 'enabled']);
  await world.pass(5 * MINUTE);
  world.tenant.clearFaults();
  await world.pass(HOUR);
  expect(states(world)).toEqual([REPORT_ONLY, REPORT_ONLY, REPORT_ONLY]);
  expect(card.text).toMatch(/Rolled back[^]*It had not been sent/);
});

test.each([60 * SECOND, 5 * MINUTE])(
  'a write whose reply is lost keeps its timer through %i ms of lag, a throttled resend and an exclusion that ends',
  async (lag) => {
    const world = await startWorld();
    await world.change(`exclude ${employee.upn} --from CA106 --for 10m`, helpdesk);
    await world.pass(9.5 * MINUTE);
    const card = await world.ask('enable CA106 --confirm-within 30m');
    world.tenant.settings.readLagMs = lag;
    world.tenant.inject({ method: 'PATCH', fault: 'lost-reply' });
    world.tenant.inject({ method: 'PATCH', times: 4, fault: 'throttle' });
    await world.approve(card);
    await world.pass(20 * MINUTE);
    expect(card.text).toContain('Applied, waiting to be kept');
    await world.pass(HOUR);
    expect(world.policy('CA106').state).toBe(REPORT_ONLY);
    expect(world.policy('CA106').conditions.users.excludeUsers).not.toContain(employee.id);
  },
);

test('a rollback that is due before its change shows waits for it', async () => {
  const world = await startWorld();
  const card = await world.ask('enable CA106 --confirm-within 1m');
  world.tenant.settings.readLagMs = 4 * MINUTE;
  world.tenant.inject({ method: 'PATCH', fault: 'lost-reply' });
  world.tenant.inject({ method: 'PATCH', fault: { status: 403 } });
  await world.approve(card);
  await world.pass(20 * MINUTE);
  expect(world.policy('CA106').state).toBe(REPORT_ONLY);
  expect(card.text).toContain('Rolled back');
});

test('a new policy whose reply is lost is made once, and is deleted if nobody keeps it', async () => {
  const world = await startWorld();
  const card = await world.ask('create mfa-guests --name New --confirm-within 1m');
  world.tenant.settings.readLagMs = 100 * SECOND;
  world.tenant.inject({ method: 'POST', path: /policies/, fault: 'lost-reply' });
  await world.approve(card);
  await world.pass(20 * MINUTE);
  expect(world.tenant.writes().map(({ method }) => method)).toEqual(['POST', 'DELETE']);
});

test.each<[string, string, (world: World) => Promise<unknown>]>([
  ['a request', '1h', (world) => world.change('report-only CA106')],
  ['a rollback', '1m', async () => undefined],
])(
  '%s that switches a policy off waits only two minutes for a write in doubt',
  async (_, within, switchOff) => {
    const world = await startWorld();
    await world.change(`enable CA106 --confirm-within ${within}`);
    world.tenant.inject({ method: 'PATCH', fault: 'error-before' });
    world.tenant.inject({ method: 'PATCH', fault: refusal(1032) });
    await world.change('update CA106 --exclude-group Sales');
    await switchOff(world);
    await world.pass(100 * SECOND);
    expect(world.policy('CA106').state).toBe('enabled');
    await world.pass(MINUTE);
    expect(world.policy('CA106').state).toBe(REPORT_ONLY);
    await world.pass(2 * HOUR);
    expect(world.tenant.writes()).toHaveLength(2);
  },
);

test('a rollback whose restore gets no answer does not create the policy as well', async () => {
  const world = await startWorld();
  world.tenant.settings.readLagMs = MINUTE;
  await world.change('delete CA101 --confirm-within 5m');
  world.tenant.inject({ method: 'POST', path: /restore/, fault: 'lost-reply' });
  await world.pass(HOUR);
  expect(world.tenant.writes().map(({ method }) => method)).toEqual(['DELETE', 'POST']);
  expect(world.policy('CA101').id).toBe(policies.mfaAdmins);
});

test('a write that Graph turns down leaves no timer', async () => {
  const world = await startWorld();
  world.tenant.inject({ method: 'PATCH', times: 2, fault: refusal(1032) });
  await world.change('enable CA106 --confirm-within 5m');
  await world.change(`exclude ${employee.upn} --from CA105 --for 1h`, helpdesk);
  expect([await world.store.probations.open(), await world.store.leases.open()]).toEqual([[], []]);
  expect(world.cardsSaying('rolls back unless')).toEqual([]);
});

test('a slow directory delays a change and does not stop it', async () => {
  const world = await startWorld();
  const card = await world.ask('enable CA106');
  world.tenant.inject({ path: /break\.glass/, times: 10_000, fault: () => world.clock.advance(6 * SECOND) });
  await world.approve(card);
  expect(card.text).toContain('Request #1 · Applied');
  expect(world.tenant.calls.filter(({ path }) => path.endsWith(policies.blockCountries))).toHaveLength(4);
});
