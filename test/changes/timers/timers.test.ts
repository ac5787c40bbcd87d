import { DAY, HOUR, MINUTE } from '../../../src/runtime/clock';
import {
  approver,
  breakGlass1,
  employee,
  helpdesk,
  reader,
  requester,
  SAMPLE,
  startWorld,
  type World,
} from '../../support/world';

const { groups, policies } = SAMPLE;
const excluded = (world: World) => world.policy('CA105').conditions.users.excludeUsers;
const excludeFor = (world: World, length: string, person = employee) =>
  world.change(`exclude ${person.upn} --from CA105 --for ${length}`, helpdesk);

describe('a temporary exclusion', () => {
  test('starts and ends under one approval, with a reminder, across a restart, keeping other edits', async () => {
    const world = await startWorld();
    const card = await excludeFor(world, '7d');
    expect(excluded(world)).toContain(employee.id);
    expect((await world.ask('exclusions', reader)).text).toMatch(
      /Emery Employee\n.*CA105.*\nUntil Wed 17 Jun 2026/,
    );
    world.tenant.editPolicy(policies.financeDevices, {
      conditions: { users: { excludeUsers: [...excluded(world), reader.id] } },
    });

    await world.pass(6.5 * DAY);
    expect(world.cardsSaying('Reminder: exclusion #1 ends soon')).toHaveLength(1);
    await world.restart();
    await world.pass(DAY);
    expect(excluded(world).slice(2)).toEqual([reader.id]);
    expect(card.text).toContain('The exclusion has ended');
    expect(world.writesReceived()).toHaveLength(2);
  });

  test('can be asked for by form', async () => {
    const world = await startWorld();
    const form = await world.ask('exclude', helpdesk);
    await world.approve(
      (
        await world.click(helpdesk, form, 'Request exclusion', {
          user: employee.id,
          from: policies.financeDevices,
          for: '8h',
        })
      ).reply,
    );
    expect(excluded(world)).toContain(employee.id);
  });

  test('is never made of one that is permanent', async () => {
    const world = await startWorld();
    expect((await world.ask(`exclude ${breakGlass1.upn} --from CA105 --for 1h`, helpdesk)).text).toContain(
      'already excluded',
    );
    expect(await world.store.requests.withStatus()).toEqual([]);
  });

  test('leaves an entry that was taken out and put back for good', async () => {
    const world = await startWorld();
    await excludeFor(world, '1d');
    await world.change(`update CA105 --remove-exclude-user ${employee.upn}`);
    await world.change(`update CA105 --exclude-user ${employee.upn}`);
    await world.pass(2 * DAY);
    expect(excluded(world)).toContain(employee.id);
  });

  test('that overlaps another ends with the last, and extending needs approval', async () => {
    const world = await startWorld();
    await excludeFor(world, '1d');
    const form = (await world.click(helpdesk, await world.ask('exclusions', helpdesk), 'Extend')).reply;
    const { reply } = await world.click(helpdesk, form, 'Request extension', { for: '3d' });
    expect(reply.text).toContain('Waiting for approval');
    await world.approve(reply);
    await world.pass(4 * DAY - HOUR);
    expect(excluded(world)).toContain(employee.id);
    await world.pass(2 * HOUR);
    expect(excluded(world)).not.toContain(employee.id);
  });

  test('is not extended to an earlier time, and a shorter one beside it gives the true end', async () => {
    const world = await startWorld();
    await excludeFor(world, '3d');
    const form = (await world.click(helpdesk, await world.ask('exclusions', helpdesk), 'Extend')).reply;
    const { reply } = await world.click(helpdesk, form, 'Request extension', { until: 'in 1d' });
    expect(reply.text).toContain('An extension must end after Sat 13 Jun');
    expect((await excludeFor(world, '1h')).text).toMatch(/ends on Sat 13 Jun.*with that of request #1/);
  });

  test('whose write shows only after the bot has given up on it still ends', async () => {
    const world = await startWorld();
    const card = await world.ask(`exclude ${employee.upn} --from CA105 --for 1h`, helpdesk);
    world.tenant.settings.readLagMs = 45_000;
    world.tenant.inject({ method: 'PATCH', fault: 'lost-reply' });
    await world.approve(card);
    await world.pass(10 * MINUTE);
    expect((await world.audit()).map(({ event }) => event)).toContain('not written');
    expect(card.text).toContain('Request #1 · Applied');
    await world.pass(DAY);
    expect(excluded(world)).not.toContain(employee.id);
  });

  test('of two people that run out together removes both', async () => {
    const world = await startWorld();
    world.tenant.settings.readLagMs = 3000;
    for (const person of [employee, reader]) {
      await world.change(`exclude ${person.upn} --from CA105 --until "2026-06-11 12:00"`, helpdesk);
      await world.pass(MINUTE);
    }
    expect(excluded(world)).toHaveLength(4);
    await world.pass(2 * DAY);
    expect(excluded(world)).toHaveLength(2);
  });

  test('can be ended early by its requester, but not by a reader, and its end cannot be cancelled', async () => {
    const world = await startWorld();
    const card = await excludeFor(world, '7d');
    expect((await world.ask('cancel 2', helpdesk)).text).toContain('cannot be cancelled');
    expect((await world.click(reader, card, 'End now')).toast).toContain('needs the helpdesk role');
    await world.click(helpdesk, card, 'End now');
    await world.settle();
    expect(excluded(world)).not.toContain(employee.id);
  });

  test("cannot be ended early by overlapping it with one's own", async () => {
    const world = await startWorld();
    await world.change(`exclude ${employee.upn} --from CA105 --for 30d`, requester);
    const own = await excludeFor(world, '1h');
    expect((await world.click(helpdesk, own, 'End now')).toast).toContain('Only Riley Requester');
  });

  test('whose end cannot be written keeps trying, and alerts', async () => {
    const world = await startWorld();
    await excludeFor(world, '1h');
    world.tenant.settings.permissions.delete('Policy.ReadWrite.ConditionalAccess');
    await world.pass(HOUR + 10 * MINUTE);
    expect(world.cardsSaying('could not be carried out yet')).toHaveLength(1);
    world.tenant.settings.permissions.add('Policy.ReadWrite.ConditionalAccess');
    await world.pass(10 * MINUTE);
    expect(excluded(world)).not.toContain(employee.id);
  });

  test.each([
    ['--at "2026-06-20 09:00" --until "2026-06-19 09:00"', 'not after its start'],
    ['--at "2026-06-20 09:00" --until "2026-06-20 09:00"', 'not after its start'],
    ['--until 03/04', 'ambiguous'],
    ['--until "2026-06-09 12:00"', 'in the past'],
    ['--for 5w', '30 days at most'],
    ['--for soon', 'a number and s, m, h, d or w'],
    ['--for 1d --until tomorrow', 'Give one of them'],
  ])('with %s is refused with the reason', async (when, reason) => {
    const world = await startWorld();
    expect((await world.ask(`exclude ${employee.upn} --from CA105 ${when}`, helpdesk)).text).toContain(
      reason,
    );
    expect(await world.store.requests.withStatus()).toEqual([]);
  });
});

describe('a scheduled change', () => {
  test("is read in the sender's time zone, approved now and applied then", async () => {
    const world = await startWorld();
    const card = await world.say(requester, 'enable CA106 --at tomorrow 18:00', {
      in: 'channel',
      timezone: 'Asia/Tokyo',
    });
    expect(card.text).toContain('Thu 11 Jun 2026, 18:00 (Asia/Tokyo)');
    expect((await world.approve(card)).text).toContain('Scheduled');
    await world.pass(DAY - 2 * MINUTE);
    expect(world.writesReceived()).toEqual([]);
    await world.pass(3 * MINUTE);
    expect(world.policy('CA106').state).toBe('enabled');
  });

  test.each<[string, (world: World, card) => unknown, string]>([
    ['it is cancelled', (world, card) => world.click(requester, card, 'Cancel request'), 'Cancelled'],
    [
      'the policy changes',
      (world) => world.tenant.editPolicy(policies.blockCountries, { displayName: 'Renamed' }),
      'Stale',
    ],
    [
      'the bot is down until long after',
      (world) => world.restart({}, () => world.clock.advance(DAY)),
      'needs approving again',
    ],
  ])('is not applied if %s', async (_, meanwhile, words) => {
    const world = await startWorld();
    const card = await world.change('enable CA106 --at 2h');
    await meanwhile(world, card);
    await world.pass(3 * HOUR);
    expect(card.text).toContain(words);
    expect(world.writesReceived()).toEqual([]);
  });
});

describe('an automatic rollback', () => {
  test('is offered for a blocking policy, and taking the offer starts the approvals again', async () => {
    const world = await startWorld({ env: { APPROVALS_REQUIRED: '2' } });
    expect((await world.ask('enable CA107')).buttons).not.toContain('Add rollback after 15 minutes');
    const card = await world.approve(await world.ask('enable CA106'));
    await world.click(requester, card, 'Add rollback after 15 minutes');
    expect(card.text).toMatch(/After 15 minutes, unless[^]*0 of 2 so far/);
  });

  test('needs neither Teams nor a person, and undoes only its own change', async () => {
    const world = await startWorld();
    const card = await world.change('enable CA106 --confirm-within 15m');
    expect(card.text).toContain('Try a fresh sign-in');
    world.chat.removeBot('channel');
    world.tenant.editPolicy(policies.blockCountries, {
      conditions: { users: { excludeGroups: [groups.sales] } },
    });
    await world.restart();
    await world.pass(16 * MINUTE);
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
    [
      'an exclusion',
      [
        `update CA107 --exclude-user ${employee.upn} --confirm-within 1d`,
        `update CA107 --remove-exclude-user ${employee.upn}`,
        `update CA107 --exclude-user ${employee.upn}`,
      ],
    ],
    ['a deletion', ['delete CA107 --confirm-within 1d', 'undo 1', 'delete CA107']],
  ])('leaves %s that was undone and approved again since', async (_, commands) => {
    const world = await startWorld();
    for (const command of commands) {
      await world.change(command);
      await world.pass(MINUTE);
    }
    await world.pass(2 * DAY);
    expect(world.writesReceived()).toHaveLength(3);
    expect(world.cardsSaying(/^The rollback of request #1 could not be carried out/)).toHaveLength(1);
  });

  test.each([
    ['a conflict that could go away', ''],
    ['an edit that also switches the policy off', '--patch {"state":"disabled"}'],
  ])('cannot be led over a break-glass account by %s', async (_, more) => {
    const world = await startWorld();
    for (const command of ['disable CA102 --confirm-within 1d', 'report-only CA102'])
      await world.change(command);
    expect((await world.ask(`update CA102 --remove-exclude-user ${breakGlass1.upn} ${more}`)).text).toContain(
      'Lockout guard: after the timed end of request #1',
    );
  });

  test('still fires after another rollback has put its change back', async () => {
    const world = await startWorld();
    await world.change('enable CA106 --confirm-within 30m');
    await world.change('disable CA106 --confirm-within 5m');
    await world.pass(10 * MINUTE);
    await world.change('update CA106 --exclude-group Sales');
    await world.pass(HOUR);
    expect(world.policy('CA106').state).toBe('enabledForReportingButNotEnforced');
  });

  test('follows a write that landed unseen and whose resend was refused', async () => {
    const world = await startWorld();
    const card = await world.ask('enable CA106 --confirm-within 15m');
    world.tenant.settings.readLagMs = 60_000;
    world.tenant.inject({ method: 'PATCH', fault: 'lost-reply' });
    world.tenant.inject({ method: 'PATCH', fault: { status: 403 } });
    await world.approve(card);
    await world.pass(5 * MINUTE);
    expect(card.text).toMatch(/Failed, waiting to be kept[^]*may still show/);
    expect(world.policy('CA106').state).toBe('enabled');
    await world.pass(20 * MINUTE);
    expect(world.policy('CA106').state).toBe('enabledForReportingButNotEnforced');
  });

  test('counts for the guard while its request is still applying', async () => {
    const world = await startWorld();
    world.tenant.inject({ method: 'PATCH', fault: { status: 204 } });
    const card = await world.change('disable --match "Require MFA for" --confirm-within 1m');
    await world.pass(5 * MINUTE);
    expect(card.text).toContain('Applying');
    expect((await world.ask('update CA104 --remove-exclude-group "Emergency Access"')).text).toContain(
      'Lockout guard: after the timed end of request #1',
    );
  });

  test('of an exclusion leaves nothing to end or to be reminded of', async () => {
    const world = await startWorld();
    const card = await excludeFor(world, '7d --confirm-within 5m');
    await world.pass(10 * MINUTE);
    expect(card.text).toMatch(/Rolled back[^]*taken out of the policy before its end/);
    expect(card.buttons).not.toContain('End now');
    await world.pass(8 * DAY);
    expect(world.cardsSaying('Reminder')).toEqual([]);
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

test('a permanent exclusion is never left to pass for a temporary one', async () => {
  const world = await startWorld();
  await excludeFor(world, '1h');
  expect(
    (await world.ask(`update CA105 --exclude-user ${employee.upn} --exclude-group Sales`)).text,
  ).toContain('still ends on time');
  await world.pass(2 * HOUR);
  expect((await world.ask('restore CA105')).text).toContain('The exclusion of Emery Employee is permanent');
});

test('bringing a deleted policy back warns of an exclusion whose end has passed, and only then', async () => {
  const world = await startWorld();
  await excludeFor(world, '1h');
  await world.change('delete CA105');
  expect((await world.ask('exclusions')).text).toContain('which has been deleted');
  expect((await world.ask('restore CA105')).text).toMatch(/^(?![^]*is permanent)[^]*soft delete/);
  await world.pass(2 * HOUR);
  expect((await world.ask('restore CA105 --reason Later')).text).toContain(
    'The exclusion of Emery Employee is permanent',
  );
});
