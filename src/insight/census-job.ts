import type { Core } from '../changes/core';
import { membershipsIn } from '../graph/directory/memberships-named';
import { isPolicy } from '../policy/content';
import { stepsJudged } from '../request/decision';

/** Keeps this instance's census up with every group and role that a policy or an open request names. */
export async function takeCensus({ store, tenant, log }: Core): Promise<void> {
  const { census, mirror } = tenant;
  // Until the policies have been read, a census would pass for whole with no group in it.
  if (mirror.latest.status.refreshedAt === undefined) return;
  const steps = (await store.requests.withStatus()).flatMap(({ plan }) => [
    ...stepsJudged(plan),
    ...(plan.probations ?? []).flatMap(({ whole }) => whole),
  ]);
  const wanted = [
    ...mirror.latest.policies.map(({ policy }) => policy),
    ...steps.flatMap(({ before, after }) => [before, after]),
  ].flatMap((policy) =>
    isPolicy(policy) ? [...membershipsIn(policy, 'include'), ...membershipsIn(policy, 'exclude')] : [],
  );
  const earlier = census.problem;
  await census.refreshIfDue(wanted);
  if (census.problem && census.problem !== earlier)
    log.warn({ problem: census.problem }, 'The census failed');
}
