// A request is assessed when it is made, at each approval and at the start.
import { DAY, HOUR, MINUTE } from '../../../src/runtime/clock';
import {
  approver,
  approver2,
  breakGlass1,
  requester,
  SAMPLE,
  startWorld,
  type World,
} from '../../support/world';

const { policies, roles } = SAMPLE;
const disableAccount = (world: World, { id, name, upn } = breakGlass1) =>
  world.tenant.addUser({ id, displayName: name, userPrincipalName: upn, accountEnabled: false });

test.each<[string, (world: World) => Promise<unknown>]>([
  ['expired', (world) => world.pass(2 * DAY)],
  [
    'stale',
    async (world) => {
      world.tenant.editPolicy(policies.mfaAdmins, { displayName: 'CA101: Renamed' });
      await world.approve(world.cardsSaying('Request #1')[0]);
    },
  ],
])('whoever plans a %s request again is its author too, and neither can approve it', async (_, spoil) => {
  const world = await startWorld();
  const first = await world.ask('disable CA101');
  await spoil(world);
  const { reply } = await world.click(approver, first, 'Plan again');
  expect(reply.text).toContain('not from Riley Requester or Avery Approver');
  for (const author of [requester, approver])
    expect((await world.click(author, reply, 'Approve')).toast).toContain('cannot approve your own request');
  expect(world.writesReceived()).toEqual([]);
  expect((await world.approve(reply, approver2)).text).toContain('Applied');
});

describe('a scheduled change waits for approval again', () => {
  test('if its approver has lost the role', async () => {
    const world = await startWorld();
    const card = await world.change('disable CA101 --at 60d');
    world.tenant.removeRole(approver.id, roles.securityAdministrator);
    await world.pass(60 * DAY + 3 * HOUR);
    expect(card.text).toMatch(
      /Waiting for approval[^]*Avery Approver no longer holds[^]*As soon as it is approved/,
    );
    expect(world.cardsSaying('Request #1 needs approving again')).toHaveLength(1);
    expect(world.writesReceived()).toEqual([]);
    expect((await world.approve(card, approver2)).text).toContain('Applied');
  });

  test('if the rules have become stricter', async () => {
    const world = await startWorld({ env: { ALLOW_SELF_APPROVAL: 'true' } });
    const card = await world.approve(await world.ask('disable CA101 --at 1h'), requester);
    await world.restart({ ALLOW_SELF_APPROVAL: 'false', APPROVALS_REQUIRED: '2' });
    await world.pass(2 * HOUR);
    expect(card.text).toMatch(/Waiting for approval[^]*0 of 2 so far\), not from the requester/);
    await world.approve(card);
    expect(world.writesReceived()).toEqual([]);
    expect((await world.approve(card, approver2)).text).toContain('Applied');
  });

  test('if the guard has a warning that its approver did not see', async () => {
    const world = await startWorld();
    const card = await world.change('enable CA106 --at 1h');
    disableAccount(world);
    await world.pass(2 * HOUR);
    expect(card.text).toMatch(/Waiting for approval[^]*A break-glass account is disabled/);
    expect(world.writesReceived()).toEqual([]);
  });
});

test.each([
  ['stricter apply', {}, { APPROVALS_REQUIRED: '2' }],
  ['looser do not', { APPROVALS_REQUIRED: '2' }, { APPROVALS_REQUIRED: '1', ALLOW_SELF_APPROVAL: 'true' }],
])('at a click, rules that have become %s', async (_, env, later) => {
  const world = await startWorld({ env });
  const card = await world.ask('disable CA101');
  await world.restart(later);
  expect((await world.click(requester, card, 'Approve')).toast).toContain('cannot approve your own');
  expect((await world.approve(card)).text).toContain('1 of 2 so far');
});

test('a click on a card that lacks a warning is not counted, and shows the warning', async () => {
  const world = await startWorld();
  const card = await world.ask('enable CA106');
  disableAccount(world);
  await world.click(approver, card, 'Approve');
  expect(card.text).toMatch(/your click was not counted[^]*A break-glass account is disabled/);
  expect((await world.approve(card)).text).toContain('Applied');
});

test('a request whose requester has lost the role does not start', async () => {
  const world = await startWorld();
  const card = await world.change('disable CA101 --at 1h');
  disableAccount(world, requester);
  await world.pass(2 * HOUR);
  expect(card.text).toMatch(/Stale[^]*Riley Requester does not hold the requester role/);
});

describe('when a twin that made a change harmless is switched off', () => {
  const prepare = (tenant) =>
    tenant.addPolicy({ ...tenant.policy('CA106'), id: null, displayName: 'Twin', state: 'enabled' });

  test("the waiting card's impact is worked out again", async () => {
    const world = await startWorld({ signIns: true, prepare });
    const card = await world.ask('enable CA106');
    await world.settle();
    expect(card.text).toContain('would have blocked no sign-ins');
    await world.change('disable Twin');
    expect(card.text).toMatch(/would have blocked \d+ sign-ins/);
  });

  test('an approval that was given on the old figure no longer counts', async () => {
    const world = await startWorld({ signIns: true, prepare });
    const card = await world.ask('enable CA106 --at 1h');
    await world.settle();
    await world.approve(card);
    await world.pass(58 * MINUTE);
    world.tenant.editPolicy(world.policy('Twin').id, { state: 'disabled' });
    world.clock.advance(3 * MINUTE);
    await world.run('mirror');
    await world.app.jobs.find(({ name }) => name === 'worker').run();
    await world.run('outbox');
    expect(card.text).toContain('Impact: not known yet');
    await world.pass(MINUTE);
    expect(card.text).toMatch(/Waiting for approval[^]*its impact has grown/);
    expect(world.writesReceived()).toEqual([]);
  });
});

test('the audit trail holds every field of a change', async () => {
  const world = await startWorld();
  const edits = [
    '--name Renamed --include-group Finance --exclude-group Sales --exclude-user "Emery Employee"',
    '--exclude-role "Global Reader" --exclude-app "Sample Payroll" --include-platform windows',
    '--exclude-platform linux --include-location All --exclude-location AllTrusted --grant mfa,compliantDevice',
    '--patch {"conditions":{"signInRiskLevels":["high"],"userRiskLevels":["low"],"clientAppTypes":["browser"]}}',
  ];
  await world.change(`update CA101 ${edits.join(' ')}`);
  const { summary } = (await world.audit()).find(({ event }) => event === 'requested');
  expect(summary.match(/: [+−]|→/g)).toHaveLength(14);
});
