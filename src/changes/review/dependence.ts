// A policy and the named locations that it uses give each other their meaning. Neither changes behind the other's back.
import { Snapshot } from '../../graph/mirror/snapshot';
import { movedDirection } from '../../policy/change/direction';
import { isPolicy, type Content } from '../../policy/content';
import { entriesIn, edited, type Location } from '../../policy/location/location';
import { placesIn, uses } from '../../policy/location/uses';
import { toNamedLocation, type NamedLocation } from '../../policy/named-location';
import { blocks, contentHash, ENABLED, type Policy, type Saved, type SavedPolicy } from '../../policy/policy';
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
import { idInPlan } from '../../request/steps/order';
import { subjectOf } from '../../request/steps/progress';
import { isCopy } from '../../request/trip/fence';
import { someOf } from '../../runtime/text/wording';

const quoted = (objects: readonly { policy: Content }[]): string =>
  someOf(
    objects.map(({ policy }) => `"${policy.displayName}"`),
    5,
  );

const isMovedBy = (step: Step, policy: Policy): boolean =>
  uses(
    policy,
    idInPlan(step),
    [step.before, step.after].some((side) => side?.isTrusted === true),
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
function dependenciesOf(step: Step, snapshot: Snapshot): Saved<Content>[] | undefined {
  if (!isPolicyStep(step))
    return snapshot.policies.filter(
      ({ id, policy }) => policy.state === ENABLED && !isCopy(snapshot, id) && isMovedBy(step, policy),
    );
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
    .filter(([policy, each]) => !isCopy(snapshot, each) && isMovedBy(step, policy))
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

/** Why the rest of the tenant forbids a step, with the remedy. `probations` are the open ones that the plan does not settle. */
export function obstacleAround(
  step: Step,
  plan: Pick<Plan, 'steps' | 'exclusion'>,
  snapshot: Snapshot,
  probations: readonly Probation[],
): string | undefined {
  const { after, policyId } = step;
  const byHand = 'Send "exclusions" to end the trips that need it.';
  if (snapshot.isFence(subjectOf(step)))
    return `It is part of a trip's fence, which the bot keeps up and takes down by itself. ${byHand}`;
  if (isPolicy(after) && placesIn(after).some((id) => snapshot.isFence(id)))
    return 'It would name a location that goes when a trip ends. Create a location of its own.';
  if (!isPolicyStep(step) && !after) {
    const users = policiesAfter(plan.steps, snapshot).filter(({ policy }) => uses(policy, policyId, false));
    if (users.length)
      return `It is used by ${quoted(users)}. Take it out of ${users.length > 1 ? 'those policies' : 'that policy'} first.`;
  }
  if (plan.exclusion || (isPolicyStep(step) && effectOfStep(step) === 'leaves')) return undefined;

  // A rollback of the one would leave the other meaning something that no card showed.
  for (const probation of probations.filter(
    (each) => !plan.steps.some((one) => objectFor(each, one) && effectOfStep(one) === 'keeps'),
  )) {
    const linked = probation.objects.flatMap(({ id, baseline, written }) =>
      [baseline, ...written.map(({ state }) => state)].filter((state) => {
        if (isPolicy(state)) return !isPolicyStep(step) && isMovedBy(step, state);
        return state && isPolicy(after) && uses(after, id, state.isTrusted === true);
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
