// What-if and the checks, on policies that have names in the place of ids, or values that are not known yet.
import { finish } from '../../src/runtime/work';
import { runChecks } from '../../src/policy/checks';
import { describe as inWords } from '../../src/policy/describe';
import { whatIf } from '../../src/policy/evaluate/verdict';
import { ROLE_IDS } from '../../src/policy/fields/role-ids';
import { policiesIn } from './files/sample';
import { every, grant, id, policy } from './sample';

const UNKNOWN = '(unknown until apply)';
const ADMIN = ROLE_IDS['Global Administrator'];
const allBut = (more: object) => ({ users: { includeUsers: ['All'], ...more } });
const apps = (more: object) => ({ applications: { includeApplications: ['All'], ...more } });
const outside = (place: string) => ({ locations: { includeLocations: ['All'], excludeLocations: [place] } });

const person = { id: id(1), kind: 'member', memberOf: new Set([ADMIN]) };
const SIGN_IN = {
  identity: { kind: 'user', person },
  target: { kind: 'app', appIds: [id(2)] },
  clientType: 'browser',
  ip: '192.0.2.1',
};
const judge = (judged: any, more = {}, locations: any[] = []) =>
  whatIf([judged], locations, { ...SIGN_IN, ...more } as any);
const check = (name: string, policies: any[], facts = {}) =>
  finish(runChecks({ policies: policies.map((each) => ({ policy: each })), now: 0, ...facts })).find(
    (result) => result.id === name,
  );

test('a built-in role that is excluded by name is excluded', () => {
  const [named] = policiesIn(policy(allBut({ excludeRoles: ['Global Administrator'] })));
  expect(judge(named).results[0].applies).toBe(false);
  expect(check('mfa-admins', [named]).status).toBe('fail');
});

test.each([
  ['a role by name', policy(allBut({ excludeRoles: ['Harbour Master'] })), '"Harbour Master"'],
  ['a group by name', policy(allBut({ excludeGroups: ['Spare keys'] })), '"Spare keys"'],
  ['a group that is named like a keyword', policy(allBut({ excludeGroups: ['All'] })), '"All"'],
  ['a user by name', policy(allBut({ excludeUsers: ['rescue@sample.example'] })), '"rescue@sample.example"'],
  ['an unknown group', policy(allBut({ excludeGroups: [UNKNOWN] })), 'not known yet'],
  ['unknown users', policy({ users: { includeUsers: [UNKNOWN] } }), 'not known yet'],
  ['an unknown app', policy(apps({ excludeApplications: [UNKNOWN] })), 'not known yet'],
  ['an unknown location', policy(outside(UNKNOWN)), 'not known yet'],
  [
    'an unknown filter',
    policy({ devices: { deviceFilter: { mode: 'exclude', rule: UNKNOWN } } }),
    'deviceFilter',
  ],
  ['an unknown state', policy({}, { state: UNKNOWN }), 'state'],
])('%s leaves what-if and the checks unknown, and is given as the reason', (_, open, reason) => {
  expect(judge(open)).toMatchObject({
    results: [{ applies: null, detail: expect.stringContaining(reason) }],
    verdict: { outcome: 'unknown' },
  });
  expect(check('mfa-admins', [open])).toMatchObject({
    status: 'unknown',
    findings: [{ text: expect.stringContaining(reason) }],
  });
});

test.each([
  ['an included group', { users: { includeGroups: ['Staff'] } }, {}],
  ['an included app', apps({ includeApplications: ['Ledger'] }), {}],
  ['an excluded app', apps({ excludeApplications: ['Ledger'] }), {}],
  ['an excluded location', outside('Office'), {}],
  [
    'a context',
    { applications: { includeAuthenticationContextClassReferences: ['Payroll'] } },
    { target: { kind: 'context', id: 'c1' } },
  ],
  [
    'a workload',
    { users: {}, clientApplications: { includeServicePrincipals: ['Backup'] } },
    { identity: { kind: 'workload', servicePrincipalId: id(3) } },
  ],
])(
  '%s by name is unknown to what-if, and still leaves the gap that any id would',
  (_, conditions, signIn) => {
    expect(judge(policy(conditions), signIn).results[0].applies).toBeNull();
    expect(check('mfa-all-users', [policy(conditions)]).status).toBe('fail');
  },
);

test('what is certain stays certain beside a name', () => {
  const named = policy(
    allBut({ excludeUsers: ['Rescue@sample.example'], excludeGroups: ['Spare keys', id(4)] }),
  );
  const as = (more: object) =>
    judge(named, { identity: { kind: 'user', person: { ...person, ...more } } }).results[0].applies;
  expect([as({ id: 'rescue@sample.example' }), as({ memberOf: new Set([id(4)]) })]).toEqual([false, false]);
  expect(check('mfa-admins', [named, policy()]).status).toBe('pass');
});

test.each([
  ['app', (entry: string) => apps({ excludeApplications: [entry] })],
  ['location', outside],
])('one %s may be excluded by name here and by id there', (_, excluding) => {
  expect(check('mfa-admins', [policy(excluding('Named')), policy(excluding(id(5)))]).status).toBe('unknown');
});

test('unknown controls could be anything', () => {
  const open = policy({}, { grantControls: grant('OR', UNKNOWN) });
  expect(judge(open)).toMatchObject({ results: [{ applies: true }], verdict: { outcome: 'unknown' } });
  for (const name of ['mfa-admins', 'block-legacy-auth', 'retired-grant', 'no-controls'])
    expect(check(name, [open]).status).toBe('unknown');
  expect(check('duplicate-policies', [open, open]).status).toBe('unknown');
  expect(check('duplicate-names', [open, open]).status).toBe('fail');
});

test.each([
  ['fail', apps({ includeApplications: ['None'] })],
  ['fail', { users: { includeGroups: ['Staff'], excludeGroups: ['Staff'] } }],
  ['unknown', { users: { includeGroups: [UNKNOWN], excludeGroups: [UNKNOWN] } }],
])('whether a policy can apply is %s for %j', (status, conditions) => {
  expect(check('never-applies', [policy(conditions)]).status).toBe(status);
});

test('a strength by name does not prove MFA', () => {
  const named = policy(
    {},
    { grantControls: { operator: 'OR', authenticationStrength: { id: 'House keys' } } },
  );
  expect(check('mfa-admins', [named]).status).toBe('unknown');
});

test.each([
  ['unknown', allBut({ excludeGroups: ['Spare keys'] })],
  ['unknown', { users: { includeGroups: ['Staff'] } }],
  ['pass', allBut({ excludeGroups: ['Spare keys'], excludeUsers: [id(1)] })],
  ['fail', allBut({})],
])('whether break-glass accounts are excluded is %s for %j', (status, conditions) => {
  const breakGlass = [{ ...person, name: 'Rescue' }];
  expect(check('break-glass-excluded', [policy(conditions)], { breakGlass }).status).toBe(status);
});

test("some of a tenant's locations say nothing of its other trusted ones", () => {
  const locations = [
    { id: id(7), name: 'Depot', kind: 'ip', trusted: true, ranges: ['198.51.100.0/24'], amongOthers: true },
  ];
  expect(judge(policy(outside('AllTrusted')), {}, locations).results[0].applies).toBeNull();
  expect(check('wide-trusted-location', [], { locations }).status).toBe('unknown');
});

test('an unknown value is described as unknown', () => {
  expect(inWords(policy({}, every(UNKNOWN, 'hours')), new Map()).at(-1).values).toEqual([
    expect.stringContaining(UNKNOWN),
  ]);
});
