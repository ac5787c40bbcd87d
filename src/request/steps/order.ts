// The order of a request's writes, so that a policy in force never meets a location that it was not meant to meet.
import { ifPolicy, isPolicy, type Content } from '../../policy/content';
import { uses, withPlaces } from '../../policy/location/uses';
import { ENABLED } from '../../policy/policy';
import { isPolicyStep, type ChangeRequest, type Step } from '../request';
import { directionOf } from './direction';
import { stepsOf, subjectOf, type StepInProgress } from './progress';

/** The id by which the other steps of its plan name a step's object. */
export function idInPlan(step: Step): string | undefined {
  return (step.action === 'create' ? step.standIn : undefined) ?? subjectOf(step);
}

/** Whether a policy names the location of that step, as it is or as it will be. */
export function meets(policy: Content | null, location: Step): boolean {
  const isTrusted = [location.before, location.after].some((side) => side?.isTrusted === true);
  return isPolicy(policy) && uses(policy, idInPlan(location), isTrusted);
}

const enforcesWith = (policy: Content | null, location: Step): boolean =>
  policy?.state === ENABLED && meets(policy, location);

/** Which of the two has to be written first, if either. Where both ways pass through a state in between, a rollback retraces the change. */
function firstOf(policy: Step, location: Step, isRollback: boolean): Step | undefined {
  const { before, after } = policy;
  // A policy cannot name a location before that exists, and a location cannot go while a policy names it.
  if (!location.after) return meets(before, location) ? policy : undefined;
  if (!location.before) return meets(after, location) ? location : undefined;
  if (enforcesWith(before, location) && (isRollback || !enforcesWith(after, location))) return policy;
  return meets(after, location) ? location : undefined;
}

function precedes(one: Step, other: Step, isRollback: boolean): boolean {
  if (isPolicyStep(one) === isPolicyStep(other)) return false;
  return (isPolicyStep(one) ? firstOf(one, other, isRollback) : firstOf(other, one, isRollback)) === one;
}

/** Of two locations, the one that lets more in goes first: a country that moves between them is then never shut out. */
const RANKS = { loosens: 0, neutral: 1, mixed: 2, tightens: 3 };

/** `steps` of a rollback come in the order in which they were written. */
export function inOrder(steps: readonly Step[], isRollback = false): Step[] {
  const policies = steps.filter(isPolicyStep);
  const locations = steps.filter((step) => !isPolicyStep(step));
  if (isRollback) locations.reverse();
  else locations.sort((a, b) => RANKS[directionOf([a])] - RANKS[directionOf([b])]);
  const all = [
    ...locations.filter(({ after }) => after),
    ...policies,
    ...locations.filter(({ after }) => !after),
  ];
  const [ordered, begun] = [[] as Step[], new Set<Step>()];
  const place = (step: Step): void => {
    if (begun.has(step)) return;
    begun.add(step);
    for (const other of isPolicyStep(step) ? locations : policies)
      if (precedes(other, step, isRollback)) place(other);
    ordered.push(step);
  };
  all.forEach(place);
  return ordered;
}

/** The earlier steps that have to be done before this one. */
export function prerequisitesOf(request: ChangeRequest, index: number): StepInProgress[] {
  const own = request.plan.steps[index];
  return stepsOf(request).filter(({ index: at, step }) => {
    if (!own || at >= index) return false;
    const areSiblings =
      [step, own].every((each) => !isPolicyStep(each) && each.action === 'update') && sharePolicy(step, own);
    return areSiblings || precedes(step, own, request.plan.ends !== undefined);
  });
}

/** A rollback does not know which policies it moves, so its locations go one after the other. */
function sharePolicy({ moves }: Step, other: Step): boolean {
  if (!moves) return true;
  return moves.some(
    ({ name, state }) => state === ENABLED && other.moves?.some((each) => each.name === name),
  );
}

/** The step with the ids that Graph has given to the locations that earlier steps made. */
export function withMadeIds(request: ChangeRequest, step: Step): Step {
  const made = new Map(
    stepsOf(request).flatMap(({ step: each, outcome: { createdId } }) =>
      createdId && !isPolicyStep(each) ? [[idInPlan(each), createdId] as const] : [],
    ),
  );
  const after = made.size
    ? ifPolicy(step.after, (policy) => withPlaces(policy, (id) => [made.get(id) ?? id]))
    : step.after;
  return after === step.after ? step : ({ ...step, after } as Step);
}
