// What a request's card says of probations: those that it touches, and those that it has set.
import type { Core } from '../../changes/core';
import { obstacleToRollingBack } from '../../changes/review/way-back';
import type { Content } from '../../policy/content';
import type { Saved } from '../../policy/policy';
import { excludes, forGood } from '../../request/lease/lease';
import {
  effectOf,
  headOf,
  probationsTouched,
  requestsIn,
  sayRequests,
  sayUnseen,
  unseenIn,
  wholeOf,
} from '../../request/probation/probation';
import { isOpen, policyOf, type ChangeRequest } from '../../request/request';
import { mayHaveLanded } from '../../request/steps/outcome';
import { hasRunItsCourse, resultOfRun, stepsOf, subjectOf } from '../../request/steps/progress';
import { sayDuration } from '../../runtime/text/duration';
import { sayTime } from '../../runtime/text/time';
import { someOf } from '../../runtime/text/wording';
import { editedIn } from '../marks';
import { keptBy, rollsBack, sayRun, waiting, type TimerNews } from './timer-news';
import { sayLeases } from './leases';

export async function timersOf(core: Core, request: ChangeRequest): Promise<TimerNews> {
  const timers: TimerNews = {
    warnings: [],
    lines: [],
    wholes: [],
    canKeep: false,
    canEnd: false,
    isReversed: false,
  };
  const { plan, progress } = request;
  const hasBegun = progress.outcomes.some(mayHaveLanded);
  if (isOpen(request) && !hasBegun && !plan.ends) await sayTouched(timers, core, request);
  if (hasBegun && plan.confirmWithin !== undefined) await sayProbation(timers, core, request);
  if (hasBegun && plan.exclusion) await sayLeases(timers, core, request);
  return timers;
}

async function sayTouched(
  timers: TimerNews,
  { store, tenant }: Core,
  { number, plan }: ChangeRequest,
): Promise<void> {
  const open = await store.probations.open();
  const leases = open.length ? await store.leases.open() : [];
  const steps = plan.steps.map((step) => forGood(step, leases, plan.exclusion));
  const unseen = unseenIn(open, steps, plan, number);
  if (unseen) timers.warnings.push(`${sayUnseen(unseen)} This request has to be planned again.`);
  for (const shown of unseen ? [] : probationsTouched(open, steps)) {
    const effect = effectOf(shown, plan);
    const which = sayRequests(shown.requests);
    const isTooLate = effect !== 'none' && (plan.at ?? 0) >= shown.deadline;
    const becomes = isTooLate
      ? 'This is due after that, so it goes stale unless an approver keeps that first.'
      : {
          keeps: 'Applying this keeps that too, so nothing rolls back.',
          joins: `This joins it: unless an approver presses Keep, all of it rolls back ${sayDuration(plan.confirmWithin ?? 0)} after this is applied.`,
          leaves: `What this switches off or deletes is not rolled back.${shown.whole.some(({ policyId }) => !steps.some((step) => step.policyId === policyId)) ? ' The rest still is.' : ''}`,
          none: 'This does not change that.',
        }[effect];
    timers.warnings.push(
      `On probation: the change of ${which} has not been kept yet, and rolls back on ${sayTime(shown.deadline, plan.zone)}. ${becomes}`,
    );
    const probation = open.find((each) => headOf(each) === shown.requests.at(-1));
    const others = probation && effect === 'joins' ? editedIn(probation, tenant.mirror.latest) : [];
    timers.warnings.push(
      ...sayEdited(others.filter(({ id }) => !steps.some((step) => subjectOf(step) === id))),
    );
    const own = shown.whole.filter(({ policyId }) => steps.some((step) => step.policyId === policyId));
    const { user } = plan.exclusion ?? {};
    if (user && own.some(({ before }) => excludes(before, user.id)))
      timers.warnings.push(
        `Before that change, ${user.name} was excluded for good. If it is rolled back, this exclusion does not end.`,
      );
    if (effect === 'leaves')
      timers.wholes.push({ heading: `Together with ${which}`, steps: own, isDecided: true });
    if (shown.edited.length && (effect === 'keeps' || effect === 'joins')) {
      const fate =
        effect === 'joins'
          ? 'The rollback undoes that edit too.'
          : 'The difference below includes that edit.';
      timers.warnings.push(
        `Edited outside the bot meanwhile: ${someOf(
          shown.edited.map((name) => `"${name}"`),
          5,
        )}. ${fate}`,
      );
    }
    if (effect === 'keeps' || effect === 'joins')
      timers.wholes.push({
        heading: `Together with ${which}`,
        steps: shown.whole,
        isDecided: true,
      });
  }
}

function sayEdited(edited: readonly Saved<Content>[]): string[] {
  const names = edited.map(({ policy }) => `"${policy.displayName}"`);
  const only = 'A rollback can only switch off what its change switched on, and leaves the rest.';
  return names.length
    ? [`Edited outside the bot since, and so not rolled back in full: ${someOf(names, 5)}. ${only}`]
    : [];
}

async function sayProbation(
  timers: TimerNews,
  { store, tenant, clock }: Core,
  request: ChangeRequest,
): Promise<void> {
  const { number, plan } = request;
  const probation = await store.probations.of(number);
  if (!probation) return;
  const { ending, objects, deadline } = probation;
  const head = headOf(probation);
  const all = await Promise.all(requestsIn(probation).map((each) => store.requests.endsOf(each)));
  const isRunning = (run: ChangeRequest): boolean => objects.some((object) => object.run === run.number);
  // What was rolled back before this request joined is no part of its story.
  const isItsOwn = ({ plan: { ends } }: ChangeRequest): boolean =>
    [ends?.request, ...(ends?.also ?? [])].includes(number);
  const runs = all
    .flat()
    .filter(
      (run) =>
        run.plan.ends?.kind === 'rollback' && run.status !== 'cancelled' && (isItsOwn(run) || isRunning(run)),
    );
  const wrote = (run: ChangeRequest): boolean => run.progress.outcomes.some(mayHaveLanded);
  const running = runs.filter(isRunning);
  // A run that was called off before it wrote anything is no news.
  timers.lines.push(
    ...runs.filter((run) => wrote(run) || running.includes(run) || ending?.how === 'over').map(sayRun),
  );
  timers.hasFired = running.length > 0;
  timers.isReversed = ending?.how !== 'kept';
  if (ending?.how === 'kept') {
    const who = ending.by?.name ?? `request #${ending.request ?? ''}`;
    if (!plan.exclusion) timers.lines.push(runs.some(wrote) ? `The rest was kept by ${who}.` : keptBy(who));
    if (!runs.some(wrote)) return;
  }

  const covered = [...objects.map(({ id }) => id), ...runs.flatMap((run) => run.plan.steps.map(subjectOf))];
  const left = stepsOf(request).filter(
    ({ step, outcome, policyId }) =>
      outcome.state === 'applied' &&
      !covered.includes(policyId ?? undefined) &&
      !covered.includes(subjectOf(step)),
  );
  if (left.length && !plan.exclusion && ending?.how !== 'kept')
    timers.lines.push(
      `Not rolled back, as a later request has taken over: ${someOf(
        left.map(({ step }) => `"${policyOf(step).displayName}"`),
        5,
      )}.`,
    );
  const applied = request.progress.outcomes.filter(({ state }) => state === 'applied');
  if (left.length > 0 && left.length === applied.length && head !== number) return;
  timers.warnings.push(...(isOpen(request) ? [] : sayEdited(editedIn(probation, tenant.mirror.latest))));
  timers.warnings.push(...obstacleToRollingBack(probation, clock.now()));
  const others = requestsIn(probation).filter((each) => each !== number);
  if (ending && others.length) timers.lines.push(`It was on probation together with ${sayRequests(others)}.`);
  if (!ending && others.length)
    timers.wholes.push({
      heading: `Together with ${sayRequests(others)}`,
      steps: wholeOf(probation),
      isDecided: false,
    });

  const results = runs.filter((run) => !isOpen(run)).map(resultOfRun);
  if (running.length) {
    const isOverdue = running.some(({ progress }) => progress.alertedAt);
    timers.standing = () =>
      isOverdue
        ? { words: 'The rollback is overdue', tone: 'attention' }
        : { words: 'Rolling back', tone: 'warning' };
    timers.canKeep = isOverdue && head === number;
  } else if (!ending) {
    const isFailover = plan.failover !== undefined && head === number;
    timers.standing = isFailover
      ? (words) => ({ words: `${words}, until its way back`, tone: 'warning' })
      : waiting;
    timers.lines.push(
      head === number
        ? isFailover
          ? `The usual policies return by themselves on ${sayTime(deadline, plan.zone)}.`
          : rollsBack(deadline, plan.zone)
        : `Request #${head} has joined it. Both are rolled back on ${sayTime(deadline, plan.zone)} unless an approver keeps that one.`,
    );
    timers.canKeep = head === number && hasRunItsCourse(request, clock.now());
  } else if (results.some((result) => result === 'done' || result === 'partial')) {
    const isWhole =
      left.length === 0 &&
      ending.how !== 'kept' &&
      !results.includes('partial') &&
      !results.includes('undone');
    timers.standing = () =>
      isWhole
        ? { words: 'Rolled back', tone: 'warning' }
        : { words: 'Rolled back only in part', tone: 'attention' };
  } else if (results.includes('undone'))
    timers.standing = (words) => ({ words: `${words}, and the rollback met a conflict`, tone: 'attention' });
}
