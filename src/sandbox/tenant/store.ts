import { type Clock, DAY } from '../../runtime/clock';
import type { Json } from '../json';
import type { Person } from './directory';

export interface Stored extends Json {
  id: string;
  displayName: string;
  modifiedDateTime: string | null;
}

/** One write. `by` is missing when the bot's app made it. */
export interface Change<T = Stored> {
  at: number;
  before?: T;
  after?: T;
  by?: Person;
}

/** Objects of one kind and every change to them. A stored object is replaced, never altered. */
export class Store<T extends Stored> {
  readonly initial: T[] = [];
  readonly changes: Change<T>[] = [];
  beforeChange?: () => void;
  private readonly current = new Map<string, T>();
  private lastStamp = -Infinity;

  constructor(protected readonly clock: Clock) {}

  /** Adds an object that was there from the start. */
  protected seed(object: T): void {
    this.initial.push(object);
    this.current.set(object.id, object);
  }

  get(id: string): T | undefined {
    return this.current.get(id);
  }

  all(): T[] {
    return [...this.current.values()];
  }

  /** The objects as they were `lagMs` ago. */
  seen(lagMs: number): T[] {
    if (!lagMs) return this.all();
    const objects = new Map(this.initial.map((object) => [object.id, object]));
    for (const { at, before, after } of this.changes) {
      if (at > this.clock.now() - lagMs) break;
      if (after) objects.set(after.id, after);
      else if (before) objects.delete(before.id);
    }
    return [...objects.values()];
  }

  /** Every version that was current at some time in the last `ms`. */
  heldWithin(ms: number): T[] {
    const recent = this.changes.filter(({ at }) => at > this.clock.now() - ms);
    return [...this.all(), ...recent.flatMap(({ before }) => before ?? [])];
  }

  /** Deleted in the last 30 days, and not restored since. */
  deleted(): T[] {
    const last = new Map(this.changes.map((change) => [(change.after ?? change.before)?.id, change]));
    return [...last.values()].flatMap(({ at, before, after }) =>
      before && !after && at > this.clock.now() - 30 * DAY
        ? { ...before, deletedDateTime: new Date(at).toISOString() }
        : [],
    );
  }

  save(object: T, by?: Person): T {
    this.beforeChange?.();
    const before = this.get(object.id);
    const after = before ? { ...object, modifiedDateTime: this.stamp(before) } : object;
    this.current.set(after.id, after);
    this.changes.push({ at: this.clock.now(), before, after, by });
    return after;
  }

  delete(before: T, by?: Person): void {
    this.beforeChange?.();
    this.current.delete(before.id);
    this.changes.push({ at: this.clock.now(), before, by });
  }

  private stamp(before: T): string {
    const previous = Date.parse(before.modifiedDateTime ?? '') || 0;
    this.lastStamp = Math.max(this.clock.now(), this.lastStamp + 1, previous + 1);
    return new Date(this.lastStamp).toISOString();
  }
}
