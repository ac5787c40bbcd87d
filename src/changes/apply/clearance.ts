// The last look before a write: is this step still the one that was approved?
import { lagsBehind } from '../../graph/mirror/read-lag';
import { without } from '../../policy/change/diff';
import { differences, KIND_NOUNS, type Content } from '../../policy/content';
import { same } from '../../policy/json';
import type { Saved } from '../../policy/policy';
import { temporaryIn } from '../../request/lease/lease';
import { headOf, isOver } from '../../request/probation/probation';
import { Outdated } from '../../request/refusals';
import { kindOf, policyOf, type ChangeRequest, type Outcome, type Step } from '../../request/request';
import { bringBackStep, changesNothing } from '../../request/steps/build';
import type { Move } from '../../request/steps/moves';
import { prerequisitesOf, withMadeIds } from '../../request/steps/order';
import { isFinal, isInDoubt, USUAL_LAG } from '../../request/steps/outcome';
import { lastMomentFor, setbacksOf, subjectOf, type StepInProgress } from '../../request/steps/progress';
import { explain } from '../../runtime/fault';
import { Refusal } from '../../runtime/refusal';
import type { Core } from '../core';
import { Guard } from '../guard';
import { objectIn, type Reading } from '../kinds/adapter';
import { judge } from '../review/assessment';
import { requireStandbys } from '../review/tenure';
import { aimTimer } from '../timers/aim';
import { aimRings, requireUnedited } from '../timers/rollouts';
import { aimFence, aimTrip } from '../timers/trips';

const AIMS = { rollback: aimTimer, exclusion: aimTimer, fence: aimFence, rings: aimRings };

export type Cleared = { step: Step } & Pick<
  Outcome,
  'changedAt' | 'namesakes' | 'lasting' | 'remark' | 'partial'
>;

/** Returns what to send, or else how the step moves on without a write. */
export async function clear(
  core: Core,
  request: ChangeRequest,
  item: StepInProgress,
  reading: Reading,
  guard: Guard,
): Promise<Cleared | Move> {
  const { mirror } = core.tenant;
  const { ends, steps } = request.plan;
  const planned = steps[item.index] ?? item.step;
  const [noun] = KIND_NOUNS[kindOf(planned)];
  const held = heldUpBy(request, item);
  if (held) return held;
  const current = objectIn(reading, subjectOf(planned));
  if (planned.policyId) {
    if (lagsBehind(current, mirror.latest.entry(planned.policyId), core.clock.now()))
      return { state: 'waiting', pause: `Graph still shows an older version of the ${noun}.` };
    // The version that is about to be replaced is stored first.
    await mirror.record([{ id: planned.policyId, read: current }], reading.known);
  }

  const aim = ends ? AIMS[ends.kind] : checkApproved;
  const aimed = await aim(core, request, planned, reading, guard).catch((error: unknown): Move => {
    if (!(error instanceof Refusal)) throw error;
    const detail = explain(error);
    // A timer is never given up on: it waits until it can be judged.
    if (ends) return { state: 'waiting', pause: detail };
    return error instanceof Outdated
      ? { state: 'stale', detail }
      : { state: 'failed', event: 'refused', detail };
  });
  if ('state' in aimed) return aimed;

  const step = withMadeIds(request, aimed.step);
  // A restore that has landed, ours or somebody's, is gone from soft delete before it shows among the policies.
  const isGone = reading.hasSoftDelete && !reading.softDeleted.some(({ id }) => id === planned.policyId);
  const shownBy = Math.max(request.progress.startAt ?? 0, item.outcome.sentAt ?? 0) + USUAL_LAG;
  const mayBeBack = reading.startedAt < shownBy || isInDoubt(item.outcome, core.clock.now());
  if (ends && step.action === 'create' && isGone && mayBeBack)
    return { state: 'waiting', pause: `It is not yet known whether the ${noun} has been restored.` };
  const isNamesake = ({ policy }: Saved<Content>): boolean =>
    step.action === 'create' && policy.displayName === step.after.displayName;
  const known = mirror.latest.all.filter(isNamesake);
  const namesakes = [...reading.objects.filter(isNamesake), ...known.filter(({ deleted }) => !deleted)];
  const twins = namesakes.filter(({ policy }) => same(policy, step.after));
  const isEcho = (twin: Saved<Content>): boolean => {
    const entry = mirror.latest.entry(twin.id);
    return entry?.deleted === true && lagsBehind(twin, entry, core.clock.now());
  };
  if (twins.length && twins.every(isEcho))
    return { state: 'waiting', pause: `Graph still shows a ${noun} just like it, which has been deleted.` };
  if (twins.length) return { state: ends ? 'unneeded' : 'stale', detail: `The same ${noun} exists already.` };
  return {
    ...aimed,
    step: item.step.preview && !step.preview ? { ...step, preview: true } : step,
    changedAt: current?.changedAt ?? null,
    // One that has been deleted can come back, and is not this step's either.
    namesakes: [...new Set([...namesakes, ...known].map(({ id }) => id))],
  };
}

/** A timer goes on without what it needed, and is judged by Graph. */
function heldUpBy(request: ChangeRequest, { index }: StepInProgress): Move | undefined {
  for (const { step, outcome } of prerequisitesOf(request, index)) {
    const name = `"${policyOf(step).displayName}"`;
    if (!isFinal(outcome)) return { state: 'waiting', pause: `It is waiting for ${name} to be written.` };
    if (outcome.state !== 'applied' && !request.plan.ends)
      return { state: 'failed', detail: `It was not sent, as ${name} could not be written.` };
  }
  return undefined;
}

async function checkApproved(
  core: Core,
  request: ChangeRequest,
  planned: Step,
  reading: Reading,
  guard: Guard,
): Promise<{ step: Step } | Move> {
  const { number, plan, progress } = request;
  if (core.clock.now() >= lastMomentFor(plan, progress.startAt ?? 0))
    return { state: 'failed', detail: ['It could not be sent in time.', ...setbacksOf(request)].join(' ') };
  const probation = plan.confirmWithin === undefined ? undefined : await core.store.probations.of(number);
  if (isOver(probation, core.clock.now()))
    return { state: 'failed', detail: 'It had not been sent when the rest was kept, or its time ran out.' };
  // The card of the request that has joined did not show this step, so its deadline cannot cover it.
  if (probation && headOf(probation) !== number)
    return {
      state: 'failed',
      detail: `It had not been sent when request #${headOf(probation)} joined the rest.`,
    };
  const aimed = plan.exclusion?.countries
    ? await aimTrip(core, request, planned, reading)
    : { step: planned };
  if ('state' in aimed) return aimed;
  const { step } = aimed;
  requireUnchanged(step, reading);
  if (plan.stageOf) await requireUnedited(core, request, step, reading);
  requireStandbys(core, plan, step, reading);
  // Memberships can change between the start and a later step.
  const unseen = without(await judge(core, request, [step], guard), plan.warnings);
  if (unseen.length) throw new Outdated(`Its approvers were not warned of this: ${unseen.join(' ')}`);
  if (plan.failover && changesNothing(step)) return { state: 'applied', detail: 'It was on already.' };
  if (!plan.exclusion || !changesNothing(step)) return { step };

  if (!temporaryIn(step, await core.store.leases.open()).includes(plan.exclusion.user.id))
    throw new Outdated('The exclusion that this extends is no longer a temporary one.');
  return { state: 'applied', detail: 'The user was excluded already, so nothing had to be written.' };
}

function requireUnchanged(step: Step, reading: Reading): void {
  const current = objectIn(reading, subjectOf(step));
  const [noun] = KIND_NOUNS[kindOf(step)];
  if (!step.before && current) throw new Outdated(`The ${noun} has been restored since this was planned.`);
  if (
    step.action === 'undelete' &&
    bringBackStep(step.policyId, step.after, reading.softDeleted).action !== 'undelete'
  )
    throw new Outdated(`Graph no longer holds the deleted ${noun} as it was.`);
  if (!step.before) return;
  if (!current) throw new Outdated(`The ${noun} has been deleted since this was planned.`);
  const changed = differences(step.before, current.policy);
  if (changed.length)
    throw new Outdated(`The ${noun} has changed since this was planned: ${changed.join(', ')}.`);
}
