// One tenant or set of files, encoded and sorted into classes once for all the questions that are put to it.
import type { Work } from '../../../runtime/work';
import { TOO_LARGE, TooLarge, type Node } from '../../analysis/diagram';
import { Enforced } from '../../analysis/enforced';
import { classesOf, type PeopleClass } from '../../analysis/people/classes';
import { Space, type Dimension } from '../../analysis/space';
import type { Choice } from '../../evaluate/conditions/choices';
import { APP_IDS } from '../../fields/well-known';
import { cannotTell, type Facts, type Outcome } from '../check';
import { peopleIn } from './population';
import { eachExclusion, everyCombination } from './supposed';

/** The sign-ins that a question is about. With no apps and no action, it is about every app. */
export interface Scope {
  choices?: Partial<Record<Choice, readonly string[]>>;
  apps?: readonly string[];
  action?: string;
  /** A device cannot be compliant before it is enrolled, so Intune enrolment is left out too. */
  device?: 'unmanaged' | 'unregistered';
  outsideEveryLocation?: true;
}

const INQUIRIES = new WeakMap<Facts, Inquiry>();

export function* encode({
  policies,
  locations = [],
  names,
  labels,
  strengths = new Map<string, string[]>(),
  mostNodes,
}: Facts): Work<Enforced> {
  const set = { policies: policies.map(({ policy }) => policy), locations };
  const allNames = new Map([
    ...(labels ?? []),
    ...(names ?? []),
    ...locations.map(({ id, name }) => [id, name] as const),
  ]);
  return yield* Enforced.of(yield* Space.of([set], allNames, mostNodes), set, strengths);
}

/** Past the limit on the diagram's size the answer is unknown, and the next question starts afresh. */
export function* inquire(facts: Facts, question: (inquiry: Inquiry) => Work<Outcome>): Work<Outcome> {
  try {
    const inquiry = INQUIRIES.get(facts) ?? new Inquiry(facts, yield* encode(facts));
    INQUIRIES.set(facts, inquiry);
    return yield* question(inquiry);
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
    INQUIRIES.delete(facts);
    return cannotTell(TOO_LARGE);
  }
}

const POPULATIONS = { people: peopleIn, singly: eachExclusion, jointly: everyCombination };
type Population = keyof typeof POPULATIONS;

export class Inquiry {
  private readonly sorted = new Map<Population, PeopleClass[] | undefined>();

  constructor(
    readonly facts: Facts,
    readonly enforced: Enforced,
  ) {}

  /** Undefined: there would be too many of them. */
  classes(which: 'people'): Work<PeopleClass[]>;
  classes(which: Population): Work<PeopleClass[] | undefined>;
  *classes(which: Population): Work<PeopleClass[] | undefined> {
    if (!this.sorted.has(which)) {
      const people = yield* POPULATIONS[which](this.facts);
      this.sorted.set(which, people && (yield* classesOf(this.enforced.space, this.enforced.on, people)));
    }
    return this.sorted.get(which);
  }
}

export function signInsOf(
  space: Space,
  { choices = {}, apps, action, device, outsideEveryLocation }: Scope,
): Node {
  const { diagram } = space;
  const where = <T>(dimension: Dimension<T>, holds: (value: T) => boolean): Node =>
    diagram.where(dimension, (at) => holds(dimension.values[at] as T));
  const places = [space.address, space.country, ...space.unmapped.values()];
  return [
    where(space.target, ({ target }) => {
      if (target.kind !== 'app') return target.kind === 'action' && target.action === action;
      const [id = ''] = target.appIds;
      return !action && (apps?.includes(id) ?? (!device || id !== APP_IDS['Microsoft Intune Enrollment']));
    }),
    ...[...space.choices].map(([name, dimension]) =>
      where(
        dimension,
        (value) => choices[name]?.includes(value) ?? (name !== 'workloadRisk' || value === 'none'),
      ),
    ),
    where(space.device, (each) =>
      device === 'unregistered' ? each.device === device : !device || !each.isManaged,
    ),
    ...(outsideEveryLocation
      ? places.map((variable) => diagram.where(variable, (value) => value === 0))
      : []),
  ].reduce((all, node) => diagram.and(all, node));
}
