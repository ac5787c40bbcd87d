// A change request as it is stored. `plan` and `progress` are JSON columns: add optional fields only.
import { isLocation, isPolicy, type Content, type Kind } from '../policy/content';
import type { Location } from '../policy/location/location';
import type { Policy } from '../policy/policy';
import type { Address } from './address';
import type { Decision } from './decision';
import type { Moved, Step } from './steps/step';

export interface Actor {
  /** Entra object id. */
  id: string;
  name: string;
}

export const OPEN_STATUSES = ['pending', 'approved', 'applying'] as const;
export type EndStatus = 'applied' | 'rejected' | 'cancelled' | 'expired' | 'stale' | 'failed';
export type Status = (typeof OPEN_STATUSES)[number] | EndStatus;

export type { Moved, Step };

export interface Exclusion {
  user: Actor;
  /** It ends at a fixed time, or this long after it takes effect. */
  end: { at: number } | { after: number };
  /** It is a trip: a fence keeps the policy's rules on the person everywhere but in these countries. */
  countries?: string[];
  /** The trip only prolongs one that is in force. */
  prolongs?: true;
}

/** A probation that a request touches, as its card shows it. */
export interface ProbationShown {
  /** The requests whose changes have not been kept yet, and who wrote them. */
  requests: number[];
  authors: Actor[];
  deadline: number;
  /** What this request does to it, unless it has a rollback of its own, which joins it. */
  effect: 'keeps' | 'leaves' | 'none';
  /** From each baseline to where this request would leave things. */
  whole: Step[];
  /** The names of those that have been edited outside the bot meanwhile. */
  edited: string[];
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
  /** It has no steps: its last approval records this. */
  decides?: Decision;
  /** What a rollout will write by itself because of it. These count towards its effect, and are not its own. */
  knockOn?: Step[];
  /** It is a stage of a rollout, and began with the approvals of that request. */
  stageOf?: number;
  /** The name of the plan that it switches to. What comes on is verified before anything goes off, on the way back too. */
  failover?: string;
  /** Everyone who asked for it, now or in a request that was planned again. Absent: the requester alone. */
  authors?: Actor[];
  probations?: ProbationShown[];
  /** It brings back earlier states, so the temporary exclusions that those held are left out. */
  restores?: boolean;
  /** Goes up each time that approvers have to look again. */
  edition?: number;
  /** Set on the run of a timer. Each step is aimed afresh from the probation or lease that `request` set. */
  ends?: {
    request: number;
    kind: 'exclusion' | 'rollback' | 'fence' | 'rings';
    also?: number[];
    /** For a fence: its task's key, and the policy that it stands in for. */
    task?: string;
    of?: string;
  };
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
  /** When the worker next looks at it, and what has held it up how many times in a row. */
  setback?: { message: string; count: number; until: number };
  sentAt?: number;
  /** From when a write that does not show may be sent again. */
  settlesAt?: number;
  /** The policy's modification time just before the write. */
  changedAt?: number | null;
  /** For a create: policies that already had the name, and the id Graph gave ours. */
  namesakes?: string[];
  createdId?: string;
  /** For a timer's step: who stays excluded for good, and what it did other than go back exactly. */
  lasting?: string[];
  remark?: string;
  /** A rollback that met an outside edit, and only switched the policy off. */
  partial?: boolean;
  /** A rollback whose object has been kept or taken over since it began. */
  calledOff?: boolean;
  /** The step as it was sent, where that differs from the plan. */
  sent?: Step;
  /** An earlier send got no answer and has not shown. Until this time it still may. */
  doubtUntil?: number;
  /** It is sent no more, and only waits for that doubt to pass. */
  givenUp?: boolean;
  /** For a trip's step: its lease has been stored, so that its fence goes up. */
  fencing?: boolean;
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
  /** How many people it would newly block. Absent if that is not known. */
  blocked?: number;
  /** How many people have registered no method that it asks for. Absent if none is known. */
  unregistered?: number;
  /** The state of the tenant that it was worked out for, and whether that has changed since. */
  of?: string;
  outdated?: boolean;
}

export type ApprovalRules = Pick<Plan, 'approvals' | 'selfApproval'>;

export interface Progress {
  approvals: Approval[];
  outcomes: Outcome[];
  expiresAt: number;
  /** When an approved request may start. */
  startAt?: number;
  /** What it does to the whole tenant, and the state of the tenant that this was worked out for. */
  effect?: { sentences: string[]; of: string; isNone?: boolean };
  /** Who ended it, and why. */
  ending?: { at: number; by?: Actor; note?: string };
  /** The approval rules, where they have become stricter than the plan's. */
  rules?: ApprovalRules;
  /** Why it waits for approval again. */
  reopened?: string;
  /** When people were last told that it is overdue. */
  alertedAt?: number;
  /** The number of its probation, and the deadline that people have been told. */
  probation?: number;
  announced?: number;
  /** `wanted` until the sign-in log has been replayed. */
  impact?: ImpactLine | 'wanted';
  /** Questions and answers, oldest first. */
  comments?: { by: Actor; at: number; text: string }[];
  /** The request that took this one's place. */
  replannedAs?: number;
}

export interface ChangeRequest {
  number: number;
  status: Status;
  /** Goes up with every change, so that a card can tell that it is behind. */
  revision: number;
  createdAt: number;
  /** When the worker next has to look at it. */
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

export function policyOf<T extends Content>(step: Step<T>): T {
  return step.action === 'delete' ? step.before : step.after;
}

export function kindOf(step: Step): Kind {
  return isPolicyStep(step) ? 'policy' : 'location';
}

export function isPolicyStep(step: Step): step is Step<Policy> {
  return isPolicy(policyOf(step));
}

export function isLocationStep(step: Step): step is Step<Location> {
  return isLocation(policyOf(step));
}
