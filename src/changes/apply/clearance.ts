// The last look before a write: is this step still the one that was approved?
import { lagsBehind } from '../../graph/mirror/read-lag';
import { diff } from '../../policy/change/diff';
import { problemsWithChange } from '../../policy/change/validate';
import { same } from '../../policy/json';
import type { SavedPolicy } from '../../policy/policy';
import type { ChangeRequest, Step, StepInProgress } from '../../request/request';
import type { Core } from '../core';
import { aimAt, bringBackStep, changesNothing } from '../plan/steps';
import { holdOf, holdsInForce, reasonToLeave } from '../timers/exclusions';
import { redoneSince } from '../timers/redone';
import { policyIn, type Reading } from './reading';

export type Clearance =
  | { verdict: 'send'; step: Step; changedAt: number | null; namesakes: string[]; holds?: number[] }
  | { verdict: 'lagging' }
  | { verdict: 'stale' | 'unneeded' | 'applied'; detail: string };

export async function clear(
  core: Core,
  request: ChangeRequest,
  item: StepInProgress,
  reading: Reading,
): Promise<Clearance> {
  const { mirror } = core.tenant;
  const planned = request.plan.steps[item.index] ?? item.step;
  const current = policyIn(reading, planned.policyId);
  if (planned.policyId) {
    if (lagsBehind(current, mirror.latest.entry(planned.policyId), core.clock.now()))
      return { verdict: 'lagging' };
    // The version that is about to be replaced is stored first.
    await mirror.record([{ id: planned.policyId, read: current }], reading.known);
  }

  const aimed = request.plan.ends
    ? await aimTimedEnd(core, request, planned, current, reading)
    : await checkUnchanged(core, request, planned, current, reading);
  if ('verdict' in aimed) return aimed;
  const namesakes = [...reading.policies, ...mirror.latest.policies].filter(
    ({ policy }) => !aimed.before && policy.displayName === aimed.after.displayName,
  );
  if (namesakes.some(({ policy }) => same(policy, aimed.after))) {
    return { verdict: request.plan.ends ? 'unneeded' : 'stale', detail: 'The same policy exists already.' };
  }
  const holds = request.plan.confirmWithin === undefined ? undefined : await holdsInForce(core);
  return {
    verdict: 'send',
    step: item.step.preview && !aimed.preview ? { ...aimed, preview: true } : aimed,
    changedAt: current?.changedAt ?? null,
    namesakes: [...new Set(namesakes.map(({ id }) => id))],
    holds: holds?.filter(({ policyId }) => policyId === planned.policyId).map(({ end }) => end.number),
  };
}

async function checkUnchanged(
  core: Core,
  { plan }: ChangeRequest,
  step: Step,
  current: SavedPolicy | null,
  reading: Reading,
): Promise<Step | Clearance> {
  const stale = (detail: string): Clearance => ({ verdict: 'stale', detail });
  if (step.action === 'create') return step;
  if (step.action === 'undelete') {
    if (current) return stale('The policy has been restored since this was planned.');
    const isKept = bringBackStep(step.policyId, step.after, reading.softDeleted).action === 'undelete';
    return isKept ? step : stale('Graph no longer holds the deleted policy as it was.');
  }
  if (!current) return stale('The policy has been deleted since this was planned.');
  const changed = diff(step.before, current.policy).map(({ field }) => field.label);
  if (changed.length) return stale(`The policy has changed since this was planned: ${changed.join(', ')}.`);
  if (!plan.exclusion || !changesNothing(step)) return step;

  const holds = await holdsInForce(core, { policyId: step.policyId, userId: plan.exclusion.user.id });
  if (holds.length === 0) return stale('The exclusion that this extends is no longer a temporary one.');
  return { verdict: 'applied', detail: 'The user was excluded already, so nothing had to be written.' };
}

/** A timed end is made to the policy as it is then. It keeps later edits, and never overwrites one. */
async function aimTimedEnd(
  core: Core,
  request: ChangeRequest,
  planned: Step,
  current: SavedPolicy | null,
  reading: Reading,
): Promise<Step | Clearance> {
  const aimed = aimAt(planned, current, reading.softDeleted);
  if (!aimed.step) return { verdict: 'unneeded', detail: aimed.why };
  const hold = holdOf(request);
  const reason = hold && (await reasonToLeave(core, hold));
  if (reason) return { verdict: 'unneeded', detail: reason };
  const { step } = aimed;
  const ofRollback = hold
    ? []
    : [
        ...(await redoneSince(core, request, planned.policyId, step)),
        ...problemsWithChange(step.before, step.after),
      ];
  const conflicts = [...new Set([...aimed.conflicts, ...ofRollback])];
  if (conflicts.length === 0) return step;
  return {
    verdict: 'stale',
    detail: `A later edit conflicts, so nothing was overwritten: ${conflicts.join(', ')}. Review the policy by hand.`,
  };
}
