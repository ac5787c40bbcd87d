import { endOfLease, lastGrantOf } from '../../request/lease/lease';
import type { Records } from '../../store/store';

/** When the worker next has something to do. Call it after the worker has done all that is due at `now`. */
export async function nextDueAt({ requests, probations, leases }: Records, now: number): Promise<number> {
  const timers = [
    ...(await probations.open()).map(({ deadline }) => deadline),
    ...(await leases.open()).flatMap((lease) => [
      endOfLease(lease),
      lastGrantOf(lease).remindAt ?? Infinity,
      ...lease.grants.flatMap(({ keepBy, endsAt }) => [keepBy ?? Infinity, endsAt]),
    ]),
  ];
  return Math.min((await requests.nextDueAt()) ?? Infinity, ...timers.filter((at) => at > now));
}
