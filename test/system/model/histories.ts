import fc from 'fast-check';
import { sql } from 'kysely';
import { migrate } from '../../../src/store/migrations/migrate';
import { connectSqlite } from '../../../src/store/database/sqlite';
import { history } from './actions';
import { Simulation } from './simulation';

const TABLES = 'requests audit posts contents versions mirror backups notes counters'.split(' ');

/** Plays generated histories, and counts the states that they reached. Throws the first broken promise. */
export async function playHistories(parameters: fc.Parameters<any>): Promise<Record<string, number>> {
  const connection = connectSqlite(':memory:');
  await migrate(connection.db, 'sqlite');
  const counts: Record<string, number> = {};
  const reached = (state: string) => (counts[state] = (counts[state] ?? 0) + 1);
  const property = fc.asyncProperty(history, async (generated) => {
    for (const table of TABLES) await sql`delete from ${sql.table(table)}`.execute(connection.db);
    await new Simulation(connection, generated.approvals, reached).play(generated);
  });
  try {
    await fc.assert(property, { unbiased: true, includeErrorInReport: true, ...parameters });
  } finally {
    await connection.close();
  }
  return counts;
}
