import { DAY } from '../../runtime/clock';
import type { Json } from '../json';
import { REPORT_ONLY } from '../tenant/policies/policy';
import { ADMIN_ROLES } from './built-ins';
import { SAMPLE } from './ids';

const { people, groups, apps, locations, policies, strengths } = SAMPLE;

const excludeUsers = [people.breakGlass1.id, people.breakGlass2.id];
const everyone = { includeUsers: ['All'], excludeUsers };
const admins = { includeRoles: Object.values(ADMIN_ROLES), excludeUsers };

const grant = (...builtInControls: string[]): Json => ({ operator: 'OR', builtInControls });
const when = (users: Json, includeApplications: string[], more: Json = {}): Json => ({
  users,
  applications: { includeApplications },
  clientAppTypes: ['all'],
  ...more,
});

/** Gaps are left on purpose: device code flow is open, and MFA for everyone was never switched on. */
export function samplePolicies(now: number): Json[] {
  const aged = (created: number, modified?: number): Json => ({
    createdDateTime: new Date(now - created * DAY).toISOString(),
    modifiedDateTime: modified ? new Date(now - modified * DAY).toISOString() : null,
  });
  return [
    {
      id: policies.mfaAdmins,
      displayName: 'CA101: Require MFA for administrators',
      state: 'enabled',
      ...aged(700, 120),
      conditions: when(admins, ['All']),
      grantControls: grant('mfa'),
    },
    {
      id: policies.blockLegacy,
      displayName: 'CA102: Block legacy authentication',
      state: 'enabled',
      ...aged(690, 200),
      conditions: when({ ...everyone, excludeGroups: [groups.serviceAccounts] }, ['All'], {
        clientAppTypes: ['exchangeActiveSync', 'other'],
      }),
      grantControls: grant('block'),
    },
    {
      id: policies.mfaGuests,
      displayName: 'CA103: Require MFA for guests',
      state: 'enabled',
      ...aged(540),
      conditions: when({ includeUsers: ['GuestsOrExternalUsers'], excludeUsers }, ['All']),
      grantControls: grant('mfa'),
    },
    {
      id: policies.mfaAzure,
      displayName: 'CA104: Require MFA for Azure management',
      state: 'enabled',
      ...aged(500, 90),
      conditions: when({ includeUsers: ['All'], excludeGroups: [groups.emergencyAccess] }, [
        apps.azureManagement,
      ]),
      grantControls: { ...grant(), authenticationStrength: { id: strengths.mfa } },
    },
    {
      id: policies.financeDevices,
      displayName: 'CA105: Require a managed device for Finance',
      state: 'enabled',
      ...aged(300, 45),
      conditions: when({ includeGroups: [groups.finance], excludeUsers }, [apps.payroll, apps.sharePoint], {
        platforms: { includePlatforms: ['all'], excludePlatforms: ['android', 'iOS'] },
      }),
      grantControls: grant('compliantDevice', 'domainJoinedDevice'),
    },
    {
      id: policies.blockCountries,
      displayName: 'CA106: Block sign-ins from outside operating countries',
      state: REPORT_ONLY,
      ...aged(12),
      conditions: when(everyone, ['All'], {
        locations: { includeLocations: ['All'], excludeLocations: [locations.operatingCountries] },
      }),
      grantControls: grant('block'),
    },
    {
      id: policies.forgotten,
      displayName: 'CA107: Require MFA away from the office',
      state: REPORT_ONLY,
      ...aged(430, 410),
      conditions: when({ ...everyone, excludeGroups: [groups.serviceAccounts] }, ['All'], {
        locations: { includeLocations: ['All'], excludeLocations: ['AllTrusted'] },
      }),
      grantControls: grant('mfa'),
    },
    {
      id: policies.disabled,
      displayName: 'CA108: Limit browser sessions on unmanaged devices',
      state: 'disabled',
      ...aged(220, 60),
      conditions: when(everyone, ['All'], {
        clientAppTypes: ['browser'],
        devices: { deviceFilter: { mode: 'exclude', rule: 'device.isCompliant -eq True' } },
      }),
      sessionControls: {
        persistentBrowser: { isEnabled: true, mode: 'never' },
        signInFrequency: {
          isEnabled: true,
          value: 4,
          type: 'hours',
          frequencyInterval: 'timeBased',
          authenticationType: 'primaryAndSecondaryAuthentication',
        },
      },
    },
    {
      id: policies.preview,
      displayName: 'CA109: Enforce location strictly for the pilot',
      state: 'enabled',
      ...aged(30),
      conditions: when({ includeGroups: [groups.pilotRing1], excludeUsers }, ['All']),
      sessionControls: { continuousAccessEvaluation: { mode: 'strictLocation' } },
    },
    {
      id: policies.riskyUsers,
      displayName: 'CA110: Require a new password from high-risk users',
      state: 'enabled',
      ...aged(150),
      conditions: when(everyone, ['All'], { userRiskLevels: ['high'] }),
      grantControls: { operator: 'AND', builtInControls: ['mfa', 'passwordChange'] },
    },
    {
      id: policies.microsoftManaged,
      displayName:
        'Microsoft-managed: Multifactor authentication for admins accessing Microsoft Admin Portals',
      state: REPORT_ONLY,
      ...aged(20),
      conditions: when(admins, ['MicrosoftAdminPortals']),
      grantControls: grant('mfa'),
    },
  ];
}
