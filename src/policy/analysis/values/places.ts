// One address and one country for each way in which the named locations can hold a sign-in.
import { someOf } from '../../../runtime/text/wording';
import { mapOf, type Work } from '../../../runtime/work';
import { sayAddress, toRange, type Address } from '../../evaluate/conditions/addresses';
import { Places, UNKNOWN_COUNTRY } from '../../evaluate/conditions/places';
import type { Scenario } from '../../evaluate/scenario';
import type { NamedLocation } from '../../named-location';

export interface PlaceValue {
  set: Pick<Scenario, 'ip' | 'country'>;
  /** The names of the locations that hold it. */
  within: string[];
}

const NOBODY = { kind: 'workload', servicePrincipalId: '' } as const;
/** Reserved for documentation, and so most likely in no location. */
const STRANGERS = ['203.0.113.77', '2001:db8:ffff::77'];
const ADDRESSES = 1n << 128n;
const LETTERS = Array.from({ length: 26 }, (_, index) => String.fromCharCode(65 + index));
const REGIONS = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });

export function* addressesOf(locations: readonly NamedLocation[]): Work<PlaceValue[]> {
  const own = locations.filter(({ kind }) => kind === 'ip');
  const edges = yield* mapOf(
    own.flatMap(({ ranges }) => ranges),
    (cidr) =>
      (Object.values(toRange(cidr) ?? {}) as Address[]).filter((edge) => edge < ADDRESSES).map(sayAddress),
    20,
  );
  const ips = new Set([...STRANGERS, '0.0.0.0', '::', ...edges.flat()]);
  return yield* distinct(
    own,
    [...ips].map((ip) => ({ ip })),
  );
}

export function countriesOf(locations: readonly NamedLocation[]): Work<PlaceValue[]> {
  const own = locations.filter(({ kind, byGps }) => kind === 'country' && !byGps);
  const listed = new Set(own.flatMap(({ countries }) => countries));
  const codes = ['US', 'BR', 'JP', ...LETTERS.flatMap((first) => LETTERS.map((second) => first + second))];
  const other = codes.find((code) => !listed.has(code) && code !== UNKNOWN_COUNTRY && REGIONS.of(code));
  return distinct(
    own,
    [...(other ? [other] : []), ...listed, UNKNOWN_COUNTRY].map((country) => ({ country })),
  );
}

/** The first that is in no location leads, as the ordinary one. */
function* distinct(locations: readonly NamedLocation[], candidates: PlaceValue['set'][]): Work<PlaceValue[]> {
  // Each by itself, as two sets of files can give one id two meanings.
  const tests = locations.map((location) => ({ location, places: new Places([location]) }));
  const values = new Map<string, { answers: (boolean | null)[]; sets: PlaceValue['set'][] }>();
  for (const set of candidates) {
    yield;
    const answers = tests.map(({ location, places }) =>
      places.holds(location.id, { identity: NOBODY, ...set }),
    );
    const value = values.get(answers.join()) ?? { answers, sets: [] };
    values.set(answers.join(), value);
    value.sets.push(set);
  }
  return [...values.values()]
    .map(({ answers, sets }) => ({ set: sets[0] ?? {}, within: namesOf(locations, answers, sets) }))
    .sort((a, b) => a.within.length - b.within.length);
}

/** What an edit adds to a location, or takes from it, is not that location. It is told by itself. */
function namesOf(
  locations: readonly NamedLocation[],
  answers: readonly (boolean | null)[],
  sets: PlaceValue['set'][],
): string[] {
  const holders = locations.filter((_, at) => answers[at]);
  const edited = holders.find(({ id }) =>
    locations.some((other, at) => other.id === id && answers[at] === false),
  );
  if (!edited) return [...new Set(holders.map(({ name }) => name))];
  const countries = sets.flatMap(({ country }) =>
    country === UNKNOWN_COUNTRY ? 'an unknown country' : country ? (REGIONS.of(country) ?? country) : [],
  );
  const isOld = locations.find(({ id }) => id === edited.id) === edited;
  return [
    countries.length
      ? someOf(countries, 4)
      : `the addresses that ${edited.name} ${isOld ? 'loses' : 'gains'}`,
  ];
}
