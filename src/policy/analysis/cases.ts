// From a set of sign-ins to a few cases, each of which can be told in a sentence.
import { someOf } from '../../runtime/text/wording';
import { filterOf, type Work } from '../../runtime/work';
import { LEGACY_CLIENTS } from '../evaluate/conditions/choices';
import { MFA_TRUSTED_IPS } from '../evaluate/conditions/places';
import { ALL, NONE, type Box, type Node, type Point, type Variable } from './diagram';
import { LEVELS, type Space } from './space';

export interface Case {
  /** The plainest sign-in in it. */
  example: Point;
  box: Box;
  /** The box as a set. */
  signIns: Node;
  /** With legacy clients too, if its sentence names no client. */
  onAnyClient: Node;
  /** The values that were asked about. */
  asked: Box;
  /** What has to be known before it is certain. */
  dependsOn?: string;
}

/** A set of sign-ins that is being told. If any of it is certain, only that is. */
export class Telling {
  readonly isCertain: boolean;
  private readonly whole: Node;
  private untold?: Node;

  /** `scope` is what was asked about, and so goes without saying. */
  constructor(
    private readonly space: Space,
    private readonly signIns: Node,
    private readonly scope: Node = ALL,
  ) {
    const { diagram, plausible } = space;
    const sure = diagram.settle(signIns, LEVELS.doubts, 'every');
    this.isCertain = diagram.meets(plausible, sure);
    this.whole = this.isCertain ? sure : diagram.settle(signIns, LEVELS.doubts, 'some');
  }

  private get left(): Node {
    return (this.untold ??= this.space.diagram.and(this.whole, this.space.plausible) || this.whole);
  }

  get isDone(): boolean {
    return this.left === NONE;
  }

  /** The widest case around the plainest sign-in that is still untold. */
  *next(): Work<Case> {
    const { space, scope } = this;
    const { diagram } = space;
    const room = diagram.or(this.whole, diagram.not(scope));
    const client = space.choices.get('clientType');
    const isLegacy = (value = 0): boolean => LEGACY_CLIENTS.includes(client?.values[value] ?? '');
    yield;
    const variables = diagram.variablesOf(room);
    if (client && !variables.some(({ level }) => level === client.level)) variables.push(client);
    const example = diagram.plainest(this.left);
    yield;
    const box = new Map(variables.map(({ level }) => [level, [example.get(level) ?? 0]]));
    const [allowed, beyond] = [new Map<number, number[]>(), diagram.not(scope)];
    for (const { level, size } of variables) {
      const values = Array.from({ length: size }, (_, value) => value);
      const isAsked = (value: number): boolean => !diagram.contains(beyond, new Map([[level, [value]]]));
      allowed.set(level, scope === ALL ? values : yield* filterOf(values, isAsked));
    }
    // Modern clients go without saying, so a case that is new only for legacy ones has to say so.
    const isMixed = (level: number, values: number[]): boolean =>
      level === client?.level && isLegacy(example.get(level)) && !values.every(isLegacy);
    const fits = (level: number, values: number[]): boolean =>
      !isMixed(level, values) && diagram.contains(room, new Map(box).set(level, values));
    // What does not matter at all is let go first, so that as little as possible has to be said.
    const narrow = yield* filterOf(variables, ({ level }) => {
      const all = allowed.get(level) ?? [];
      return !fits(level, all) || !box.set(level, all);
    });
    for (const { level } of narrow)
      box.set(level, yield* filterOf(allowed.get(level) ?? [], (value) => fits(level, [value])));
    const said = new Map(narrow.map(({ level }) => [level, box.get(level) ?? []]));
    const setOf = (some: readonly Variable[]): Node =>
      some.reduceRight(
        (all, variable) =>
          diagram.and(
            all,
            diagram.where(variable, (value) => said.get(variable.level)?.includes(value) === true),
          ),
        ALL,
      );
    const clients = said.get(client?.level ?? -1);
    const namesClient = client?.values.some(
      (_, value) => !isLegacy(value) && clients?.includes(value) === false,
    );
    return {
      example,
      box: said,
      signIns: diagram.and(scope, setOf(narrow)),
      onAnyClient: setOf(namesClient ? narrow : narrow.filter(({ level }) => level !== client?.level)),
      asked: allowed,
      dependsOn: this.isCertain ? undefined : this.doubtAt(example),
    };
  }

  holds({ example, signIns }: Case): boolean {
    const { diagram } = this.space;
    return diagram.at(this.whole, example, LEVELS.doubts) === ALL && diagram.includes(this.whole, signIns);
  }

  /** Returns whether the case is one of this set's, and told something new of it. `covered` need not be told again. */
  take(told: Case, covered = told.signIns): boolean {
    if (!this.holds(told)) return false;
    const before = this.left;
    this.untold = this.space.diagram.minus(before, covered);
    return this.left !== before;
  }

  private doubtAt(example: Point): string {
    const { diagram, doubts, unmapped } = this.space;
    const open = diagram.variablesOf(diagram.at(this.signIns, example, LEVELS.doubts));
    if (open.length) return someOf([...new Set(open.map(({ level }) => doubts.get(level) ?? ''))], 2);
    const within = [...unmapped].filter(([, { level }]) => example.get(level)).map(([id]) => id);
    if (within.includes(MFA_TRUSTED_IPS))
      return 'whether the tenant has MFA trusted IPs, which Graph does not show';
    return 'what those locations hold';
  }
}
