import type { SelectQueryBuilder } from 'kysely';
import { requestsIn, type Probation } from '../../request/probation/probation';
import type { Scope, Tables } from '../database/schema';
import { Counters } from './counters';
import { MIRROR_GENERATION } from './mirror-entries';

type Query = SelectQueryBuilder<Tables, 'probations', { record: string }>;

export class Probations {
  constructor(private readonly scope: Scope) {}

  /** Call in a transaction. It fails if one of its objects is in another probation. */
  async save(probation: Probation): Promise<void> {
    const { db, tenantId } = this.scope;
    const { number, objects, deadline, ending } = probation;
    const columns = {
      due_at: ending ? null : deadline,
      requests: ` ${requestsIn(probation).join(' ')} `,
      record: JSON.stringify(probation),
    };
    await db
      .insertInto('probations')
      .values({ tenant_id: tenantId, number, ...columns })
      .onConflict((c) => c.columns(['tenant_id', 'number']).doUpdateSet(columns))
      .execute();

    await new Counters(this.scope).next(MIRROR_GENERATION);

    const held = await db
      .selectFrom('probation_objects')
      .select(['kind', 'object_id as id'])
      .where('tenant_id', '=', tenantId)
      .where('probation', '=', number)
      .execute();
    const lacking = (among: typeof held, wanted: typeof held): typeof held =>
      wanted.filter(({ kind, id }) => !among.some((other) => other.id === id && other.kind === kind));
    for (const { kind, id } of lacking(objects, held)) {
      await db
        .deleteFrom('probation_objects')
        .where('tenant_id', '=', tenantId)
        .where('kind', '=', kind)
        .where('object_id', '=', id)
        .execute();
    }
    for (const { kind, id } of lacking(held, objects)) {
      await db
        .insertInto('probation_objects')
        .values({ tenant_id: tenantId, kind, object_id: id, probation: number })
        .execute();
    }
  }

  async get(number: number): Promise<Probation | undefined> {
    return (await this.find((query) => query.where('number', '=', number)))[0];
  }

  /** Those that have not ended, soonest deadline first. */
  open(): Promise<Probation[]> {
    return this.find((query) => query.where('due_at', '>=', 0).orderBy('due_at').orderBy('number'));
  }

  /** The one that a request's change is in, or was in last. */
  async of(request: number): Promise<Probation | undefined> {
    const all = await this.find((query) => query.where('requests', 'like', `% ${request} %`));
    return all.find(({ ending }) => ending?.how !== 'joined');
  }

  private async find(narrow: (query: Query) => Query): Promise<Probation[]> {
    const { db, tenantId } = this.scope;
    const rows = await narrow(
      db.selectFrom('probations').select('record').where('tenant_id', '=', tenantId),
    ).execute();
    return rows.map(({ record }) => JSON.parse(record) as Probation);
  }
}
