import { sql } from 'kysely';
import type { Scope } from './schema';

/** Runs `work` in a transaction. A tenant's run one at a time, under one lock, so no two can wait for each other. */
export function inTurn<T>(scope: Scope, work: (within: Scope) => Promise<T>): Promise<T> {
  return scope.db.transaction().execute(async (db) => {
    if (scope.dialect === 'postgres')
      await sql`select pg_advisory_xact_lock(hashtext(${`transaction ${scope.tenantId}`}), hashtext(current_schema()))`.execute(
        db,
      );
    return work({ ...scope, db });
  });
}
