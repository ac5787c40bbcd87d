import template from '../../infra/azuredeploy.json';
import { readSettings } from '../../src/cli/settings';
import { CLIENT, expand, PRINCIPAL, TENANT } from './resource-manager';

const deployed = (settings = {}, isUpgrade = false) =>
  expand(template, {
    name: { value: 'gate' },
    settings: { value: settings },
    isUpgrade: { value: isUpgrade },
  });
const { resources } = deployed();
const one = (ending: string, among = resources) => among.find(({ id }) => id.endsWith(ending));

test('the bot starts on the settings that the template gives it, and they hold no secret', () => {
  const identity = { tenantId: TENANT, clientId: CLIENT, proof: { kind: 'managed-identity' } };
  expect(readSettings(one('/appsettings').properties)).toMatchObject({
    graph: identity,
    bot: identity,
    databaseUrl: 'postgres://gate@gate.postgres.database.azure.com/portcullis',
    databaseScope: 'https://ossrdbms-aad.database.windows.net/.default',
    secrets: [],
  });
});

test("an admin's settings can name another database, and not another identity", () => {
  const given = { DATABASE_URL: 'restored', AZURE_CLIENT_ID: 'other', DATABASE_AUTH: 'password' };
  expect(one('/appsettings', deployed(given).resources).properties).toMatchObject({
    DATABASE_URL: 'restored',
    AZURE_CLIENT_ID: CLIENT,
    DATABASE_AUTH: 'entra',
  });
});

test('the host never sleeps, is checked, and takes neither plain HTTP nor a password', () => {
  expect(one('serverfarms:gate').sku.name).toBe('B1');
  expect(one('sites:gate').properties).toMatchObject({
    httpsOnly: true,
    siteConfig: { alwaysOn: true, healthCheckPath: '/readyz', ftpsState: 'Disabled' },
  });
  expect(['/scm', '/ftp'].map((name) => one(name).properties.allow)).toEqual([false, false]);
});

test('Teams reaches the host, as the identity that the host has', () => {
  const { id } = one('userAssignedIdentities:gate');
  expect(one('sites:gate').identity.userAssignedIdentities).toEqual({ [id]: {} });
  expect(one('botServices:gate').properties).toMatchObject({
    endpoint: 'https://gate.sites.example/api/messages',
    msaAppId: CLIENT,
    msaAppMSIResourceId: id,
  });
  expect(one('/MsTeamsChannel').properties.properties.isEnabled).toBe(true);
});

test('PostgreSQL takes only the identity, and only over TLS', () => {
  expect(one('flexibleServers:gate').properties.authConfig.passwordAuth).toBe('Disabled');
  expect(one('/require_secure_transport').properties.value).toBe('on');
  expect(one(`administrators:gate/${PRINCIPAL}`).properties.principalName).toBe('gate');
});

test('the settings are written only once PostgreSQL is whole, since they mark an install as one to upgrade', () => {
  const before = (id: string): string[] =>
    (one(id).dependsOn ?? []).flatMap((each) => [each, ...before(each)]);
  const parts = resources.filter(
    ({ type }) => /PostgreSQL|deployments/.test(type) && !/administrators/.test(type),
  );
  expect(parts).toHaveLength(5);
  expect(before('/appsettings')).toEqual(expect.arrayContaining(parts.map(({ id }) => id)));
});

test("no setting reaches an output or the deployment's history", () => {
  expect(template.parameters.settings.type).toBe('secureObject');
  expect(JSON.stringify(deployed({ OTHER: 'sample-secret' }).outputs)).not.toContain('sample-secret');
});
