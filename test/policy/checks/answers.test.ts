// Answers that once reassured without cause.
import { ROLE_IDS } from '../../../src/policy/fields/role-ids';
import { APP_IDS } from '../../../src/policy/fields/well-known';
import { compare } from '../../../src/policy/analysis/compare';
import { effectOn } from '../../../src/policy/analysis/shifts/effect';
import { findGaps, isWithin, runChecks } from '../../../src/policy/checks';
import { scenarioFromEvaluateRequest } from '../../../src/policy/evaluate/request-file';
import { sayIfTrustedIp } from '../../../src/policy/evaluate/trusted-ips';
import { whatIf } from '../../../src/policy/evaluate/verdict';
import { toNamedLocation } from '../../../src/policy/named-location';
import { finish } from '../../../src/runtime/work';
import {
  allOf,
  anyOf,
  BLOCK,
  EXCHANGE,
  LOCATIONS,
  MFA,
  policy,
  SHAREPOINT,
  strength,
} from '../evaluate/samples';
import { id } from '../sample';

const [STAFF, ADMINS, RESCUE] = [1, 2, 3].map(id);
const names = new Map([
  [STAFF, 'Staff'],
  [ADMINS, 'Admins'],
  [RESCUE, 'Rescue'],
]);
const check = (wanted: string, policies, facts = {}) =>
  finish(
    runChecks({
      policies: policies.map((each, n) => ({ id: `p${n}`, policy: each })),
      now: 0,
      names,
      ...facts,
    }),
  ).find((result) => result.id === wanted);
const gapsAmong = (policies, facts) =>
  finish(
    findGaps(
      { policies: policies.map((each, n) => ({ id: `p${n}`, policy: each })), now: 0, names, ...facts },
      { name: 'everybody', has: ({ isMadeUp }) => !isMadeUp },
    ),
  );
const textsOf = ({ findings }): string[] => findings.map(({ text }) => text);
const allBut = (parts) => ({ users: { includeUsers: ['All'], ...parts } });
const only = (group: string) => ({ users: { includeGroups: [group] } });
const peopleIn = (...sizes: [string[], number][]) => ({
  census: {
    people: sizes.flatMap(([groups, size], at) =>
      Array.from({ length: size }, (_, n) => ({
        id: id(1000 * (at + 1) + n),
        name: `Person ${at}.${n}`,
        kind: 'member',
        memberOf: new Set(groups),
      })),
    ),
  },
});
const verdict = (policies, signIn = {}, locations = LOCATIONS) =>
  whatIf(policies, locations, {
    identity: { kind: 'user', person: { id: id(9), kind: 'member', memberOf: new Set() } },
    target: { kind: 'app', appIds: [EXCHANGE] },
    clientType: 'browser',
    ...signIn,
  } as any).verdict.outcome;

describe('a check', () => {
  test('fails naming the staff group that a catch-all block lets past', () => {
    const policies = [
      policy(allBut({ excludeGroups: [STAFF, ADMINS] }), BLOCK),
      policy(only(ADMINS)),
      policy(only(STAFF), anyOf('compliantDevice')),
    ];
    expect(check('mfa-all-users', policies)).toMatchObject({
      status: 'fail',
      findings: [{ text: expect.stringMatching(/^Members of Staff can sign in without MFA/) }],
    });
  });

  test('fails with the head count of an excluded group, and drafts the fix', () => {
    const { status, findings } = check(
      'mfa-all-users',
      [policy(allBut({ excludeGroups: [STAFF] }))],
      peopleIn([[STAFF], 41], [[], 4]),
    );
    expect([status, findings[0]]).toMatchObject([
      'fail',
      {
        text: '41 people (Person 0.0, Person 0.1, Person 0.2 and 38 more) can sign in without MFA. "Sample" excludes the group Staff.',
        people: 41,
        fix: { kind: 'update', options: { 'remove-exclude-group': [STAFF] } },
      },
    ]);
  });

  test("passes for today's members when a group holds everybody, and not with one person outside it", () => {
    expect(check('mfa-all-users', [policy(only(STAFF))], peopleIn([[STAFF], 9])).status).toBe('pass');
    expect(
      check('mfa-all-users', [policy(only(STAFF))], peopleIn([[STAFF], 9], [[], 1])).findings[0].text,
    ).toMatch(/^Person 1.0/);
  });

  test('on files is unknown for a group that is only ever excluded, until it is declared', () => {
    const policies = [policy(allBut({ excludeGroups: [RESCUE] }))];
    expect(check('mfa-all-users', policies)).toMatchObject({
      status: 'unknown',
      findings: [{ text: expect.stringContaining('excludes the group Rescue') }],
    });
    expect(check('mfa-all-users', policies, { except: [RESCUE] }).status).toBe('pass');
  });

  test('sees an exclusion that only matters to the members of another group', () => {
    const policies = [
      policy(allBut({ excludeGroups: [STAFF] }), BLOCK),
      policy({ users: { includeGroups: [STAFF], excludeUsers: [RESCUE] } }),
    ];
    expect(check('mfa-all-users', policies).status).toBe('unknown');
  });

  test('is unknown for an administrator in a group that one policy excludes and another includes', () => {
    const policies = [policy(allBut({ excludeGroups: [STAFF] }), BLOCK), policy(only(STAFF))];
    expect(check('phishing-resistant-admins', policies)).toMatchObject({
      status: 'unknown',
      findings: [{ text: expect.stringContaining('excludes the group Staff') }],
    });
  });

  test('names the groups that let somebody through only together', () => {
    const policies = [[STAFF, id(4)], [RESCUE]].map((excludeGroups) => policy(allBut({ excludeGroups })));
    expect(check('mfa-all-users', policies).findings).toEqual([
      {
        text: expect.stringMatching(
          /^Somebody may be able to sign in without MFA by .*: the groups \S+ and Rescue\.$/,
        ),
      },
    ]);
  });

  test('fails for the guests of one excluded tenant', () => {
    const externalTenants = { membershipKind: 'enumerated', members: [id(6)] };
    const guests = { guestOrExternalUserTypes: 'b2bCollaborationGuest', externalTenants };
    expect(check('mfa-guests', [policy(allBut({ excludeGuestsOrExternalUsers: guests }))])).toMatchObject({
      status: 'fail',
      findings: [{ text: expect.stringContaining(`guests from the tenant ${id(6)} can`) }],
    });
  });

  test('fails for excluded service providers, whom no census has', () => {
    const guest = { id: id(6), name: 'Guest', kind: 'guest', memberOf: new Set() };
    const policies = [
      policy(allBut({ excludeGuestsOrExternalUsers: { guestOrExternalUserTypes: 'serviceProvider' } })),
    ];
    expect(check('mfa-guests', policies, { census: { people: [guest] } }).findings[0].text).toMatch(
      /^Service providers can/,
    );
  });

  test('fails for an enrolled device that has an extension attribute and is not compliant', () => {
    const rule =
      'device.extensionAttribute1 -eq "kiosk" -and device.isCompliant -ne True -and device.trustType -ne "ServerAD"';
    expect(
      check('mfa-all-users', [policy({ devices: { deviceFilter: { mode: 'exclude', rule } } })]).status,
    ).toBe('fail');
  });

  test('puts a noun before an id, and counts what is too long to list', () => {
    const groups = [11, 12, 13, 14].map(id);
    const apps = { includeApplications: ['All'], excludeApplications: [id(15)] };
    const policies = [policy({ users: { includeGroups: groups }, applications: apps })];
    expect(
      check('mfa-all-users', policies)
        .findings.map(({ text }) => text)
        .join(),
    ).toMatch(
      new RegExp(
        `roles \\(such as .*members of 4 groups \\(such as the group ${groups[0]}\\) can sign in without MFA to the app ${id(15)}`,
        'i',
      ),
    );
  });

  test('leaves it to gaps to say that some of the same people can use legacy clients too', () => {
    const legacy = policy(
      { ...allBut({ excludeGroups: [STAFF] }), clientAppTypes: ['exchangeActiveSync', 'other'] },
      BLOCK,
    );
    const people = peopleIn([[STAFF], 2], [[], 5]);
    expect(textsOf(check('mfa-all-users', [legacy], people))).toEqual([
      'Members and administrators (7 people) can sign in without MFA. No policy that is on stops that.',
    ]);
    const gaps = gapsAmong([legacy], people);
    expect(textsOf(gaps)[1]).toMatch(/^2 people .* through a legacy client .* excludes the group Staff/);
  });

  test.each([
    'block-authentication-transfer',
    'block-device-code',
    'block-high-risk-users',
    'managed-device-all-users',
  ])('%s has one finding where only MFA is asked for, and its extent still has the excluded', (wanted) => {
    const facts = { ...peopleIn([[STAFF], 2], [[], 5]), locations: [] };
    const [tight, loose] = [{}, { excludeGroups: [STAFF] }].map((parts) =>
      check(wanted, [policy(allBut(parts))], facts),
    );
    expect(textsOf(loose)).toEqual([
      expect.stringMatching(/\(7 people\) can .* No policy that is on stops that/),
    ]);
    // No legacy client has a flow, so the exclusion opens nothing new there.
    expect(finish(isWithin(loose.extent, tight.extent))).toBe(/transfer|code/.test(wanted));
  });

  test('has one finding where only blocks with other aims tell people apart', () => {
    const onLinux = policy({ ...only(STAFF), platforms: { includePlatforms: ['linux'] } }, BLOCK);
    expect(textsOf(check('block-high-risk-users', [onLinux], peopleIn([[STAFF], 2], [[], 5])))).toEqual([
      'Everybody (7 people) can sign in at high user risk. No policy that is on is aimed at that, and others stop only some of it.',
    ]);
  });

  test('says for whom a policy that is off would close a gap, and offers it only if that is most of them', () => {
    const draft = [{ ...policy(only(STAFF)), state: 'disabled' }];
    const [[few], [most]] = [5, 1].map(
      (others) => gapsAmong(draft, peopleIn([[STAFF], 2], [[], others])).findings,
    );
    expect(few.text).toContain('would stop this for some of them');
    expect([few.fix.kind, most.fix.kind]).toEqual(['template', 'enable']);
    expect(textsOf(gapsAmong(draft, peopleIn([[STAFF], 2])))[0]).toContain('would stop this, but it is off');
  });

  test('names the exclusion of the policy that is aimed at the protection', () => {
    const spared = allBut({ excludeGroups: [STAFF] });
    const legacy = {
      ...policy({ ...spared, clientAppTypes: ['exchangeActiveSync', 'other'] }, BLOCK),
      displayName: 'Legacy',
    };
    const [finding] = check(
      'block-legacy-auth',
      [policy(spared), legacy],
      peopleIn([[STAFF], 2], [[], 5]),
    ).findings;
    expect(finding).toMatchObject({
      text: expect.stringContaining('"Legacy" excludes'),
      fix: { policyId: 'p1' },
    });
  });

  test('also tells of those for whom it is not known, beside those who surely get through', () => {
    const result = check(
      'mfa-device-registration',
      [policy(allBut({ excludeGroups: [STAFF] }))],
      peopleIn([[STAFF], 2], [[], 5]),
    );
    expect(textsOf(result)).toEqual([
      expect.stringMatching(/^2 people .* can register/),
      expect.stringMatching(
        /^5 people .* anyone who is given one of .* may be able to register .* covers user actions/,
      ),
    ]);
  });

  test('makes no exception of an app that it did not ask about', () => {
    const policies = [policy({ applications: { includeApplications: [id(15)] } }, anyOf('compliantDevice'))];
    expect(textsOf(check('managed-device-admins', policies))[0]).toContain(
      `to any app but the app ${id(15)} without`,
    );
  });

  test('on files does not pass for administrators if a guest who is one would get through', () => {
    const guests = {
      guestOrExternalUserTypes: 'b2bCollaborationGuest',
      externalTenants: { membershipKind: 'all' },
    };
    const members = policy(allBut({ excludeGuestsOrExternalUsers: guests }));
    expect(check('mfa-admins', [members])).toMatchObject({
      status: 'unknown',
      findings: [{ text: expect.stringMatching(/excludes guests\. A guest who holds a role such as \w/) }],
    });
    const forGuests = policy({ users: { includeGuestsOrExternalUsers: guests } });
    expect(check('mfa-admins', [members, forGuests]).status).toBe('pass');
  });

  test('says once what it cannot read in a policy', () => {
    const applications = { includeApplications: ['None'], one: 'a', two: 'b' };
    expect(textsOf(check('mfa-all-users', [policy({ applications })]))[0]).toMatch(
      /depends on what Portcullis cannot read \(\S+one, \S+two\) in "Sample"\.$/,
    );
  });

  test('fails naming guests who may use legacy authentication', () => {
    const guests = { excludeGuestsOrExternalUsers: { guestOrExternalUserTypes: 'internalGuest' } };
    const { status, findings } = check('block-legacy-auth', [
      policy({ ...allBut(guests), clientAppTypes: ['exchangeActiveSync', 'other'] }, BLOCK),
    ]);
    expect([status, findings[0].text]).toEqual([
      'fail',
      'Local guests can use legacy authentication. "Sample" excludes these guests.',
    ]);
  });

  test.each(['Hybrid Identity Administrator', 'Intune Administrator'])(
    'fails when %s is excluded',
    (role) => {
      const { status, findings } = check('mfa-admins', [policy(allBut({ excludeRoles: [ROLE_IDS[role]] }))]);
      expect([status, findings[0].text]).toEqual([
        'fail',
        expect.stringMatching(new RegExp(`^Anyone who holds the role ${role} can`)),
      ]);
    },
  );

  test('does not pass for administrators just because no role is active now', () => {
    expect(check('mfa-admins', [], peopleIn([[], 3])).findings[0].text).toMatch(/^Administrators can/);
  });

  test.each([
    [['password', 'fido2'], 'fail', 'fail'],
    [['password,sms'], 'pass', 'fail'],
    [['fido2'], 'pass', 'pass'],
    [[], 'unknown', 'unknown'],
  ])('reads a strength that allows %j', (combinations, mfa, phishing) => {
    const ask = (wanted: string) =>
      check(wanted, [policy({}, strength(id(7)))], { strengths: new Map([[id(7), combinations]]) }).status;
    expect([ask('mfa-all-users'), ask('block-legacy-auth'), ask('phishing-resistant-all-users')]).toEqual([
      mfa,
      mfa,
      phishing,
    ]);
  });

  test('finds the rest of Office 365, with an example on which what-if agrees', () => {
    const policies = [
      policy({ applications: { includeApplications: ['All'], excludeApplications: ['Office365'] } }),
      policy({ applications: { includeApplications: [EXCHANGE, SHAREPOINT] } }),
    ];
    const { status, findings } = check('mfa-all-users', policies);
    expect([status, findings[0].text]).toEqual([
      'fail',
      expect.stringContaining('the other Office 365 apps'),
    ]);
    const { request, memberOf } = JSON.parse(JSON.stringify(findings[0].example));
    expect(whatIf(policies, [], scenarioFromEvaluateRequest(request, memberOf)).verdict.outcome).toBe(
      'allowed',
    );
  });

  test.each(['mfa-security-info', 'mfa-device-registration', 'managed-device-security-info'])(
    '%s does not pass on a policy for all apps',
    (wanted) => {
      expect(check(wanted, [policy({}, allOf('mfa', 'compliantDevice'))])).toMatchObject({
        status: 'unknown',
        findings: [{ text: expect.stringContaining('whether a policy on all apps covers user actions') }],
      });
    },
  );

  test('is unknown past the limit on its size, and so is a comparison', () => {
    const policies = [policy({ platforms: { includePlatforms: ['iOS'] } })];
    expect(check('mfa-admins', policies, { mostNodes: 8 })).toEqual(
      expect.objectContaining({
        status: 'unknown',
        findings: [{ text: expect.stringContaining('too many') }],
      }),
    );
    const knowledge = { names, strengths: [new Map(), new Map()], mostNodes: 8 } as any;
    expect(compare({ policies: [], locations: [] }, { policies, locations: [] }, knowledge).direction).toBe(
      'unknown',
    );
  });
});

describe('a redundant policy', () => {
  const named = (displayName: string, conditions = {}, grant = MFA, more = {}) =>
    policy(conditions, grant, { displayName, ...more });
  const redundant = (policies, facts = {}) =>
    check('redundant-policies', policies, facts).findings.map(({ text }) => text);

  test('is named once for two twins', () => {
    expect(redundant([named('One'), named('Two')])).toEqual([
      '"Two" adds nothing to "One", whoever is in the groups.',
    ]);
  });

  test('is named against no more others than it needs', () => {
    const on = (...includePlatforms: string[]) => ({ platforms: { includePlatforms } });
    const others = [
      named('Apple', on('iOS', 'macOS')),
      named('Phones', on('iOS', 'windowsPhone')),
      named('Google', on('android', 'linux')),
    ];
    expect(redundant([...others, named('Both', on('iOS', 'android'))])).toEqual([
      '"Both" adds nothing to "Apple" and "Google" together, whoever is in the groups.',
    ]);
  });

  test("is told apart from one that is so only for today's members", () => {
    const policies = [named('Staff', only(STAFF)), named('Admins', only(ADMINS))];
    expect(redundant(policies)).toEqual([]);
    expect(redundant(policies, peopleIn([[STAFF, ADMINS], 2], [[STAFF], 2]))).toEqual([
      expect.stringMatching(/^"Admins" .* for today's members/),
    ]);
  });

  test('is not one that adds a session control, or that guards a user action', () => {
    const session = { sessionControls: { persistentBrowser: { isEnabled: true, mode: 'always' } } };
    const action = { applications: { includeUserActions: ['urn:user:registersecurityinfo'] } };
    expect(
      redundant([named('All'), named('Session', only(STAFF), MFA, session), named('Action', action)]),
    ).toEqual([]);
  });
});

describe('a comparison', () => {
  const sides = (policies, ...locations: any[][]) =>
    locations.map((each) => ({ policies, locations: each })) as [any, any];
  const plain = { names, strengths: [new Map(), new Map()] } as const;
  const outside = (place: string) => [
    policy({ locations: { includeLocations: ['All'], excludeLocations: [place] } }),
  ];
  const ann = [{ id: id(9), name: 'Ann', kind: 'member', memberOf: new Set<string>() }];

  describe('of dropping a strength, beside MFA that excludes a group', () => {
    const kept = [policy(allBut({ excludeGroups: [RESCUE] }))];
    const [before, after] = [
      [...kept, policy(only(ADMINS), strength('00000000-0000-0000-0000-000000000004'))],
      kept,
    ].map((policies) => ({ policies, locations: [] }));

    test('leads with what happens to people in one group', () => {
      expect(compare(before, after, plain, 'all').loosened.map(({ text }) => text)).toEqual([
        expect.stringMatching(/in Admins .*without meeting "Phishing-resistant MFA"/),
        expect.stringMatching(/in Admins and in Rescue .*with a password alone/),
      ]);
    });

    test('keeps a loosening that it found before its limit, and claims no direction', () => {
      const cut = Array.from({ length: 150 }, (_, mostNodes) =>
        compare(before, after, { ...plain, mostNodes }, 'all'),
      ).filter(({ loosened }) => loosened.some(({ certain }) => !certain));
      expect(new Set(cut.map(({ direction }) => direction))).toEqual(new Set(['unknown']));
      expect(cut.at(-1).loosened[0].certain).toBe(true);
    });
  });

  test('tells at once of all the roles that the policies treat alike', () => {
    const policies = [policy({ users: { includeRoles: Object.values(ROLE_IDS).slice(0, 14) } })];
    const { loosened } = compare({ policies, locations: [] }, { policies: [], locations: [] }, plain, 'all');
    expect(loosened.map(({ text }) => text)).toEqual([
      expect.stringMatching(
        /^People holding .* or 12 other roles could then sign in with a password alone\.$/,
      ),
    ]);
  });

  test('sees a country added to a location that goes by GPS', () => {
    const home = (...countriesAndRegions: string[]) => [
      toNamedLocation({ id: id(5), countriesAndRegions, countryLookupMethod: 'authenticatorAppGps' }),
    ];
    const { direction, loosened, tightened } = compare(
      ...sides(outside(id(5)), home('NO'), home('NO', 'SE')),
      plain,
    );
    expect([direction, loosened[0].text, tightened]).toEqual([
      'unknown',
      expect.stringContaining('whether GPS places them in SE'),
      [],
    ]);
  });

  test("sees a tenant's first trusted location, and doubts it where files may only have left it out", () => {
    const first = sides(outside('AllTrusted'), [], LOCATIONS);
    expect(finish(effectOn(ann, ...first, plain))).toEqual([
      expect.stringMatching(/^Ann could then sign in from Office/),
    ]);
    expect(compare(...first, plain).direction).toBe('unknown');
  });

  test.each([
    [['fido2'], 'tightens'],
    [['fido2', 'password,sms', 'password,voice'], 'loosens'],
    [['password,sms', 'fido2'], 'same'],
  ])('reads a strength that is edited to allow %j', (methods, direction) => {
    const strengths = [new Map([[id(7), ['fido2', 'password,sms']]]), new Map([[id(7), methods]])] as const;
    expect(compare(...sides([policy({}, strength(id(7)))], [], []), { names, strengths }).direction).toBe(
      direction,
    );
  });

  test('does not take a policy for nobody when a condition that it cannot read may say who', () => {
    const policies = [policy({ users: { includeUsers: ['None'] }, robots: { include: ['All'] } }, BLOCK)];
    expect(compare({ policies, locations: [] }, { policies: [], locations: [] }, plain).direction).toBe(
      'unknown',
    );
  });

  test('tells a card of service providers, who have no account to count', () => {
    const providers = { excludeGuestsOrExternalUsers: { guestOrExternalUserTypes: 'serviceProvider' } };
    const [before, after] = [{}, providers].map((parts) => ({
      policies: [policy(allBut(parts))],
      locations: [],
    }));
    expect(finish(effectOn(ann, before, after, plain))).toEqual([
      'Any service providers, who need no account here, could then sign in with a password alone.',
    ]);
  });
});

describe('what-if', () => {
  test('says beside the verdict what it would be if the address is an MFA trusted IP', () => {
    const from = (ip: string, place: string) =>
      sayIfTrustedIp(
        [policy({ locations: { includeLocations: ['All'], excludeLocations: [place] } }, BLOCK)],
        LOCATIONS,
        {
          identity: { kind: 'user', person: { id: id(9) } },
          ip,
        },
      );
    expect(from('203.0.113.1', 'AllTrusted')).toMatch(/MFA trusted IPs.* is allowed with no controls/);
    expect([from('192.0.2.1', 'AllTrusted'), from('203.0.113.1', 'office')]).toEqual([undefined, undefined]);
  });

  test('lets a device enrol under a policy that needs a compliant one for all apps, and still asks for MFA', () => {
    const enrolling = { target: { kind: 'app', appIds: [APP_IDS['Microsoft Intune Enrollment']] } };
    expect(
      [anyOf('compliantDevice'), allOf('compliantDevice', 'mfa')].map((grant) =>
        verdict([policy({}, grant)], enrolling),
      ),
    ).toEqual(['allowed', 'allowedWithControls']);
  });

  test('blocks a legacy client that faces MFA', () => {
    expect(verdict([policy()], { clientType: 'other' })).toBe('blocked');
  });

  test('gives an unmanaged device no extension attributes', () => {
    const exempting = policy(
      { devices: { deviceFilter: { mode: 'exclude', rule: 'device.extensionAttribute1 -eq "SAW"' } } },
      BLOCK,
    );
    const on = (isCompliant: boolean) =>
      verdict([exempting], { device: { trustType: 'AzureAD', isCompliant, extensionAttribute1: 'SAW' } });
    expect([on(true), on(false)]).toEqual(['allowed', 'blocked']);
  });

  test('puts an unknown country in the locations that include unknown ones', () => {
    const blocking = [policy({ locations: { includeLocations: [id(5)] } }, BLOCK)];
    const from = (includeUnknownCountriesAndRegions: boolean) =>
      verdict(blocking, { country: 'ZZ' }, [
        toNamedLocation({ id: id(5), countriesAndRegions: ['NO'], includeUnknownCountriesAndRegions }),
      ]);
    expect([from(true), from(false)]).toEqual(['blocked', 'allowed']);
  });

  test('counts the MFA trusted IPs among the trusted locations', () => {
    const policies = [
      policy({ locations: { includeLocations: ['All'], excludeLocations: ['AllTrusted'] } }, BLOCK),
    ];
    expect(
      verdict(policies, { ip: '203.0.113.1', namedLocations: ['00000000-0000-0000-0000-000000000000'] }),
    ).toBe('allowed');
  });
});
