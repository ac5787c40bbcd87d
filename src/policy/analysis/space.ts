// Every possible sign-in, less who makes it, as the variables of a diagram. The sets are filled by the evaluator's own tests.
import { someOf } from '../../runtime/text/wording';
import type { Work } from '../../runtime/work';
import type { Maybe } from '../coverage';
import { CHOICES, type Choice } from '../evaluate/conditions/choices';
import { MFA_TRUSTED_IPS, UNKNOWN_COUNTRY, type Places } from '../evaluate/conditions/places';
import type { Condition } from '../evaluate/conditions/tests';
import { sayDoubt } from '../evaluate/conditions/names';
import { situationOf, SITUATIONS, type Situation } from '../evaluate/demands';
import type { Identity, Scenario } from '../evaluate/scenario';
import { isUnknown } from '../fields/unresolved';
import { listAt } from '../json';
import { isFullList, type NamedLocation } from '../named-location';
import type { Names } from '../names';
import type { Policy } from '../policy';
import { ALL, Diagram, NONE, type Node, type Point, type Variable } from './diagram';
import { readingOf } from './reading';
import { devicesOf, ruleOf, type DeviceValue } from './values/devices';
import { addressesOf, countriesOf, type PlaceValue } from './values/places';
import { targetsOf, type TargetValue } from './values/targets';

export interface PolicySet {
  policies: readonly Policy[];
  locations: readonly NamedLocation[];
}

export interface Dimension<T> extends Variable {
  values: readonly T[];
}

interface Values {
  targets: TargetValue[];
  devices: { values: DeviceValue[]; undecided: Set<string> };
  addresses: PlaceValue[];
  countries: PlaceValue[];
}

/** Where the variables of each part start. What is not known comes last, so that it is easily settled. */
export const LEVELS = { people: 1e5, doubts: 1e8 };

const NOBODY: Identity = { kind: 'workload', servicePrincipalId: '' };
const PLACES = ['includeLocations', 'excludeLocations'].map((list) => `conditions.locations.${list}`);

export class Space {
  readonly target: Dimension<TargetValue>;
  readonly choices: Map<Choice, Dimension<string>>;
  readonly device: Dimension<DeviceValue>;
  readonly address: Dimension<PlaceValue>;
  readonly country: Dimension<PlaceValue>;
  /** The locations whose extent is not known, by id. A sign-in is in each or not. */
  readonly unmapped = new Map<string, Variable>();
  /** What each doubt is about, by its level. */
  readonly doubts = new Map<number, string>();
  private readonly doubtsByKey = new Map<string, Node>();
  private readonly undecidedRules: Set<string>;
  private readonly conditions = new Map<string, Node>();
  /** By the key of a condition on the location, and by policy. */
  private readonly placed = new Map<Places, Map<string | Policy, Node>>();
  /** The first definition that was seen of each location that goes by GPS. */
  private readonly byGps = new Map<string, NamedLocation>();
  /** An ordinary sign-in with each value of one variable, by its level. */
  private readonly scenarios = new Map<number, Scenario[]>();
  private levels = 0;
  private possible?: Node;

  static *of(sets: readonly PolicySet[], names: Names, mostNodes?: number): Work<Space> {
    const policies = [...new Set(sets.flatMap((set) => set.policies))];
    const named = new Set(policies.flatMap((policy) => PLACES.flatMap((path) => listAt(policy, path))));
    const locations = [...new Set(sets.flatMap((set) => set.locations))].filter(
      ({ id, trusted }) => named.has(id) || (trusted && named.has('AllTrusted')),
    );
    const values = {
      targets: targetsOf(policies, names),
      devices: yield* devicesOf(policies),
      addresses: yield* addressesOf(locations),
      countries: yield* countriesOf(locations),
    };
    return new Space(new Diagram(mostNodes), names, named, values);
  }

  /** `named` are the locations that some policy names. */
  private constructor(
    readonly diagram: Diagram,
    readonly names: Names,
    private readonly named: ReadonlySet<string>,
    { targets, devices, addresses, countries }: Values,
  ) {
    const dimension = <T>(values: readonly T[]): Dimension<T> => ({
      level: this.levels++,
      size: values.length,
      values,
    });
    this.target = dimension(targets);
    this.choices = new Map(
      Object.entries(CHOICES).map(([name, values]) => [name as Choice, dimension(values)]),
    );
    this.device = dimension(devices.values);
    this.address = dimension(addresses);
    this.country = dimension(countries);
    this.undecidedRules = devices.undecided;
  }

  scenarioAt(point: Point, identity: Identity = NOBODY): Scenario {
    const valueOf = <T>({ level, values }: Dimension<T>): T | undefined => values[point.get(level) ?? 0];
    return {
      identity,
      target: valueOf(this.target)?.target,
      ...Object.fromEntries([...this.choices].map(([name, dimension]) => [name, valueOf(dimension)])),
      device: valueOf(this.device)?.device,
      ...valueOf(this.address)?.set,
      ...valueOf(this.country)?.set,
      namedLocations: [...this.unmapped].filter(([, { level }]) => point.get(level)).map(([id]) => id),
    };
  }

  /** Something that may or may not hold. The same key is the same thing, wherever it comes up. */
  doubt(key: string, about: string): Node {
    const known = this.doubtsByKey.get(key);
    if (known !== undefined) return known;
    const level = LEVELS.doubts + this.doubts.size;
    const node = this.diagram.node(level, [NONE, ALL]);
    this.doubts.set(level, about);
    this.doubtsByKey.set(key, node);
    return node;
  }

  answer(answer: Maybe, key: string, about: () => string): Node {
    return answer === null ? this.doubt(key, about()) : answer ? ALL : NONE;
  }

  /** The sign-ins that meet all of a policy's conditions but that on who signs in. */
  contextOf(policy: Policy, places: Places): Node {
    const placed = this.placed.get(places) ?? new Map<string | Policy, Node>();
    this.placed.set(places, placed);
    const context =
      placed.get(policy) ??
      readingOf(policy).context.reduceRight((all, condition) => {
        const known = condition.dimension === 'location' ? placed : this.conditions;
        const node = known.get(condition.key) ?? this.setOf(condition, policy, places);
        known.set(condition.key, node);
        return this.diagram.and(all, node);
      }, ALL);
    placed.set(policy, context);
    return context;
  }

  /** The sign-ins of each situation in which the same controls mean something else. */
  situations(): Map<Situation, Node> {
    const { diagram, target } = this;
    const client = this.choices.get('clientType') as Dimension<string>;
    const setOf = (situation: Situation): Node =>
      diagram.node(
        target.level,
        target.values.map((value) =>
          diagram.where(
            client,
            (at) => situationOf({ ...value, clientType: client.values[at] }) === situation,
          ),
        ),
      );
    return new Map(SITUATIONS.map((situation) => [situation, setOf(situation)]));
  }

  /**
   * The sign-ins that surely can happen. Locations whose extent is not known may never overlap each other or a known
   * range, and a tenant may have no trusted addresses but those that it is seen to have.
   */
  get plausible(): Node {
    return (this.possible ??= this.plausibleSignIns());
  }

  private plausibleSignIns(): Node {
    const { diagram, address } = this;
    let [inNone, inOne] = [
      diagram.where(address, (value) => value === 0),
      diagram.where(address, (value) => value > 0),
    ];
    for (const [id, { level }] of this.unmapped) {
      const inside = diagram.node(level, [NONE, ALL]);
      const isSeen = this.named.has(id);
      inOne = diagram.or(diagram.minus(inOne, inside), isSeen ? diagram.and(inNone, inside) : NONE);
      inNone = diagram.minus(inNone, inside);
    }
    return diagram.or(inNone, inOne);
  }

  private setOf(condition: Condition, policy: Policy, places: Places): Node {
    const { dimension, key, test } = condition;
    const about = (): string => {
      const paths = readingOf(policy).unreadable.map((setting) => setting.replace(/ .*/s, ''));
      const what = paths.length ? `what Portcullis cannot read (${someOf(paths, 2)})` : sayDoubt(condition);
      return `${what} in "${policy.displayName}"`;
    };
    const over = (variable: Variable): Node => this.table(variable, test, key, about);
    switch (dimension) {
      case 'target':
        return this.diagram.minus(over(this.target), this.unconfirmedFor(policy));
      case 'device':
        return this.undecidedRules.has(ruleOf(policy)) ? this.doubt(key, about()) : over(this.device);
      case 'location': {
        const [included = NONE, excluded = NONE] = PLACES.map((path) =>
          this.diagram.any(listAt(policy, path).map((entry) => this.within(entry, places))),
        );
        const isUnreadable = readingOf(policy).unreadable.some((other) =>
          other.startsWith('conditions.locations.'),
        );
        return isUnreadable ? this.doubt(key, about()) : this.diagram.minus(included, excluded);
      }
      case 'identity':
      case 'unreadable':
        return this.doubt(key, about());
      default:
        return over(this.choices.get(dimension) as Variable);
    }
  }

  /** Entra's What If applies a policy on all apps to user actions, but Microsoft does not say that sign-ins do. */
  private unconfirmedFor(policy: Policy): Node {
    const own = listAt(policy, 'conditions.applications.includeUserActions');
    const actions = this.diagram.where(this.target, (value) => {
      const target = this.target.values[value]?.target;
      return target?.kind === 'action' && !own.includes(target.action);
    });
    return this.diagram.minus(
      actions,
      this.doubt('actions', 'whether a policy on all apps covers user actions'),
    );
  }

  private within(entry: string, places: Places): Node {
    if (entry === 'All') return ALL;
    if (isUnknown(entry))
      return this.doubt(`location ${this.doubts.size}`, 'a location that is not known yet');
    if (entry === 'AllTrusted') {
      const ids = [...places.trusted, MFA_TRUSTED_IPS, ...(isFullList(places.locations) ? [] : [entry])];
      return this.diagram.any(ids.map((id) => (id === entry ? this.flag(id) : this.within(id, places))));
    }
    const by = places.decidedBy(entry);
    if (!by) {
      const location = places.locations.find(({ id }) => id === entry);
      return location?.byGps ? this.withinByGps(location) : this.flag(entry);
    }
    const about = (): string => `a range of the location ${entry}`;
    return this.table(
      by === 'ip' ? this.address : this.country,
      (scenario) => places.holds(entry, scenario),
      entry,
      about,
    );
  }

  /** No variable holds the country by GPS, so the countries that an edit adds or takes away are doubts. */
  private withinByGps(location: NamedLocation): Node {
    const first = this.byGps.get(location.id) ?? location;
    this.byGps.set(location.id, first);
    const [old = [], fresh = []] = [first, location].map(({ countries, includesUnknownCountries }) =>
      includesUnknownCountries ? [...countries, UNKNOWN_COUNTRY] : countries,
    );
    const onlyIn = (one: string[], other: string[]): Node => {
      const codes = one.filter((code) => !other.includes(code)).join(' or ');
      return codes ? this.doubt(`GPS ${codes}`, `whether GPS places them in ${codes}`) : NONE;
    };
    return this.diagram.or(
      this.diagram.minus(this.flag(location.id), onlyIn(old, fresh)),
      onlyIn(fresh, old),
    );
  }

  private flag(id: string): Node {
    const variable = this.unmapped.get(id) ?? { level: this.levels++, size: 2 };
    this.unmapped.set(id, variable);
    this.possible = undefined;
    return this.diagram.node(variable.level, [NONE, ALL]);
  }

  private table(
    { level, size }: Variable,
    test: (scenario: Scenario) => Maybe,
    key: string,
    about: () => string,
  ): Node {
    const scenarios =
      this.scenarios.get(level) ??
      Array.from({ length: size }, (_, value) => this.scenarioAt(new Map([[level, value]])));
    this.scenarios.set(level, scenarios);
    const answers = scenarios.map(test);
    return this.diagram.node(
      level,
      answers.map((answer) => this.answer(answer, key, about)),
    );
  }
}
