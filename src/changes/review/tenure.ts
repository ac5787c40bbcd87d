// A rollout and a fail-over each count on their policies staying as they left them. What other requests may do meanwhile.
import { ENABLED } from '../../policy/policy';
import {
  effectOfStep,
  headOf,
  objectFor,
  requestsIn,
  type Probation,
} from '../../request/probation/probation';
import { Outdated } from '../../request/refusals';
import { policyOf, type ChangeRequest, type Plan, type Step } from '../../request/request';
import { changesNothing } from '../../request/steps/build';
import { comesOn } from '../../request/steps/order';
import { subjectOf } from '../../request/steps/progress';
import { Refusal } from '../../runtime/refusal';
import type { Core } from '../core';
import { objectIn, type Reading } from '../kinds/adapter';

async function failoversIn({ store }: Core, probation: Probation): Promise<ChangeRequest[]> {
  const requests = await Promise.all(
    (probation.failover ? requestsIn(probation) : []).map((each) => store.requests.get(each)),
  );
  return requests.flatMap((request) => (request?.plan.failover ? request : []));
}

/** Returns the warnings for a card, or throws. `lasting` are the steps less their temporary exclusions. */
export async function tenureOf(
  core: Core,
  plan: Plan,
  lasting: readonly Step[],
  probations: readonly Probation[],
  own?: number,
): Promise<string[]> {
  if (plan.decides ?? plan.stageOf) return [];
  const others = probations.filter((probation) => own === undefined || !requestsIn(probation).includes(own));
  return [
    ...(await besideRollouts(core, plan, lasting)),
    ...(await besideFailovers(core, plan, lasting, others)),
  ];
}

async function besideRollouts(
  { store }: Core,
  { exclusion, confirmWithin, at, failover }: Plan,
  steps: readonly Step[],
): Promise<string[]> {
  return (await store.rollouts.open()).flatMap(({ number, terms, copy }) =>
    steps.flatMap((step) => {
      const [id, name] = [subjectOf(step), `"${policyOf(step).displayName}"`];
      if (id !== terms.policyId && (!copy || id !== copy.id)) return [];
      if (exclusion?.countries && at !== undefined)
        throw new Outdated(
          `${name} is in rollout #${number}, and may be gone by then. Ask for the trip when it starts, or once the rollout has ended.`,
        );
      if (exclusion)
        return exclusion.countries
          ? `${name} is in rollout #${number}, whose last ring waits until this trip has ended.`
          : `${name} is in rollout #${number}. The exclusion holds in every ring, where the policy is enforced.`;
      // Two timers on one policy would each undo what the other has done.
      if (confirmWithin !== undefined)
        throw new Outdated(
          `${name} is in rollout #${number}, and so can have no rollback of its own. ${failover ? 'Roll' : 'Ask without one, or roll'} the rollout back first.`,
        );
      const follows =
        'Whatever the policy no longer covers is let out of its rings at once. The rest stays enforced.';
      return `This pauses rollout #${number} until that has been approved again.${id === terms.policyId ? ` ${follows}` : ''}`;
    }),
  );
}

async function besideFailovers(
  core: Core,
  plan: Plan,
  steps: readonly Step[],
  others: readonly Probation[],
): Promise<string[]> {
  const warnings: string[] = [];
  for (const probation of others) {
    const borrowed =
      plan.failover && steps.find((step) => changesNothing(step) && objectFor(probation, step));
    if (borrowed)
      throw new Outdated(
        `The standby "${policyOf(borrowed).displayName}" is on only until request #${headOf(probation)} is rolled back. End or keep that first.`,
      );
    for (const { plan: theirs } of plan.exclusion ? [] : await failoversIn(core, probation)) {
      for (const step of steps) {
        const their = theirs.steps.find((each) => each.policyId === subjectOf(step));
        if (!their) continue;
        const about = `"${policyOf(step).displayName}" is part of the fail-over "${theirs.failover ?? ''}", which is in force.`;
        if (objectFor(probation, step) && effectOfStep(step) === 'keeps' && plan.confirmWithin === undefined)
          throw new Outdated(
            `${about} This would keep it for good. End the fail-over first, or add a rollback (--confirm-within).`,
          );
        warnings.push(
          comesOn(their) && !comesOn(step)
            ? `${about} Without this standby, nothing may stand in for what is off.`
            : about,
        );
      }
    }
  }
  return warnings;
}

/** Of these policies, the names of those that are not on, by the latest read of each. */
function notOn({ tenant }: Core, steps: readonly Step[], reading?: Reading): string[] {
  return steps
    .filter(({ policyId }) => {
      const known = tenant.mirror.latest.entry(policyId ?? '');
      return (
        ((reading && objectIn(reading, policyId)) ?? (known?.deleted ? undefined : known))?.policy.state !==
        ENABLED
      );
    })
    .map((step) => `"${policyOf(step).displayName}"`);
}

/** The last look before a fail-over switches a policy off. */
export function requireStandbys(core: Core, { failover, steps }: Plan, step: Step, reading: Reading): void {
  const off = failover && !comesOn(step) ? notOn(core, steps.filter(comesOn), reading) : [];
  if (off.length) throw new Outdated(`It was not sent, as the standby ${off.join(' and ')} is not on.`);
}

/** To keep a fail-over that has lost a standby would leave a state that no card showed. */
export function requireWhole(core: Core, { failover, steps }: Plan): void {
  const off = failover ? notOn(core, steps.filter(comesOn)) : [];
  if (off.length)
    throw new Refusal(
      `The fail-over cannot be kept, as its standby ${off.join(' and ')} is not on.`,
      'End it, and ask for what is meant to last.',
    );
}

/** On the way back: the policies that have not returned, for which this standby still stands in. */
export async function stillStandsInFor(
  core: Core,
  probation: Probation,
  step: Step,
  reading: Reading,
): Promise<string[]> {
  return (comesOn(step) ? [] : await failoversIn(core, probation)).flatMap(({ plan: { steps } }) =>
    steps.some((each) => each.policyId === step.policyId && comesOn(each))
      ? notOn(
          core,
          steps.filter((each) => !comesOn(each)),
          reading,
        )
      : [],
  );
}
