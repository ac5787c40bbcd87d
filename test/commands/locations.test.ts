import { MINUTE } from '../../src/runtime/clock';
import { approver, policyNamed, reader, requester, SAMPLE, startWorld } from '../support/world';

const REFUSED = { status: 400, body: { error: { code: 'BadRequest', message: 'No.' } } };
const { headOffice, operatingCountries } = SAMPLE.locations;
const countries = (world, name = 'Operating Countries') => world.tenant.location(name).countriesAndRegions;
const ranges = (world, name = 'Head Office') =>
  world.tenant.location(name).ipRanges.map(({ cidrAddress }) => cidrAddress);
const enforcing = (options = {}) =>
  startWorld({
    ...options,
    prepare: (tenant) => tenant.editPolicy(SAMPLE.policies.blockCountries, { state: 'enabled' }),
  });

describe('looking', () => {
  test('each location is listed with the policies that use it, a trusted one through all trusted locations', async () => {
    const world = await startWorld();
    const list = await world.say(reader, 'locations');
    expect(list.text).toMatch(
      /Head Office[^]*203\.0\.113\.0\/24[^]*Used by "CA107[^]*Operating Countries[^]*Ireland[^]*Used by "CA106/,
    );
    const one = await world.click(reader, list, 'Show Head Office');
    expect(one.reply.text).toMatch(/Excluded from\nCA107.*as a trusted location/);
    expect(one.reply.buttons).not.toContain('Edit');
  });

  test.each([
    ['203.0.113.9', 'Head Office'],
    ['germany', 'Operating Countries'],
  ])('%s finds what holds it', async (text, name) => {
    const { text: shown } = await (await startWorld()).say(reader, `locations ${text}`);
    expect(shown).toContain('1 named location');
    expect(shown).toContain(name);
  });
});

describe('changing', () => {
  test('a location is created only once a second person approves, from countries by name', async () => {
    const world = await startWorld();
    const card = await world.ask(
      'location create Never seen --country Antarctica, bosnia and herzegovina and UK',
    );
    expect(card.text).toMatch(/No effect on sign-ins[^]*Bosnia & Herzegovina[^]*No policy uses it/);
    expect(world.writesReceived()).toEqual([]);
    expect((await world.click(requester, card, 'Approve')).toast).toMatch(/approver/);
    await world.approve(card);
    expect(countries(world, 'Never seen')).toEqual(['AQ', 'BA', 'GB']);
    const shown = (await world.click(requester, card, 'Show location')).reply;
    const preview = (await world.click(requester, shown, 'Block sign-ins from here')).reply;
    expect(preview.text).toMatch(/Never seen[^]*Block/);
  });

  test('a pasted list is read whatever separates it, and a bare address is a range of one', async () => {
    const world = await startWorld();
    const pasted = Array.from({ length: 400 }, (_, n) => `198.51.${100 + (n >> 8)}.${n % 256}`);
    await world.change(
      `location update Head Office --add-ip ${pasted.join(',\n')}; 2001:DB8:0:0::7 203.0.113.0/24`,
    );
    expect(ranges(world)).toEqual([
      '203.0.113.0/24',
      '2001:db8:10::/48',
      ...pasted.map((ip) => `${ip}/32`),
      '2001:db8::7/128',
    ]);
  });

  test('the card says which policies move, and which way', async () => {
    const world = await enforcing({ signIns: true });
    const wider = await world.ask('location update Operating --add-country Spain');
    await world.run('census', 'effect');
    await world.settle();
    expect(wider.text).toMatch(/Loosens protection[^]*could then sign in[^]*Loosened\nCA106/);
    const narrower = await world.ask('location update Operating --remove-country GB');
    await world.run('effect');
    await world.pass(MINUTE);
    expect(narrower.text).toMatch(/Tightens protection[^]*not sign in at all[^]*Tightened\nCA106/);
    expect(narrower.text).toMatch(/Impact: .*block\w* [1-9]/);
    expect(narrower.buttons).toContain('Add rollback after 15 minutes');
  });

  test('trusting a new location loosens a policy that spares all trusted locations', async () => {
    const world = await startWorld({
      prepare: (tenant) => tenant.editPolicy(SAMPLE.policies.forgotten, { state: 'enabled' }),
    });
    const card = await world.ask('location create Cafe --ip 198.51.100.0/24 --trusted');
    expect(card.text).toMatch(/Loosens protection[^]*Loosened\nCA107/);
  });

  test.each([
    ['location update Head --add-ip 10.0.0.0/24', /Not public: 10\.0\.0\.0\/24/],
    ['location update Head --add-ip 198.48.0.0/12', /Wider than one organisation/],
    ['location update Head --add-ip 198.51.100.7/24', /addresses before this one too/],
    ['location update Head --add-ip 203.0.113.64/26', /Overlaps another range of this location/],
    ['location create Annex --ip 203.0.113.7', /Overlaps the location "Head Office"/],
    ['location create "Head Office" --ip 198.51.100.7', /Another named location now has the name/],
  ])('%s warns the approver', async (text, warning) => {
    const card = await (await startWorld()).ask(text);
    expect(card.text).toMatch(warning);
    expect(card.buttons).toContain('Approve');
  });

  test.each([
    ['location create X --ip 203.0.113.300', /Not an IP address or range: "203.0.113.300"/],
    ['location create X --ip 010.0.0.1', /Not an IP address/],
    ['location create X --ip 0.0.0.0/0', /Too wide/],
    ['location create X --country Spian', /Did you mean Spain/],
    ['location create X --country ES --trusted', /either addresses/],
    ['location update Head --add-country ES', /holds addresses/],
    ['location update Head --remove-ip 203.0.113.7', /has no entry 203.0.113.7\/32/],
    ['location update Head --trusted maybe', /yes or no/],
    ['location update Head --add-ip 203.0.113.0/24', /Nothing to change/],
    ['location update Operating --remove-country GB IE DE US', /would be empty/],
    ['location delete Operating', /used by "CA106/],
    ['location delete Head Office', /Make it untrusted first/],
    ['location delete Mars', /No named location matches/],
    [
      `location create X --ip ${Array.from({ length: 2001 }, (_, n) => `198.51.${n >> 8}.${n % 256}`).join(' ')}`,
      /2,001 ranges/,
    ],
  ])('bad input %#: the cause is named, and no request is made', async (text, cause) => {
    const world = await startWorld();
    expect((await world.ask(text)).text).toMatch(cause);
    expect(await world.store.requests.lastNumber()).toBe(0);
  });

  test('a form that was opened before somebody else changed the location keeps their change', async () => {
    const world = await startWorld();
    const form = await world.ask('location update Operating');
    world.tenant.editLocation(operatingCountries, { countriesAndRegions: ['GB', 'IE', 'DE', 'US', 'NO'] });
    const { reply } = await world.click(requester, form, 'Request change', {
      'add-country': 'Spain',
      'remove-country': 'IE,DE',
    });
    await world.approve(reply);
    expect(countries(world)).toEqual(['GB', 'US', 'NO', 'ES']);
  });

  test.each([
    ['a create', 'POST', 'location create X --country ES'],
    ['an update', 'PATCH', 'location update Operating --add-country ES'],
  ])('%s whose reply is lost is written once', async (_, method, text) => {
    const world = await startWorld({ prepare: ({ settings }) => (settings.readLagMs = 20_000) });
    world.tenant.inject({ method, path: /namedLocations/, fault: 'lost-reply' });
    const card = await world.change(text);
    await world.pass(5 * MINUTE);
    expect(card.text).toContain('Applied');
    expect(world.writesReceived()).toHaveLength(1);
  });

  test('a delete that Graph refuses only because the location was trusted a moment ago is tried again', async () => {
    const world = await startWorld({ prepare: ({ settings }) => (settings.locationReleaseMs = 90_000) });
    await world.change('location update Head --trusted no');
    const card = await world.change('location delete Head');
    await world.pass(10 * MINUTE);
    expect(card.text).toContain('Applied');
    expect(world.tenant.location(headOffice)).toBeUndefined();
  });
});

describe('a location and its policies', () => {
  test("a location's change goes stale when a policy that uses it is switched on, even in the portal", async () => {
    const world = await startWorld();
    const card = await world.ask('location update Operating --remove-country GB');
    world.tenant.editPolicy(SAMPLE.policies.blockCountries, { state: 'enabled' });
    await world.approve(card);
    expect(card.text).toMatch(/Stale[^]*depends on has changed[^]*CA106/);
    expect(world.writesReceived()).toEqual([]);
  });

  test("a policy's change goes stale when its location changes", async () => {
    const world = await startWorld();
    const card = await world.ask('enable CA106');
    await world.change('location update Operating --remove-country GB');
    await world.click(approver, card, 'Approve');
    await world.settle();
    expect(card.text).toMatch(/Stale[^]*Operating Countries/);
    expect(world.policy('CA106').state).not.toBe('enabled');
  });

  test('neither changes while the other may still be rolled back, but a policy can always be switched off', async () => {
    const world = await enforcing();
    await world.change('location update Operating --add-country ES --confirm-within 15m');
    expect((await world.ask('update CA106 --exclude-group Sales')).text).toMatch(
      /depends on "Operating Countries"[^]*keep request #1/,
    );
    expect((await world.change('disable CA106')).text).toContain('Applied');
    await world.pass(20 * MINUTE);
    expect(countries(world)).not.toContain('ES');
    await world.change('enable CA106 --confirm-within 15m');
    expect((await world.ask('location update Operating --remove-country GB')).text).toMatch(
      /depends on "CA106/,
    );
  });

  test('its author cannot keep a change that loosens', async () => {
    const world = await enforcing();
    const card = await world.ask(
      'location update Operating --add-country ES --confirm-within 15m',
      SAMPLE.people.approver2,
    );
    await world.approve(card);
    expect((await world.click(SAMPLE.people.approver2, card, 'Keep')).toast).toMatch(/cannot keep your own/);
  });
});

describe('going back', () => {
  test('an edit in the portal is reported with its author and its effect, and can be reversed', async () => {
    const world = await enforcing();
    await world.ask('watch here', approver);
    await world.refresh();
    expect(world.cardsSaying('outside Portcullis')).toEqual([]);
    world.tenant.editLocation(operatingCountries, { countriesAndRegions: ['GB', 'IE', 'DE', 'US', 'KP'] });
    await world.refresh();
    const [alert] = world.cardsSaying('Named location changed outside Portcullis');
    expect(alert.text).toMatch(/Loosens protection[^]*Gale Global[^]*Add North Korea[^]*CA106/);
    await world.approve((await world.click(requester, alert, 'Request reversal')).reply);
    expect(countries(world)).not.toContain('KP');
    expect((await world.ask('history Operating Countries')).text).toMatch(
      /Version 3: changed Countries[^]*Version 1: first seen/,
    );
  });

  test('undo keeps a later edit', async () => {
    const world = await startWorld();
    await world.change('location update Operating --add-country ES');
    await world.change('location update Operating --add-country FR');
    await world.change('undo 1');
    expect(countries(world)).toEqual(['GB', 'IE', 'DE', 'US', 'FR']);
  });

  test.each([true, false])(
    'a backup brings back a deleted location and the policy that names it (soft delete: %s)',
    async (softDelete) => {
      const world = await startWorld({ prepare: ({ settings }) => (settings.softDelete = softDelete) });
      expect((await world.ask('backup')).text).toContain('and 2 named locations');
      await world.change('delete CA106');
      await world.change('location delete Operating');
      const card = await world.change('restore --backup 1');
      await world.pass(5 * MINUTE);
      expect(card.text).toContain('Applied');
      expect(world.policy('CA106').conditions.locations.excludeLocations).toEqual([
        world.tenant.location('Operating Countries').id,
      ]);
    },
  );
});

describe('import', () => {
  const id = '11111111-1111-4111-8111-111111111111';
  const file = JSON.stringify({
    value: [policyNamed('Far away', { conditions: { locations: { includeLocations: [id] } } })],
    namedLocations: [
      {
        id,
        '@odata.type': '#microsoft.graph.countryNamedLocation',
        displayName: 'Far',
        countriesAndRegions: ['AQ'],
      },
    ],
  });

  test('it creates the locations that its policies need, under one approval, and waits until Graph knows them', async () => {
    const world = await startWorld({ prepare: ({ settings }) => (settings.locationDelayMs = 40_000) });
    const card = await world.say(requester, `import ${file}`);
    expect(card.text).toMatch(/Import 1 policy, with 1 named location[^]*Antarctica[^]*Locations\nFar\n/);
    expect(card.text).not.toContain('lacks');
    await world.approve(await world.ask('requests 1'));
    await world.pass(5 * MINUTE);
    expect(world.policy('Far away').conditions.locations.includeLocations).toEqual([
      world.tenant.location('Far').id,
    ]);
    expect((await world.say(requester, `import ${file}`)).text).toContain('Nothing to change');
  });

  test('a policy is not sent if its location could not be made', async () => {
    const world = await startWorld();
    world.tenant.inject({ method: 'POST', path: /namedLocations/, fault: REFUSED });
    await world.change(`import ${file}`);
    await world.pass(MINUTE);
    expect(world.writesReceived()).toHaveLength(1);
    expect((await world.ask('requests 1')).text).toContain('as "Far" could not be written');
  });

  test('a rollback takes both away again', async () => {
    const world = await startWorld({ prepare: ({ settings }) => (settings.locationReleaseMs = 30_000) });
    await world.change(`import --confirm-within 15m ${file}`);
    await world.pass(MINUTE);
    expect(world.policy('Far away')).toBeDefined();
    await world.pass(30 * MINUTE);
    expect([world.policy('Far away'), world.tenant.location('Far')]).toEqual([undefined, undefined]);
  });

  test("this tenant's own export puts a location back", async () => {
    const world = await startWorld();
    const exported = await world.exported();
    world.tenant.editLocation(operatingCountries, { countriesAndRegions: ['KP'] });
    await world.change(`import ${exported}`);
    expect(countries(world)).toEqual(['GB', 'IE', 'DE', 'US']);
  });
});
