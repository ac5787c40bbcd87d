// Plans for an outage. A plan authorises nothing: each start is a request of its own.
import type { Core } from '../../changes/core';
import type { Snapshot } from '../../graph/mirror/snapshot';
import { targetsPeople } from '../../policy/change/selectors';
import { DISABLED, ENABLED, type SavedPolicy } from '../../policy/policy';
import type { FailoverPlan } from '../../policy/checks/check';
import { policyOf, type Step } from '../../request/request';
import { updateStep } from '../../request/steps/build';
import { Refusal } from '../../runtime/refusal';
import type { NoteKey } from '../../store/tables/notes';

export const FAILOVER_PLANS: NoteKey<FailoverPlan[]> = { key: 'failover plans' };

export async function failoverPlans({ store }: Core): Promise<FailoverPlan[]> {
  return (await store.notes.get(FAILOVER_PLANS)) ?? [];
}

/** The standbys come first. Refuses a plan that has lost a standby, or that would leave nothing on. */
export function stepsOfPlan({ name, enable, disable }: FailoverPlan, { policies }: Snapshot): Step[] {
  const find = (id: string): SavedPolicy | undefined => policies.find((each) => each.id === id);
  const standbys = enable.map(({ id, name: standby }) => {
    const saved = find(id);
    if (saved) return updateStep(saved, { ...saved.policy, state: ENABLED });
    throw new Refusal(
      `The standby "${standby}" of the plan "${name}" has been deleted.`,
      'Restore it, or define the plan again.',
    );
  });
  const going = disable.flatMap(({ id }) => find(id) ?? []).filter(({ policy }) => policy.state === ENABLED);
  if (going.length === 0)
    throw new Refusal(
      `None of the policies that "${name}" switches off is on.`,
      'Send "failovers" to see whether it is in force already.',
    );
  const left = [
    ...standbys.map(policyOf),
    ...policies.filter((each) => !going.includes(each)).map(({ policy }) => policy),
  ];
  if (!left.some((policy) => policy.state === ENABLED && targetsPeople(policy)))
    throw new Refusal(
      `The plan "${name}" would leave no policy on that covers anybody.`,
      'Add a standby with --enable.',
    );
  return [...standbys, ...going.map((saved) => updateStep(saved, { ...saved.policy, state: DISABLED }))];
}
