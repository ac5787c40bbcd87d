import { DAY } from '../../src/runtime/clock';
import { policyNamed, requester, SAMPLE, startWorld } from '../support/world';

const { groups, policies } = SAMPLE;
const included = (world, name) => world.policy(name).conditions.users.includeGroups;

test('history shows who changed what, in the bot and outside it', async () => {
  const world = await startWorld();
  await world.change('update CA105 --include-group Sales');
  world.tenant.editPolicy(policies.financeDevices, { state: 'disabled' });
  await world.refresh();
  await world.refresh();
  const history = await world.ask('history CA105');
  expect(history.text).toMatch(
    /Version 3: changed State\nGale Global[^]*Version 2: changed Groups\nRiley Requester, through request #1[^]*Version 1: first seen/,
  );
  expect((await world.click(requester, history, 'Open version 2')).reply.text).toContain('+ Add Sales');
});

test('restore shows the difference first, and goes back one version unless told which', async () => {
  const world = await startWorld();
  await world.change('update CA105 --include-group Sales');
  const card = await world.ask('restore CA105');
  expect(card.text).toContain('− Remove Sales');
  await world.approve(card);
  expect(included(world, 'CA105')).toEqual([groups.finance]);
  expect((await world.ask('restore CA105 --version 9')).text).toContain('no version 9');
});

test('undo reverses one request and keeps a later edit', async () => {
  const world = await startWorld();
  await world.change('update CA105 --include-group Sales');
  await world.change('update CA105 --include-group Engineering');
  await world.change('undo 1');
  expect(included(world, 'CA105')).toEqual([groups.finance, groups.engineering]);
});

test.each([
  [true, 'soft delete, with its old id'],
  [false, 'Created again, with a new id'],
])(
  'a deleted policy comes back, and the card says how (soft delete offered: %s)',
  async (softDelete, how) => {
    const world = await startWorld({ prepare: ({ settings }) => (settings.softDelete = softDelete) });
    const { conditions } = world.policy('CA105');
    await world.change('delete CA105');
    const card = await world.change('restore CA105');
    expect(card.text).toContain(how);
    expect(card.text).toContain('Applied');
    expect(world.policy('CA105')).toMatchObject({ state: 'enabled', conditions });
    expect(world.policy('CA105').id === policies.financeDevices).toBe(softDelete);
  },
);

test('restoring a backup deletes nothing unless asked to, and doing it twice changes nothing', async () => {
  const world = await startWorld({ prepare: ({ settings }) => (settings.softDelete = false) });
  await world.ask('backup');
  world.tenant.editPolicy(policies.mfaAdmins, { state: 'disabled' });
  world.tenant.deletePolicy(policies.blockLegacy);
  world.tenant.addPolicy(policyNamed('Extra'));

  expect((await world.change('restore --backup 1')).text).toMatch(
    /2 of 2 steps applied[^]*left alone: 1 policy \(Extra\)/,
  );
  expect([
    world.policy('CA101').state,
    world.policy('CA102').state,
    world.policy('Extra').displayName,
  ]).toEqual(['enabled', 'enabled', 'Extra']);
  expect((await world.ask('restore --backup 1')).text).toContain('Nothing to change');
  await world.change('restore --backup 1 --delete-extra');
  expect(world.policy('Extra')).toBeUndefined();
});

test('a daily backup is taken and kept for 90 days; one taken by hand stays', async () => {
  const world = await startWorld();
  await world.ask('backup');
  const numbersAfter = async (days: number) => {
    world.clock.advance(days * DAY);
    await world.refresh();
    return (await world.store.backups.list(10)).map(({ number }) => number);
  };
  expect(await numbersAfter(0)).toEqual([2, 1]);
  expect(await numbersAfter(0.5)).toEqual([2, 1]);
  expect(await numbersAfter(0.5)).toEqual([3, 2, 1]);
  expect(await numbersAfter(89.5)).toEqual([4, 3, 1]);
  expect((await world.ask('backups')).text).toContain('kept for 90 days');
});
