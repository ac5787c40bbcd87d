import { isIPv4, isIPv6 } from 'node:net';
import { isObject, type Json } from '../../json';
import { badRequest } from '../errors';
import { IP, type Location, PROPERTIES } from './store';

// Microsoft states these rules, but not the words or numbers of its refusals.

const READ_ONLY = ['id', 'createdDateTime', 'modifiedDateTime', 'deletedDateTime', '@odata.context'];
const REGIONS = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });
const NOT_COUNTRIES = ['EU', 'EZ', 'QO', 'UK', 'UN', 'XA', 'XB', 'ZZ'];

/** What a POST or PATCH sets. */
export function sentProperties(body: unknown, before?: Location): Json {
  const type = isObject(body) ? body['@odata.type'] : undefined;
  const own = typeof type === 'string' ? PROPERTIES[type] : undefined;
  if (!isObject(body) || !own) throw badRequest('@odata.type must name a type of named location.');
  if (before && before['@odata.type'] !== type)
    throw badRequest('The type of a named location cannot change.');

  const defaults: Json = { '@odata.type': type, displayName: '', ...own };
  const sent = Object.entries(body).filter(([key]) => !READ_ONLY.includes(key));
  for (const [key, value] of sent) {
    if (value === null || typeof value !== typeof defaults[key]) throw badRequest(`Invalid property ${key}.`);
  }
  const result = { ...defaults, ...before, ...Object.fromEntries(sent) };
  if (!result.displayName) throw badRequest('A named location needs a displayName.');
  // Only what was sent, so that a location added unchecked can still be changed.
  const checked = before ? body : result;
  if (type === IP) checkRanges(checked);
  else checkCountries(checked);
  return Object.fromEntries(sent);
}

function listOf(value: unknown, name: string): unknown[] {
  if (value === undefined) return [];
  if (!Array.isArray(value) || !value.length) throw badRequest(`${name} must hold at least one item.`);
  return value;
}

function checkRanges({ ipRanges }: Json): void {
  const ranges = listOf(ipRanges, 'ipRanges');
  if (ranges.length > 2000) throw badRequest('A named location holds at most 2000 IP ranges.');
  for (const range of ranges) {
    const { cidrAddress, '@odata.type': type } = isObject(range) ? range : ({} as Json);
    const [, address = '', mask] = /^([^/%]+)\/(\d{1,3})$/.exec(String(cidrAddress)) ?? [];
    const version = isIPv4(address) ? 4 : 6;
    if (version === 4 ? Number(mask) > 32 : !isIPv6(address) || Number(mask) > 128) {
      throw badRequest(`${String(cidrAddress)} is not a CIDR range.`);
    }
    if (type !== `#microsoft.graph.iPv${version}CidrRange`) {
      throw badRequest(`The range ${address}/${mask} needs the @odata.type iPv${version}CidrRange.`);
    }
    // Whether /8 itself passes is in dispute. This follows Microsoft's page.
    if (Number(mask) <= 8) throw badRequest('Only CIDR masks greater than /8 are allowed.');
  }
}

function checkCountries({ countriesAndRegions, countryLookupMethod = 'clientIpAddress' }: Json): void {
  for (const code of listOf(countriesAndRegions, 'countriesAndRegions').map(String)) {
    if (!/^[A-Z]{2}$/.test(code) || !REGIONS.of(code) || NOT_COUNTRIES.includes(code)) {
      throw badRequest(`${code} is not a country code.`);
    }
  }
  if (countryLookupMethod !== 'clientIpAddress' && countryLookupMethod !== 'authenticatorAppGps') {
    throw badRequest('Invalid property countryLookupMethod.');
  }
}
