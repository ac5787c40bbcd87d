import { type Clock, DAY } from '../../../runtime/clock';
import { guid } from '../../guid';
import { copy, type Json } from '../../json';
import type { Directory, Entry, Person } from '../directory';
import { Store } from '../store';

export const IP = '#microsoft.graph.ipNamedLocation';
export const COUNTRY = '#microsoft.graph.countryNamedLocation';

/** The properties of each type, with their defaults. */
export const PROPERTIES: Partial<Record<string, Json>> = {
  [IP]: { isTrusted: false, ipRanges: [] },
  [COUNTRY]: {
    countriesAndRegions: [],
    includeUnknownCountriesAndRegions: false,
    countryLookupMethod: 'clientIpAddress',
  },
};

export interface Location extends Entry {
  createdDateTime: string;
  modifiedDateTime: string;
}

/** Writes through to the directory, which is where policies are evaluated against. */
export class LocationStore extends Store<Location> {
  private made = 0;

  constructor(
    clock: Clock,
    private readonly directory: Directory,
  ) {
    super(clock);
    for (const entry of directory.all('NamedLocation')) this.seed(this.adopt(entry, clock.now() - 720 * DAY));
  }

  /** Takes a location as it is, adding only what is missing. */
  adopt(given: Json, createdAt = this.clock.now()): Location {
    const type = 'countriesAndRegions' in given ? COUNTRY : IP;
    const time = new Date(createdAt).toISOString();
    return copy({
      '@odata.type': type,
      id: guid(`location ${++this.made}`),
      displayName: '',
      createdDateTime: time,
      modifiedDateTime: time,
      ...PROPERTIES[type],
      ...given,
    });
  }

  override save(location: Location, by?: Person): Location {
    const saved = super.save(location, by);
    this.directory.add(saved);
    return saved;
  }

  override delete(before: Location, by?: Person): void {
    super.delete(before, by);
    this.directory.remove(before.id.toLowerCase());
  }
}
