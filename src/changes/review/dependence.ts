// A policy and the named locations that it uses give each other their meaning. Neither changes behind the other's back.
import { Snapshot } from '../../graph/mirror/snapshot';
import { movedDirection } from '../../policy/change/direction';
import { isPolicy, type Content } from '../../policy/content';
import { same } from '../../policy/json';
import { entriesIn, edited, type Location } from '../../policy/location/location';
import { placesIn, uses } from '../../policy/location/uses';
import { toNamedLocation, type NamedLocation } from '../../policy/named-location';
import { blocks, contentHash, ENABLED, type Saved, type SavedPolicy } from '../../policy/policy';
import { withoutLeased } from '../../request/lease/lease';
import {
  effectOfStep,
  headOf,
  objectFor,
  requestsIn,
  type Probation,
} from '../../request/probation/probation';
import { Outdated } from '../../request/refusals';
import {
  isLocationStep,
  isPolicyStep,
  policyOf,
  type Moved,
  type Plan,
  type Step,
} from '../../request/request';
import { idInPlan, meets } from '../../request/steps/order';
import { subjectOf } from '../../request/steps/progress';
import { isCopy, isNamedAsFence } from '../../request/trip/fence';
import { someOf } from '../../runtime/text/wording';

const quoted = (objects: readonly { policy: Content }[]): string =>
  someOf(
    objects.map(({ policy }) => `"${policy.displayName}"`),
    5,
  );

/** The tenant's policies once these steps are done. */
function policiesAfter(steps: readonly Step[], { policies }: Snapshot): Pick<SavedPolicy, 'id' | 'policy'>[] {
  const own = steps.filter(isPolicyStep);
  return [
    ...policies.filter(({ id }) => !own.some(({ policyId }) => policyId === id)),
    ...own.flatMap(({ policyId, after }) => (after ? { id: policyId ?? '', policy: after } : [])),
  ];
}

/** The objects whose change would make this step do something else. Fences come and go, and follow their policy. */
export function dependenciesOf(step: Step, snapshot: Snapshot): Saved<Content>[] | undefined {
  if (!isPolicyStep(step)) {
    const users = snapshot.policies.filter(
      ({ id, policy }) => policy.state === ENABLED && !isCopy(snapshot, id) && meets(policy, step),
    );
    // What a location lacks may not matter only because another location of the same policy holds it.
    const siblings = snapshot.locations.filter(
      ({ id, policy }) =>
        id !== step.policyId && users.some((user) => uses(user.policy, id, policy.isTrusted === true)),
    );
    return [...users, ...siblings];
  }
  const { after } = step;
  if (after?.state !== ENABLED || !snapshot.status.sawLocations || placesIn(after).length === 0)
    return undefined;
  return snapshot.locations.filter(({ id, policy }) => uses(after, id, policy.isTrusted === true));
}

function hashesOf(
  objects: readonly Saved<Content>[],
  snapshot: Snapshot,
  own: readonly (string | undefined)[],
): Record<string, string> {
  return Object.fromEntries(
    objects
      .filter(({ id }) => !own.includes(id))
      .map((saved) => [saved.id, contentHash({ ...withoutLeased(saved, snapshot.leases), displayName: '' })]),
  );
}

function movesOf(step: Step<Location>, steps: readonly Step[], snapshot: Snapshot): Moved[] {
  const id = idInPlan(step) ?? 'new';
  const whole = policyOf(step);
  const empty = edited(whole, { remove: entriesIn(whole), unknown: false });
  const side = (location: Location | null): NamedLocation => toNamedLocation({ ...(location ?? empty), id });
  const [before, after] = [side(step.before), side(step.after)];
  // A policy that the same request writes may meet the location as it was or as it will be.
  const met = new Map(
    [...snapshot.policies, ...policiesAfter(steps, snapshot)].map((each) => [each.policy, each.id]),
  );
  return [...met]
    .filter(([policy, each]) => !isCopy(snapshot, each) && meets(policy, step))
    .map(([policy]) => ({
      name: policy.displayName,
      state: policy.state,
      blocks: blocks(policy),
      direction: movedDirection(policy, before, after),
    }));
}

/** Each step with what it depends on, as that is now. A temporary exclusion is the same whatever the locations hold. */
export function withDependencies(
  { steps, exclusion }: Pick<Plan, 'steps' | 'exclusion'>,
  snapshot: Snapshot,
): Step[] {
  const own = steps.map(subjectOf);
  return steps.map((step) => {
    const objects = exclusion ? undefined : dependenciesOf(step, snapshot);
    const dependsOn = objects && hashesOf(objects, snapshot, own);
    return { ...step, dependsOn, moves: isLocationStep(step) ? movesOf(step, steps, snapshot) : undefined };
  });
}

/** Graph takes one object at a time, so a policy whose meaning rests on two of them passes through a state in between. */
export function halfwayStates(steps: readonly Step[], snapshot: Snapshot): string[] {
  const locations = steps.filter(
    (step) => !isPolicyStep(step) && step.action === 'update' && !differsInNameOnly(step),
  );
  const names = (locations.length ? snapshot.policies : []).flatMap(({ id, policy }) => {
    const own = steps.find((step) => isPolicyStep(step) && step.policyId === id && !differsInNameOnly(step));
    const after = own ? own.after : policy;
    if (policy.state !== ENABLED || after?.state !== ENABLED || isCopy(snapshot, id)) return [];
    const shared = locations.filter((step) => meets(policy, step) && meets(after, step));
    return shared.length + Number(own !== undefined) > 1 ? { policy } : [];
  });
  return names.length
    ? [
        `It takes more than one write to change ${quoted(names)}. In between, or if Graph refuses one, only the first part is in force. To avoid that, ask for each part by itself.`,
      ]
    : [];
}

const differsInNameOnly = ({ before, after }: Step): boolean =>
  before !== null && after !== null && same({ ...before, displayName: '' }, { ...after, displayName: '' });

/** Why the rest of the tenant forbids a step, with the remedy. `probations` are the open ones that the plan does not settle. */
export function obstacleAround(
  step: Step,
  plan: Pick<Plan, 'steps' | 'exclusion'>,
  snapshot: Snapshot,
  probations: readonly Probation[],
): string | undefined {
  const { after, policyId } = step;
  const byHand = 'Send "exclusions" to end the trips that need it.';
  if (!step.before && isNamedAsFence(policyOf(step)))
    return 'It has the name of a fence, which the bot keeps only for the length of a trip. Send "travel" for a new trip.';
  if (snapshot.isFence(subjectOf(step)))
    return `It is part of a trip's fence, which the bot keeps up and takes down by itself. ${byHand}`;
  if (isPolicy(after) && placesIn(after).some((id) => snapshot.isFence(id)))
    return 'It would name a location that goes when a trip ends. Create a location of its own.';
  if (!isPolicyStep(step) && !after) {
    const users = policiesAfter(plan.steps, snapshot).filter(({ policy }) => uses(policy, policyId, false));
    if (users.some(({ id }) => snapshot.isFence(id))) return `A trip's fence uses it. ${byHand}`;
    if (users.length)
      return `It is used by ${quoted(users)}. Take it out of ${users.length > 1 ? 'those policies' : 'that policy'} first.`;
  }
  if (plan.exclusion || (isPolicyStep(step) && effectOfStep(step) === 'leaves')) return undefined;

  const inForce = (isPolicyStep(step) || probations.length === 0 ? [] : policiesAfter(plan.steps, snapshot))
    .map(({ policy }) => policy)
    .filter(({ state }) => state === ENABLED);
  // A rollback of the one would leave the other meaning something that no card showed.
  for (const probation of probations.filter(
    (each) => !plan.steps.some((one) => objectFor(each, one) && effectOfStep(one) === 'keeps'),
  )) {
    const linked = probation.objects.flatMap(({ id, baseline, written }) =>
      [baseline, ...written.map(({ state }) => state)].filter((state) => {
        if (isPolicy(state)) return !isPolicyStep(step) && meets(state, step);
        const users = isPolicyStep(step)
          ? [after]
          : inForce.filter((policy) => id !== policyId && meets(policy, step));
        return (
          state && users.some((policy) => isPolicy(policy) && uses(policy, id, state.isTrusted === true))
        );
      }),
    );
    const [first] = linked;
    if (first)
      return `It depends on "${first.displayName}", whose change has not been kept yet. Have an approver keep request #${headOf(probation)}, or ask again after its rollback.`;
  }
  return undefined;
}

/** Throws if a step no longer stands where it was planned. `made` are the ids that its request has been given so far. */
export function requireSameGround(
  steps: readonly Step[],
  { plan, number, made }: { plan: Plan; number?: number; made: readonly (string | undefined)[] },
  snapshot: Snapshot,
  open: readonly Probation[],
): void {
  const others = open.filter((probation) => number === undefined || !requestsIn(probation).includes(number));
  for (const step of steps) {
    const obstacle = obstacleAround(step, plan, snapshot, others);
    if (obstacle) throw new Outdated(`"${policyOf(step).displayName}" cannot be written now. ${obstacle}`);
    const { dependsOn } = step;
    if (!dependsOn) continue;
    const now = hashesOf(dependenciesOf(step, snapshot) ?? [], snapshot, [
      ...plan.steps.map(subjectOf),
      ...made,
    ]);
    const changed = Object.keys({ ...dependsOn, ...now }).filter((id) => dependsOn[id] !== now[id]);
    if (changed.length)
      throw new Outdated(
        `What "${policyOf(step).displayName}" depends on has changed since this was planned: ${quoted(changed.flatMap((id) => snapshot.entry(id) ?? []))}.`,
      );
  }
}
