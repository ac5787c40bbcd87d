import { Migrator, sql, type Kysely } from 'kysely';
import * as initial from './001-initial';
import * as timers from './002-timers';
import * as appeared from './003-appeared';
import * as oneSubject from './004-one-subject';
import * as auditChain from './005-audit-chain';
import type { Dialect } from './index';

/** A released migration is never edited: add another. */
const MIGRATIONS = {
  '001-initial': initial,
  '002-timers': timers,
  '003-appeared': appeared,
  '004-one-subject': oneSubject,
  '005-audit-chain': auditChain,
};

export async function migrate<T>(db: Kysely<T>, dialect: Dialect): Promise<void> {
  const migrations = Object.fromEntries(
    Object.entries(MIGRATIONS).map(([name, { up }]) => [
      name,
      { up: (on: Kysely<unknown>) => up(on, dialect) },
    ]),
  );
  const provider = { getMigrations: () => Promise.resolve(migrations) };
  // Left to itself, the migrator takes a table of the same name in any schema for its own.
  const migrationTableSchema = dialect === 'postgres' ? await currentSchema(db) : undefined;
  const migrator = new Migrator({ db, provider, migrationTableSchema });
  // SQLite has no migration lock. The slower of two processes can fail to record each migration, and then finds it done.
  let { error } = await migrator.migrateToLatest();
  for (let left = Object.keys(MIGRATIONS).length; error && left > 0; left--)
    ({ error } = await migrator.migrateToLatest());
  if (error) throw error as Error;
}

async function currentSchema<T>(db: Kysely<T>): Promise<string | undefined> {
  const { rows } = await sql<{ name: string | null }>`select current_schema() as name`.execute(db);
  return rows[0]?.name ?? undefined;
}
