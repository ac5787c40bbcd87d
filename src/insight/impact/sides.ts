// The tenant without and with a request.
import type { Snapshot } from '../../graph/mirror/snapshot';
import type { PolicySet } from '../../policy/analysis/space';
import { isLocation, isPolicy } from '../../policy/content';
import type { Edit } from '../../policy/evaluate/replay/blind-spots';
import { same } from '../../policy/json';
import { ALL_TRUSTED, uses, withPlaces } from '../../policy/location/uses';
import { toNamedLocation, type NamedLocation } from '../../policy/named-location';
import type { Policy } from '../../policy/policy';
import { isPolicyStep, type Step } from '../../request/request';
import { idInPlan } from '../../request/steps/order';

export interface Sides {
  before: PolicySet;
  after: PolicySet;
}

export function sidesOf({ policies, status }: Snapshot, steps: readonly Step[]): Sides {
  const touched = new Set(steps.map(({ policyId }) => policyId));
  const rest = policies.filter(({ id }) => !touched.has(id)).map(({ policy }) => policy);
  const places = (status.catalog.location ?? []).filter(({ id }) => !touched.has(id));
  const side = (name: keyof Sides): PolicySet => ({
    policies: [...rest, ...steps.map((step) => step[name]).filter(isPolicy)],
    locations: [
      ...places,
      ...steps.flatMap((step, index) =>
        isLocation(step[name])
          ? toNamedLocation({ ...step[name], id: idInPlan(step) ?? `new ${index}` })
          : [],
      ),
    ],
  });
  return { before: side('before'), after: side('after') };
}

export interface Replayable {
  before: readonly Policy[];
  after: readonly Policy[];
  locations: readonly NamedLocation[];
  edits: Edit[];
}

/** A replay knows one list of locations. So one that changes gets a second id, and the policies that it moves are edited to name that. */
export function replayable({ before, after }: Sides, steps: readonly Step[]): Replayable {
  const edits: Edit[] = steps.filter(isPolicyStep);
  if (edits.length === steps.length)
    return { before: before.policies, after: after.policies, locations: before.locations, edits };
  const isKept = (location: NamedLocation, other: PolicySet): boolean =>
    other.locations.some(
      (each) => each.id === location.id && same({ ...each, name: '' }, { ...location, name: '' }),
    );
  const fresh = after.locations.filter((each) => !isKept(each, before));
  const changed = [...fresh, ...before.locations.filter((each) => !isKept(each, after))];
  const idOf = (id: string): string => (fresh.some((each) => each.id === id) ? `${id} after` : id);
  const trusted = after.locations.filter((each) => each.trusted).map(({ id }) => idOf(id));
  const policies = after.policies.map((policy) => {
    if (!changed.some(({ id, trusted: isTrusted }) => uses(policy, id, isTrusted))) return policy;
    const moved = withPlaces(policy, (id) => (id === ALL_TRUSTED ? [NOWHERE.id, ...trusted] : [idOf(id)]));
    if (before.policies.includes(policy)) edits.push({ before: policy, after: moved });
    return moved;
  });
  const twins = fresh.map((each) => ({ ...each, id: idOf(each.id), trusted: false }));
  return {
    before: before.policies,
    after: policies,
    locations: [...before.locations, ...twins, NOWHERE],
    edits,
  };
}

/** Keeps a list of locations from being empty, which would stand for no condition. */
const NOWHERE = toNamedLocation({ id: 'nowhere', ipRanges: [] });
