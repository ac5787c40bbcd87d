import type { Kysely } from 'kysely';
import type { Dialect } from '../migrations';
import type { Tables } from './schema';

/** Gives the token that stands in for a password, each time that a connection is opened. */
export type SignIn = () => Promise<string>;

export interface Connection {
  dialect: Dialect;
  db: Kysely<Tables>;
  /** Takes the writer's lock, or confirms that this process still has it. It dies with the process. */
  lead(): Promise<boolean>;
  close(): Promise<void>;
}
