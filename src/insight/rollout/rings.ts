// What a policy would have done to each ring, and which groups it would trouble least.
import type { Core } from '../../changes/core';
import { isGraphFault } from '../../graph/transport/graph-fault';
import { blindSpots, concernsLegacyClients } from '../../policy/evaluate/replay/blind-spots';
import type { Impact } from '../../policy/evaluate/replay/tally';
import { ROLE_IDS } from '../../policy/fields/role-ids';
import { asText, isGuid, type JsonObject } from '../../policy/json';
import { ENABLED, type SavedPolicy } from '../../policy/policy';
import { EVERYBODY, whyNotARing, type Ring } from '../../request/rollout/terms';
import { groupBy } from '../../runtime/group-by';
import { DirectoryReplay, scanSignIns, type Sample } from '../impact/sign-in-scan';
import { saySummary } from '../impact/summary';

export const MOST_MEMBERS = 100_000;
const DAYS = 7;
const MOST_SIGN_INS = 20_000;
const MOST_GROUPS_COMPARED = 40;
const BUSY_ENOUGH = 150;
const ROLES = new Set<string>(Object.values(ROLE_IDS));

/** Replays the last week as if the policy were on, once for each part of the people. `partsOf` takes a person's groups. */
async function replayBy(
  core: Core,
  { id, policy }: SavedPolicy,
  partsOf: (memberOf: ReadonlySet<string>) => string[],
): Promise<{ replays: Map<string, DirectoryReplay>; sample: Sample }> {
  const { mirror, people } = core.tenant;
  const copyId = (await core.store.rollouts.of(id))?.copy?.id;
  const others = mirror.latest.policies
    .filter((each) => each.id !== id && each.id !== copyId)
    .map((each) => each.policy);
  const after = { ...policy, state: ENABLED } as const;
  const replays = new Map<string, DirectoryReplay>();
  const userOf = (row: JsonObject): string => asText(row.userId).toLowerCase();
  const sample = await scanSignIns(core, {
    days: DAYS,
    most: MOST_SIGN_INS,
    priority: 'person',
    withLegacyLog: concernsLegacyClients([{ before: null, after }]),
    async onPage(rows) {
      const accounts = await people.recent([...new Set(rows.map(userOf))].filter(isGuid));
      const groupsOf = new Map(accounts.map((account) => [account.id, account.memberOf]));
      const parted = rows.flatMap((row) =>
        partsOf(groupsOf.get(userOf(row)) ?? new Set()).map((part) => ({ part, row })),
      );
      for (const [part, theirs] of groupBy(parted, (each) => each.part)) {
        if (!replays.has(part) && replays.size < MOST_GROUPS_COMPARED)
          replays.set(part, new DirectoryReplay(core, others, [...others, after]));
        await replays.get(part)?.add(theirs.map(({ row }) => row));
      }
    },
  });
  return { replays, sample };
}

/** For each ring, on the people whom it adds. Each follows "It". */
export async function impactByRing(
  core: Core,
  saved: SavedPolicy,
  rings: readonly Ring[],
): Promise<string[]> {
  const unseen = blindSpots([{ before: null, after: { ...saved.policy, state: ENABLED } }]);
  try {
    const { replays, sample } = await replayBy(core, saved, (groups) => [
      rings.find(({ id }) => groups.has(id))?.id ?? EVERYBODY,
    ]);
    return rings.map(({ id }) => {
      const replay = replays.get(id);
      if (!replay) return 'not known, as the log holds no sign-in by the people whom it adds.';
      const gaps = [...unseen, ...sample.gaps, ...replay.gaps()];
      return saySummary(replay.result(), sample, { gaps, isLoosening: false, unregistered: 0 });
    });
  } catch (error) {
    if (!isGraphFault(error)) throw error;
    return rings.map(
      () => 'not known, as the sign-in log cannot be read. Until it can, every gate stays shut.',
    );
  }
}

/** The groups that could be rings, least troubled first. A sign-in that cannot be judged counts as troubled. */
export async function suggestRings(core: Core, saved: SavedPolicy): Promise<(Ring & { impact: Impact })[]> {
  const canBeRing = (id: string): boolean => !ROLES.has(id) && !whyNotARing(saved.policy, { id, name: '' });
  const { replays } = await replayBy(core, saved, (groups) => [...groups].filter(canBeRing));
  const names = await core.tenant.names.lookUp([...replays.keys()].map((id) => ({ kind: 'group', id })));
  const trouble = ({ newlyBlocked, newlyChallenged, unknown, total }: Impact): number =>
    (10 * newlyBlocked.signIns + newlyChallenged.signIns + unknown) / total;
  // Of equals, the smallest that still gives a gate its evidence within days.
  const isQuiet = ({ total }: Impact): boolean => total < BUSY_ENOUGH;
  return [...replays]
    .flatMap(([id, replay]) => {
      const [name, impact] = [names.get(id), replay.result()];
      if (!name || impact.total === 0 || replay.gaps().length) return [];
      const isShared = [...names.values()].filter((each) => each === name).length > 1;
      return { id, name: isShared ? `${name} (${id.slice(0, 8)})` : name, impact };
    })
    .sort(
      (a, b) =>
        trouble(a.impact) - trouble(b.impact) ||
        Number(isQuiet(a.impact)) - Number(isQuiet(b.impact)) ||
        a.impact.total - b.impact.total,
    );
}
