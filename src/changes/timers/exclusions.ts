import { allows } from '../../access/roles';
import { without } from '../../policy/change/diff';
import { EXCLUDED_USERS, targetsPeople, withUsersExcluded } from '../../policy/change/selectors';
import { listAt } from '../../policy/json';
import type { Policy, SavedPolicy } from '../../policy/policy';
import type { Actor, ChangeRequest, Exclusion } from '../../request/request';
import { Refusal } from '../../runtime/refusal';
import { sayTime } from '../../runtime/text/time';
import type { Records } from '../../store/store';
import type { Caller, Core } from '../core';
import { amend, storedRequest, type Ledger } from '../ledger';
import type { Proposal } from '../plan/proposal';
import { updateStep } from '../plan/steps';
import { NothingToDo } from '../refusals';

/** A temporary exclusion that has started, seen through the request that will end it. */
export interface Hold {
  end: ChangeRequest;
  /** The request that started it. */
  request: number;
  policyId: string;
  policyName: string;
  userId: string;
  endsAt: number;
}

export function holdOf(end: ChangeRequest): Hold | undefined {
  const [step] = end.plan.steps;
  if (end.plan.ends?.kind !== 'exclusion' || step?.action !== 'update') return undefined;
  const [userId = ''] = without(listAt(step.before, EXCLUDED_USERS), listAt(step.after, EXCLUDED_USERS));
  return {
    end,
    request: end.plan.ends.request,
    policyId: step.policyId,
    policyName: step.before.displayName,
    userId,
    endsAt: end.progress.startAt ?? 0,
  };
}

export function excludes(policy: Policy | null, userId: string): boolean {
  return policy !== null && listAt(policy, EXCLUDED_USERS).includes(userId);
}

/** Once somebody has taken the entry out, any later entry for that user is not this exclusion's to remove. */
export async function isUnbroken(
  store: Pick<Records, 'versions'>,
  { end, policyId, userId }: Hold,
): Promise<boolean> {
  const versions = await store.versions.since(policyId, end.createdAt + 1);
  // A start of unknown outcome may have left no entry. One that another request then adds is that request's.
  const [first] = versions;
  const atStart = first?.source.kind === 'bot' && (await store.versions.get(policyId, first.number - 1));
  return [...(atStart ? [atStart] : []), ...versions].every(
    ({ policy }) => !policy || excludes(policy, userId),
  );
}

/** The temporary exclusions in force, soonest end first. */
export async function holdsInForce(core: Core, only?: { policyId: string; userId: string }): Promise<Hold[]> {
  const holds: Hold[] = [];
  for (const request of await core.store.requests.withStatus(['approved', 'applying'])) {
    const hold = holdOf(request);
    const isWanted = !only || (hold?.policyId === only.policyId && hold.userId === only.userId);
    if (hold && isWanted && (await isUnbroken(core.store, hold))) holds.push(hold);
  }
  return holds.sort((a, b) => a.endsAt - b.endsAt || a.end.number - b.end.number);
}

/** Why an exclusion that has run out should stay in the policy, if it should. */
export async function reasonToLeave(core: Core, hold: Hold): Promise<string | undefined> {
  const holds = await holdsInForce(core, hold);
  const last = holds.at(-1);
  if (last?.end.number === hold.end.number) return undefined;
  return last
    ? `Request #${last.request} overlaps it, so the end of that one takes the user out.`
    : 'The exclusion was removed and later added again by someone else, so it stays.';
}

export async function proposeExclusion(
  core: Core,
  saved: SavedPolicy,
  exclusion: Exclusion,
): Promise<Proposal> {
  const { user } = exclusion;
  const name = `"${saved.policy.displayName}"`;
  if (!targetsPeople(saved.policy))
    throw new Refusal(`${name} covers no people, so nobody can be excluded from it.`);
  const isExcluded = excludes(saved.policy, user.id);
  const last = isExcluded
    ? (await holdsInForce(core, { policyId: saved.id, userId: user.id })).at(-1)
    : undefined;
  if (isExcluded && !last) {
    throw new NothingToDo(
      `${user.name} is already excluded from ${name} permanently.`,
      'No request was made, and the exclusion stays.',
    );
  }
  return {
    title: isExcluded
      ? `Extend the exclusion of ${user.name} from ${name}`
      : `Exclude ${user.name} from ${name} for a while`,
    steps: [updateStep(saved, withUsersExcluded(saved.policy, [user.id]))],
    exclusion,
    warnings: last
      ? [
          `It overlaps exclusion #${last.request}, approved until ${sayTime(last.endsAt, last.end.plan.zone)}. The later end counts.`,
        ]
      : [],
  };
}

/** The exclusion that a request started. */
export async function holdFrom(core: Core, number: number): Promise<Hold> {
  const hold = (await holdsInForce(core)).find(({ request }) => request === number);
  if (hold) return hold;
  throw new Refusal(
    `Request #${number} has no exclusion in force.`,
    'Send "exclusions" to see those that are.',
  );
}

/**
 * Brings forward the end of an exclusion, and of any that overlap it. The approval already covers that write.
 * Returns the request that started it.
 */
export async function endExclusionNow(core: Core, number: number, caller: Caller): Promise<ChangeRequest> {
  const holds = await holdsInForce(core, await holdFrom(core, number));
  const other = holds.find(({ end }) => end.requester.id !== caller.actor.id)?.end.requester;
  if (other && !allows(caller.roles, 'approver')) {
    throw new Refusal(`Only ${other.name}, who asked for this exclusion, or an approver can end it early.`);
  }
  for (const { end } of holds) {
    await amend(core, end.number, (ledger) => bringForward(ledger, caller.actor));
  }
  return storedRequest(core, number);
}

export async function bringForward(ledger: Ledger, by?: Actor): Promise<void> {
  const { request, now } = ledger;
  if (request.status !== 'approved') return;
  request.dueAt = request.progress.startAt = now;
  delete request.progress.remindAt;
  await ledger.audit('amended', `${request.plan.title}: brought forward to now`, by);
}
