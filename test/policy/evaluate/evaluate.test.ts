import fc from 'fast-check';
import * as ipaddr from 'ipaddr.js';
import { compile } from '../../../src/policy/evaluate/evaluate';
import { scenarioFromEvaluateRequest, toEvaluateRequest } from '../../../src/policy/evaluate/request-file';
import { whatIf } from '../../../src/policy/evaluate/verdict';
import { toNamedLocation } from '../../../src/policy/named-location';
import {
  allOf,
  anyOf,
  AZURE_PORTAL,
  BLOCK,
  EXCHANGE,
  GLOBAL_ADMIN,
  LOCATIONS,
  MFA,
  PHISHING_RESISTANT,
  policy,
  SHAREPOINT,
} from './samples';

const user = (parts = {}) => ({
  identity: { kind: 'user', person: { id: 'ann', kind: 'member', memberOf: new Set(['sales']), ...parts } },
});
const app = (id, name?) => ({ target: { kind: 'app', appIds: [id], name } });
const signIn = (parts = {}): any => ({ ...user(), ...app('payroll'), ...parts });
const apps = (includeApplications, excludeApplications = []) => ({
  applications: { includeApplications, excludeApplications },
});
const from = (includeLocations, excludeLocations = []) => ({
  locations: { includeLocations, excludeLocations },
});
const platforms = (includePlatforms, excludePlatforms = []) => ({
  platforms: { includePlatforms, excludePlatforms },
});
const filter = (mode, rule) => ({ devices: { deviceFilter: { mode, rule } } });
const workloads = {
  users: { includeUsers: ['None'] },
  clientApplications: {
    includeServicePrincipals: ['ServicePrincipalsInMyTenant'],
    excludeServicePrincipals: ['backup'],
  },
};
const robot = (servicePrincipalId) => ({ identity: { kind: 'workload', servicePrincipalId } });
const APPLIES = 'notSet';
const UNKNOWN = 'notEnoughInformation';

// prettier-ignore
test.each([
  ['an exclusion beats an inclusion', { users: { includeUsers: ['ann'], excludeGroups: ['sales'] } }, {}, 'users'],
  ['unread memberships', { users: { includeGroups: ['sales'] } }, user({ memberOf: undefined }), UNKNOWN],
  ['all users includes guests', {}, user({ kind: 'serviceProvider' }), APPLIES],
  ['all users leaves out workloads', {}, robot('sync'), 'workloadIdentities'],
  ['a workload policy covers a workload', workloads, robot('sync'), APPLIES],
  ['a workload can be excluded', workloads, robot('backup'), 'workloadIdentities'],
  ['a workload policy leaves out people', workloads, {}, 'users'],
  ['Office 365 holds Exchange', apps(['Office365']), app(EXCHANGE), APPLIES],
  ['Office 365 lacks a business app', apps(['Office365']), app('payroll', 'Payroll'), 'application'],
  ['Office 365 lacks the Azure portal', apps(['Office365']), app(AZURE_PORTAL, 'Microsoft portal'), 'application'],
  ['an unlisted Microsoft app may be in Office 365', apps(['Office365']), app('new', 'Microsoft Loop'), UNKNOWN],
  ['the admin portals hold the Azure portal', apps(['MicrosoftAdminPortals']), app(AZURE_PORTAL), APPLIES],
  ['a member of a set can be excluded', apps(['Office365'], [EXCHANGE]), app(EXCHANGE), 'application'],
  ['all apps needs no app to be given', {}, { target: undefined }, APPLIES],
  ['all apps but one needs the app', apps(['All'], [EXCHANGE]), { target: undefined }, UNKNOWN],
  ['an app filter cannot be decided', { applications: { applicationFilter: { mode: 'include', rule: 'x' } } }, {}, UNKNOWN],
  ['a user action is not an app', { applications: { includeUserActions: ['urn:user:registerdevice'] } }, {}, 'userActions'],
  ['an excluded platform', platforms(['all'], ['linux']), { platform: 'linux' }, 'devicePlatform'],
  ['any platform needs none to be given', platforms(['all']), {}, APPLIES],
  ['a platform that is not given', platforms(['iOS']), {}, UNKNOWN],
  ['a platform value we do not know', platforms(['unknownFutureValue']), { platform: 'linux' }, UNKNOWN],
  ['another client type', { clientAppTypes: ['other'] }, { clientType: 'browser' }, 'clientApps'],
  ['the last address of a range', from(['office']), { ip: '192.0.2.127' }, APPLIES],
  ['the first address past a range', from(['office']), { ip: '192.0.2.128' }, 'location'],
  ['an IPv6 address in a trusted range', from(['All'], ['AllTrusted']), { ip: '2001:DB8:1:ffff::1' }, 'location'],
  ['an IPv4 address in IPv6 form', from(['office']), { ip: '::ffff:192.0.2.1' }, APPLIES],
  ['a named location that is not trusted', from(['AllTrusted']), { ip: '198.51.100.7' }, 'location'],
  ['a listed country', from(['nordics']), { country: 'SE' }, APPLIES],
  ['an address says nothing of the country', from(['nordics']), { ip: '192.0.2.1' }, UNKNOWN],
  ['a country by GPS', from(['gps']), { country: 'NO' }, UNKNOWN],
  ['a location we were not given', from(['All'], ['gone']), { ip: '192.0.2.1' }, UNKNOWN],
  ['a lower risk', { signInRiskLevels: ['high'] }, { signInRisk: 'medium' }, 'signInRisk'],
  ['a higher risk than the one listed', { userRiskLevels: ['low'] }, { userRisk: 'high' }, 'userRisk'],
  ['one of several insider risks', { insiderRiskLevels: 'minor,elevated' }, { insiderRisk: 'elevated' }, APPLIES],
  ['another flow', { authenticationFlows: { transferMethods: 'deviceCodeFlow' } }, { flow: 'none' }, 'authenticationFlow'],
  ['a device that the filter excludes', filter('exclude', 'device.isCompliant -eq True'), { device: { isCompliant: true } }, 'devices'],
  ['an unregistered device escapes no exclusion', filter('exclude', 'device.isCompliant -eq True'), { device: 'unregistered' }, APPLIES],
  ['a malformed device filter', filter('include', 'device.model -eq'), { device: 'unregistered' }, UNKNOWN],
  ['a condition we do not know', { moonPhase: 'full' }, {}, UNKNOWN],
  ['a preview condition', { times: { allDay: true } }, {}, UNKNOWN],
  ['an unknown part may widen its condition', { users: { includeUsers: ['None'], includeTeams: ['a'] } }, {}, UNKNOWN],
  ['a failed condition beats an unknown one', { ...platforms(['iOS']), moonPhase: 'full', userRiskLevels: ['high'] }, { userRisk: 'none' }, 'userRisk'],
])('%s', (_, conditions, parts, reason) => {
  const applies = reason === UNKNOWN ? null : reason === APPLIES;
  expect(compile(policy(conditions), LOCATIONS)(signIn(parts))).toMatchObject({ applies, reason });
});

test('with no named locations to hand, trust is unknown', () => {
  expect(compile(policy(from(['AllTrusted'])), [])(signIn({ ip: '192.0.2.1' }))).toEqual({
    applies: null,
    reason: UNKNOWN,
    detail: 'it depends on the location',
  });
});

test('a disabled policy is evaluated only on request', () => {
  const off = policy({}, MFA, { state: 'disabled' });
  expect(compile(off, [])(signIn()).reason).toBe('policyNotEnabled');
  expect(compile(off, [], { asIfOn: true })(signIn()).applies).toBe(true);
});

test('an IPv4 range holds the addresses that ipaddr.js says it does', () => {
  const near = fc
    .tuple(fc.constantFrom(0, 10, 255), fc.constantFrom(0, 255), fc.nat(255), fc.nat(255))
    .map((octets) => octets.join('.'));
  fc.assert(
    fc.property(near, near, fc.nat(32), (ip, base, prefix) => {
      const cidrAddress = `${base}/${prefix}`;
      const location = toNamedLocation({ id: 'here', ipRanges: [{ cidrAddress }] });
      expect(compile(policy(from(['here'])), [location])(signIn({ ip })).applies).toBe(
        ipaddr.parse(ip).match(ipaddr.parseCIDR(cidrAddress)),
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});

describe('the verdict', () => {
  const verdict = (...policies) => whatIf(policies, LOCATIONS, signIn()).verdict;
  const risky = { signInRiskLevels: ['high'] };

  test('a block wins, even over an undecided policy', () => {
    expect(
      verdict(
        policy(),
        policy(risky, MFA, { displayName: 'Risk' }),
        policy({}, BLOCK, { displayName: 'Stop' }),
      ),
    ).toEqual({ outcome: 'blocked', controls: [], blockedBy: ['Stop'], undecided: ['Risk'] });
  });

  test('report-only policies are listed and not counted', () => {
    const trial = policy({}, BLOCK, { state: 'enabledForReportingButNotEnforced' });
    expect(whatIf([trial], [], signIn())).toMatchObject({
      results: [{ applies: true }],
      verdict: { outcome: 'allowed' },
    });
  });

  test('controls add up, and a stronger one stands for a weaker', () => {
    const session = { sessionControls: { persistentBrowser: { isEnabled: true, mode: 'never' } } };
    expect(
      verdict(
        policy(),
        policy({}, PHISHING_RESISTANT),
        policy({}, anyOf('compliantDevice', 'domainJoinedDevice'), session),
      ),
    ).toMatchObject({
      outcome: 'allowedWithControls',
      controls: [
        'Phishing-resistant MFA',
        'Compliant device or Hybrid joined device',
        'Browser session: Never stay signed in',
      ],
    });
  });

  test('an undecided policy makes it unknown only if it could change it', () => {
    expect(verdict(policy(), policy(risky)).outcome).toBe('allowedWithControls');
    expect(verdict(policy(), policy(risky, BLOCK)).outcome).toBe('unknown');
    expect(verdict(policy(risky)).outcome).toBe('unknown');
  });
});

describe("Graph's evaluate request", () => {
  const request = (signInContext, signInConditions = {}) => ({
    signInIdentity: { userId: 'ann' },
    signInContext,
    signInConditions,
  });
  const named = (displayName, conditions, grant = MFA) =>
    policy(conditions, grant, { displayName, state: 'enabledForReportingButNotEnforced' });
  const tenant = [
    named('office', apps(['Office365'])),
    named('user risk', { userRiskLevels: ['high'] }, allOf('mfa', 'passwordChange')),
    named('context', { applications: { includeAuthenticationContextClassReferences: ['c1', 'c37'] } }),
    named('admins', { users: { includeRoles: [GLOBAL_ADMIN] } }),
    named('registration', { applications: { includeUserActions: ['urn:user:registersecurityinfo'] } }),
  ];

  test.each([
    [{ includeApplications: [SHAREPOINT] }, 'high', [], ['office', 'user risk']],
    [{ authenticationContextValue: 'c37' }, 'none', [], ['context']],
    [
      { userAction: 'registerSecurityInformation' },
      'high',
      [GLOBAL_ADMIN],
      ['user risk', 'admins', 'registration'],
    ],
  ])('%j gets the kind of answer that Microsoft documents', (context, userRiskLevel, memberOf, expected) => {
    const { results } = whatIf(
      tenant,
      [],
      scenarioFromEvaluateRequest(request(context, { userRiskLevel }), memberOf),
    );
    expect(
      results
        .filter(({ applies }) => applies !== false)
        .map((result) => [result.policy.displayName, result.applies]),
    ).toEqual(expected.map((name) => [name, true]));
  });

  test('is read in any letter case, and survives being written again', () => {
    const scenario = scenarioFromEvaluateRequest(
      {
        SignInIdentity: { UserId: 'ANN', externalUserType: 'B2BCollaborationGuest', externalTenantId: 'T' },
        SignInContext: { UserAction: 'registerorjoindevices' },
        SignInConditions: {
          DevicePlatform: 'IOS',
          clientAppType: 'all',
          country: 'no',
          ipAddress: '::1',
          signInRiskLevel: null,
          authenticationFlow: { TransferMethod: 'devicecodeflow' },
          deviceInfo: { IsCompliant: true, trustType: 'EntraID', ownership: 'Company', model: null },
        },
      },
      ['G'],
    );
    expect(scenario).toEqual({
      ...user({ kind: 'b2bCollaborationGuest', homeTenantId: 't', memberOf: new Set(['g']) }),
      target: { kind: 'action', action: 'urn:user:registerdevice' },
      platform: 'iOS',
      country: 'NO',
      ip: '::1',
      flow: 'deviceCodeFlow',
      device: { isCompliant: true, trustType: 'AzureAD', deviceOwnership: 'Company' },
    });
    expect(
      scenarioFromEvaluateRequest(JSON.parse(JSON.stringify(toEvaluateRequest(scenario))), ['g']),
    ).toEqual(scenario);
  });

  const mail = { includeApplications: [EXCHANGE] };
  test.each([
    [[], /not a JSON object/],
    [{ signInContext: mail }, /who signs in/],
    [request({}), /what is signed in to/],
    [request({ includeApplications: ['Office365'] }), /set of apps/],
    [request(mail, { devicePlatform: 'amiga' }), /"amiga" is not a value of devicePlatform/],
    [request(mail, { platform: 'iOS' }), /"platform" is not a part of signInConditions/],
    [request(mail, { ipAddress: '300.1.1.1' }), /not an IP address/],
    [request(mail, { country: 'Norway' }), /not a country code/],
    [request(mail, { deviceInfo: 'mine' }), /deviceInfo is "mine"/],
  ])('%j is refused with its cause', (body, cause) => {
    expect(() => scenarioFromEvaluateRequest(body, [])).toThrow(
      expect.objectContaining({ name: 'Refusal', message: expect.stringMatching(cause) }),
    );
  });
});
