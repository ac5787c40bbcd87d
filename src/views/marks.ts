// Wherever a policy is shown, a temporary exclusion is marked with its end.
import { Snapshot } from '../graph/mirror/snapshot';
import { withEnds, type Names } from '../policy/names';
import { endOfLease, type Lease } from '../request/lease/lease';
import { headOf, requestsIn, sayRequests } from '../request/probation/probation';
import { sayTime } from '../runtime/text/time';

/** The names for one policy, given the leases on it. */
export function withLeasesMarked(names: Names, leases: readonly Lease[], zone: string): Names {
  return withEnds(
    names,
    leases.map((lease) => [lease.user.id, sayTime(endOfLease(lease), zone)]),
  );
}

/** What a card of the policy has to say if its latest change has not been kept yet. */
export function probationNotes({ probations }: Snapshot, policyId: string, zone: string): string[] {
  return probations
    .filter(({ objects }) => objects.some(({ id }) => id === policyId))
    .map(
      (probation) =>
        `On probation: it goes back to how it was before ${sayRequests(requestsIn(probation).slice(0, 1))} on ${sayTime(probation.deadline, zone)}, unless an approver keeps request #${headOf(probation)}.`,
    );
}
