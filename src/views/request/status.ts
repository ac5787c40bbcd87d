// Where a request stands, in words.
import type { Hold } from '../../changes/timers/exclusions';
import { FRESH_SIGN_IN } from '../../changes/timers/timed-ends';
import type { ChangeRequest } from '../../request/request';
import { sayDuration } from '../../runtime/text/duration';
import { sayTime } from '../../runtime/text/time';
import { count } from '../../runtime/text/wording';
import type { Notice } from '../../store/tables/posts';
import { fact, type Fact } from '../layouts/facts';
import type { Color } from '../view';

export interface Standing {
  words: string;
  tone: Notice['tone'];
}

export const TONE_COLORS: Record<Notice['tone'], Color> = {
  good: 'Good',
  neutral: 'Default',
  warning: 'Warning',
  attention: 'Attention',
};

export function standingOf({ status, plan, progress }: ChangeRequest, now: number): Standing {
  const done = progress.outcomes.filter(({ state }) => state === 'applied').length;
  const sent = progress.outcomes.filter(({ state }) => state !== 'waiting').length;
  switch (status) {
    case 'pending':
      if (now >= progress.expiresAt) return { words: 'Expired', tone: 'neutral' };
      return { words: plan.approvals === 0 ? 'Preview' : 'Waiting for approval', tone: 'neutral' };
    case 'approved':
    case 'applying':
      if ((progress.startAt ?? now) > now) return { words: 'Scheduled', tone: 'neutral' };
      if (progress.setback && progress.outcomes.some(({ state }) => state === 'sent')) {
        return { words: 'Outcome unknown', tone: 'warning' };
      }
      return {
        words: plan.steps.length > 1 ? `Applying, ${sent} of ${plan.steps.length} sent` : 'Applying',
        tone: 'neutral',
      };
    case 'applied':
      return { words: done ? 'Applied' : 'Nothing to write', tone: 'good' };
    case 'failed':
      return {
        words: done ? `Incomplete: ${done} of ${plan.steps.length} done` : 'Failed',
        tone: 'attention',
      };
    case 'rejected':
      return { words: 'Rejected', tone: 'attention' };
    case 'stale':
      return { words: 'Stale: nothing was written', tone: 'warning' };
    case 'cancelled':
      return { words: 'Cancelled', tone: 'neutral' };
    case 'expired':
      return { words: 'Expired', tone: 'neutral' };
  }
}

/** What has happened, or is holding it up. */
export function newsOf({ status, plan, progress }: ChangeRequest): string[] {
  const { ending, setback, replannedAs } = progress;
  const by = ending?.by ? `${status === 'rejected' ? 'Rejected' : 'Cancelled'} by ${ending.by.name}.` : '';
  const verified =
    status === 'applied' && ending && `Verified against Entra on ${sayTime(ending.at, plan.zone)}.`;
  return [
    [by, verified, ending?.note].filter(Boolean).join(' '),
    setback?.message ?? '',
    replannedAs ? `Planned again as request #${replannedAs}.` : '',
  ];
}

/** How a timed end of this request stands. */
export function sayEnd({ number, status, plan, progress }: ChangeRequest, inForce: readonly Hold[]): string {
  const when = sayTime(progress.startAt ?? 0, plan.zone);
  const isRollback = plan.ends?.kind === 'rollback';
  const what = isRollback ? 'The rollback' : 'The end of the exclusion';
  if (status === 'approved') {
    return isRollback
      ? `It will be rolled back on ${when} unless an approver presses Keep. ${FRESH_SIGN_IN}`
      : sayHold(number, inForce, plan.zone);
  }
  if (status === 'applying')
    return `${what} is under way (request #${number}). ${progress.setback?.message ?? ''}`;
  if (status === 'cancelled')
    return `Kept by ${progress.ending?.by?.name ?? 'an approver'}, so it is not rolled back.`;
  if (status !== 'applied')
    return `${what} could not be carried out (request #${number}). ${progress.ending?.note ?? ''}`;
  if (progress.outcomes.every(({ state }) => state === 'unneeded'))
    return `${what} had nothing to write. ${progress.ending?.note ?? ''}`;
  return isRollback
    ? `Nobody kept it, so it was rolled back (request #${number}).`
    : 'The exclusion has ended.';
}

function sayHold(endNumber: number, inForce: readonly Hold[], zone: string): string {
  const own = inForce.find(({ end }) => end.number === endNumber);
  if (!own) return 'The exclusion has been taken out of the policy before its end.';
  const last =
    inForce.findLast(({ policyId, userId }) => policyId === own.policyId && userId === own.userId) ?? own;
  return `The exclusion ends on ${sayTime(last.endsAt, zone)}${last === own ? '' : `, with that of request #${last.request}`}.`;
}

/** Who asks, why, and on what terms. */
export function termsOf({ status, requester, createdAt, plan, progress }: ChangeRequest): Fact[] {
  const time = (at: number): string => sayTime(at, plan.zone);
  const line = (label: string, ...values: (string | false | undefined)[]): Fact[] => {
    const parts = values.filter((value) => typeof value === 'string');
    return parts.length ? [fact('', label, ...parts)] : [];
  };
  const approvers = progress.approvals.map(
    ({ id, name, benefits }) =>
      `${name}${id === requester.id ? ' (self-approved)' : ''}${benefits ? ' (benefits: this change exempts them)' : ''}`,
  );
  const waiting = status === 'pending';
  const needed = plan.approvals - approvers.length;
  const end = plan.exclusion?.end;
  return [
    ...line('Requested by', requester.name, !waiting && time(createdAt)),
    ...line('Reason', plan.reason ?? (waiting && plan.approvals > 0 && 'None given')),
    ...line('Starts', plan.at !== undefined && time(plan.at), plan.ends && time(progress.startAt ?? 0)),
    ...line('Ends', end && ('at' in end ? time(end.at) : `${sayDuration(end.after)} after it takes effect`)),
    ...line(
      'Rollback',
      plan.confirmWithin !== undefined &&
        `After ${sayDuration(plan.confirmWithin)}, unless an approver presses Keep`,
    ),
    ...line(
      'Approved by',
      ...(plan.approvals > 0 ? approvers : []),
      plan.ends && `The approvers of request #${plan.ends.request}`,
    ),
    ...line(
      'Needs',
      waiting &&
        plan.approvals > 0 &&
        `${count(needed, approvers.length ? 'more approval' : 'approval')}${plan.approvals > 1 ? ` (${approvers.length} of ${plan.approvals} so far)` : ''}` +
          (plan.selfApproval ? '. Self-approval is allowed' : ', not from the requester'),
    ),
    ...line('Expires', waiting && time(progress.expiresAt)),
  ];
}
