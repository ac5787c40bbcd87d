import { isLocation, type Content } from '../../policy/content';
import type { Saved, SavedPolicy } from '../../policy/policy';
import { policyOf } from '../../request/request';
import { isInDoubt } from '../../request/steps/outcome';
import { stepsOf } from '../../request/steps/progress';
import { SECOND, type Clock } from '../../runtime/clock';
import { explain, Fault } from '../../runtime/fault';
import type { Records, Store } from '../../store/store';
import { MIRROR_GENERATION } from '../../store/tables/mirror-entries';
import type { NoteKey } from '../../store/tables/notes';
import type { CatalogReader } from '../catalog';
import type { Listing, PolicyReader } from '../policy-reader';
import { isGraphFault } from '../transport/graph-fault';
import type { Priority } from '../transport/paced-queue';
import { lagsBehind } from './read-lag';
import { redrawCardsOf, storeSighting, type Sighting } from './sighting';
import { MIRROR_STATUS, Snapshot, type MirrorStatus } from './snapshot';

const REFRESH_WANTED: NoteKey<number> = { key: 'refresh-wanted' };
const LONGEST_WAIT_FOR_LEADER = 12 * SECOND;
const RETRY_AFTER_FAILURE = 15 * SECOND;

/** The tenant's policies and named locations as last read. The leader writes it to the store; every instance serves it from memory. */
export class Mirror {
  private held = new Snapshot(0, { catalog: {} }, []);
  private refreshing: Promise<void> = Promise.resolve();
  private queued?: Promise<void>;

  constructor(
    private readonly reader: PolicyReader,
    private readonly catalog: CatalogReader,
    private readonly store: Store,
    private readonly clock: Clock,
  ) {}

  /** Possibly empty: nothing may have been read yet. */
  get latest(): Snapshot {
    return this.held;
  }

  /** Makes no call to Graph once the tenant has been read. */
  async snapshot(): Promise<Snapshot> {
    if (this.held.status.refreshedAt === undefined) await this.refreshing.catch(() => undefined);
    return this.held.status.refreshedAt === undefined ? this.fresh() : this.held;
  }

  /** Reads the tenant now, or has the leader do so. Throws if that fails. */
  async fresh(): Promise<Snapshot> {
    const askedAt = this.clock.now();
    if (await this.store.leads()) await this.refresh('person');
    else await this.askLeader(askedAt);
    const { refreshedAt = -1, problem = 'The instance that reads Graph did not answer.' } = this.held.status;
    if (refreshedAt < askedAt)
      throw new Fault('mirror-unavailable', `The policies cannot be read. ${problem}`);
    return this.held;
  }

  /** The same, and it throws too if the named locations could not be read. */
  async freshWithLocations(): Promise<Snapshot> {
    const snapshot = await this.fresh();
    if (snapshot.status.lacksLocations)
      throw new Fault(
        'mirror-unavailable',
        'The named locations cannot be read.',
        'Try again shortly, or run doctor.',
      );
    return snapshot;
  }

  /** One policy as it is now, for a plan. A read that lags behind our own last write gives way to that write. */
  async current(id: string): Promise<SavedPolicy | null> {
    const read = await this.reader.get(id, 'person', this.held.entry(id)?.preview);
    await this.sync();
    const known = this.held.policy(id);
    if (!known || !lagsBehind(read, known, this.clock.now())) return read;
    return known.deleted ? null : known;
  }

  /** Picks up what the leader has stored. */
  async sync(): Promise<void> {
    const generation = await this.store.counters.read(MIRROR_GENERATION);
    if (generation > this.held.generation) this.hold(await this.load(this.store, generation));
  }

  async refreshIfDue(interval: number): Promise<boolean> {
    await this.sync();
    const { triedAt = -Infinity, problem } = this.held.status;
    const wanted = ((await this.store.notes.get(REFRESH_WANTED)) ?? -Infinity) > triedAt;
    const wait = problem ? Math.min(interval, RETRY_AFTER_FAILURE) : interval;
    if (!wanted && this.clock.now() < triedAt + wait) return false;
    await this.refresh(wanted ? 'person' : 'background');
    return true;
  }

  /** For the leader: stores what a read around one of its writes showed. `before` is the mirror as that read began. */
  record(sightings: readonly Sighting[], before: Snapshot): Promise<void> {
    return this.commit((_, known) =>
      Promise.resolve({ sightings: sightings.filter((sighting) => !isOvertaken(sighting, before, known)) }),
    );
  }

  /** Callers that arrive during a read share the next one, since the one under way may be too old for them. */
  private refresh(priority: Priority): Promise<void> {
    this.queued ??= this.refreshing
      .catch(() => undefined)
      .then(() => {
        this.queued = undefined;
        return this.readTenant(priority);
      });
    this.refreshing = this.queued;
    return this.refreshing;
  }

  private async readTenant(priority: Priority): Promise<void> {
    const triedAt = this.clock.now();
    await this.sync();
    const before = this.held;
    try {
      const listing = await this.reader.list(priority);
      const absent = await this.confirmAbsences(before, listing, priority);
      const locations = await this.reader.locations(priority).catch((error: unknown) => {
        if (!isGraphFault(error)) throw error;
      });
      for (const { id } of locations ? before.locations : [])
        if (!locations?.some((each) => each.id === id)) absent.push({ id, read: null });
      const policies = listing.policies.map(({ policy }) => policy);
      const catalog = await this.catalog.update(before.status.catalog, policies, priority);
      const { incomplete } = listing;
      await this.commit(async (records, known) => {
        const isOurs = await writesInFlight(records, this.clock.now());
        const isFirstLook = (read: Saved<Content>): boolean =>
          (isLocation(read.policy) && !known.status.sawLocations) ||
          known.status.refreshedAt === undefined ||
          (read.preview && !known.status.sawPreview && !known.entry(read.id));
        const present = [...listing.policies, ...(locations ?? [])].map((read): Sighting => ({
          id: read.id,
          read,
          source: isFirstLook(read) ? { kind: 'found' } : undefined,
        }));
        const sawPreview = known.status.sawPreview === true || !incomplete;
        const sawLocations = known.status.sawLocations === true || locations !== undefined;
        return {
          sightings: [...present, ...absent].filter(
            (sighting) => !isOurs(sighting) && !isOvertaken(sighting, before, known),
          ),
          status: {
            refreshedAt: triedAt,
            triedAt,
            incomplete,
            sawPreview,
            sawLocations,
            lacksLocations: !locations,
            catalog,
          },
        };
      });
    } catch (error) {
      if (!isGraphFault(error)) throw error;
      await this.commit((_, known) =>
        Promise.resolve({ sightings: [], status: { ...known.status, triedAt, problem: explain(error) } }),
      );
    }
  }

  /** Without beta, a policy that has left the list may only have gained a preview feature. */
  private async confirmAbsences(known: Snapshot, listing: Listing, priority: Priority): Promise<Sighting[]> {
    const listed = new Set(listing.policies.map(({ id }) => id));
    const absent: Sighting[] = [];
    for (const { id, preview } of known.policies.filter((entry) => !listed.has(entry.id))) {
      if (!listing.incomplete) absent.push({ id, read: null });
      else if (!preview && (await this.reader.get(id, priority).catch(() => undefined)) === null) {
        absent.push({ id, read: null });
      }
    }
    return absent;
  }

  private async commit(
    decide: (
      records: Records,
      known: Snapshot,
    ) => Promise<{ sightings: readonly Sighting[]; status?: MirrorStatus }>,
  ): Promise<void> {
    const snapshot = await this.store.transaction(async (records) => {
      const generation = await records.counters.next(MIRROR_GENERATION);
      const known =
        this.held.generation === generation - 1 ? this.held : await this.load(records, generation - 1);
      const { sightings, status } = await decide(records, known);
      const entries = new Map(known.all.map((entry) => [entry.id, entry]));
      for (const sighting of sightings) {
        const entry = await storeSighting(records, sighting, entries.get(sighting.id), this.clock.now());
        const old = known.entry(sighting.id);
        if (entry && old && entry.version !== old.version)
          await redrawCardsOf(records, entry, old, known, this.clock.now());
        if (entry) entries.set(entry.id, entry);
      }
      if (status) await records.notes.set(MIRROR_STATUS, status);
      return new Snapshot(generation, status ?? known.status, [...entries.values()], known);
    });
    this.hold(snapshot);
  }

  private async load(records: Records, generation: number): Promise<Snapshot> {
    const status = (await records.notes.get(MIRROR_STATUS)) ?? { catalog: {} };
    return new Snapshot(generation, status, await records.mirror.all(), {
      leases: await records.leases.open(),
      probations: await records.probations.open(),
      fences: await records.fences.all(),
    });
  }

  private hold(snapshot: Snapshot): void {
    if (snapshot.generation > this.held.generation) this.held = snapshot;
  }

  private async askLeader(askedAt: number): Promise<void> {
    await this.store.notes.set(REFRESH_WANTED, askedAt);
    while (
      (this.held.status.triedAt ?? -1) < askedAt &&
      this.clock.now() < askedAt + LONGEST_WAIT_FOR_LEADER
    ) {
      await this.clock.sleep(250);
      await this.sync();
    }
  }
}

/** What was recorded while a read was under way, by a write or by a new leader, is newer than the read. */
function isOvertaken({ id }: Sighting, before: Snapshot, now: Snapshot): boolean {
  return now.entry(id)?.version !== before.entry(id)?.version;
}

/** A write that is not yet verified is recorded by its own request, and never as somebody else's. */
async function writesInFlight(records: Records, now: number): Promise<(sighting: Sighting) => boolean> {
  const steps = (await records.requests.withStatus(['applying']))
    .flatMap(stepsOf)
    .filter(({ outcome }) => isInDoubt(outcome, now));
  return ({ id, read }) =>
    steps.some(({ step, policyId, outcome }) =>
      policyId === null
        ? policyOf(step).displayName === read?.policy.displayName && !outcome.namesakes?.includes(id)
        : policyId === id,
    );
}
