import { isOver, type Rollout } from '../../request/rollout/rollout';
import type { NoteKey, Notes } from './notes';

const ROLLOUTS: NoteKey<Rollout[]> = { key: 'rollouts' };
/** The rest is in the audit trail. */
const ENDED_KEPT = 20;

/** There are few, and they are read together, so they share one note. Write only in a transaction. */
export class Rollouts {
  constructor(private readonly notes: Notes) {}

  /** Newest first. */
  async all(): Promise<Rollout[]> {
    return (await this.notes.get(ROLLOUTS)) ?? [];
  }

  async open(): Promise<Rollout[]> {
    return (await this.all()).filter((rollout) => !isOver(rollout));
  }

  async get(number: number): Promise<Rollout | undefined> {
    return (await this.all()).find((rollout) => rollout.number === number);
  }

  /** The open one that this policy is the subject of, or the ring policy of. */
  async of(policyId: string | null | undefined): Promise<Rollout | undefined> {
    return (await this.open()).find(
      ({ terms, copy }) => terms.policyId === policyId || (copy && copy.id === policyId),
    );
  }

  async save(rollout: Rollout): Promise<void> {
    const all = [rollout, ...(await this.all()).filter(({ number }) => number !== rollout.number)].sort(
      (a, b) => b.number - a.number,
    );
    const dropped = all.filter((each) => isOver(each) && each !== rollout).slice(ENDED_KEPT);
    await this.notes.set(
      ROLLOUTS,
      all.filter((each) => !dropped.includes(each)),
    );
  }
}
