import { openKeyOf } from '../request/digest';
import { lastGrantOf, type Lease } from '../request/lease/lease';
import { Ledger, type Timers } from '../request/ledger';
import { objectFor, requestsIn, type Probation } from '../request/probation/probation';
import { noSuchRequest, NotFired } from '../request/refusals';
import { isOpen, type ChangeRequest } from '../request/request';
import { appearanceOf, dueAtOf } from '../request/steps/progress';
import { Records } from '../store/store';
import { APPROVALS_ADDRESS } from '../store/tables/posts';
import type { Core } from './core';

/** A timer that has not fired has a number and no request yet. The refusal then names the request that set it. */
export async function storedRequest({ store }: Core, number: number): Promise<ChangeRequest> {
  const request = await store.requests.get(number);
  if (request) return request;
  const [probation, lease] = [await store.probations.get(number), await store.leases.get(number)];
  const setBy = probation ? probation.changes.at(-1) : lease && lastGrantOf(lease);
  throw setBy
    ? new NotFired(number, probation ? 'rollback' : 'exclusion', setBy.request)
    : noSuchRequest(number);
}

/** The one way a stored request or a timer changes. `change` edits the ledger in place; if it throws, nothing is kept. */
export async function amend(
  { store, clock, metrics }: Core,
  number: number,
  change: (ledger: Ledger, records: Records) => unknown,
): Promise<ChangeRequest> {
  const { amended, wasOpen } = await store.transaction(async (records) => {
    const request = await records.requests.lock(number);
    if (!request) throw noSuchRequest(number);
    const [{ status, digest, plan }, now] = [request, clock.now()];
    const [shown, wasOpen, timers] = [
      appearanceOf(request, now),
      isOpen(request),
      await timersFor(records, request),
    ];
    const before = structuredClone(timers);
    const ledger = new Ledger(request, now, timers);
    await change(ledger, records);

    request.dueAt = dueAtOf(request);
    await records.requests.save(request, request.digest === digest ? undefined : openKeyOf(request));
    await storeNotes(records, ledger);
    // A request's card also tells how its timers stand. While it is being written, it sets the pace of those redraws.
    const own = [number, ...(plan.ends ? [plan.ends.request, ...(plan.ends.also ?? [])] : [])];
    const others = (await storeTimers(records, before, timers)).filter(
      (each) => status !== 'applying' || !own.includes(each),
    );
    for (const each of new Set([...(appearanceOf(request, now) === shown ? [] : own), ...others])) {
      if (each !== number) await records.requests.lock(each);
      await records.posts.touch({ kind: 'request', number: each }, now);
    }
    return { amended: request, wasOpen };
  });
  if (wasOpen && !isOpen(amended)) metrics.requestsEnded.inc({ status: amended.status });
  return amended;
}

async function timersFor(records: Records, { number, plan }: ChangeRequest): Promise<Timers> {
  const probations = await records.probations.open();
  const isOpenOne = probations.some((each) => requestsIn(each).includes(number));
  const ended =
    plan.confirmWithin === undefined || isOpenOne ? undefined : await records.probations.of(number);
  const [leases, lastNumber] = [await records.leases.open(), await records.requests.lastNumber()];
  return {
    probations: ended ? [...probations, ended] : probations,
    leases,
    fences: await records.fences.all(),
    lastNumber,
  };
}

/** Stores the audit rows, notifications and runs that a ledger has gathered. */
export async function storeNotes(
  records: Records,
  { request, now, entries, posts, runs }: Ledger,
): Promise<void> {
  for (const entry of entries) await records.audit.add(entry);
  for (const run of runs) await records.requests.add(run, null);
  const approvers = posts.length ? await records.notes.get(APPROVALS_ADDRESS) : undefined;
  for (const { to, content } of posts) {
    if (to !== 'approvers') await records.posts.add(request.origin, content, now);
    if (to !== 'requester' && approvers && approvers.place !== request.origin.place)
      await records.posts.add(approvers, content, now);
  }
}

/** Returns the requests whose cards speak of a timer that has changed. */
async function storeTimers(records: Records, before: Timers, after: Timers): Promise<number[]> {
  // Those that end go first, since another may take their place in a unique index.
  const changed = <T extends Probation | Lease>(old: readonly T[], all: readonly T[]): T[] =>
    all
      .filter(
        (timer) =>
          JSON.stringify(timer) !== JSON.stringify(old.find(({ number }) => number === timer.number)),
      )
      .sort((a, b) => Number(!a.ending) - Number(!b.ending));
  const [probations, leases] = [
    changed(before.probations, after.probations),
    changed(before.leases, after.leases),
  ];
  for (const probation of probations) await records.probations.save(probation);
  for (const lease of leases)
    await (lease.grants.length ? records.leases.save(lease) : records.leases.remove(lease));
  if (JSON.stringify(after.fences) !== JSON.stringify(before.fences)) await records.fences.save(after.fences);
  if (after.lastNumber > before.lastNumber) await records.requests.useNumbersUpTo(after.lastNumber);

  const wereOrAre = [
    ...before.probations.filter((old) => probations.some(({ number }) => number === old.number)),
    ...probations,
  ];
  const touches = ({ plan }: ChangeRequest): boolean =>
    wereOrAre.some((each) => plan.steps.some((step) => objectFor(each, step)));
  const waiting = probations.length ? await records.requests.withStatus(['pending', 'approved']) : [];
  return [
    ...probations.flatMap(requestsIn),
    ...leases.flatMap(({ grants }) => grants.map(({ request }) => request)),
    ...waiting.filter(touches).map(({ number }) => number),
  ];
}
