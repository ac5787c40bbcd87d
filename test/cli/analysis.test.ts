// `diff`, `gaps` and the options of `check` that a pipeline needs.
import { check } from '../../src/cli/commands/check';
import { diff } from '../../src/cli/commands/diff';
import { gaps } from '../../src/cli/commands/gaps';
import { scenarioFromEvaluateRequest } from '../../src/policy/evaluate/request-file';
import { whatIf } from '../../src/policy/evaluate/verdict';
import { readPolicyFiles } from '../../src/policy/files/read';
import { BLOCK, MFA, policy } from '../policy/evaluate/samples';
import { id } from '../policy/sample';

const filesOf = (...documents: unknown[]) =>
  readPolicyFiles(
    documents.map((each, n) => ({ name: `${n}.json`, bytes: Buffer.from(JSON.stringify(each)) })),
  );
function output(run: (out) => number) {
  const written = { stdout: '', stderr: '' };
  const status = run({
    stdout: (text) => (written.stdout += text),
    stderr: (text) => (written.stderr += text),
  });
  return { status, ...written };
}
const diffOf = (before, after, json = false) =>
  output((out) => diff(filesOf(...before), filesOf(...after), { json }, out));
const exempting = policy({ users: { includeUsers: ['All'], excludeGroups: [id(1)] } });
const outside = policy({ locations: { includeLocations: ['All'], excludeLocations: [id(5)] } }, BLOCK);
const office = (cidrAddress: string) => ({ id: id(5), displayName: 'Office', ipRanges: [{ cidrAddress }] });

describe('diff', () => {
  test.each([
    ['a rename', [policy()], [policy({}, MFA, { displayName: 'New' })], 'same', 0],
    ['a first policy', [], [policy()], 'tightens', 0],
    ['an exclusion', [policy()], [exempting], 'loosens', 1],
    ['an exclusion that another policy makes up for', [policy(), policy()], [policy(), exempting], 'same', 0],
    ['a wider location', [outside, office('192.0.2.0/25')], [outside, office('192.0.2.0/24')], 'loosens', 1],
    ['a moved location', [outside, office('192.0.2.0/25')], [outside, office('198.51.100.0/25')], 'mixed', 1],
    ['a setting that cannot be read', [policy()], [policy({ moonPhase: 'full' })], 'unknown', 1],
    [
      'the same unreadable setting on both sides',
      [policy({ moonPhase: 'full' })],
      [policy({ moonPhase: 'full' })],
      'same',
      0,
    ],
    [
      'one page of a longer list',
      [policy()],
      [{ value: [policy()], '@odata.nextLink': 'more' }],
      'unknown',
      1,
    ],
  ])('of %s', (_, before, after, direction, status) => {
    const result = diffOf(before, after, true);
    expect([JSON.parse(result.stdout).direction, result.status]).toEqual([direction, status]);
  });

  test('sees an authentication strength that now takes a password', () => {
    const allowing = (...allowedCombinations: string[]) => ({
      ...policy(),
      grantControls: { operator: 'OR', authenticationStrength: { id: id(7), allowedCombinations } },
    });
    expect(diffOf([allowing('fido2')], [allowing('fido2', 'password')]).stdout).toMatch(
      /^This loosens[^]*with a password alone/,
    );
    expect(diffOf([allowing('fido2')], [allowing('fido2', 'password,sms')]).status).toBe(1);
  });

  test('gives examples that what-if takes, also where the files do not define a location', () => {
    const [before, after] = [[policy({}, BLOCK)], [outside]];
    const [{ text, example }] = JSON.parse(diffOf(before, after, true).stdout).loosened;
    expect(text).toBe(`People could then sign in from the named location ${id(5)} with a password alone.`);
    const scenario = scenarioFromEvaluateRequest(example.request, example.memberOf);
    expect([before, after].map((policies) => whatIf(policies, [], scenario).verdict.outcome)).toEqual([
      'blocked',
      'allowed',
    ]);
  });

  test('gives no verdict if a file cannot be read', () => {
    expect(diffOf([policy()], [policy(), { displayName: 'Broken', conditions: { users: 3 } }])).toMatchObject(
      { status: 1, stdout: '' },
    );
  });
});

test('gaps exits 1 only for a certain gap, and takes an exclusion as intended', () => {
  const run = (policies, except = []) =>
    output((out) => gaps(filesOf(...policies), { json: true, breakGlass: [], except }, out));
  const results = [run([outside]), run([exempting]), run([exempting], [id(1)])];
  expect(results.map(({ status, stdout }) => [status, JSON.parse(stdout).status])).toEqual([
    [1, 'fail'],
    [0, 'unknown'],
    [0, 'pass'],
  ]);
});

describe('check', () => {
  const run = (options = {}, policies = [policy()]) =>
    output((out) =>
      check(filesOf(...policies), { json: true, breakGlass: [], except: [], skip: [], ...options }, out),
    );
  const failing = (result, ...severities: string[]) =>
    JSON.parse(result.stdout)
      .filter((each) => each.status === 'fail' && severities.includes(each.severity))
      .map((each) => each.id);

  test('fails only on the severity that is asked for, less what is skipped', () => {
    const high = failing(run(), 'high');
    expect([
      run({ failOn: 'high' }).status,
      run({ failOn: 'High', skip: high }).status,
      run({ failOn: 'medium', skip: high }).status,
    ]).toEqual([1, 0, 1]);
  });

  test('fails on advice only if it is asked to', () => {
    const policies = [
      policy(),
      policy({ platforms: { includePlatforms: ['iOS'] } }, MFA, { displayName: 'Spare' }),
    ];
    const skip = failing(run({}, policies), 'high', 'medium', 'low').filter(
      (each) => each !== 'redundant-policies',
    );
    expect([run({ skip }, policies).status, run({ skip, failOn: 'low' }, policies).status]).toEqual([0, 1]);
  });

  test.each([
    [{ skip: ['mfa-admin'] }, /no check "mfa-admin"/],
    [{ failOn: 'severe' }, /--fail-on cannot be/],
    [{ except: ['Nobody'] }, /No policy names "Nobody"/],
  ])('refuses %j, which would silently do nothing', (options, message) => {
    expect(() => run(options)).toThrow(message);
  });
});
