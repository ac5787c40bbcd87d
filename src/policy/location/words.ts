// A named location in words. One entry here gives a setting its line and its difference.
import { without, type DifferenceInWords } from '../change/diff';
import { sayCountries, sayCountry } from './countries';
import { BY_GPS, countriesOf, COUNTRY_LOCATION, IP_LOCATION, rangesOf, type Location } from './location';
import { sayRanges } from './ranges';

const yesOrNo = (value: unknown): string[] => (value === undefined ? [] : [value ? 'Yes' : 'No']);

const SETTINGS: { label: string; isList?: true; say: (location: Location) => string[] }[] = [
  { label: 'Name', say: ({ displayName }) => [displayName] },
  { label: 'IP ranges', isList: true, say: rangesOf },
  { label: 'Trusted', say: ({ isTrusted }) => yesOrNo(isTrusted) },
  { label: 'Countries', isList: true, say: (location) => countriesOf(location).map(sayCountry).sort() },
  { label: 'Unknown countries too', say: (location) => yesOrNo(location.includeUnknownCountriesAndRegions) },
  {
    label: 'Country found by',
    say: ({ countryLookupMethod: by }) => (by === undefined ? [] : [by === BY_GPS ? 'GPS' : 'IP address']),
  },
];

/** Every setting but the name. */
export function describeLocation(location: Location): { label: string; values: string[] }[] {
  return SETTINGS.slice(1)
    .map(({ label, say }) => ({ label, values: say(location) }))
    .filter(({ values }) => values.length > 0);
}

export function locationDifferences(before: Location, after: Location): DifferenceInWords[] {
  return SETTINGS.map(({ label, isList = false, say }) => {
    const [old, fresh] = [say(before), say(after)];
    return { label, isList, added: without(fresh, old), removed: without(old, fresh) };
  }).filter(({ added, removed }) => added.length + removed.length > 0);
}

/** What it holds, in a line. */
export function sayHolding(location: Location): string {
  if (location['@odata.type'] === IP_LOCATION) return sayRanges(rangesOf(location));
  if (location['@odata.type'] !== COUNTRY_LOCATION) return 'Of a type that the bot cannot read';
  const unknown = location.includeUnknownCountriesAndRegions ? 'Unknown countries' : '';
  return [sayCountries(countriesOf(location)), unknown].filter(Boolean).join('. ');
}
