import { asText, type JsonObject } from './json';
import { BY_GPS, countriesOf, rangesOf } from './location/location';

/** A named location as the evaluator reads it. */
export interface NamedLocation {
  id: string;
  name: string;
  /** `other` is a kind we cannot evaluate, such as a compliant network. */
  kind: 'ip' | 'country' | 'other';
  trusted: boolean;
  /** CIDR ranges, IPv4 or IPv6. */
  ranges: string[];
  countries: string[];
  includesUnknownCountries: boolean;
  /** The country comes from the Authenticator app's GPS, which a sign-in's address says nothing about. */
  byGps: boolean;
  /** Its file has only some of the tenant's locations. */
  amongOthers?: boolean;
}

/** Whether these can be taken for all that the tenant has. */
export function isFullList(locations: readonly NamedLocation[]): boolean {
  return locations.some(({ amongOthers }) => !amongOthers);
}

/** From Graph's namedLocation. */
export function toNamedLocation(raw: JsonObject): NamedLocation {
  return {
    id: asText(raw.id).toLowerCase(),
    name: asText(raw.displayName),
    kind: Array.isArray(raw.ipRanges) ? 'ip' : Array.isArray(raw.countriesAndRegions) ? 'country' : 'other',
    trusted: raw.isTrusted === true,
    ranges: rangesOf(raw),
    countries: countriesOf(raw),
    includesUnknownCountries: raw.includeUnknownCountriesAndRegions === true,
    byGps: raw.countryLookupMethod === BY_GPS,
  };
}
