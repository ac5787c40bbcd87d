// Planning temporary exclusions, and trips.
import { without } from '../../policy/change/diff';
import { targetsPeople, withUsersExcluded } from '../../policy/change/selectors';
import { KIND_NOUNS } from '../../policy/content';
import { sayCountries } from '../../policy/location/countries';
import { placesIn } from '../../policy/location/uses';
import { blocks, ENABLED, type SavedPolicy } from '../../policy/policy';
import { problemsWithChange } from '../../policy/rules/judge';
import { countriesAt, excludes, lastGrantOf, leasesOn, type Lease } from '../../request/lease/lease';
import { headOf } from '../../request/probation/probation';
import { NothingToDo } from '../../request/refusals';
import { policyOf, type Actor, type Exclusion, type Step } from '../../request/request';
import { updateStep } from '../../request/steps/build';
import { bodyOf, destinationFor, fenceFor, soundLike } from '../../request/trip/fence';
import { Refusal } from '../../runtime/refusal';
import { count, listOf } from '../../runtime/text/wording';
import type { Core } from '../core';
import { ADAPTERS } from '../kinds';
import { stillBlocking } from '../review/still-blocking';
import type { Proposal } from './proposal';

export async function proposeExclusion(
  core: Core,
  policies: readonly SavedPolicy[],
  exclusion: Exclusion,
): Promise<Proposal> {
  const { user, countries } = exclusion;
  const distinct = [...new Map(policies.map((saved) => [saved.id, saved])).values()];
  const [steps, leases, permanent] = [[] as Step[], [] as Lease[], [] as string[]];
  for (const saved of distinct) {
    const lease = await leaseIn(core, saved, user);
    if (lease) leases.push(lease);
    if (!lease && excludes(saved.policy, user.id)) permanent.push(saved.policy.displayName);
    else steps.push(updateStep(saved, withUsersExcluded(saved.policy, [user.id])));
  }
  const quoted = (names: readonly string[]): string =>
    listOf(
      names.map((name) => `"${name}"`),
      3,
    );
  if (steps.length === 0)
    throw new NothingToDo(
      `${user.name} is already excluded from ${quoted(permanent)} permanently.`,
      'No request was made, and the exclusion stays.',
    );
  const [name, now] = [quoted(steps.map((step) => policyOf(step).displayName)), core.clock.now()];
  const overlapped = [...new Set(leases.map((lease) => lastGrantOf(lease).request))];
  const proposal = {
    steps,
    exclusion,
    leftOut: permanent.map((each) => ({ name: each, why: `${user.name} is excluded from it permanently.` })),
    // That of a trip is part of its assessment.
    warnings: countries ? [] : await stillBlocking(core, steps, exclusion),
  };
  if (!countries) {
    const title =
      leases.length === steps.length
        ? `Extend the exclusion of ${user.name} from ${name}`
        : `Exclude ${user.name} from ${name} for a while`;
    const overlaps = overlapped.map((request) => `It overlaps exclusion #${request}. The later end counts.`);
    return { ...proposal, title, warnings: [...overlaps, ...proposal.warnings] };
  }
  requireFences(
    core,
    distinct.filter(({ id }) => steps.some(({ policyId }) => policyId === id)),
    user,
    countries,
  );
  const open = [...new Set(leases.flatMap((lease) => countriesAt(lease, now)))];
  const isExtension = leases.length === steps.length && without(countries, open).length === 0;
  const overlaps = open.length
    ? [
        `${user.name} has a trip to ${sayCountries(open)} already. Each country stays open until the last trip to it ends.`,
      ]
    : [];
  return {
    ...proposal,
    title: `${isExtension ? `Extend the trip of ${user.name} to` : `Let ${user.name} sign in from`} ${sayCountries(countries)}`,
    exclusion: isExtension ? { ...exclusion, prolongs: true } : exclusion,
    warnings: overlaps,
  };
}

/** The person's lease on the policy, if they have one. Refuses a policy that they cannot be excluded from. */
async function leaseIn(
  { store }: Core,
  { id, policy }: SavedPolicy,
  user: Actor,
): Promise<Lease | undefined> {
  const name = `"${policy.displayName}"`;
  if (!targetsPeople(policy))
    throw new Refusal(`${name} covers no people, so nobody can be excluded from it.`);
  if (!excludes(policy, user.id)) return undefined;
  const lease = leasesOn(await store.leases.open(), id).find((each) => each.user.id === user.id);
  const unkept = (lease ? [] : await store.probations.open()).find(({ objects }) =>
    objects.some((object) => object.id === id && !excludes(object.baseline, user.id)),
  );
  if (!unkept) return lease;
  throw new Refusal(
    `${user.name} is excluded from ${name} by a change that has not been kept, and only until that is rolled back.`,
    `No request was made. Have an approver keep request #${headOf(unkept)}, or ask again after its rollback.`,
  );
}

/** Left free for the tenant's own policies and locations, and for a fence that has to be replaced. */
const RESERVE = 10;

function requireFences(
  { tenant, clock }: Core,
  policies: readonly SavedPolicy[],
  user: Actor,
  countries: readonly string[],
): void {
  const snapshot = tenant.mirror.latest;
  const needed = { policy: 0, location: new Set<string>() };
  for (const { id, policy } of policies) {
    const name = `"${policy.displayName}"`;
    if (policy.state !== ENABLED || !blocks(policy) || placesIn(policy).length === 0)
      throw new Refusal(
        `${name} is not an enabled policy that blocks by location, so a trip cannot open it.`,
        'Leave out --from, or use "exclude".',
      );
    const locations = countries.map((country) => destinationFor(snapshot, policy, country, 0));
    const ids = locations.flatMap((location) => soundLike(snapshot, location)?.id ?? []);
    const fence = fenceFor(policy, user.id, ids, name);
    const [problem] = problemsWithChange({ before: null, after: fence }, clock.now());
    if (problem)
      throw new Refusal(`Graph would refuse a fence for ${name}, so nothing can be opened.`, problem);
    for (const location of locations)
      if (!soundLike(snapshot, location)) needed.location.add(bodyOf(location));
    if (ids.length < countries.length || !soundLike(snapshot, fence, id)) needed.policy++;
  }
  for (const [kind, more] of [
    ['policy', needed.policy],
    ['location', needed.location.size],
  ] as const) {
    const { documented, held } = ADAPTERS[kind].capacity(snapshot);
    if (more === 0 || held + more <= documented - RESERVE) continue;
    const [one, many] = KIND_NOUNS[kind];
    throw new Refusal(
      `There is no room for this trip's fence. It needs ${count(more, one, many)}, the tenant has ${held} of ${documented}, and ${RESERVE} are left free for your own.`,
      `End a trip, or delete ${many} that are not used.`,
    );
  }
}
