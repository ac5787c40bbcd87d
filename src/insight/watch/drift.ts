// Changes made outside the bot: reporting them, and finding out who made them.
import type { Core } from '../../changes/core';
import type { LoggedEdit } from '../../graph/logs';
import { isGraphFault } from '../../graph/transport/graph-fault';
import { DAY, HOUR, MINUTE, SECOND } from '../../runtime/clock';
import { WATCH_ADDRESS, type PostContent } from '../../store/tables/posts';
import type { Source, Version } from '../../store/tables/versions';

/** How far a log entry's time may be from the policy's own timestamp. */
const SAME_MOMENT = 15 * SECOND;
const LONGEST_WAIT_FOR_THE_LOG = 6 * HOUR;
const LOG_RETENTION = 30 * DAY;

const postFor = ({ policyId, number }: Version): PostContent => ({
  kind: 'drift',
  policyId,
  version: number,
});

/** Each is posted once, as the mark and the post are one transaction. */
export async function reportDrift({ store, clock }: Core): Promise<boolean> {
  if ((await store.versions.inReview('unreported')).length === 0) return false;
  await store.transaction(async ({ versions, posts, notes, counters }) => {
    await counters.next('drift');
    const address = await notes.get(WATCH_ADDRESS);
    for (const version of await versions.inReview('unreported')) {
      await versions.review(version, 'unattributed');
      if (address) await posts.add(address, postFor(version), clock.now());
    }
  });
  return true;
}

/** `ownAppId` is the bot's: its own writes are in the log too, and must not be taken for an outside edit's. */
export async function attributeDrift({ store, tenant, clock }: Core, ownAppId: string): Promise<void> {
  const waiting = await store.versions.inReview('unattributed');
  if (waiting.length === 0) return;
  const earlier = await Promise.all(
    waiting.map(({ policyId, number }) => store.versions.get(policyId, number - 1)),
  );
  const starts = waiting.map(
    (version, index) => changedAt(version) ?? earlier[index]?.seenAt ?? version.seenAt - HOUR,
  );

  let edits: LoggedEdit[] = [];
  let unreadable: string | undefined;
  try {
    edits = await tenant.logs.policyEdits(
      Math.max(Math.min(...starts) - MINUTE, clock.now() - LOG_RETENTION),
    );
  } catch (error) {
    if (!isGraphFault(error, 'graph-permission', 'graph-licence')) throw error;
    unreadable = `Not known. ${error.message} ${error.remedy}`;
  }

  for (const [index, version] of waiting.entries()) {
    const givesUp = unreadable !== undefined || clock.now() > version.seenAt + LONGEST_WAIT_FOR_THE_LOG;
    const candidates = edits.filter(({ appId }) => givesUp || appId !== ownAppId);
    const by = authorOf(version, starts[index] ?? 0, candidates);
    if (!by && !givesUp) continue;
    const whyUnknown = by ? undefined : (unreadable ?? 'Not found in the directory audit log');
    const source: Source = { kind: 'outside', changedAt: changedAt(version), by, whyUnknown };
    await store.transaction(async ({ versions, posts }) => {
      await versions.review(version, null, source);
      // It may have reverted the change before it, whose card then names its author.
      for (const number of [version.number, version.number - 1])
        await posts.touch(postFor({ ...version, number }), clock.now());
    });
  }
}

function changedAt({ source }: Version): number | null {
  return source.kind === 'outside' ? source.changedAt : null;
}

function authorOf(version: Version, start: number, edits: readonly LoggedEdit[]): string | undefined {
  // A deletion has no timestamp of its own, so it is placed between the last sighting and this one.
  const end = changedAt(version) ?? version.seenAt;
  return edits
    .filter(({ policyId, deleted }) => policyId === version.policyId && deleted === (version.policy === null))
    .filter(({ at }) => at >= start - SAME_MOMENT && at <= end + SAME_MOMENT)
    .sort((a, b) => Math.abs(a.at - end) - Math.abs(b.at - end))[0]?.by;
}
