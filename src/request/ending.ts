import { leasesOn } from './lease/lease';
import type { Ledger } from './ledger';
import { opening, type Notice } from './notice';
import type { Actor, ChangeRequest, EndStatus, Plan } from './request';
import { mayHaveLanded } from './steps/outcome';
import { resultOfRun, stepsOf } from './steps/progress';

/** Closes a request and tells its requester. */
export function end(ledger: Ledger, status: EndStatus, note?: string, by?: Actor): void {
  const { request, now } = ledger;
  const { plan, progress, requester } = request;
  request.status = status;
  progress.ending = { at: now, by, note };
  for (const outcome of progress.outcomes) delete outcome.setback;
  if (progress.impact === 'wanted' || progress.impact?.outdated) delete progress.impact;
  // A trip has its lease before anything is sent, and its fence comes down once that is gone.
  for (const { policyId, outcome } of plan.exclusion ? stepsOf(request) : [])
    for (const lease of mayHaveLanded(outcome) ? [] : leasesOn(ledger.leases, policyId))
      lease.grants = lease.grants.filter((grant) => grant.request !== request.number);
  ledger.audit(status, [plan.title, note].filter(Boolean).join('. '), { actor: by });

  const abandonedPreview = plan.approvals === 0 && status === 'expired' && progress.approvals.length === 0;
  // People have been told of whatever called a run off.
  if (plan.ends && progress.outcomes.every(({ calledOff }) => calledOff)) return;
  // A trip's own card tells of its fence, and a rollout of its writes.
  if (plan.ends?.kind === 'fence' || plan.ends?.kind === 'rings' || plan.stageOf) return;
  if (plan.ends) ledger.tell('everyone', outcomeNotice(request));
  else if (by?.id !== requester.id && !abandonedPreview) ledger.tell('requester', outcomeNotice(request));
}

function outcomeNotice(request: ChangeRequest): Notice {
  const { number, status, plan, progress } = request;
  const { by, note } = progress.ending ?? {};
  const [tone, words] = OUTCOMES[plan.decides && status === 'applied' ? 'recorded' : status] ?? [
    'neutral',
    status,
  ];
  const offers = opening(plan.ends?.request ?? number);
  const lines = [plan.title, ...(note ? [note] : [])];
  if (!plan.ends)
    return { tone, title: `Request #${number} ${words}${by ? ` by ${by.name}` : ''}`, lines, offers };

  const result = resultOfRun(request);
  const isCalm =
    result === 'done' || (result === 'idle' && !progress.outcomes.some(({ partial }) => partial));
  lines.push(...plan.leftOut.slice(0, 5).map(({ name, why }) => `Not rolled back: "${name}". ${why}`));
  const title = `${nameOfRun(plan.ends)} ${RUN_RESULTS[result]}`;
  return {
    tone: isCalm ? (plan.ends.kind === 'rollback' ? 'warning' : 'neutral') : 'attention',
    title,
    lines,
    offers,
  };
}

const OUTCOMES: Partial<Record<string, [Notice['tone'], string]>> = {
  applied: ['good', 'was applied and verified'],
  recorded: ['good', 'was approved'],
  rejected: ['attention', 'was rejected'],
  cancelled: ['neutral', 'was cancelled'],
  expired: ['warning', 'has expired'],
  stale: ['warning', 'is stale, and nothing was written'],
  failed: ['attention', 'failed'],
};

const RUN_RESULTS = {
  done: 'was applied and verified',
  idle: 'had nothing to write',
  partial: 'was carried out only in part',
  undone: 'could not be carried out',
};

export function nameOfRun({ request, kind }: NonNullable<Plan['ends']>): string {
  return `${{ rollback: 'The rollback of request', exclusion: 'The end of exclusion', fence: 'The fence of trip', rings: 'A write of rollout' }[kind]} #${request}`;
}
