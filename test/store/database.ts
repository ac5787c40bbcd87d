// An empty database for each test: a schema of its own on PostgreSQL if TEST_DATABASE_URL is set, or a SQLite file.
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from 'pg';
import { connectSqlite } from '../../src/store/database/sqlite';
import { sql } from 'kysely';

export interface Database {
  url: string;
  /** Runs a statement behind the store's back. */
  query(text: string): Promise<any[]>;
  drop(): Promise<void>;
}

export async function createDatabase(server = process.env.TEST_DATABASE_URL): Promise<Database> {
  if (!server) {
    const folder = mkdtempSync(join(tmpdir(), 'portcullis-'));
    const path = join(folder, 'store.db');
    return {
      url: `file:${path}`,
      async query(text) {
        const connection = connectSqlite(path);
        return (
          await sql
            .raw(text)
            .execute(connection.db)
            .finally(() => connection.close())
        ).rows;
      },
      drop: async () => rmSync(folder, { recursive: true, force: true }),
    };
  }
  const schema = `test_${randomUUID().replaceAll('-', '')}`;
  const url = new URL(server);
  url.searchParams.set('options', `-c search_path=${schema}`);
  const query = async (text: string) => {
    const client = new Client(url.href);
    await client.connect();
    return (await client.query(text).finally(() => client.end())).rows;
  };
  await query(`create schema ${schema}`);
  return { url: url.href, query, drop: async () => void (await query(`drop schema ${schema} cascade`)) };
}
