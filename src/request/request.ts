// A change request as it is stored. `plan` and `progress` are JSON columns: add optional fields only.
import type { Policy } from '../policy/policy';
import type { Address } from './address';

export interface Actor {
  /** Entra object id. */
  id: string;
  name: string;
}

export const OPEN_STATUSES = ['pending', 'approved', 'applying'] as const;
export type EndStatus = 'applied' | 'rejected' | 'cancelled' | 'expired' | 'stale' | 'failed';
export type Status = (typeof OPEN_STATUSES)[number] | EndStatus;

/** One policy before and after. `preview` sends it through Graph's beta endpoint. */
export type Step = { preview: boolean } & (
  | { action: 'create'; policyId: null; before: null; after: Policy; replaces?: string }
  | { action: 'undelete'; policyId: string; before: null; after: Policy }
  | { action: 'update'; policyId: string; before: Policy; after: Policy }
  | { action: 'delete'; policyId: string; before: Policy; after: null }
);

export interface Exclusion {
  user: Actor;
  /** It ends at a fixed time, or this long after it takes effect. */
  end: { at: number } | { after: number };
}

/** Everything an approver agrees to. The request's digest is a hash of it. */
export interface Plan {
  title: string;
  steps: Step[];
  reason?: string;
  /** Zero: the requester confirms it alone. */
  approvals: number;
  selfApproval: boolean;
  at?: number;
  confirmWithin?: number;
  exclusion?: Exclusion;
  /** Set on the timed end of another request, whose approval covers this one. */
  ends?: { request: number; kind: 'exclusion' | 'rollback' };
  warnings: string[];
  /** Policies that were asked for and are not among the steps, with the reason. */
  leftOut: { name: string; why: string }[];
  /** The requester's time zone, in which the card shows times. */
  zone: string;
}

/**
 * `sent` is stored before the write leaves, and means its outcome is unknown.
 * `accepted` means Graph said yes and has not yet shown it.
 */
export type StepState = 'waiting' | 'sent' | 'accepted' | 'applied' | 'unneeded' | 'stale' | 'failed';

export interface Outcome {
  state: StepState;
  detail?: string;
  sends: number;
  /** From when an unseen write counts as not having happened. */
  settlesAt?: number;
  /** The policy's modification time just before the write. */
  changedAt?: number | null;
  /** For a create: policies that already had the name, and the id Graph gave ours. */
  namesakes?: string[];
  createdId?: string;
  /** For a change that may be rolled back: the ends of the temporary exclusions that the policy had before it. */
  holds?: number[];
  /** The step as it was sent, where that differs from the plan. */
  sent?: Step;
  /** An earlier send got no answer and did not show in time. It may still. */
  unseen?: boolean;
  /** It failed, yet Graph may hold some of it. */
  uncertain?: boolean;
}

export interface Approval extends Actor {
  at: number;
  digest: string;
  /** The change takes this approver out of a policy. */
  benefits: boolean;
}

export interface ImpactLine {
  summary: string;
  basis?: string;
  warnings: string[];
}

export interface Progress {
  approvals: Approval[];
  outcomes: Outcome[];
  expiresAt: number;
  /** When an approved request may start. */
  startAt?: number;
  /** Who ended it, and why. */
  ending?: { at: number; by?: Actor; note?: string };
  /** What is holding it up, and how many times in a row. */
  setback?: { message: string; count: number; alertedAt?: number };
  remindAt?: number;
  /** `wanted` until the sign-in log has been replayed. */
  impact?: ImpactLine | 'wanted';
  /** The request that took this one's place. */
  replannedAs?: number;
}

export interface ChangeRequest {
  number: number;
  status: Status;
  /** Goes up with every change, so that a card can tell that it is behind. */
  revision: number;
  createdAt: number;
  /** When the worker next has to look at it: the queue and the timer list in one. */
  dueAt: number | null;
  requester: Actor;
  origin: Address;
  digest: string;
  plan: Plan;
  progress: Progress;
}

export function isOpen(request: ChangeRequest): boolean {
  return OPEN_STATUSES.some((status) => status === request.status);
}

export function isUnsettled(outcome: Outcome): boolean {
  return outcome.state === 'sent' || outcome.state === 'accepted';
}

export function policyOf(step: Step): Policy {
  return step.action === 'delete' ? step.before : step.after;
}

export interface StepInProgress {
  index: number;
  step: Step;
  outcome: Outcome;
  policyId: string | null;
}

/** Each step as it was or will be sent, beside its outcome. */
export function stepsOf(request: ChangeRequest): StepInProgress[] {
  return request.plan.steps.map((planned, index) => {
    const outcome = request.progress.outcomes[index] ?? { state: 'waiting', sends: 0 };
    const step = outcome.sent ?? planned;
    return { index, step, outcome, policyId: step.policyId ?? outcome.createdId ?? null };
  });
}
