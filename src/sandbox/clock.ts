import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Clock, systemClock } from '../runtime/clock';

/** Real time plus an offset that only grows. */
export class MovableClock implements Clock {
  /** While this is set, a sleep moves the clock instead of waiting for it. */
  hurried = false;
  private offset = 0;

  constructor(private readonly real: Clock = systemClock) {}

  now(): number {
    return this.real.now() + this.offset;
  }

  moveTo(time: number): void {
    this.offset += Math.max(0, time - this.now());
  }

  async sleep(ms: number): Promise<void> {
    if (!this.hurried) return this.real.sleep(ms);
    const until = this.now() + ms;
    await nextTurn();
    this.moveTo(until);
  }
}
