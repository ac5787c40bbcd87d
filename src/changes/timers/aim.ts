import { isPolicy, type Content } from '../../policy/content';
import { same } from '../../policy/json';
import { endOfLease, excludes, leasesOn, withoutLeased } from '../../request/lease/lease';
import { targetOfRollback } from '../../request/probation/rollback';
import type { ChangeRequest, Step } from '../../request/request';
import { stepTo, unneeded, type Target, type Unsent } from '../../request/steps/aim';
import type { Core } from '../core';
import type { Guard } from '../guard';
import { objectIn, type Reading } from '../kinds/adapter';
import { stillStandsInFor } from '../review/tenure';
import { editedAround } from './ground';

/** What a timer's step is to write, given its stored fact and the object as it is now. */
export async function aimTimer(
  core: Core,
  run: ChangeRequest,
  planned: Step,
  reading: Reading,
  guard: Guard,
): Promise<ReturnType<typeof stepTo>> {
  const { store, clock } = core;
  const id = planned.policyId ?? '';
  const current = objectIn(reading, id);
  const leases = leasesOn(await store.leases.open(), id);
  const leased = leases.map(({ user }) => user.id);
  const now = current && withoutLeased(current, leases);
  const ending = leases.find((lease) => lease.run === run.number);

  let target: Target | Unsent;
  if (run.plan.ends?.kind === 'rollback') {
    target = await aimRollback(core, run, planned, now, reading);
  } else if (!ending || endOfLease(ending) > clock.now())
    target = unneeded('The exclusion has been extended or has ended.');
  else if (!current) target = unneeded('The policy has been deleted.');
  else
    target = excludes(current.policy, ending.user.id)
      ? { wanted: now }
      : unneeded('The user is not excluded.');
  if (!('wanted' in target)) return target;

  const held = { id, current, softDeleted: reading.softDeleted, leased, ending: ending?.user.id };
  const unguarded = stepTo(target, held, []);
  return 'step' in unguarded && isPolicy(target.wanted)
    ? stepTo(target, held, await guard.exposedBy(target.wanted))
    : unguarded;
}

async function aimRollback(
  core: Core,
  run: ChangeRequest,
  planned: Step,
  now: Content | null,
  reading: Reading,
): Promise<Target | Unsent> {
  for (const probation of await core.store.probations.open()) {
    const object = probation.objects.find((each) => each.id === planned.policyId && each.run === run.number);
    if (!object) continue;
    const target = targetOfRollback(object, now);
    if (!('wanted' in target) || same(target.wanted, now)) return target;
    const absent = await stillStandsInFor(core, probation, planned, reading);
    if (absent.length)
      return {
        state: 'stale',
        detail: `It stays on, as ${absent.join(' and ')} is not on again. Review both by hand.`,
      };
    const edited = await editedAround(core, run, probation, {
      ...planned,
      before: now,
      after: target.wanted,
    } as Step);
    return edited.length ? targetOfRollback(object, now, edited) : target;
  }
  return { ...unneeded('It has been kept, or a later request has taken it over.'), calledOff: true };
}
