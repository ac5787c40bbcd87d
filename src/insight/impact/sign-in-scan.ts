import type { Core } from '../../changes/core';
import { isGraphFault } from '../../graph/transport/graph-fault';
import type { Priority } from '../../graph/transport/paced-queue';
import type { Person } from '../../policy/coverage';
import type { Gap } from '../../policy/evaluate/replay/blind-spots';
import { membershipsNeeded, Replay } from '../../policy/evaluate/replay/replay';
import type { Impact } from '../../policy/evaluate/replay/tally';
import { asText, isGuid, type JsonObject } from '../../policy/json';
import type { NamedLocation } from '../../policy/named-location';
import type { Policy } from '../../policy/policy';
import { DAY } from '../../runtime/clock';
import { shorten, someOf } from '../../runtime/text/wording';

export interface Scan {
  days: number;
  /** Reading a log stops at the first page that reaches this many rows. */
  most: number;
  priority: Priority;
  /** Also read legacy clients' non-interactive sign-ins. */
  withLegacyLog: boolean;
  onPage: (rows: JsonObject[], read: number) => Promise<void>;
}

export interface Sample {
  days: number;
  /** If the interactive log held more than was read: the time of the oldest sign-in that was. */
  cutOffAt?: number;
  /** The rows came from v1.0, which does not say which tenant was signed in to. */
  lacksTenants: boolean;
  hasLegacyLog: boolean;
  gaps: Gap[];
}

const LEGACY_GAP = 'for legacy clients, which are mostly in the non-interactive log.';

/** Streams the sign-in logs. A page is dropped as soon as it is counted, and nothing of it is stored. */
export async function scanSignIns(
  { tenant: { logs }, clock }: Core,
  { days, most, priority, withLegacyLog, onPage }: Scan,
): Promise<Sample> {
  const now = clock.now();
  const from = now - days * DAY;
  let total = 0;
  /** Gives the time at which the log was cut off, if it was. Throws only if it has counted nothing. */
  const stream = async (pages: AsyncGenerator<JsonObject[]>): Promise<number | undefined> => {
    let [read, oldest] = [0, now];
    try {
      for await (const rows of pages) {
        read += rows.length;
        oldest = Date.parse(asText(rows.at(-1)?.createdDateTime)) || oldest;
        await onPage(rows, (total += rows.length));
        if (read >= most) return oldest;
      }
      return undefined;
    } catch (error) {
      // What was read is still a sample, of a shorter window.
      if (read === 0 || !isGraphFault(error)) throw error;
      return oldest;
    }
  };

  const sample: Sample = { days, lacksTenants: false, hasLegacyLog: false, gaps: [] };
  try {
    sample.cutOffAt = await stream(logs.detailedSignIns(from, now, priority));
  } catch (error) {
    if (!isGraphFault(error, 'graph-unavailable', 'graph-refused', 'graph-not-found')) throw error;
    sample.cutOffAt = await stream(logs.signIns(from, now, priority));
    sample.lacksTenants = true;
  }
  if (!withLegacyLog) return sample;
  try {
    // Over the same window as the rest, so that one span of time describes the figures.
    const cutOffAt = await stream(logs.legacySignIns(sample.cutOffAt ?? from, now, priority));
    sample.hasLegacyLog = true;
    if (cutOffAt ?? sample.cutOffAt) sample.gaps.push(`${LEGACY_GAP} Only its newest part was read.`);
  } catch (error) {
    if (!isGraphFault(error)) throw error;
    sample.gaps.push(`${LEGACY_GAP} That log could not be read. ${error.message}`);
  }
  return sample;
}

/** A replay that looks up each person's memberships once, ten people a call. */
export class DirectoryReplay {
  private readonly people = new Map<string, Person>();
  private readonly relevant: Set<string>;
  private readonly replay: Replay;

  constructor(
    private readonly core: Core,
    before: readonly Policy[],
    after: readonly Policy[],
    locations: readonly NamedLocation[] = core.tenant.mirror.latest.status.catalog.location ?? [],
  ) {
    const { groups, roles } = membershipsNeeded([...before, ...after]);
    this.relevant = new Set([...groups, ...roles]);
    this.replay = new Replay({
      before,
      after,
      locations,
      tenantId: core.store.tenantId.toLowerCase(),
      personOf: (id) => this.people.get(id) ?? { id },
    });
  }

  async add(rows: readonly JsonObject[]): Promise<void> {
    const unseen = [...new Set(rows.map(({ userId }) => asText(userId).toLowerCase()))].filter(
      (id) => isGuid(id) && !this.people.has(id),
    );
    // Someone who cannot be looked up has unknown memberships, so their sign-ins may count as unknown.
    for (const id of unseen) this.people.set(id, { id });
    try {
      for (const { id, kind, memberOf } of await this.core.tenant.people.recent(unseen)) {
        this.people.set(id, {
          id,
          kind,
          memberOf: new Set([...memberOf].filter((each) => this.relevant.has(each))),
        });
      }
    } catch (error) {
      if (!isGraphFault(error)) throw error;
    }
    this.replay.add(rows);
  }

  result(): Impact {
    return this.replay.result();
  }

  /** Other people's sign-ins, or those to other apps, are no evidence about a policy. */
  gaps(): Gap[] {
    if (this.result().total === 0) return ['from this log, which holds no sign-ins to judge.'];
    const names = this.replay.untried().map((name) => `"${shorten(name, 80)}"`);
    return names.length
      ? [`for ${someOf(names, 2)}, as the log holds no sign-in by the people or to the apps covered.`]
      : [];
  }
}
