import { DAY, HOUR, MINUTE } from '../../src/runtime/clock';
import { approver, employee, helpdesk, policyNamed, reader, SAMPLE, startWorld } from '../support/world';

const REFUSED = { status: 400, body: { error: { code: 'BadRequest', message: 'No.' } } };
const COUNTRIES = ['GB', 'ES', 'FR', 'KP'];
const BLOCK = { operator: 'OR', builtInControls: ['block'] };
const everyone = {
  includeUsers: ['All'],
  excludeUsers: [SAMPLE.people.breakGlass1.id, SAMPLE.people.breakGlass2.id],
};

/** Where a person gets in, read from the tenant's objects by Entra's rule for locations. */
function openIn(objects: any[], person) {
  const holds = (ids = [], country) =>
    ids.some(
      (id) => id === 'All' || objects.find((each) => each.id === id)?.countriesAndRegions?.includes(country),
    );
  const bars = ({ state, grantControls, conditions }, country) =>
    state === 'enabled' &&
    grantControls?.builtInControls?.includes('block') &&
    conditions.locations &&
    conditions.users.includeUsers.some((id) => id === 'All' || id === person.id) &&
    !conditions.users.excludeUsers.includes(person.id) &&
    holds(conditions.locations.includeLocations, country) &&
    !holds(conditions.locations.excludeLocations, country);
  return COUNTRIES.filter((country) => !objects.some((each) => bars(each, country))).join(' ');
}

async function start(prepare: (tenant: any) => unknown = () => undefined) {
  const world = await startWorld({
    prepare(tenant) {
      tenant.editPolicy(SAMPLE.policies.blockCountries, { state: 'enabled' });
      prepare(tenant);
    },
  });
  const objects = () => [...world.tenant.policies(), ...world.tenant.locations()];
  const first = structuredClone(objects());
  return Object.assign(world, {
    open: (person = employee) => openIn(objects(), person),
    /** What was open to the person after each write, without repeats. */
    steps(person = employee) {
      const held = new Map(first.map((each) => [each.id, each]));
      const states = world.tenant.writes().flatMap(({ change }: any) => {
        if (change?.after) held.set(change.after.id, change.after);
        else if (change) held.delete(change.before.id);
        return openIn([...held.values()], person);
      });
      return [openIn(first, person), ...states].filter((state, at, all) => state !== all[at - 1]);
    },
    made: () => objects().filter(({ id }) => !first.some((each) => each.id === id)) as any[],
    trip: (text: string, person = employee) => world.change(`travel ${person.upn} ${text}`, helpdesk),
  });
}

test('a trip opens one country for one person, keeps home open, and leaves nothing behind', async () => {
  const world = await start();
  const card = await world.ask(`travel ${employee.upn} --to Spain --for 7d`, helpdesk);
  expect(card.text).toMatch(
    /Let Emery Employee sign in from Spain[^]*Loosens protection for a while[^]*CA106[^]*The fence/,
  );
  expect(world.writesReceived()).toEqual([]);
  await world.approve(card);
  expect(card.text).toMatch(/Applied[^]*The trip ends on/);
  expect(world.open()).toBe('GB ES');
  expect((await world.ask('exclusions')).text).toContain('Emery Employee, in Spain');
  await world.pass(8 * DAY);
  expect(world.steps()).toEqual(['GB', 'GB ES', 'GB']);
  expect(world.steps(reader)).toEqual(['GB']);
  expect(world.made()).toEqual([]);
  expect(world.policy('CA106').conditions.users.excludeUsers).not.toContain(employee.id);
  expect(card.text).toContain('The trip has ended.');
});

test('every policy that blocks the country is opened, and one that blocks by address is named', async () => {
  const world = await start((tenant) => {
    const { id } = tenant.addLocation({
      '@odata.type': '#microsoft.graph.countryNamedLocation',
      displayName: 'South',
      countriesAndRegions: ['ES', 'FR'],
    });
    tenant.addPolicy(
      policyNamed('No south', {
        state: 'enabled',
        users: everyone,
        grantControls: BLOCK,
        conditions: { locations: { includeLocations: [id] } },
      }),
    );
    const office = { includeLocations: ['All'], excludeLocations: [SAMPLE.locations.headOffice] };
    const finance = {
      includeGroups: [
        SAMPLE.groups.sales,
        SAMPLE.groups.finance,
        SAMPLE.groups.engineering,
        SAMPLE.groups.pilotRing1,
      ],
    };
    tenant.addMember(SAMPLE.groups.sales, employee.id);
    tenant.addPolicy(
      policyNamed('Office only', {
        state: 'enabled',
        users: finance,
        grantControls: BLOCK,
        conditions: { locations: office },
      }),
    );
  });
  const card = await world.trip('--to ES --for 1d');
  expect(card.text).toMatch(/may still be blocked there by "Office only"/);
  expect(world.made().map(({ displayName }) => displayName)).toHaveLength(3);
  await world.pass(2 * DAY);
  expect(world.steps()).toEqual(['GB', 'GB ES', 'GB']);
  expect(world.made()).toEqual([]);
});

test('overlapping trips add up, and the first to end closes only its own country', async () => {
  const world = await start();
  await world.trip('--to ES --for 3d');
  await world.pass(DAY);
  await world.trip('--to FR --for 5d');
  await world.pass(7 * DAY);
  expect(world.steps()).toEqual(['GB', 'GB ES', 'GB ES FR', 'GB FR', 'GB']);
  expect(world.made()).toEqual([]);
});

test('ending one trip early leaves the other, and an extension keeps it open', async () => {
  const world = await start();
  const [spain, france] = [await world.trip('--to ES --for 3d'), await world.trip('--to FR --for 2d')];
  await world.click(helpdesk, spain, 'End now');
  await world.settle();
  expect([world.open(), france.buttons.includes('End now')]).toEqual(['GB FR', true]);
  const form = (await world.click(helpdesk, await world.ask('exclusions', helpdesk), 'Extend')).reply;
  const extension = (await world.click(helpdesk, form, 'Request extension', { for: '3d' })).reply;
  expect(extension.text).toContain('Extend the trip of Emery Employee to France');
  await world.approve(extension);
  await world.pass(4 * DAY);
  expect(world.open()).toBe('GB FR');
  await world.pass(2 * DAY);
  expect(world.steps()).toEqual(['GB', 'GB ES', 'GB ES FR', 'GB FR', 'GB']);
});

test('people bound for the same country share a fence, and requests made side by side do not spoil each other', async () => {
  const world = await start();
  const cards = [
    await world.ask(`travel ${employee.upn} --to ES --for 1d`, helpdesk),
    await world.ask(`travel ${reader.upn} --to ES --for 3d`, helpdesk),
  ];
  for (const card of cards) await world.approve(card);
  expect(world.made()).toHaveLength(2);
  await world.pass(2 * DAY);
  expect([world.open(), world.open(reader)]).toEqual(['GB', 'GB ES']);
  await world.pass(2 * DAY);
  for (const person of [employee, reader]) expect(world.steps(person)).toEqual(['GB', 'GB ES', 'GB']);
  expect(world.made()).toEqual([]);
});

test('a trip starts on its date, and neither a renamed policy nor a renamed fence disturbs it', async () => {
  const world = await start();
  await world.trip(
    `--to ES --at ${new Date(world.clock.now() + 2 * DAY).toISOString().slice(0, 16)}Z --for 2d`,
  );
  await world.change('update CA106 --name Geofence');
  expect([world.open(), world.made()]).toEqual(['GB', []]);
  await world.pass(3 * DAY);
  world.tenant.editPolicy(world.made()[0].id, { displayName: 'Tidied' });
  await world.refresh();
  expect(world.open()).toBe('GB ES');
  await world.pass(2 * DAY);
  expect([world.open(), world.made()]).toEqual(['GB', []]);
});

test('the fence follows its policy', async () => {
  const world = await start();
  await world.trip('--to ES --for 2d');
  const { id } = world.tenant.addLocation({
    '@odata.type': '#microsoft.graph.countryNamedLocation',
    displayName: 'Moved',
    countriesAndRegions: ['FR'],
  });
  world.tenant.editPolicy(SAMPLE.policies.blockCountries, {
    conditions: { locations: { includeLocations: ['All'], excludeLocations: [id] } },
  });
  await world.refresh();
  expect(world.open()).toBe('ES FR');
});

test.each([/namedLocations$/, /policies$/])(
  'if Graph refuses to make %s, nothing opens and nothing is left',
  async (path) => {
    const world = await start();
    world.tenant.inject({ method: 'POST', path, fault: REFUSED, times: 1000 });
    const card = await world.trip('--to ES --for 7d');
    await world.pass(HOUR);
    expect(card.text).toMatch(/Failed[^]*Nothing opens until its fence is up/);
    expect(world.steps()).toEqual(['GB']);
    expect([world.made(), await world.store.leases.open()]).toEqual([[], []]);
  },
);

test('a trip that is cancelled while its fence goes up leaves nothing', async () => {
  const world = await start((tenant) => (tenant.settings.locationDelayMs = 5 * MINUTE));
  await world.trip('--to ES --for 7d');
  expect(world.made()).toHaveLength(1);
  await world.ask('cancel 1', helpdesk);
  await world.pass(HOUR);
  expect([world.steps(), world.made()]).toEqual([['GB'], []]);
});

test('lost replies, lag and restarts open nothing else, and leave nothing', async () => {
  const world = await start(({ settings }) =>
    Object.assign(settings, { readLagMs: 20_000, locationDelayMs: 30_000, locationReleaseMs: 60_000 }),
  );
  await world.pass(MINUTE);
  for (const method of ['POST', 'PATCH', 'DELETE'])
    world.tenant.inject({ method, path: /conditionalAccess/, fault: 'lost-reply', times: 2 });
  await world.trip('--to ES --for 1h');
  for (let round = 0; round < 6; round++) {
    await world.pass(round < 3 ? 20_000 : 40 * MINUTE);
    await world.restart();
  }
  expect([world.steps(), world.made()]).toEqual([['GB', 'GB ES', 'GB'], []]);
});

test('the fence stays while Graph refuses to end the exclusion', async () => {
  const world = await start();
  await world.trip('--to ES --for 1h');
  world.tenant.inject({ method: 'PATCH', path: /policies/, fault: REFUSED, times: 1000 });
  await world.pass(2 * HOUR);
  expect(world.open()).toBe('GB ES');
  expect(world.cardsSaying('could not be carried out yet')).not.toEqual([]);
});

test('a fence that cannot be narrowed ends the other trip too, so that no country outlasts its trip', async () => {
  const world = await start();
  await world.trip('--to ES --for 1h');
  const france = await world.trip('--to FR --for 2d');
  world.tenant.inject({ method: 'POST', path: /policies$/, fault: REFUSED, times: 1000 });
  await world.pass(HOUR + 15 * MINUTE);
  expect([world.open(), world.made()]).toEqual(['GB', []]);
  expect(france.text).toMatch(/ended early[^]*could not be narrowed/);
});

test('so does a narrower fence that Graph accepts and never shows', async () => {
  const world = await start();
  await world.trip('--to ES --for 1h');
  await world.trip('--to FR --for 2d');
  const accepted = { status: 201, body: { id: '11111111-1111-4111-8111-111111111111' } };
  world.tenant.inject({ method: 'POST', path: /policies$/, fault: accepted, times: 1000 });
  await world.pass(HOUR + 15 * MINUTE);
  expect(world.open()).toBe('GB');
});

test('a trip that is cut short in one policy ends in all of them', async () => {
  const world = await start((tenant) => {
    const { id } = tenant.addLocation({ displayName: 'South', countriesAndRegions: ['ES'] });
    tenant.addPolicy(
      policyNamed('No south', {
        state: 'enabled',
        users: everyone,
        grantControls: BLOCK,
        conditions: { locations: { includeLocations: [id] } },
      }),
    );
  });
  await world.trip('--to ES --to FR --for 7d');
  await world.pass(HOUR);
  const fence = world
    .made()
    .find(
      ({ conditions }) => conditions?.locations.includeLocations[0] === world.tenant.location('South')!.id,
    );
  world.tenant.deletePolicy(fence.id);
  await world.refresh();
  expect([world.open(), world.made()]).toEqual(['GB', []]);
});

test('the run that takes a fence down cannot be cancelled', async () => {
  const world = await start();
  await world.trip('--to ES --for 1h');
  world.tenant.inject({ method: 'DELETE', path: /policies/, fault: REFUSED, times: 1000 });
  await world.pass(2 * HOUR);
  const [{ number }] = await world.store.requests.withStatus(['applying']);
  await world.ask(`cancel ${number}`, approver);
  expect((await world.store.requests.get(number))?.status).toBe('applying');
});

test.each([
  ['switched off', (tenant, [fence]) => tenant.editPolicy(fence.id, { state: 'disabled' })],
  ['deleted', (tenant, [fence]) => tenant.deletePolicy(fence.id)],
  [
    'given another country',
    (tenant, [, place]) => tenant.editLocation(place.id, { countriesAndRegions: ['ES', 'KP'] }),
  ],
])('a fence that is %s in the portal ends the trip', async (_, tamper) => {
  const world = await start();
  await world.trip('--to ES --for 7d');
  await world.pass(HOUR);
  tamper(world.tenant, world.made());
  await world.refresh();
  expect([world.open(), world.made()]).toEqual(['GB', []]);
  expect(world.cardsSaying('The trip of Emery Employee is being ended early')).not.toEqual([]);
});

test('no request can edit a fence, and no backup or export holds one', async () => {
  const world = await start();
  await world.trip('--to ES --for 7d');
  for (const text of [
    'disable Portcullis trip',
    'delete Portcullis trip',
    'location update Portcullis --add-country KP',
  ])
    expect((await world.ask(text)).text).toContain("part of a trip's fence");
  expect(await world.exported()).not.toContain('Portcullis trip');
  await world.ask('backup');
  expect((await world.ask('restore --backup 1 --delete-extra')).buttons).not.toContain('Approve');
});

test('a trip and a plain exclusion never share an entry', async () => {
  const world = await start();
  const plain = await world.ask(`exclude ${employee.upn} --from CA106 --for 30d`, helpdesk);
  await world.trip('--to ES --for 7d');
  await world.click(approver, plain, 'Approve');
  expect(plain.text).toMatch(/Stale[^]*has a trip/);
  expect((await world.ask(`exclude ${employee.upn} --from CA106 --for 1d`, helpdesk)).text).toContain(
    'has a trip',
  );
});

test('near the limit on policies a trip is refused, unless it shares a fence', async () => {
  const world = await start();
  await world.trip('--to ES --for 7d');
  while (world.tenant.policies().length < 230)
    world.tenant.addPolicy(policyNamed(`Filler ${world.tenant.policies().length}`));
  expect((await world.ask(`travel ${reader.upn} --to FR --for 1d`, helpdesk)).text).toMatch(
    /no room[^]*230 of 240/,
  );
  expect((await world.trip('--to ES --for 1d', reader)).text).toContain('Applied');
});

test.each([
  ['--to Atlantis --for 1d', /not a country/],
  ['--to Germany --for 1d', /No enabled policy blocks/],
  ['--to ES --until 2020-01-01', /past|passed/],
  ['--to ES --for 1d --from CA102', /not an enabled policy that blocks by location/],
  ['--to ES --for 400d', /at most/],
])('travel %s is refused with its cause', async (text, cause) => {
  const world = await start();
  expect((await world.ask(`travel ${employee.upn} ${text}`, helpdesk)).text).toMatch(cause);
  expect(await world.store.requests.lastNumber()).toBe(0);
});

test('the form asks for what is missing', async () => {
  const world = await start();
  const form = await world.ask('travel', helpdesk);
  const { reply } = await world.click(helpdesk, form, 'Request trip', {
    user: employee.id,
    to: 'Spain and France',
    for: '7d',
  });
  expect(reply.text).toContain('Let Emery Employee sign in from Spain and France');
});

describe('exclude', () => {
  test('one request lifts several policies, and ends in all of them', async () => {
    const world = await start();
    const isOut = () =>
      ['CA101', 'CA106'].map((name) =>
        world.policy(name).conditions.users.excludeUsers.includes(employee.id),
      );
    const card = await world.change(`exclude ${employee.upn} --from CA101 --from CA106 --for 7d`, helpdesk);
    expect(isOut()).toEqual([true, true]);
    expect(card.text.match(/The exclusion ends on/g)).toHaveLength(1);
    await world.click(helpdesk, card, 'End now');
    await world.settle();
    expect(isOut()).toEqual([false, false]);
  });

  test('it says when another policy would still block the person', async () => {
    const places = { includeLocations: ['All'], excludeLocations: [SAMPLE.locations.operatingCountries] };
    const world = await start((tenant) =>
      tenant.addPolicy(
        policyNamed('Second fence', {
          state: 'enabled',
          users: everyone,
          grantControls: BLOCK,
          conditions: { locations: places },
        }),
      ),
    );
    const { text } = await world.ask(`exclude ${employee.upn} --from CA106 --for 1d`, helpdesk);
    expect(text).toContain('may still be blocked by "Second fence", which');
  });
});
