import type { Address } from '../request/address';
import { stepsOf, type Actor, type ChangeRequest } from '../request/request';
import { shorten } from '../runtime/text/wording';
import type { Records } from '../store/store';
import type { AuditEvent } from '../store/tables/audit';
import { APPROVALS_ADDRESS, type Notice } from '../store/tables/posts';
import type { Core } from './core';
import { noSuchRequest } from './refusals';

/** One request, held in a transaction. Its change, its audit rows and its notifications commit together. */
export class Ledger {
  constructor(
    readonly request: ChangeRequest,
    readonly records: Records,
    readonly now: number,
  ) {}

  audit(
    event: AuditEvent,
    summary: string,
    actor: Actor = this.request.requester,
    policyIds?: string[],
  ): Promise<void> {
    return this.records.audit.add({
      at: this.now,
      event,
      actor,
      request: this.request.number,
      policyIds: policyIds ?? stepsOf(this.request).flatMap(({ policyId }) => policyId ?? []),
      summary: shorten(summary, 4000),
    });
  }

  tellRequester(notice: Notice): Promise<void> {
    return this.records.posts.add(this.request.origin, { kind: 'notice', notice }, this.now);
  }

  async tellEveryone(notice: Notice): Promise<void> {
    await this.tellRequester(notice);
    const address = await this.approvalsAddress();
    if (address) await this.records.posts.add(address, { kind: 'notice', notice }, this.now);
  }

  /** Posts the request's card where approvers look. */
  async showApprovers(): Promise<void> {
    const address = await this.approvalsAddress();
    if (address)
      await this.records.posts.add(address, { kind: 'request', number: this.request.number }, this.now);
  }

  /** Undefined if there is none, or the request was made there. */
  private async approvalsAddress(): Promise<Address | undefined> {
    const address = await this.records.notes.get(APPROVALS_ADDRESS);
    return address?.place === this.request.origin.place ? undefined : address;
  }
}

export async function storedRequest({ store }: Core, number: number): Promise<ChangeRequest> {
  const request = await store.requests.get(number);
  if (!request) throw noSuchRequest(number);
  return request;
}

/** A long run redraws its cards this often, which keeps it within Teams' rate for one conversation. */
const STEPS_A_REDRAW = 5;

/** What a card shows of a request, so that cards are edited only when that changes. */
function appearance(request: ChangeRequest): string {
  const { outcomes, setback, ...shown } = request.progress;
  const done = outcomes.filter(({ state }) => !['waiting', 'sent'].includes(state)).length;
  const status = request.status === 'applying' ? 'approved' : request.status;
  return JSON.stringify([status, request.digest, shown, setback?.message, Math.floor(done / STEPS_A_REDRAW)]);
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
    const [before, digest, now] = [appearance(request), request.digest, clock.now()];
    const hadEnded = request.progress.ending !== undefined;
    await change(new Ledger(request, records, now));
    await records.requests.save(request, request.digest !== digest);
    if (appearance(request) !== before) {
      await records.posts.touch({ kind: 'request', number }, now);
      // A request's card also tells how its timed end stands.
      if (request.plan.ends)
        await records.posts.touch({ kind: 'request', number: request.plan.ends.request }, now);
    }
    return { amended: request, hadEnded };
  });
  if (amended.progress.ending && !hadEnded) metrics.requestsEnded.inc({ status: amended.status });
  return amended;
}
