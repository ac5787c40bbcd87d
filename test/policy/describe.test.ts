import fc from 'fast-check';
import { describe as describePolicy, sayControls } from '../../src/policy/describe';
import { diff, sayDifferences } from '../../src/policy/change/diff';
import { normalise } from '../../src/policy/fields/normalise';
import { carryOver, patchBetween } from '../../src/policy/change/patch';
import { every, grant, guests, id, policy, strength } from './sample';

const NAMES = new Map([
  [id(1), 'Finance'],
  [id(2), null],
]);
const nest = (keys: string[], value: unknown) => keys.reduceRight((inner, key) => ({ [key]: inner }), value);
const lines = (raw) => describePolicy(normalise(raw), NAMES);

describe('normalising', () => {
  test("a request, Graph's reply and an export in another letter case come out the same", () => {
    const reply = {
      '@odata.context': 'x',
      id: id(9),
      templateId: null,
      createdDateTime: '2026-01-01T00:00:00Z',
      DisplayName: 'Sample',
      State: 'Enabled',
      Conditions: {
        ClientAppTypes: [],
        platforms: null,
        locations: { includeLocations: [], excludeLocations: null },
        Users: { IncludeGroups: [id(1).toUpperCase(), id(1)], excludeUsers: [] },
        Applications: { IncludeApplications: 'all' },
      },
      grantControls: {
        operator: 'or',
        builtInControls: [],
        authenticationStrength: { ...strength(4), displayName: 'x' },
      },
      sessionControls: {
        disableResilienceDefaults: false,
        persistentBrowser: { isEnabled: false, mode: 'never' },
      },
    };
    expect(normalise(reply)).toEqual({
      displayName: 'Sample',
      state: 'enabled',
      conditions: {
        clientAppTypes: ['all'],
        users: { includeGroups: [id(1)] },
        applications: { includeApplications: ['All'] },
      },
      grantControls: { operator: 'OR', authenticationStrength: strength(4) },
    });
  });

  test('a name keeps its spaces and letter case, even if it is an id', () => {
    for (const displayName of [' All ', id(1).toUpperCase()])
      expect(normalise({ displayName }).displayName).toBe(displayName);
  });

  test('the order of lists and flags is no difference', () => {
    const of = (...levels: string[]) =>
      policy({ insiderRiskLevels: levels.join(', '), users: { includeGroups: levels } });
    expect(diff(of('minor', 'elevated'), of('elevated', 'minor'))).toEqual([]);
  });
});

test.each([
  ['conditions.users.includeUsers', ['All'], 'All users'],
  ['conditions.users.excludeUsers', ['GuestsOrExternalUsers'], 'All guests and external users'],
  ['conditions.users.includeGroups', [id(1)], 'Finance'],
  ['conditions.users.excludeGroups', [id(2)], `${id(2)} (missing)`],
  ['conditions.users.includeRoles', ['62e90394-69f5-4237-9190-012177145e10'], 'Global Administrator'],
  ['conditions.users.excludeRoles', [id(3)], id(3)],
  [
    'conditions.users.includeGuestsOrExternalUsers',
    guests('internalGuest,serviceProvider'),
    'local guests, service providers; from any tenant',
  ],
  [
    'conditions.users.excludeGuestsOrExternalUsers',
    guests('serviceProvider', id(5)),
    `service providers; from tenants ${id(5)}`,
  ],
  [
    'conditions.users.excludeGuestsOrExternalUsers',
    { guestOrExternalUserTypes: 'serviceProvider', externalTenants: { membershipKind: 'enumerated' } },
    'service providers; from no tenant',
  ],
  ['conditions.applications.includeApplications', ['Office365'], 'Office 365'],
  ['conditions.applications.excludeApplications', ['MicrosoftAdminPortals'], 'Microsoft admin portals'],
  ['conditions.applications.includeUserActions', ['urn:user:registerdevice'], 'Register or join a device'],
  ['conditions.applications.includeAuthenticationContextClassReferences', ['c1'], 'c1'],
  ['conditions.applications.applicationFilter', { mode: 'include', rule: 'r' }, 'Only where r'],
  [
    'conditions.clientApplications.includeServicePrincipals',
    ['ServicePrincipalsInMyTenant'],
    'All service principals in this tenant',
  ],
  ['conditions.clientApplications.excludeServicePrincipals', [id(1)], 'Finance'],
  ['conditions.clientApplications.servicePrincipalFilter', { mode: 'exclude', rule: 'r' }, 'Except where r'],
  ['conditions.devices.deviceFilter', { mode: 'exclude', rule: 'r' }, 'Except where r'],
  ['conditions.clientAppTypes', ['other'], 'Other legacy clients'],
  ['conditions.platforms.includePlatforms', ['linux'], 'Linux'],
  ['conditions.platforms.excludePlatforms', ['windowsPhone'], 'Windows Phone'],
  ['conditions.locations.includeLocations', ['AllTrusted'], 'All trusted locations'],
  ['conditions.locations.excludeLocations', [strength(0).id], 'MFA trusted IPs'],
  ['conditions.signInRiskLevels', ['high'], 'High'],
  ['conditions.userRiskLevels', ['none'], 'No risk'],
  ['conditions.servicePrincipalRiskLevels', ['low'], 'Low'],
  ['conditions.insiderRiskLevels', 'elevated', 'Elevated'],
  ['conditions.authenticationFlows.transferMethods', 'deviceCodeFlow', 'Device code flow'],
  ['grantControls.builtInControls', ['riskRemediation'], 'Risk remediation'],
  ['grantControls.authenticationStrength', strength(4), 'Phishing-resistant MFA'],
  ['grantControls.termsOfUse', [id(1)], 'Finance'],
  ['grantControls.customAuthenticationFactors', ['RequireToken'], 'RequireToken'],
  ['sessionControls.disableResilienceDefaults', true, 'Disabled'],
  ['sessionControls.applicationEnforcedRestrictions', { isEnabled: true }, 'On'],
  ['sessionControls.secureSignInSession', { isEnabled: true }, 'On'],
  [
    'sessionControls.cloudAppSecurity',
    { isEnabled: true, cloudAppSecurityType: 'blockDownloads' },
    'Block downloads',
  ],
  ['sessionControls.persistentBrowser', { isEnabled: true, mode: 'never' }, 'Never stay signed in'],
  ['sessionControls.signInFrequency', { isEnabled: true, value: 1, type: 'days' }, 'Every 1 day'],
  [
    'sessionControls.signInFrequency',
    { isEnabled: true, frequencyInterval: 'everyTime', authenticationType: 'secondaryAuthentication' },
    'Every time, second factor only',
  ],
])('%s is put into words', (path, value, words) => {
  const found = lines(nest(path.split('.'), value));
  expect(found.map((line) => line.values)).toEqual([[words]]);
  expect(found[0].section).not.toBe('Other');
  expect(found[0].label.startsWith('Excluded')).toBe(path.includes('.exclude'));
});

test.each([
  [
    { grantControls: grant('AND', 'mfa', 'compliantDevice') },
    'Requires: Multifactor authentication and Compliant device',
  ],
  [
    { grantControls: grant('OR', 'mfa', 'compliantDevice') },
    'Requires: Multifactor authentication or Compliant device',
  ],
  [{ grantControls: grant('OR', 'block') }, 'Blocks access'],
  [{ grantControls: null, ...every(1, 'hours') }, 'Limits the session'],
])('controls in one line: %j', (rest, words) => expect(sayControls(policy({}, rest))).toBe(words));

describe('nothing is dropped', () => {
  test.each([
    ['conditions', 'NOVEL'],
    ['conditions.users', ['NOVEL']],
    ['conditions.users.includeUsers', { a: 'NOVEL' }],
    ['conditions.insiderRiskLevels', { a: 'NOVEL' }],
    ['conditions.platforms.includePlatforms', ['NOVEL']],
    ['conditions.devices.deviceFilter', { mode: 'NOVEL', rule: 'r' }],
    ['conditions.users.includeGuestsOrExternalUsers', { externalTenants: 'NOVEL' }],
    ['sessionControls.secureSignInSession', 'NOVEL'],
    ['sessionControls.persistentBrowser', { isEnabled: true, mode: 'NOVEL' }],
    ['sessionControls.signInFrequency', { isEnabled: true, value: 5, type: 'NOVEL' }],
  ])('%s holding %j is shown raw', (path, value) => {
    const raw = nest(path.split('.'), value);
    expect(JSON.stringify(lines(raw))).toContain('NOVEL');
    expect(JSON.stringify(sayDifferences(normalise({}), normalise(raw), NAMES))).toContain('NOVEL');
  });

  test('an unknown key, wherever it is and whatever it is called, is described, compared, sent and carried', () => {
    const parents = [
      '',
      'conditions',
      'conditions.users',
      'conditions.devices.deviceFilter',
      'grantControls',
      'sessionControls.signInFrequency',
      'conditions.users.includeGuestsOrExternalUsers.externalTenants',
    ];
    const keys = fc.oneof(
      fc.constantFrom(
        '__proto__',
        'constructor',
        'toString',
        'a.b',
        'conditions.users',
        'users.includeUsers',
        '.',
        'a\\',
        'a\\.b',
      ),
      fc.stringMatching(/^[xy.\\ ]{1,5}$/),
    );
    fc.assert(
      fc.property(
        fc.constantFrom(...parents),
        keys,
        fc.constantFrom('NOVEL', ['NOVEL'], { a: 'NOVEL' }),
        (parent, key, value) => {
          const above = parent.split('.').filter(Boolean);
          const before = normalise(nest(above, { kept: 1 }));
          const after = normalise(nest(above, { kept: 1, [key]: value }));
          expect(JSON.stringify(after)).toContain(`${JSON.stringify(key)}:${JSON.stringify(value)}`);
          expect(JSON.stringify(describePolicy(after, NAMES))).toContain('NOVEL');
          expect(
            sayDifferences(before, after, NAMES)
              .flatMap(({ added }) => added)
              .join(),
          ).toContain('NOVEL');
          expect(
            sayDifferences(after, before, NAMES)
              .flatMap(({ removed }) => removed)
              .join(),
          ).toContain('NOVEL');
          expect(JSON.stringify(patchBetween(after, before))).toContain(
            `${JSON.stringify(key)}:${Array.isArray(value) ? '[]' : 'null'}`,
          );
          expect(JSON.stringify(carryOver(before, after, before).policy)).toContain(
            `${JSON.stringify(key)}:${JSON.stringify(value)}`,
          );
        },
      ),
      { seed: 1, numRuns: 300 },
    );
  });
});

test('a difference gives the entries gained and lost by name, and a single value from and to', () => {
  const before = policy({ users: { includeGroups: [id(2), id(3)] } });
  const after = policy({ users: { includeGroups: [id(3), id(1)] } }, { state: 'disabled' });
  expect(sayDifferences(before, after, NAMES)).toEqual([
    { label: 'State', isList: false, removed: ['On'], added: ['Off'] },
    { label: 'Groups', isList: true, removed: [`${id(2)} (missing)`], added: ['Finance'] },
  ]);
});
