// What a request's card says of the temporary exclusions and trips that it has given.
import type { Core } from '../../changes/core';
import { obstacleToEnding } from '../../changes/review/way-back';
import { without } from '../../policy/change/diff';
import { sayCountries } from '../../policy/location/countries';
import { fencesAround, openedBy } from '../../request/trip/fence';
import { countriesAt, endOfLease, grantOf, lastGrantOf, legOf } from '../../request/lease/lease';
import { policyOf, type ChangeRequest, type Step } from '../../request/request';
import { groupBy } from '../../runtime/group-by';
import { sayTime } from '../../runtime/text/time';
import { someOf } from '../../runtime/text/wording';
import { keptBy, rollsBack, sayRun, waiting, type TimerNews } from './timer-news';

/** Policies whose leases stand alike are told once. */
export async function sayLeases(timers: TimerNews, core: Core, request: ChangeRequest): Promise<void> {
  const told: { name: string; line: string }[] = [];
  for (const step of request.plan.steps) {
    const from = timers.lines.length;
    await sayLease(timers, core, request, step);
    told.push(
      ...timers.lines.splice(from).map((line) => ({ name: `"${policyOf(step).displayName}"`, line })),
    );
  }
  for (const [line, group] of groupBy(told, (each) => each.line))
    timers.lines.push(
      group.length === request.plan.steps.length
        ? line
        : `${someOf(
            group.map(({ name }) => name),
            3,
          )}: ${line}`,
    );
}

async function sayLease(
  timers: TimerNews,
  { store, tenant, clock }: Core,
  { number, plan }: ChangeRequest,
  { policyId }: Step,
): Promise<void> {
  const leases = (await store.leases.everOn(policyId ?? '')).filter((each) => grantOf(each, number));
  const whole = leases.find(({ ending }) => !ending) ?? leases.at(-1);
  const grant = whole && grantOf(whole, number);
  if (!whole || !grant) return;
  const lease = { ...whole, grants: legOf(whole, grant) };
  const noun = grant.countries ? 'trip' : 'exclusion';
  if (grant.cutShort) timers.warnings.push(`The trip was ended early. ${grant.cutShort}`);
  const { ending } = lease;
  const [last, endsAt] = [lastGrantOf(lease), endOfLease(lease)];
  timers.isReversed = true;
  if (grant.keptBy) timers.lines.push(keptBy(grant.keptBy.name));
  if (grant.lapsed) {
    const stays = ending ? ending.how === 'lasting' : endsAt > clock.now();
    const words = stays ? 'Not kept, but still excluded' : ending ? 'Rolled back' : 'Rolling back';
    timers.standing = () => ({ words, tone: 'warning' });
  }
  if (grant.keepBy && !ending && (timers.standing ?? waiting) === waiting) {
    Object.assign(timers, { standing: waiting, canKeep: true });
    timers.lines.push(rollsBack(grant.keepBy, plan.zone));
  }

  const run = lease.run && (await store.requests.get(lease.run));
  const isDeleted = tenant.mirror.latest.entry(lease.policyId)?.deleted;
  timers.canEnd ||= !ending && !isDeleted && endsAt > clock.now();
  timers.warnings.push(...obstacleToEnding(lease, tenant.mirror.latest, clock.now()));
  if (run) timers.lines.push(sayRun(run));
  else if (ending?.how === 'lasting')
    timers.lines.push('The exclusion stays for good: the lockout guard or a rollback needs it.');
  else if (ending) {
    const wasEarly = grant.lapsed ?? (ending.how === 'removed' && ending.at < endsAt);
    timers.lines.push(
      wasEarly ? 'The exclusion has been taken out of the policy before its end.' : `The ${noun} has ended.`,
    );
  } else if (isDeleted)
    timers.lines.push(
      `Its policy has been deleted. If that is restored with the entry, the entry is taken out from ${sayTime(endsAt, plan.zone)}.`,
    );
  else if (grant.countries && endsAt <= clock.now()) {
    const open = fencesAround(tenant.mirror.latest, whole).flatMap((fence) =>
      openedBy(tenant.mirror.latest, fence),
    );
    const left = without(grant.countries, countriesAt(whole, clock.now())).filter((country) =>
      open.includes(country),
    );
    timers.lines.push(
      left.length
        ? `The trip is over, and ${sayCountries(left)} is being closed.`
        : 'The trip has ended. Another is still in force.',
    );
  } else if (!lease.seen)
    timers.lines.push(
      `If the user is excluded on ${sayTime(endsAt, plan.zone)}, by this request or by hand, that entry is taken out.`,
    );
  else if (grant.keepBy && grant.endsAt > endsAt)
    timers.lines.push(`If it is kept, the exclusion ends on ${sayTime(grant.endsAt, plan.zone)}.`);
  else
    timers.lines.push(
      `The ${noun} ends on ${sayTime(endsAt, plan.zone)}${last === grant ? '' : `, with that of request #${last.request}`}.`,
    );
}
