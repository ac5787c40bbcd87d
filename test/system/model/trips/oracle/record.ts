import type { Witness } from '../../witness';

/** What the oracle has been told, as its judges read it. */
export interface TripRecord extends Witness {
  readonly made: Map<string, string | undefined>;
  readonly temporary: Set<string>;
}
