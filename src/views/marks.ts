// Wherever a policy is shown, a temporary exclusion is marked with its end.
import { Snapshot } from '../graph/mirror/snapshot';
import { withEnds, type Names } from '../policy/names';
import { endOfLease, type Lease } from '../request/lease/lease';
import { headOf, requestsIn, sayRequests } from '../request/probation/probation';
import { sayShortTime, sayTime } from '../runtime/text/time';

/** The names for one policy, given the leases on it. */
export function withLeasesMarked(names: Names, leases: readonly Lease[], zone: string): Names {
  return withEnds(
    names,
    leases.map((lease) => [lease.user.id, `${sayShortTime(endOfLease(lease), zone)} ${zone}`]),
  );
}

/** What a card of the policy has to say if its latest change has not been kept yet. */
export function probationNotes({ probations }: Snapshot, policyId: string, zone: string): string[] {
  return probations.flatMap((probation) => {
    const object = probation.objects.find(({ id }) => id === policyId);
    if (!object) return [];
    const baseline = `how it was before ${sayRequests(requestsIn(probation).slice(0, 1))}`;
    return object.run
      ? `It is being rolled back to ${baseline} (request #${object.run}).`
      : `On probation: unless an approver keeps request #${headOf(probation)} by ${sayTime(probation.deadline, zone)}, it goes back to ${baseline}.`;
  });
}
