// What the last approval of a request with no steps records.
import type { Snapshot } from '../../graph/mirror/snapshot';
import { withUsersExcluded } from '../../policy/change/selectors';
import type { Acceptance, Decision } from '../../request/decision';
import type { Ledger } from '../../request/ledger';
import { headOf } from '../../request/probation/probation';
import { editOf, liveIn, type Rollout } from '../../request/rollout/rollout';
import type { RolloutTerms } from '../../request/rollout/terms';
import { sayTime } from '../../runtime/text/time';
import type { Records } from '../../store/store';
import type { NoteKey } from '../../store/tables/notes';
import { end } from '../../request/ending';
import { opening } from '../../request/notice';
import { ENABLED } from '../../policy/policy';
import { excludes } from '../../request/lease/lease';
import { amend } from '../amend';
import type { Core } from '../core';

export interface Accepted extends Acceptance {
  request: number;
  reason: string;
  approvers: string[];
}

/** A check has one acceptance at a time, which is gone after its date. */
export const acceptedKey = (check: string): NoteKey<Accepted> => ({ key: `accepted ${check}` });

/** Why it can no longer be recorded. */
type Obstacle = string | undefined;

export async function record(
  ledger: Ledger,
  decision: Decision,
  records: Records,
  snapshot: Snapshot,
): Promise<void> {
  const obstacle =
    (await whyOvertaken(decision, records, ledger.now)) ??
    (decision.kind === 'acceptance'
      ? await accept(ledger, decision.acceptance, records)
      : decision.kind === 'rollout'
        ? await rollOut(ledger, decision.terms, records, snapshot)
        : extend(ledger, decision));
  end(ledger, obstacle ? 'stale' : 'applied', obstacle);
}

async function whyOvertaken(
  decision: Decision,
  { rollouts, probations }: Records,
  now: number,
): Promise<Obstacle> {
  if (decision.kind === 'acceptance')
    return decision.acceptance.until <= now ? 'The time that it asked for has passed.' : undefined;
  if (decision.kind === 'extension') {
    const probation = (await probations.open()).find((each) => headOf(each) === decision.request);
    return !probation || probation.fired || probation.deadline <= now
      ? 'The fail-over has ended, or another change has joined it.'
      : undefined;
  }
  const [old, { continues }] = [await rollouts.of(decision.terms.policyId), decision.terms];
  if (old && old.number !== continues?.number) return `The policy is in rollout #${old.number} already.`;
  return continues && (old?.turn !== continues.turn || old.ending)
    ? `Rollout #${continues.number} has moved on since this was asked for.`
    : undefined;
}

/** So that no card goes on offering an approval that could not count. */
export async function endOvertakenDecisions(core: Core): Promise<void> {
  for (const { number, plan } of await core.store.requests.withStatus(['pending'])) {
    const why = plan.decides && (await whyOvertaken(plan.decides, core.store, core.clock.now()));
    if (why)
      await amend(core, number, (ledger) => ledger.request.status === 'pending' && end(ledger, 'stale', why));
  }
}

async function accept({ request }: Ledger, acceptance: Acceptance, { notes }: Records): Promise<Obstacle> {
  const { number, plan, progress } = request;
  const approvers = progress.approvals.map(({ name }) => name);
  const accepted = { ...acceptance, request: number, reason: plan.reason ?? '', approvers };
  await notes.set(acceptedKey(acceptance.check), accepted, acceptance.until);
  return undefined;
}

async function rollOut(
  { request: { number } }: Ledger,
  terms: RolloutTerms,
  { rollouts }: Records,
  snapshot: Snapshot,
): Promise<Obstacle> {
  const [old, { continues, policy, from, rings }] = [await rollouts.of(terms.policyId), terms];
  if (old?.stage ?? old?.run) return 'The rollout is writing just now. Ask again in a minute.';
  const isPolicyOn = policy.state === ENABLED;
  // An exclusion that has been made permanent is part of the ring policy from now on.
  const ring = liveIn(snapshot, old?.copy?.id)?.policy;
  const lasting = (old?.mirrored ?? []).filter((id) => excludes(policy, id) && ring && excludes(ring, id));
  const rollout: Rollout = {
    ...{ number, turn: 0, evidence: [] },
    ...old,
    request: number,
    terms,
    level: isPolicyOn ? rings.length : (old?.level ?? 0),
    next: { level: from, tries: 0 },
    owed: from,
    copy:
      old?.copy && continues?.copy
        ? { ...old.copy, policy: withUsersExcluded(continues.copy, lasting) }
        : undefined,
    mirrored: (old?.mirrored ?? []).filter((id) => !excludes(policy, id)),
    isPolicyOn,
    pause: undefined,
  };
  rollout.turn++;
  const edit = editOf(rollout, snapshot);
  if (!edit) await rollouts.save(rollout);
  return edit;
}

function extend(ledger: Ledger, { request, until }: { request: number; until: number }): Obstacle {
  const probation = ledger.probations.find((each) => headOf(each) === request);
  const head = probation?.changes.at(-1);
  if (!probation || !head) return 'The fail-over has ended.';
  probation.deadline = head.deadline = Math.max(until, probation.deadline);
  const title = `The fail-over of request #${request} now ends on ${sayTime(probation.deadline, ledger.request.plan.zone)}`;
  ledger.tell('everyone', { tone: 'warning', title, offers: opening(request) });
  return undefined;
}
