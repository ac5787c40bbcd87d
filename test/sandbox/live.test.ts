import { DAY, HOUR, MINUTE } from '../../src/runtime/clock';
import { demoPolicies, SAMPLE, Tenant } from '../../src/sandbox';
import { TestClock } from '../support/clock';

const { groups, policies, locations, people, strengths } = SAMPLE;

function setUp({ live = true, signIns = false } = {}) {
  const clock = new TestClock();
  const tenant = new Tenant({ clock, policies: demoPolicies(clock.now()), signIns });
  tenant.settings.throttle = false;
  if (live) tenant.liveUntil(Infinity);
  const get = async (url: string): Promise<any> => {
    const headers = {
      authorization: `Bearer ${tenant.issueToken()}`,
      prefer: 'include-unknown-enum-members',
    };
    return (await tenant.fetch(url, { headers })).json();
  };
  const pages = async (url: string): Promise<any[]> => {
    const { value, '@odata.nextLink': next } = await get(url);
    return next ? [...value, ...(await pages(next))] : value;
  };
  const since = (time: number) =>
    pages(`/v1.0/auditLogs/signIns?$filter=createdDateTime gt ${new Date(time).toISOString()}`);
  const pass = (ms: number) => {
    const from = clock.now();
    clock.advance(ms);
    return since(from);
  };
  const within = (rows: any[], group: string) =>
    rows.filter(({ userId }) => tenant.directory.memberOf(userId).includes(group));
  return { clock, tenant, get, since, pass, within };
}

const resultOf = (row: any, id: string) =>
  row.appliedConditionalAccessPolicies.find((policy) => policy.id === id)?.result;

/** The sign-ins that the policy stopped, of people who never got in afterwards. */
const stoppedForGood = (rows: any[], id: string) =>
  rows.filter(
    (row, index) =>
      resultOf(row, id) === 'failure' &&
      !rows.slice(0, index).some(({ userId, status }) => userId === row.userId && status.errorCode === 0),
  );

function copyFor(tenant: Tenant, id: string, includeGroups: string[]): string {
  const { conditions, grantControls } = tenant.policy(id);
  const users = { ...conditions.users, includeUsers: [], includeGroups };
  return tenant.addPolicy({
    displayName: 'Rings',
    state: 'enabled',
    conditions: { ...conditions, users },
    grantControls,
  }).id;
}

test('CA107 goes through Engineering, Finance, Sales and everybody, and stops nobody', async () => {
  const { tenant, pass, within } = setUp();
  const rings = [groups.engineering, groups.finance, groups.sales];
  const copy = copyFor(tenant, policies.forgotten, []);
  for (const [index, ring] of rings.entries()) {
    tenant.editPolicy(copy, { conditions: { users: { includeGroups: rings.slice(0, index + 1) } } });
    const rows = await pass(DAY);
    expect(
      within(rows, ring).filter((row) => resultOf(row, copy) === 'success').length,
    ).toBeGreaterThanOrEqual(25);
    expect(rows.filter((row) => resultOf(row, copy) === 'failure')).toEqual([]);
    expect(new Set(within(rows, groups.helpdesk).map((row) => resultOf(row, copy)))).toEqual(
      new Set(['notApplied']),
    );
  }
  tenant.editPolicy(policies.forgotten, { state: 'enabled' });
  tenant.deletePolicy(copy);
  const rows = await pass(DAY);
  expect(new Set(rows.map((row) => resultOf(row, policies.forgotten)))).toEqual(
    new Set(['success', 'notApplied']),
  );
  expect(rows.filter((row) => resultOf(row, copy))).toEqual([]);
});

test('CA106 stops nobody in Engineering, and keeps the travellers of Sales out', async () => {
  const { tenant, pass, within } = setUp();
  const copy = copyFor(tenant, policies.blockCountries, [groups.engineering]);
  const first = await pass(DAY);
  expect(within(first, groups.engineering).length).toBeGreaterThanOrEqual(25);
  expect(stoppedForGood(first, copy)).toEqual([]);
  expect(within(first, groups.sales).map((row) => resultOf(row, policies.blockCountries))).toContain(
    'reportOnlyFailure',
  );

  tenant.editPolicy(copy, { conditions: { users: { includeGroups: [groups.engineering, groups.sales] } } });
  const second = within(await pass(DAY), groups.sales);
  const stopped = stoppedForGood(second, copy);
  expect(stopped.length / second.length).toBeGreaterThan(0.3);
  expect(new Set(stopped.map((row) => `${row.userDisplayName} ${row.status.errorCode}`))).toEqual(
    new Set(['Ines Example 53003', 'Jonas Example 53003', 'Kira Example 53003']),
  );
});

test('each group makes 25 sign-ins on every day of the week', async () => {
  const { pass, within } = setUp();
  for (let day = 0; day < 7; day++) {
    const rows = await pass(DAY);
    for (const group of [groups.finance, groups.sales, groups.engineering])
      expect(within(rows, group).length).toBeGreaterThanOrEqual(25);
  }
});

test('a sign-in is judged by the locations and groups of its moment, whenever the log is read', async () => {
  const { clock, tenant, since } = setUp();
  const copy = copyFor(tenant, policies.blockCountries, [groups.sales]);
  const start = clock.now();
  clock.advance(4 * HOUR);
  tenant.editLocation(locations.operatingCountries, { countriesAndRegions: ['SG', 'BR'] });
  clock.advance(4 * HOUR);
  tenant.addMember(groups.sales, people.helpdesk.id);
  clock.advance(5 * HOUR);
  const rows = await since(start);
  const resultsOf = (name: string) =>
    [0, 1, 2].map((period) => [
      ...new Set(
        rows
          .filter((row) => row.userDisplayName === name)
          .filter((row) => Math.floor((Date.parse(row.createdDateTime) - start - 1) / (4 * HOUR)) === period)
          .map((row) => resultOf(row, copy)),
      ),
    ]);
  expect(resultsOf('Ines Example')).toEqual([['failure'], ['notApplied'], ['notApplied']]);
  expect(resultsOf('Harper Helpdesk')).toEqual([['notApplied'], ['notApplied'], ['failure']]);
});

test.each([
  [{ authenticationStrength: { id: strengths.phishingResistant } }, 'approver2', 0],
  [{ authenticationStrength: { id: strengths.phishingResistant } }, 'helpdesk', 50074],
  [{ builtInControls: ['compliantDevice'] }, 'guest', 53000],
  [{ builtInControls: ['compliantDevice', 'mfa'] }, 'guest', 0],
  [{ builtInControls: ['domainJoinedDevice'] }, 'helpdesk', 53001],
  [{ builtInControls: ['approvedApplication'] }, 'requester', 53002],
])('under %j, %s gets the code %d', async (grant, who, code) => {
  const { id } = people[who];
  const { tenant, pass } = setUp();
  tenant.addPolicy({
    state: 'enabled',
    conditions: { users: { includeUsers: [id] }, applications: { includeApplications: ['All'] } },
    grantControls: { operator: 'OR', ...grant },
  });
  const rows = (await pass(DAY)).filter(({ userId }) => userId === id);
  expect(new Set(rows.map(({ status }) => status.errorCode))).toEqual(new Set([code]));
});

test('nobody signs in unless asked, and the rows do not depend on when that was', async () => {
  const [early, late] = [setUp(), setUp({ live: false })];
  const start = early.clock.now();
  for (let hour = 0; hour < 6; hour++) await early.pass(HOUR);
  expect(await late.pass(6 * HOUR)).toEqual([]);
  late.tenant.liveUntil(late.clock.now());
  const rows = await late.since(start);
  expect(rows.length).toBeGreaterThan(50);
  expect(rows).toEqual(await early.since(start));
  expect(await late.pass(DAY)).toEqual([]);
});

test('a sign-in reaches the log late, and shifts no page of a read that is under way', async () => {
  const { clock, tenant, get, since } = setUp({ signIns: true });
  const start = clock.now();
  tenant.settings.signInDelayMs = 2 * HOUR;
  clock.advance(119 * MINUTE);
  expect(await since(start)).toEqual([]);
  const twenty = (await get('/v1.0/auditLogs/signIns?$top=20')).value;
  const first = await get('/v1.0/auditLogs/signIns?$top=10');
  clock.advance(HOUR);
  expect((await since(start)).length).toBeGreaterThan(5);
  expect([...first.value, ...(await get(first['@odata.nextLink'])).value]).toEqual(twenty);
});
