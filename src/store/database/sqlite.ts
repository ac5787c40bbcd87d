import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { Kysely, SqliteDialect, type SqliteDatabase, type SqliteStatement } from 'kysely';
import Database from 'libsql';
import type { Connection } from './connection';
import type { Tables } from './schema';

export function connectSqlite(path: string): Connection {
  const inMemory = path === ':memory:';
  if (!inMemory) mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const database = new Database(path);
  // FULL: the note that a write is about to be sent has to survive a power cut.
  database.exec('PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');
  const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: forKysely(database) }) });

  // An open transaction on a second file is a lock that the operating system frees when the process dies.
  let lock: Database.Database | undefined;
  let leading = inMemory;
  let closed = false;
  return {
    dialect: 'sqlite',
    db,
    lead() {
      if (!leading && !closed) {
        lock ??= new Database(`${path}.lock`);
        try {
          lock.exec('PRAGMA busy_timeout = 0; BEGIN IMMEDIATE');
          leading = true;
        } catch (error) {
          if ((error as { code?: string }).code !== 'SQLITE_BUSY') throw error;
        }
      }
      return Promise.resolve(leading);
    },
    async close() {
      if (leading) lock?.exec('ROLLBACK');
      leading = false;
      closed = true;
      lock?.close();
      await db.destroy();
    },
  };
}

function forKysely(database: Database.Database): SqliteDatabase {
  // Statements hold native memory that the garbage collector does not see, so each is prepared once.
  const statements = new Map<string, SqliteStatement>();
  return {
    close: () => database.close(),
    prepare(sql) {
      let statement = statements.get(sql);
      if (!statement) {
        // Taking the write lock at the start lets busy_timeout queue a second process instead of failing it.
        const prepared = database.prepare(sql === 'begin' ? 'begin immediate' : sql);
        statement = {
          reader: prepared.columns().length > 0,
          all: (parameters) => prepared.all(parameters),
          run: (parameters) => prepared.run(parameters),
          iterate: (parameters) => prepared.iterate(parameters),
        };
        statements.set(sql, statement);
      }
      return statement;
    },
  };
}
