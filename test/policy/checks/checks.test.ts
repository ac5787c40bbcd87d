import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runChecks } from '../../../src/policy/checks';
import { PROTECTIONS } from '../../../src/policy/checks/enforced/protections';
import { CHECKS } from '../../../src/policy/checks/registry';
import { CHOICES } from '../../../src/policy/evaluate/conditions/choices';
import { withValue } from '../../../src/policy/json';
import { parseTemplate } from '../../../src/policy/templates';
import { outcomeOf } from '../../../src/policy/checks/check';
import { finish } from '../../../src/runtime/work';
import { DAY } from '../../../src/runtime/clock';
import {
  allOf,
  anyOf,
  BLOCK,
  EXCHANGE,
  GLOBAL_ADMIN,
  LOCATIONS,
  MFA,
  PHISHING_RESISTANT,
  policy,
  strength,
} from '../evaluate/samples';
import { id as guid } from '../sample';

const ROOT = join(__dirname, '../../..');
const NOW = 1000 * DAY;
const REPORTING = { state: 'enabledForReportingButNotEnforced' };
const OFF = { state: 'disabled' };
const account = (id) => ({ id, name: id, kind: 'member', memberOf: new Set(['emergency']) });
const breakGlass = [account('glass1'), account('glass2')];

function check(id, policies, facts = {}) {
  const entries = policies.map((each, n) => ({ id: `p${n}`, policy: each, changedAt: NOW }));
  const known = CHECKS.find((each) => each.id === id);
  return finish(outcomeOf(known, { policies: entries, now: NOW, locations: LOCATIONS, ...facts }));
}
const users = (parts) => ({ users: { includeUsers: ['All'], ...parts } });
const platforms = (includePlatforms, excludePlatforms = []) => ({
  platforms: { includePlatforms, excludePlatforms },
});
const outside = (...excludeLocations) => ({ locations: { includeLocations: ['All'], excludeLocations } });
const allAppsBut = (...excludeApplications) => ({
  applications: { includeApplications: ['All'], excludeApplications },
});
const unless = (rule) => ({ devices: { deviceFilter: { mode: 'exclude', rule } } });
const LEGACY = { clientAppTypes: ['exchangeActiveSync', 'other'] };
const MODERN = { clientAppTypes: ['browser', 'mobileAppsAndDesktopClients'] };

test.each(PROTECTIONS.map(({ id }) => id))(
  '%s fails in an empty tenant, and passes once its template is on',
  (id) => {
    const { status, findings } = check(id, []);
    expect(status).toBe('fail');
    const { template }: any = findings[0].fix;
    const made = parseTemplate(
      template,
      JSON.parse(readFileSync(join(ROOT, `templates/${template}.json`), 'utf8')),
    );
    const draft: any = made.needs.includes('who')
      ? withValue(made.policy, 'conditions.users.includeUsers', ['All'])
      : made.policy;
    expect(check(id, [draft]).findings.map(({ fix }) => fix)).toEqual([{ kind: 'enable', policyId: 'p0' }]);
    expect(check(id, [{ ...draft, state: 'enabled' }])).toEqual({ status: 'pass', findings: [] });
  },
);

// prettier-ignore
test.each([
  ['mfa-all-users', 'fail', 'a name that promises MFA', [policy({}, anyOf('compliantDevice'), { displayName: 'Require MFA for all users' })]],
  ['mfa-all-users', 'fail', 'MFA or a device', [policy({}, anyOf('mfa', 'compliantDevice'))]],
  ['mfa-all-users', 'pass', 'MFA and a device', [policy({}, allOf('mfa', 'compliantDevice'))]],
  ['mfa-all-users', 'pass', 'a strength', [policy({}, PHISHING_RESISTANT)]],
  ['mfa-all-users', 'unknown', 'a few people excluded', [policy(users({ excludeUsers: [guid(1)], excludeGroups: [guid(2)] }))]],
  ['mfa-all-users', 'fail', 'one group', [policy({ users: { includeGroups: ['sales'] } })]],
  ['mfa-all-users', 'fail', 'risky sign-ins only', [policy({ signInRiskLevels: ['high'] })]],
  ['mfa-all-users', 'fail', 'modern clients only', [policy(MODERN)]],
  ['mfa-all-users', 'pass', 'modern clients, with legacy ones blocked', [policy(MODERN), policy(LEGACY, BLOCK)]],
  ['mfa-all-users', 'fail', 'every platform by name', [policy(platforms(CHOICES.platform.slice(0, -1)))]],
  ['mfa-all-users', 'pass', "two policies that cover each other's exclusions", [policy(allAppsBut(guid(3))), policy(allAppsBut(EXCHANGE))]],
  ['mfa-all-users', 'fail', 'a set and its member excluded', [policy(allAppsBut('Office365')), policy(allAppsBut(EXCHANGE))]],
  ['mfa-all-users', 'fail', 'a trusted office excluded in two ways', [policy(outside('AllTrusted')), policy(outside('office'))]],
  ['mfa-all-users', 'unknown', 'the only trusted location covered by name, and perhaps MFA trusted IPs', [policy(outside('AllTrusted')), policy({ locations: { includeLocations: ['office'] } })]],
  ['mfa-all-users', 'fail', 'compliant devices excluded', [policy(unless('device.isCompliant -eq True'))]],
  ['mfa-all-users', 'unknown', 'a condition we cannot read', [policy({ moonPhase: 'full' })]],
  ['mfa-admins', 'fail', 'one role excluded', [policy(users({ excludeRoles: [GLOBAL_ADMIN] }))]],
  ['mfa-guests', 'pass', 'all users', [policy()]],
  ['mfa-guests', 'fail', 'one kind of guest', [policy({ users: { includeGuestsOrExternalUsers: { guestOrExternalUserTypes: 'b2bCollaborationGuest' } } })]],
  ['block-legacy-auth', 'pass', 'MFA, which no legacy client can answer', [policy()]],
  ['block-legacy-auth', 'fail', 'a compliant device, which ActiveSync can show', [policy({}, anyOf('compliantDevice'))]],
  ['block-legacy-auth', 'fail', 'ActiveSync alone', [policy({ clientAppTypes: ['exchangeActiveSync'] }, BLOCK)]],
  ['block-legacy-auth', 'pass', 'a policy for each client type', LEGACY.clientAppTypes.map((type) => policy({ clientAppTypes: [type] }, BLOCK))],
  ['phishing-resistant-admins', 'fail', 'plain MFA', [policy()]],
  ['phishing-resistant-admins', 'unknown', 'a custom strength', [policy({}, strength('ours'))]],
  ['managed-device-all-users', 'pass', 'a block on all but compliant devices', [policy(unless('device.isCompliant -eq True'), BLOCK)]],
])('%s is %s with %s', (id, status, _, policies) => {
  expect(check(id, policies).status).toBe(status);
});

test.each([
  [platforms(['all'], ['linux']), 'on Linux', { 'remove-exclude-platform': ['linux'] }, 'platform'],
  [outside('partner'), 'from Partner', { 'remove-exclude-location': ['partner'] }, 'location'],
  [allAppsBut(EXCHANGE), 'to Office 365 Exchange Online', { 'remove-exclude-app': [EXCHANGE] }, 'app'],
])('an exclusion is named, with the update that drops it (%#)', (conditions, how, options, noun) => {
  expect(check('mfa-all-users', [policy(conditions)]).findings).toMatchObject([
    {
      text: `Members and administrators can sign in without MFA ${how}. "Sample" excludes that ${noun}.`,
      fix: { kind: 'update', policyId: 'p0', options },
    },
  ]);
});

test.each(['mfa-all-users', 'block-legacy-auth'])(
  '%s never offers to switch on or widen a general block',
  (id) => {
    const { findings } = check(id, [policy({}, BLOCK, OFF), policy(outside('nordics'), BLOCK)]);
    expect(findings.map(({ fix }) => fix)).toEqual([{ kind: 'template', template: id }]);
  },
);

test('of two dormant policies, the one that closes the whole gap is offered', () => {
  const policies = [policy(allAppsBut('wiki'), MFA, REPORTING), policy({}, MFA, OFF)];
  expect(check('mfa-all-users', policies).findings[0].fix).toEqual({ kind: 'enable', policyId: 'p1' });
});

test('a dormant policy that would close only part of the gap is named, and the template is offered', () => {
  const [finding] = check('mfa-all-users', [policy(allAppsBut('wiki'), MFA, REPORTING)]).findings;
  expect(finding.text).toContain('would stop some of this');
  expect(finding.fix).toEqual({ kind: 'template', template: 'mfa-all-users' });
});

test('a gap is not certain while policies are hidden or security defaults stand in', () => {
  expect(check('mfa-admins', [], { incomplete: true }).status).toBe('unknown');
  expect(check('mfa-admins', [policy()], { incomplete: true }).status).toBe('pass');
  expect(check('mfa-admins', [], { securityDefaults: true }).status).toBe('unknown');
  expect(check('duplicate-names', [policy()], { incomplete: true }).status).toBe('unknown');
});

test('break-glass accounts come from the settings, and a policy on agents cannot cover them', () => {
  const policies = [
    policy(
      { users: { includeUsers: ['None'] }, clientApplications: { includeAgentIdServicePrincipals: ['All'] } },
      BLOCK,
    ),
    policy(users({ excludeGroups: [guid(4)] })),
    policy(users({ excludeGroups: ['emergency'] })),
    policy({ users: { includeGroups: ['emergency'] } }, PHISHING_RESISTANT),
  ];
  expect(
    check('break-glass-excluded', policies, { breakGlass, breakGlassGroups: new Set(['emergency']) })
      .findings,
  ).toEqual([
    {
      text: '"Sample" does not exclude glass1, glass2.',
      fix: { kind: 'exclude-break-glass', policyId: 'p1' },
    },
  ]);
  expect(check('never-applies', policies).status).toBe('pass');
});

const SOUND = policy(users({ excludeGroups: ['emergency'] }), MFA, { displayName: 'Sound' });
const KNOWN = {
  breakGlass,
  securityDefaults: false,
  census: { people: [{ id: guid(1), name: 'Ann', kind: 'member', memberOf: new Set() }] },
  names: new Map([
    ['emergency', 'Emergency'],
    ['gone', null],
  ]),
};
const numbered = (length) => Array.from({ length }, (_, n) => `user${n}`);
const fix = (kind, options?) => ({ kind, policyId: 'p1', options });

// prettier-ignore
const MISTAKES: any[] = [
  ['break-glass-configured', [], { breakGlass: [] }, undefined],
  ['break-glass-excluded', [policy()], {}, fix('exclude-break-glass')],
  ['break-glass-excluded-drafts', [policy({}, MFA, REPORTING)], {}, fix('exclude-break-glass')],
  ['bot-excluded', [policy({ users: { includeUsers: ['None'] }, clientApplications: { includeServicePrincipals: ['ServicePrincipalsInMyTenant'] } }, BLOCK)], { bot: [{ id: guid(8), name: 'Bot', isBot: true }] }, fix('exclude-break-glass')],
  ['block-without-exclusion', [policy(outside('nordics'), BLOCK)], {}, fix('exclude-break-glass')],
  ['deleted-references', [policy(users({ excludeGroups: ['emergency', 'gone'] }))], {}, fix('update', { 'remove-exclude-group': ['gone'] })],
  ['deleted-references', [policy({ users: { includeGroups: ['gone'] } })], {}, fix('edit')],
  ['retired-grant', [policy({}, anyOf('approvedApplication', 'compliantApplication'))], {}, fix('update', { grant: ['compliantApplication'] })],
  ['never-applies', [policy({ users: { includeUsers: ['None'] } })], {}, fix('edit')],
  ['never-applies', [policy({ users: { includeGroups: ['a'], excludeGroups: ['a'] } })], {}, fix('edit')],
  ['never-applies', [policy({ applications: { includeApplications: [EXCHANGE], excludeApplications: ['Office365'] } })], {}, fix('edit')],
  ['never-applies', [policy(platforms(['iOS'], ['iOS']))], {}, fix('edit')],
  ['never-applies', [policy({ locations: { includeLocations: ['office'], excludeLocations: ['office'] } })], {}, fix('edit')],
  ['no-controls', [policy({}, null)], {}, fix('edit')],
  ['unreadable-device-filter', [policy(unless('device.model = 1'))], {}, fix('edit')],
  ['combined-risks', [policy({ signInRiskLevels: ['high'], userRiskLevels: ['high'] })], {}, fix('edit')],
  ['many-exclusions', [policy(users({ excludeUsers: numbered(11) }))], {}, fix('edit')],
  ['forgotten-report-only', [policy({}, MFA, REPORTING)], { now: NOW + 31 * DAY }, fix('enable')],
  ['forgotten-disabled', [policy({}, MFA, OFF)], { now: NOW + 181 * DAY }, fix('delete')],
  ['duplicate-policies', [{ ...SOUND, displayName: 'Copy', ...OFF }], {}, fix('delete')],
  ['duplicate-names', [policy({}, MFA, { displayName: 'sound ' })], {}, fix('edit')],
  ['wide-trusted-location', [], { locations: [{ ...LOCATIONS[0], ranges: ['10.0.0.0/8'] }] }, { kind: 'edit-location', locationId: 'office' }],
  ['failover-plans', [], { failovers: [{ name: 'Outage', enable: [{ id: 'gone', name: 'Standby' }], disable: [] }] }, undefined],
  ['security-defaults', [], { securityDefaults: true }, undefined],
  ['redundant-policies', [policy({ ...SOUND.conditions, ...platforms(['iOS']) })], {}, fix('disable')],
  ['applies-to-nobody', [policy({ users: { includeGroups: [guid(7)] } })], {}, fix('edit')],
  ['policy-limit', numbered(219).map(() => SOUND), {}, undefined],
];

test.each(MISTAKES)(
  '%s passes a sound tenant, and finds the mistake with its fix (%#)',
  (id, policies, facts, expected) => {
    expect(check(id, [SOUND], KNOWN).status).toBe('pass');
    expect(check(id, [SOUND, ...policies], { ...KNOWN, ...facts })).toEqual({
      status: 'fail',
      findings: [{ text: expect.any(String), fix: expected }],
      extent: expect.anything(),
    });
  },
);

test('every check has been seen to fail', () => {
  expect(new Set([...PROTECTIONS.map(({ id }) => id), ...MISTAKES.map(([id]) => id)])).toEqual(
    new Set(CHECKS.map(({ id }) => id)),
  );
});

test('what files cannot show is unknown', () => {
  const results = finish(runChecks({ policies: [{ policy: policy({}, MFA, REPORTING) }], now: NOW }));
  expect(results.filter(({ status }) => status === 'unknown').map(({ id }) => id)).toEqual([
    'break-glass-configured',
    'break-glass-excluded',
    'break-glass-excluded-drafts',
    'deleted-references',
    'forgotten-report-only',
    'wide-trusted-location',
    'security-defaults',
    'applies-to-nobody',
  ]);
});

test('the manual lists every check as the registry has it', () => {
  const rows = readFileSync(join(ROOT, 'docs/checks.md'), 'utf8')
    .split('\n')
    .filter((line) => /^\| `[a-z-]+` +\| (high|medium|low) /.test(line));
  expect(
    rows.map((line) =>
      line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    ),
  ).toEqual(CHECKS.map(({ id, severity, title, source }) => [`\`${id}\``, severity, title, source ?? '']));
});
