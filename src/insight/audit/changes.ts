// Every change of a period: the requests that the trail says ended in it, those still open, and edits made outside the bot.
import { setImmediate as letOthersRun } from 'node:timers/promises';
import type { Core } from '../../changes/core';
import { namesIn } from '../../changes/plan/summary';
import { sayRequests } from '../../request/probation/probation';
import type { ChangeRequest, EndStatus } from '../../request/request';
import { authorsOf, barredFrom, distinct } from '../../request/review/approval';
import { mayHaveLanded } from '../../request/steps/outcome';
import { stepsOf, subjectOf } from '../../request/steps/progress';
import { sayTime } from '../../runtime/text/time';
import { shorten } from '../../runtime/text/wording';
import type { AuditFilter, TrailEntry } from '../../store/tables/audit';
import type { OutsideChange } from '../../store/tables/audit-outside';
import type { Change } from './change';
import { resultOfRequest, Sequels } from './results';

const ENDINGS: EndStatus[] = ['applied', 'rejected', 'cancelled', 'expired', 'stale', 'failed'];
const ROWS_AT_ONCE = 200;

const RUNS = {
  rollback: ['Rollback', 'Nobody kept the change in time'],
  exclusion: ['End of exclusion', 'The temporary exclusion came to its end'],
  fence: ['Fence of a trip', 'A traveller is let in only from the countries of the trip'],
  rings: ['Rollout', 'A ring was taken back, the rollout ended, or a temporary exclusion came or went'],
} as const;

/** A change before it is put into words, which takes look-ups. */
type Found = { at: number } & (
  | { request: ChangeRequest; parents: ChangeRequest[] }
  | { outside: OutsideChange }
  /** The trail says that a request ended, and the request's own record does not agree. */
  | { orphan: TrailEntry }
);

/** Newest first, `size` at a time, leaving out the first `skip`. Each is in one period only: that of its `at`. */
export async function* changesIn(
  core: Core,
  filter: AuditFilter,
  { zone, size, skip = 0 }: { zone: string; size: number; skip?: number },
): AsyncGenerator<Change[]> {
  const sequels = new Sequels(core.store, zone);
  let [batch, seen]: [Found[], number] = [[], 0];
  const open = (await openIn(core, filter)).values();
  for await (const found of newestFirst([endedIn(core, filter), open, outsideIn(core, filter)])) {
    if (seen++ >= skip) batch.push(found);
    if (batch.length < size) continue;
    yield await inWords(core, batch, sequels, zone);
    batch = [];
  }
  if (batch.length) yield await inWords(core, batch, sequels, zone);
}

async function* newestFirst(
  sources: (Iterator<Found, void> | AsyncIterator<Found, void>)[],
): AsyncGenerator<Found> {
  const fronts: { source: (typeof sources)[number]; found: Found }[] = [];
  const advance = async (source: (typeof sources)[number]): Promise<void> => {
    const next = await source.next();
    if (!next.done) fronts.push({ source, found: next.value });
  };
  for (const source of sources) await advance(source);
  for (;;) {
    const front = fronts.sort((a, b) => b.found.at - a.found.at).shift();
    if (!front) return;
    yield front.found;
    await advance(front.source);
  }
}

async function* endedIn(core: Core, filter: AuditFilter): AsyncGenerator<Found, void> {
  const { audit, requests } = core.store;
  const told = new Set<number>();
  for await (const entries of audit.pages({ ...filter, actorId: undefined, events: ENDINGS }, ROWS_AT_ONCE)) {
    for (const entry of entries) {
      const { at, event, request: number = 0, actor } = entry;
      const request = await requests.get(number);
      if (request?.status === event && request.progress.ending?.at === at) {
        if (!told.has(number)) yield* await ifWanted(core, request, at, filter);
        told.add(number);
        // A timer that is called off is also "cancelled", and is no request.
      } else if (event !== 'cancelled' && actor.id === (filter.actorId ?? actor.id))
        yield { at, orphan: entry };
    }
    await letOthersRun();
  }
}

async function openIn(core: Core, filter: AuditFilter): Promise<Found[]> {
  const found: Found[] = [];
  for (const request of await core.store.requests.withStatus()) {
    const at = Math.max(request.createdAt, ...request.progress.outcomes.map(({ sentAt = 0 }) => sentAt));
    if (at >= filter.since && at < (filter.until ?? Infinity))
      found.push(...(await ifWanted(core, request, at, filter)));
  }
  return found.sort((a, b) => b.at - a.at);
}

/** The directory's log gives a name and no id, so these cannot be told by person. */
async function* outsideIn({ store }: Core, filter: AuditFilter): AsyncGenerator<Found, void> {
  if (filter.actorId) return;
  for await (const outside of store.audit.outside.within(filter)) yield { at: outside.after.seenAt, outside };
}

async function ifWanted(
  { store }: Core,
  request: ChangeRequest,
  at: number,
  { policyId, actorId }: AuditFilter,
): Promise<Found[]> {
  const { status, plan, progress } = request;
  const isUnconfirmedPreview = plan.approvals === 0 && !plan.ends && progress.approvals.length === 0;
  const isCalledOff = plan.ends && status === 'cancelled';
  if ((isUnconfirmedPreview || isCalledOff) && !progress.outcomes.some(mayHaveLanded)) return [];
  if (policyId && !stepsOf(request).some((item) => [item.policyId, subjectOf(item.step)].includes(policyId)))
    return [];

  const parents: ChangeRequest[] = [];
  for (const number of plan.ends ? new Set([...(plan.ends.also ?? []), plan.ends.request]) : []) {
    const parent = await store.requests.get(number);
    if (parent) parents.push(parent);
  }
  const people = [request, ...parents].flatMap((each) => [...authorsOf(each), ...each.progress.approvals]);
  const isTheirs = !actorId || [...people, progress.ending?.by].some((person) => person?.id === actorId);
  return isTheirs ? [{ at, request, parents }] : [];
}

async function inWords(core: Core, batch: Found[], sequels: Sequels, zone: string): Promise<Change[]> {
  const steps = batch.flatMap((found) =>
    'request' in found ? stepsOf(found.request).map(({ step }) => step) : [],
  );
  const edited = batch.flatMap((found) =>
    'outside' in found ? [found.outside.before?.policy ?? null, found.outside.after.policy] : [],
  );
  const names = new Map([...(await core.tenant.names.exactlyOf(...edited)), ...(await namesIn(core, steps))]);
  const changes: Change[] = [];
  for (const found of batch) {
    const common = { at: found.at, names, under: [], approvals: [], notes: [], objects: [] };
    if ('outside' in found) changes.push({ ...common, ...ofOutside(found.outside) });
    else if ('orphan' in found) changes.push({ ...common, ...ofOrphan(found.orphan) });
    else {
      const { request, parents } = found;
      const objects = await sequels.objectsOf(request);
      const notes = [...notesOn(request, zone), ...(await formerNames(core, request, names))];
      const result = resultOfRequest(request, objects);
      changes.push({ ...common, ...ofRequest(request, parents), objects, result, notes });
    }
  }
  await letOthersRun();
  return changes;
}

type Told = Pick<Change, 'kind' | 'title' | 'askedBy'> & Partial<Change>;

/** A timer's run has no authority of its own: it has that of the requests that set it. */
function ofRequest(request: ChangeRequest, parents: ChangeRequest[]): Told {
  const { number, createdAt, plan } = request;
  const [kind, why] = plan.ends ? RUNS[plan.ends.kind] : (['Request', plan.reason] as const);
  const asked = plan.ends ? parents : [request];
  const approvals = asked.flatMap((each) =>
    each.progress.approvals.map(({ id, name, at, benefits }) => {
      const isOwn = barredFrom(each).some((author) => author.id === id);
      const remarks = [
        each.plan.approvals === 0 ? 'confirmed alone: it needs no approval' : isOwn && 'self-approved',
        benefits && 'the change exempts them',
        plan.ends && `on ${sayRequests([each.number])}`,
      ];
      return { id, name, at, remark: remarks.filter(Boolean).join(', ') || undefined };
    }),
  );
  return {
    request: number,
    kind,
    title: plan.title,
    askedBy: distinct(asked.flatMap(authorsOf)),
    askedAt: asked[0]?.createdAt ?? createdAt,
    why: plan.ends && plan.failover ? `The way back from the fail-over "${plan.failover}"` : why,
    approvals,
    under: plan.stageOf ? [plan.stageOf] : parents.map((parent) => parent.number),
  };
}

function notesOn({ status, plan, progress }: ChangeRequest, zone: string): string[] {
  const { ending, outcomes, replannedAs } = progress;
  // Once a step has moved, the ending's note only sums up what the steps say.
  const isUntouched = outcomes.every(({ state }) => state === 'waiting');
  return [
    ending?.by && `${status === 'rejected' ? 'Rejected' : 'Cancelled'} by ${ending.by.name}.`,
    isUntouched && ending?.note,
    !ending && plan.at !== undefined && `It is to start on ${sayTime(plan.at, zone)}.`,
    ...(plan.decides?.facts.map(({ label, values }) => `${label}: ${values.join('; ')}`) ?? []),
    ...plan.leftOut.map(({ name, why }) => `Left out: "${name}". ${why}`),
    replannedAs !== undefined && `Planned again as request #${replannedAs}.`,
  ].filter((note) => typeof note === 'string');
}

/** A person or group that has since been deleted has only an id now. The trail has the name that the approver saw. */
async function formerNames(
  { store }: Core,
  request: ChangeRequest,
  names: Change['names'],
): Promise<string[]> {
  const { number, createdAt, plan } = request;
  const gone = [...names].flatMap(([id, name]) => (name === null ? id : []));
  const has = (side: unknown, id: string): boolean => JSON.stringify(side).includes(id);
  if (!gone.some((id) => plan.steps.some(({ before, after }) => has(before, id) !== has(after, id))))
    return [];
  const asked = await store.audit.find(
    { since: createdAt, until: createdAt + 1, events: ['requested'] },
    ROWS_AT_ONCE,
  );
  return asked
    .filter((entry) => entry.request === number)
    .map(({ summary }) => `With the names of the time: ${shorten(summary, 2000)}`);
}

function ofOutside({ before, after }: OutsideChange): Told & Pick<Change, 'result'> {
  const { policyId: id, name, policy, source } = after;
  const { by, changedAt } = source.kind === 'outside' ? source : {};
  const result = 'Changed outside the bot';
  const old = before?.policy ?? null;
  return {
    kind: 'Outside the bot',
    title: `${policy ? (old ? 'Edit' : before ? 'Restore' : 'Create') : 'Delete'} "${name}"`,
    askedBy: by ? [{ id: '', name: by }] : [],
    result,
    objects: [{ id, before: old, after: policy, result, writtenAt: changedAt ?? undefined, notes: [] }],
  };
}

function ofOrphan({ request, event, summary }: TrailEntry): Told & Pick<Change, 'result'> {
  return {
    request,
    kind: 'Request',
    title: summary,
    askedBy: [],
    result: 'Unknown',
    notes: [`The audit trail says "${event}", but the request's own record is missing or says otherwise.`],
  };
}
