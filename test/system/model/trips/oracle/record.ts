import type { Witness } from '../../witness';
import type { Card } from './cards';

/** What the oracle has been told, as its judges read it. */
export interface TripRecord extends Witness {
  readonly made: Map<string, string | undefined>;
  readonly temporary: Set<string>;
  readonly grants: Card[];
  endOf(card: Card): number;
}
