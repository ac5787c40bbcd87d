// The tenant of the trip histories, and who is blocked where in it by Entra's rules. It shares no logic with src/policy.
import { SAMPLE } from '../../../../src/sandbox';
import { samplePerson } from '../../../../src/sandbox/sample/ids';

const { people, groups, locations } = SAMPLE;

/** Policies and named locations by id, in Graph's form. */
export type Objects = ReadonlyMap<string, any>;

/** Two travellers in Sales and one in Finance. */
export const TRAVELLERS = ['Ines Example', 'Jonas Example', 'Ada Sample'].map((name) => samplePerson(name));
export const BREAK_GLASS = people.breakGlass1;
const COLLEAGUE = samplePerson('Kira Example');
export const PEOPLE = [...TRAVELLERS, COLLEAGUE, BREAK_GLASS].map(({ id }) => id);
const SALES = [TRAVELLERS[0].id, TRAVELLERS[1].id, COLLEAGUE.id];

/** A sign-in, as a country and a client. Nobody goes to KP, and "unknown" is an address in no country. */
export const PLACES = ['GB', 'ES', 'FR', 'JP', 'KP', 'unknown'].flatMap((country) =>
  ['browser', 'other'].map((client) => ({ country, client })),
);
export type Place = (typeof PLACES)[number];

const countries = (index: number, displayName: string, countriesAndRegions: string[]) => ({
  id: `00000000-0000-4000-9000-00000000000${index}`,
  displayName,
  countriesAndRegions,
});
export const HOME = locations.operatingCountries;
export const DENIED = countries(1, 'Denied', ['ES', 'FR', 'KP']);
/** No policy names it at first. */
export const SPARE = countries(2, 'Spare', ['JP']);

const block = (index: number, displayName: string, users: object, places: object) => ({
  id: `00000000-0000-4000-8000-00000000000${index}`,
  displayName,
  state: 'enabled',
  conditions: {
    users: { ...users, excludeUsers: [BREAK_GLASS.id] },
    applications: { includeApplications: ['All'] },
    clientAppTypes: ['all'],
    locations: places,
  },
  grantControls: { operator: 'OR', builtInControls: ['block'] },
});
export const POLICIES = {
  allow: block(
    0,
    'Allow list',
    { includeUsers: ['All'] },
    { includeLocations: ['All'], excludeLocations: [HOME] },
  ),
  deny: block(1, 'Deny list', { includeGroups: [groups.sales] }, { includeLocations: [DENIED.id] }),
};

export const isPolicy = (object: any) => object?.state !== undefined;
export const entriesOf = (policy: any): string[] => policy?.conditions?.users.excludeUsers ?? [];

export function locationsOf(policy: any): string[] {
  const { includeLocations = [], excludeLocations = [] } = policy?.conditions?.locations ?? {};
  return [...includeLocations, ...excludeLocations];
}

/** Whether the policy is on and applies to the person, if `entries` are the users that it excludes. */
export function covers(policy: any, person: string, entries = entriesOf(policy)) {
  if (policy?.state !== 'enabled' || entries.includes(person)) return false;
  const { includeUsers = [], includeGroups = [] } = policy.conditions.users;
  return (
    includeUsers.includes('All') ||
    includeUsers.includes(person) ||
    (includeGroups.includes(groups.sales) && SALES.includes(person))
  );
}

/** Whether the policy would block this sign-in, for somebody whom it covers. */
export function bars(policy: any, { country, client }: Place, objects: Objects) {
  if (!policy?.grantControls?.builtInControls.includes('block')) return false;
  const { clientAppTypes, locations: places } = policy.conditions;
  const holds = (id: string) =>
    id === 'All' ||
    (country === 'unknown'
      ? objects.get(id)?.includeUnknownCountriesAndRegions
      : objects.get(id)?.countriesAndRegions?.includes(country));
  const isThere = !places || (places.includeLocations.some(holds) && !places.excludeLocations?.some(holds));
  return isThere && (clientAppTypes.includes('all') || clientAppTypes.includes(client));
}

/** What a policy does together with its locations, leaving aside the users that it excludes. Empty: nothing. */
export function meaningOf(policy: any, objects: Objects): string {
  const whom = PEOPLE.flatMap((person, index) => (covers(policy, person, []) ? index : []));
  const where = whom.length ? PLACES.filter((place) => bars(policy, place, objects)) : [];
  return where.length
    ? `${whom.join('')}: ${where.map(({ country, client }) => country + client[0]).join(' ')}`
    : '';
}
