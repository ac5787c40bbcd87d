import type { Core } from '../changes/core';
import type { Snapshot } from '../graph/mirror/snapshot';
import type { Actor } from '../request/request';
import { DAY } from '../runtime/clock';
import type { Backup } from '../store/tables/backups';

export const DAILY_RETENTION = 90 * DAY;

export function takeBackup(
  { store, clock }: Core,
  { policies, status }: Snapshot,
  by?: Actor,
): Promise<Backup> {
  const entries = policies.map(({ id, version }) => ({ policyId: id, version }));
  return store.backups.add({ takenAt: clock.now(), by, incomplete: status.incomplete === true }, entries);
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
