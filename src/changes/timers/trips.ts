// Trips in the worker: starting the runs of fences, and the last look before a fence or a traveller's exclusion is written.
import { withUsersExcluded } from '../../policy/change/selectors';
import { holdsPolicy } from '../../policy/content';
import { same } from '../../policy/json';
import { ENABLED } from '../../policy/policy';
import {
  endOfGrant,
  endOfLease,
  excludes,
  grantOf,
  isTrip,
  lastGrantOf,
  leasesOn,
  mayHaveEntry,
  type Lease,
} from '../../request/lease/lease';
import { Outdated } from '../../request/refusals';
import type { ChangeRequest, Step } from '../../request/request';
import { unneeded } from '../../request/steps/aim';
import { changesUnderTrip, updateStep } from '../../request/steps/build';
import type { Move } from '../../request/steps/moves';
import { LONGEST_LAG } from '../../request/steps/outcome';
import { setbacksOf, writesInDoubt } from '../../request/steps/progress';
import {
  fenceTasks,
  isBreached,
  isFenced,
  isTooWide,
  spentFences,
  taskKeyOf,
} from '../../request/trip/tasks';
import { cutShort, startTask } from '../../request/trip/tending';
import { amend } from '../amend';
import type { Core } from '../core';
import { Guard } from '../guard';
import { objectIn, type Reading } from '../kinds/adapter';

const runFor = (runs: readonly ChangeRequest[], key: string): ChangeRequest | undefined =>
  runs.find(({ plan }) => plan.ends?.task === key);

/** It is overdue, and has been sent three times or has had as long as a write may take to show. */
function isStuck({ createdAt, progress: { alertedAt, outcomes } }: ChangeRequest, now: number): boolean {
  return (
    alertedAt !== undefined && (outcomes.some(({ sends }) => sends > 2) || now > createdAt + LONGEST_LAG)
  );
}

/** Returns whether there was anything to do. */
export async function tendFences(core: Core): Promise<boolean> {
  const { store, tenant, clock } = core;
  const [held, now] = [tenant.mirror.latest, clock.now()];
  const trips = held.leases.filter((lease) => isTrip(lease) && endOfLease(lease) > now);
  if (trips.length + held.fences.length === 0) return false;
  const tasks = fenceTasks(held, now);
  const runs = tasks.length ? await store.requests.withStatus(['applying']) : [];

  const faultOf = (lease: Lease): string | undefined => {
    if (isBreached(held, lease)) return 'Its fence has been edited or deleted outside the bot.';
    const run = runFor(runs, taskKeyOf(lease));
    return run && isStuck(run, now) && isTooWide(held, lease, now)
      ? `Its fence could not be narrowed. ${setbacksOf(run).join(' ')}`
      : undefined;
  };
  for (const seen of trips) {
    const fault = faultOf(seen);
    if (!fault) continue;
    await amend(core, lastGrantOf(seen).request, (ledger) => {
      for (const lease of ledger.leases) if (lease.number === seen.number) cutShort(ledger, lease, fault);
    });
    return true;
  }

  const [spent] = spentFences(held);
  if (spent)
    await amend(
      core,
      spent.request,
      ({ timers }) => (timers.fences = timers.fences.filter(({ id }) => id !== spent.id)),
    );
  // One at a time, so that each is worked out from what the last has left.
  const task = tasks.find(({ key }) => !runFor(runs, key));
  const isBusy = runs.some(({ plan, dueAt }) => plan.ends?.task && (dueAt ?? Infinity) <= now);
  if (!task || isBusy) return spent !== undefined;
  await amend(core, task.request, async (ledger, { requests }) => {
    const lease = ledger.leases.find((each) => taskKeyOf(each) === task.key);
    if (!runFor(await requests.withStatus(['applying']), task.key)) startTask(ledger, task, lease?.policyId);
  });
  return true;
}

/** A fence's run writes only what the leases and the tenant still call for. */
export async function aimFence(
  { tenant, clock }: Core,
  run: ChangeRequest,
  planned: Step,
  reading: Reading,
  guard: Guard,
): Promise<{ step: Step } | Move> {
  await tenant.mirror.sync();
  const { step } =
    fenceTasks(tenant.mirror.latest, clock.now()).find(({ key }) => key === run.plan.ends?.task) ?? {};
  const read = objectIn(reading, planned.policyId)?.policy ?? null;
  if (step?.policyId !== planned.policyId || !same([step.before, step.after], [read, planned.after]))
    return { ...unneeded('The trips have changed since.'), calledOff: true };
  await guard.judge([step], [step]);
  return { step };
}

/** A traveller's exclusion goes on top of whoever else is excluded by then, once their fence is up. */
export async function aimTrip(
  { store, tenant, clock }: Core,
  { number, plan, progress }: ChangeRequest,
  planned: Step,
  reading: Reading,
): Promise<{ step: Step } | Move> {
  const { id: userId = '', name = '' } = plan.exclusion?.user ?? {};
  const current = objectIn(reading, planned.policyId);
  if (!holdsPolicy(current)) throw new Outdated('The policy has been deleted since this was planned.');
  const changed = changesUnderTrip(planned, current.policy);
  if (changed.length || current.policy.state !== ENABLED)
    throw new Outdated(`The policy has changed since this was planned: ${changed.join(', ')}.`);

  await tenant.mirror.sync();
  const [held, now] = [tenant.mirror.latest, clock.now()];
  const lease = leasesOn(held.leases, current.id).find(({ user }) => user.id === userId);
  if (lease && mayHaveEntry(lease) ? !isTrip(lease) : excludes(current.policy, userId))
    throw new Outdated(`${name} has been excluded from the policy since this was planned.`);
  if (!progress.outcomes[plan.steps.indexOf(planned)]?.fencing) {
    if (plan.exclusion?.prolongs && plan.at === undefined && (!lease || endOfLease(lease) <= now))
      throw new Outdated('The trip that this extends has ended.');
    return lease && endOfLease(lease) <= now
      ? { state: 'waiting', pause: 'It is waiting for the last trip to end.' }
      : { state: 'waiting', fencing: true, event: 'scheduled', detail: 'Its fence goes up first.' };
  }
  const grant = lease && grantOf(lease, number);
  if (!grant || endOfGrant(grant) <= now)
    return {
      state: 'failed',
      detail: `Nothing was opened. ${grant?.cutShort ?? 'The trip ended before its fence was up.'}`,
    };
  const run = runFor(await store.requests.withStatus(['applying']), taskKeyOf(lease));
  // A write in doubt may have put the person in a second fence, which would keep the country shut.
  if (isFenced(held, lease, now) && !(run && writesInDoubt(run, now).length))
    return { step: updateStep(current, withUsersExcluded(current.policy, [userId])) };
  return {
    state: 'waiting',
    pause: ['Nothing opens until its fence is up.', ...(run ? setbacksOf(run) : [])].join(' '),
  };
}
