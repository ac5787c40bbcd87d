import * as ipaddr from 'ipaddr.js';
import type { Json } from '../../json';
import { SAMPLE } from '../../sample/ids';
import type { Directory, Entry } from '../directory';
import { parseExpression, type Test } from '../routes/expression';
import type { Conditions, Filter, Guests, Policy } from './policy';

const { apps } = SAMPLE;
const APP_SETS: Record<string, string[]> = {
  Office365: [apps.exchange, apps.sharePoint, apps.teams],
  MicrosoftAdminPortals: ['c44b4083-3bb0-49c1-b47d-974e53cbdf3c', '00000006-0000-0ff1-ce00-000000000000'],
};
const DEVICE_CLAUSE =
  /^device\.(?<name>\w+)\s+-(?<not>not|n(?=e\b))?(?<operator>eq|e|in|contains|startsWith|endsWith)\s+(?<value>"[^"]*"|\[[^\]]*\]|\w+)/i;

/** One sign-in. A condition whose input is missing does not match. */
export interface Facts {
  userId?: string;
  servicePrincipalId?: string;
  memberOf: string[];
  externalUserType?: string;
  externalTenantId?: string;
  appIds: string[];
  userAction?: string;
  authenticationContext?: string;
  devicePlatform?: string;
  clientAppType?: string;
  ipAddress?: string;
  country?: string;
  signInRiskLevel?: string;
  userRiskLevel?: string;
  servicePrincipalRiskLevel?: string;
  insiderRiskLevel?: string;
  authenticationFlow?: { transferMethod?: string };
  deviceInfo?: Json;
}

const overlap = (list: string[], names: (string | undefined)[]): boolean =>
  list.some((item) => names.includes(item));
const allows = (list: string[], value?: string): boolean => !list.length || overlap(list, ['all', value]);
const flagsOf = (flags?: string | null): string[] =>
  flags?.split(/, ?/).filter((flag) => flag !== 'none') ?? [];

/** The first condition that keeps a policy from applying, by Graph's name for it. */
export function firstMismatch(policy: Policy, facts: Facts, directory: Directory): string | undefined {
  const { conditions } = policy;
  if (policy.state === 'disabled') return 'policyNotEnabled';
  if (facts.userId ? !coversUser(conditions, facts) : !coversWorkload(conditions, facts)) {
    return facts.userId ? 'users' : 'workloadIdentities';
  }
  if (!coversTarget(conditions, facts)) {
    if (facts.userAction) return 'userActions';
    return facts.authenticationContext ? 'authenticationContext' : 'application';
  }
  if (conditions.applications?.applicationFilter) return 'notEnoughInformation';
  if (!coversPlatform(conditions, facts)) return 'devicePlatform';
  if (!coversLocation(conditions, facts, directory)) return 'location';
  if (!allows(conditions.clientAppTypes, facts.clientAppType)) return 'clientApps';
  if (!allows(conditions.signInRiskLevels, facts.signInRiskLevel)) return 'signInRisk';
  if (!allows(conditions.userRiskLevels, facts.userRiskLevel)) return 'userRisk';
  if (!allows(conditions.servicePrincipalRiskLevels, facts.servicePrincipalRiskLevel))
    return 'workloadIdentities';
  if (!allows(flagsOf(conditions.insiderRiskLevels), facts.insiderRiskLevel)) return 'insiderRisk';
  if (
    !allows(
      flagsOf(conditions.authenticationFlows?.transferMethods),
      facts.authenticationFlow?.transferMethod,
    )
  ) {
    return 'authenticationFlow';
  }
  return deviceMismatch(conditions.devices?.deviceFilter, facts.deviceInfo);
}

function coversUser({ users }: Conditions, facts: Facts): boolean {
  if (!users) return false;
  const names = ['All', facts.userId, facts.externalUserType && 'GuestsOrExternalUsers', ...facts.memberOf];
  const isGuestOf = (guests: Guests | null): boolean =>
    overlap(flagsOf(guests?.guestOrExternalUserTypes), [facts.externalUserType]) &&
    (guests?.externalTenants?.membershipKind !== 'enumerated' ||
      overlap(guests.externalTenants.members ?? [], [facts.externalTenantId]));
  const named = (side: 'include' | 'exclude'): boolean =>
    overlap([...users[`${side}Users`], ...users[`${side}Groups`], ...users[`${side}Roles`]], names) ||
    isGuestOf(users[`${side}GuestsOrExternalUsers`]);
  return named('include') && !named('exclude');
}

function coversWorkload({ clientApplications: workloads }: Conditions, facts: Facts): boolean {
  const names = ['ServicePrincipalsInMyTenant', facts.servicePrincipalId];
  return (
    !!workloads &&
    overlap(workloads.includeServicePrincipals, names) &&
    !overlap(workloads.excludeServicePrincipals, names)
  );
}

function coversTarget({ applications }: Conditions, facts: Facts): boolean {
  if (!applications) return false;
  const { includeApplications, excludeApplications, includeUserActions } = applications;
  if (facts.userAction)
    return includeUserActions.includes(facts.userAction) || includeApplications.includes('All');
  if (facts.authenticationContext) {
    return applications.includeAuthenticationContextClassReferences.includes(facts.authenticationContext);
  }
  return facts.appIds.some((appId) => {
    const names = ['All', appId, ...Object.keys(APP_SETS).filter((set) => APP_SETS[set]?.includes(appId))];
    return overlap(includeApplications, names) && !overlap(excludeApplications, names);
  });
}

function coversPlatform({ platforms }: Conditions, { devicePlatform }: Facts): boolean {
  return (
    !platforms ||
    (allows(platforms.includePlatforms, devicePlatform) &&
      !overlap(platforms.excludePlatforms, [devicePlatform]))
  );
}

function coversLocation({ locations }: Conditions, facts: Facts, directory: Directory): boolean {
  if (!locations?.includeLocations.length) return true;
  if (!facts.ipAddress && !facts.country) {
    return locations.includeLocations.includes('All') && !locations.excludeLocations.length;
  }
  const here = directory.all('NamedLocation').filter((location) => contains(location, facts));
  const names = ['All', ...here.flatMap(({ id, isTrusted }) => (isTrusted ? [id, 'AllTrusted'] : id))];
  return overlap(locations.includeLocations, names) && !overlap(locations.excludeLocations, names);
}

function contains(location: Entry, { ipAddress, country }: Facts): boolean {
  if (Array.isArray(location.countriesAndRegions)) {
    return country
      ? location.countriesAndRegions.includes(country)
      : location.includeUnknownCountriesAndRegions === true;
  }
  if (!ipAddress || !ipaddr.isValid(ipAddress)) return false;
  const address = ipaddr.parse(ipAddress);
  return (location.ipRanges as { cidrAddress: string }[]).some(({ cidrAddress }) => {
    const range = ipaddr.parseCIDR(cidrAddress);
    return range[0].kind() === address.kind() && address.match(range);
  });
}

function deviceMismatch(filter: Filter | null | undefined, device: Json = {}): string | undefined {
  if (!filter?.rule) return undefined;
  const test = parseExpression(filter.rule, DEVICE_CLAUSE, deviceClause);
  if (!test) return 'invalidCondition';
  return test(device) === (filter.mode === 'include') ? undefined : 'devices';
}

/** A property that the device lacks fails every positive test and passes every negative one. */
function deviceClause({
  name = '',
  not,
  operator = '',
  value = '',
}: Partial<Record<string, string>>): Test<Json> {
  const wanted = (value.toLowerCase().match(/"[^"]*"|\w+/g) ?? []).map((item) => item.replaceAll('"', ''));
  const passes = (held: string, item: string): boolean => {
    if (/contains/i.test(operator)) return held.includes(item);
    if (/starts/i.test(operator)) return held.startsWith(item);
    return /ends/i.test(operator) ? held.endsWith(item) : held === item;
  };
  return (device) => {
    const held = device[name];
    const known = typeof held === 'string' || typeof held === 'boolean';
    return (known && wanted.some((item) => passes(String(held).toLowerCase(), item))) === !not;
  };
}
