// Who can get in, and what a change does to whom, from the tenant's own memberships.
import { MINUTE } from '../../src/runtime/clock';
import {
  approver,
  breakGlass1,
  breakGlass2,
  employee,
  policyNamed,
  reader,
  requester,
  SAMPLE,
  startWorld,
  type World,
} from '../support/world';

const GLASS = [breakGlass1.id, breakGlass2.id];
const mfaForAll = (name: string, users = {}, more = {}) =>
  policyNamed(name, {
    state: 'enabled',
    users: { includeUsers: ['All'], excludeUsers: GLASS, ...users },
    ...more,
  });

async function counted(...policies: object[]) {
  const world = await startWorld({ policies });
  await world.run('census');
  return world;
}

async function effectOf(world: World, text: string) {
  const card = await world.ask(text);
  await world.run('census');
  await world.run('effect', 'outbox');
  return card;
}

const sizeOf = async (world: World, group: string) =>
  (await world.app.services.tenant.people.membersOfGroup(group, 999)).length;

describe('gaps', () => {
  test('names the people and their exclusion, sets break-glass accounts apart, and drafts the fix', async () => {
    const world = await counted(mfaForAll('MFA', { excludeGroups: [SAMPLE.groups.sales] }));
    world.clock.advance(3 * MINUTE);
    const card = await world.ask('gaps', reader);
    expect(card.text).toMatch(
      new RegExp(
        `${await sizeOf(world, SAMPLE.groups.sales)} people \\(.+\\) can sign in with a password alone.\n"MFA" excludes the group Sales`,
      ),
    );
    expect(card.text).toMatch(/set apart \(Break Glass 1, Break Glass 2\): a password alone can get in/);
    expect(card.text).toContain('Memberships were read 3 minutes ago');

    await world.approve((await world.click(requester, card, 'Request the fix')).reply);
    expect((await world.ask('gaps')).text).toMatch(/^No gap/);
  });

  test('says so until memberships are read, and still answers for one person', async () => {
    const world = await startWorld({
      policies: [mfaForAll('MFA', { excludeUsers: [...GLASS, employee.id] })],
    });
    expect((await world.ask('gaps')).text).toMatch(/^It is not known[^]*Head counts are not known yet/);
    expect((await world.ask('gaps Sales')).text).toContain('Memberships are still being read');
    expect((await world.ask(`gaps ${employee.upn}`)).text).toContain('"MFA" excludes Emery Employee');
    expect((await world.ask('gaps me')).text).toMatch(/^No gap for Riley Requester/);
  });

  test('offers no fix that would take the exclusion from a break-glass account', async () => {
    const card = await (await counted(mfaForAll('MFA'))).say(reader, `gaps ${breakGlass1.upn}`);
    expect(card.text).toContain(
      `meant to be excluded.\n${breakGlass1.name} can sign in with a password alone`,
    );
    expect(card.buttons).toEqual([]);
  });

  test('answers for a group that no policy names', async () => {
    const world = await counted(
      mfaForAll(
        'MFA',
        {},
        { conditions: { platforms: { includePlatforms: ['all'], excludePlatforms: ['android'] } } },
      ),
    );
    expect((await world.ask('gaps Finance')).text).toMatch(
      /Everybody in Finance \(\d+ people\) can sign in on Android with a password alone/,
    );
  });
});

test('doctor says that memberships cannot be read, and what goes without them', async () => {
  const world = await startWorld({ policies: [mfaForAll('MFA', { excludeGroups: [SAMPLE.groups.sales] })] });
  const handle = world.tenant.handle.bind(world.tenant);
  const failing = jest
    .spyOn(world.tenant, 'handle')
    .mockImplementation(async (request) =>
      request.url.pathname.endsWith('/users')
        ? ({ status: 403, headers: {}, body: { error: { code: 'Authorization_RequestDenied' } } } as any)
        : handle(request),
    );
  await world.run('census');
  failing.mockRestore();
  expect((await world.ask('doctor')).text).toMatch(/Memberships\n.*could not be read.*have no head counts/);
  world.clock.advance(2 * MINUTE);
  await world.run('census');
  expect((await world.ask('doctor')).text).toMatch(/Memberships\nThose of \d+ accounts were read/);
});

test('check finds an enabled policy that covers the bot itself', async () => {
  const conditions = {
    clientApplications: { includeServicePrincipals: ['ServicePrincipalsInMyTenant'] },
    servicePrincipalRiskLevels: ['high'],
  };
  const grantControls = { operator: 'OR', builtInControls: ['block'] };
  const world = await counted(
    policyNamed('Workloads', {
      state: 'enabled',
      users: { includeUsers: ['None'] },
      conditions,
      grantControls,
    }),
  );
  let text = '';
  for (const page of [1, 2]) text += (await world.ask(`check --page ${page}`)).text;
  expect(text).toMatch(/Not met: Enabled policies exclude the bot itself[^]*"Workloads" does not exclude/);
});

test('an effect is worked out again for a new membership, and not for a census that finds none', async () => {
  const world = await counted(mfaForAll('MFA'));
  const card = await effectOf(world, 'update MFA --exclude-group Sales');
  const size = await sizeOf(world, SAMPLE.groups.sales);
  const recount = async () => {
    world.clock.advance(61 * MINUTE);
    await world.run('census');
    const lookUps = jest.spyOn(world.app.services.tenant.names, 'lookUp').mockClear();
    await world.run('effect');
    return lookUps.mock.calls.length;
  };
  expect(await recount()).toBe(0);
  world.tenant.addMember(SAMPLE.groups.sales, world.tenant.addUser('New Starter').id);
  expect(await recount()).toBeGreaterThan(0);
  await world.run('outbox');
  expect(card.text).toContain(`${size + 1} people in Sales`);
});

describe('an approval card leads with', () => {
  test('who could then get in, once that is counted', async () => {
    const world = await startWorld({ policies: [mfaForAll('MFA')] });
    const card = await world.ask('update MFA --exclude-group Sales');
    await world.run('effect', 'outbox');
    expect(card.text).toMatch(
      /Loosens protection\nPeople in Sales.* could then sign in with a password alone. Head counts are not known yet./,
    );
    await world.run('census');
    await world.run('effect', 'outbox');
    expect(card.text).toContain(
      `Loosens protection\n${await sizeOf(world, SAMPLE.groups.sales)} people in Sales could then sign in with a password alone.\n`,
    );
    expect((await world.approve(card)).text).not.toContain('could then');
  });

  test('the policy that makes a loosening harmless, for as long as it does', async () => {
    const world = await counted(mfaForAll('First'), mfaForAll('Second'));
    const card = await effectOf(world, 'update First --exclude-platform android');
    expect(card.text).toMatch(
      /Loosens protection\nNo effect on today's accounts, since "Second" asks as much./,
    );
    await world.change('disable Second');
    await world.settle();
    await world.run('effect', 'outbox');
    expect(card.text).toMatch(/\d+ people could then sign in on Android with a password alone/);
  });

  test('who is locked out by a new block, and not with the password that it makes useless', async () => {
    const world = await counted(
      mfaForAll(
        'Block',
        {},
        {
          state: 'disabled',
          conditions: { platforms: { includePlatforms: ['linux'] } },
          grantControls: { operator: 'OR', builtInControls: ['block'] },
        },
      ),
    );
    expect((await effectOf(world, 'enable Block')).text).toMatch(
      /\d+ people could then not sign in at all on Linux\./,
    );
  });

  test('who needs more than a password under new MFA, and not that it turns legacy clients away', async () => {
    const world = await counted(mfaForAll('MFA', { excludeGroups: [SAMPLE.groups.sales] }));
    expect((await effectOf(world, 'update MFA --remove-exclude-group Sales')).text).toContain(
      'people in Sales could then no longer sign in with a password alone.',
    );
  });

  test('a loosening for a group that is empty today', async () => {
    const world = await counted(mfaForAll('MFA'));
    world.tenant.addGroup('Empty');
    expect((await effectOf(world, 'update MFA --exclude-group Empty')).text).toMatch(
      /Loosens protection\n.*only for whoever joins/,
    );
  });

  test.each([
    [{ persistentBrowser: { isEnabled: true, mode: 'always' } }, 'after closing the browser'],
    [
      { signInFrequency: { isEnabled: true, frequencyInterval: 'timeBased', type: 'days', value: 365 } },
      'for more than 90 days',
    ],
  ])('a longer session as a loosening, which its author cannot keep (%#)', async (sessionControls, words) => {
    const world = await counted(
      mfaForAll('Long', {}, { state: 'disabled', grantControls: null, sessionControls }),
    );
    const card = await world.ask('enable Long --confirm-within 1h', approver);
    await world.run('effect', 'outbox');
    expect(card.text).toMatch(
      new RegExp(`Loosens protection\\n\\d+ people could then stay signed in ${words}`),
    );
    await world.approve(card, requester);
    expect((await world.click(approver, card, 'Keep')).toast).toContain('cannot keep your own');
  });

  test('no effect for a group beside all users, and how to narrow the policy', async () => {
    const world = await counted(mfaForAll('MFA'));
    expect((await world.ask('update MFA --include-group Sales')).text).toMatch(
      /No effect on sign-ins[^]*--remove-include-user All/,
    );
    expect(
      (await effectOf(world, 'update MFA --include-group Sales --remove-include-user All')).text,
    ).toContain('could then sign in with a password alone');
  });
});

test('a harmless edit that keeps an earlier change also tells the effect of that', async () => {
  const world = await counted(mfaForAll('MFA'));
  await world.change(`update MFA --exclude-group ${SAMPLE.groups.sales} --confirm-within 1h`);
  const card = await effectOf(world, 'update MFA --exclude-app Office365');
  expect(card.text).toMatch(/Together with request #1: .*password alone/);
});

describe('"no effect" rests on the other policies', () => {
  const twins = () => counted(mfaForAll('MFA'), mfaForAll('Twin'));

  test.each([[['disable Twin', 'enable Twin --confirm-within 1h']], [['delete Twin --at "in 2h"']]])(
    'and is not said when the bot is set to take them away (%j)',
    async (earlier) => {
      const world = await twins();
      for (const text of earlier) await world.change(text);
      expect((await effectOf(world, 'disable MFA')).text).toMatch(
        /will have one after the rollback or scheduled change of request #\d: .*password alone/,
      );
    },
  );

  test('and its approval does not outlast them', async () => {
    const world = await twins();
    const [first, second] = [await effectOf(world, 'disable Twin'), await effectOf(world, 'disable MFA')];
    expect(second.text).toContain('No effect');
    await world.click(approver, first, 'Approve');
    await world.click(approver, second, 'Approve');
    await world.settle();
    await world.run('effect');
    await world.pass(5 * MINUTE);
    expect(second.text).toMatch(/Waiting for approval[^]*password alone[^]*now has one/);
    expect(world.policy('MFA').state).toBe('enabled');
  });
});

test.each([
  ['--add-country KP', /could then sign in.* from North Korea/],
  ['--remove-country GB', /could then not sign in.* from United Kingdom/],
])('the effect of a location with %s names that country', async (option, sentence) => {
  const world = await startWorld({
    prepare: (tenant) => tenant.editPolicy(SAMPLE.policies.blockCountries, { state: 'enabled' }),
  });
  expect((await effectOf(world, `location update Operating ${option}`)).text).toMatch(sentence);
});
