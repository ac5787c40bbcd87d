import type { Fence } from '../../request/trip/fence';
import type { Scope } from '../database/schema';
import { Counters } from './counters';
import { MIRROR_GENERATION } from './mirror-entries';
import { Notes, type NoteKey } from './notes';

const FENCES: NoteKey<Fence[]> = { key: 'fences' };

/** The policies and locations that the bot has made for trips. Graph's limits keep them few, so they are one note. */
export class Fences {
  constructor(private readonly scope: Scope) {}

  async all(): Promise<Fence[]> {
    return (await new Notes(this.scope).get(FENCES)) ?? [];
  }

  /** Call in a transaction. */
  async save(fences: Fence[]): Promise<void> {
    await new Notes(this.scope).set(FENCES, fences);
    await new Counters(this.scope).next(MIRROR_GENERATION);
  }
}
