import type { Core } from '../changes/core';
import type { Snapshot } from '../graph/mirror/snapshot';
import type { Actor } from '../request/request';
import { DAY } from '../runtime/clock';
import type { Backup } from '../store/tables/backups';
import { writeHead } from './audit/head';

export const DAILY_RETENTION = 90 * DAY;

export async function takeBackup(
  { store, clock, log }: Core,
  snapshot: Snapshot,
  by?: Actor,
): Promise<Backup> {
  // A fence that came back with a restore would never come down.
  const [policies = [], locations = []] = [snapshot.policies, snapshot.locations].map((all) =>
    all.filter(({ id }) => !snapshot.isFence(id)).map(({ id, version }) => ({ policyId: id, version })),
  );
  const details = {
    takenAt: clock.now(),
    by,
    incomplete: snapshot.status.incomplete === true,
    locations: locations.length,
    auditHead: await store.audit.chain.head(),
  };
  const backup = await store.backups.add(details, [...policies, ...locations]);
  // A daily backup has no card, and a head proves most where whoever can write to the store cannot reach it.
  log.info({ backup: backup.number, auditHead: writeHead(details.auditHead) }, 'Backup taken');
  return backup;
}

/** Takes the daily backup when one is due. None is taken, and none thrown away, while Graph cannot be read. */
export async function backUpIfDue(core: Core): Promise<boolean> {
  const { store, tenant, clock } = core;
  const snapshot = tenant.mirror.latest;
  if (snapshot.status.refreshedAt === undefined || snapshot.status.problem) return false;
  const [last] = await store.backups.list(1, 0, 'daily');
  if (last && snapshot.status.refreshedAt < last.takenAt + DAY) return false;
  await takeBackup(core, snapshot);
  await store.backups.removeDailyBefore(clock.now() - DAILY_RETENTION);
  return true;
}
