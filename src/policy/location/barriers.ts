// Which policies keep a person out of a country, or go on blocking them once others are lifted.
import type { Person } from '../coverage';
import { Places } from '../evaluate/conditions/places';
import { conditionsOf, type Condition } from '../evaluate/conditions/tests';
import type { Scenario } from '../evaluate/scenario';
import type { NamedLocation } from '../named-location';
import { blocks, ENABLED, type Policy } from '../policy';
import { placesIn } from './uses';

/** Reserved for documentation, and so in no office. */
const STRANGE_ADDRESS = '2001:db8:ffff::77';

/** From a hotel in that country, whichever way a location finds the country. */
function abroad(person: Person, country: string, locations: readonly NamedLocation[]): Scenario {
  const namedLocations = locations
    .filter(({ byGps, countries }) => byGps && countries.includes(country))
    .map(({ id }) => id);
  return { identity: { kind: 'user', person }, country, ip: STRANGE_ADDRESS, namedLocations };
}

function blockingConditions(policy: Policy, locations: readonly NamedLocation[]): Condition[] | undefined {
  return policy.state === ENABLED && blocks(policy) ? conditionsOf(policy, new Places(locations)) : undefined;
}

/** A policy that blocks by address alone is no barrier to a country: it blocks people at home too. */
export function barsCountry(
  policy: Policy,
  person: Person,
  country: string,
  locations: readonly NamedLocation[],
): boolean {
  const scenario = abroad(person, country, locations);
  const isByCountry = locations.some(({ id, kind }) => kind === 'country' && placesIn(policy).includes(id));
  return (
    isByCountry &&
    blockingConditions(policy, locations)?.every(({ test }) => test(scenario) !== false) === true
  );
}

/** It covers the person, and asks about nothing that the lifted ones did not. A block on something else is no news. */
export function stillBlocks(
  policy: Policy,
  lifted: readonly Policy[],
  person: Person,
  locations: readonly NamedLocation[],
  countries?: readonly string[],
): boolean {
  const conditions = blockingConditions(policy, locations);
  if (!conditions) return false;
  const asked = lifted
    .flatMap((each) => conditionsOf(each, new Places(locations)))
    .map(({ dimension }) => dimension);
  const anywhere: Scenario = { identity: { kind: 'user', person } };
  const ordinary = {
    ...anywhere,
    clientType: 'browser',
    target: { kind: 'app', appIds: ['any other app'] },
  } satisfies Scenario;
  const scenarios = countries?.map((country) => abroad(person, country, locations)) ?? [anywhere];
  return (
    conditions.every(({ dimension, test }) => asked.includes(dimension) || test(ordinary) === true) &&
    scenarios.some((scenario) => conditions.every(({ test }) => test(scenario) !== false))
  );
}
