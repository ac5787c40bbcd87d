import { isGraphFault } from '../../graph/transport/graph-fault';
import { coverageOf, type Person } from '../../policy/coverage';
import { normalise } from '../../policy/fields/normalise';
import { same, valueAt, withValue } from '../../policy/json';
import type { Policy } from '../../policy/policy';
import { isPolicyStep, type Actor, type Plan, type Step } from '../../request/request';
import { usersNewlyExcluded } from '../../request/steps/build';
import { someOf } from '../../runtime/text/wording';
import type { Core } from '../core';

const MOST_NAMED_USERS = 50;

export const APPROVERS_UNCHECKED = 'Whether this change exempts an approver could not be checked.';

type Change = Pick<Plan, 'steps' | 'exclusion'>;
type Update = Extract<Step<Policy>, { action: 'update' }>;

function audienceChanges(steps: readonly Step[]): Update[] {
  return steps
    .filter(isPolicyStep)
    .filter((step) => step.action === 'update')
    .filter(
      ({ before, after }) => !same(valueAt(before, 'conditions.users'), valueAt(after, 'conditions.users')),
    );
}

/** Whether the steps take this person out of a policy, or name them in an exclusion that would keep them out. */
export function exempts({ steps, exclusion }: Change, person: Person): boolean {
  // An extension changes no policy, and benefits its subject all the same.
  if (exclusion?.user.id === person.id) return true;
  const loses = (before: Policy, after: Policy): boolean =>
    coverageOf(before)(person) !== false && coverageOf(after)(person) !== true;
  const forAll = (policy: Policy): Policy =>
    normalise(withValue(policy, 'conditions.users.includeUsers', ['All']));
  return audienceChanges(steps).some(
    ({ before, after }) => loses(before, after) || loses(forAll(before), forAll(after)),
  );
}

/** Warnings for the card when a change exempts its requester, or someone who could approve it. */
export async function conflictsOfInterest(
  core: Core,
  change: Change,
  requester: Actor & Person,
): Promise<string[]> {
  const changes = audienceChanges(change.steps);
  if (changes.length === 0 && !change.exclusion) return [];
  const warnings = exempts(change, requester)
    ? [`This change exempts its own requester, ${requester.name}.`]
    : [];
  try {
    const named = changes.flatMap(usersNewlyExcluded);
    if (change.exclusion) named.unshift(change.exclusion.user.id);
    // Those it names are read afresh; the list of approvers may be a few minutes old.
    const people = [
      ...(await core.access.approvers()),
      ...(await core.tenant.people.getMany([...new Set(named)].slice(0, MOST_NAMED_USERS))),
    ];
    const isBreakGlass = ({ id, signInName }: (typeof people)[number]): boolean =>
      core.rules.breakGlass.some((user) => [id, signInName.toLowerCase()].includes(user.toLowerCase()));
    const names = people
      .filter((person) => person.id !== requester.id && !isBreakGlass(person))
      .filter((person) => core.access.isApprover(person) && exempts(change, person))
      .map(({ name }) => name);
    if (names.length) {
      warnings.push(
        `This change benefits someone who can approve it: it exempts ${someOf([...new Set(names)], 5)}.`,
      );
    }
  } catch (error) {
    if (!isGraphFault(error)) throw error;
    warnings.push(APPROVERS_UNCHECKED);
  }
  return warnings;
}
