import type * as Graph from '@microsoft/microsoft-graph-types';
import { Refusal } from '../../runtime/refusal';
import { DISABLED, ENABLED, REPORT_ONLY } from '../policy';
import type { WordsFor } from './graph-types';

/** Graph's spelling of a value, and ours. */
export type Words = Readonly<Record<string, string>>;

export const STATES: Words = {
  [ENABLED]: 'On',
  [DISABLED]: 'Off',
  [REPORT_ONLY]: 'Report-only',
} satisfies WordsFor<Graph.ConditionalAccessPolicyState>;

export const USER_KEYWORDS: Words = {
  All: 'All users',
  None: 'No users',
  GuestsOrExternalUsers: 'All guests and external users',
  AllAgentIdUsers: 'All agent users',
};

export const APP_KEYWORDS: Words = {
  All: 'All apps',
  None: 'No apps',
  Office365: 'Office 365',
  MicrosoftAdminPortals: 'Microsoft admin portals',
  AllAgentIdResources: 'All agent resources',
};

export const LOCATION_KEYWORDS: Words = {
  All: 'Any location',
  AllTrusted: 'All trusted locations',
  '00000000-0000-0000-0000-000000000000': 'MFA trusted IPs',
};

export const WORKLOAD_KEYWORDS: Words = {
  ServicePrincipalsInMyTenant: 'All service principals in this tenant',
  None: 'No service principals',
};

export const USER_ACTIONS: Words = {
  'urn:user:registersecurityinfo': 'Register security information',
  'urn:user:registerdevice': 'Register or join a device',
  'urn:user:accountrecovery': 'Recover an account',
};

export const GUEST_TYPES: Words = {
  none: 'none',
  internalGuest: 'local guests',
  b2bCollaborationGuest: 'B2B collaboration guests',
  b2bCollaborationMember: 'B2B collaboration members',
  b2bDirectConnectUser: 'B2B direct connect users',
  otherExternalUser: 'other external users',
  serviceProvider: 'service providers',
} satisfies WordsFor<Graph.ConditionalAccessGuestOrExternalUserTypes>;

export const CLIENT_TYPES: Words = {
  all: 'Any client',
  browser: 'Browser',
  mobileAppsAndDesktopClients: 'Mobile and desktop apps',
  exchangeActiveSync: 'Exchange ActiveSync',
  easSupported: 'Exchange ActiveSync on supported platforms',
  other: 'Other legacy clients',
} satisfies WordsFor<Graph.ConditionalAccessClientApp>;

export const PLATFORMS: Words = {
  all: 'Any platform',
  android: 'Android',
  iOS: 'iOS',
  windows: 'Windows',
  windowsPhone: 'Windows Phone',
  macOS: 'macOS',
  linux: 'Linux',
} satisfies WordsFor<Graph.ConditionalAccessDevicePlatform>;

export const RISK_LEVELS: Words = {
  low: 'Low',
  medium: 'Medium',
  high: 'High',
  hidden: 'Hidden',
  none: 'No risk',
} satisfies WordsFor<Graph.RiskLevel>;

export const INSIDER_RISK_LEVELS: Words = {
  minor: 'Minor',
  moderate: 'Moderate',
  elevated: 'Elevated',
} satisfies WordsFor<Graph.ConditionalAccessInsiderRiskLevels>;

export const FLOWS: Words = {
  none: 'None',
  deviceCodeFlow: 'Device code flow',
  authenticationTransfer: 'Authentication transfer',
} satisfies WordsFor<Graph.ConditionalAccessTransferMethods>;

/** Microsoft's published types do not have these yet. */
type NewerGrant = 'riskRemediation' | 'verifiedID';

export const GRANTS: Words = {
  block: 'Block access',
  mfa: 'Multifactor authentication',
  compliantDevice: 'Compliant device',
  domainJoinedDevice: 'Hybrid joined device',
  approvedApplication: 'Approved client app (retired)',
  compliantApplication: 'App protection policy',
  passwordChange: 'Password change',
  riskRemediation: 'Risk remediation',
  verifiedID: 'Verified ID',
} satisfies WordsFor<Graph.ConditionalAccessGrantControl | NewerGrant>;

export const OPERATORS: Words = { AND: 'All of the controls', OR: 'Any one of the controls' };

/** Weakest first: each one satisfies those before it. */
export const BUILT_IN_STRENGTHS: Words = {
  '00000000-0000-0000-0000-000000000002': 'Multifactor authentication',
  '00000000-0000-0000-0000-000000000003': 'Passwordless MFA',
  '00000000-0000-0000-0000-000000000004': 'Phishing-resistant MFA',
};

export const APP_CONTROL_MODES: Words = {
  mcasConfigured: 'Use custom policy',
  monitorOnly: 'Monitor only',
  blockDownloads: 'Block downloads',
} satisfies WordsFor<Graph.CloudAppSecuritySessionControlType>;

export const PERSISTENCE: Words = {
  never: 'Never stay signed in',
  always: 'Always stay signed in',
} satisfies WordsFor<Graph.PersistentBrowserSessionMode>;

export const COMMON_DEVICE_RULES: Words = {
  'device.isCompliant -eq True': 'Compliant',
  'device.trustType -eq "ServerAD"': 'Hybrid joined',
  'device.trustType -eq "AzureAD"': 'Entra joined',
  'device.isCompliant -eq True -or device.trustType -eq "ServerAD"': 'Compliant or hybrid joined',
  'device.deviceOwnership -eq "Company"': 'Owned by the company',
};

/** What to type where Graph's spelling is awkward. */
export const SHORT = {
  clients: { mobileAppsAndDesktopClients: 'mobile', exchangeActiveSync: 'eas' },
  // After an option, `none` clears.
  risks: { none: 'no-risk' },
  flows: { deviceCodeFlow: 'device-code', authenticationTransfer: 'transfer' },
  actions: {
    'urn:user:registersecurityinfo': 'register-security-info',
    'urn:user:registerdevice': 'register-device',
  },
  workloads: { ServicePrincipalsInMyTenant: 'All' },
  guests: {
    internalGuest: 'local',
    b2bCollaborationGuest: 'b2b-guest',
    b2bCollaborationMember: 'b2b-member',
    b2bDirectConnectUser: 'direct-connect',
    otherExternalUser: 'other',
    serviceProvider: 'service-provider',
  },
} satisfies Record<string, Words>;

export function wordFor(words: Words | undefined, value: string): string | undefined {
  return words && Object.hasOwn(words, value) ? words[value] : undefined;
}

/** Graph's spelling of what a person typed, be it Graph's word or ours, in any letter case or spacing. */
export function valueFor(words: Words | undefined, typed: string): string | undefined {
  const fold = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, '');
  const wanted = fold(typed);
  return Object.entries(words ?? {}).find((pair) => pair.some((text) => fold(text) === wanted))?.[0];
}

export function typedForms(words: Words, short?: Words): string[] {
  return Object.keys(words).map((value) => wordFor(short, value) ?? value);
}

/** As `valueFor`, or a refusal that lists the values. */
export function readWord(label: string, words: Words, typed: string, short?: Words): string {
  const value = valueFor(words, typed) ?? valueFor(short, typed);
  if (value) return value;
  throw new Refusal(`"${typed}" is not a value for ${label}.`, `Use ${typedForms(words, short).join(', ')}.`);
}
