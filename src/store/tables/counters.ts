import type { Scope } from '../database/schema';

/** A slot further ahead than this was stamped by a clock that has since been put back. */
const FURTHEST_SLOT = 120_000;

/** Numbers that every instance shares: sequences, and the time of the last call to a rate-limited API. */
export class Counters {
  constructor(private readonly scope: Scope) {}

  async next(name: string): Promise<number> {
    const { db, tenantId } = this.scope;
    const row = await db
      .insertInto('counters')
      .values({ tenant_id: tenantId, name, value: 1 })
      .onConflict((c) =>
        c.columns(['tenant_id', 'name']).doUpdateSet((eb) => ({ value: eb('counters.value', '+', 1) })),
      )
      .returning('value')
      .executeTakeFirstOrThrow();
    return row.value;
  }

  async read(name: string): Promise<number> {
    const { db, tenantId } = this.scope;
    const row = await db
      .selectFrom('counters')
      .select('value')
      .where('tenant_id', '=', tenantId)
      .where('name', '=', name)
      .executeTakeFirst();
    return row?.value ?? 0;
  }

  /** Takes the slot if `gap` has passed since the last one. Returns 0 if it did, or else how long to wait. */
  async claimSlot(name: string, now: number, gap: number): Promise<number> {
    const last = await this.read(name);
    if (last > now - gap && last < now + FURTHEST_SLOT) return last + gap - now;
    return (await this.replace(name, now, '=', last)) ? 0 : gap;
  }

  /** A value that is higher already stays. */
  async raise(name: string, value: number): Promise<void> {
    await this.replace(name, value, '<', value);
  }

  private async replace(name: string, value: number, test: '=' | '<', against: number): Promise<boolean> {
    const { db, tenantId } = this.scope;
    const row = await db
      .insertInto('counters')
      .values({ tenant_id: tenantId, name, value })
      .onConflict((c) =>
        c.columns(['tenant_id', 'name']).doUpdateSet({ value }).where('counters.value', test, against),
      )
      .returning('value')
      .executeTakeFirst();
    return row !== undefined;
  }
}
