// What people can do to a request.
import { allows } from '../../access/roles';
import { combine, enforcedDirection } from '../../policy/change/direction';
import { digestOf, isAuthorised } from '../../request/digest';
import type { ChangeRequest } from '../../request/request';
import { MINUTE } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { sayDuration } from '../../runtime/text/duration';
import { end } from '../apply/ending';
import type { Caller, Core } from '../core';
import { amend, storedRequest, type Ledger } from '../ledger';
import { Overtaken } from '../refusals';
import { exempts } from './beneficiaries';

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

function decide(
  core: Core,
  ticket: Ticket,
  decision: (ledger: Ledger) => Promise<void>,
): Promise<ChangeRequest> {
  return amend(core, ticket.number, (ledger) => {
    const { number, status, progress } = ledger.request;
    requireMatch(ledger.request, ticket);
    if (status !== 'pending')
      throw new Overtaken(number, `Request #${number} is no longer waiting for a decision.`);
    if (ledger.now >= progress.expiresAt) throw new Overtaken(number, `Request #${number} has expired.`);
    return decision(ledger);
  });
}

async function assent(
  ledger: Ledger,
  caller: Caller,
  event: 'approved' | 'confirmed',
  remarks: string[],
): Promise<void> {
  const { request, now } = ledger;
  const { plan, progress, digest } = request;
  const benefits = exempts(plan, caller.account ?? caller.actor);
  progress.approvals.push({ ...caller.actor, at: now, digest, benefits });
  const summary = [plan.title, ...remarks, ...(benefits ? ['The change exempts this approver'] : [])];
  await ledger.audit(event, summary.join('. '), caller.actor);
  if (!isAuthorised(request)) return;
  request.status = 'approved';
  request.dueAt = progress.startAt = Math.max(now, plan.at ?? now);
}

export function approve(
  core: Core,
  ticket: Ticket,
  caller: Caller,
  comment?: string,
): Promise<ChangeRequest> {
  requireApprover(caller);
  return decide(core, ticket, (ledger) => {
    const { number, plan, progress, requester } = ledger.request;
    const isOwn = requester.id === caller.actor.id;
    if (plan.approvals === 0)
      throw new Refusal(`Request #${number} needs no approval: its requester confirms it.`);
    if (isOwn && !plan.selfApproval) {
      throw new Refusal(
        'You cannot approve your own request.',
        'A second person, who is an approver, has to.',
      );
    }
    if (progress.approvals.some(({ id }) => id === caller.actor.id)) {
      throw new Overtaken(number, 'You have approved this already. It needs another approver too.');
    }
    const remarks = [
      isOwn && 'Self-approved, as ALLOW_SELF_APPROVAL permits',
      comment && `Comment: ${comment}`,
    ];
    return assent(
      ledger,
      caller,
      'approved',
      remarks.filter((remark) => typeof remark === 'string'),
    );
  });
}

/** The requester's own yes to a new report-only policy. */
export function confirm(core: Core, ticket: Ticket, caller: Caller): Promise<ChangeRequest> {
  return decide(core, ticket, (ledger) => {
    const { number, plan, requester } = ledger.request;
    if (plan.approvals > 0) throw new Refusal(`Request #${number} needs an approver, not a confirmation.`);
    if (requester.id !== caller.actor.id) {
      throw new Refusal(
        `This preview is ${requester.name}'s to confirm.`,
        'Send "templates" to make your own.',
      );
    }
    return assent(ledger, caller, 'confirmed', []);
  });
}

export function reject(core: Core, ticket: Ticket, caller: Caller, reason?: string): Promise<ChangeRequest> {
  requireApprover(caller);
  return decide(core, ticket, (ledger) =>
    end(ledger, 'rejected', reason ? `Reason: ${reason}` : 'No reason was given.', caller.actor),
  );
}

/** Its requester may withdraw a request until something is sent; an approver may stop one that is approved. */
export function cancel(core: Core, number: number, caller: Caller): Promise<ChangeRequest> {
  return amend(core, number, (ledger) => {
    const { status, plan, progress, requester } = ledger.request;
    if (plan.ends) {
      throw new Refusal(
        `Request #${number} is the timed end of request #${plan.ends.request}, and cannot be cancelled.`,
        plan.ends.kind === 'rollback'
          ? 'An approver can press Keep on that request.'
          : 'Ask to extend the exclusion instead.',
      );
    }
    if (requester.id !== caller.actor.id && (status === 'pending' || !allows(caller.roles, 'approver'))) {
      throw new Refusal(
        `Request #${number} is ${requester.name}'s, and only they can cancel it.`,
        'An approver can reject it.',
      );
    }
    if (progress.ending) throw new Overtaken(number, `Request #${number} has already ended.`);
    if (progress.outcomes.some(({ state, unseen }) => state !== 'waiting' || unseen)) {
      throw new Overtaken(
        number,
        `Request #${number} is being written, so it is too late to cancel. Undo it afterwards.`,
      );
    }
    return end(ledger, 'cancelled', undefined, caller.actor);
  });
}

/** This changes what is being agreed to, so the digest changes and approvals start again. */
export function addRollback(core: Core, ticket: Ticket, caller: Caller): Promise<ChangeRequest> {
  return decide(core, ticket, (ledger) => {
    const { request } = ledger;
    if (request.requester.id !== caller.actor.id) requireApprover(caller);
    if (request.plan.approvals === 0)
      throw new Refusal('A report-only policy enforces nothing, so it needs no rollback.');
    request.plan.confirmWithin ??= OFFERED_ROLLBACK;
    request.digest = digestOf(request);
    request.progress.approvals = [];
    const summary = `${request.plan.title}. Rolls back after ${sayDuration(request.plan.confirmWithin)} unless kept`;
    return ledger.audit('amended', summary, caller.actor);
  });
}

/** Calls off the rollback of an applied request. */
export async function keep(core: Core, ticket: Ticket, caller: Caller): Promise<ChangeRequest> {
  requireApprover(caller);
  const request = await requestFor(core, ticket);
  const { steps, selfApproval } = request.plan;
  const direction = combine(steps.map(({ before, after }) => enforcedDirection(before, after)));
  if (request.requester.id === caller.actor.id && !selfApproval && ['loosens', 'mixed'].includes(direction)) {
    throw new Refusal(
      'You cannot keep your own change, as it loosens protection.',
      'Another approver has to.',
    );
  }
  const rollback = (await core.store.requests.endsOf(request.number)).find(
    ({ plan }) => plan.ends?.kind === 'rollback',
  );
  if (!rollback)
    throw new Overtaken(request.number, `Request #${request.number} has no rollback to call off.`);
  await amend(core, rollback.number, (ledger) => {
    const { status, progress } = ledger.request;
    if (status === 'cancelled') throw new Overtaken(request.number, 'It has been kept already.');
    if (status !== 'approved' || ledger.now >= (progress.startAt ?? 0)) {
      throw new Overtaken(request.number, 'It is too late to keep this change: its time ran out.');
    }
    return end(ledger, 'cancelled', 'The change was kept.', caller.actor);
  });
  return request;
}
