// How far a request's steps have got, and when each is due.
import { isPolicy } from '../../policy/content';
import { uses } from '../../policy/location/uses';
import { MINUTE, SECOND } from '../../runtime/clock';
import { count } from '../../runtime/text/wording';
import {
  isOpen,
  isPolicyStep,
  policyOf,
  type ChangeRequest,
  type EndStatus,
  type Outcome,
  type Plan,
  type Progress,
  type Step,
} from '../request';
import { isFinal, isInDoubt, usuallyShownBy } from './outcome';

/** An approved change that could not be sent within this long of its time needs asking for again. */
const APPLY_WINDOW = 30 * MINUTE;
const OVERDUE_AFTER = 2 * MINUTE;

export interface StepInProgress {
  index: number;
  step: Step;
  outcome: Outcome;
  /** Null for a create, until Graph has given the id. */
  policyId: string | null;
}

/** Each step as it was or will be sent, beside its outcome. */
export function stepsOf(request: ChangeRequest): StepInProgress[] {
  return request.plan.steps.map((planned, index) => {
    const outcome = request.progress.outcomes[index] ?? { state: 'waiting', sends: 0 };
    const step = outcome.sent ?? planned;
    return { index, step, outcome, policyId: step.policyId ?? outcome.createdId ?? null };
  });
}

/** The object that a step changes or stands in for. Undefined for one that is new. */
export function subjectOf(step: Step): string | undefined {
  return step.action === 'create' ? step.replaces : step.policyId;
}

/** Stands for an object whose create has not been answered yet. */
export function provisionalId(request: number, index: number): string {
  return `new ${request} ${index}`;
}

export function isProvisional(id: string): boolean {
  return id.startsWith('new ');
}

export function freshProgress({ steps }: Plan, expiresAt: number): Progress {
  return { approvals: [], outcomes: steps.map(() => ({ state: 'waiting', sends: 0 })), expiresAt };
}

/** The ids of the objects on which it has a write in doubt. `isNew`: Graph has not given its id yet. */
export function writesInDoubt(request: ChangeRequest, now: number): { id: string; isNew: boolean }[] {
  return stepsOf(request)
    .filter(({ outcome }) => isInDoubt(outcome, now))
    .map(({ index, step, policyId }) => ({
      id: policyId ?? subjectOf(step) ?? provisionalId(request.number, index),
      isNew: policyId === null,
    }));
}

/**
 * Whether this request has a write in doubt on the step's object, on one that it depends on or, for a new one, on its name.
 * A step that takes a policy off may be all that ends a lockout, so it is `urgent` and waits less long.
 */
export function holds(
  request: ChangeRequest,
  { step }: StepInProgress,
  now: number,
  urgent: boolean,
): boolean {
  const subject = subjectOf(step);
  return stepsOf(request).some((theirs) => {
    const isNamesake =
      step.action === 'create' && policyOf(theirs.step).displayName === step.after.displayName;
    const isSame = subject !== undefined && [theirs.policyId, subjectOf(theirs.step)].includes(subject);
    const hasWaited = urgent && now >= usuallyShownBy(theirs.outcome);
    return isInDoubt(theirs.outcome, now) && (isSame || isNamesake || dependsOn(step, theirs)) && !hasWaited;
  });
}

function dependsOn(step: Step, theirs: StepInProgress): boolean {
  if (!step.dependsOn) return false;
  if (isPolicyStep(step) === isPolicyStep(theirs.step))
    return Object.hasOwn(step.dependsOn, theirs.policyId ?? '');
  const [policy, location, id] = isPolicyStep(step)
    ? [step, theirs.step, theirs.policyId]
    : [theirs.step, step, step.policyId];
  const isTrusted = [location.before, location.after].some((side) => side?.isTrusted === true);
  return [policy.before, policy.after].some((side) => isPolicy(side) && uses(side, id, isTrusted));
}

export function setbacksOf({ progress }: ChangeRequest): string[] {
  return [...new Set(progress.outcomes.flatMap(({ setback }) => setback?.message ?? []))];
}

/** How the request ends, if no step is left to send or verify. A partial run is never called applied. */
export function resultOf(request: ChangeRequest): { status: EndStatus; note?: string } | undefined {
  const steps = stepsOf(request);
  if (!steps.every(({ outcome }) => isFinal(outcome))) return undefined;
  const inState = (...states: string[]): typeof steps =>
    steps.filter(({ outcome }) => states.includes(outcome.state));
  const unfinished = inState('stale', 'failed');
  const done = steps.every(({ outcome }) => outcome.calledOff) ? 'cancelled' : 'applied';
  const status =
    unfinished.length === 0 ? done : inState('stale').length === steps.length ? 'stale' : 'failed';
  const remarkable = [
    ...unfinished.slice(0, 1),
    ...inState('applied', 'unneeded').filter(({ outcome }) => outcome.remark),
  ];
  const { leftOut } = request.plan;
  const note = [
    steps.length > 1
      ? `${inState('applied').length} of ${count(steps.length, 'step')} applied.`
      : steps[0]?.outcome.detail,
    ...(steps.length > 1 ? remarkable.slice(0, 5) : []).map(
      ({ step, outcome }) => `${policyOf(step).displayName}: ${outcome.detail ?? ''}`,
    ),
    leftOut.length > 0 && `${count(leftOut.length, 'policy was', 'policies were')} left out of the request.`,
  ];
  return { status, note: note.filter(Boolean).join(' ') || undefined };
}

/** What a timer's run came to, once it has ended. */
export function resultOfRun({
  status,
  plan,
  progress: { outcomes },
}: ChangeRequest): 'done' | 'idle' | 'partial' | 'undone' {
  // Making a temporary entry permanent again takes no write. Nor does leaving all of a change to the guard.
  const isUndone = ({ state, lasting, partial }: Outcome): boolean =>
    state === 'applied' ||
    (plan.ends?.kind === 'rollback' && Boolean(lasting?.length) && state === 'unneeded' && !partial);
  if (!outcomes.some(isUndone)) return status === 'applied' ? 'idle' : 'undone';
  const isWhole =
    status === 'applied' &&
    plan.leftOut.length === 0 &&
    !outcomes.some(({ partial, calledOff }) => partial === true || calledOff);
  return isWhole ? 'done' : 'partial';
}

/** No step is on its way: each has ended, or is held up and certain not to have been written. */
export function hasRunItsCourse({ progress }: ChangeRequest, now: number): boolean {
  return progress.outcomes.every(
    (outcome) => isFinal(outcome) || (outcome.setback && !isInDoubt(outcome, now)),
  );
}

/** What Graph's one call a second adds to a request of many steps. */
export function timeToWrite({ steps }: Plan): number {
  return Math.max(0, steps.length - 1) * 2 * SECOND;
}

export function overdueAt({ plan, progress }: ChangeRequest): number {
  return (progress.startAt ?? 0) + OVERDUE_AFTER + timeToWrite(plan);
}

/** The last moment at which a request that starts at `start` may still be sent. A timer never runs out. */
export function lastMomentFor({ exclusion, ends }: Plan, start: number): number {
  if (ends) return Infinity;
  return Math.min(start + APPLY_WINDOW, exclusion && 'at' in exclusion.end ? exclusion.end.at : Infinity);
}

export function dueAtOf(request: ChangeRequest): number | null {
  const { expiresAt, startAt = 0, outcomes } = request.progress;
  if (!isOpen(request)) return null;
  if (request.status === 'pending') return expiresAt;
  const open = outcomes.filter((outcome) => !isFinal(outcome));
  return Math.min(...open.map(({ setback }) => setback?.until ?? startAt));
}

/** A long run redraws its cards this often, which keeps it within Teams' rate for one conversation. */
const STEPS_A_REDRAW = 5;

/** What a card shows of a request, so that cards are edited only when that changes. */
export function appearanceOf(request: ChangeRequest, now: number): string {
  const { outcomes, ...shown } = request.progress;
  const done = outcomes.filter(({ state }) => !['waiting', 'sent'].includes(state)).length;
  const status = request.status === 'applying' ? 'approved' : request.status;
  const steps = [setbacksOf(request), hasRunItsCourse(request, now), Math.floor(done / STEPS_A_REDRAW)];
  return JSON.stringify([status, request.digest, { ...shown, probation: undefined }, steps]);
}
