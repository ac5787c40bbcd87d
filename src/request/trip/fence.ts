// A trip is a lease with a fence: a copy of the policy that covers only the travellers, and spares their destination.
import { asKept, holdsPolicy, ifPolicy, type Content } from '../../policy/content';
import { normalise } from '../../policy/fields/normalise';
import { listAt, withValue } from '../../policy/json';
import { sayCountries, sayCountry } from '../../policy/location/countries';
import { BY_GPS, countryLocation, type Location } from '../../policy/location/location';
import { placesIn } from '../../policy/location/uses';
import { contentHash, ENABLED, type Policy, type Saved, type SavedPolicy } from '../../policy/policy';
import { shorten } from '../../runtime/text/wording';
import { lastGrantOf, type Lease } from '../lease/lease';

/** A policy or a location that the bot has made for trips. It is known by its id, so any name can change. */
export interface Fence {
  id: string;
  /** A hash of all that it was made with, but for its name and its travellers. */
  body: string;
  /** The policy that it stands in for. Absent on a location. */
  of?: string;
  /** The trip that it was first made for. */
  request: number;
  /** The travellers that a write in doubt takes out of it, or whom its delete leaves bare. Graph may still show them. */
  leaving?: string[];
}

/** The tenant and the timers, as the mirror has them. */
export interface Held {
  entry(id: string): (Saved<Content> & { deleted: boolean }) | undefined;
  policies: readonly SavedPolicy[];
  leases: readonly Lease[];
  fences: readonly Fence[];
}

const TRAVELLERS = 'conditions.users.includeUsers';

export function bodyOf(content: Content): string {
  const bare = ifPolicy(asKept(content), (policy) => withTravellers(policy, []));
  return contentHash({ ...bare, displayName: '' });
}

export function travellersIn(fence: Content): string[] {
  return listAt(fence, TRAVELLERS);
}

export function withTravellers(fence: Policy, users: readonly string[]): Policy {
  return normalise(withValue(fence, TRAVELLERS, [...users]));
}

export function liveIn(held: Held, id: string): Saved<Content> | undefined {
  const entry = held.entry(id);
  return entry?.deleted ? undefined : entry;
}

/** The policy that a fence follows. One that is off or deleted may hold what nobody agreed to enforce. */
export function followed(held: Held, policyId: string): Policy | undefined {
  const saved = liveIn(held, policyId);
  return holdsPolicy(saved) && saved.policy.state === ENABLED ? saved.policy : undefined;
}

/** Whether this is a fence that only repeats an enabled policy. One that has outlasted its policy blocks in its own right. */
export function isCopy(held: Held, id: string): boolean {
  return held.fences.some((fence) => fence.id === id && fence.of && followed(held, fence.of));
}

/** A country is found as the policy finds it, or a VPN there would open the place where somebody really is. */
export function destinationFor(held: Held, policy: Policy, country: string, request: number): Location {
  const byGps = placesIn(policy).some((id) => held.entry(id)?.policy.countryLookupMethod === BY_GPS);
  return countryLocation(`Portcullis trip ${request}: ${sayCountry(country)}`, [country], { byGps });
}

/** With the person excluded from the policy, this does to them what it did, everywhere but in these locations. */
export function fenceFor(
  policy: Policy,
  userId: string,
  locationIds: readonly string[],
  displayName = '',
): Policy {
  const [included = [], excluded = []] = ['include', 'exclude'].map((side) =>
    listAt(policy, `conditions.locations.${side}Locations`),
  );
  const narrowed = withValue(
    withValue(policy, 'conditions.clientApplications', undefined),
    'conditions.users',
    {
      includeUsers: [userId],
    },
  );
  const places = {
    includeLocations: included.length ? included : ['All'],
    excludeLocations: [...excluded, ...locationIds],
  };
  return asKept(
    normalise({
      ...withValue(narrowed, 'conditions.locations', places),
      displayName,
      description: undefined,
      state: ENABLED,
    }),
  );
}

/** It does not quote its policy, since people find that by a part of its name. */
export function nameOfFence(lease: Lease, countries: readonly string[]): string {
  return `Portcullis trip ${lastGrantOf(lease).request}, fence ${lease.number}: ${shorten(sayCountries(countries), 200)}`;
}

/** Whether it, and each trip's location that it names, is as the bot made it. */
export function isSound(held: Held, { id, body }: Fence): boolean {
  const saved = liveIn(held, id);
  if (!saved || bodyOf(saved.policy) !== body) return false;
  const places = holdsPolicy(saved) ? placesIn(saved.policy) : [];
  return held.fences.every((each) => !places.includes(each.id) || isSound(held, each));
}

/** Whoever needs the same fence, or the same location, shares it. */
export function soundLike(held: Held, content: Content, of?: string): Fence | undefined {
  const body = bodyOf(content);
  return held.fences.find((fence) => fence.of === of && fence.body === body && isSound(held, fence));
}

/** The fences that a lease's person is in now. */
export function fencesAround(held: Held, { policyId, user }: Lease): Fence[] {
  return held.fences.filter(({ id, of }) => {
    const saved = of === policyId && liveIn(held, id);
    return saved && travellersIn(saved.policy).includes(user.id);
  });
}

/** The countries that a fence spares. */
export function openedBy(held: Held, { id }: Fence): string[] {
  const saved = liveIn(held, id);
  return (holdsPolicy(saved) ? placesIn(saved.policy) : [])
    .filter((place) => held.fences.some((fence) => fence.id === place))
    .flatMap((place) => listAt(held.entry(place)?.policy, 'countriesAndRegions'));
}

export function isNamedAsFence({ displayName }: { displayName: string }): boolean {
  return /^Portcullis trip \d+[:,] /.test(displayName);
}
