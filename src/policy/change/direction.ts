// Whether a change to one policy loosens or tightens it, whoever is in its groups and whatever other policies do.
import { compare } from '../analysis/compare';
import type { PolicySet } from '../analysis/space';
import type { NamedLocation } from '../named-location';
import { contentHash, ENABLED, type Policy } from '../policy';

/** `tightens`: it asks no less of any sign-in. `mixed` also stands for "may loosen", so that doubt never reads as safe. */
export type Direction = 'tightens' | 'loosens' | 'mixed' | 'neutral';

export function combine(directions: readonly Direction[]): Direction {
  const [first = 'neutral', ...rest] = new Set(directions.filter((direction) => direction !== 'neutral'));
  return rest.length ? 'mixed' : first;
}

/** A request is asked about at every move and every redraw. */
const KNOWN = new Map<string, Direction>();
const MOST_KNOWN = 2000;
/** It is worked out while somebody waits. One policy takes a few hundred. */
const MOST_NODES = 50_000;

/** The effect on real sign-ins. Null stands for a policy that does not exist on that side. */
export function enforcedDirection(before: Policy | null, after: Policy | null): Direction {
  const [old = null, fresh = null] = [before, after].map((policy) =>
    policy?.state === ENABLED ? policy : null,
  );
  if (!old && !fresh) return 'neutral';
  const key = [old, fresh].map((policy) => (policy ? contentHash(policy) : '')).join();
  const setOf = (policy: Policy | null): PolicySet => ({ policies: policy ? [policy] : [], locations: [] });
  const direction = KNOWN.get(key) ?? directionBetween(setOf(old), setOf(fresh));
  if (KNOWN.size >= MOST_KNOWN) KNOWN.clear();
  KNOWN.set(key, direction);
  return direction;
}

/** The effect of the settings alone, as if the policy were on. */
export function settingsDirection(before: Policy, after: Policy): Direction {
  return enforcedDirection({ ...before, state: ENABLED }, { ...after, state: ENABLED });
}

/** What two states of one location do to a policy, as if that were on. Its other locations may hold anything. */
export function movedDirection(policy: Policy, before: NamedLocation, after: NamedLocation): Direction {
  const policies = [{ ...policy, state: ENABLED }];
  const setOf = (location: NamedLocation): PolicySet => ({
    policies,
    locations: [{ ...location, amongOthers: true }],
  });
  return directionBetween(setOf(before), setOf(after));
}

/** Who may approve and keep rests on this, so it relies on no rule about what a control means to some client. */
function directionBetween(before: PolicySet, after: PolicySet): Direction {
  const knowledge = {
    names: new Map(),
    strengths: [new Map(), new Map()],
    mostNodes: MOST_NODES,
    literally: true,
  } as const;
  const { loosened, tightened } = compare(before, after, knowledge);
  if (loosened.length === 0) return tightened.length ? 'tightens' : 'neutral';
  return tightened.length === 0 && (after.policies.length === 0 || loosened.some(({ certain }) => certain))
    ? 'loosens'
    : 'mixed';
}
