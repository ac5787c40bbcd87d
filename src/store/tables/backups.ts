import type { Actor } from '../../request/request';
import type { Scope } from '../database/schema';
import type { Head } from './audit-chain';
import { Counters } from './counters';

export interface Backup {
  number: number;
  takenAt: number;
  /** Absent on the daily one. */
  by?: Actor;
  policies: number;
  /** Named locations, which older backups lack. */
  locations?: number;
  /** Preview policies could not be read at the time. */
  incomplete: boolean;
  /** The audit trail's head at the time, which older backups lack. */
  auditHead?: Head;
}

/** A backup is a list of versions, so it costs a few bytes a policy. */
export interface BackupEntry {
  policyId: string;
  version: number;
}

type Kind = 'daily' | 'manual';

export class Backups {
  constructor(private readonly scope: Scope) {}

  async add(details: Omit<Backup, 'number' | 'policies'>, entries: readonly BackupEntry[]): Promise<Backup> {
    const { db, tenantId } = this.scope;
    const backup = {
      ...details,
      number: await new Counters(this.scope).next('backup'),
      policies: entries.length - (details.locations ?? 0),
    };
    await db
      .insertInto('backups')
      .values({
        tenant_id: tenantId,
        number: backup.number,
        taken_at: backup.takenAt,
        kind: backup.by ? 'manual' : 'daily',
        summary: JSON.stringify(backup),
        entries: JSON.stringify(entries),
      })
      .execute();
    return backup;
  }

  /** Newest first. */
  async list(limit: number, offset = 0, kind?: Kind): Promise<Backup[]> {
    const { db, tenantId } = this.scope;
    let query = db.selectFrom('backups').select('summary').where('tenant_id', '=', tenantId);
    if (kind) query = query.where('kind', '=', kind);
    const rows = await query.orderBy('number', 'desc').limit(limit).offset(offset).execute();
    return rows.map((row) => JSON.parse(row.summary) as Backup);
  }

  async get(number: number): Promise<(Backup & { entries: BackupEntry[] }) | undefined> {
    const { db, tenantId } = this.scope;
    const row = await db
      .selectFrom('backups')
      .select(['summary', 'entries'])
      .where('tenant_id', '=', tenantId)
      .where('number', '=', number)
      .executeTakeFirst();
    return (
      row && { ...(JSON.parse(row.summary) as Backup), entries: JSON.parse(row.entries) as BackupEntry[] }
    );
  }

  async removeDailyBefore(time: number): Promise<void> {
    const { db, tenantId } = this.scope;
    await db
      .deleteFrom('backups')
      .where('tenant_id', '=', tenantId)
      .where('kind', '=', 'daily')
      .where('taken_at', '<', time)
      .execute();
  }
}
