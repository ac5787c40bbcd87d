// What one person may take of this instance.
import { AccessRefusal } from '../access/access';
import { Cache } from '../runtime/cache';
import { HOUR, MINUTE, type Clock } from '../runtime/clock';
import { Refusal } from '../runtime/refusal';

/** Slow commands share Graph's one call a second, so a long queue of them would hold up an urgent change. */
const MOST_SLOW_AT_ONCE = 10;

/** The trail is kept for good, and anyone in the tenant can be refused before a command runs. */
export const MOST_EARLY_REFUSALS_AUDITED = 100;

type Windows = Cache<{ used: number }>;

function tally(windows: Windows, personId: string): number {
  return ++(windows.get(personId) ?? windows.set(personId, { used: 0 })).used;
}

export class RateLimit {
  private readonly commands: Windows;
  private readonly refusals: Windows;
  private readonly slow = new Map<string, number>();

  constructor(
    private readonly commandsAMinute: number,
    clock: Clock,
  ) {
    this.commands = new Cache(clock, MINUTE);
    this.refusals = new Cache(clock, HOUR);
  }

  admit(personId: string): void {
    const used = tally(this.commands, personId);
    if (used <= this.commandsAMinute) return;
    // The audit trail takes the first refusal of a flood, and not the flood.
    throw new (used === this.commandsAMinute + 1 ? AccessRefusal : Refusal)(
      `That is more than ${this.commandsAMinute} commands in a minute, which is the limit.`,
      'Wait a minute.',
    );
  }

  /** Counts such a refusal. Returns how many this person has had in their current hour. */
  countRefusal(personId: string): number {
    return tally(this.refusals, personId);
  }

  async runSlow<T>(personId: string, work: () => Promise<T> | T): Promise<T> {
    const running = this.slow.get(personId) ?? 0;
    if (running >= MOST_SLOW_AT_ONCE) {
      throw new Refusal(
        `${MOST_SLOW_AT_ONCE} of your commands are waiting for Entra, which is the limit.`,
        'Send this again when they have been answered.',
      );
    }
    this.slow.set(personId, running + 1);
    try {
      return await work();
    } finally {
      const left = (this.slow.get(personId) ?? 1) - 1;
      if (left > 0) this.slow.set(personId, left);
      else this.slow.delete(personId);
    }
  }
}
