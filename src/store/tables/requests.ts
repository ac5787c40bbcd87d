import type { SelectQueryBuilder } from 'kysely';
import { isOpen, OPEN_STATUSES, type ChangeRequest, type Status } from '../../request/request';
import type { Scope, Tables } from '../database/schema';
import { Counters } from './counters';

type Query = SelectQueryBuilder<Tables, 'requests', Tables['requests']>;

export class Requests {
  constructor(private readonly scope: Scope) {}

  /** Requests and timers are numbered in one sequence. */
  lastNumber(): Promise<number> {
    return new Counters(this.scope).read('request');
  }

  /** Differs whenever a request has been made, approved or ended. It reads no plan. */
  async openStatuses(): Promise<string> {
    const { db, tenantId } = this.scope;
    const rows = await db
      .selectFrom('requests')
      .select(['number', 'status'])
      .where('tenant_id', '=', tenantId)
      .where('status', 'in', OPEN_STATUSES)
      .orderBy('number')
      .execute();
    return JSON.stringify(rows);
  }

  useNumbersUpTo(number: number): Promise<void> {
    return new Counters(this.scope).raise('request', number);
  }

  /** Call in a transaction. While a request with the same `openKey` is open, that one is returned instead. */
  async add(
    draft: Omit<ChangeRequest, 'number' | 'revision'> & { number?: number },
    openKey: string | null,
  ): Promise<{ request: ChangeRequest; isNew: boolean }> {
    const { db, tenantId } = this.scope;
    const twin = openKey === null ? undefined : await this.withKey(openKey);
    if (twin) return { request: twin, isNew: false };
    const request = {
      ...draft,
      number: draft.number ?? (await new Counters(this.scope).next('request')),
      revision: 1,
    };
    await db
      .insertInto('requests')
      .values({
        ...changing(request),
        tenant_id: tenantId,
        number: request.number,
        created_at: request.createdAt,
        requester_id: request.requester.id,
        parent: request.plan.ends?.request ?? null,
        open_key: openKey,
        requester: JSON.stringify(request.requester),
        origin: JSON.stringify(request.origin),
        plan: JSON.stringify(request.plan),
      })
      .execute();
    return { request, isNew: true };
  }

  /** Call in a transaction: nobody else can change the request until it ends. */
  async lock(number: number): Promise<ChangeRequest | undefined> {
    const { db, tenantId } = this.scope;
    const row = await db
      .updateTable('requests')
      .set((eb) => ({ revision: eb('revision', '+', 1) }))
      .where('tenant_id', '=', tenantId)
      .where('number', '=', number)
      .returningAll()
      .executeTakeFirst();
    return row && fromRow(row);
  }

  /** Give `openKey` when the plan has changed. If an open request has that key already, it stays the one found by it. */
  async save(request: ChangeRequest, openKey?: string): Promise<void> {
    const { db, tenantId } = this.scope;
    const twin = openKey && (await this.withKey(openKey));
    const key = twin && twin.number !== request.number ? null : openKey;
    await db
      .updateTable('requests')
      .set({
        ...changing(request),
        ...(openKey && { plan: JSON.stringify(request.plan), open_key: key }),
        ...(!isOpen(request) && { open_key: null }),
      })
      .where('tenant_id', '=', tenantId)
      .where('number', '=', request.number)
      .execute();
  }

  async get(number: number): Promise<ChangeRequest | undefined> {
    return (await this.find((query) => query.where('number', '=', number)))[0];
  }

  async withKey(openKey: string): Promise<ChangeRequest | undefined> {
    return (await this.find((query) => query.where('open_key', '=', openKey)))[0];
  }

  /** Oldest first. */
  withStatus(statuses: readonly Status[] = OPEN_STATUSES): Promise<ChangeRequest[]> {
    return this.find((query) => query.where('status', 'in', statuses).orderBy('number'));
  }

  /** The numbers of those that have not started, and whose plans name this id. */
  async waitingFor(policyId: string): Promise<number[]> {
    const { db, tenantId } = this.scope;
    const rows = await db
      .selectFrom('requests')
      .select('number')
      .where('tenant_id', '=', tenantId)
      .where('status', 'in', ['pending', 'approved'])
      .where('plan', 'like', `%"policyId":${JSON.stringify(policyId)}%`)
      .execute();
    return rows.map(({ number }) => number);
  }

  /** The runs of one request's timers. */
  endsOf(number: number): Promise<ChangeRequest[]> {
    return this.find((query) => query.where('parent', '=', number).orderBy('number'));
  }

  /** Timers come first: a rollback may be all that stands between the company and a lockout. */
  async nextDue(now: number): Promise<ChangeRequest | undefined> {
    const found = await this.find((query) =>
      query
        .where('due_at', '<=', now)
        .orderBy((eb) => eb('parent', 'is', null))
        .orderBy('due_at')
        .orderBy('number')
        .limit(1),
    );
    return found[0];
  }

  async nextDueAt(): Promise<number | undefined> {
    const { db, tenantId } = this.scope;
    const { at } = await db
      .selectFrom('requests')
      .select((eb) => eb.fn.min<number | null>('due_at').as('at'))
      .where('tenant_id', '=', tenantId)
      .executeTakeFirstOrThrow();
    return at ?? undefined;
  }

  async countPendingOf(requesterId: string): Promise<number> {
    const { db, tenantId } = this.scope;
    const { total } = await db
      .selectFrom('requests')
      .select((eb) => eb.fn.countAll<number>().as('total'))
      .where('tenant_id', '=', tenantId)
      .where('status', '=', 'pending')
      .where('requester_id', '=', requesterId)
      .executeTakeFirstOrThrow();
    return total;
  }

  /** The waiting requests that have an impact line, or want one, for another state of the tenant than this. */
  async wantingImpact(tenantState: string): Promise<ChangeRequest[]> {
    const { db, tenantId } = this.scope;
    // This is asked after every commit, so the plans are read only of those that are wanted.
    const rows = await db
      .selectFrom('requests')
      .select(['number', 'progress'])
      .where('tenant_id', '=', tenantId)
      .where('status', 'in', ['pending', 'approved'])
      .execute();
    const numbers = rows.flatMap(({ number, progress }) => {
      const { impact } = JSON.parse(progress) as ChangeRequest['progress'];
      return impact && (impact === 'wanted' || impact.outdated || impact.of !== tenantState) ? number : [];
    });
    return numbers.length ? this.find((query) => query.where('number', 'in', numbers).orderBy('number')) : [];
  }

  private async find(narrow: (query: Query) => Query): Promise<ChangeRequest[]> {
    const { db, tenantId } = this.scope;
    const rows = await narrow(
      db.selectFrom('requests').selectAll().where('tenant_id', '=', tenantId),
    ).execute();
    return rows.map(fromRow);
  }
}

type Changing = Pick<Tables['requests'], 'status' | 'revision' | 'due_at' | 'digest' | 'progress'>;

function changing({ status, revision, dueAt, digest, progress }: ChangeRequest): Changing {
  return { status, revision, due_at: dueAt, digest, progress: JSON.stringify(progress) };
}

function fromRow(row: Tables['requests']): ChangeRequest {
  return {
    number: row.number,
    status: row.status as Status,
    revision: row.revision,
    createdAt: row.created_at,
    dueAt: row.due_at,
    digest: row.digest,
    requester: JSON.parse(row.requester) as ChangeRequest['requester'],
    origin: JSON.parse(row.origin) as ChangeRequest['origin'],
    plan: JSON.parse(row.plan) as ChangeRequest['plan'],
    progress: JSON.parse(row.progress) as ChangeRequest['progress'],
  };
}
