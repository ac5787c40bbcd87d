import { isGuid } from '../../guid';
import { isObject, type Json } from '../../json';
import { REPORT_ONLY } from './policy';
import { numbered } from '../errors';

type Check = (value: unknown) => boolean;
type Shape = Record<string, Field>;
interface Field {
  valid: Check;
  list?: true;
  shape?: Shape;
  betaOnly?: true;
}

const among =
  (names: string): Check =>
  (value) =>
    names.split(' ').some((name) => name === value);
const isText: Check = (value) => typeof value === 'string';
const idOr =
  (names: string): Check =>
  (value) =>
    isGuid(String(value)) || among(names)(value);

const text: Field = { valid: isText };
const flag: Field = { valid: (value) => typeof value === 'boolean' };
const preview: Field = { valid: () => true, betaOnly: true };
const oneOf = (names: string): Field => ({ valid: among(names) });
const flags = (names: string): Field => ({
  valid: (value) => typeof value === 'string' && value.split(/, ?/).every(among(names)),
});
const list = (item: Check = isText): Field => ({
  valid: (value) => Array.isArray(value) && value.every(item),
  list: true,
});
const object = (shape: Shape): Field => ({ valid: isObject, shape });
const both = (name: string, field: Field): Shape => ({
  [`include${name}`]: field,
  [`exclude${name}`]: field,
});
const control = (shape: Shape = {}): Field => object({ isEnabled: flag, ...shape });

const ids = list((value) => isGuid(String(value)));
const risks = list(among('low medium high hidden none'));
const filter = object({ mode: oneOf('include exclude'), rule: text });
const guests = object({
  guestOrExternalUserTypes: flags(
    'none internalGuest b2bCollaborationGuest b2bCollaborationMember b2bDirectConnectUser otherExternalUser serviceProvider',
  ),
  // Only the derived type has members, so a list of tenants needs its type marker.
  externalTenants: {
    valid: (value) =>
      isObject(value) &&
      among('all enumerated')(value.membershipKind) &&
      (!('members' in value) || String(value['@odata.type']).endsWith('EnumeratedExternalTenants')),
  },
});

const POLICY: Shape = {
  id: text,
  templateId: text,
  displayName: text,
  createdDateTime: text,
  modifiedDateTime: text,
  deletedDateTime: text,
  description: text,
  state: oneOf(`enabled disabled ${REPORT_ONLY}`),
  partialEnablementStrategy: preview,
  conditions: object({
    users: object({
      ...both('Users', list(idOr('All None GuestsOrExternalUsers'))),
      ...both('Groups', ids),
      ...both('Roles', ids),
      ...both('GuestsOrExternalUsers', guests),
    }),
    applications: object({
      ...both('Applications', list()),
      includeUserActions: list(among('urn:user:registersecurityinfo urn:user:registerdevice')),
      includeAuthenticationContextClassReferences: list((value) => /^c[1-9]\d?$/.test(String(value))),
      applicationFilter: filter,
      globalSecureAccess: preview,
      networkAccess: preview,
    }),
    clientApplications: object({
      ...both('ServicePrincipals', list()),
      servicePrincipalFilter: filter,
      ...both('AgentIdServicePrincipals', { ...list(), betaOnly: true }),
      agentIdServicePrincipalFilter: preview,
    }),
    clientAppTypes: list(
      among('all browser mobileAppsAndDesktopClients exchangeActiveSync easSupported other'),
    ),
    platforms: object(both('Platforms', list(among('all android iOS windows windowsPhone macOS linux')))),
    locations: object(both('Locations', list())),
    devices: object({
      deviceFilter: filter,
      ...both('Devices', { ...list(), betaOnly: true }),
      ...both('DeviceStates', { ...list(), betaOnly: true }),
    }),
    signInRiskLevels: risks,
    userRiskLevels: risks,
    servicePrincipalRiskLevels: risks,
    insiderRiskLevels: flags('minor moderate elevated'),
    authenticationFlows: object({ transferMethods: flags('none deviceCodeFlow authenticationTransfer') }),
    deviceStates: preview,
    times: preview,
    clients: preview,
    agents: preview,
    agentContext: preview,
    agentIdRiskLevels: preview,
  }),
  grantControls: object({
    operator: oneOf('AND OR'),
    builtInControls: list(
      among(
        'block mfa compliantDevice domainJoinedDevice approvedApplication compliantApplication passwordChange riskRemediation verifiedID',
      ),
    ),
    customAuthenticationFactors: list(),
    termsOfUse: list(),
    authenticationStrength: {
      valid: (value) => isObject(value) && settingsOf(value).join() === 'id',
    },
  }),
  sessionControls: object({
    disableResilienceDefaults: flag,
    applicationEnforcedRestrictions: control(),
    secureSignInSession: control(),
    cloudAppSecurity: control({ cloudAppSecurityType: oneOf('mcasConfigured monitorOnly blockDownloads') }),
    persistentBrowser: control({ mode: oneOf('always never') }),
    signInFrequency: control({
      value: { valid: Number.isInteger },
      type: oneOf('hours days'),
      frequencyInterval: oneOf('timeBased everyTime'),
      authenticationType: oneOf('primaryAndSecondaryAuthentication secondaryAuthentication'),
    }),
    continuousAccessEvaluation: preview,
    globalSecureAccessFilteringProfile: preview,
    networkAccessSecurity: preview,
  }),
};

const settingsOf = (value: Json): string[] => Object.keys(value).filter((key) => !key.includes('@odata.'));

export const isSet = (value: unknown): boolean => (Array.isArray(value) ? value.length > 0 : Boolean(value));

export function checkSchema(body: unknown, shape = POLICY, path = 'policy'): asserts body is Json {
  if (!isObject(body)) throw numbered(1007, 'The body is not a JSON object.');
  for (const key of settingsOf(body)) {
    const field = Object.hasOwn(shape, key) ? shape[key] : undefined;
    const value = body[key];
    if (!field || !(value === null ? !field.list : field.valid(value))) {
      throw numbered(
        1007,
        `The object does not match the schema of ConditionalAccessPolicy at ${path}.${key}.`,
      );
    }
    if (field.shape && value !== null) checkSchema(value, field.shape, `${path}.${key}`);
  }
}

/** Objects merge, anything else replaces, and what is left out stays. */
export function merge(target: Json, patch: Json, shape = POLICY): Json {
  const result = { ...target };
  for (const key of settingsOf(patch)) {
    const [old, value, inner] = [target[key], patch[key], shape[key]?.shape];
    result[key] = inner && isObject(value) ? merge(isObject(old) ? old : {}, value, inner) : value;
  }
  return result;
}

/** Gives each missing list as [] and anything else as null. Empty beta fields exist only on beta. */
export function withDefaults(value: Json, beta = false, shape = POLICY): Json {
  const result: Json = {};
  for (const key of new Set([...Object.keys(shape), ...settingsOf(value)])) {
    const [held, field] = [value[key], shape[key]];
    if (field?.betaOnly && !beta && !isSet(held)) continue;
    if (field?.shape) result[key] = isObject(held) ? withDefaults(held, beta, field.shape) : null;
    else result[key] = field?.list ? [held ?? []].flat() : (held ?? null);
  }
  return result;
}

export function hasBetaField(value: Json, shape = POLICY): boolean {
  return Object.entries(shape).some(([key, field]) => {
    const held = value[key];
    return field.betaOnly ? isSet(held) : field.shape && isObject(held) && hasBetaField(held, field.shape);
  });
}
