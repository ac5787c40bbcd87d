import { unescape } from 'node:querystring';
import { Kysely, PostgresDialect } from 'kysely';
import { Client, Pool, TypeOverrides, types, type ClientConfig } from 'pg';
import type { Connection, SignIn } from './connection';
import type { Tables } from './schema';

/** pg would let the URL's empty password replace the token. A token goes only to a server that proves its name. */
function withToken(url: string, signIn: SignIn): ClientConfig {
  const { hostname: host, port, username, pathname } = new URL(url);
  return {
    host,
    port: Number(port || 5432),
    user: unescape(username),
    database: unescape(pathname.slice(1)),
    password: signIn,
    ssl: { rejectUnauthorized: true },
  };
}

export function connectPostgres(url: string, tenantId: string, signIn?: SignIn): Connection {
  const parsers = new TypeOverrides();
  parsers.setTypeParser(types.builtins.INT8, Number);
  const config: ClientConfig = {
    ...(signIn ? withToken(url, signIn) : { connectionString: url }),
    types: parsers,
    application_name: 'portcullis',
    connectionTimeoutMillis: 3000,
    query_timeout: 15_000,
    idle_in_transaction_session_timeout: 15_000,
    keepAlive: true,
  };
  const pool = new Pool({ ...config, max: 8 });
  // A broken connection fails its next query, and that is where it is handled. Unheard, it would end the process.
  const ignore = (): void => undefined;
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });

  // The advisory lock belongs to one session, so it gets a connection of its own.
  let session: Client | undefined;
  let leading = false;
  let closed = false;
  let asking: Promise<boolean> | undefined;

  async function ask(): Promise<boolean> {
    try {
      if (!session) {
        session = new Client({ ...config, query_timeout: 3000 }).on('error', ignore);
        await session.connect();
        // The server frees the lock of a holder that is frozen or cut off (PostgreSQL 14 and later).
        await session.query(
          "select set_config(name, '30s', false) from pg_settings where name = 'idle_session_timeout'",
        );
      }
      const { rows } = await (leading
        ? session.query<{ held: boolean }>('select true as held')
        : session.query<{ held: boolean }>(
            'select pg_try_advisory_lock(hashtext($1), hashtext(current_schema())) as held',
            [`portcullis ${tenantId}`],
          ));
      leading = rows[0]?.held === true;
      return leading;
    } catch (error) {
      void session?.end().catch(ignore);
      session = undefined;
      leading = false;
      throw error;
    }
  }

  return {
    dialect: 'postgres',
    db,
    // A job that outlives the store must not open a new session, and hold the lock with nobody behind it.
    lead: () => (closed ? Promise.resolve(false) : (asking ??= ask().finally(() => (asking = undefined)))),
    async close() {
      closed = true;
      await asking?.catch(ignore);
      await session?.end();
      await db.destroy();
    },
  };
}
