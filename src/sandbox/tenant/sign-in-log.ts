import type { Json } from '../json';
import { SAMPLE_DIRECTORY } from '../sample/directory';
import { sampleMethods } from '../sample/methods';
import { routineAttempts } from '../sample/routines';
import { sampleSignIns } from '../sample/sign-ins';
import { Directory } from './directory';
import type { TenantState } from './routes/route';
import { signInRow } from './sign-in-row';

type Parts = Pick<TenantState, 'clock' | 'settings' | 'directory' | 'store' | 'methods'>;

/** A week of history and, once asked for, the sign-ins that follow it. */
export class SignInLog {
  private history?: readonly Json[];
  private historyEnd: number;
  /** Oldest first. */
  private live: { at: number; row: Json }[] = [];
  private liveEnd = -Infinity;
  /** No row is made for this time or an earlier one. The tenant has not changed since. */
  private closedAt: number;

  constructor(
    private readonly tenant: Parts,
    hasHistory: boolean,
  ) {
    this.closedAt = this.historyEnd = tenant.clock.now();
    if (!hasHistory) this.history = [];
  }

  /** Newest first. */
  rows(): readonly Json[] {
    const { clock, settings } = this.tenant;
    const history = this.historyUpTo(clock.now());
    this.catchUp();
    const logged = this.live.filter(({ at }) => at <= clock.now() - settings.signInDelayMs);
    return logged.length ? [...logged.map(({ row }) => row).reverse(), ...history] : history;
  }

  replace(rows: readonly Json[]): void {
    this.history = rows;
    this.live = [];
    this.closedAt = this.tenant.clock.now();
  }

  liveUntil(time: number): void {
    this.historyUpTo(this.closedAt);
    this.catchUp();
    this.liveEnd = time;
    this.catchUp();
  }

  /** Call this before the tenant changes, so that no sign-in is judged by what came after it. */
  close(): void {
    this.catchUp();
    this.closedAt = this.tenant.clock.now();
  }

  private historyUpTo(end: number): readonly Json[] {
    if (this.history) return this.history;
    this.closedAt = this.historyEnd = end;
    return (this.history = sampleSignIns(end, this.tenant.store.initial, new Directory(SAMPLE_DIRECTORY)));
  }

  private catchUp(): void {
    const { clock, store, directory, methods } = this.tenant;
    const until = Math.min(clock.now(), this.liveEnd);
    if (until <= this.closedAt) return;
    for (const { id, at, attempt } of routineAttempts(this.closedAt, until, this.historyEnd)) {
      const userId = attempt.person.id;
      if (!directory.get(userId)?.accountEnabled) continue;
      const held = methods.get(userId) ?? sampleMethods(userId);
      this.live.push({ at, row: signInRow(id, at, { ...attempt, methods: held }, store.all(), directory) });
    }
    this.closedAt = until;
  }
}
