// Once a fail-over is over: who got in under the weaker rules.
import { amend } from '../../changes/amend';
import type { Core } from '../../changes/core';
import { isGraphFault } from '../../graph/transport/graph-fault';
import { isPolicy } from '../../policy/content';
import { blindSpots, concernsLegacyClients } from '../../policy/evaluate/replay/blind-spots';
import { sayAmount } from '../../policy/evaluate/replay/tally';
import { asText, valueAt, type JsonObject } from '../../policy/json';
import { opening } from '../../request/notice';
import { requestsIn } from '../../request/probation/probation';
import { isPolicyStep, type ChangeRequest } from '../../request/request';
import { GRACE } from '../../request/rollout/gate';
import { DAY } from '../../runtime/clock';
import { explain } from '../../runtime/fault';
import { sayTime } from '../../runtime/text/time';
import { count, shorten } from '../../runtime/text/wording';
import type { NoteKey } from '../../store/tables/notes';
import { DirectoryReplay, scanSignIns } from '../impact/sign-in-scan';
import { sayGaps } from '../impact/summary';

/** By request. `endedAt` is when it was first seen to be over. */
const UNREPORTED: NoteKey<{ request: number; endedAt?: number }[]> = { key: 'unreported failovers' };
const MOST_SIGN_INS = 200_000;

export async function reportFailovers(core: Core): Promise<void> {
  const { store, clock } = core;
  const [known, now] = [(await store.notes.get(UNREPORTED)) ?? [], clock.now()];
  const open: number[] = [];
  for (const number of (await store.probations.open()).filter(({ failover }) => failover).flatMap(requestsIn))
    if ((await store.requests.get(number))?.plan.failover) open.push(number);
  const all = [
    ...open.map((request) => ({ request, endedAt: undefined })),
    ...known
      .filter(({ request }) => !open.includes(request))
      .map(({ request, endedAt = now }) => ({ request, endedAt })),
  ];
  // The log is late, so the report waits for it.
  const due = all.find(({ endedAt = Infinity }) => now >= endedAt + GRACE);
  const request = due && (await store.requests.get(due.request));
  if (!request) {
    if (JSON.stringify(all) !== JSON.stringify(known)) await store.notes.set(UNREPORTED, all);
    return;
  }
  const lines = await signInsUnder(core, request, due.endedAt ?? now).catch((error: unknown) => {
    if (!isGraphFault(error)) throw error;
    return [`That is not known, as the sign-in log cannot be read. ${explain(error)}`];
  });
  await amend(core, request.number, async (ledger, { notes }) => {
    await notes.set(
      UNREPORTED,
      all.filter((each) => each !== due),
    );
    const title = `Who signed in during the fail-over "${request.plan.failover ?? ''}"`;
    ledger.tell('everyone', { tone: 'warning', title, lines, offers: opening(request.number) });
  });
}

/** Those that succeeded, replayed against the policies that were off. */
async function signInsUnder(
  core: Core,
  { plan, progress }: ChangeRequest,
  endedAt: number,
): Promise<string[]> {
  const [from, steps] = [progress.startAt ?? 0, plan.steps.filter(isPolicyStep)];
  const rest = core.tenant.mirror.latest.policies
    .filter(({ id }) => !steps.some(({ policyId }) => policyId === id))
    .map(({ policy }) => policy);
  const side = (name: 'before' | 'after'): typeof rest => [
    ...rest,
    ...steps.map((step) => step[name]).filter(isPolicy),
  ];
  const replay = new DirectoryReplay(core, side('after'), side('before'));
  const back = steps.map(({ before, after }) => ({ before: after, after: before }));
  const timeOf = (row: JsonObject): number => Date.parse(asText(row.createdDateTime)) || 0;
  let newest = 0;
  const sample = await scanSignIns(core, {
    days: (core.clock.now() - from) / DAY,
    most: MOST_SIGN_INS,
    priority: 'background',
    withLegacyLog: concernsLegacyClients(back),
    onPage(rows) {
      newest = Math.max(newest, ...rows.map(timeOf));
      return replay.add(
        rows.filter((row) => valueAt(row, 'status.errorCode') === 0 && timeOf(row) <= endedAt),
      );
    },
  });
  const { total, unknown, newlyBlocked, newlyChallenged, topPeople } = replay.result();
  const gaps = [
    ...blindSpots(back),
    ...sample.gaps,
    ...(sample.cutOffAt ? ['for its first part, as the log is too long to read.'] : []),
    ...(total > 0 && newest < endedAt
      ? [`after ${sayTime(newest, plan.zone)}, as the log has nothing newer and may be late.`]
      : []),
    ...(total === 0 ? ['from this log, which holds no sign-in that succeeded meanwhile.'] : []),
    ...(unknown
      ? [`for ${count(unknown, 'sign-in')}, as the log lacks something that the policies depend on.`]
      : []),
  ];
  const named = topPeople.filter(({ blocked, challenged }) => blocked + challenged > 0);
  return [
    gaps.length ? `It is ${sayGaps(gaps)}` : '',
    total
      ? `Of ${count(total, 'sign-in')} that succeeded, the usual rules would have blocked ${sayAmount(newlyBlocked)}, and asked more of ${sayAmount(newlyChallenged)}.`
      : '',
    ...named.map(
      ({ name, blocked, challenged }) => `${shorten(name, 80)}: ${count(blocked + challenged, 'sign-in')}`,
    ),
    Math.max(newlyBlocked.people, newlyChallenged.people) > named.length
      ? 'These are the most frequent. The sign-in log has the rest.'
      : '',
    named.length ? 'Their sessions may still be open.' : '',
  ].filter(Boolean);
}
