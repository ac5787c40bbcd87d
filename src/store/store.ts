import { sql } from 'kysely';
import { explain, Fault } from '../runtime/fault';
import type { Connection, SignIn } from './database/connection';
import { inTurn } from './database/in-turn';
import type { Scope } from './database/schema';
import { migrate } from './migrations/migrate';
import { Audit } from './tables/audit';
import { Backups } from './tables/backups';
import { Counters } from './tables/counters';
import { Fences } from './tables/fences';
import { Leases } from './tables/leases';
import { MirrorEntries } from './tables/mirror-entries';
import { Notes } from './tables/notes';
import { Posts } from './tables/posts';
import { Probations } from './tables/probations';
import { Rollouts } from './tables/rollouts';
import { Requests } from './tables/requests';
import { Versions } from './tables/versions';

/** The tables, on the database or within one transaction. */
export class Records {
  readonly requests: Requests;
  readonly probations: Probations;
  readonly leases: Leases;
  readonly fences: Fences;
  readonly audit: Audit;
  readonly posts: Posts;
  readonly versions: Versions;
  readonly mirror: MirrorEntries;
  readonly backups: Backups;
  readonly notes: Notes;
  readonly rollouts: Rollouts;
  readonly counters: Counters;

  constructor(scope: Scope) {
    this.requests = new Requests(scope);
    this.probations = new Probations(scope);
    this.leases = new Leases(scope);
    this.fences = new Fences(scope);
    this.audit = new Audit(scope);
    this.posts = new Posts(scope);
    this.versions = new Versions(scope);
    this.mirror = new MirrorEntries(scope);
    this.backups = new Backups(scope);
    this.notes = new Notes(scope);
    this.rollouts = new Rollouts(this.notes);
    this.counters = new Counters(scope);
  }
}

export class Store extends Records {
  private readonly listeners = new Set<() => void>();

  constructor(
    private readonly connection: Connection,
    readonly tenantId: string,
  ) {
    super({ db: connection.db, dialect: connection.dialect, tenantId });
  }

  /**
   * A tenant's transactions run one at a time, on either database.
   * Inside `work`, use only the records it is given and call nothing outside the database.
   */
  async transaction<T>(work: (records: Records) => Promise<T>): Promise<T> {
    const { db, dialect } = this.connection;
    const result = await inTurn({ db, dialect, tenantId: this.tenantId }, (scope) =>
      work(new Records(scope)),
    );
    for (const listener of this.listeners) listener();
    return result;
  }

  /** Lets this instance's background jobs start at once instead of at their next poll. */
  onCommit(listener: () => void): void {
    this.listeners.add(listener);
  }

  /** Whether this is the one instance that may write to Graph, right now. */
  leads(): Promise<boolean> {
    return this.connection.lead();
  }

  async ping(): Promise<void> {
    await sql`select 1`.execute(this.connection.db);
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}

/** Opens `file:PATH` or `postgres://…`, and brings its schema up to date. */
export async function openStore(url: string, tenantId: string, signIn?: SignIn): Promise<Store> {
  // The first token can take longer than a connection may.
  await signIn?.();
  let connection: Connection | undefined;
  try {
    // Each driver is loaded only where it is used.
    connection = url.startsWith('file:')
      ? (await import('./database/sqlite.js')).connectSqlite(url.replace(/^file:(\/\/)?/, ''))
      : (await import('./database/postgres.js')).connectPostgres(url, tenantId, signIn);
    await migrate(connection.db, connection.dialect);
    return new Store(connection, tenantId);
  } catch (error) {
    await connection?.close();
    throw new Fault(
      'store-unavailable',
      `The store cannot be opened: ${explain(error)}.`,
      'Check DATABASE_URL, and that no newer version of Portcullis has used this store.',
    );
  }
}
