// The one assessment of a request: roles, approval rules, the guard, warnings and impact.
// It runs when the request is made, at each approval and at the start.
import type { Standing } from '../../access/access';
import { allows } from '../../access/roles';
import { without } from '../../policy/change/diff';
import { barredFrom, isAuthorised, rulesOf } from '../../request/approval';
import { digestOf } from '../../request/digest';
import { forGood } from '../../request/lease';
import { unseenIn } from '../../request/probation';
import { freshProgress, lastMomentFor } from '../../request/progress';
import type { Actor, Approval, ChangeRequest, ImpactLine, Step } from '../../request/request';
import { explain } from '../../runtime/fault';
import { Refusal } from '../../runtime/refusal';
import { someOf } from '../../runtime/text/wording';
import type { Core } from '../core';
import { end } from '../ending';
import { Guard } from '../guard';
import { Ledger } from '../ledger';
import { Outdated } from '../refusals';
import { APPROVERS_UNCHECKED, conflictsOfInterest } from './beneficiaries';
import { cautionsFor } from './cautions';

type Subject = Pick<ChangeRequest, 'plan' | 'requester'> & { number?: number };

/** What has to be read from Graph. */
export interface Findings {
  /** Approvers who no longer hold the role. */
  lapsed: Approval[];
  warnings: string[];
  refusal?: Refusal;
}

/** Returns the warnings for its card, or refuses it. */
export async function assess(
  core: Core,
  subject: Subject,
  { account, roles }: Standing,
  guard: Guard,
): Promise<string[]> {
  const { plan, requester } = subject;
  if (!allows(roles, plan.exclusion ? 'helpdesk' : 'requester'))
    throw new Outdated(
      `${requester.name} does not hold the ${plan.exclusion ? 'helpdesk' : 'requester'} role, which this request needs.`,
    );
  const warnings = await Promise.all([
    judge(core, subject, plan.steps, guard),
    conflictsOfInterest(core, plan, { ...account, ...requester }),
    cautionsFor(core, plan),
  ]);
  return warnings.flat();
}

/** The part that is run again before each write: the probations, and the guard. */
export async function judge(
  { store }: Core,
  { number, plan }: Subject,
  steps: readonly Step[],
  guard: Guard,
): Promise<string[]> {
  const leases = await store.leases.open();
  const lasting = steps.map((step) => forGood(step, leases, plan.exclusion));
  const unseen = unseenIn(await store.probations.open(), lasting, plan, number);
  if (unseen)
    throw new Outdated(
      `Request #${unseen} has changed the same policy since this was planned, and has not been kept yet.`,
    );
  return guard.judge(lasting, steps);
}

/** Throws if Graph cannot be read. */
export async function reassess(core: Core, request: ChangeRequest, guard: Guard): Promise<Findings> {
  const { access } = core;
  const approvals = request.plan.approvals > 0 ? request.progress.approvals : [];
  const [standings, verdict] = await Promise.all([
    Promise.all(approvals.map(({ id }) => access.standingOf(id))),
    Promise.all([access.standingOf(request.requester.id), guard.prepare(request.plan.steps)])
      .then(([standing]) => assess(core, request, standing, guard))
      .catch((error: unknown) => {
        if (error instanceof Refusal) return error;
        throw error;
      }),
  ]);
  const lapsed = approvals.filter((_, index) => !allows(standings[index]?.roles ?? [], 'approver'));
  return verdict instanceof Refusal
    ? { lapsed, warnings: [], refusal: verdict }
    : { lapsed, warnings: verdict };
}

/** Brings a waiting request into line with what was found, and with the rules as they are now. */
export async function actOn(
  core: Core,
  ledger: Ledger,
  { lapsed, warnings, refusal }: Findings,
): Promise<void> {
  const { request } = ledger;
  const { plan, progress } = request;
  if (refusal) {
    if (!(refusal instanceof Outdated)) await ledger.audit('refused', explain(refusal));
    return end(ledger, refusal instanceof Outdated ? 'stale' : 'failed', explain(refusal));
  }
  markImpact(request, core.tenant.mirror.latest.enforced);
  const [held, rules] = [rulesOf(request), rulesOf(request, core.rules)];
  const isStricter = rules.approvals > held.approvals || rules.selfApproval !== held.selfApproval;
  if (isStricter) progress.rules = rules;
  const unseen = without(warnings, [...plan.warnings, APPROVERS_UNCHECKED]);
  plan.warnings.unshift(...unseen);
  if (unseen.length) return showAgain(core, ledger, 'There is a new warning, so approvals start again.');

  const barred = rules.selfApproval || plan.approvals === 0 ? [] : barredFrom(request);
  const dropped = [...lapsed, ...barred].map(({ id }) => id);
  const counting = progress.approvals.filter(({ id }) => !dropped.includes(id));
  const wereDropped = counting.length < progress.approvals.length;
  progress.approvals = counting;
  const why = lapsed.length
    ? `${someOf(
        lapsed.map(({ name }) => name),
        5,
      )} no longer holds the approver role, so that approval does not count.`
    : 'The rules for approval have become stricter.';
  if ((wereDropped || isStricter) && !isAuthorised(request)) await reopen(core, ledger, why);
}

/** What people agree to has changed, so the digest changes and approvals start again. */
export async function showAgain(core: Core, ledger: Ledger, why: string, by?: Actor): Promise<void> {
  const { request } = ledger;
  request.plan.edition = (request.plan.edition ?? 0) + 1;
  request.digest = digestOf(request);
  request.progress.approvals = [];
  await reopen(core, ledger, why, by);
}

async function reopen({ rules }: Core, ledger: Ledger, why: string, by?: Actor): Promise<void> {
  const { request, now } = ledger;
  const { number, plan, progress } = request;
  progress.reopened = why;
  await ledger.audit('amended', `${plan.title}. ${why}`, { actor: by });
  if (request.status === 'pending') return;
  request.status = 'pending';
  progress.expiresAt = Math.min(
    now + rules.requestLifetime,
    lastMomentFor(plan, (plan.at ?? 0) > now ? (plan.at ?? 0) : Infinity),
  );
  Object.assign(progress, {
    outcomes: freshProgress(plan, now).outcomes,
    startAt: undefined,
    alertedAt: undefined,
  });
  const offers = [{ title: 'Open request', command: 'requests', data: { subject: String(number) } }];
  await ledger.tellEveryone({
    tone: 'warning',
    title: `Request #${number} needs approving again`,
    lines: [plan.title, why],
    offers,
  });
}

/** An impact line holds for the tenant that it was worked out for. */
export function markImpact({ progress: { impact } }: ChangeRequest, enforced: string): void {
  if (typeof impact === 'object' && impact.of !== enforced) impact.outdated = true;
}

/** Takes a line that has been worked out. One that is much graver than the last has to be seen. */
export async function takeImpact(core: Core, ledger: Ledger, line: ImpactLine): Promise<void> {
  const { status, progress } = ledger.request;
  const old = typeof progress.impact === 'object' ? progress.impact : undefined;
  if (old && status !== 'pending' && status !== 'approved') return;
  progress.impact = line;
  const isGraver =
    old &&
    ((line.blocked ?? 0) > 2 * (old.blocked ?? Infinity) || without(line.warnings, old.warnings).length > 0);
  if (isGraver)
    await showAgain(
      core,
      ledger,
      'Other policies have changed and its impact has grown, so approvals start again.',
    );
  else if (status === 'approved') for (const outcome of progress.outcomes) delete outcome.setback;
}
