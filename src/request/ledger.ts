import type { AuditEntry, AuditEvent } from './audit-entry';
import { digestOf } from './digest';
import type { Lease } from './lease/lease';
import type { Notice } from './notice';
import { requestsIn, type Probation } from './probation/probation';
import type { ChangeRequest, Plan } from './request';
import { freshProgress, stepsOf } from './steps/progress';
import type { Fence } from './trip/fence';

interface Message {
  /** `everyone`: where it was asked for, and where approvers look. */
  to: 'requester' | 'approvers' | 'everyone';
  content:
    { kind: 'notice'; notice: Notice } | { kind: 'request'; number: number; calls: { approversOf: number } };
}

/** The open timers, and the request's own probation even if that has ended. */
export interface Timers {
  probations: Probation[];
  leases: Lease[];
  fences: Fence[];
  /** Requests and timers are numbered in one sequence. */
  lastNumber: number;
}

/**
 * One request and the timers, in memory. The state machine edits them in place and notes here what it has to say.
 * All of it is then stored in one transaction, or none of it.
 */
export class Ledger {
  readonly entries: AuditEntry[] = [];
  readonly posts: Message[] = [];
  /** The runs of timers that have fired. */
  readonly runs: Omit<ChangeRequest, 'revision'>[] = [];

  constructor(
    readonly request: ChangeRequest,
    readonly now: number,
    readonly timers: Timers,
  ) {}

  get probations(): Probation[] {
    return this.timers.probations.filter(({ ending }) => !ending);
  }

  get leases(): Lease[] {
    return this.timers.leases.filter(({ ending, grants }) => !ending && grants.length > 0);
  }

  /** The one that this request's change is in, or was in last. */
  get probation(): Probation | undefined {
    return this.timers.probations.find(
      (each) => each.ending?.how !== 'joined' && requestsIn(each).includes(this.request.number),
    );
  }

  nextNumber(): number {
    return ++this.timers.lastNumber;
  }

  audit(
    event: AuditEvent,
    summary: string,
    about: Partial<Pick<AuditEntry, 'actor' | 'request' | 'policyIds'>> = {},
  ): void {
    const { actor = this.request.requester, request = this.request.number } = about;
    const policyIds = about.policyIds ?? stepsOf(this.request).flatMap(({ policyId }) => policyId ?? []);
    this.entries.push({ at: this.now, event, actor, request, policyIds, summary });
  }

  tell(to: Message['to'], notice: Notice): void {
    this.posts.push({ to, content: { kind: 'notice', notice } });
  }

  /** A timer fires by starting a run: a request that the worker applies like any other. Returns its number. */
  startRun(
    timer: { number: number; fired?: boolean },
    what: Pick<Plan, 'title' | 'steps' | 'ends'> & Partial<Pick<Plan, 'leftOut'>>,
  ): number {
    const { requester, origin } = this.request;
    const { approvals, selfApproval, zone } = this.request.plan;
    // The first run has the number by which people know the timer.
    const number = timer.fired ? this.nextNumber() : timer.number;
    timer.fired = true;
    const plan: Plan = { ...what, approvals, selfApproval, zone, warnings: [], leftOut: what.leftOut ?? [] };
    const run = { number, requester, origin, plan, createdAt: this.now, dueAt: this.now };
    const progress = { ...freshProgress(plan, this.now), startAt: this.now };
    this.runs.push({ ...run, status: 'applying', digest: digestOf(run), progress });
    return number;
  }
}
