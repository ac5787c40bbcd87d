import { DAY } from '../runtime/clock';
import { Refusal } from '../runtime/refusal';
import { sayDuration } from '../runtime/text/duration';
import { sayTime } from '../runtime/text/time';
import type { Plan } from './request';
import { lastMomentFor } from './steps/progress';

const FURTHEST_START = 90 * DAY;
const LONGEST_CONFIRMATION = 7 * DAY;

export interface Rules {
  approvals: number;
  selfApproval: boolean;
  requestLifetime: number;
  longestExclusion: number;
  /** How many approvers one post may mention. */
  mentions: number;
  /** Ids or sign-in names. */
  breakGlass: readonly string[];
}

type Timing = Pick<Plan, 'at' | 'confirmWithin' | 'exclusion' | 'zone'>;

export function checkTiming({ at, confirmWithin, exclusion, zone }: Timing, now: number, rules: Rules): void {
  const start = at ?? now;
  if (start > now + FURTHEST_START) {
    throw new Refusal(
      `A change can be scheduled ${sayDuration(FURTHEST_START)} ahead at most.`,
      'Ask nearer the time.',
    );
  }
  if (confirmWithin !== undefined && confirmWithin > LONGEST_CONFIRMATION) {
    throw new Refusal(
      `--confirm-within can be ${sayDuration(LONGEST_CONFIRMATION)} at most.`,
      'Give a shorter time.',
    );
  }
  if (!exclusion) return;
  const end = 'at' in exclusion.end ? exclusion.end.at : start + exclusion.end.after;
  if (end <= start) {
    throw new Refusal(
      `The exclusion would end at ${sayTime(end, zone)}, which is not after its start at ${sayTime(start, zone)}.`,
      'Give a later end.',
    );
  }
  if (end - start > rules.longestExclusion) {
    throw new Refusal(
      `An exclusion can last ${sayDuration(rules.longestExclusion)} at most (MAX_EXCLUSION), and this one would last ${sayDuration(end - start)}.`,
      'Ask for less, and extend it later if need be.',
    );
  }
}

/** A request waits for approval no longer than it could be carried out. One whose time has passed applies at once. */
export function expiryOf(plan: Plan, now: number, rules: Rules): number {
  const start = plan.at !== undefined && plan.at > now ? plan.at : Infinity;
  return Math.min(now + rules.requestLifetime, lastMomentFor(plan, start));
}
