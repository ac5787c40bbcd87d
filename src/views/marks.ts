// Wherever a policy is shown, a temporary exclusion is marked with its end.
import { isEditedOutside, Snapshot } from '../graph/mirror/snapshot';
import type { Content } from '../policy/content';
import { withEnds, type Names } from '../policy/names';
import type { Saved } from '../policy/policy';
import { endOfLease, type Lease } from '../request/lease/lease';
import { headOf, requestsIn, sayRequests, type Probation } from '../request/probation/probation';
import { sayShortTime, sayTime } from '../runtime/text/time';

/** The names for one policy, given the leases on it. */
export function withLeasesMarked(names: Names, leases: readonly Lease[], zone: string): Names {
  return withEnds(
    names,
    leases.map((lease) => [lease.user.id, `${sayShortTime(endOfLease(lease), zone)} ${zone}`]),
  );
}

/** What a card has to say of a policy or location that the bot made for trips. */
export function fenceNotes(snapshot: Snapshot, id: string): string[] {
  const fence = snapshot.fences.find((each) => each.id === id);
  if (!fence) return [];
  const source = snapshot.entry(fence.of ?? '')?.policy.displayName;
  const what = source ? `It stands in for "${source}" for people on a trip` : "It is part of a trip's fence";
  return [
    `${what}, and goes when the last trip that needs it ends. Editing it in the portal ends those trips.`,
  ];
}

/** What a card of the policy has to say if its latest change has not been kept yet. */
export function probationNotes(snapshot: Snapshot, policyId: string, zone: string): string[] {
  return snapshot.probations.flatMap((probation) => {
    const object = probation.objects.find(({ id }) => id === policyId);
    if (!object) return [];
    if (editedIn(probation, snapshot).some(({ id }) => id === policyId))
      return `Request #${headOf(probation)} has not been kept, and this has been edited outside the bot since. Its rollback, on ${sayTime(probation.deadline, zone)}, can only switch off what it switched on.`;
    const baseline = `how it was before ${sayRequests(requestsIn(probation).slice(0, 1))}`;
    return object.run
      ? `It is being rolled back to ${baseline} (request #${object.run}).`
      : `On probation: unless an approver keeps request #${headOf(probation)} by ${sayTime(probation.deadline, zone)}, it goes back to ${baseline}.`;
  });
}

/** The policies of a probation that somebody has edited or deleted outside the bot, as far as it has seen. */
export function editedIn({ objects }: Probation, snapshot: Snapshot): Saved<Content>[] {
  return objects.flatMap((object) => {
    const saved = snapshot.entry(object.id);
    return saved && isEditedOutside(object, saved, snapshot.leases) ? saved : [];
  });
}
