import type { Core } from '../../changes/core';
import { canReplan } from '../../changes/plan/replan';
import { reversalOf } from '../../changes/plan/steps';
import { OFFERED_ROLLBACK } from '../../changes/review/decisions';
import { holdOf, holdsInForce, type Hold } from '../../changes/timers/exclusions';
import { combine, enforcedDirection, settingsDirection } from '../../policy/change/direction';
import { blocks, ENABLED } from '../../policy/policy';
import type { ChangeRequest, Step } from '../../request/request';
import { sayDuration } from '../../runtime/text/duration';
import { count } from '../../runtime/text/wording';
import { APPROVALS_ADDRESS } from '../../store/tables/posts';
import { EFFECTS, factsFor, pagedFacts } from '../layouts/facts';
import { button, coloured, STYLES, texts, type Button, type Text, type View } from '../view';
import { newsOf, sayEnd, standingOf, termsOf } from './status';
import { stepFacts } from './steps';

const MOST_WARNINGS = 8;

/** The one card of a request, from preview to outcome. Every copy of it is drawn from here. */
export async function requestView(core: Core, request: ChangeRequest, page = 1, remark = ''): Promise<View> {
  const { number, revision, plan, progress } = request;
  const hasEnds = progress.ending && (plan.exclusion ?? plan.confirmWithin !== undefined);
  const ends = hasEnds ? await core.store.requests.endsOf(number) : [];
  const own = ends.flatMap((end) => holdOf(end) ?? []);
  const holds = (await Promise.all(own.map((hold) => holdsInForce(core, hold)))).flat();
  const names = await core.tenant.names.exactlyOf(
    ...plan.steps.flatMap(({ before, after }) => [before, after]),
  );
  const now = core.clock.now();
  const isPending = request.status === 'pending' && now < progress.expiresAt;
  const rollback = ends.find((end) => end.plan.ends?.kind === 'rollback');
  const standing = standingOf(request, now);
  const wasIdle = rollback?.progress.outcomes.every(({ state }) => state === 'unneeded');
  const { words, tone } =
    (rollback && !wasIdle ? ROLLBACKS[rollback.status]?.(standing.words) : undefined) ?? standing;

  const impact =
    progress.impact === 'wanted' ? { summary: 'replaying recent sign-ins…', warnings: [] } : progress.impact;
  const warnings = [
    ...(impact?.warnings ?? []),
    ...(isPending && offersRollback(request)
      ? [
          'This switches on a blocking policy, with no automatic rollback. Add one, and it is undone even if everyone is locked out.',
        ]
      : []),
    ...(plan.leftOut.length
      ? [`${count(plan.leftOut.length, 'policy is', 'policies are')} left out, as listed at the end.`]
      : []),
    ...plan.warnings,
  ];
  const moreWarnings = warnings
    .slice(MOST_WARNINGS)
    .flatMap((warning) => factsFor('More warnings', '', [warning]));
  const facts = [...stepFacts(request, names), ...moreWarnings];
  const data = {
    banner: { style: isPending ? 'accent' : STYLES[tone], text: `Request #${number} · ${words}` },
    title: plan.title,
    effect: plan.exclusion
      ? coloured(`${EFFECTS.loosens.text} for a while`, 'Attention')
      : effectOf(plan.steps),
    lines: texts([remark, ...newsOf(request), ...ends.map((end) => sayEnd(end, holds))]),
    warnings: texts(withinReason(warnings), 600),
    ...pagedFacts(facts, { command: 'requests', data: { subject: String(number) }, page }),
    impact: impact && { summary: impact.summary, basis: ('basis' in impact && impact.basis) || '' },
    facts: termsOf(request),
    asksForReason: isPending && plan.approvals > 0,
    buttons: isPending ? decisionButtons(request) : laterButtons(request, ends, holds),
    footer: isPending ? await pendingFooter(core, request) : '',
  };
  return {
    card: 'request',
    summary: `Request #${number}: ${words}. ${plan.title}`,
    data,
    tracks: { request: number, revision, page },
  };
}

const ROLLBACKS: Partial<Record<string, (words: string) => ReturnType<typeof standingOf>>> = {
  approved: (words) => ({ words: `${words}, waiting to be kept`, tone: 'warning' }),
  applying: () => ({ words: 'Rolling back', tone: 'warning' }),
  applied: () => ({ words: 'Rolled back', tone: 'warning' }),
  stale: (words) => ({ words: `${words}, and the rollback met a conflict`, tone: 'attention' }),
  failed: (words) => ({ words: `${words}, and the rollback failed`, tone: 'attention' }),
};

function withinReason(warnings: string[]): string[] {
  const rest = warnings.length - MOST_WARNINGS;
  return rest > 0
    ? [...warnings.slice(0, MOST_WARNINGS), `And ${count(rest, 'more warning')}, listed at the end.`]
    : warnings;
}

export function effectOf(steps: readonly Pick<Step, 'before' | 'after'>[]): Text {
  const enforced = combine(steps.map(({ before, after }) => enforcedDirection(before, after)));
  if (enforced !== 'neutral') return EFFECTS[enforced];
  const latent = combine(
    steps.map(({ before, after }) => (before && after ? settingsDirection(before, after) : 'neutral')),
  );
  if (latent === 'neutral') return EFFECTS.neutral;
  return coloured(`${EFFECTS[latent].text} once it is on; no effect on sign-ins until then`);
}

function offersRollback({ plan }: ChangeRequest): boolean {
  const startsBlocking = ({ before, after }: Step): boolean =>
    after?.state === ENABLED && blocks(after) && !(before?.state === ENABLED && blocks(before));
  return plan.confirmWithin === undefined && plan.steps.some(startsBlocking);
}

function decisionButtons(request: ChangeRequest): Button[] {
  const ticket = { request: request.number, digest: request.digest };
  const cancel = button('Cancel request', 'withdraw', ticket);
  if (request.plan.approvals === 0)
    return [button('Create', 'confirm', ticket), { ...cancel, title: 'Cancel' }];
  return [
    button('Approve', 'approve', ticket),
    button('Reject', 'reject', ticket),
    ...(offersRollback(request)
      ? [button(`Add rollback after ${sayDuration(OFFERED_ROLLBACK)}`, 'add-rollback', ticket)]
      : []),
    cancel,
  ];
}

function laterButtons(
  request: ChangeRequest,
  ends: readonly ChangeRequest[],
  holds: readonly Hold[],
): Button[] {
  const { number, digest, status, plan, progress } = request;
  const ticket = { request: number, digest };
  const waiting = new Set(ends.filter((end) => end.status === 'approved').map((end) => end.plan.ends?.kind));
  const isPartial = progress.outcomes.some(({ state }) => state === 'applied');
  const isReversed = ends.some((end) => end.status !== 'cancelled');
  const offered: [boolean, Button][] = [
    [waiting.has('rollback'), button('Keep', 'keep', ticket)],
    [
      waiting.has('exclusion') && holds.some((hold) => hold.request === number),
      button('End now', 'end-exclusion', { request: number }),
    ],
    [status === 'approved' && plan.at !== undefined, button('Cancel request', 'withdraw', ticket)],
    [canReplan(request), button(isPartial ? 'Resume' : 'Plan again', 'replan', ticket)],
    [
      progress.ending !== undefined && !plan.ends && !isReversed && reversalOf(request).length > 0,
      button('Undo', 'undo', { subject: String(number) }),
    ],
  ];
  return offered.filter(([applies]) => applies).map(([, offer]) => offer);
}

async function pendingFooter({ store }: Core, { number, plan, origin }: ChangeRequest): Promise<string> {
  if (plan.approvals === 0)
    return 'A report-only policy enforces nothing, so it needs no approval. Nothing exists until you press Create.';
  if (!origin.personal || (await store.notes.get(APPROVALS_ADDRESS))) return '';
  return `No approvals conversation is set, so nobody has been notified. Ask an approver to send me "requests ${number}".`;
}
