// How a rollout moves. Each function edits it in place, and notes in the ledger what there is to say.
import { withoutExclusionsOf } from '../../policy/change/selectors';
import { differences, isPolicy } from '../../policy/content';
import type { Policy } from '../../policy/policy';
import { sayDuration } from '../../runtime/text/duration';
import { digestOf } from '../digest';
import { leasesOn } from '../lease/lease';
import type { Ledger } from '../ledger';
import type { Notice } from '../notice';
import type { Actor, ChangeRequest, Outcome, Plan, Step } from '../request';
import { LONGEST_LAG, mayHaveLanded } from '../steps/outcome';
import { freshProgress, stepsOf } from '../steps/progress';
import { sayEvidence, type Evidence } from './gate';
import { editOf, liveIn, missesExclusion, type Held, type Rollout } from './rollout';

/** A stage that goes stale with nothing edited has met a temporary exclusion, and is planned again. */
const MOST_TRIES = 5;

export const ringName = ({ terms }: Rollout, level: number): string =>
  `ring ${level} of ${terms.rings.length} (${terms.rings[level - 1]?.name ?? ''})`;

/** Goes in the audit trail, and to the requester and the approvers. */
export function announce(ledger: Ledger, rollout: Rollout, notice: Notice, actor?: Actor): void {
  const { number, terms } = rollout;
  const [title, lines] = [`Rollout #${number} ${notice.title}`, notice.lines ?? []];
  ledger.audit('rollout', [title, ...lines].join('. '), {
    actor,
    request: number,
    policyIds: [terms.policyId],
  });
  const offers = [{ title: 'Open rollout', command: 'rollouts', data: { subject: String(number) } }];
  ledger.tell('everyone', { ...notice, title, lines: [terms.policy.displayName, ...lines], offers });
}

export function pause(
  ledger: Ledger,
  rollout: Rollout,
  kind: NonNullable<Rollout['pause']>['kind'],
  why: string,
  by?: Actor,
): void {
  Object.assign(rollout, { pause: { kind, why }, turn: rollout.turn + 1, next: undefined });
  const then = kind === 'asked' ? 'The rings so far stay in force.' : 'It goes on only with a new approval.';
  announce(
    ledger,
    rollout,
    { tone: kind === 'asked' ? 'neutral' : 'attention', title: 'is paused', lines: [why, then] },
    by,
  );
}

export function takeRingBack(ledger: Ledger, rollout: Rollout, evidence: Evidence): void {
  const why = `In ${ringName(rollout, rollout.level)}: ${sayEvidence(evidence)} The limit is ${rollout.terms.threshold}%.`;
  Object.assign(rollout, {
    level: rollout.level - 1,
    pause: { kind: 'harm', why },
    turn: rollout.turn + 1,
    next: undefined,
  });
  const lines = [why, ...evidence.who, 'That ring is being taken back. It goes on only with a new approval.'];
  announce(ledger, rollout, {
    tone: 'attention',
    title: 'has stopped itself, as people were locked out',
    lines,
  });
}

export function rollBack(ledger: Ledger, rollout: Rollout, by: Actor): void {
  Object.assign(rollout, {
    level: 0,
    ending: { how: 'rolled back' },
    turn: rollout.turn + 1,
    next: undefined,
  });
  announce(ledger, rollout, { tone: 'warning', title: `is being rolled back by ${by.name}` }, by);
}

export function arrive(ledger: Ledger, rollout: Rollout, level: number): void {
  const { terms } = rollout;
  Object.assign(rollout, { turn: rollout.turn + 1, next: undefined, owed: undefined, toldAt: undefined });
  if (level > terms.rings.length) {
    rollout.ending = { how: 'finished' };
    return;
  }
  Object.assign(rollout, { level, since: ledger.now });
  rollout.evidence[level - 1] = null;
  const lines = [`Its gate opens after ${sayDuration(terms.wait)} at the earliest.`];
  announce(ledger, rollout, { tone: 'good', title: `now enforces ${ringName(rollout, level)}`, lines });
}

/** An ordinary request, which has the approvals of the rollout. They are checked again when it starts, as is the guard. */
export function startStage(ledger: Ledger, rollout: Rollout, level: number, step: Step): void {
  const { now, request: authority } = ledger;
  const { requester, origin, progress } = authority;
  const { approvals, selfApproval, authors, reason, warnings, zone } = authority.plan;
  const plan: Plan = {
    title: `Rollout #${rollout.number}: enforce "${rollout.terms.policy.displayName}" on ${ringName(rollout, Math.min(level, rollout.terms.rings.length))}`,
    steps: [{ ...step, dependsOn: rollout.terms.dependsOn }],
    stageOf: authority.number,
    leftOut: [],
    ...{ approvals, selfApproval, authors, reason, warnings, zone },
  };
  const stage = { number: ledger.nextNumber(), requester, origin, plan, createdAt: now, dueAt: now };
  const digest = digestOf(stage);
  const given = progress.approvals.map((approval) => ({ ...approval, digest }));
  ledger.runs.push({
    ...stage,
    status: 'approved',
    digest,
    progress: { ...freshProgress(plan, now), approvals: given, rules: progress.rules, startAt: now },
  });
  rollout.stage = stage.number;
  const summary = `${plan.title}, under the approval of request #${authority.number}`;
  ledger.audit('scheduled', summary, { request: stage.number, policyIds: [rollout.terms.policyId] });
}

/** A timer's run: it needs nobody's role, and is never given up on. */
export function startRun(ledger: Ledger, rollout: Rollout, step: Step): void {
  const what = step.after ? 'bring the rings into line' : 'delete the ring policy';
  rollout.run = ledger.startRun(
    { number: 0, fired: true },
    {
      title: `Rollout #${rollout.number}: ${what}`,
      steps: [step],
      ends: { request: rollout.number, kind: 'rings' },
    },
  );
}

/** Once an unconfirmed write has had its time to show, what Graph shows settles it. */
function hasLanded({ before, after, policyId }: Step, outcome: Outcome, held: Held, now: number): boolean {
  if (!mayHaveLanded(outcome)) return false;
  if (outcome.state === 'applied' || !before || now < (outcome.sentAt ?? 0) + LONGEST_LAG) return true;
  const live = liveIn(held, policyId)?.policy;
  if (!live || !after) return !live;
  return differences(before, after).some((field) => differences(before, live).includes(field));
}

/** Takes note of a stage or a run that has ended. `shown` is what Graph showed once it was written. */
export function absorb(
  ledger: Ledger,
  rollout: Rollout,
  ended: ChangeRequest,
  held: Held,
  shown?: Policy,
): void {
  const isStage = ended.number === rollout.stage;
  rollout[isStage ? 'stage' : 'run'] = undefined;
  const [written] = stepsOf(ended);
  if (written?.policyId && hasLanded(written.step, written.outcome, held, ledger.now)) {
    const { step, policyId } = written;
    const temporary = [...rollout.mirrored, ...leasesOn(ledger.leases, policyId).map(({ user }) => user.id)];
    const [before, after] = [step.before, step.after && (shown ?? step.after)].map((side) =>
      isPolicy(side) ? withoutExclusionsOf(side, temporary) : undefined,
    );
    // A run writes on top of somebody's edit, which stays unseen.
    const wasAsLeft = before && rollout.copy && differences(rollout.copy.policy, before).length === 0;
    if (policyId === rollout.terms.policyId) rollout.isPolicyOn = isStage;
    else if (!after)
      Object.assign(rollout, { copy: undefined }, (rollout.ending ?? rollout.isPolicyOn) ? {} : { level: 0 });
    else if (isStage || wasAsLeft) rollout.copy = { id: policyId, policy: after };
  }
  const { next } = rollout;
  if (!isStage || !next || ended.status === 'applied') return;
  const isOutdated =
    written?.outcome.state === 'stale' || missesExclusion(rollout, written?.step, held, ledger.now);
  // An edit pauses it in its own words.
  if (editOf(rollout, held) !== undefined) return;
  if (isOutdated && ++next.tries < MOST_TRIES) return;
  pause(
    ledger,
    rollout,
    'failed',
    `Its request #${ended.number} was not applied. ${ended.progress.ending?.note ?? ''}`,
  );
}
