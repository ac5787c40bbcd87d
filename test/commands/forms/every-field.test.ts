// Each v1.0 field, set and cleared by option and by form, as far as what Graph receives.
import { readFileSync } from 'node:fs';
import { takenBy } from '../../../src/commands/arguments/edit-options';
import { EDITABLE, FIELDS } from '../../../src/policy/fields/table';
import { guid } from '../../../src/sandbox/guid';
import { send } from '../../support/form';
import { employee, policyNamed, reader, SAMPLE, startWorld } from '../../support/world';

const { groups, apps, roles, locations, strengths } = SAMPLE;
const [TERMS, TENANT, CUSTOM] = ['terms', 'another tenant', 'custom control'].map((seed) => guid(seed));
const [payrollApp, crmApp] = [apps.payroll, apps.crm].map((id) => guid(`service principal ${id}`));
const ATTRIBUTE = 'CustomSecurityAttribute.Apps_Tier -eq "1"';

const WORKLOADS = {
  users: { includeUsers: ['None'] },
  conditions: { clientApplications: { includeServicePrincipals: [crmApp] } },
  grantControls: { operator: 'OR', builtInControls: ['block'] },
};
const DEVICE = { grantControls: { operator: 'OR', builtInControls: ['compliantDevice'] } };
const SESSION = { grantControls: null, sessionControls: { disableResilienceDefaults: true } };

interface Case {
  typed: string;
  form: Record<string, string | string[]>;
  sent: unknown;
  /** What empties it in the form, and what Graph then receives. A field without it cannot be empty. */
  emptied?: [form: Case['form'], sent: unknown];
  base?: object;
  /** For a field that takes the place of all apps. */
  instead?: true;
}

const picked = (option: string, name: string, id: string, more = {}): Case => ({
  typed: `"${name}"`,
  form: { [`add-${option}`]: id },
  sent: [id],
  emptied: [{ [`ticked-${option}`]: [] }, []],
  ...more,
});
const ticked = (
  option: string,
  typed: string,
  titles: string[],
  sent: unknown,
  cleared: unknown = [],
): Case => ({
  typed,
  form: { [`ticked-${option}`]: titles },
  sent,
  emptied: [{ [`ticked-${option}`]: [] }, cleared],
});
const chosen = (option: string, typed: string, title: string, sent: unknown): Case => ({
  typed,
  form: { [`choice-${option}`]: title },
  sent,
  emptied: [{ [`choice-${option}`]: 'Not set' }, null],
});
const filtered = (option: string, rule: string, base = {}): Case => ({
  typed: `'exclude ${rule}'`,
  form: { [`mode-${option}`]: 'All but', [`rule-${option}`]: rule },
  sent: { mode: 'exclude', rule },
  emptied: [{ [`rule-${option}`]: '' }, null],
  base,
});
const guests = (option: string): Case => ({
  typed: `b2b-guest,service-provider from ${TENANT}`,
  form: {
    [`types-${option}`]: ['service providers', 'B2B collaboration guests'],
    [`tenants-${option}`]: TENANT,
  },
  sent: {
    guestOrExternalUserTypes: 'b2bCollaborationGuest,serviceProvider',
    externalTenants: {
      '@odata.type': '#microsoft.graph.conditionalAccessEnumeratedExternalTenants',
      membershipKind: 'enumerated',
      members: [TENANT],
    },
  },
  emptied: [{ [`types-${option}`]: [] }, null],
});

// prettier-ignore
const CASES: Record<string, Case> = {
  name: { typed: 'Renamed', form: { 'text-name': 'Renamed' }, sent: 'Renamed' },
  state: { typed: 'off', form: { 'choice-state': 'Off' }, sent: 'disabled' },
  description: { typed: 'For audit', form: { 'text-description': 'For audit' }, sent: 'For audit',
    emptied: [{ 'text-description': '' }, null] },
  'include-user': picked('include-user', reader.name, reader.id),
  'exclude-user': picked('exclude-user', employee.name, employee.id),
  'include-group': picked('include-group', 'Sales', groups.sales, { base: { users: { includeUsers: [reader.id] } } }),
  'exclude-group': picked('exclude-group', 'Sales', groups.sales),
  'include-role': picked('include-role', 'Security Reader', roles.securityReader),
  'exclude-role': picked('exclude-role', 'Security Reader', roles.securityReader),
  'include-guests': guests('include-guests'),
  'exclude-guests': guests('exclude-guests'),
  'include-service-principal': picked('include-service-principal', 'Sample Payroll', payrollApp,
    { base: { grantControls: WORKLOADS.grantControls } }),
  'exclude-service-principal': picked('exclude-service-principal', 'Sample Payroll', payrollApp, { base: WORKLOADS }),
  'workload-filter': filtered('workload-filter', ATTRIBUTE, WORKLOADS),
  'include-app': picked('include-app', 'Sample CRM', apps.crm,
    { base: { conditions: { applications: { applicationFilter: { mode: 'include', rule: ATTRIBUTE } } } } }),
  'exclude-app': picked('exclude-app', 'Sample CRM', apps.crm),
  'app-filter': filtered('app-filter', ATTRIBUTE),
  'user-action': { ...ticked('user-action', 'register-device', ['Register or join'], ['urn:user:registerdevice']), instead: true },
  'auth-context': picked('auth-context', 'Sensitive data', 'c1', { instead: true }),
  client: ticked('client', 'browser,mobile,eas,other', ['Browser', 'Mobile', 'Exchange', 'Other'],
    ['browser', 'mobileAppsAndDesktopClients', 'exchangeActiveSync', 'other'], ['all']),
  'include-platform': ticked('include-platform', 'ios,linux', ['iOS', 'Linux'], ['iOS', 'linux']),
  'exclude-platform': ticked('exclude-platform', 'android', ['Android'], ['android']),
  'include-location': picked('include-location', 'Head Office', locations.headOffice),
  'exclude-location': ticked('exclude-location', 'AllTrusted', ['All trusted'], ['AllTrusted']),
  'device-filter': filtered('device-filter', 'device.model -in ["A", "B"]'),
  'sign-in-risk': ticked('sign-in-risk', 'high,medium', ['High', 'Medium'], ['high', 'medium']),
  'user-risk': ticked('user-risk', 'no-risk', ['No risk'], ['none']),
  'workload-risk': { ...ticked('workload-risk', 'high', ['High'], ['high']), base: WORKLOADS },
  'insider-risk': ticked('insider-risk', 'elevated,minor', ['Elevated', 'Minor'], 'minor,elevated', null),
  flow: ticked('flow', 'device-code', ['Device code'], 'deviceCodeFlow', null),
  grant: { ...ticked('grant', 'mfa,compliantDevice', ['Multifactor', 'Compliant'], ['mfa', 'compliantDevice']), base: SESSION },
  strength: { ...chosen('strength', 'Passwordless MFA', 'Passwordless', { id: strengths.passwordless }), base: DEVICE },
  terms: picked('terms', TERMS, TERMS),
  'custom-control': picked('custom-control', CUSTOM, CUSTOM),
  operator: { typed: 'and', form: { 'choice-operator': 'All of' }, sent: 'AND',
    base: { grantControls: { operator: 'OR', builtInControls: ['mfa', 'compliantDevice'] } } },
  'sign-in-frequency': chosen('sign-in-frequency', '4h', 'Every 4 hours', { isEnabled: true, value: 4, type: 'hours',
    frequencyInterval: 'timeBased', authenticationType: 'primaryAndSecondaryAuthentication' }),
  'persistent-browser': chosen('persistent-browser', 'never', 'Never', { isEnabled: true, mode: 'never' }),
  'app-control': chosen('app-control', 'block downloads', 'Block', { isEnabled: true, cloudAppSecurityType: 'blockDownloads' }),
  'app-restrictions': chosen('app-restrictions', 'on', 'On', { isEnabled: true }),
  'token-protection': chosen('token-protection', 'on', 'On', { isEnabled: true }),
  'resilience-defaults': chosen('resilience-defaults', 'off', 'Off', true),
};

/** A null above the path has cleared it too. */
function at(object: any, path: string, whenCleared: unknown = null): unknown {
  const [key, ...rest] = path.split('.');
  if (rest.length === 0) return object[key];
  return object[key] === null ? whenCleared : at(object[key], rest.join('.'), whenCleared);
}

test('every v1.0 field has an option, and a case here', () => {
  expect(EDITABLE.map(({ path }) => path)).toEqual(
    FIELDS.filter(({ preview }) => !preview).map(({ path }) => path),
  );
  expect(Object.keys(CASES)).toEqual(EDITABLE.map(({ option }) => option));
  expect(Object.keys(CASES).filter((option) => !CASES[option].emptied)).toEqual([
    'name',
    'state',
    'operator',
  ]);
});

test.each(['option', 'form'])(
  'every v1.0 field is set and cleared by %s',
  async (way) => {
    const world = await startWorld({
      policies: Object.entries(CASES).map(([option, { base }]) => policyNamed(option, base)),
      env: { COMMANDS_PER_MINUTE: '10000' },
    });
    for (const { option, path, label } of EDITABLE) {
      const { typed, form, sent, emptied, instead } = CASES[option];
      const { id } = world.policy(option);
      const change = async (options: string, filled: Case['form'], expected: unknown) => {
        const card = await (way === 'option'
          ? world.ask(`update ${id} ${options}`)
          : send(world, await world.ask(`update ${id}`), filled));
        expect([option, card.text]).toEqual([option, expect.stringContaining(`\n${label}\n`)]);
        expect([option, (await world.approve(card)).text]).toEqual([
          option,
          expect.stringContaining('· Applied'),
        ]);
        expect([option, at(world.writesReceived().at(-1).body, path, expected)]).toEqual([option, expected]);
      };
      const allApps = (titles: string[]) => instead && { 'ticked-include-app': titles };

      await change(
        `--${option} ${typed} ${instead ? '--include-app none' : ''}`,
        { ...form, ...allApps([]) },
        sent,
      );
      expect(at(world.policy(id), path)).toEqual(
        Array.isArray(sent) || typeof sent !== 'object' ? sent : expect.objectContaining(sent),
      );
      expect([option, (await send(world, await world.ask(`update ${id}`))).text]).toEqual([
        option,
        expect.stringContaining('The form is as it was opened'),
      ]);
      if (!emptied) continue;
      const [blanks, cleared] = emptied;
      await change(
        `--${option} none ${instead ? '--include-app All' : ''}`,
        { ...blanks, ...allApps(['All apps']) },
        cleared,
      );
      expect(at(world.policy(id), path, cleared)).toEqual(cleared);
    }
  },
  600_000,
);

test('help and the manual list every option as the field table has it', async () => {
  const world = await startWorld();
  const help = (await world.ask('help copy')).text;
  for (const field of EDITABLE)
    expect(help).toContain(`--${field.option} · ${field.label}: ${takenBy(field)}`);

  const rows = [...readFileSync('docs/editing.md', 'utf8').matchAll(/^\| `--([\w-]+)` +\|(.*)\|$/gm)].map(
    ([, option, cells]) => [option, ...cells.split('|').map((cell) => cell.trim().replaceAll('\\', ''))],
  );
  expect(rows).toEqual(
    EDITABLE.map((field) => [
      field.option,
      field.label,
      field.selector ? 'Adds' : 'Replaces',
      takenBy(field),
    ]),
  );
});
