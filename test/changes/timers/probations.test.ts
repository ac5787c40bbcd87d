// Several changes and a rollback on one policy: it ends as it is or at its baseline, and as nothing else.
import { DAY, HOUR, MINUTE } from '../../../src/runtime/clock';
import { actionsOf } from '../../support/cards';
import {
  approver,
  approver2,
  breakGlass1,
  breakGlass2,
  employee,
  helpdesk,
  requester,
  SAMPLE,
  startWorld,
  type World,
} from '../../support/world';

const { groups, policies } = SAMPLE;
const REPORT_ONLY = 'enabledForReportingButNotEnforced';
const settings = (world: World, name: string) => ({ ...world.policy(name), modifiedDateTime: null });
const unprotected = (tenant) =>
  tenant.editPolicy(policies.blockCountries, { conditions: { users: { excludeUsers: [employee.id] } } });
const refusal = (number: number) => ({
  status: 400,
  body: { error: { code: 'BadRequest', message: `${number}: No` } },
});

describe('a later request without a rollback', () => {
  test.each([
    ['CA102', 'update CA102 --patch {"conditions":{"clientAppTypes":["all"]}}'],
    ['CA106', 'enable CA106'],
  ])('keeps the probation of %s, and its card shows the whole difference', async (name, later) => {
    const world = await startWorld();
    const first = await world.change(
      `update ${name} --remove-include-user All --include-group "Pilot Ring 1" --confirm-within 1h`,
    );
    const card = await world.ask(later);
    expect(card.text).toMatch(
      /Together with request #1[^]*− Remove All users[^]*\+ Add Pilot Ring 1[^]*Applying this keeps that too/,
    );
    await world.approve(card);
    const approved = settings(world, name);
    await world.pass(DAY);
    expect(settings(world, name)).toEqual(approved);
    expect(first.text).toContain('Kept by request #3');
    expect(first.buttons).not.toContain('Keep');
  });

  test('cannot be approved by the author of a loosening change that it would keep', async () => {
    const world = await startWorld();
    await world.change('update CA102 --exclude-group Sales --confirm-within 1h');
    const card = await world.ask('update CA102 --name Renamed', approver);
    expect(card.text).toMatch(/Loosens protection[^]*not from Avery Approver or Riley Requester/);
    expect((await world.click(requester, card, 'Approve')).toast).toContain(
      'would keep or prolong a change of yours',
    );
    expect((await world.approve(card, approver2)).text).toContain('Applied');
  });

  test('names an approver whom the change that it keeps exempts', async () => {
    const world = await startWorld();
    await world.change(`update CA102 --exclude-user ${approver2.upn} --confirm-within 1h`);
    const card = await world.ask('update CA102 --name Renamed');
    expect(card.text).toContain(`it exempts ${approver2.name}`);
    expect((await world.approve(card, approver2)).text).toContain('(benefits: this change exempts them)');
  });

  test('keeps the other policies of the probation too', async () => {
    const world = await startWorld();
    await world.change('update --match "Require MFA for" --exclude-group Sales --confirm-within 1h');
    expect((await world.change('update CA101 --name Renamed')).text).toContain('Applied');
    await world.pass(DAY);
    expect(world.policy('CA103').conditions.users.excludeGroups).toEqual([groups.sales]);
  });

  test.each(['', '--confirm-within 7d'])(
    'that Graph refuses leaves the rollback as it was (%s)',
    async (terms) => {
      const world = await startWorld();
      const first = await world.change('enable CA106 --confirm-within 15m');
      world.tenant.inject({ method: 'PATCH', fault: refusal(1032) });
      const card = await world.change(`update CA106 --exclude-group Sales ${terms}`);
      expect(card.text).toContain('Request #3 · Failed\n');
      expect(first.buttons).toContain('Keep');
      await world.pass(16 * MINUTE);
      expect(world.policy('CA106').state).toBe(REPORT_ONLY);
    },
  );

  test.each(['disable CA101', 'report-only CA101', 'delete CA101'])(
    'that is "%s" takes only that policy out',
    async (later) => {
      const world = await startWorld();
      const first = await world.change(
        'update --match "Require MFA for" --exclude-group Sales --confirm-within 1h',
      );
      const card = await world.ask(later, approver);
      expect(card.text).toContain('is not rolled back. The rest still is.');
      await world.approve(card, requester);
      const approved = settings(world, 'CA101');
      await world.pass(2 * HOUR);
      expect(settings(world, 'CA101')).toEqual(approved);
      expect(world.policy('CA103').conditions.users.excludeGroups).toEqual([]);
      expect(first.text).toMatch(/Rolled back only in part[^]*Not rolled back.*"CA101/);
    },
  );
});

describe('a later request with a rollback', () => {
  test('joins the probation, so that off and then on again ends as it began', async () => {
    const world = await startWorld();
    const first = await world.change('disable CA101 --confirm-within 1h');
    await world.pass(10 * MINUTE);
    const card = await world.ask('enable CA101 --confirm-within 1h');
    expect(card.text).toContain('This joins it');
    await world.approve(card);
    await world.pass(DAY);
    expect(world.policy('CA101').state).toBe('enabled');
    expect(world.writesReceived()).toHaveLength(2);
    for (const { text } of [first, card]) expect(text).toContain('The rollback had nothing to write');
  });

  test('goes back to the older baseline, at the deadline on its own card', async () => {
    const world = await startWorld({ prepare: unprotected });
    const baseline = settings(world, 'CA106');
    const first = await world.change('enable CA106 --exclude-break-glass --confirm-within 15m');
    await world.change('report-only CA106 --confirm-within 1h');
    await world.pass(55 * MINUTE);
    expect(first.text).toMatch(/Request #3 has joined it.*10:00/);
    expect(world.writesReceived()).toHaveLength(2);
    await world.pass(DAY);
    expect(settings(world, 'CA106')).toEqual(baseline);
    expect(world.writesReceived()).toHaveLength(3);
  });

  test('is kept together with the earlier ones, and only on the card that shows them all', async () => {
    const world = await startWorld({ prepare: unprotected });
    await world.change('update CA106 --exclude-break-glass --confirm-within 15m');
    const [notice] = world.cardsSaying('Request #1 rolls back unless');
    const [keep] = actionsOf(notice.card);
    await world.change('enable CA106 --confirm-within 30m');
    const last = await world.change('update CA106 --exclude-group Sales --confirm-within 1h');
    expect((await world.click(approver, notice, keep)).reply.text).toMatch(
      /Request #5 · Applied, waiting to be kept[^]*Together with requests #1 and #3/,
    );
    await world.click(approver, last, 'Keep');
    await world.pass(DAY);
    expect(world.policy('CA106')).toMatchObject({
      state: 'enabled',
      conditions: { users: { excludeUsers: [employee.id, breakGlass1.id, breakGlass2.id] } },
    });
  });
});

describe('a joining request that is not applied whole', () => {
  test('does not let an author keep their own loosening', async () => {
    const world = await startWorld();
    await world.change('disable CA102 --confirm-within 1h');
    world.tenant.inject({ method: 'PATCH', times: 3, fault: 'error-before' });
    const card = await world.change('enable CA102 --confirm-within 1h');
    await world.pass(20 * MINUTE);
    expect(card.text).toMatch(/Failed, waiting to be kept[^]*Together with request #1[^]*On → Off/);
    expect((await world.click(requester, card, 'Keep')).toast).toContain('cannot keep your own change');
  });

  test.each<[string, object]>([
    ['gets no answer', { times: 3, fault: 'error-before' }],
    ['is refused in part', { fault: refusal(1032) }],
  ])('does not put the rollback off if it %s', async (_, fault) => {
    const world = await startWorld();
    await world.change('update --match "Require MFA for" --exclude-group Sales --confirm-within 1h');
    world.tenant.inject({ method: 'PATCH', path: new RegExp(policies.mfaGuests), ...fault } as any);
    await world.change('update --match "Require MFA for" --remove-exclude-group Sales --confirm-within 7d');
    await world.pass(62 * MINUTE);
    expect(world.policy('CA103').conditions.users.excludeGroups).toEqual([]);
  });
});

describe('a card does not promise what a probation rules out', () => {
  async function disabledForAnHour() {
    const world = await startWorld();
    await world.change('disable CA102 --confirm-within 1h');
    return world;
  }

  test.each([
    ['disable CA102', 'It is that way only until request #1 is rolled back'],
    ['disable --match CA10', 'It is that way only until request #1 is rolled back'],
    ['update CA102 --name Renamed --at 3h', 'it goes stale unless an approver keeps that first'],
  ])('for "%s"', async (command, words) => {
    const world = await disabledForAnHour();
    expect((await world.ask(command)).text).toContain(words);
  });

  test('after an edit in the portal', async () => {
    const world = await disabledForAnHour();
    world.tenant.editPolicy(policies.blockLegacy, { displayName: 'CA102: Edited' });
    await world.refresh();
    expect(world.cardsSaying(/^Request #1 · [^]*Edited outside the bot since/)).toHaveLength(1);
    expect((await world.ask('show CA102')).text).toContain('can only switch off what it switched on');
    expect((await world.ask('report-only CA102 --confirm-within 1h')).text).toMatch(
      /Edited outside the bot meanwhile: "CA102: Edited". The rollback undoes that edit too/,
    );
  });

  test('for a temporary exclusion of somebody whom the probation excludes, or has stopped excluding', async () => {
    const world = await startWorld({ prepare: unprotected });
    const edits = `--remove-exclude-user ${employee.upn} --exclude-user ${helpdesk.upn}`;
    await world.change(`update CA106 ${edits} --confirm-within 1h`);
    expect((await world.ask(`exclude ${helpdesk.upn} --from CA106 --for 3d`)).text).toContain(
      'only until that is rolled back',
    );
    const card = await world.change(`exclude ${employee.upn} --from CA106 --for 3h --at 1m`);
    expect(card.text).toContain('If it is rolled back, this exclusion does not end');
    await world.pass(DAY);
    expect(world.policy('CA106').conditions.users.excludeUsers).toEqual([employee.id]);
    expect(card.text).toContain('stays for good');
  });

  test('when an incomplete request has kept a part of it', async () => {
    const world = await startWorld();
    await world.change('update --match "Require MFA for" --exclude-group Sales --confirm-within 1h');
    world.tenant.inject({ method: 'PATCH', path: new RegExp(policies.mfaGuests), fault: refusal(1032) });
    await world.change('update --match "Require MFA for" --exclude-group Finance');
    await world.pass(2 * HOUR);
    expect(
      world.cardsSaying(
        /^The rollback of request #1 was carried out only in part[^]*Not rolled back: "CA101/,
      ),
    ).toHaveLength(1);
  });

  test.each(['delete CA102', 'update CA102 --name Renamed --confirm-within 7d'])(
    'for "%s", which keeps a block off that would have come back',
    async (command) => {
      const world = await disabledForAnHour();
      const card = await world.ask(command, approver);
      expect(card.text).toMatch(/▼ Loosens protection\n[^]*Together with request #1/);
      expect((await world.click(requester, card, 'Approve')).toast).toContain('would keep or prolong');
      await world.approve(card, approver2);
      expect((await world.audit()).filter(({ request }) => request === 2).map(({ event }) => event)).toEqual([
        'scheduled',
        'amended',
      ]);
    },
  );

  test('once the rollback has overtaken it', async () => {
    const world = await disabledForAnHour();
    const card = await world.ask('report-only CA102');
    await world.pass(2 * HOUR);
    expect(card.text).toContain('Out of date');
    expect(card.text).not.toContain('No effect');
  });
});

test('a request that was approved before the probation began does not start', async () => {
  const world = await startWorld();
  const scheduled = await world.change('update CA102 --exclude-group Sales --at 30m');
  await world.change('update CA102 --name Other --confirm-within 1h');
  await world.change('undo 2 --confirm-within 1h');
  expect(scheduled.text).toContain('This request has to be planned again');
  await world.pass(40 * MINUTE);
  expect(scheduled.text).toMatch(/Stale[^]*Request #4 has changed the same policy/);
  expect((await world.click(requester, scheduled, 'Plan again')).reply.text).toContain(
    'Applying this keeps that too',
  );
});

test('a temporary exclusion is no part of a baseline, and has no effect on the probation', async () => {
  const world = await startWorld();
  const exclude = (person, length) =>
    world.change(`exclude ${person.upn} --from CA102 --for ${length}`, helpdesk);
  await exclude(employee, '30m');
  await world.change('update CA102 --exclude-group Sales --confirm-within 1h');
  expect((await world.ask('show CA102')).text).toContain('it goes back to how it was before request #3');
  await exclude(helpdesk, '1d');
  await world.pass(2 * HOUR);
  expect(world.policy('CA102').conditions.users).toMatchObject({
    excludeUsers: [breakGlass1.id, breakGlass2.id, helpdesk.id],
    excludeGroups: [groups.serviceAccounts],
  });
  await world.pass(DAY);
  expect(world.policy('CA102').conditions.users.excludeUsers).toHaveLength(2);
});

describe('the guard', () => {
  test.each(['disable CA104', 'delete CA104'])(
    'makes the rollback of "%s" exclude an account that has left its group',
    async (text) => {
      const world = await startWorld();
      const card = await world.change(`${text} --confirm-within 1h`);
      world.tenant.removeMember(groups.emergencyAccess, breakGlass1.id);
      await world.pass(2 * HOUR);
      expect(world.policy('CA104')).toMatchObject({
        state: 'enabled',
        conditions: { users: { excludeUsers: [breakGlass1.id] } },
      });
      expect(card.text).toContain('so they are excluded for good: Break Glass 1');
    },
  );

  test('holds a rollback to an enabled policy while the accounts cannot be read, and alerts', async () => {
    const world = await startWorld();
    await world.change('disable CA101 --confirm-within 5m');
    await world.change('enable CA106 --confirm-within 5m');
    world.tenant.inject({ path: /break\.glass/, times: 10_000, fault: 'error-before' });
    await world.pass(20 * MINUTE);
    expect([world.policy('CA101').state, world.policy('CA106').state]).toEqual(['disabled', REPORT_ONLY]);
    expect(world.cardsSaying(/^The rollback of request #1 could not be carried out yet/)).toHaveLength(1);
    world.tenant.clearFaults();
    await world.pass(2 * MINUTE);
    expect(world.policy('CA101').state).toBe('enabled');
  });

  test('refuses to restore a policy from which a break-glass account is excluded only for a while', async () => {
    const world = await startWorld({ prepare: unprotected });
    await world.change(`update CA106 --exclude-user ${breakGlass2.upn}`);
    await world.change(`exclude ${breakGlass1.upn} --from CA106 --for 1h`);
    world.tenant.editPolicy(policies.blockCountries, { state: 'enabled' });
    await world.change('delete CA106');
    expect((await world.ask('restore CA106')).text).toMatch(/Lockout guard.*Break Glass 1/);
  });
});

describe('a policy that demands two controls', () => {
  const both = { operator: 'AND', builtInControls: ['mfa', 'compliantDevice'] };
  const prepare = (tenant) => tenant.editPolicy(policies.mfaAdmins, { grantControls: both });

  test.each<[string, string, (world: World) => Promise<unknown>]>([
    ['a rollback', '--confirm-within 5m', (world) => world.pass(HOUR)],
    ['undo', '', (world) => world.change('undo 1')],
  ])(
    'demands both again after %s of a change to one, for which Graph stores OR',
    async (_, terms, goBack) => {
      const world = await startWorld({ prepare });
      expect((await world.change(`update CA101 --grant mfa ${terms}`)).text).toContain('Applied');
      expect(world.policy('CA101').grantControls.operator).toBe('OR');
      await goBack(world);
      expect(world.policy('CA101').grantControls).toMatchObject(both);
      await world.refresh();
      expect((await world.ask('history CA101')).text).not.toContain('Outside the bot');
    },
  );

  test('with one control the operator is no difference', async () => {
    const world = await startWorld();
    expect((await world.ask('update CA101 --operator and')).text).toContain('Nothing to change');
    const card = await world.ask('create mfa-guests --name New --operator and');
    await world.click(requester, card, 'Create');
    await world.settle();
    expect(card.text).toContain('Request #1 · Applied');
  });
});
