// A named location as the bot writes it and keeps its versions.
import { asText, isObject, listAt, type JsonObject } from '../json';

/** In Graph's request form. It has no `state`, which is what tells it from a policy. */
export interface Location extends JsonObject {
  '@odata.type': string;
  displayName: string;
  state?: undefined;
}

export const IP_LOCATION = '#microsoft.graph.ipNamedLocation';
export const COUNTRY_LOCATION = '#microsoft.graph.countryNamedLocation';
export const BY_GPS = 'authenticatorAppGps';

export function ipLocation(displayName: string, ranges: readonly string[], isTrusted: boolean): Location {
  const ipRanges = [...new Set(ranges)].map((cidrAddress) => ({
    '@odata.type': `#microsoft.graph.iPv${cidrAddress.includes(':') ? 6 : 4}CidrRange`,
    cidrAddress,
  }));
  return { '@odata.type': IP_LOCATION, displayName, isTrusted, ipRanges };
}

export function countryLocation(
  displayName: string,
  countries: readonly string[],
  { unknown = false, byGps = false } = {},
): Location {
  return {
    '@odata.type': COUNTRY_LOCATION,
    displayName,
    countriesAndRegions: [...new Set(countries)],
    includeUnknownCountriesAndRegions: unknown,
    countryLookupMethod: byGps ? BY_GPS : 'clientIpAddress',
  };
}

export function rangesOf({ ipRanges }: JsonObject): string[] {
  return Array.isArray(ipRanges) ? ipRanges.filter(isObject).map((range) => asText(range.cidrAddress)) : [];
}

export function countriesOf(location: JsonObject): string[] {
  return listAt(location, 'countriesAndRegions');
}

/** From Graph's reply. Of a type that the bot cannot write, only the name and the trust are kept. */
export function toLocation(raw: JsonObject): Location {
  const [displayName, isTrusted] = [asText(raw.displayName), raw.isTrusted === true];
  if (Array.isArray(raw.ipRanges)) return ipLocation(displayName, rangesOf(raw), isTrusted);
  if (!Array.isArray(raw.countriesAndRegions))
    return { '@odata.type': asText(raw['@odata.type']), displayName, isTrusted };
  return countryLocation(displayName, countriesOf(raw), {
    unknown: raw.includeUnknownCountriesAndRegions === true,
    byGps: raw.countryLookupMethod === BY_GPS,
  });
}

export interface LocationEdit {
  name?: string;
  /** Ranges or countries, whichever the location holds. */
  add?: readonly string[];
  remove?: readonly string[];
  trusted?: boolean;
  unknown?: boolean;
  byGps?: boolean;
}

export function entriesIn(location: Location): string[] {
  return [...rangesOf(location), ...countriesOf(location)];
}

export function edited(location: Location, edit: LocationEdit): Location {
  const { name = location.displayName, add = [], remove = [] } = edit;
  const entries = [...entriesIn(location).filter((entry) => !remove.includes(entry)), ...add];
  if (location['@odata.type'] === IP_LOCATION)
    return ipLocation(name, entries, edit.trusted ?? location.isTrusted === true);
  if (location['@odata.type'] !== COUNTRY_LOCATION) return { ...location, displayName: name };
  return countryLocation(name, entries, {
    unknown: edit.unknown ?? location.includeUnknownCountriesAndRegions === true,
    byGps: edit.byGps ?? location.countryLookupMethod === BY_GPS,
  });
}

/** The edit that turns one state into the other, and touches nothing else. */
export function editBetween(from: Location, to: Location): LocationEdit {
  const [old, fresh] = [new Set(entriesIn(from)), new Set(entriesIn(to))];
  const differs = (key: string): true | undefined => from[key] !== to[key] || undefined;
  return {
    name: differs('displayName') && to.displayName,
    add: [...fresh].filter((entry) => !old.has(entry)),
    remove: [...old].filter((entry) => !fresh.has(entry)),
    trusted: differs('isTrusted') && to.isTrusted === true,
    unknown: differs('includeUnknownCountriesAndRegions') && to.includeUnknownCountriesAndRegions === true,
    byGps: differs('countryLookupMethod') && to.countryLookupMethod === BY_GPS,
  };
}
