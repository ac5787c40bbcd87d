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

const { policies } = SAMPLE;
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

test('a permanent exclusion is never left to pass for a temporary one', async () => {
  const world = await startWorld();
  await excludeFor(world, '1h');
  expect(
    (await world.ask(`update CA105 --exclude-user ${employee.upn} --exclude-group Sales`)).text,
  ).toContain('still ends on time');
  await world.pass(2 * HOUR);
  expect((await world.ask(`update CA105 --exclude-user ${employee.upn}`)).text).toContain(
    'is permanent, where an earlier one was temporary',
  );
});

describe('a temporary exclusion with a rollback', () => {
  test('that nobody keeps leaves nothing to end or to be reminded of', async () => {
    const world = await startWorld();
    const card = await excludeFor(world, '7d --confirm-within 5m');
    await world.pass(10 * MINUTE);
    expect(excluded(world)).not.toContain(employee.id);
    expect(card.text).toMatch(/Rolled back[^]*taken out of the policy before its end/);
    expect(card.buttons).not.toContain('End now');
    await world.pass(8 * DAY);
    expect(world.cardsSaying('Reminder')).toEqual([]);
  });

  test('does not cut short a later one that has none', async () => {
    const world = await startWorld();
    await excludeFor(world, '1d --confirm-within 1h');
    const week = await excludeFor(world, '7d');
    await world.pass(7 * DAY - HOUR);
    expect(week.text).toContain('The exclusion ends on Wed 17 Jun');
    expect(excluded(world)).toContain(employee.id);
    await world.pass(2 * HOUR);
    expect(excluded(world)).not.toContain(employee.id);
  });

  test('is not kept by its own requester, even as an extension that writes nothing', async () => {
    const world = await startWorld();
    const ask = (length) => world.change(`exclude ${employee.upn} --from CA105 --for ${length}`, requester);
    await ask('2h');
    const [dropped, kept] = [await ask('7d --confirm-within 1h'), await ask('1d --confirm-within 1h')];
    expect((await world.click(requester, dropped, 'Keep')).toast).toContain('cannot keep your own change');
    await world.click(approver, kept, 'Keep');
    await world.pass(DAY - HOUR);
    expect(dropped.text).toContain('Not kept');
    expect(excluded(world)).toContain(employee.id);
    await world.pass(2 * HOUR);
    expect(excluded(world)).not.toContain(employee.id);
  });
});

describe('a temporary exclusion stays temporary', () => {
  async function deletedDuringOne() {
    const world = await startWorld();
    await excludeFor(world, '1h');
    const file = await world.exported();
    await world.change('delete CA105');
    expect((await world.ask('exclusions')).text).toContain('which has been deleted');
    return { world, file };
  }

  test.each([
    ['during it', 0, true],
    ['after its end', 2 * HOUR, true],
    ['during it, without soft delete', 0, false],
    ['after its end, without soft delete', 2 * HOUR, false],
  ])(
    'when its policy is deleted, and a restore that was asked for %s is approved later',
    async (_, wait, softDelete) => {
      const { world } = await deletedDuringOne();
      world.tenant.settings.softDelete = softDelete;
      await world.pass(wait);
      const card = await world.ask('restore CA105');
      expect(card.text).toMatch(
        softDelete ? /Emery Employee.*excluded until/ : /was temporary, so it is left out/,
      );
      await world.pass(2 * HOUR);
      await world.approve(card);
      await world.pass(MINUTE);
      expect(excluded(world)).toHaveLength(2);
    },
  );

  test('when its policy is restored in the portal', async () => {
    const world = await startWorld();
    await excludeFor(world, '1h');
    const policy = world.policy('CA105');
    await world.change('delete CA105');
    await world.pass(DAY);
    world.tenant.addPolicy(policy);
    await world.refresh();
    expect(excluded(world)).toHaveLength(2);
  });

  test.each([
    ['our own export', (file) => file],
    ['a file with no marks', (file) => file.value],
    ['a file with no marks and no ids', (file) => file.value.map((policy) => ({ ...policy, id: undefined }))],
  ])('when its policy is deleted and imported from %s', async (_, form) => {
    const { world, file } = await deletedDuringOne();
    const card = await world.change(`import ${JSON.stringify(form(JSON.parse(file)))}`);
    expect(card.text).toMatch(/exclusion of Emery Employee.*temporary/);
    expect(excluded(world)).toHaveLength(2);
  });

  test('when its export is imported into another installation', async () => {
    const { file } = await deletedDuringOne();
    const other = await startWorld({ prepare: (tenant) => tenant.deletePolicy(policies.financeDevices) });
    await other.change(`import ${file}`);
    expect(excluded(other)).toHaveLength(2);
  });

  test.each(['restore CA105', 'restore CA105 --version 2', 'undo 2', 'restore --backup 1'])(
    'through "%s", however many requests ago it was',
    async (command) => {
      const world = await startWorld();
      await excludeFor(world, '1h');
      await world.ask('backup');
      await world.pass(2 * HOUR);
      const old = await world.store.requests.get(1);
      for (let count = 0; count < 501; count++) {
        const plan = { ...old.plan, steps: [] };
        await world.store.requests.add({ ...old, number: undefined, plan }, null);
      }
      expect((await world.ask(command)).text).toMatch(
        /Nothing to change[^]*was temporary, so it is left out/,
      );
    },
  );

  test('and a permanent one that came before it can still be restored', async () => {
    const world = await startWorld();
    await world.change(`update CA105 --exclude-user ${employee.upn} --exclude-group Sales`);
    await world.change(`update CA105 --remove-exclude-user ${employee.upn} --remove-exclude-group Sales`);
    await excludeFor(world, '1h');
    await world.pass(2 * HOUR);
    await world.change('restore CA105 --version 2');
    await world.pass(DAY);
    expect(excluded(world)).toContain(employee.id);
  });
});

test('a temporary exclusion is marked with its end wherever the policy is shown or exported', async () => {
  const world = await startWorld();
  await excludeFor(world, '1d');
  const mark = /Emery Employee.*excluded until (Thu )?11 Jun 2026,? 09:00/;
  for (const text of ['show CA105', 'show CA105 --json', 'history CA105 --version 2', 'delete CA105'])
    expect([text, await world.readAll(requester, await world.ask(text))]).toEqual([
      text,
      expect.stringMatching(mark),
    ]);
  expect(JSON.stringify((await world.ask('update CA105')).card)).toMatch(mark);
  for (const format of ['markdown', 'csv'])
    expect(await world.exported(`CA105 --format ${format}`)).toContain(
      'Emery Employee (excluded until 2026-06-11 09:00 UTC)',
    );
  expect(JSON.parse(await world.exported()).temporaryExclusions).toEqual([
    {
      policyId: policies.financeDevices,
      userId: employee.id,
      until: expect.stringMatching(/^2026-06-11T09:00/),
    },
  ]);
  expect((await world.ask('show CA102')).text).not.toContain('excluded until');
});

test('after an exclusion that may not have been written, a permanent one is not called temporary', async () => {
  const world = await startWorld();
  world.tenant.inject({ method: 'PATCH', times: 3, fault: 'error-before' });
  const failed = await excludeFor(world, '1d');
  await world.pass(HOUR);
  expect(failed.text).toMatch(/Failed[^]*by this request or by hand, that entry is taken out/);
  const card = await world.ask(`update CA105 --exclude-user ${employee.upn}`);
  expect(card.text).not.toMatch(/excluded until|still ends on time/);
  await world.approve(card);
  await world.pass(2 * DAY);
  expect(excluded(world)).toContain(employee.id);
});

test.each(['undo 2', 'restore CA105 --version 2', 'restore --backup 1'])(
  '"%s" says that an entry which was permanent then is only temporary now',
  async (command) => {
    const world = await startWorld();
    await world.change(`update CA105 --exclude-user ${employee.upn}`);
    await world.ask('backup');
    await world.change(`update CA105 --remove-exclude-user ${employee.upn}`);
    await excludeFor(world, '1h');
    expect((await world.ask(command)).text).toContain('That still ends on time');
  },
);

test('a rollback that has to create the policy again says that its temporary exclusions are gone', async () => {
  const world = await startWorld({ prepare: ({ settings }) => (settings.softDelete = false) });
  await excludeFor(world, '7d');
  const card = await world.change('delete CA105 --confirm-within 1h');
  await world.pass(2 * HOUR);
  expect(excluded(world)).toHaveLength(2);
  expect(card.text).toContain('with a new id and without its temporary exclusions');
});
