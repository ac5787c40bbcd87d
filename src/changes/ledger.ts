import { openKeyOf } from '../request/digest';
import { lastGrantOf } from '../request/lease';
import { dueAtOf, hasRunItsCourse, setbacksOf, stepsOf } from '../request/progress';
import { isOpen, type ChangeRequest } from '../request/request';
import { Records } from '../store/store';
import type { AuditEntry, AuditEvent } from '../store/tables/audit';
import { APPROVALS_ADDRESS, type Notice, type PostContent } from '../store/tables/posts';
import type { Core } from './core';
import { noSuchRequest, NotFired } from './refusals';

/** One request, held in a transaction. Its change, its timers, its audit rows and its notifications commit together. */
export class Ledger {
  constructor(
    readonly request: ChangeRequest,
    readonly records: Records,
    readonly now: number,
  ) {}

  audit(
    event: AuditEvent,
    summary: string,
    about: Partial<Pick<AuditEntry, 'actor' | 'request' | 'policyIds'>> = {},
  ): Promise<void> {
    return this.records.audit.add({
      at: this.now,
      event,
      actor: about.actor ?? this.request.requester,
      request: about.request ?? this.request.number,
      policyIds: about.policyIds ?? stepsOf(this.request).flatMap(({ policyId }) => policyId ?? []),
      summary,
    });
  }

  tellRequester(notice: Notice): Promise<void> {
    return this.records.posts.add(this.request.origin, { kind: 'notice', notice }, this.now);
  }

  async tellEveryone(notice: Notice): Promise<void> {
    await this.tellRequester(notice);
    await this.tellApprovers({ kind: 'notice', notice });
  }

  /** Posts where approvers look, unless the request was made there. */
  async tellApprovers(content: PostContent): Promise<void> {
    const address = await this.records.notes.get(APPROVALS_ADDRESS);
    if (address && address.place !== this.request.origin.place)
      await this.records.posts.add(address, content, this.now);
  }

  /** Has these requests' cards drawn again. */
  async redraw(numbers: readonly number[]): Promise<void> {
    for (const number of new Set(numbers)) {
      if (number !== this.request.number) await this.records.requests.lock(number);
      await this.records.posts.touch({ kind: 'request', number }, this.now);
    }
  }
}

/** A timer that has not fired has a number and no request yet. The number then stands for the request that set it. */
export async function storedRequest({ store }: Core, number: number): Promise<ChangeRequest> {
  const request = await store.requests.get(number);
  if (request) return request;
  const [probation, lease] = [await store.probations.get(number), await store.leases.get(number)];
  const setBy = probation ? probation.changes.at(-1) : lease && lastGrantOf(lease);
  throw setBy
    ? new NotFired(number, probation ? 'rollback' : 'exclusion', setBy.request)
    : noSuchRequest(number);
}

/** A long run redraws its cards this often, which keeps it within Teams' rate for one conversation. */
const STEPS_A_REDRAW = 5;

/** What a card shows of a request, so that cards are edited only when that changes. */
function appearance(request: ChangeRequest): string {
  const { outcomes, ...shown } = request.progress;
  const done = outcomes.filter(({ state }) => !['waiting', 'sent'].includes(state)).length;
  const status = request.status === 'applying' ? 'approved' : request.status;
  const progress = [setbacksOf(request), hasRunItsCourse(request), Math.floor(done / STEPS_A_REDRAW)];
  return JSON.stringify([status, request.digest, { ...shown, probation: undefined }, progress]);
}

/** The one way a stored request changes. `change` edits `ledger.request` in place; if it throws, nothing is kept. */
export async function amend(
  { store, clock, metrics }: Core,
  number: number,
  change: (ledger: Ledger) => Promise<void> | void,
): Promise<ChangeRequest> {
  const { amended, hadEnded } = await store.transaction(async (records) => {
    const request = await records.requests.lock(number);
    if (!request) throw noSuchRequest(number);
    const [before, digest, hadEnded] = [appearance(request), request.digest, !isOpen(request)];
    const ledger = new Ledger(request, records, clock.now());
    await change(ledger);
    request.dueAt = dueAtOf(request);
    await records.requests.save(request, request.digest === digest ? undefined : openKeyOf(request));
    // A request's card also tells how its timers stand.
    const { ends } = request.plan;
    if (appearance(request) !== before)
      await ledger.redraw([number, ...(ends ? [ends.request, ...(ends.also ?? [])] : [])]);
    return { amended: request, hadEnded };
  });
  if (!isOpen(amended) && !hadEnded) metrics.requestsEnded.inc({ status: amended.status });
  return amended;
}
