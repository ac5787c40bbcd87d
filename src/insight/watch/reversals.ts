// Whether a change has been reversed since, so that its card can say so and drop its button.
import type { Core } from '../../changes/core';
import { asKept, carried, type Content } from '../../policy/content';
import { same } from '../../policy/json';
import { DAY } from '../../runtime/clock';
import type { Version } from '../../store/tables/versions';

/** The cards of an object's older changes are left as they are. */
const VERSIONS_FOLLOWED = 50;

/** Whether there is nothing left to reverse of the change from `before` to `after`. Null: it does not exist. */
export function isReversedIn(
  current: Content | null,
  before: Content | null,
  after: Content | null,
): boolean {
  if (!after) return current !== null;
  if (!current || !before) return current === null;
  return same(carried(after, before, current).result, asKept(current));
}

/** The later version since which there has been nothing left to reverse. */
export async function reversalSince(
  { store }: Core,
  version: Version,
  before: Content | null,
): Promise<Version | undefined> {
  let found: Version | undefined;
  for (const later of await store.versions.of(version.policyId, VERSIONS_FOLLOWED)) {
    if (later.number <= version.number || !isReversedIn(later.policy, before, version.policy)) break;
    found = later;
  }
  return found;
}

/** Returns the job. It has the cards of earlier changes redrawn when a new version alters what their buttons can do. */
export function followingReversals({ store, tenant, clock }: Core): () => Promise<void> {
  const seen = new Map<string, number>();
  // What happened just before a restart may not have been followed.
  const from = clock.now() - DAY;
  return async () => {
    for (const { id, version, since } of tenant.mirror.latest.all) {
      if ((seen.get(id) ?? (since < from ? version : 1)) >= version) continue;
      const versions = await store.versions.of(id, VERSIONS_FOLLOWED);
      const lookedAt = seen.get(id) ?? versions.find(({ seenAt }) => seenAt < from)?.number ?? 0;
      for (const [index, { number, policy, source }] of versions.entries()) {
        const before = versions[index + 1]?.policy ?? null;
        const standings = versions
          .filter((each) => each.number >= Math.max(number, lookedAt))
          // The card of a new policy offers to enable it.
          .map((each) =>
            JSON.stringify([isReversedIn(each.policy, before, policy), !before && each.policy?.state]),
          );
        if (new Set(standings).size < 2) continue;
        await store.transaction(async ({ posts }) => {
          if (source.kind === 'bot')
            await posts.touch({ kind: 'request', number: source.request }, clock.now());
          else await posts.touch({ kind: 'drift', policyId: id, version: number }, clock.now());
        });
      }
      seen.set(id, version);
    }
  };
}
