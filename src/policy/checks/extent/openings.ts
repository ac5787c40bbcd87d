// The extent of a protection that is not enforced.
import { filterOf, type Work } from '../../../runtime/work';
import { ALL, NONE } from '../../analysis/diagram';
import type { Question } from '../../analysis/gaps';
import type { Named } from '../../analysis/people/classes';
import { forEachIn, type Cohort } from '../../analysis/people/cohorts';
import { readingOf } from '../../analysis/reading';
import { listAt, withValue } from '../../json';
import { uses } from '../../location/uses';
import type { NamedLocation } from '../../named-location';
import type { Policy } from '../../policy';
import { bounded, tagOf, type Extent } from './extent';

/** Stands for a doubt about whom a policy covers. As a condition that cannot be read, it is the same doubt only for the same users. */
const DOUBT = 'conditions.mayCover';

const TAGS = new WeakMap<Named, string>();

function tagFor(person: Named & { role?: string }): string {
  const { id, isMadeUp, kind, homeTenantId, role } = person;
  const tag = TAGS.get(person) ?? tagOf(isMadeUp ? [kind, homeTenantId, role].join() : id);
  TAGS.set(person, tag);
  return tag;
}

export function* openingsOf(
  protection: string,
  { enforced, safeguard, scope }: Question,
  cohorts: readonly Cohort[],
): Work<Extent> {
  const reach = yield* enforced.reachWithin(safeguard, scope);
  const policies: Policy[] = [];
  const [sure, doubtful] = [new Map<Policy, number>(), new Map<Policy, number>()];
  const positionOf = (policy: Policy, isSure: boolean): number => {
    const positions = isSure ? sure : doubtful;
    const at = positions.get(policy) ?? policies.push(stripped(policy, isSure)) - 1;
    positions.set(policy, at);
    return at;
  };
  const stored = [];
  for (const cohort of cohorts) {
    yield;
    // Its classes go without in the same sign-ins, so the policies of one will do for all.
    const [{ who }] = cohort.classes;
    const covered = reach.flatMap(({ policy }) =>
      who(policy) === NONE ? [] : positionOf(policy, who(policy) === ALL),
    );
    const tags: string[] = [];
    yield* forEachIn([cohort], (person) => tags.push(tagFor(person)));
    stored.push({ people: tags.join(''), covered });
  }
  const strengths = new Set(
    policies.flatMap((policy) => listAt(policy, 'grantControls.authenticationStrength.id')),
  );
  const isUsed = ({ id, trusted }: NamedLocation): boolean =>
    policies.some((policy) => uses(policy, id, trusted));
  const locations = yield* filterOf(enforced.set.locations, isUsed);
  return bounded({
    kind: 'openings',
    protection,
    policies,
    locations: locations.map((location) => ({ ...location, name: '' })),
    strengths: [...strengths].map((id) => [id, [...(enforced.strengths.get(id) ?? [])]]),
    cohorts: stored,
  });
}

function stripped(policy: Policy, isSure: boolean): Policy {
  const bare = withValue(
    withValue({ ...policy, displayName: '' }, 'description', undefined),
    'conditions.users',
    undefined,
  );
  return withValue(bare, DOUBT, isSure ? undefined : tagOf(readingOf(policy).identity.key)) as Policy;
}
