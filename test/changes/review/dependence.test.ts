// A policy and its locations: whatever is asked for, in whatever order, the home country is never shut unseen.
import { HOUR, MINUTE } from '../../../src/runtime/clock';
import { approver, approver2, employee, helpdesk, SAMPLE, startWorld, type World } from '../../support/world';

const REFUSED = { status: 400, body: { error: { code: 'BadRequest', message: 'No.' } } };
const [CA106, OPERATING] = [SAMPLE.policies.blockCountries, SAMPLE.locations.operatingCountries];

const switchOn = (tenant) => tenant.editPolicy(CA106, { state: 'enabled' });
const withSecond = (countriesAndRegions: string[]) => (tenant) => {
  const { id } = tenant.addLocation({ displayName: 'Second', countriesAndRegions });
  const locations = { includeLocations: ['All'], excludeLocations: [OPERATING, id] };
  tenant.editPolicy(CA106, { state: 'enabled', conditions: { locations } });
};

/** Whether CA106 has blocked the United Kingdom at any moment since this was called. */
function watchHome({ tenant }: World) {
  const held = new Map(
    structuredClone([...tenant.policies(), ...tenant.locations()]).map((each: any) => [each.id, each]),
  );
  const from = tenant.writes().length;
  return () =>
    tenant
      .writes()
      .slice(from)
      .some(({ change }: any) => {
        if (change?.after) held.set(change.after.id, change.after);
        const { state, conditions } = held.get(CA106);
        return (
          state === 'enabled' &&
          !conditions.locations.excludeLocations.some((id) => held.get(id).countriesAndRegions.includes('GB'))
        );
      });
}

describe('two locations of one policy', () => {
  test('one cannot change while the other may be rolled back', async () => {
    const world = await startWorld({ prepare: withSecond(['FR']) });
    await world.change('location update Second --add-country GB --confirm-within 1h');
    expect((await world.ask('location update Operating --remove-country GB')).text).toContain(
      'It depends on "Second", whose change has not been kept yet',
    );
  });

  test.each([0, 60_000])(
    'of two requests that each count on the other, one goes stale (lag %i)',
    async (lag) => {
      const world = await startWorld({ prepare: withSecond(['GB', 'FR']) });
      const wasShut = watchHome(world);
      const cards = [
        await world.ask('location update Operating --remove-country GB'),
        await world.ask('location update Second --remove-country GB'),
      ];
      await world.pass(5 * MINUTE);
      world.tenant.settings.readLagMs = lag;
      for (const card of cards) await world.click(approver, card, 'Approve');
      await world.pass(HOUR);
      expect([wasShut(), cards[0].text, cards[1].text]).toEqual([
        false,
        expect.stringContaining('Applied'),
        expect.stringContaining('Stale'),
      ]);
    },
  );

  test('a country that moves between them stays open, both ways, and the card warns of the state in between', async () => {
    const world = await startWorld({ prepare: withSecond(['GB', 'FR']) });
    await world.change('location update Operating --remove-country GB');
    await world.ask('backup');
    await world.change('location update Operating --add-country GB');
    await world.change('location update Second --remove-country GB');
    const wasShut = watchHome(world);
    const card = await world.change('restore --backup 1 --confirm-within 15m');
    expect(card.text).toContain('It takes more than one write to change "CA106');
    await world.pass(HOUR);
    expect([wasShut(), card.text]).toEqual([false, expect.stringContaining('it was rolled back')]);
  });
});

describe('a policy goes off before its location changes', () => {
  test.each([0, 1])('in a request, with %i refusals', async (times) => {
    const world = await startWorld();
    await world.change('location update Operating --remove-country GB');
    await world.ask('backup');
    await world.change('location update Operating --add-country GB');
    await world.change('enable CA106');
    const wasShut = watchHome(world);
    if (times) world.tenant.inject({ method: 'PATCH', path: /policies/, fault: REFUSED, times });
    const card = await world.change('restore --backup 1');
    await world.pass(HOUR);
    expect([wasShut(), card.text]).toEqual([false, expect.stringContaining(times ? 'Failed' : 'Applied')]);
  });

  test('in a rollback that Graph refuses for a while', async () => {
    const world = await startWorld({ prepare: switchOn });
    await world.ask('backup');
    await world.change('disable CA106');
    await world.change('location update Operating --remove-country GB');
    const wasShut = watchHome(world);
    const card = await world.change('restore --backup 1 --confirm-within 15m');
    world.tenant.inject({ method: 'PATCH', path: /policies/, fault: REFUSED, times: 3 });
    await world.pass(2 * HOUR);
    expect([wasShut(), card.text]).toEqual([false, expect.stringContaining('it was rolled back')]);
  });
});

describe('a rollback after an edit in the portal to what it depends on', () => {
  const narrow = (tenant) => tenant.editLocation(OPERATING, { countriesAndRegions: ['US'] });
  test.each([
    ['location update Operating --add-country GB', narrow, switchOn],
    ['disable CA106', switchOn, narrow],
  ])('of "%s" writes nothing, and alerts', async (text, prepare, edit) => {
    const world = await startWorld({ prepare });
    const card = await world.change(`${text} --confirm-within 1h`);
    edit(world.tenant);
    await world.refresh();
    await world.pass(2 * HOUR);
    expect(world.writesReceived()).toHaveLength(1);
    expect(card.text).toMatch(/could not be carried out.*edited outside the bot since/);
  });

  test('goes ahead if that was only renamed', async () => {
    const world = await startWorld({ prepare: switchOn });
    const card = await world.change('location update Operating --add-country KP --confirm-within 1h');
    world.tenant.editPolicy(CA106, { displayName: 'Renamed' });
    await world.refresh();
    await world.pass(2 * HOUR);
    expect(card.text).toContain('it was rolled back');
  });

  test('leaves the location if the policy could not let go of it', async () => {
    const world = await startWorld({ prepare: switchOn });
    await world.change('location create Allowed --country GB');
    await world.change('update CA106 --exclude-location none --exclude-location Allowed');
    await world.ask('backup');
    await world.change('update CA106 --exclude-location none --exclude-location "Operating Countries"');
    await world.change('location update Allowed --add-country FR --remove-country GB');
    await world.change('restore --backup 1 --confirm-within 15m');
    world.tenant.editPolicy(CA106, { displayName: 'Renamed' });
    await world.refresh();
    const wasShut = watchHome(world);
    await world.pass(HOUR);
    expect(wasShut()).toBe(false);
    expect(world.cardsSaying(/could not be carried out/)).not.toHaveLength(0);
  });
});

describe('a trip that has ended', () => {
  test('is not opened again by its extension', async () => {
    const world = await startWorld({ prepare: switchOn });
    const trip = await world.change(`travel ${employee.upn} --to ES --for 1d`, helpdesk);
    const form = (await world.click(helpdesk, await world.ask('exclusions', helpdesk), 'Extend')).reply;
    const extension = (await world.click(helpdesk, form, 'Request extension', { for: '3d' })).reply;
    await world.click(approver, trip, 'End now');
    await world.pass(HOUR);
    await world.approve(extension, approver2);
    await world.pass(MINUTE);
    expect(extension.text).toContain('The trip that this extends has ended.');
    expect(world.policy('CA106').conditions.users.excludeUsers).not.toContain(employee.id);
  });

  test('leaves no fence that could be restored', async () => {
    const world = await startWorld({ prepare: switchOn });
    await world.change(`travel ${employee.upn} --to ES --for 1h`, helpdesk);
    const fence: any = world.tenant
      .policies()
      .find(({ displayName }: any) => displayName.startsWith('Portcullis trip'));
    await world.pass(2 * HOUR);
    expect((await world.ask(`restore ${fence.id}`)).text).toContain('It has the name of a fence');
  });
});
