import { lagsBehind } from '../../graph/mirror/read-lag';
import { diff } from '../../policy/change/diff';
import { missingFrom } from '../../policy/change/patch';
import { same } from '../../policy/json';
import type { SavedPolicy } from '../../policy/policy';
import type { ChangeRequest, Outcome, StepInProgress } from '../../request/request';
import { MINUTE } from '../../runtime/clock';
import type { Source } from '../../store/tables/versions';
import type { Core } from '../core';
import { moveStep } from './outcomes';
import { policyIn, type Reading } from './reading';

/** How much longer Graph is given to show a write that it said yes to. */
const PATIENCE_AFTER_YES = 10 * MINUTE;
const MOST_SENDS_WITHOUT_AN_ANSWER = 3;

interface Look {
  id?: string;
  read: SavedPolicy | null;
  createdId?: string;
  /** The fields that the step sets and the policy does not show. */
  missing: string[];
}

/** Undefined if the reading is older than what the mirror knows. */
function lookAt(
  core: Core,
  request: ChangeRequest,
  item: StepInProgress,
  reading: Reading,
): Look | undefined {
  const { step, outcome } = item;
  const read = item.policyId ? policyIn(reading, item.policyId) : findCreated(request, item, reading);
  const id = item.policyId ?? read?.id;
  // A restored policy reads just as it did before its deletion, so only Graph's yes tells the two apart.
  const isBack = step.action === 'undelete' && outcome.state === 'accepted';
  if (id && !isBack && lagsBehind(read, core.tenant.mirror.latest.entry(id), core.clock.now()))
    return undefined;
  const missing = read && step.after ? missingFrom(read.policy, step.before, step.after) : [];
  return { id, read, createdId: step.action === 'create' ? id : undefined, missing };
}

function shows({ step }: StepInProgress, look: Look): look is Look & { id: string } {
  const { id, read, missing } = look;
  return Boolean(id) && (step.after ? read !== null && missing.length === 0 : read === null);
}

async function settleAsApplied(
  core: Core,
  request: ChangeRequest,
  item: StepInProgress,
  { id, read, createdId }: Look & { id: string },
  reading: Reading,
): Promise<true> {
  await remember(core, request, item, id, read, reading);
  await moveStep(core, request, item, { state: 'applied', createdId });
  return true;
}

/** Settles a step that waits to be sent again, if its earlier send shows after all. Returns whether it did. */
export async function settleIfShownLate(
  core: Core,
  request: ChangeRequest,
  item: StepInProgress,
  reading: Reading,
): Promise<boolean> {
  const look = lookAt(core, request, item, reading);
  if (!look || !shows(item, look)) return false;
  // While it waited, another request can have made the same change.
  const meanwhile = await core.store.versions.since(look.id, request.progress.startAt ?? 0);
  if (meanwhile.some(({ source }) => source.kind === 'bot' && source.request !== request.number))
    return false;
  return settleAsApplied(core, request, item, look, reading);
}

/** Settles a step that was sent, one way or the other, if this reading allows. Returns whether it did. */
export async function verify(
  core: Core,
  request: ChangeRequest,
  item: StepInProgress,
  reading: Reading,
): Promise<boolean> {
  const look = lookAt(core, request, item, reading);
  if (!look) return false;
  if (shows(item, look)) return settleAsApplied(core, request, item, look, reading);

  const { step, outcome } = item;
  const { read, createdId, missing } = look;
  const untouched = step.before
    ? same(read?.policy, step.before) && read?.changedAt === outcome.changedAt
    : !read;
  const patience = untouched && outcome.state === 'accepted' ? PATIENCE_AFTER_YES : 0;
  if (reading.startedAt < (outcome.settlesAt ?? 0) + patience) return false;

  if (read && !step.before) await remember(core, request, item, read.id, read, reading);
  await moveStep(core, request, item, { ...giveUp(request, outcome, untouched, missing), createdId });
  return true;
}

function giveUp(
  request: ChangeRequest,
  outcome: Outcome,
  untouched: boolean,
  missing: string[],
): Pick<Outcome, 'state' | 'detail' | 'uncertain' | 'unseen'> {
  if (untouched && outcome.state === 'sent') {
    const again = request.plan.ends !== undefined || outcome.sends < MOST_SENDS_WITHOUT_AN_ANSWER;
    return {
      state: again ? 'waiting' : 'failed',
      unseen: true,
      detail: 'Graph did not confirm the change, and does not show it.',
    };
  }
  const what =
    outcome.state === 'accepted' ? 'Graph accepted the change' : 'Graph did not confirm the change';
  const now = missing.length
    ? `the policy reads back differently in: ${missing.join(', ')}`
    : 'the policy does not read back as planned';
  const detail = `${what}, and ${now}. Check the policy.`;
  // A timed end is aimed afresh each time, so trying again cannot overwrite anything.
  const again = request.plan.ends !== undefined && outcome.sent?.before !== null;
  return again ? { state: 'waiting', detail } : { state: 'failed', detail, uncertain: true };
}

/** After a lost reply a new policy is known only by its name, and by not having been there before. */
function findCreated(
  request: ChangeRequest,
  { step, outcome }: StepInProgress,
  reading: Reading,
): SavedPolicy | null {
  const others = new Set([
    ...(outcome.namesakes ?? []),
    ...request.progress.outcomes.map(({ createdId }) => createdId),
  ]);
  const candidates = reading.policies.filter(
    ({ id, policy }) => policy.displayName === step.after?.displayName && !others.has(id),
  );
  return candidates.find(({ policy }) => same(policy, step.after)) ?? candidates[0] ?? null;
}

async function remember(
  core: Core,
  request: ChangeRequest,
  { step }: StepInProgress,
  id: string,
  read: SavedPolicy | null,
  { known }: Reading,
): Promise<void> {
  const source: Source = { kind: 'bot', request: request.number, by: request.requester };
  // If somebody else edited the policy at the same moment, their part is a version of its own.
  const isShared = read && step.action === 'update' && diff(step.after, read.policy).length > 0;
  const sightings = isShared
    ? [
        { id, read: { ...read, policy: step.after }, source },
        { id, read },
      ]
    : [{ id, read, source }];
  await core.tenant.mirror.record(sightings, known);
}
