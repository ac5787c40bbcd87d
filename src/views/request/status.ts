// Where a request stands, in words.
import type { Notice } from '../../request/notice';
import type { ChangeRequest } from '../../request/request';
import { authorsOf, barredFrom, rulesOf } from '../../request/review/approval';
import { setbacksOf } from '../../request/steps/progress';
import { sayDuration } from '../../runtime/text/duration';
import { sayTime } from '../../runtime/text/time';
import { count } from '../../runtime/text/wording';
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
      if (progress.outcomes.some(({ state, setback, givenUp }) => setback && (state === 'sent' || givenUp))) {
        return { words: 'Outcome unknown', tone: 'warning' };
      }
      return {
        words: plan.steps.length > 1 ? `Applying, ${sent} of ${plan.steps.length} sent` : 'Applying',
        tone: 'neutral',
      };
    case 'applied':
      return { words: plan.accepts ? 'Accepted' : done ? 'Applied' : 'Nothing to write', tone: 'good' };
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
export function newsOf(request: ChangeRequest): string[] {
  const { status, plan, progress } = request;
  const { ending, reopened, replannedAs } = progress;
  const by = ending?.by ? `${status === 'rejected' ? 'Rejected' : 'Cancelled'} by ${ending.by.name}.` : '';
  const verified =
    status === 'applied' &&
    !plan.accepts &&
    ending &&
    `Verified against Entra on ${sayTime(ending.at, plan.zone)}.`;
  return [
    [by, verified, ending?.note].filter(Boolean).join(' '),
    ...setbacksOf(request).slice(0, 5),
    status === 'pending' ? (reopened ?? '') : '',
    replannedAs ? `Planned again as request #${replannedAs}.` : '',
  ];
}

/** Who asks, why, and on what terms. */
export function termsOf(request: ChangeRequest, now: number): Fact[] {
  const { status, requester, plan, progress } = request;
  const rules = rulesOf(request);
  const barred = barredFrom(request);
  const coAuthors = authorsOf(request).filter(({ id }) => id !== requester.id);
  const time = (at: number): string => sayTime(at, plan.zone);
  const approvers = progress.approvals.map(
    ({ id, name, benefits }) =>
      `${name}${barred.some((author) => author.id === id) ? ' (self-approved)' : ''}${benefits ? ' (benefits: this change exempts them)' : ''}`,
  );
  const waiting = status === 'pending';
  const end = plan.exclusion?.end;
  return [
    ...line('Requested by', requester.name),
    ...line('First asked by', ...coAuthors.map(({ name }) => name)),
    ...line('Reason', plan.reason ?? (waiting && plan.approvals > 0 && 'None given')),
    ...line(
      'Starts',
      plan.at !== undefined &&
        (waiting && plan.at <= now
          ? `As soon as it is approved: ${time(plan.at)} has passed`
          : time(plan.at)),
      plan.ends && time(progress.startAt ?? 0),
    ),
    ...line('Ends', end && ('at' in end ? time(end.at) : `${sayDuration(end.after)} after it takes effect`)),
    ...line('Accepted until', plan.accepts && `${time(plan.accepts.until)}, or until the finding grows`),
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
    ...line('Needs', waiting && rules.approvals > 1 && sayNeeded(request)),
  ];
}

/** What few readers need, and is folded away. */
export function particularsOf(request: ChangeRequest): Fact[] {
  const { status, createdAt, plan, progress } = request;
  const waiting = status === 'pending';
  return [
    ...line('Needs', waiting && rulesOf(request).approvals === 1 && sayNeeded(request)),
    ...line('Asked on', sayTime(createdAt, plan.zone)),
    ...line('Expires', waiting && sayTime(progress.expiresAt, plan.zone)),
  ];
}

const COMMENTS_IN_SIGHT = 2;
const EARLIER_COMMENTS = 6;

export function commentsOn({
  plan,
  progress: { comments = [] },
}: ChangeRequest): [earlier: Fact[], latest: Fact[]] {
  const earlier = comments.slice(0, -COMMENTS_IN_SIGHT);
  const shown = earlier.slice(-EARLIER_COMMENTS);
  return [
    [
      ...(shown.length < earlier.length
        ? [fact('Earlier comments', '', 'The first ones are in the audit trail.')]
        : []),
      ...shown.map(({ by, at, text }) => fact('Earlier comments', by.name, text, sayTime(at, plan.zone))),
    ],
    // The prefix keeps somebody's name from passing for one of the card's own labels.
    comments.slice(-COMMENTS_IN_SIGHT).map(({ by, text }) => fact('', `Comment by ${by.name}`, text)),
  ];
}

function sayNeeded(request: ChangeRequest): string {
  const [rules, barred, given] = [rulesOf(request), barredFrom(request), request.progress.approvals.length];
  const soFar = rules.approvals > 1 ? ` (${given} of ${rules.approvals} so far)` : '';
  const who = rules.selfApproval
    ? '. Self-approval is allowed'
    : `, not from ${barred.length > 1 ? barred.map(({ name }) => name).join(' or ') : 'the requester'}`;
  return `${count(rules.approvals - given, given ? 'more approval' : 'approval')}${soFar}${who}`;
}

function line(label: string, ...values: (string | false | undefined)[]): Fact[] {
  const parts = values.filter((value) => typeof value === 'string');
  return parts.length ? [fact('', label, ...parts)] : [];
}
