// A probation is a change that has not been kept yet. An object in one has two futures: as it is, or its baseline.
import { asKept, type Content, type Kind } from '../../policy/content';
import { same } from '../../policy/json';
import { DISABLED, ENABLED } from '../../policy/policy';
import { kindOf, policyOf, type Actor, type Plan, type ProbationShown, type Step } from '../request';
import { directionOf } from '../steps/direction';
import { subjectOf } from '../steps/progress';

export interface UnkeptChange {
  request: number;
  authors: Actor[];
  /** The deadline on its card. One that is later than the former counts only once the request has been applied. */
  deadline?: number;
  /** The deadline before this request joined, which stands again if nothing of it is written. */
  formerDeadline?: number;
}

/** No state here holds a temporary exclusion. Null: the object does not exist. */
export interface OnProbation {
  kind: Kind;
  id: string;
  preview: boolean;
  baseline: Content | null;
  /** How the bot may have left it; last, how it was seen to. Anything else is somebody's edit. */
  written: { request: number; state: Content | null }[];
  /** The request that is rolling it back now. */
  run?: number;
}

export interface Probation {
  number: number;
  /** Oldest first. */
  changes: UnkeptChange[];
  deadline: number;
  objects: OnProbation[];
  /** The policies that later requests have taken out of it. `keeps`: by a step that is to keep the rest too. */
  left?: { name: string; request: number; keeps?: boolean }[];
  /** It holds the switch to this fail-over plan. */
  failover?: string;
  /** A run has taken its number. */
  fired?: boolean;
  /** It has taken in one whose rollback had begun. */
  resumed?: boolean;
  /** `request` is the later one that ended it. `over`: no object is left in it. */
  ending?: { how: 'kept' | 'joined' | 'over'; by?: Actor; request?: number };
}

export function requestsIn({ changes }: Probation): number[] {
  return changes.map(({ request }) => request);
}

/** The request whose card shows all of it, and so the one to keep it on. */
export function headOf(probation: Probation): number {
  return requestsIn(probation).at(-1) ?? probation.number;
}

/** Nothing more may be written under it. */
export function isOver(probation: Probation | undefined, now: number): boolean {
  return probation !== undefined && (probation.ending !== undefined || now >= probation.deadline);
}

/** "request #1", or "requests #1 and #3". */
export function sayRequests(numbers: readonly number[], noun = 'request'): string {
  const list = new Intl.ListFormat('en-GB').format(numbers.map((number) => `#${number}`));
  return `${noun}${numbers.length > 1 ? 's' : ''} ${list}`;
}

export function objectFor({ objects }: Probation, step: Step, id = subjectOf(step)): OnProbation | undefined {
  return objects.find((object) => `${object.kind} ${object.id}` === `${kindOf(step)} ${id ?? ''}`);
}

export function lastWritten({ written }: OnProbation): Content | null {
  return written.at(-1)?.state ?? null;
}

/** The step from one state of the object to another. None if it exists in neither. */
export function stepBetween(
  { kind, id, preview }: OnProbation,
  before: Content | null,
  after: Content | null,
): Step[] {
  const common = { kind, policyId: id, preview };
  if (before && after) return [{ ...common, action: 'update', before, after }];
  if (before) return [{ ...common, action: 'delete', before, after: null }];
  return after ? [{ ...common, action: 'undelete', before: null, after }] : [];
}

export function takeOut(probation: Probation, object: OnProbation): void {
  probation.objects = probation.objects.filter((each) => each !== object);
  if (probation.objects.length === 0) probation.ending = { how: 'over' };
}

/** What keeping it keeps. */
export function wholeOf({ objects }: Probation): Step[] {
  return objects.flatMap(changesTo);
}

/** From its baseline to how it was left. While a later write is in doubt, there is a step for each way that may end. */
function changesTo(object: OnProbation): Step[] {
  const lastOfEach = new Map(object.written.map(({ request, state }) => [request, state]));
  return [...lastOfEach.values()].reverse().flatMap((state) => stepBetween(object, object.baseline, state));
}

/** Whether any state that the bot may have left is looser than its baseline. */
export function mayLoosen({ objects }: Probation): boolean {
  return objects.some((object) =>
    object.written.some(({ state }) => loosens(stepBetween(object, object.baseline, state))),
  );
}

/** `now` holds no temporary exclusion. */
export function isAsLeft({ baseline, written }: OnProbation, now: Content | null): boolean {
  const states = [baseline, ...written.map(({ state }) => state)];
  return states.some((state) => (state && now ? same(asKept(state), asKept(now)) : state === now));
}

export function loosens(steps: readonly Step[]): boolean {
  return ['loosens', 'mixed'].includes(directionOf(steps));
}

/** What a step, less its temporary exclusions, does to its object's probation if it has no rollback of its own. */
export function effectOfStep({ before, after }: Step): ProbationShown['effect'] {
  if (!after) return 'leaves';
  if (!before) return 'keeps';
  if (same(before, after)) return 'none';
  const goesOff = after.state === DISABLED || before.state === ENABLED;
  return goesOff && same(before, { ...after, state: before.state }) ? 'leaves' : 'keeps';
}

/** The rollback of a temporary exclusion is its lease's early end, and never a probation. */
export function effectOf(
  { effect }: Pick<ProbationShown, 'effect'>,
  { confirmWithin, exclusion }: Pick<Plan, 'confirmWithin' | 'exclusion'>,
): ProbationShown['effect'] | 'joins' {
  return effect !== 'none' && confirmWithin !== undefined && !exclusion ? 'joins' : effect;
}

/** What a card has to say of the probations that these steps, less their temporary exclusions, touch. */
export function probationsTouched(open: readonly Probation[], steps: readonly Step[]): ProbationShown[] {
  return open.flatMap((probation) => {
    const touching = steps.filter((step) => objectFor(probation, step));
    const effects = touching.map(effectOfStep);
    const effect = (['keeps', 'leaves', 'none'] as const).find((each) => effects.includes(each));
    if (!effect) return [];
    const whole = probation.objects.flatMap((object) => {
      const own = touching.find((step) => objectFor(probation, step) === object);
      return own ? stepBetween(object, object.baseline, own.after) : changesTo(object);
    });
    const authors = probation.changes.flatMap((change) => change.authors);
    const edited = touching.flatMap((step) => {
      const object = objectFor(probation, step);
      return object && !isAsLeft(object, step.before) ? policyOf(step).displayName : [];
    });
    return { requests: requestsIn(probation), authors, deadline: probation.deadline, effect, whole, edited };
  });
}

/** The last request that has put something into a probation which this plan's card did not show. */
export function lastUnshown(probation: Probation, plan: Plan, own?: number): number | undefined {
  const shown = (plan.probations ?? []).filter((each) => adopts(each, plan));
  const known = shown.flatMap(({ requests }) => requests);
  const isShown = (step: Step): boolean =>
    plan.steps.some((each) => subjectOf(each) === step.policyId) ||
    shown.some(({ whole }) =>
      whole.some((each) => same([each.before, each.after], [step.before, step.after])),
    );
  return [
    ...requestsIn(probation).filter((request) => !known.includes(request)),
    ...probation.objects
      .filter((object) => !changesTo(object).every(isShown))
      .flatMap(({ written }) => written.map(({ request }) => request)),
  ].findLast((request) => request !== own);
}

function adopts(shown: ProbationShown, plan: Plan): boolean {
  return ['keeps', 'joins'].includes(effectOf(shown, plan));
}

/** Taking away a policy that is off already is never urgent, and keeps it off. */
export function isUrgent({ before }: Step): boolean {
  return before?.state === ENABLED;
}

/** A request whose change these steps would keep, join or take out, where the plan's card did not show all of that. */
export function unseenIn(
  open: readonly Probation[],
  steps: readonly Step[],
  plan: Plan,
  own?: number,
): number | undefined {
  const known = [own, ...(plan.probations ?? []).flatMap(({ requests }) => requests)];
  return open
    .map((probation) => {
      if (probationsTouched([probation], steps).some((each) => adopts(each, plan)))
        return lastUnshown(probation, plan, own);
      return steps
        .filter((step) => effectOfStep(step) === 'leaves' && !isUrgent(step))
        .flatMap((step) => objectFor(probation, step)?.written ?? [])
        .find(({ request }) => !known.includes(request))?.request;
    })
    .findLast(Boolean);
}

export function sayUnseen(request: number): string {
  return `Request #${request} has changed the same policy and has not been kept yet. This would now settle more of that than its card showed.`;
}

/** To approve a plan is also to approve the earlier changes that it keeps or joins. */
export function withWhatItKeeps(plan: Plan): Plan {
  const adopted = (plan.probations ?? [])
    .filter(({ effect }) => effect === 'keeps')
    .flatMap(({ whole }) => whole);
  return { ...plan, steps: [...plan.steps, ...adopted] };
}
