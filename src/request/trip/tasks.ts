// The next write that brings the fences into line with the leases. Nothing is remembered between two of them.
// A person joins their new fence before they leave the old one, and leaves the last one after their lease has ended.
import { holdsPolicy } from '../../policy/content';
import { uses } from '../../policy/location/uses';
import { countriesAt, excludes, isTrip, lastGrantOf, mayHaveEntry, type Lease } from '../lease/lease';
import type { Step } from '../request';
import { createStep, deleteStep, updateStep } from '../steps/build';
import {
  destinationFor,
  fenceFor,
  fencesAround,
  followed,
  isSound,
  liveIn,
  nameOfFence,
  openedBy,
  soundLike,
  travellersIn,
  withTravellers,
  type Fence,
  type Held,
} from './fence';

export interface Task {
  /** The lease or the fence that it is for. Each has one run at a time. */
  key: string;
  /** The trip on whose approval it is done. */
  request: number;
  step: Step;
}

export const taskKeyOf = ({ number }: Lease): string => `lease ${number}`;

export function fenceTasks(held: Held, now: number): Task[] {
  const builds = held.leases.filter(isTrip).flatMap((lease) => {
    const { step } = isBreached(held, lease) ? {} : wantedFor(held, lease, now);
    return step ? { key: taskKeyOf(lease), request: lastGrantOf(lease).request, step } : [];
  });
  const sweeps = held.fences.flatMap((fence) => {
    const step = fence.of ? sweepFence(held, fence, now) : sweepLocation(held, fence, now);
    return step ? { key: fence.id, request: fence.request, step } : [];
  });
  return [...builds, ...sweeps];
}

/** The fence that the person should be in and is in, or else the next step towards that, unless that has to wait. */
function wantedFor(held: Held, lease: Lease, now: number): { fence?: Fence; step?: Step } {
  const [policy, countries] = [followed(held, lease.policyId), countriesAt(lease, now)];
  if (!policy || countries.length === 0) return {};
  const { request } = lastGrantOf(lease);
  const ids: string[] = [];
  for (const country of countries) {
    const location = destinationFor(held, policy, country, request);
    const made = soundLike(held, location);
    if (!made) return { step: createStep(location) };
    ids.push(made.id);
  }
  const wanted = fenceFor(policy, lease.user.id, ids, nameOfFence(lease, countries));
  const fence = soundLike(held, wanted, lease.policyId);
  const saved = fence && liveIn(held, fence.id);
  if (!holdsPolicy(saved)) return { step: createStep(wanted) };
  if (fence?.leaving?.includes(lease.user.id)) return {};
  const travellers = travellersIn(saved.policy);
  if (travellers.includes(lease.user.id)) return { fence };
  return { step: updateStep(saved, withTravellers(saved.policy, [...travellers, lease.user.id])) };
}

/** The person is in the right fence, and in no other. */
export function isFenced(held: Held, lease: Lease, now: number): boolean {
  return wantedFor(held, lease, now).fence !== undefined && fencesAround(held, lease).length === 1;
}

/** Somebody has edited or removed what the person's exclusion relies on. */
export function isBreached(held: Held, lease: Lease): boolean {
  const around = fencesAround(held, lease);
  const isOut =
    lease.seen ||
    (mayHaveEntry(lease) && excludes(liveIn(held, lease.policyId)?.policy ?? null, lease.user.id));
  return around.some((fence) => !isSound(held, fence)) || (isOut && around.length === 0);
}

/** Whether the fences that the person is in let through more than the policy and their trips now do. */
export function isTooWide(held: Held, lease: Lease, now: number): boolean {
  const policy = followed(held, lease.policyId);
  const isTight = (fence: Fence): boolean => {
    const opened = openedBy(held, fence);
    const own = {
      ...lease,
      grants: [{ ...lastGrantOf(lease), endsAt: Infinity, keepBy: undefined, countries: opened }],
    };
    return (
      opened.every((country) => countriesAt(lease, now).includes(country)) &&
      wantedFor(held, own, now).fence === fence
    );
  };
  return lease.seen && policy !== undefined && !fencesAround(held, lease).some(isTight);
}

function sweepFence(held: Held, fence: Fence, now: number): Step | undefined {
  const saved = liveIn(held, fence.id);
  if (!holdsPolicy(saved)) return undefined;
  const needsIt = (lease: Lease): boolean =>
    isTrip(lease) &&
    // The lease on a deleted policy waits for a restore that may never come.
    (liveIn(held, lease.policyId) !== undefined || countriesAt(lease, now).length > 0) &&
    (wantedFor(held, lease, now).fence ?? fence) === fence;
  const travellers = travellersIn(saved.policy);
  const staying = travellers.filter((id) =>
    held.leases.some((lease) => lease.policyId === fence.of && lease.user.id === id && needsIt(lease)),
  );
  if (staying.length === 0) return deleteStep(saved);
  const mayEdit = staying.length < travellers.length && isSound(held, fence);
  return mayEdit ? updateStep(saved, withTravellers(saved.policy, staying)) : undefined;
}

function sweepLocation(held: Held, fence: Fence, now: number): Step | undefined {
  const saved = liveIn(held, fence.id);
  if (!saved || held.policies.some(({ policy }) => uses(policy, fence.id, false))) return undefined;
  const isWanted = held.leases.some((lease) => {
    const policy = followed(held, lease.policyId);
    return (
      policy &&
      countriesAt(lease, now).some(
        (country) => soundLike(held, destinationFor(held, policy, country, 0)) === fence,
      )
    );
  });
  return isWanted ? undefined : deleteStep(saved);
}

/** Those that are gone. A location stays known while a fence names it, since that fence is unsound without it. */
export function spentFences(held: Held): Fence[] {
  const isNamed = ({ id }: Fence): boolean =>
    held.policies.some(
      (saved) => held.fences.some((fence) => fence.id === saved.id) && uses(saved.policy, id, false),
    );
  return held.fences.filter((fence) => held.entry(fence.id)?.deleted && !isNamed(fence));
}
