import { policyOf, stepsOf, type Actor, type ChangeRequest, type EndStatus } from '../../request/request';
import { count } from '../../runtime/text/wording';
import type { Notice } from '../../store/tables/posts';
import type { Ledger } from '../ledger';
import { scheduleEnds } from '../timers/timed-ends';

/** Closes a request, sets the timers that follow from it, and tells its requester. */
export async function end(ledger: Ledger, status: EndStatus, note?: string, by?: Actor): Promise<void> {
  const { request, now } = ledger;
  const { plan, progress, requester } = request;
  request.status = status;
  request.dueAt = null;
  progress.ending = { at: now, by, note };
  delete progress.setback;
  if (progress.impact === 'wanted') delete progress.impact;
  await ledger.audit(status, [plan.title, note].filter(Boolean).join('. '), by);

  const abandonedPreview = plan.approvals === 0 && status === 'expired' && progress.approvals.length === 0;
  if (plan.ends) await ledger.tellEveryone(outcomeNotice(request));
  else if (by?.id !== requester.id && !abandonedPreview) await ledger.tellRequester(outcomeNotice(request));
  await scheduleEnds(ledger);
}

/** Ends the request if no step is left to send or verify. A partial run is never called applied. */
export async function endIfFinished(ledger: Ledger): Promise<void> {
  const steps = stepsOf(ledger.request);
  const inState = (...states: string[]): typeof steps =>
    steps.filter(({ outcome }) => states.includes(outcome.state));
  if (inState('waiting', 'sent', 'accepted').length) return;

  const [applied, unfinished] = [inState('applied'), inState('stale', 'failed')];
  const status =
    unfinished.length === 0 ? 'applied' : inState('stale').length === steps.length ? 'stale' : 'failed';
  const [first] = unfinished;
  const { leftOut } = ledger.request.plan;
  const note = [
    steps.length > 1
      ? `${applied.length} of ${count(steps.length, 'step')} applied.`
      : steps[0]?.outcome.detail,
    steps.length > 1 && first && `${policyOf(first.step).displayName}: ${first.outcome.detail ?? ''}`,
    leftOut.length > 0 && `${count(leftOut.length, 'policy was', 'policies were')} left out of the request.`,
  ];
  await end(ledger, status, note.filter(Boolean).join(' ') || undefined);
}

const OUTCOMES: Partial<Record<string, [Notice['tone'], string]>> = {
  applied: ['good', 'was applied and verified'],
  rejected: ['attention', 'was rejected'],
  cancelled: ['neutral', 'was cancelled'],
  expired: ['warning', 'has expired'],
  stale: ['warning', 'is stale, and nothing was written'],
  failed: ['attention', 'failed'],
};

function outcomeNotice({ number, status, plan, progress }: ChangeRequest): Notice {
  const { by, note } = progress.ending ?? {};
  const [tone, words] = OUTCOMES[status] ?? ['neutral', status];
  const offers = [
    { title: 'Open request', command: 'requests', data: { subject: String(plan.ends?.request ?? number) } },
  ];
  const lines = [plan.title, ...(note ? [note] : [])];
  if (!plan.ends)
    return { tone, title: `Request #${number} ${words}${by ? ` by ${by.name}` : ''}`, lines, offers };

  const { request, kind } = plan.ends;
  if (status === 'cancelled')
    return { tone: 'good', title: `Request #${request} was kept by ${by?.name ?? ''}`, offers };
  const what =
    kind === 'rollback' ? `The rollback of request #${request}` : `The end of exclusion #${request}`;
  if (status !== 'applied')
    return { tone: 'attention', title: `${what} could not be carried out`, lines, offers };
  const wrote = progress.outcomes.some(({ state }) => state === 'applied');
  return {
    tone: kind === 'rollback' ? 'warning' : 'neutral',
    title: `${what} ${wrote ? words : 'had nothing to write'}`,
    lines,
    offers,
  };
}
