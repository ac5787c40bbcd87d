// A rollback and the end of an exclusion are writes too. The bot promises neither if Graph would refuse it.
import type { Snapshot } from '../../graph/mirror/snapshot';
import { endOfLease, withoutEntries, type Lease } from '../../request/lease/lease';
import { wholeOf, type Probation } from '../../request/probation/probation';
import { policyOf, type Plan, type Step } from '../../request/request';
import { updateStep } from '../../request/steps/build';
import { Refusal } from '../../runtime/refusal';
import { adapterFor } from '../kinds';

export function startOf({ at }: Pick<Plan, 'at'>, now: number): number {
  return Math.max(now, at ?? now);
}

/** Why the step could not be reversed at that time. */
export function obstacleTo(step: Step, at: number): string | undefined {
  return adapterFor(step).obstaclesToUndoing(step, at)[0];
}

/** Throws if a timer of the plan could not do its write. */
export function requireWayBack(plan: Plan, now: number): void {
  const { steps, confirmWithin, exclusion } = plan;
  const start = startOf(plan, now);
  for (const step of steps) {
    const name = `"${policyOf(step).displayName}"`;
    if (exclusion && step.action === 'update') {
      const { user, end } = exclusion;
      // An extension has the entry on both sides.
      const before = withoutEntries(step.after, [user.id]);
      const why = obstacleTo({ ...step, before }, 'at' in end ? end.at : start + end.after);
      if (why) throw new Refusal(`The exclusion from ${name} could not be ended when its time is up.`, why);
    }
    const why = confirmWithin !== undefined && obstacleTo(step, start + confirmWithin);
    if (why) {
      throw new Refusal(
        `The change to ${name} could not be rolled back.`,
        `${why} If it is meant to last, ask for it without a rollback (--confirm-within).`,
      );
    }
  }
}

/** For a timer that was armed before the rule came, or before an edit in the portal. It still tries, and alerts. */
export function obstacleToRollingBack(probation: Probation, now: number): string[] {
  return (probation.ending ? [] : wholeOf(probation)).flatMap((step) => {
    const why = obstacleTo(step, Math.max(now, probation.deadline));
    return why ? `Graph will refuse to roll back "${policyOf(step).displayName}". ${why}` : [];
  });
}

export function obstacleToEnding(lease: Lease, snapshot: Snapshot, now: number): string[] {
  const held = snapshot.entry(lease.policyId);
  if (lease.ending || !held || held.deleted) return [];
  const ended = { ...held, policy: withoutEntries(held.policy, [lease.user.id]) };
  const why = obstacleTo(updateStep(ended, held.policy), Math.max(now, endOfLease(lease)));
  return why ? [`Graph will refuse to end it, so ${lease.user.name} stays excluded. ${why}`] : [];
}
