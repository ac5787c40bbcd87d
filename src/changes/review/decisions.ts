// What people can do to a request.
import { allows } from '../../access/roles';
import { isGraphFault } from '../../graph/transport/graph-fault';
import { end } from '../../request/ending';
import { endLeaseNow, leasesFrom } from '../../request/lease/expiry';
import type { Ledger } from '../../request/ledger';
import { keepBy } from '../../request/probation/keep';
import { withWhatItKeeps } from '../../request/probation/probation';
import { NotFired, Overtaken } from '../../request/refusals';
import { isOpen, type Actor, type ChangeRequest } from '../../request/request';
import { authorsOf, barredFrom, isAuthorised, rulesOf } from '../../request/review/approval';
import { actOn, showAgain, type Findings } from '../../request/review/findings';
import { mayHaveLanded } from '../../request/steps/outcome';
import { MINUTE } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { sayDuration } from '../../runtime/text/duration';
import type { Records } from '../../store/store';
import { amend, storedRequest } from '../amend';
import type { Caller, Core } from '../core';
import { Guard } from '../guard';
import { reassess } from './assessment';
import { exempts } from './beneficiaries';
import { record } from './recording';
import { requireWhole } from './tenure';
import { requireWayBack } from './way-back';

/** All that a card says about its request. */
export interface Ticket {
  number: number;
  digest: string;
}

export const OFFERED_ROLLBACK = 15 * MINUTE;

export async function requestFor(core: Core, ticket: Ticket): Promise<ChangeRequest> {
  const request = await storedRequest(core, ticket.number);
  requireMatch(request, ticket);
  return request;
}

export async function pendingRequestFor(core: Core, ticket: Ticket): Promise<ChangeRequest> {
  const request = await requestFor(core, ticket);
  requirePending(request, core.clock.now());
  return request;
}

function requireMatch(request: ChangeRequest, { digest }: Ticket): void {
  if (digest === request.digest) return;
  throw new Refusal(
    `This card does not match request #${request.number}: its data was altered, or it is out of date.`,
    `Nothing was done. Send "requests ${request.number}" for the real card.`,
  );
}

function requireApprover({ roles }: Caller): void {
  if (!allows(roles, 'approver')) throw new Refusal('This needs the approver role, which you do not have.');
}

function requirePending(request: ChangeRequest, now: number): void {
  const { number, status, progress } = request;
  if (status !== 'pending')
    throw new Overtaken(number, `Request #${number} is no longer waiting for a decision.`);
  if (now >= progress.expiresAt) throw new Overtaken(number, `Request #${number} has expired.`);
}

function decide(
  core: Core,
  ticket: Ticket,
  decision: (ledger: Ledger, records: Records) => unknown,
): Promise<ChangeRequest> {
  return amend(core, ticket.number, (ledger, records) => {
    requireMatch(ledger.request, ticket);
    requirePending(ledger.request, ledger.now);
    return decision(ledger, records);
  });
}

/** What cannot be read now is left to the start, which waits for it. A request with no steps has no start. */
function findingsNow(core: Core, request: ChangeRequest): Promise<Findings> {
  return reassess(core, request, new Guard(core)).catch((error: unknown) => {
    if (!isGraphFault(error) || request.plan.decides) throw error;
    return { lapsed: [], warnings: [], enforced: core.tenant.mirror.latest.enforced };
  });
}

/** `check` refuses the wrong person, or returns remarks for the audit trail. */
async function assent(
  core: Core,
  ticket: Ticket,
  caller: Caller,
  check: (request: ChangeRequest) => string[],
): Promise<ChangeRequest> {
  const shown = await pendingRequestFor(core, ticket);
  check(shown);
  const findings = await findingsNow(core, shown);
  const decided = await decide(core, ticket, async (ledger, records) => {
    const { request, now } = ledger;
    const { plan, progress, digest } = request;
    const remarks = check(request);
    actOn(ledger, findings, core.rules);
    if (request.status !== 'pending' || request.digest !== digest) return;
    const benefits = exempts(withWhatItKeeps(plan), caller.account ?? caller.actor);
    progress.approvals.push({ ...caller.actor, at: now, digest, benefits });
    const summary = [plan.title, ...remarks, ...(benefits ? ['The change exempts this approver'] : [])];
    ledger.audit(plan.approvals > 0 ? 'approved' : 'confirmed', summary.join('. '), {
      actor: caller.actor,
    });
    if (!isAuthorised(request)) return;
    if (plan.decides) return record(ledger, plan.decides, records, core.tenant.mirror.latest);
    request.status = 'approved';
    Object.assign(progress, { startAt: Math.max(now, plan.at ?? now), reopened: undefined });
  });
  if (decided.digest === ticket.digest && (isOpen(decided) || decided.status === 'applied')) return decided;
  throw new Overtaken(
    decided.number,
    'Something has changed since this card was drawn, so your click was not counted.',
  );
}

export function approve(
  core: Core,
  ticket: Ticket,
  caller: Caller,
  comment?: string,
): Promise<ChangeRequest> {
  requireApprover(caller);
  return assent(core, ticket, caller, (request) => {
    const { number, plan, progress } = request;
    const isCaller = ({ id }: Actor): boolean => id === caller.actor.id;
    const isOwn = barredFrom(request).some(isCaller);
    if (plan.approvals === 0)
      throw new Refusal(`Request #${number} needs no approval: its requester confirms it.`);
    if (isOwn && !rulesOf(request, core.rules).selfApproval) {
      throw new Refusal(
        authorsOf(request).some(isCaller)
          ? 'You cannot approve your own request.'
          : 'You cannot approve this, as it would keep or prolong a change of yours that loosens protection.',
        'A second person, who is an approver, has to.',
      );
    }
    if (progress.approvals.some(isCaller))
      throw new Overtaken(number, 'You have approved this already. It needs another approver too.');
    return [
      ...(isOwn ? ['Self-approved, as ALLOW_SELF_APPROVAL permits'] : []),
      ...(comment ? [`Comment: ${comment}`] : []),
    ];
  });
}

/** The requester's own yes to a new report-only policy. */
export function confirm(core: Core, ticket: Ticket, caller: Caller): Promise<ChangeRequest> {
  return assent(core, ticket, caller, ({ number, plan, requester }) => {
    if (plan.approvals > 0) throw new Refusal(`Request #${number} needs an approver, not a confirmation.`);
    if (requester.id === caller.actor.id) return [];
    throw new Refusal(
      `This preview is ${requester.name}'s to confirm.`,
      'Send "templates" to make your own.',
    );
  });
}

export function reject(core: Core, ticket: Ticket, caller: Caller, reason?: string): Promise<ChangeRequest> {
  requireApprover(caller);
  return decide(core, ticket, (ledger) =>
    end(ledger, 'rejected', reason ? `Reason: ${reason}` : 'No reason was given.', caller.actor),
  );
}

/** Its requester may withdraw a request until something is sent; an approver may stop one that is approved. */
export async function cancel(core: Core, number: number, caller: Caller): Promise<ChangeRequest> {
  const ends = await storedRequest(core, number).then(
    ({ plan }) => plan.ends,
    (error: unknown) => (error instanceof NotFired ? { request: error.setBy, kind: error.kind } : undefined),
  );
  if (ends) {
    throw new Refusal(
      `Request #${number} is the timed end of request #${ends.request}, and cannot be cancelled.`,
      ends.kind === 'rollback'
        ? 'An approver can press Keep on that request.'
        : 'Ask to extend the exclusion instead.',
    );
  }
  return amend(core, number, (ledger) => {
    const { status, progress, requester } = ledger.request;
    if (requester.id !== caller.actor.id && (status === 'pending' || !allows(caller.roles, 'approver'))) {
      throw new Refusal(
        `Request #${number} is ${requester.name}'s, and only they can cancel it.`,
        'An approver can reject it.',
      );
    }
    if (progress.ending) throw new Overtaken(number, `Request #${number} has already ended.`);
    if (progress.outcomes.some((outcome) => outcome.state !== 'waiting' || mayHaveLanded(outcome))) {
      throw new Overtaken(
        number,
        `Request #${number} is being written, so it is too late to cancel. Undo it afterwards.`,
      );
    }
    end(ledger, 'cancelled', undefined, caller.actor);
  });
}

export function addRollback(core: Core, ticket: Ticket, caller: Caller): Promise<ChangeRequest> {
  return decide(core, ticket, (ledger) => {
    const { request } = ledger;
    if (request.requester.id !== caller.actor.id) requireApprover(caller);
    if (request.plan.approvals === 0)
      throw new Refusal('A report-only policy enforces nothing, so it needs no rollback.');
    if (request.plan.decides ?? request.plan.stageOf)
      throw new Refusal('This kind of request takes no rollback.');
    request.plan.confirmWithin ??= OFFERED_ROLLBACK;
    requireWayBack(request.plan, ledger.now);
    const why = `${caller.actor.name} added a rollback after ${sayDuration(request.plan.confirmWithin)} unless kept.`;
    showAgain(ledger, why, core.rules, caller.actor);
  });
}

export async function keep(core: Core, ticket: Ticket, caller: Caller): Promise<ChangeRequest> {
  requireApprover(caller);
  requireWhole(core, (await requestFor(core, ticket)).plan);
  return amend(core, ticket.number, async (ledger, { requests }) =>
    keepBy(ledger, caller.actor, core.rules, await requests.withStatus(['applying'])),
  );
}

export async function endExclusionNow(core: Core, number: number, caller: Caller): Promise<ChangeRequest> {
  leasesFrom(await core.store.leases.open(), number);
  return amend(core, number, (ledger) => endLeaseNow(ledger, caller.actor, allows(caller.roles, 'approver')));
}
