// How policies and named locations depend on each other.
import { entriesOf, withEntries } from '../fields/contents';
import { FIELDS } from '../fields/table';
import type { Policy } from '../policy';

export const ALL_TRUSTED = 'AllTrusted';

const PLACES = FIELDS.filter(({ refs }) => refs === 'location');

/** Ids and keywords, included or excluded. */
export function placesIn(policy: Policy): string[] {
  return PLACES.flatMap((field) => entriesOf(policy, field));
}

/** By name or, if the location is trusted, as one of all trusted locations. */
export function uses(policy: Policy, id: string | null | undefined, isTrusted: boolean): boolean {
  return placesIn(policy).some((entry) => entry === id || (isTrusted && entry === ALL_TRUSTED));
}

export function withPlaces(policy: Policy, instead: (entry: string) => string[]): Policy {
  return PLACES.reduce((result, field) => {
    const entries = entriesOf(policy, field);
    const swapped = entries.flatMap(instead);
    return swapped.join() === entries.join() ? result : withEntries(result, field, swapped);
  }, policy);
}
