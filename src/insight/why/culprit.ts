// A policy that stopped a sign-in: what it said then, and whether it would still stand in the way.
import type { Core } from '../../changes/core';
import type { Snapshot } from '../../graph/mirror/snapshot';
import { isPolicy, type Content } from '../../policy/content';
import type { Person } from '../../policy/coverage';
import { sayState } from '../../policy/describe';
import { Places } from '../../policy/evaluate/conditions/places';
import { conditionsOf } from '../../policy/evaluate/conditions/tests';
import type { Scenario } from '../../policy/evaluate/scenario';
import { barsCountry } from '../../policy/location/barriers';
import { placesIn } from '../../policy/location/uses';
import { ENABLED, type Policy } from '../../policy/policy';
import type { MirrorEntry } from '../../store/tables/mirror-entries';
import type { Version } from '../../store/tables/versions';
import { scenarioFrom, type Applied } from './attempt';
import { isCountry, sayMatched, sayRecorded, sayUnmet } from './matched';
import { isRiskBased } from './risk';
import type { Stop } from './stops';

const MOST_VERSIONS = 200;

export interface Culprit {
  id: string;
  name: string;
  matched: string[];
  unmet: string;
  /** What has happened to it since the sign-in. */
  since: string[];
  /** It is on, and is not known to have let go of this sign-in. */
  stands: boolean;
  isRiskBased: boolean;
  /** The bot made it for a trip. Nobody can be excluded from it. */
  isFence: boolean;
  blocksByCountry: boolean;
}

export function entryOf({ policies, deleted }: Snapshot, id: string): MirrorEntry | undefined {
  return policies.find((entry) => entry.id === id) ?? deleted.find((entry) => entry.id === id);
}

const isNewer = ({ changedAt, since }: MirrorEntry<Content>, than: number): boolean =>
  (changedAt ?? since) > than;

export async function culpritOf(
  core: Core,
  snapshot: Snapshot,
  applied: Applied,
  { latest, attempts, cause }: Stop,
  person: Person,
): Promise<Culprit> {
  const entry = entryOf(snapshot, applied.id);
  const isChanged = !entry || entry.deleted || isNewer(entry, latest.at);
  const then = isChanged ? await contentAt(core, applied.id, latest.at) : entry.policy;
  const now = entry?.deleted ? undefined : entry?.policy;
  const places = new Places(snapshot.status.catalog.location ?? []);
  const names = await core.tenant.names.of(then ?? null);
  const setting = { scenario: scenarioFrom(latest, person), places, names };

  const moved = snapshot.locations
    .filter((location) => then && placesIn(then).includes(location.id) && isNewer(location, latest.at))
    .map(({ policy }) => `Its location "${policy.displayName}" has been changed since.`);
  const scenarios = attempts.map((attempt) => scenarioFrom(attempt, person));
  const gone = entry
    ? 'It has been deleted since.'
    : "I do not have this policy. It may be deleted, very new, or another organisation's.";
  const release = now ? releaseOf(now, then, isChanged || moved.length > 0, scenarios, places) : gone;
  const change = then
    ? 'It has been changed since. This is what it said then.'
    : 'It has been changed since, and I do not know what it said then.';
  return {
    id: applied.id,
    name: now?.displayName ?? applied.name,
    ...(then
      ? { matched: sayMatched(then, setting), unmet: sayUnmet(then, cause, names) }
      : sayRecorded(applied)),
    since: [...(now && isChanged ? [change] : []), ...moved.slice(0, 2), ...(release ? [release] : [])],
    stands: !release,
    isRiskBased: isRiskBased(applied, then, entry?.policy),
    isFence: snapshot.isFence(applied.id),
    blocksByCountry:
      now !== undefined &&
      isCountry(latest.country) &&
      barsCountry(now, person, latest.country, places.locations),
  };
}

/** Undefined if the bot had not seen the policy by then. */
async function contentAt({ store }: Core, id: string, at: number): Promise<Policy | undefined> {
  const startOf = ({ source, seenAt }: Version): number =>
    source.kind === 'outside' ? (source.changedAt ?? seenAt) : seenAt;
  const versions = await store.versions.of(id, MOST_VERSIONS);
  const content = versions.find((version) => version.policy && startOf(version) <= at)?.policy;
  return isPolicy(content) ? content : undefined;
}

/**
 * Why the policy as it is now would stop none of these sign-ins, if that is known. Where nothing has changed and our
 * evaluation differs from Entra's record, the record stands. Only memberships change without a trace.
 */
function releaseOf(
  now: Policy,
  then: Policy | undefined,
  hasChanged: boolean,
  scenarios: readonly Scenario[],
  places: Places,
): string | undefined {
  if (now.state !== ENABLED) return `It is now ${sayState(now).toLowerCase()}.`;
  const conditions = conditionsOf(now, places);
  // Entra also applies a policy through the services behind an app, so apps tell only if they were covered before.
  const oldApps = then && conditionsOf(then, places).find(({ dimension }) => dimension === 'target');
  const missed = scenarios.map((scenario) =>
    conditions.find(({ dimension, test }) => {
      const tells = dimension === 'target' ? oldApps?.test(scenario) : dimension === 'identity' || hasChanged;
      return tells && test(scenario) === false;
    }),
  );
  if (!missed[0] || missed.includes(undefined)) return undefined;
  return `As things are now, it does not cover ${missed[0].noun}. A change can take a while to reach Entra's sign-ins.`;
}
