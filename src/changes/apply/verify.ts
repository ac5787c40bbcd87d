import { lagsBehind } from '../../graph/mirror/read-lag';
import { without } from '../../policy/change/diff';
import { differences, isPolicy, KIND_NOUNS, type Content } from '../../policy/content';
import { normalise } from '../../policy/fields/normalise';
import { FIELDS } from '../../policy/fields/table';
import { same } from '../../policy/json';
import type { Saved } from '../../policy/policy';
import { kindOf, type ChangeRequest, type Step } from '../../request/request';
import { isInDoubt, LONGEST_LAG, mayHaveCreated, mayPrecede, USUAL_LAG } from '../../request/steps/outcome';
import { stepsOf, type StepInProgress } from '../../request/steps/progress';
import type { Source } from '../../store/tables/versions';
import type { Core } from '../core';
import { adapterFor } from '../kinds';
import { objectIn, type Reading } from '../kinds/adapter';
import { moveStep, putOff } from './outcomes';

const MOST_SENDS_WITHOUT_AN_ANSWER = 3;

/** Looks for what earlier sends of a step did. Returns false if the step is free to be sent. */
export async function verify(
  core: Core,
  request: ChangeRequest,
  item: StepInProgress,
  reading: Reading,
): Promise<boolean> {
  const { step, outcome } = item;
  const isWaiting = outcome.state === 'waiting';
  if (isWaiting && outcome.doubtUntil === undefined) return false;
  const read = item.policyId ? objectIn(reading, item.policyId) : findCreated(request, item, reading);
  const id = item.policyId ?? read?.id;
  const createdId = step.action === 'create' ? id : undefined;
  const missing = read ? adapterFor(step).missing(read.policy, step) : [];
  const isAccepted = outcome.state === 'accepted';
  // A policy that is restored or deleted reads just as it once did before, so only Graph's yes tells that from lag.
  const isConfirmed = isAccepted && (step.action === 'undelete' || (step.action === 'delete' && !read));
  const looksDone = step.after ? read !== null && missing.length === 0 : read === null;
  const lags =
    id &&
    !isConfirmed &&
    (lagsBehind(read, core.tenant.mirror.latest.entry(id), core.clock.now()) ||
      (looksDone &&
        step.action === 'update' &&
        mayPrecede(outcome, read?.changedAt ?? null, reading.startedAt)));
  const shows = id && !lags && looksDone;

  const rival = shows ? await laterWriter(core, request, item, id) : undefined;

  if (shows && !rival) {
    const isShared = await remember(core, request, step, id, read, reading);
    await moveStep(core, request, item, {
      state: 'applied',
      createdId,
      detail: outcome.remark,
      shown: isShared ? undefined : read?.policy,
    });
    return true;
  }
  if (isWaiting) {
    if (outcome.givenUp) await moveStep(core, request, item, { state: 'failed', detail: outcome.detail });
    return outcome.givenUp === true;
  }

  // Whatever was last saved before the write left says nothing about the write.
  const isOlder = step.before
    ? read !== null && (read.changedAt === outcome.changedAt || (read.changedAt ?? 0) < (outcome.sentAt ?? 0))
    : !read;
  const doubtUntil = (outcome.settlesAt ?? 0) + LONGEST_LAG;
  if (lags || reading.startedAt < (isOlder && isAccepted ? doubtUntil : (outcome.settlesAt ?? 0))) {
    const interrupted =
      'The bot was interrupted while writing. It is not yet known whether the change took effect.';
    await putOff(
      core,
      request,
      isAccepted ? 'Graph accepted the change but does not show it yet.' : (outcome.detail ?? interrupted),
      [item],
    );
  } else if (isOlder && !isAccepted) {
    const again = request.plan.ends !== undefined || outcome.sends < MOST_SENDS_WITHOUT_AN_ANSWER;
    const detail = 'Graph did not confirm the change, and does not show it.';
    await moveStep(core, request, item, { state: again ? 'waiting' : 'failed', doubtUntil, detail });
  } else {
    if (read && !step.before && !rival) await remember(core, request, step, read.id, read, reading);
    const [noun] = KIND_NOUNS[kindOf(step)];
    const now =
      missing.length && !isOlder
        ? `reads back differently in: ${missing.join(', ')}`
        : 'does not read back as planned';
    const detail = `Graph ${isAccepted ? 'accepted' : 'did not confirm'} the change, and the ${noun} ${rival ? `has been changed by request #${rival} since` : now}. Check the ${noun}.`;
    // A timer is aimed afresh each time, so trying again cannot overwrite anything.
    const again = request.plan.ends !== undefined && (step.action !== 'create' || !read);
    await moveStep(
      core,
      request,
      item,
      again
        ? { state: 'waiting', detail, pause: detail, doubtUntil: undefined, createdId: undefined }
        : { state: 'failed', detail, createdId, uncertain: true },
    );
  }
  return true;
}

/** Once a step no longer holds its object, another request can have made the same change. */
async function laterWriter(
  { store, clock }: Core,
  { number }: ChangeRequest,
  { step, outcome }: StepInProgress,
  id: string,
): Promise<number | undefined> {
  const since = outcome.sentAt === undefined ? [] : await store.versions.since(id, outcome.sentAt);
  const last = since.findLast(({ source }) => source.kind === 'bot')?.source;
  if (last?.kind === 'bot' && last.request !== number) return last.request;
  // Its write may also have landed without having been recorded yet.
  const { sentAt = Infinity } = outcome;
  const isAlike = ({ after }: Step): boolean =>
    after && step.after ? adapterFor(step).missing(after, step).length === 0 : after === step.after;
  const applying = clock.now() > sentAt + USUAL_LAG ? await store.requests.withStatus(['applying']) : [];
  return applying.find((other) =>
    stepsOf(other).some(
      (theirs) =>
        theirs.policyId === id &&
        (theirs.outcome.sentAt ?? 0) > sentAt &&
        isInDoubt(theirs.outcome, clock.now()) &&
        isAlike(theirs.step),
    ),
  )?.number;
}

/** After a lost reply a new policy is known only by its name, its age, and by not having been there before. */
function findCreated(
  request: ChangeRequest,
  { step, outcome }: StepInProgress,
  reading: Reading,
): Saved<Content> | null {
  const others = new Set([
    ...(outcome.namesakes ?? []),
    ...request.progress.outcomes.map(({ createdId }) => createdId),
  ]);
  const candidates = reading.objects.filter(
    ({ id, policy, createdAt = 0 }) =>
      policy.displayName === step.after?.displayName &&
      !others.has(id) &&
      mayHaveCreated(outcome, createdAt, same(policy, step.after)),
  );
  return candidates.find(({ policy }) => same(policy, step.after)) ?? candidates[0] ?? null;
}

/** Returns whether somebody else edited the policy at the same moment. Their part is a version of its own. */
async function remember(
  core: Core,
  request: ChangeRequest,
  step: Step,
  id: string,
  read: Saved<Content> | null,
  { known }: Reading,
): Promise<boolean> {
  const source: Source = { kind: 'bot', request: request.number, by: request.requester };
  const from = step.before ?? (isPolicy(step.after) ? normalise({}) : null);
  const own = from && step.after ? differences(from, step.after) : [];
  const others = read && step.after ? without(differences(step.after, read.policy), own) : [];
  // In a new policy, a setting that we do not know is one that Graph has filled in.
  const isEdit = (field: string): boolean =>
    step.before !== null || FIELDS.some(({ label }) => label === field);
  const isShared = read !== null && step.after !== null && others.some(isEdit);
  const sightings = isShared
    ? [
        { id, read: { ...read, policy: step.after }, source },
        { id, read },
      ]
    : [{ id, read, source }];
  await core.tenant.mirror.record(sightings, known);
  return isShared;
}
