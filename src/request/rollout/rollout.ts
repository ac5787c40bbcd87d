// A rollout as a stored fact, and what the tenant has to hold for it.
import { withoutExclusionsOf, withUsersExcluded } from '../../policy/change/selectors';
import { differences, holdsPolicy, isPolicy, type Content } from '../../policy/content';
import { listAt } from '../../policy/json';
import {
  DISABLED,
  ENABLED,
  REPORT_ONLY,
  type Policy,
  type Saved,
  type SavedPolicy,
} from '../../policy/policy';
import { endOfLease, excludes, leasesOn, withoutLeased, type Lease } from '../lease/lease';
import type { Step } from '../request';
import { createStep, deleteStep, updateStep } from '../steps/build';
import type { Evidence } from './gate';
import { narrowed, ringPolicy, type RolloutTerms } from './terms';

export interface Rollout {
  /** That of the request that began it. */
  number: number;
  /** The request on whose approval it now goes on. */
  request: number;
  terms: RolloutTerms;
  /** Goes up at each move, so that an approval of an older standing does not count. */
  turn: number;
  /** How many rings are meant to be in force, and since when the last has been. */
  level: number;
  since?: number;
  /** The level that it is moving up to, and how often that has been planned. */
  next?: { level: number; tries: number };
  /** The level that its last approval asked for, until it gets there. A pause puts that off, and no gate replaces it. */
  owed?: number;
  /** The open requests that move it up, and that do what needs no further approval. */
  stage?: number;
  run?: number;
  /** Its ring policy as the bot left it, with no temporary exclusion. */
  copy?: { id: string; policy: Policy };
  /** Whose temporary exclusions from the policy it has copied to the ring policy. */
  mirrored: string[];
  /** The bot has switched the policy itself on, or may have. */
  isPolicyOn?: boolean;
  pause?: { kind: 'asked' | 'harm' | 'edit' | 'failed'; why: string };
  /** By ring. `toldAt` is when people were last told that its gate is waiting. */
  evidence: (Evidence | null)[];
  toldAt?: number;
  ending?: { how: 'finished' | 'rolled back'; at?: number };
}

/** What the mirror knows. */
export interface Held {
  leases: readonly Lease[];
  entry(id: string): (Saved<Content> & { deleted: boolean }) | undefined;
}

export const isOver = ({ ending }: Rollout): boolean => ending?.at !== undefined;

export function liveIn(held: Held, id: string | undefined): SavedPolicy | undefined {
  const entry = id === undefined ? undefined : held.entry(id);
  return entry && !entry.deleted && holdsPolicy(entry) ? entry : undefined;
}

/** Those who are excluded from the policy for now, and so from every ring. */
export function sparedBy({ terms: { policyId } }: Rollout, held: Held, now: number): string[] {
  const saved = liveIn(held, policyId);
  return leasesOn(held.leases, policyId)
    .filter((lease) => endOfLease(lease) > now && (!saved || excludes(saved.policy, lease.user.id)))
    .map(({ user }) => user.id);
}

/** Whether the step would enforce the policy on somebody who has been excluded since it was planned. */
export function missesExclusion(rollout: Rollout, step: Step | undefined, held: Held, now: number): boolean {
  const after = step?.after;
  return isPolicy(after) && sparedBy(rollout, held, now).some((id) => !excludes(after, id));
}

/** The ring policy less its temporary exclusions: those that follow the policy's, and its own trips. */
export function lastingCopy({ mirrored }: Rollout, ring: SavedPolicy, { leases }: Held): Policy {
  return withoutExclusionsOf(withoutLeased(ring, leases), mirrored);
}

/** How the policy or the ring policy differs from what was approved, if either does. */
export function editOf(rollout: Rollout, held: Held): string | undefined {
  const { terms, copy, isPolicyOn } = rollout;
  const [saved, ring] = [liveIn(held, terms.policyId), liveIn(held, copy?.id)];
  if (!saved) return 'The policy has been deleted.';
  if (copy && !ring) return 'The ring policy has been deleted, so no ring is in force.';
  const own = differences(
    { ...terms.policy, state: isPolicyOn ? ENABLED : REPORT_ONLY },
    withoutLeased(saved, held.leases),
  );
  if (own.length) return `The policy has been edited: ${own.join(', ')}.`;
  const rings = copy && ring ? differences(copy.policy, lastingCopy(rollout, ring, held)) : [];
  return rings.length ? `The ring policy has been edited: ${rings.join(', ')}.` : undefined;
}

function withSpared(rollout: Rollout, policy: Policy, held: Held, now: number): Policy {
  const ring = liveIn(held, rollout.copy?.id);
  const own = leasesOn(held.leases, ring?.id ?? '').map(({ user }) => user.id);
  return withUsersExcluded(policy, [
    ...sparedBy(rollout, held, now).filter((id) => rollout.mirrored.includes(id)),
    ...own.filter((id) => ring && excludes(ring.policy, id)),
  ]);
}

/** The one write that puts the rings up to this one in force. The last ring is the policy itself. */
export function stepUp(rollout: Rollout, level: number, held: Held, now: number): Step | undefined {
  const { terms, copy } = rollout;
  const [saved, ring] = [liveIn(held, terms.policyId), liveIn(held, copy?.id)];
  const wanted = withSpared(rollout, ringPolicy(terms, level), held, now);
  // The ring policy goes first: it is what stays if the last ring is taken back.
  if (!ring) return createStep(wanted);
  if (differences(ring.policy, wanted).length) return updateStep(ring, wanted);
  const isWanted = saved && level >= terms.rings.length && saved.policy.state !== ENABLED;
  return isWanted ? updateStep(saved, { ...saved.policy, state: ENABLED }) : undefined;
}

/** The next write that takes a ring back, clears up, or lets out whom the policy lets out. Each was part of the approval. */
export function stepBack(rollout: Rollout, held: Held, now: number): Step | undefined {
  const { terms, next, copy, ending, isPolicyOn } = rollout;
  const [saved, ring] = [liveIn(held, terms.policyId), liveIn(held, copy?.id)];
  const level = Math.max(rollout.level, next?.level ?? 0);
  if (isPolicyOn && level < terms.rings.length && saved?.policy.state === ENABLED)
    return updateStep(saved, { ...saved.policy, state: REPORT_ONLY });
  if (!ring) return undefined;
  const wanted =
    !ending && saved && saved.policy.state !== DISABLED
      ? narrowed(lastingCopy(rollout, ring, held), withoutLeased(saved, held.leases), terms, level)
      : undefined;
  if (!wanted) return deleteStep(ring);
  const step = updateStep(ring, withSpared(rollout, wanted, held, now));
  return step.after && differences(ring.policy, step.after).length ? step : undefined;
}

/** Whether the tenant enforces that ring now, from 0. */
export function isInForce({ terms, copy }: Rollout, index: number, held: Held): boolean {
  const [saved, ring] = [liveIn(held, terms.policyId)?.policy, liveIn(held, copy?.id)?.policy];
  const groups = ring?.state === ENABLED ? listAt(ring, 'conditions.users.includeGroups') : [];
  return saved?.state === ENABLED || groups.includes(terms.rings[index]?.id ?? '');
}

/** What the rollout would write by itself once these steps are done, so that their card can tell that too. */
export function knockOnOf(rollout: Rollout, held: Held, steps: readonly Step[], now: number): Step[] {
  const own = steps.find(({ policyId }) => policyId === rollout.terms.policyId);
  const saved = liveIn(held, rollout.terms.policyId);
  if (!own || !saved) return [];
  const entry = (id: string): ReturnType<Held['entry']> =>
    id === saved.id ? { ...saved, policy: own.after ?? saved.policy, deleted: !own.after } : held.entry(id);
  const step = stepBack(rollout, { leases: held.leases, entry }, now);
  return step && step.policyId !== saved.id ? [step] : [];
}
