// What a request does to the whole tenant, for the head of its card.
import { amend } from '../../changes/amend';
import type { Core } from '../../changes/core';
import { compare } from '../../policy/analysis/compare';
import { effectOn } from '../../policy/analysis/effect';
import { targetsWorkloads } from '../../policy/change/selectors';
import { same } from '../../policy/json';
import { inSlices } from '../../runtime/work';
import { censusFor, strengthsOf } from '../facts';
import { sidesOf, type Sides } from './sides';

/** With no head counts every membership is allowed for. That cannot pause, so it is kept small. */
const MOST_NODES_FOR_ANYBODY = 20_000;

/** Returns the job. It looks at the waiting requests only when there is a new one, or the tenant or its census has changed. */
export function keepingEffects(core: Core): () => Promise<boolean> {
  let seen: unknown[] = [];
  return async () => {
    const { store, tenant, log } = core;
    const { enforced: of, status } = tenant.mirror.latest;
    const state = [await store.requests.lastNumber(), of, tenant.census.latest];
    if (status.refreshedAt === undefined || state.every((part, at) => part === seen[at])) return false;
    for (const request of await store.requests.withStatus(['pending', 'approved'])) {
      const { number, progress } = request;
      if (!progress.impact || (progress.effect?.of === of && state[2] === seen[2])) continue;
      const sentences = await effectOf(core, sidesOf(tenant.mirror.latest, request.plan.steps)).catch((error: unknown) => {
        log.error({ err: error, request: number }, 'Working out the effect failed');
        return ['Its effect on the whole tenant could not be worked out.'];
      });
      if (!same(progress.effect, { sentences, of }))
        await amend(core, number, (ledger) => (ledger.request.progress.effect = { sentences, of }));
    }
    seen = state;
    return true;
  };
}

async function effectOf(core: Core, sides: Sides): Promise<string[]> {
  const { tenant } = core;
  const policies = [...new Set([...sides.before.policies, ...sides.after.policies])];
  const { catalog, incomplete } = tenant.mirror.latest.status;
  const { before, after } = sides;
  const strengths = strengthsOf(catalog);
  const knowledge = { names: await tenant.names.of(...policies), strengths: [strengths, strengths] as const };
  const hidden = incomplete
    ? ['Policies that use preview features could not be read, and are not counted.']
    : [];
  const census = censusFor(core, policies);
  if (
    census &&
    !policies.some(
      (policy) =>
        !(before.policies.includes(policy) && after.policies.includes(policy)) && targetsWorkloads(policy),
    )
  )
    return [...(await inSlices(effectOn(census.people, before, after, knowledge))), ...hidden];
  const { loosened, tightened } = compare(before, after, { ...knowledge, mostNodes: MOST_NODES_FOR_ANYBODY });
  const leading = [loosened, tightened].flatMap((shifts) => shifts.slice(0, 1).map(({ text }) => text));
  const sentences = leading.length ? leading : ['No effect while the other policies stay as they are.'];
  return [...sentences, ...(census ? [] : ['Head counts are not known yet.']), ...hidden];
}
