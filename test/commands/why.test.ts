import { DAY, HOUR, MINUTE } from '../../src/runtime/clock';
import { guid } from '../../src/sandbox/guid';
import { samplePerson } from '../../src/sandbox/sample/ids';
import { attemptBy, demoPolicies } from '../../src/sandbox/sample/stories';
import { signInRow } from '../../src/sandbox/tenant/sign-in-row';
import { nodesIn } from '../support/cards';
import { TestClock } from '../support/clock';
import {
  employee,
  helpdesk,
  policyNamed,
  reader,
  SAMPLE,
  startWorld,
  type Shown,
  type World,
} from '../support/world';

const { apps, policies } = SAMPLE;
const [kira, dara] = [samplePerson('Kira Example'), samplePerson('Dara Sample')];
const CA111 = guid('CA111');
const SPAIN = { city: 'Madrid', country: 'ES', ipAddress: '192.0.2.9' };
const BLOCK = { operator: 'OR', builtInControls: ['block'] };
const AGED = { state: 'enabled', createdDateTime: '2025-01-01T00:00:00Z' };
const RISK_PERMISSION = 'IdentityRiskyUser.Read.All';

const start = ({ more = [], ...options }: any = {}) =>
  startWorld({ policies: [...demoPolicies(new TestClock().now()), ...more], ...options });

let rows = 0;
/** As the simulated tenant would log it, under its policies as they are now. */
function row(world: World, ago: number, person, app: string, attempt = {}, fields = {}): any {
  const { tenant, clock } = world;
  const told = attemptBy(person, app, attempt);
  return {
    ...signInRow(guid(`row ${++rows}`), clock.now() - ago, told, tenant.policies(), tenant.directory),
    ...fields,
  };
}
const abroad = (world: World, attempt = {}, fields = {}) =>
  row(world, MINUTE, kira, apps.crm, { ...SPAIN, ...attempt }, fields);

function why(world: World, log: any[], what = kira.upn): Promise<Shown> {
  world.tenant.setSignIns(log.toSorted((a, b) => b.createdDateTime.localeCompare(a.createdDateTime)));
  return world.say(helpdesk, `why ${what}`);
}

const remedies = ({ card }: Shown) =>
  nodesIn(card)
    .filter(({ type, verb }) => type === 'Action.Execute' && ['travel', 'exclude'].includes(verb))
    .map(({ verb, data }) => [verb, data]);
const lookUps = async (world: World) => (await world.audit()).filter(({ event }) => event === 'looked up');

describe("the demo's stories", () => {
  test('a traveller is told the country and the location, and offered a trip before an exclusion', async () => {
    const world = await start({ signIns: true });
    const card = await world.say(helpdesk, 'why Kira Example --days 1');
    expect(card.text).toMatch(
      /3 times since[^]*Sample CRM[^]*Singapore[^]*CA111[^]*Singapore is outside Operating Countries[^]*Blocks access/,
    );
    expect(card.text).not.toContain('CA106');
    expect(remedies(card)).toEqual([
      ['travel', { user: kira.id, to: ['SG'] }],
      ['exclude', { user: kira.id, from: [CA111] }],
    ]);
    expect(world.tenant.calls.filter(({ status }) => status === 429)).toEqual([]);
    expect(world.writesReceived()).toEqual([]);
  });

  test('a device requirement names the group and the control, and offers no trip', async () => {
    const card = await (await start({ signIns: true })).say(reader, 'why Dara Sample --days 1');
    expect(card.text).toMatch(
      /not compliant[^]*CA105[^]*Member of Finance; the app Sample Payroll; the platform macOS[^]*Compliant device or Hybrid joined device\. That was not met/,
    );
    expect(remedies(card)).toEqual([['exclude', { user: dara.id, from: [policies.financeDevices] }]]);
  });

  test('wrong passwords and a risky sign-in get no remedy', async () => {
    const world = await start({ signIns: true });
    const wrong = await world.say(reader, 'why Emery Employee');
    expect(wrong.text).toMatch(/Wrong password[^]*4 times[^]*This is not Conditional Access/);
    const risky = await world.say(reader, 'why Sam Placeholder');
    expect(risky.text).toMatch(
      /Risky: MFA[^]*CA110[^]*user risk is high[^]*Not met: Multifactor[^]*offer no exclusion/,
    );
    expect([...remedies(wrong), ...remedies(risky)]).toEqual([]);
  });
});

describe('risk', () => {
  test.each<[string, (world: World) => any[], string]>([
    ['the sign-in is of low risk', (world) => [abroad(world, { signInRisk: 'low' })], 'as low risk'],
    [
      'it was found risky afterwards',
      (world) => [abroad(world, {}, { riskLevelAggregated: 'medium' })],
      'as medium risk',
    ],
    [
      'an earlier repeat was risky',
      (world) => [abroad(world), row(world, HOUR, kira, apps.crm, { ...SPAIN, signInRisk: 'high' })],
      'as high risk',
    ],
    [
      'a sign-in to another app, days ago, was risky',
      (world) => [abroad(world), row(world, 3 * DAY, kira, apps.teams, { signInRisk: 'high' })],
      'nobody has cleared',
    ],
    [
      'a policy for risky users applied',
      (world) => [abroad(world, { userRisk: 'high' })],
      'a policy for risky users',
    ],
    [
      'an MFA prompt was declined',
      (world) => [
        abroad(world),
        row(
          world,
          HOUR,
          kira,
          apps.teams,
          {},
          {
            status: { errorCode: 500121, additionalDetails: 'MFA denied; user declined the authentication' },
          },
        ),
      ],
      'nobody has cleared',
    ],
  ])('nothing is offered when %s, however narrow the question', async (_, log, reason) => {
    const world = await start();
    const made = log(world);
    for (const what of [`${kira.upn} --days 1 --app CRM`, made[0].correlationId]) {
      const card = await why(world, made, what);
      expect(card.text).toContain('I offer no exclusion or trip');
      expect(remedies(card)).toEqual([]);
    }
    expect((await why(world, made)).text).toContain(reason);
  });

  test('nothing is offered for a user whom ID Protection rates as risky, though the log shows nothing', async () => {
    const world = await start({ prepare: (tenant) => tenant.settings.permissions.add(RISK_PERMISSION) });
    const card = await why(world, [abroad(world, { userRisk: 'low' })]);
    expect(card.text).toContain('Entra rates this user as risky');
    expect(remedies(card)).toEqual([]);
    const cleared = await why(world, [
      abroad(world),
      row(world, DAY, kira, apps.teams, { userRisk: 'high' }),
    ]);
    expect(remedies(cleared)).toHaveLength(2);
    expect(cleared.text).not.toContain('is not known');
  });

  test('a risk that an admin has dismissed holds nothing back, and an unread user risk is said to be unknown', async () => {
    const world = await start();
    const card = await why(world, [abroad(world, { signInRisk: 'low' }, { riskState: 'dismissed' })]);
    expect(remedies(card)).toHaveLength(2);
    expect(card.text).toContain(`is not known. That needs ${RISK_PERMISSION}`);
  });

  test('with risk hidden, a risk-based policy gets no remedy, even once it has lost that condition', async () => {
    const conditions = { signInRiskLevels: ['high'] };
    const more = [
      policyNamed('Risk', { ...AGED, users: { includeUsers: [kira.id] }, conditions, grantControls: BLOCK }),
    ];
    const world = await start({ more });
    const log = [row(world, MINUTE, kira, apps.teams, { signInRisk: 'high' }, { riskState: 'none' })];
    world.tenant.settings.licence = 'P1';
    const card = await why(world, log);
    expect(card.text).toContain('A policy that rests on risk stopped it');
    world.tenant.editPolicy(world.policy('Risk').id, { conditions: { signInRiskLevels: [] } });
    await world.refresh();
    expect([...remedies(card), ...remedies(await why(world, log))]).toEqual([]);

    const plain = await why(world, [row(world, 0, dara, apps.payroll, { managed: false })], dara.upn);
    expect(remedies(plain)).toHaveLength(1);
    expect(plain.text).toContain('does not show sign-in risk');
  });
});

describe('what counts as a stop', () => {
  const prompt = (world: World, ago: number, fields = {}) =>
    row(world, ago, kira, apps.azureManagement, { unanswered: true }, fields);
  const success = (world: World, ago: number, attempt = {}, fields = {}) =>
    row(world, ago, kira, apps.azureManagement, attempt, fields);

  test('a prompt that was then passed is none, nor is a routine step', async () => {
    const world = await start();
    const correlationId = guid('one attempt');
    const card = await why(world, [
      prompt(world, 5 * MINUTE),
      success(world, 4 * MINUTE),
      prompt(world, 3 * HOUR, { correlationId }),
      success(world, 2 * HOUR, { ipAddress: '198.51.100.1' }, { correlationId }),
      prompt(world, DAY, { isInteractive: false }),
      success(world, 6 * MINUTE, {}, { status: { errorCode: 50140 } }),
    ]);
    expect(card.text).toMatch(
      /no stopped sign-in in the last 7 days[^]*Left out: 4 prompts[^]*runs some minutes behind/,
    );
  });

  test('a success before a prompt, or from another address, does not answer it', async () => {
    const world = await start();
    const card = await why(world, [
      success(world, 6 * MINUTE),
      prompt(world, 5 * MINUTE),
      success(world, 4 * MINUTE, { ipAddress: '198.51.100.1' }),
    ]);
    expect(card.text).toMatch(
      /1 stopped sign-in[^]*MFA was asked for and not completed[^]*CA104[^]*make sure that it was them/,
    );
    expect(card.text).not.toContain('Since then');
  });

  test('a token refresh in the background neither answers a prompt nor proves a password', async () => {
    const world = await start();
    const wrong = row(world, 6 * MINUTE, kira, apps.azureManagement, { wrongPassword: true });
    const card = await why(world, [
      wrong,
      prompt(world, 5 * MINUTE),
      success(world, MINUTE, { interactive: false }),
    ]);
    expect(card.text).toMatch(/2 stopped sign-ins[^]*succeeded was on .*, in the background/);
    expect(card.text).not.toContain('Since then');
  });

  test('repeats from several devices are one stop, which stands while the policy covers any of them', async () => {
    const world = await start();
    world.clock.advance(HOUR);
    const log = ['MacOs', 'Windows 10'].map((system, index) =>
      row(world, index * MINUTE, dara, apps.payroll, { system, managed: false }),
    );
    await world.pass(MINUTE);
    world.tenant.editPolicy(policies.financeDevices, {
      conditions: { platforms: { includePlatforms: ['windows'], excludePlatforms: [] } },
    });
    await world.refresh();
    const card = await why(world, log, dara.upn);
    expect(card.text).toMatch(/2 times since[^]*macOS[^]*Windows[^]*changed since/);
    expect(remedies(card)).toHaveLength(1);
  });

  test("Entra's record stands where nothing has changed and our evaluation differs", async () => {
    const world = await start();
    const card = await why(world, [
      abroad(world, {}, { resourceId: apps.teams, location: { countryOrRegion: 'GB' } }),
    ]);
    expect(card.text).toContain('perhaps a service that the app depends on');
    expect(remedies(card)).toEqual([['exclude', { user: kira.id, from: [CA111] }]]);
  });

  test('a stop that the same device has since got past gets no remedy; another device does not count', async () => {
    const world = await start();
    const stopped = row(world, HOUR, dara, apps.payroll, { managed: false });
    expect(
      remedies(await why(world, [stopped, row(world, MINUTE, dara, apps.payroll)], dara.upn)),
    ).toHaveLength(1);
    world.tenant.editPolicy(policies.financeDevices, { state: 'disabled' });
    const card = await why(
      world,
      [stopped, row(world, MINUTE, dara, apps.payroll, { managed: false })],
      dara.upn,
    );
    expect(card.text).toContain('Signed in from the same address');
    expect(remedies(card)).toEqual([]);
  });

  test.each([
    [{ status: { errorCode: 50053 } }, /account is locked[^]*This is not Conditional Access/],
    [{ status: { errorCode: 50105 } }, /not assigned to the app[^]*This is not Conditional Access/],
    [{ resourceTenantId: guid('partner') }, /to another organisation/],
    [{ appliedConditionalAccessPolicies: undefined }, /Graph left out which policies applied/],
    [
      {
        status: { errorCode: 99999, failureReason: 'Something new.' },
        conditionalAccessStatus: 'notApplied',
        appliedConditionalAccessPolicies: [],
      },
      /reason that I do not know[^]*99999 Something new/,
    ],
  ])('with %j no policy of ours is blamed', async (fields, said) => {
    const world = await start();
    const card = await why(world, [abroad(world, {}, fields)]);
    expect(card.text).toMatch(said);
    expect(card.text).not.toContain('CA111');
    expect(remedies(card)).toEqual([]);
  });

  test('one in the background is found on beta, and without beta the card says what it lacks', async () => {
    const world = await start();
    const log = [abroad(world, { interactive: false })];
    expect((await why(world, log)).text).toMatch(/1 in the background[^]*CA111/);
    world.tenant.settings.betaDown = true;
    const card = await why(world, [...log, row(world, HOUR, kira, apps.teams, { wrongPassword: true })]);
    expect(card.text).toMatch(
      /in what I could read of[^]*non-interactive log could not be read[^]*Wrong password/,
    );
  });
});

describe('remedies', () => {
  test('an exclusion covers every policy that stopped it, and a trip says which it leaves', async () => {
    const conditions = { locations: { includeLocations: ['All'], excludeLocations: ['AllTrusted'] } };
    const more = [
      policyNamed('Office', {
        ...AGED,
        users: { includeUsers: [kira.id] },
        conditions,
        grantControls: BLOCK,
      }),
    ];
    const world = await start({ more });
    const card = await why(world, [abroad(world)]);
    expect(card.text).toMatch(
      /It names this person; 192\.0\.2\.9 is outside All trusted locations[^]*A trip does not lift "Office"/,
    );
    expect(remedies(card)[1]).toEqual([
      'exclude',
      { user: kira.id, from: [CA111, world.policy('Office').id] },
    ]);
    expect(
      remedies(await why(world, [row(world, 0, kira, apps.teams, SPAIN)])).map(([verb]) => verb),
    ).toEqual(['exclude']);
  });

  test('no trip is offered to an unknown country', async () => {
    const world = await start();
    const card = await why(world, [abroad(world, { country: '', city: '' })]);
    expect(remedies(card)).toEqual([['exclude', { user: kira.id, from: [CA111] }]]);
  });

  test('the trip button leads to a trip, and a stop by its fence gets another trip but no exclusion', async () => {
    const world = await start();
    world.clock.advance(HOUR);
    const log = [abroad(world)];
    world.tenant.setSignIns(log);
    const card = await world.ask(`why ${kira.upn}`, helpdesk);
    const form = (await world.click(helpdesk, card, 'Trip to Spain')).reply;
    await world.approve(
      (await world.click(helpdesk, form, 'Request trip', { for: '7d', reason: 'Visit' })).reply,
    );
    await world.pass(10 * MINUTE);
    expect(remedies(await why(world, log))).toEqual([]);

    const further = await why(world, [abroad(world, { country: 'FR' })]);
    expect(further.text).toMatch(
      /France is outside Operating Countries and Portcullis trip[^]*They are on a trip/,
    );
    expect(remedies(further)).toEqual([['travel', { user: kira.id, to: ['FR'] }]]);
  });

  test('the exclusion button opens the form for its length', async () => {
    const world = await start();
    const { reply } = await world.click(helpdesk, await why(world, [abroad(world)]), 'Exclude for a while');
    expect(reply.text).toContain('CA111');
    expect(reply.buttons).toContain('Request exclusion');
  });
});

describe('a policy that has moved on', () => {
  test.each<[string, (world: World) => unknown, RegExp, number]>([
    ['deleted', (world) => world.tenant.deletePolicy(CA111), /deleted since[^]*Spain is outside/, 0],
    ['switched off', (world) => world.change('disable CA111'), /changed since[^]*It is now off/, 0],
    [
      'lifted for them',
      (world) => world.change(`exclude ${kira.upn} --from CA111 --for 1d`),
      /does not cover the account[^]*try again/,
      0,
    ],
    [
      'under a changed location',
      (world) => world.change('location update Operating Countries --add-country Spain'),
      /"Operating Countries" has been changed since[^]*the location, as it was then/,
      0,
    ],
    [
      'renamed',
      (world) => world.tenant.editPolicy(CA111, { displayName: 'CRM' }),
      /This is what it said then/,
      2,
    ],
    [
      'given other locations',
      (world) =>
        world.tenant.editPolicy(CA111, {
          conditions: {
            locations: { includeLocations: [SAMPLE.locations.headOffice], excludeLocations: [] },
          },
        }),
      /does not cover the location[^]*Spain is outside Operating Countries/,
      0,
    ],
  ])('is said to be %s, and explained as it was', async (_, change, said, offers) => {
    const world = await start();
    world.clock.advance(HOUR);
    const log = [abroad(world)];
    await change(world);
    await world.refresh();
    const card = await why(world, log);
    expect(card.text).toMatch(said);
    expect(remedies(card)).toHaveLength(offers);
  });

  test('is not explained by its new content when the bot never saw the old', async () => {
    const world = await start({ prepare: (tenant) => tenant.editPolicy(CA111, { displayName: 'CRM' }) });
    const card = await why(world, [abroad(world)]);
    expect(card.text).toMatch(
      /do not know what it said then[^]*Application; users; location[^]*as logged: block/,
    );
    expect(card.text).not.toContain('Operating Countries');
  });
});

describe('asking', () => {
  test("a GUID may be a user's id, a correlation id or a request id", async () => {
    const world = await start();
    const log = [abroad(world), row(world, HOUR, kira, apps.teams, { wrongPassword: true })];
    expect((await why(world, log, kira.id)).text).toMatch(/CA111[^]*Wrong password/);
    for (const id of [log[0].correlationId.toUpperCase(), log[0].id]) {
      const { text } = await why(world, log, id);
      expect(text).toMatch(/Kira Example[^]*CA111/);
      expect(text).not.toContain('Wrong password');
    }
    expect((await why(world, log, guid('nothing'))).text).toMatch(
      /no user, and no sign-in[^]*minutes behind/,
    );
    world.tenant.removeObject(kira.id);
    const gone = await why(world, log, log[0].correlationId);
    expect(gone.text).toMatch(/no such account[^]*CA111/);
    expect(remedies(gone)).toEqual([]);
  });

  test('it takes only clicks from the welcome card or from help', async () => {
    const world = await start();
    world.tenant.setSignIns([abroad(world)]);
    for (const first of ['hello', 'help']) {
      const form = (await world.click(reader, await world.say(reader, first), 'Someone cannot sign in'))
        .reply;
      const { reply } = await world.click(reader, form, 'Find out', { user: kira.id, days: '7' });
      expect(reply.text).toContain('CA111');
    }
  });

  test('a person with no sign-ins is not called fine, and bad input names the fix', async () => {
    const world = await start();
    expect((await why(world, [])).text).toMatch(
      /has no sign-ins in the last 7 days[^]*minutes behind[^]*Check which account/,
    );
    const log = [abroad(world)];
    expect((await why(world, log, `${kira.upn} --days 31`)).text).toContain('from 1 to 30');
    expect((await why(world, log, `${kira.upn} --app Paint`)).text).toContain('The log has Sample CRM');
    expect((await why(world, log, "--id x'or'1")).text).toContain('is not a correlation id');
    expect((await why(world, log, `${kira.upn} --id ${log[0].id}`)).text).toContain('Give one of them');
    expect((await why(world, log, 'Nobody Here')).text).toContain('No user matches');
  });

  test('without the permission it says so, and the rest works', async () => {
    const world = await start({
      prepare: ({ settings }) => settings.permissions.delete('AuditLog.Read.All'),
    });
    expect((await why(world, [])).text).toContain('Grant the bot AuditLog.Read.All');
    const whatIf = await world.say(reader, `whatif ${kira.upn} --app "Sample CRM" --country South Korea`);
    expect(whatIf.text).toMatch(/Blocked[^]*Country: KR/);
  });

  test('without the licence it says so', async () => {
    const world = await start();
    world.tenant.settings.licence = 'none';
    expect((await why(world, [])).text).toContain('no licence to read the sign-in log');
  });

  test('someone without a role sees nothing, and the log is not read', async () => {
    const world = await start({ signIns: true });
    for (const text of [`why ${kira.upn}`, `whatif --sign-in ${guid('story 0')}`])
      expect((await world.say(employee, text)).text).toContain('needs the reader role');
    expect(world.tenant.calls.filter(({ path }) => path.includes('signIns'))).toEqual([]);
  });

  test('each page and each what-if is audited under whoever clicked, with no whereabouts', async () => {
    const world = await start();
    const log = ['ES', 'FR', 'IT', 'JP'].map((country, index) =>
      row(world, index * HOUR, kira, apps.crm, { ...SPAIN, country }),
    );
    const card = await why(world, log);
    expect(card.text).not.toContain('Japan');
    await world.click(reader, card, 'Next');
    expect(card.text).toContain('Japan');
    await world.click(reader, card, 'What if, now');
    const entries = await lookUps(world);
    expect(entries.map(({ actor }) => actor.id)).toEqual([helpdesk.id, reader.id, reader.id]);
    for (const { summary } of entries) expect(summary).toContain('Kira Example');
    expect(JSON.stringify([entries, world.logs])).not.toMatch(/Madrid|Japan|192\.0\.2\.9/);
  });

  test('the what-if is filled in from the sign-in, and an option takes the place of a part', async () => {
    const world = await start();
    const log = [abroad(world, { client: 'Mobile Apps and Desktop clients', interactive: false })];
    const { reply } = await world.click(reader, await why(world, log), 'What if, now');
    expect(reply.text).toMatch(
      /Kira Example[^]*Blocked[^]*Sample CRM[^]*192\.0\.2\.9[^]*ES[^]*Windows[^]*Mobile and desktop apps[^]*Compliant/,
    );
    const home = await world.say(reader, `whatif --sign-in ${log[0].id} --country GB`);
    expect(home.text).toMatch(/Unknown[^]*Country: GB/);
    const assumed = (await world.click(reader, home, 'Assume no other risk')).reply;
    expect(assumed.text).toMatch(/Allowed[^]*Mobile and desktop apps/);
    expect((await world.say(reader, `whatif --sign-in ${guid('nothing')}`)).text).toContain(
      'found no sign-in',
    );
  });

  test('a log that breaks off is shown as far as it was read, and says so', async () => {
    const world = await start();
    const next = `${world.sandbox.env.GRAPH_BASE_URL}/beta/auditLogs/signIns?page=2`;
    const body = { value: [row(world, MINUTE, kira, apps.teams)], '@odata.nextLink': next };
    world.tenant.inject({ path: /signIns/, fault: { status: 200, body } });
    world.tenant.inject({ path: /signIns/, times: 3, fault: 'error-before' });
    expect((await why(world, [])).text).toMatch(
      /no stopped sign-in in what I could read of[^]*Only the newest 1 interactive/,
    );
  });

  test('a stop by many policies with long names still fits a card', async () => {
    const more = Array.from({ length: 30 }, (_, index) =>
      policyNamed(`${index} ${'*long* '.repeat(35)}`, {
        ...AGED,
        users: { includeUsers: [kira.id] },
        grantControls: BLOCK,
      }),
    );
    const world = await start({ more });
    const card = await why(
      world,
      ['ES', 'FR', 'IT'].map((country) => abroad(world, { country })),
    );
    expect(JSON.stringify(card.card).length).toBeLessThan(40_000);
    expect(remedies(card)[1][1].from).toHaveLength(31);
  });
});
