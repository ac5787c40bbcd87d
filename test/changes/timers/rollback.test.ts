import { DAY, MINUTE } from '../../../src/runtime/clock';
import { approver, reader, requester, SAMPLE, startWorld } from '../../support/world';

const { groups, policies } = SAMPLE;

describe('an automatic rollback', () => {
  test('is offered for a block that starts or widens, and taking the offer starts the approvals again', async () => {
    const world = await startWorld({ env: { APPROVALS_REQUIRED: '2' } });
    expect((await world.ask('enable CA107')).buttons).not.toContain('Add rollback after 15 minutes');
    expect((await world.ask('update CA102 --remove-exclude-group "Service Accounts"')).buttons).toContain(
      'Add rollback after 15 minutes',
    );
    expect((await world.ask('update CA102 --exclude-group Sales')).buttons).not.toContain(
      'Add rollback after 15 minutes',
    );
    const card = await world.approve(await world.ask('enable CA106'));
    await world.click(requester, card, 'Add rollback after 15 minutes');
    expect(card.text).toMatch(/After 15 minutes, unless[^]*0 of 2 so far/);
    expect((await world.ask('enable CA106 --confirm-within 15m')).text).toContain('Request #4 ');
    expect((await world.ask('enable CA106')).text).toContain('Request #5 ');
  });

  test('needs neither Teams nor a person, and after an outside edit still switches off what it switched on', async () => {
    const world = await startWorld();
    const card = await world.change('enable CA106 --confirm-within 15m');
    expect(card.text).toContain('Try a fresh sign-in');
    world.chat.removeBot('channel');
    world.tenant.editPolicy(policies.blockCountries, {
      conditions: { users: { excludeGroups: [groups.sales] } },
    });
    await world.restart();
    await world.pass(16 * MINUTE);
    expect((await world.say(approver, 'requests 1')).text).toMatch(
      /Rolled back only in part[^]*only switched off again/,
    );
    expect(world.policy('CA106')).toMatchObject({
      state: 'enabledForReportingButNotEnforced',
      conditions: { users: { excludeGroups: [groups.sales] } },
    });
  });

  test('is called off by an approver in time, and by nobody else or later', async () => {
    const world = await startWorld();
    const [kept, late] = [
      await world.change('enable CA106 --confirm-within 15m'),
      await world.change('enable CA107 --confirm-within 15m'),
    ];
    expect((await world.click(reader, kept, 'Keep')).toast).toContain('needs the approver role');
    await world.click(approver, kept, 'Keep');
    world.clock.advance(16 * MINUTE);
    await world.click(approver, late, 'Keep');
    expect(late.text).toContain('too late');
    await world.settle();
    expect([world.policy('CA106').state, world.policy('CA107').state]).toEqual([
      'enabled',
      'enabledForReportingButNotEnforced',
    ]);
    expect(kept.text).toContain('Kept by Avery Approver');
    expect(late.text).toContain('Rolled back');
  });

  test('alerts instead of overwriting a later edit that conflicts', async () => {
    const world = await startWorld();
    await world.change('enable CA106 --confirm-within 15m');
    world.tenant.editPolicy(policies.blockCountries, { state: 'disabled' });
    await world.pass(16 * MINUTE);
    expect(world.policy('CA106').state).toBe('disabled');
    expect(
      world.cardsSaying(/^The rollback of request #1 could not be carried out[^]*later edit conflicts/),
    ).toHaveLength(1);
  });

  test.each([
    ['a state', ['enable CA107 --confirm-within 1d', 'undo 1', 'enable CA107']],
    ['a deletion', ['delete CA107 --confirm-within 1d', 'undo 1', 'delete CA107']],
  ])('leaves %s that was undone and approved again since', async (_, commands) => {
    const world = await startWorld();
    for (const command of commands) {
      await world.approve(await world.ask(command), approver);
      await world.pass(MINUTE);
    }
    await world.pass(2 * DAY);
    expect(world.writesReceived()).toHaveLength(3);
  });

  test('follows a write that landed unseen and whose resend was refused', async () => {
    const world = await startWorld();
    const card = await world.ask('enable CA106 --confirm-within 15m');
    world.tenant.settings.readLagMs = 60_000;
    world.tenant.inject({ method: 'PATCH', fault: 'lost-reply' });
    world.tenant.inject({ method: 'PATCH', fault: { status: 403 } });
    await world.approve(card);
    await world.pass(5 * MINUTE);
    expect(card.text).toMatch(/Applied, waiting to be kept/);
    expect(world.policy('CA106').state).toBe('enabled');
    await world.pass(20 * MINUTE);
    expect(world.policy('CA106').state).toBe('enabledForReportingButNotEnforced');
  });

  test('that had nothing to write is not called rolled back', async () => {
    const world = await startWorld();
    const card = await world.change('enable CA106 --confirm-within 5m');
    world.tenant.deletePolicy(policies.blockCountries);
    await world.pass(10 * MINUTE);
    expect(card.text).toMatch(/Request #1 · Applied\n[^]*The rollback had nothing to write/);
  });

  test('brings back a deleted policy', async () => {
    const world = await startWorld();
    await world.change('delete CA101 --confirm-within 5m');
    await world.pass(7 * MINUTE);
    expect(world.policy('CA101').id).toBe(policies.mfaAdmins);
  });
});

test('a requester cannot keep their own change if it loosens protection', async () => {
  const world = await startWorld();
  const [looser, tighter] = [
    await world.change('disable CA101 --confirm-within 15m'),
    await world.change('enable CA106 --confirm-within 15m'),
  ];
  expect((await world.click(requester, looser, 'Keep')).toast).toContain('cannot keep your own change');
  await world.click(requester, tighter, 'Keep');
  expect(tighter.text).toContain('Kept by Riley Requester');
});
