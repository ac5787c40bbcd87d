// Planning with temporary exclusions.
import { targetsPeople, withUsersExcluded } from '../../policy/change/selectors';
import type { SavedPolicy } from '../../policy/policy';
import { excludes, lastGrantOf, leasesOn } from '../../request/lease/lease';
import { headOf } from '../../request/probation/probation';
import { NothingToDo } from '../../request/refusals';
import type { Exclusion } from '../../request/request';
import { updateStep } from '../../request/steps/build';
import { Refusal } from '../../runtime/refusal';
import type { Core } from '../core';
import type { Proposal } from './proposal';

export async function proposeExclusion(
  { store }: Core,
  saved: SavedPolicy,
  exclusion: Exclusion,
): Promise<Proposal> {
  const { user } = exclusion;
  const name = `"${saved.policy.displayName}"`;
  if (!targetsPeople(saved.policy))
    throw new Refusal(`${name} covers no people, so nobody can be excluded from it.`);
  const isExcluded = excludes(saved.policy, user.id);
  const lease = leasesOn(isExcluded ? await store.leases.open() : [], saved.id).find(
    (each) => each.user.id === user.id,
  );
  const unkept = (isExcluded && !lease ? await store.probations.open() : []).find(({ objects }) =>
    objects.some(({ id, baseline }) => id === saved.id && !excludes(baseline, user.id)),
  );
  if (unkept) {
    throw new Refusal(
      `${user.name} is excluded from ${name} by a change that has not been kept, and only until that is rolled back.`,
      `No request was made. Have an approver keep request #${headOf(unkept)}, or ask again after its rollback.`,
    );
  }
  if (isExcluded && !lease)
    throw new NothingToDo(
      `${user.name} is already excluded from ${name} permanently.`,
      'No request was made, and the exclusion stays.',
    );
  return {
    title: lease
      ? `Extend the exclusion of ${user.name} from ${name}`
      : `Exclude ${user.name} from ${name} for a while`,
    steps: [updateStep(saved, withUsersExcluded(saved.policy, [user.id]))],
    exclusion,
    warnings: lease ? [`It overlaps exclusion #${lastGrantOf(lease).request}. The later end counts.`] : [],
  };
}
