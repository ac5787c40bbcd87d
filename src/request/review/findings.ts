// Bringing a waiting request into line with what an assessment has found.
import { without } from '../../policy/change/diff';
import { explain } from '../../runtime/fault';
import { Refusal } from '../../runtime/refusal';
import { digestOf } from '../digest';
import { end } from '../ending';
import type { Ledger } from '../ledger';
import { expiryOf, type Rules } from '../limits';
import { opening } from '../notice';
import { Outdated } from '../refusals';
import type { Actor, ChangeRequest, ImpactLine, Progress, Step } from '../request';
import { directionOf } from '../steps/direction';
import { freshProgress } from '../steps/progress';
import { barredFrom, isAuthorised, rulesOf } from './approval';

export interface Findings {
  /** Approvers who no longer hold the role. */
  lapsed: Actor[];
  warnings: string[];
  refusal?: Refusal;
  /** The tenant's state, as `ImpactLine.of` names it. */
  enforced: string;
}

export function actOn(
  ledger: Ledger,
  { lapsed, warnings, refusal, enforced }: Findings,
  current: Rules,
): void {
  const { request } = ledger;
  const { plan, progress } = request;
  if (refusal instanceof Outdated) return end(ledger, 'stale', explain(refusal));
  if (refusal) {
    ledger.audit('refused', explain(refusal));
    return end(ledger, 'failed', explain(refusal));
  }
  markImpact(request, enforced);
  const [held, rules] = [rulesOf(request), rulesOf(request, current)];
  const isStricter = rules.approvals > held.approvals || rules.selfApproval !== held.selfApproval;
  if (isStricter) progress.rules = rules;
  const unseen = without(warnings, plan.warnings);
  plan.warnings.unshift(...unseen);
  if (unseen.length) return showAgain(ledger, 'There is a new warning, so approvals start again.', current);

  const barred = rules.selfApproval || plan.approvals === 0 ? [] : barredFrom(request);
  const dropped = progress.approvals.filter(({ id }) =>
    [...lapsed, ...barred].some((person) => person.id === id),
  );
  progress.approvals = progress.approvals.filter((approval) => !dropped.includes(approval));
  const why = lapsed.length
    ? lapsed
        .map(({ name }) => `${name} no longer holds the approver role, so that approval does not count.`)
        .join(' ')
    : 'The rules for approval have become stricter.';
  if ((dropped.length || isStricter) && !isAuthorised(request)) reopen(ledger, why, current);
}

/** What people agree to has changed, so the digest changes and approvals start again. */
export function showAgain(ledger: Ledger, why: string, rules: Rules, by?: Actor): void {
  const { request } = ledger;
  request.plan.edition = (request.plan.edition ?? 0) + 1;
  request.digest = digestOf(request);
  request.progress.approvals = [];
  reopen(ledger, why, rules, by);
}

function reopen(ledger: Ledger, why: string, rules: Rules, by?: Actor): void {
  const { request, now } = ledger;
  const { number, plan, progress } = request;
  progress.reopened = why;
  ledger.audit('amended', `${plan.title}. ${why}`, { actor: by });
  if (request.status === 'pending') return;
  request.status = 'pending';
  const { outcomes, expiresAt } = freshProgress(plan, expiryOf(plan, now, rules));
  Object.assign(progress, { outcomes, expiresAt, startAt: undefined, alertedAt: undefined });
  const title = `Request #${number} needs approving again`;
  ledger.tell('everyone', { tone: 'warning', title, lines: [plan.title, why], offers: opening(number) });
}

/** An impact line holds for the tenant that it was worked out for. */
export function markImpact({ progress: { impact } }: ChangeRequest, enforced: string): void {
  if (typeof impact === 'object' && impact.of !== enforced) impact.outdated = true;
}

/** A change that only loosens can block nobody, and may be urgent. It waits only if its card said that it has no effect. */
export function awaitsImpact(
  { plan, progress: { impact, effect } }: ChangeRequest,
  enforced: string,
): boolean {
  if (effect?.isNone && effect.of !== enforced) return true;
  const mayBlock = (step: Step): boolean => ['tightens', 'mixed'].includes(directionOf([step]));
  return typeof impact === 'object' && impact.outdated === true && plan.steps.some(mayBlock);
}

/** "No effect" rests on the other policies. Approvals that were given for it do not cover an effect. */
export function takeEffect(ledger: Ledger, effect: NonNullable<Progress['effect']>, rules: Rules): void {
  const { status, progress } = ledger.request;
  const wasNone = progress.effect?.isNone;
  progress.effect = effect;
  if (
    wasNone &&
    !effect.isNone &&
    (status === 'approved' || (status === 'pending' && progress.approvals.length > 0))
  )
    showAgain(
      ledger,
      'It had no effect when it was approved, and now has one, so approvals start again.',
      rules,
    );
}

/** Takes a line that has been worked out. One that is much graver than the last has to be seen. */
export function takeImpact(ledger: Ledger, line: ImpactLine, rules: Rules): void {
  const { status, progress } = ledger.request;
  const old = typeof progress.impact === 'object' ? progress.impact : undefined;
  if (old && status !== 'pending' && status !== 'approved') return;
  progress.impact = line;
  const blocksMore = (line.blocked ?? 0) > 2 * (old?.blocked ?? Infinity);
  if (old && (blocksMore || without(line.warnings, old.warnings).length > 0))
    showAgain(
      ledger,
      'Other policies have changed and its impact has grown, so approvals start again.',
      rules,
    );
  else if (status === 'approved') for (const outcome of progress.outcomes) delete outcome.setback;
}
