import type * as Graph from '@microsoft/microsoft-graph-types';
import { flags, list, value, withExclusion, type Field, type Traits } from './field';
import type { Guests, MatchesGraph, PartsOf } from './graph-types';
import { filter, FREQUENCY, GUESTS, oneOf, onOrOff, STRENGTH, TEXT } from './notations';
import { sayAppControl, sayFilter, sayFrequency, sayGuests, sayPersistence } from './phrases';
import * as words from './vocabulary';

export type { Field, Section } from './field';

const FILTER: Traits = {
  effect: 'exclusion',
  say: sayFilter,
  parts: { mode: ['include', 'exclude'], rule: [] } satisfies PartsOf<Graph.ConditionalAccessFilter>,
};
const RISK: Traits = {
  effect: 'limit',
  words: words.RISK_LEVELS,
  short: words.SHORT.risks,
  unlisted: ['hidden'],
};
const SWITCH: Traits = {
  effect: 'control',
  say: () => 'On',
  parts: { isEnabled: [] } satisfies PartsOf<
    Graph.ApplicationEnforcedRestrictionsSessionControl & Graph.SecureSignInSessionControl
  >,
};
const ATTRIBUTE_RULE = 'CustomSecurityAttribute.Set_Name -eq "Value"';
const PREVIEW: Traits = { preview: true };

// prettier-ignore
const RELEASED = [
  value('Policy', 'displayName', 'Name', { option: 'name', notation: TEXT, required: true }),
  value('Policy', 'state', 'State', {
    words: words.STATES, option: 'state', required: true,
    notation: { ...oneOf('--state', words.STATES), takes: 'on, off, report-only' },
  }),
  value('Other', 'description', 'Description', { option: 'description', notation: TEXT }),

  ...withExclusion(list('Who', 'conditions.users.includeUsers', 'Users', {
    effect: 'scope', refs: 'user', words: words.USER_KEYWORDS, selector: 'include-user',
    unlisted: ['None', 'AllAgentIdUsers'],
  })),
  ...withExclusion(list('Who', 'conditions.users.includeGroups', 'Groups',
    { effect: 'scope', refs: 'group', selector: 'include-group' })),
  ...withExclusion(list('Who', 'conditions.users.includeRoles', 'Roles',
    { effect: 'scope', refs: 'role', selector: 'include-role', rare: true })),
  ...withExclusion(value('Who', 'conditions.users.includeGuestsOrExternalUsers', 'Guests', {
    effect: 'scope', say: sayGuests, option: 'include-guests', notation: GUESTS, rare: true,
    parts: {
      guestOrExternalUserTypes: Object.keys(words.GUEST_TYPES),
      'externalTenants.membershipKind': ['all', 'enumerated'],
      'externalTenants.members': [],
    } satisfies PartsOf<Guests>,
  })),
  ...withExclusion(list('Who', 'conditions.clientApplications.includeServicePrincipals', 'Workload identities', {
    effect: 'scope', refs: 'servicePrincipal', words: words.WORKLOAD_KEYWORDS,
    selector: 'include-service-principal', short: words.SHORT.workloads, unlisted: ['None'], rare: true,
  })),
  value('Who', 'conditions.clientApplications.servicePrincipalFilter', 'Workload filter',
    { ...FILTER, option: 'workload-filter', notation: filter('workloads', ATTRIBUTE_RULE), rare: true }),

  ...withExclusion(list('What', 'conditions.applications.includeApplications', 'Apps', {
    effect: 'scope', refs: 'app', words: words.APP_KEYWORDS, selector: 'include-app',
    unlisted: ['None', 'AllAgentIdResources'],
  })),
  value('What', 'conditions.applications.applicationFilter', 'App filter',
    { ...FILTER, option: 'app-filter', notation: filter('apps', ATTRIBUTE_RULE), rare: true }),
  list('What', 'conditions.applications.includeUserActions', 'User actions', {
    effect: 'scope', words: words.USER_ACTIONS, option: 'user-action', short: words.SHORT.actions,
    unlisted: ['urn:user:accountrecovery'],
  }),
  list('What', 'conditions.applications.includeAuthenticationContextClassReferences', 'Authentication contexts',
    { effect: 'scope', refs: 'context', option: 'auth-context', rare: true }),

  list('When', 'conditions.clientAppTypes', 'Client types', {
    effect: 'limit', words: words.CLIENT_TYPES, option: 'client', short: words.SHORT.clients,
    unlisted: ['all', 'easSupported'],
  }),
  ...withExclusion(list('When', 'conditions.platforms.includePlatforms', 'Platforms',
    { effect: 'limit', words: words.PLATFORMS, selector: 'include-platform' })),
  ...withExclusion(list('When', 'conditions.locations.includeLocations', 'Locations', {
    effect: 'limit', refs: 'location', words: words.LOCATION_KEYWORDS, selector: 'include-location',
    unlisted: ['00000000-0000-0000-0000-000000000000'],
  })),
  value('When', 'conditions.devices.deviceFilter', 'Devices', {
    ...FILTER, option: 'device-filter',
    notation: filter('devices', 'device.isCompliant -eq True', words.COMMON_DEVICE_RULES),
  }),
  list('When', 'conditions.signInRiskLevels', 'Sign-in risk', { ...RISK, option: 'sign-in-risk' }),
  list('When', 'conditions.userRiskLevels', 'User risk', { ...RISK, option: 'user-risk' }),
  list('When', 'conditions.servicePrincipalRiskLevels', 'Workload risk', { ...RISK, option: 'workload-risk', rare: true }),
  flags('When', 'conditions.insiderRiskLevels', 'Insider risk',
    { effect: 'limit', words: words.INSIDER_RISK_LEVELS, option: 'insider-risk', rare: true }),
  flags('When', 'conditions.authenticationFlows.transferMethods', 'Sign-in flows',
    { effect: 'limit', words: words.FLOWS, option: 'flow', short: words.SHORT.flows, unlisted: ['none'], rare: true }),

  list('Grant', 'grantControls.builtInControls', 'Controls',
    { words: words.GRANTS, option: 'grant', unlisted: ['approvedApplication', 'verifiedID'] }),
  value('Grant', 'grantControls.authenticationStrength', 'Authentication strength',
    { refs: 'strength', words: words.BUILT_IN_STRENGTHS, parts: { id: [] }, option: 'strength', notation: STRENGTH }),
  list('Grant', 'grantControls.termsOfUse', 'Terms of use', { refs: 'terms', option: 'terms', rare: true }),
  list('Grant', 'grantControls.customAuthenticationFactors', 'Custom controls', { option: 'custom-control', rare: true }),
  value('Grant', 'grantControls.operator', 'Must meet', {
    words: words.OPERATORS, option: 'operator', required: true,
    notation: { ...oneOf('--operator', words.OPERATORS), takes: 'and for all the controls, or for one' },
  }),

  value('Session', 'sessionControls.signInFrequency', 'Sign in again', {
    effect: 'control', say: sayFrequency, option: 'sign-in-frequency', notation: FREQUENCY,
    parts: {
      isEnabled: [], value: [], type: ['hours', 'days'], frequencyInterval: ['timeBased', 'everyTime'],
      authenticationType: ['primaryAndSecondaryAuthentication', 'secondaryAuthentication'],
    } satisfies PartsOf<Graph.SignInFrequencySessionControl>,
  }),
  value('Session', 'sessionControls.persistentBrowser', 'Browser session',
    { effect: 'control', say: sayPersistence,
      option: 'persistent-browser', notation: oneOf('--persistent-browser', words.PERSISTENCE, 'mode'),
      parts: { isEnabled: [], mode: ['always', 'never'] } satisfies PartsOf<Graph.PersistentBrowserSessionControl> }),
  value('Session', 'sessionControls.cloudAppSecurity', 'Defender app control',
    { effect: 'control', say: sayAppControl,
      option: 'app-control', notation: oneOf('--app-control', words.APP_CONTROL_MODES, 'cloudAppSecurityType'),
      parts: {
        isEnabled: [], cloudAppSecurityType: Object.keys(words.APP_CONTROL_MODES),
      } satisfies PartsOf<Graph.CloudAppSecuritySessionControl> }),
  value('Session', 'sessionControls.applicationEnforcedRestrictions', 'App-enforced restrictions',
    { ...SWITCH, option: 'app-restrictions', notation: onOrOff('--app-restrictions', 'on', { isEnabled: true }) }),
  value('Session', 'sessionControls.secureSignInSession', 'Token protection',
    { ...SWITCH, option: 'token-protection', notation: onOrOff('--token-protection', 'on', { isEnabled: true }) }),
  value('Session', 'sessionControls.disableResilienceDefaults', 'Resilience defaults', {
    effect: 'control', say: () => 'Disabled',
    option: 'resilience-defaults', notation: onOrOff('--resilience-defaults', 'off', true), rare: true,
  }),
];

true satisfies MatchesGraph<(typeof RELEASED)[number]['path']>;

/** Every field we know. Normalising, describing, comparing, validating and editing all read this table. */
// prettier-ignore
export const FIELDS: readonly Field[] = [
  ...RELEASED,
  value('Who', 'conditions.agents', 'Agents', PREVIEW),
  ...withExclusion(list('Who', 'conditions.clientApplications.includeAgentIdServicePrincipals', 'Agent identities',
    { ...PREVIEW, effect: 'scope' })),
  value('Who', 'conditions.clientApplications.agentIdServicePrincipalFilter', 'Agent filter', { ...FILTER, ...PREVIEW }),
  value('What', 'conditions.applications.globalSecureAccess', 'Global Secure Access', PREVIEW),
  value('What', 'conditions.applications.networkAccess', 'Network access', PREVIEW),
  value('When', 'conditions.agentContext', 'Agent context', PREVIEW),
  flags('When', 'conditions.agentIdRiskLevels', 'Agent risk', { ...RISK, ...PREVIEW }),
  value('When', 'conditions.times', 'Times', PREVIEW),
  value('When', 'conditions.deviceStates', 'Device states', PREVIEW),
  ...withExclusion(list('When', 'conditions.devices.includeDevices', 'Device kinds', PREVIEW)),
  ...withExclusion(list('When', 'conditions.devices.includeDeviceStates', 'Device state kinds', PREVIEW)),
  value('Session', 'sessionControls.continuousAccessEvaluation', 'Continuous access evaluation', PREVIEW),
  value('Session', 'sessionControls.globalSecureAccessFilteringProfile', 'Filtering profile', PREVIEW),
  value('Session', 'sessionControls.networkAccessSecurity', 'Network access security', PREVIEW),
  value('Session', 'sessionControls.blockSensitiveActions', 'Block sensitive actions', PREVIEW),
];

export type Editable = Field & { option: string };

/** The fields that have an option and a place in the form: all of v1.0. */
export const EDITABLE: readonly Editable[] = FIELDS.flatMap((field) => {
  const option = field.selector ?? field.option;
  return option ? [{ ...field, option }] : [];
});

export const FIELD_AT: ReadonlyMap<string, Field> = new Map(FIELDS.map((field) => [field.path, field]));

/** Every path in the table: the fields, the objects above them and the parts below. */
export const KNOWN_PATHS: ReadonlySet<string> = new Set(
  FIELDS.flatMap((field) => [
    field.path,
    ...Object.keys(field.parts ?? {}).map((part) => `${field.path}.${part}`),
  ])
    .map((path) => path.split('.'))
    .flatMap((keys) => keys.map((_, index) => keys.slice(0, index + 1).join('.'))),
);

/** Dots in the key are escaped, so that a key named "a.b" is never taken for b inside a. */
export function childPath(parent: string, key: string): string {
  const escaped = key.replace(/[\\.]/g, '\\$&');
  return parent ? `${parent}.${escaped}` : escaped;
}
