import { holdsLocation, holdsPolicy, type Content } from '../../policy/content';
import type { Location } from '../../policy/location/location';
import { toNamedLocation } from '../../policy/named-location';
import { contentHash, ENABLED } from '../../policy/policy';
import { withoutLeased, type Lease } from '../../request/lease/lease';
import { isAsLeft, type OnProbation, type Probation } from '../../request/probation/probation';
import type { Fence } from '../../request/trip/fence';
import type { MirrorEntry } from '../../store/tables/mirror-entries';
import type { NoteKey } from '../../store/tables/notes';
import type { Catalog } from '../catalog';

export interface MirrorStatus {
  /** When the last read that succeeded began. Absent until one has. */
  refreshedAt?: number;
  /** When the last read began, whatever came of it. */
  triedAt?: number;
  /** Why the last read failed, if it did. */
  problem?: string;
  /** Beta could not be read, so preview policies may be missing or old. */
  incomplete?: boolean;
  /** Beta has been read at least once, so a preview policy that turns up now is new. */
  sawPreview?: boolean;
  /** The named locations have been read at least once, likewise. */
  sawLocations?: boolean;
  /** The last read did not get them, so they may be old. */
  lacksLocations?: boolean;
  catalog: Catalog;
}

export const MIRROR_STATUS: NoteKey<MirrorStatus> = { key: 'mirror' };

const byName = new Intl.Collator('en', { numeric: true });

/** The mirror at one moment. It never changes, so it is safe to hold across an await and to key a cache on. */
export class Snapshot {
  readonly status: MirrorStatus;
  /** By name. */
  readonly policies: readonly MirrorEntry[];
  readonly deleted: readonly MirrorEntry[];
  readonly locations: readonly MirrorEntry<Location>[];
  readonly leases: readonly Lease[];
  readonly probations: readonly Probation[];
  readonly fences: readonly Fence[];
  private enforcedHash?: string;
  private readonly entries: ReadonlyMap<string, MirrorEntry<Content>>;

  constructor(
    readonly generation: number,
    status: MirrorStatus,
    /** Of both kinds, and deleted ones too. */
    readonly all: readonly MirrorEntry<Content>[],
    /** The open timers, so that a policy can be shown with them from memory. */
    {
      leases = [],
      probations = [],
      fences = [],
    }: Partial<Pick<Snapshot, 'leases' | 'probations' | 'fences'>> = {},
  ) {
    const sorted = all.toSorted((a, b) => byName.compare(a.policy.displayName, b.policy.displayName));
    const live = sorted.filter((entry) => !entry.deleted);
    this.policies = live.filter(holdsPolicy);
    this.deleted = sorted.filter((entry) => entry.deleted).filter(holdsPolicy);
    this.locations = live.filter(holdsLocation);
    this.entries = new Map(all.map((entry) => [entry.id, entry]));
    [this.leases, this.probations, this.fences] = [leases, probations, fences];
    const location = this.locations.map(({ id, policy }) => toNamedLocation({ ...policy, id }));
    this.status = status.sawLocations ? { ...status, catalog: { ...status.catalog, location } } : status;
  }

  /** Changes whenever what the tenant enforces may have. */
  get enforced(): string {
    return (this.enforcedHash ??= contentHash([
      this.policies.filter(({ policy }) => policy.state === ENABLED).map(({ hash }) => hash),
      JSON.stringify(this.status.catalog.location ?? []),
    ]));
  }

  /** Of either kind, and deleted ones too. */
  entry(id: string): MirrorEntry<Content> | undefined {
    return this.entries.get(id);
  }

  /** The same, if it is a policy. */
  policy(id: string): MirrorEntry | undefined {
    const entry = this.entries.get(id);
    return holdsPolicy(entry) ? entry : undefined;
  }

  /** Whether the bot made this for a trip, and will take it away again. */
  isFence(id: string | null | undefined): boolean {
    return this.fences.some((fence) => fence.id === id);
  }
}

/** Whether a policy on probation is no longer as the bot left it. */
export function isEditedOutside(
  object: OnProbation,
  entry: MirrorEntry<Content>,
  leases: readonly Lease[],
): boolean {
  return !isAsLeft(object, entry.deleted ? null : withoutLeased(entry, leases));
}
