// An earlier state may hold entries that were temporary. No write brings one back: only soft delete does, lease and all.
import { same } from '../../policy/json';
import { excludes, wasInForce, withoutEntries, type Lease } from '../../request/lease/lease';
import { policyOf, type Step } from '../../request/request';
import { usersNewlyExcluded } from '../../request/steps/build';
import { subjectOf } from '../../request/steps/progress';
import type { Core } from '../core';

export async function withoutPastLeases(
  core: Core,
  steps: readonly Step[],
): Promise<{ steps: Step[]; notes: string[] }> {
  const result = { steps: [] as Step[], notes: [] as string[] };
  for (const step of steps) {
    const past = step.action === 'undelete' ? [] : await leasesBroughtBack(core, step);
    const after = withoutEntries(
      step.after,
      past.map(({ user }) => user.id),
    );
    result.notes.push(...(await stillEnding(core, step)));
    result.steps.push({ ...step, after } as Step);
    for (const { user } of past)
      result.notes.push(
        `The last such exclusion of ${user.name} from "${policyOf(step).displayName}" was temporary, so it is left out. For a permanent one, use update with --exclude-user.`,
      );
  }
  return result;
}

/** A policy that was created again has a new id, and perhaps a new name, so a state is first looked for by its content. */
async function leasesBroughtBack({ store, tenant }: Core, step: Step): Promise<Lease[]> {
  const leases = await store.leases.everOf(usersNewlyExcluded(step));
  if (leases.length === 0) return [];
  const names = [step.before?.displayName, step.after?.displayName];
  const former = tenant.mirror.latest.deleted.filter(({ policy }) => names.includes(policy.displayName));
  const own = [subjectOf(step) ?? [], former.map(({ id }) => id)].flat();
  const ids = [...new Set([...own, ...leases.map(({ policyId }) => policyId)])];
  const versions = (await Promise.all(ids.map((id) => store.versions.since(id, 0))))
    .flat()
    .sort((a, b) => a.seenAt - b.seenAt);
  // The version that is being brought back or, where later edits are mixed in, the last that had the entry.
  const whole = versions.findLast(
    ({ policy }) => policy && same({ ...policy, state: '' }, { ...step.after, state: '' }),
  );
  return leases.filter((lease) => {
    const source =
      whole ??
      versions.findLast(({ policyId, policy }) => own.includes(policyId) && excludes(policy, lease.user.id));
    return source?.policyId === lease.policyId && wasInForce(lease, source.seenAt);
  });
}

/** The earlier state may have had, for good, an entry that is now there only for a while. */
async function stillEnding({ store }: Core, { action, policyId, before, after }: Step): Promise<string[]> {
  const leases = action === 'update' ? await store.leases.everOn(policyId) : [];
  const held = leases.filter(
    ({ ending, user }) => !ending && excludes(before, user.id) && excludes(after, user.id),
  );
  const versions = held.length ? await store.versions.since(policyId ?? '', 0) : [];
  const wasLasting = (id: string): boolean =>
    versions.some(
      ({ policy, seenAt }) =>
        excludes(policy, id) && !leases.some((lease) => lease.user.id === id && wasInForce(lease, seenAt)),
    );
  return held
    .filter(({ user }) => wasLasting(user.id))
    .map(
      ({ user }) =>
        `${user.name} was once excluded from "${after?.displayName ?? ''}" for good, and now is for a while. That still ends on time. To make it permanent, end it first.`,
    );
}
