import type { Generated, Kysely } from 'kysely';
import type { Dialect } from '../migrations';

interface Row {
  tenant_id: string;
}

/** The schema after the last migration. Times are milliseconds since the epoch; JSON is kept as text. */
export interface Tables {
  requests: Row & {
    number: number;
    status: string;
    revision: number;
    created_at: number;
    due_at: number | null;
    requester_id: string;
    parent: number | null;
    open_key: string | null;
    digest: string;
    requester: string;
    origin: string;
    plan: string;
    progress: string;
  };
  /** `due_at` is null once it has ended. `requests` lists those in it, between spaces. */
  probations: Row & { number: number; due_at: number | null; requests: string; record: string };
  /** Its key is what keeps an object in one probation at most. */
  probation_objects: Row & { kind: string; object_id: string; probation: number };
  /** `open` is 1 or null, so that its unique index allows one open lease for each policy and person. */
  leases: Row & { number: number; policy_id: string; user_id: string; open: number | null; record: string };
  audit: Row & {
    id: Generated<number>;
    at: number;
    event: string;
    actor_id: string | null;
    request: number | null;
    policy_ids: string;
    entry: string;
    /** Its place in the chain, from 1. These three are null on a row that an earlier release wrote after the upgrade. */
    seq: number | null;
    previous: string | null;
    hash: string | null;
  };
  /** The last row of each chain. The first `inherited` rows were chained by the upgrade, and not when they were written. */
  audit_heads: Row & { seq: number; hash: string; inherited: number };
  posts: Row & {
    id: Generated<number>;
    topic: string | null;
    address: string;
    content: string;
    activity_id: string | null;
    revision: number;
    attempts: number;
    due_at: number | null;
    touched_at: number;
  };
  contents: Row & { hash: string; policy: string };
  versions: Row & {
    policy_id: string;
    number: number;
    hash: string | null;
    name: string;
    seen_at: number;
    source: string;
    review: string | null;
  };
  mirror: Row & {
    policy_id: string;
    version: number;
    hash: string;
    appeared_at: number;
    previous_hash: string | null;
    changed_at: number | null;
    since: number;
    preview: number;
    deleted: number;
  };
  backups: Row & { number: number; taken_at: number; kind: string; summary: string; entries: string };
  notes: Row & { key: string; value: string; expires_at: number | null };
  counters: Row & { name: string; value: number };
}

/** One tenant's view of the database, or of a transaction on it. */
export interface Scope {
  db: Kysely<Tables>;
  dialect: Dialect;
  tenantId: string;
}
