// A rollback brings back what a policy meant only if all that gives it its meaning is as the bot left it.
import { contentHash } from '../../policy/policy';
import type { Content } from '../../policy/content';
import { withoutLeased } from '../../request/lease/lease';
import { requestsIn, type Probation } from '../../request/probation/probation';
import type { ChangeRequest, Step } from '../../request/request';
import type { Core } from '../core';
import { dependenciesOf } from '../review/dependence';

/** The names of the policies and locations that a rollback's step depends on, and that were edited outside the bot meanwhile. */
export async function editedAround(
  { store, tenant }: Core,
  run: ChangeRequest,
  probation: Probation,
  step: Step,
): Promise<string[]> {
  const snapshot = tenant.mirror.latest;
  const dependencies = dependenciesOf(step, snapshot) ?? [];
  const first = dependencies.length ? await store.requests.get(requestsIn(probation)[0] ?? 0) : undefined;
  const names: string[] = [];
  for (const saved of dependencies) {
    const { id, policy } = saved;
    const versions = await store.versions.since(id, first?.progress.startAt ?? 0);
    const edit = versions.find(({ source }) => source.kind === 'outside');
    if (!edit) continue;
    const earlier = (await store.versions.get(id, edit.number - 1))?.policy;
    // A rename changes no meaning, but it does stop the object's own rollback.
    const isRolledBack = run.plan.steps.some(({ policyId }) => policyId === id);
    const hashOf = (content: Content): string =>
      contentHash({
        ...withoutLeased({ ...saved, policy: content }, snapshot.leases),
        ...(!isRolledBack && { displayName: '' }),
      });
    if (!earlier || hashOf(earlier) !== hashOf(policy)) names.push(`"${policy.displayName}"`);
  }
  return names;
}
