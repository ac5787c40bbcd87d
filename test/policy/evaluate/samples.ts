import { normalise } from '../../../src/policy/fields/normalise';
import { toNamedLocation } from '../../../src/policy/named-location';

export const EXCHANGE = '00000002-0000-0ff1-ce00-000000000000';
export const SHAREPOINT = '00000003-0000-0ff1-ce00-000000000000';
export const GRAPH = '00000003-0000-0000-c000-000000000000';
export const AZURE_PORTAL = 'c44b4083-3bb0-49c1-b47d-974e53cbdf3c';
export const GLOBAL_ADMIN = '62e90394-69f5-4237-9190-012177145e10';

export const anyOf = (...builtInControls) => ({ operator: 'OR', builtInControls });
export const allOf = (...builtInControls) => ({ operator: 'AND', builtInControls });
export const strength = (id) => ({ operator: 'OR', authenticationStrength: { id } });
export const MFA = anyOf('mfa');
export const BLOCK = anyOf('block');
export const PHISHING_RESISTANT = strength('00000000-0000-0000-0000-000000000004');

/** Enabled, for all users and all apps, unless told otherwise. */
export function policy(conditions = {}, grantControls: any = MFA, others = {}) {
  return normalise({
    displayName: 'Sample',
    state: 'enabled',
    conditions: {
      users: { includeUsers: ['All'] },
      applications: { includeApplications: ['All'] },
      ...conditions,
    },
    grantControls,
    ...others,
  });
}

export const LOCATIONS = [
  {
    id: 'office',
    displayName: 'Office',
    isTrusted: true,
    ipRanges: [{ cidrAddress: '192.0.2.0/25' }, { cidrAddress: '2001:db8:1::/48' }],
  },
  {
    id: 'partner',
    displayName: 'Partner',
    ipRanges: [{ cidrAddress: '192.0.2.64/26' }, { cidrAddress: '198.51.100.7/32' }],
  },
  { id: 'nordics', displayName: 'Nordics', countriesAndRegions: ['NO', 'SE'] },
  {
    id: 'gps',
    displayName: 'By GPS',
    countriesAndRegions: ['NO'],
    countryLookupMethod: 'authenticatorAppGps',
  },
].map(toNamedLocation);

export function row(parts = {}) {
  return {
    createdDateTime: '2025-03-03T09:00:00Z',
    userId: 'ann',
    userDisplayName: 'Ann Sample',
    appId: 'mail-client',
    appDisplayName: 'Mail client',
    resourceId: EXCHANGE,
    resourceDisplayName: 'Exchange',
    ipAddress: '203.0.113.9',
    clientAppUsed: 'Browser',
    conditionalAccessStatus: 'notApplied',
    riskLevelDuringSignIn: 'none',
    status: { errorCode: 0 },
    deviceDetail: { deviceId: '', operatingSystem: 'Windows 10', isCompliant: null, trustType: null },
    location: { countryOrRegion: 'GB' },
    ...parts,
  };
}
