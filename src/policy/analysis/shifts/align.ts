// Two sets of policies may define a location or a strength differently, or only one may define it.
import { mayBeOn } from '../../evaluate/demands';
import type { Strengths } from '../../evaluate/strengths';
import { BUILT_IN_STRENGTHS, wordFor } from '../../fields/vocabulary';
import { asText, listAt, same, valueAt, withValue } from '../../json';
import type { NamedLocation } from '../../named-location';
import { nameOf, type Names } from '../../names';
import type { Policy } from '../../policy';
import type { PolicySet } from '../space';

export interface Knowledge {
  names: Names;
  /** Before, and after. */
  strengths: readonly [Strengths, Strengths];
  mostNodes?: number;
  /** Takes each control as it is written, also for legacy clients and for Intune enrolment. */
  literally?: boolean;
  /** The sets are a tenant's, so one with no locations has none. Files may only have left them out. */
  hasEveryLocation?: boolean;
}

export interface Aligned {
  /** Their policies that may be on, in order. They have the same list of locations if none differs. */
  before: PolicySet;
  after: PolicySet;
  names: Names;
  strengths: Strengths;
  /** What had to be assumed. */
  unknowns: string[];
}

const STRENGTH = 'grantControls.authenticationStrength.id';
const asEdited = (id: string): string => `${id} as edited`;

export function align(before: PolicySet, after: PolicySet, knowledge: Knowledge): Aligned {
  const [old, fresh] = knowledge.strengths;
  // An edited strength becomes another one, so that the two are compared as any two are.
  const edited = [...new Set([...old.keys(), ...fresh.keys()])].filter(
    (id) =>
      !wordFor(BUILT_IN_STRENGTHS, id) &&
      [before, after].every(({ policies }) => policies.some((policy) => valueAt(policy, STRENGTH) === id)) &&
      !same([...(old.get(id) ?? [])], [...(fresh.get(id) ?? [])]),
  );
  const renamed = (policy: Policy): Policy => {
    const id = asText(valueAt(policy, STRENGTH));
    return edited.includes(id) ? (withValue(policy, STRENGTH, asEdited(id)) as Policy) : policy;
  };
  const strengths = new Map([...fresh, ...old]);
  const names = edited.length ? new Map(knowledge.names) : undefined;
  for (const id of edited) {
    strengths.set(id, old.get(id) ?? []).set(asEdited(id), fresh.get(id) ?? []);
    const name = nameOf(id, knowledge.names);
    names?.set(id, `${name} as it was`).set(asEdited(id), asEdited(name));
  }

  const isSilent = ({ locations }: PolicySet): boolean =>
    locations.length === 0 && !knowledge.hasEveryLocation;
  const [here, there] = [
    locationsOf(before, after, isSilent(before)),
    locationsOf(after, before, isSilent(after)),
  ];
  const isSame = here.length === there.length && here.every((location, at) => location === there[at]);
  const sets = {
    before: { policies: before.policies.filter(mayBeOn), locations: here },
    after: { policies: after.policies.filter(mayBeOn).map(renamed), locations: isSame ? here : there },
  };
  const assumed = [before, after].some(isSilent) && here.find(({ trusted }) => trusted);
  const unknowns =
    assumed && [sets.before, sets.after].every(({ policies }) => policies.some(namesAllTrusted))
      ? [
          `Only one side has named locations, so it is not known whether "${assumed.name}" is trusted on both.`,
        ]
      : [];
  return { ...sets, names: names ?? knowledge.names, strengths, unknowns };
}

/** A location that only the other side defines is taken to hold the same. It is not trusted where a list lacks it. */
function locationsOf(own: PolicySet, other: PolicySet, isSilent: boolean): readonly NamedLocation[] {
  if (isSilent) return other.locations;
  const borrowed = other.locations.filter(({ id }) => !own.locations.some((each) => each.id === id));
  return [...own.locations, ...borrowed.map((each) => ({ ...each, trusted: false }))];
}

function namesAllTrusted(policy: Policy): boolean {
  return ['include', 'exclude'].some((side) =>
    listAt(policy, `conditions.locations.${side}Locations`).includes('AllTrusted'),
  );
}
