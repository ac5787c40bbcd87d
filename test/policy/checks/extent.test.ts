// Whether a finding has grown since it was accepted.
import { isWithin, runChecks, CHECKS } from '../../../src/policy/checks';
import { DAY } from '../../../src/runtime/clock';
import { finish } from '../../../src/runtime/work';
import { BLOCK, LOCATIONS, MFA, policy } from '../evaluate/samples';
import { id } from '../sample';

const [SALES, OTHER] = [1, 2].map(id);
const person = (n: number, ...groups: string[]) => ({
  id: id(100 + n),
  name: `Person ${n}`,
  kind: 'member',
  memberOf: new Set(groups),
});
const PEOPLE = [person(1, SALES), person(2, SALES), person(3)];
const allBut = (parts) => ({ users: { includeUsers: ['All'], ...parts } });
const sparingSales = policy(allBut({ excludeGroups: [SALES] }));
const salesOutside = (...excludeLocations: string[]) =>
  policy({ users: { includeGroups: [SALES] }, locations: { includeLocations: ['All'], excludeLocations } });

function extent(check: string, { policies, people = PEOPLE, ...more }: any) {
  const entries = policies.map((each, n) => ({ id: `p${n}`, policy: each, changedAt: 0 }));
  const facts = { policies: entries, now: 0, locations: LOCATIONS, census: { people }, ...more };
  const others = CHECKS.map((each) => each.id).filter((each) => each !== check);
  const [result] = finish(runChecks(facts, others));
  expect(result.status).toBe('fail');
  return JSON.parse(JSON.stringify(result.extent));
}
const within = (check: string, accepted, change) =>
  finish(isWithin(extent(check, { ...accepted, ...change }), extent(check, accepted)));

const ACCEPTED = { policies: [sparingSales, salesOutside('office')] };
const office = (parts) => ({
  locations: LOCATIONS.map((each) => (each.id === 'office' ? { ...each, ...parts } : each)),
});

// prettier-ignore
test.each([
  [true, 'a day passes', { now: DAY }],
  [true, 'things are renamed', { policies: ACCEPTED.policies.map((each) => ({ ...each, displayName: 'New' })), people: PEOPLE.map((each) => ({ ...each, name: 'New' })), ...office({ name: 'New' }) }],
  [true, 'another policy is added', { policies: [policy({ platforms: { includePlatforms: ['linux'] } }, BLOCK), ...ACCEPTED.policies] }],
  [true, 'somebody leaves the group', { people: [person(1, SALES), person(2), person(3)] }],
  [true, 'somebody whom MFA covers is hired', { people: [...PEOPLE, person(4, OTHER)] }],
  [false, 'one member is swapped for another', { people: [person(1, SALES), person(2), person(3, SALES)] }],
  [false, 'the same people get in from another place', { policies: [sparingSales, salesOutside('office', 'partner')] }],
  [false, 'the place gets another range', office({ ranges: ['192.0.2.0/24', '203.0.113.0/24'] })],
  [false, 'memberships are not known', { census: undefined, policies: [sparingSales, salesOutside('office')] }],
  [false, 'locations are not known', { locations: undefined }],
])('a gap is within the accepted one (%s) when %s', (expected, _, change) => {
  expect(within('mfa-all-users', ACCEPTED, change)).toBe(expected);
});

test('growth is seen beyond the cases that are told', () => {
  const groups = Array.from({ length: 12 }, (_, n) => id(20 + n));
  const people = [...groups, ...groups.slice(0, -1), ...groups.slice(0, -1)].map((group, n) =>
    person(n, group),
  );
  const accepted = { policies: [policy(allBut({ excludeGroups: groups }))], people };
  expect(within('mfa-all-users', accepted, { people: [...people, person(99, groups.at(-1))] })).toBe(false);
});

test('a mistake grows with a new policy or a new part, and not with its age', () => {
  const drafted = policy({}, MFA, { state: 'enabledForReportingButNotEnforced' });
  const forgotten = { policies: [drafted], now: 40 * DAY };
  expect(within('forgotten-report-only', forgotten, { now: 90 * DAY })).toBe(true);
  expect(within('forgotten-report-only', forgotten, { policies: [drafted, drafted] })).toBe(false);
  expect(within('forgotten-report-only', forgotten, { incomplete: true })).toBe(false);

  const excluding = (from: number, length: number) => ({
    policies: [policy(allBut({ excludeUsers: Array.from({ length }, (_, n) => id(from + n)) }))],
  });
  expect(within('many-exclusions', excluding(200, 12), excluding(200, 11))).toBe(true);
  expect(within('many-exclusions', excluding(200, 12), excluding(202, 11))).toBe(false);
});

test('one that is too large to keep is small, and within only its equal', () => {
  const people = Array.from({ length: 85_000 }, (_, n) => person(n));
  const [whole, fewer] = [people, people.slice(1)].map((some) =>
    extent('mfa-all-users', { policies: [], people: some }),
  );
  expect(JSON.stringify(whole).length).toBeLessThan(100);
  expect([whole, fewer].map((now) => finish(isWithin(now, whole)))).toEqual([true, false]);
});
