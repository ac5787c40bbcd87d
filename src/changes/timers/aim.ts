// What a timer writes, given its stored fact and the object as it is now.
import { withoutExclusionsOf, withUsersExcluded } from '../../policy/change/selectors';
import { same } from '../../policy/json';
import { DISABLED, ENABLED, type Policy, type SavedPolicy } from '../../policy/policy';
import { endOfLease, excludes, leasesOn } from '../../request/lease';
import type { OnProbation } from '../../request/probation';
import type { ChangeRequest, Outcome, Step } from '../../request/request';
import { someOf } from '../../runtime/text/wording';
import type { Core } from '../core';
import { Guard } from '../guard';
import { adapterFor } from '../kinds';
import { objectIn, type Reading } from '../kinds/adapter';
import { bringBackStep, changesNothing, createStep, deleteStep, updateStep } from '../kinds/policy-steps';

export type Aim =
  | ({ step: Step } & Pick<Outcome, 'lasting' | 'remark' | 'partial'>)
  | (Pick<Outcome, 'detail' | 'lasting' | 'remark' | 'partial'> & { state: 'unneeded' | 'stale' });

interface Target {
  /** Less its temporary exclusions. Null: it is to be deleted. */
  wanted: Policy | null;
  remark?: string;
}

const unneeded = (detail: string): Aim => ({ state: 'unneeded', detail });

export async function aimTimer(
  core: Core,
  run: ChangeRequest,
  planned: Step,
  reading: Reading,
  guard: Guard,
): Promise<Aim> {
  const id = planned.policyId ?? '';
  const current = objectIn(reading, id);
  const leases = leasesOn(await core.store.leases.open(), id);
  const leased = leases.map(({ user }) => user.id);
  const lasting = current && withoutExclusionsOf(current.policy, leased);
  const ending = leases.find((lease) => lease.run === run.number);

  let target: Target | Aim;
  if (run.plan.ends?.kind === 'rollback') {
    const objects = (await core.store.probations.open()).flatMap((probation) => probation.objects);
    const object = objects.find((each) => each.id === id && each.run === run.number);
    target = object
      ? rollbackOf(object, lasting, planned)
      : unneeded('It has been kept, or a later request has taken it over.');
  } else if (!ending || endOfLease(ending) > core.clock.now())
    target = unneeded('The exclusion has been extended or has ended.');
  else if (!current) target = unneeded('The policy has been deleted.');
  else
    target = excludes(current.policy, ending.user.id)
      ? { wanted: lasting }
      : unneeded('The user is not excluded.');
  if (!('wanted' in target)) return target;
  if (!target.wanted) return current ? { step: deleteStep(current) } : unneeded('It is that way already.');

  const staying = leased.filter((user) => user !== ending?.user.id);
  const onTop = (state: Policy, held?: SavedPolicy | null): Policy =>
    withUsersExcluded(
      state,
      staying.filter((user) => held && excludes(held.policy, user)),
    );
  const forGood = (state: Policy): string[] => leased.filter((user) => excludes(state, user));
  if (current && changesNothing(updateStep(current, onTop(target.wanted, current))))
    return { state: 'unneeded', detail: 'It is that way already.', lasting: forGood(target.wanted) };

  const exposed = await guard.exposedBy(target.wanted);
  const state = withUsersExcluded(
    target.wanted,
    exposed.map((account) => account.id),
  );
  const guarded =
    exposed.length > 0 &&
    `It would have covered break-glass accounts, so they are excluded for good: ${someOf(
      exposed.map(({ name }) => name),
      5,
    )}.`;
  const remark = [target.remark, guarded].filter(Boolean).join(' ') || undefined;
  const note = {
    lasting: [...forGood(state), ...exposed.map((account) => account.id)],
    partial: target.remark !== undefined,
    remark,
  };
  if (current) {
    const step = updateStep(current, onTop(state, current));
    return changesNothing(step)
      ? { state: 'unneeded', detail: remark, lasting: note.lasting }
      : { step, ...note };
  }
  const kept = reading.softDeleted.find((saved) => saved.id === id);
  const back = bringBackStep(id, onTop(state, kept), reading.softDeleted);
  return { step: back.action === 'undelete' ? back : createStep(state, id), ...note };
}

/** The baseline, if the object is as the bot left it. After somebody's edit it may only be switched off again. */
function rollbackOf({ baseline, written }: OnProbation, now: Policy | null, planned: Step): Target | Aim {
  const adapter = adapterFor(planned);
  const isNow = (state: Policy | null): boolean =>
    state && now ? same(adapter.normalise(state), adapter.normalise(now)) : state === now;
  if (isNow(baseline) || written.some(({ state }) => isNow(state))) return { wanted: baseline };
  const gone = 'It has been deleted outside the bot.';
  if (!now) return { state: 'unneeded', detail: gone, remark: gone, partial: true };

  const left = written.at(-1)?.state ?? baseline;
  const fields = left ? adapter.differences(left, now).join(', ') : 'it has been restored';
  const switchedOn = baseline?.state !== ENABLED && written.some(({ state }) => state?.state === ENABLED);
  if (switchedOn && now.state === ENABLED) {
    const remark = `It has been edited outside the bot (${fields}), so it was only switched off again. Review the policy by hand.`;
    return { wanted: { ...now, state: baseline?.state ?? DISABLED }, remark };
  }
  return {
    state: 'stale',
    detail: `A later edit conflicts, so nothing was overwritten: ${fields}. Review the policy by hand.`,
  };
}
