// A policy cannot name a location before that exists, and a location cannot go while a policy names it.
import { ifPolicy, isPolicy } from '../../policy/content';
import { uses, withPlaces } from '../../policy/location/uses';
import { isPolicyStep, type ChangeRequest, type Step } from '../request';
import { stepsOf, subjectOf, type StepInProgress } from './progress';

export function inOrder(steps: readonly Step[]): Step[] {
  const rank = (step: Step): number => (isPolicyStep(step) ? 1 : step.after ? 0 : 2);
  return steps.toSorted((a, b) => rank(a) - rank(b));
}

/** The id by which the other steps of its plan name a step's object. */
export function idInPlan(step: Step): string | undefined {
  return (step.action === 'create' ? step.standIn : undefined) ?? subjectOf(step);
}

/** The earlier steps that have to be done before this one. */
export function prerequisitesOf(request: ChangeRequest, index: number): StepInProgress[] {
  const own = request.plan.steps[index];
  return stepsOf(request).filter(({ index: at, step }) => {
    if (!own || at >= index || isPolicyStep(step) === isPolicyStep(own)) return false;
    const [policy, location] = isPolicyStep(own) ? [own.after, step] : [step.before, own];
    return isPolicy(policy) && uses(policy, idInPlan(location), location.after?.isTrusted === true);
  });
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
