// What would go on blocking a person once their exclusion or trip is in force.
import { stillBlocks } from '../../policy/location/barriers';
import { blocks } from '../../policy/policy';
import { isTrip, leasesOn, withoutLeased } from '../../request/lease/lease';
import { isPolicyStep, policyOf, type Exclusion, type Step } from '../../request/request';
import { isCopy } from '../../request/trip/fence';
import type { Core } from '../core';

/** A warning for each policy, so that one which stops blocking makes no new warning of the rest. */
export async function stillBlocking(
  { tenant }: Core,
  steps: readonly Step[],
  { user, countries }: Exclusion,
): Promise<string[]> {
  const snapshot = tenant.mirror.latest;
  const lifted = steps.filter(isPolicyStep).map(policyOf).filter(blocks);
  const others = snapshot.policies.filter(
    ({ id, policy }) =>
      blocks(policy) && !isCopy(snapshot, id) && !steps.some(({ policyId }) => policyId === id),
  );
  const person = (others.length ? await tenant.people.get(user.id) : undefined) ?? user;
  const locations = snapshot.status.catalog.location ?? [];
  return others
    .filter((saved) =>
      stillBlocks(withoutLeased(saved, snapshot.leases), lifted, person, locations, countries),
    )
    .map(({ id, policy }) => {
      const hasTrip = leasesOn(snapshot.leases, id).some(
        (lease) => lease.user.id === user.id && isTrip(lease),
      );
      const remedy =
        snapshot.isFence(id) || (hasTrip && !countries)
          ? 'To lift that too, end their trip first.'
          : 'To lift that too, add it with --from.';
      return `${user.name} may still be blocked${countries ? ' there' : ''} by "${policy.displayName}", which this leaves as it is. ${remedy}`;
    });
}
