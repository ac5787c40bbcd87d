import type { Clock } from '../../runtime/clock';
import type { Counters } from '../../store/tables/counters';

const ORDER = ['write', 'person', 'background'] as const;
export type Priority = (typeof ORDER)[number];

/** Milliseconds by which a call may trail its slot unremarked. Each gap has a margin for this. */
const PROMPT = 20;

interface Waiter {
  priority: Priority;
  resolve: () => void;
  reject: (error: unknown) => void;
}

/** Spaces out calls to a rate-limited API. The last call's time is in the store, so instances share the rate. */
export class PacedQueue {
  private waiters: Waiter[] = [];
  private pumping = false;

  constructor(
    private readonly name: string,
    private readonly gap: number,
    private readonly counters: Counters,
    private readonly clock: Clock,
  ) {}

  /** Resolves when the caller may make one call. */
  turn(priority: Priority): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiters.push({ priority, resolve, reject });
      if (!this.pumping) void this.pump();
    });
  }

  /** Counts the next gap from this long after now. */
  holdOff(ms: number): Promise<void> {
    return this.counters.raise(this.name, this.clock.now() + ms);
  }

  private async pump(): Promise<void> {
    this.pumping = true;
    try {
      while (this.waiters.length) {
        const claimedAt = this.clock.now();
        const wait = await this.counters.claimSlot(this.name, claimedAt, this.gap);
        if (wait > 0) {
          await this.clock.sleep(wait);
          continue;
        }
        // Chosen only now, so that someone who arrived during the wait can still go first.
        this.waiters.sort((a, b) => ORDER.indexOf(a.priority) - ORDER.indexOf(b.priority));
        this.waiters.shift()?.resolve();
        // A slow store makes this call late, and the next one must not follow it too closely.
        if (this.clock.now() - claimedAt > PROMPT) await this.holdOff(0);
      }
    } catch (error) {
      for (const waiter of this.waiters.splice(0)) waiter.reject(error);
    } finally {
      this.pumping = false;
    }
  }
}
