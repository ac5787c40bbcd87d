import { SAMPLE, Tenant } from '../../src/sandbox';
import { TestClock } from '../support/clock';

const ROOT = '/v1.0/identity/conditionalAccess';
const LOCATIONS = `${ROOT}/namedLocations`;
const DELETED = '/beta/identity/conditionalAccess/deletedItems/namedLocations';
const IP = { '@odata.type': '#microsoft.graph.ipNamedLocation' };
const COUNTRY = { '@odata.type': '#microsoft.graph.countryNamedLocation' };
const { headOffice, operatingCountries } = SAMPLE.locations;

const range = (cidrAddress) => ({ '@odata.type': '#microsoft.graph.iPv4CidrRange', cidrAddress });
const branch = (ipRanges: object[] = [range('192.0.2.0/24')]) => ({ ...IP, displayName: 'Branch', ipRanges });
const countries = (...countriesAndRegions) => ({ ...COUNTRY, displayName: 'Away', countriesAndRegions });

function setUp(settings = {}) {
  const clock = new TestClock();
  const tenant = new Tenant({ clock });
  Object.assign(tenant.settings, { throttle: false }, settings);
  const call = async (method, url, body?) => {
    const headers = { authorization: `Bearer ${tenant.issueToken()}` };
    const response = await tenant.fetch(url, { method, body: JSON.stringify(body), headers });
    return { status: response.status, body: await response.json().catch(() => undefined) };
  };
  return { clock, tenant, call };
}

test('a location is created, changed, deleted and restored, and each write is on record', async () => {
  const { tenant, call } = setUp();
  const { id } = (await call('POST', LOCATIONS, branch())).body;
  await call('PATCH', `${LOCATIONS}/${id}`, { ...IP, displayName: 'Depot' });
  await call('DELETE', `${LOCATIONS}/${id}`);
  expect((await call('GET', `${LOCATIONS}/${id}`)).status).toBe(404);
  expect((await call('GET', DELETED)).body.value).toMatchObject([{ id }]);
  await call('POST', `${DELETED}/${id}/restore`);
  expect(tenant.location('Depot')).toMatchObject({ id, isTrusted: false, ipRanges: branch().ipRanges });
  expect(
    tenant.locationWrites().map(({ change }) => [change.before?.displayName, change.after?.displayName]),
  ).toEqual([
    [undefined, 'Branch'],
    ['Branch', 'Depot'],
    ['Depot', undefined],
    [undefined, 'Depot'],
  ]);
  tenant.settings.softDelete = false;
  expect((await call('GET', DELETED)).status).toBe(400);
});

test.each([
  ['@odata.type must', { ...branch(), '@odata.type': undefined }],
  ['needs the @odata.type', branch([{ cidrAddress: '192.0.2.0/24' }])],
  ['not a CIDR range', branch([range('192.0.2.0/33')])],
  ['greater than /8', branch([range('10.0.0.0/8')])],
  ['at most 2000', branch(Array(2001).fill(range('192.0.2.0/24')))],
  ['ipRanges must', branch([])],
  ['countriesAndRegions must', countries()],
  ['not a country code', countries('GB', 'UK')],
  ['Invalid property isTrusted', { ...countries('GB'), isTrusted: true }],
])('a bad location is refused and nothing is written: %s', async (words, location) => {
  const { tenant, call } = setUp();
  expect((await call('POST', LOCATIONS, location)).body.error.message).toContain(words);
  expect(tenant.writes()).toEqual([]);
});

test('the type is fixed, and a tenant holds 195 locations', async () => {
  const { tenant, call } = setUp();
  expect((await call('PATCH', `${LOCATIONS}/${headOffice}`, COUNTRY)).status).toBe(400);
  while (tenant.locations().length < 194) tenant.addLocation('Filler');
  expect((await call('POST', LOCATIONS, countries('NO'))).status).toBe(201);
  expect((await call('POST', LOCATIONS, countries('NO'))).status).toBe(400);
});

test('1177 and 1178 outlast their cause', async () => {
  const { clock, tenant, call } = setUp({ locationReleaseMs: 1000 });
  const remove = async (id) => (await call('DELETE', `${LOCATIONS}/${id}`)).body?.error.message.slice(0, 4);
  const both = async () => [await remove(headOffice), await remove(operatingCountries)];
  expect(await both()).toEqual(['1177', '1178']);
  tenant.editLocation(headOffice, { isTrusted: false });
  tenant.deletePolicy('CA106');
  expect(await both()).toEqual(['1177', '1178']);
  await clock.advance(1000);
  await both();
  expect(tenant.locations()).toEqual([]);
});

test('a new location cannot at first be read, changed or used, even if its reply was lost', async () => {
  const { clock, tenant, call } = setUp({
    readLagMs: 1000,
    locationPatchDelayMs: 1000,
    locationDelayMs: 1000,
  });
  tenant.inject({ method: 'POST', fault: 'lost-reply' });
  await expect(call('POST', LOCATIONS, branch())).rejects.toThrow();
  const { id } = tenant.location('Branch');
  const conditions = { locations: { excludeLocations: [id] } };
  const statuses = async () => [
    (await call('GET', `${LOCATIONS}/${id}`)).status,
    (await call('PATCH', `${LOCATIONS}/${id}`, { ...IP, isTrusted: true })).status,
    (await call('PATCH', `${ROOT}/policies/${SAMPLE.policies.forgotten}`, { conditions })).status,
  ];
  expect(await statuses()).toEqual([404, 404, 400]);
  await clock.advance(1000);
  expect(await statuses()).toEqual([200, 204, 204]);
});

test('an edit in the portal reaches What If and the audit log', async () => {
  const { tenant, call } = setUp({ auditDelayMs: 0 });
  const applies = async () => {
    const { body } = await call('POST', `${ROOT}/evaluate`, {
      signInIdentity: { '@odata.type': '#microsoft.graph.userSignIn', userId: SAMPLE.people.reader.id },
      signInContext: {
        '@odata.type': '#microsoft.graph.applicationContext',
        includeApplications: [SAMPLE.apps.payroll],
      },
      signInConditions: { ipAddress: '192.0.2.1' },
    });
    return body.value.find(({ id }) => id === SAMPLE.policies.forgotten).policyApplies;
  };
  expect(await applies()).toBe(true);
  tenant.editLocation('Head Office', { ipRanges: [range('192.0.2.0/24')] });
  expect(await applies()).toBe(false);
  expect((await call('GET', '/v1.0/auditLogs/directoryAudits')).body.value).toMatchObject([
    {
      activityDisplayName: 'Update named location',
      initiatedBy: { user: { id: SAMPLE.people.approver2.id } },
      targetResources: [{ id: headOffice }],
    },
  ]);
});
