// What Graph refuses in a named location, and what an approver should know of one.
import { someOf } from '../../runtime/text/wording';
import { without } from '../change/diff';
import { COUNTRY_CODES } from './countries';
import {
  BY_GPS,
  countriesOf,
  COUNTRY_LOCATION,
  entriesIn,
  IP_LOCATION,
  rangesOf,
  type Location,
} from './location';
import { overlapping, problemsWithRanges, warningsAboutRanges } from './ranges';

export const LOCATION_CAP = 195;
const MOST_RANGES = 2000;
const LONGEST_NAME = 256;

interface Change {
  before: Location | null;
  after: Location | null;
}

const added = (list: (location: Location) => string[], { before, after }: Change): string[] =>
  after ? without(list(after), before ? list(before) : []) : [];

export function problemsWithLocation(change: Change): string[] {
  const { before, after } = change;
  const types = new Set([before, after].flatMap((each) => each?.['@odata.type'] ?? []));
  if ([...types].some((type) => type !== IP_LOCATION && type !== COUNTRY_LOCATION))
    return ['Only locations of addresses or of countries can be changed here. Use the Entra portal.'];
  if (types.size > 1) return ['A location cannot change between addresses and countries. Create a new one.'];
  if (!after)
    return before?.isTrusted
      ? ['A trusted location cannot be deleted. Make it untrusted first, with --trusted no.']
      : [];
  const strange = without(added(countriesOf, change), COUNTRY_CODES);
  return [
    !after.displayName.trim() && 'It needs a name.',
    after.displayName.length > LONGEST_NAME &&
      `Its name is longer than ${LONGEST_NAME} characters. Shorten it.`,
    entriesIn(after).length === 0 &&
      !after.includeUnknownCountriesAndRegions &&
      'It would be empty. Leave something in it, or delete it.',
    rangesOf(after).length > MOST_RANGES &&
      `It would hold ${rangesOf(after).length.toLocaleString('en')} ranges, and Entra takes ${MOST_RANGES.toLocaleString('en')}. Split it in two.`,
    strange.length > 0 && `Not a country code: ${someOf(strange, 5)}.`,
    ...problemsWithRanges(added(rangesOf, change)),
  ].filter((problem) => problem !== false);
}

export function warningsAboutLocation(change: Change): string[] {
  const { before, after } = change;
  if (!after) return [];
  const fresh = added(rangesOf, change);
  const repeated = overlapping(fresh, rangesOf(after));
  // Trusting a location vouches for all of it, and not only for what is added.
  return [
    ...warningsAboutRanges(after.isTrusted && !before?.isTrusted ? rangesOf(after) : fresh),
    ...(repeated.length ? [`Overlaps another range of this location: ${someOf(repeated, 5)}.`] : []),
    ...(after.countryLookupMethod === BY_GPS && before?.countryLookupMethod !== BY_GPS
      ? ['With GPS, people who do not share their position through Microsoft Authenticator are blocked.']
      : []),
  ];
}

/** An address in two locations meets the policies of both. */
export function overlapsWithOthers(change: Change, others: readonly Location[]): string[] {
  const fresh = added(rangesOf, change);
  return (fresh.length ? others : []).flatMap((other) => {
    const shared = overlapping(fresh, rangesOf(other), true);
    return shared.length ? `Overlaps the location "${other.displayName}": ${someOf(shared, 5)}.` : [];
  });
}
