// What a request's card can say of a timer, of either kind.
import { FRESH_SIGN_IN } from '../../request/probation/keep';
import { isOpen, type ChangeRequest, type Step } from '../../request/request';
import { resultOfRun, setbacksOf } from '../../request/steps/progress';
import { sayTime } from '../../runtime/text/time';
import type { Standing } from './status';

export interface TimerNews {
  /** Takes the place of the request's own standing. */
  standing?: (words: string) => Standing;
  warnings: string[];
  lines: string[];
  /** The whole difference from a baseline, where that is more than the request's own steps. `isDecided`: approving decides it. */
  wholes: { heading: string; steps: Step[]; isDecided: boolean }[];
  hasFired?: boolean;
  canKeep: boolean;
  canEnd: boolean;
  /** A timer has reversed it, or still will. */
  isReversed: boolean;
}

export const rollsBack = (at: number, zone: string): string =>
  `It will be rolled back on ${sayTime(at, zone)} unless an approver presses Keep. ${FRESH_SIGN_IN}`;
export const waiting = (words: string): Standing => ({
  words: `${words}, waiting to be kept`,
  tone: 'warning',
});
export const keptBy = (who: string): string => `Kept by ${who}, so it is not rolled back.`;

export function sayRun(run: ChangeRequest): string {
  const { number, plan, progress } = run;
  const what = plan.ends?.kind === 'rollback' ? 'The rollback' : 'The end of the exclusion';
  const done = progress.outcomes.filter(({ state }) => state === 'applied').length;
  const soFar = done ? ` ${done} of ${plan.steps.length} policies have been rolled back.` : '';
  if (isOpen(run))
    return [`${what} is under way (request #${number}).${soFar}`, ...setbacksOf(run)].join(' ');
  const said = {
    done: `${plan.failover ? 'The fail-over is over, and the usual policies are back' : 'Nobody kept it, so it was rolled back'} (request #${number}).`,
    partial: `Nobody kept it in time, and only a part was rolled back (request #${number}).`,
    idle: `${what} had nothing to write.`,
    undone: `${what} could not be carried out (request #${number}).`,
  }[resultOfRun(run)];
  return `${said} ${progress.ending?.note ?? ''}`.trim();
}
