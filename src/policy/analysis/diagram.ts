// Decision diagrams: sets of points, in which each variable takes one of a few values. Equal sets are the same node.

export type Node = number;
export const NONE: Node = 0;
export const ALL: Node = 1;

/** Variables are asked in the order of their levels. Value 0 is the ordinary one. */
export interface Variable {
  level: number;
  size: number;
}

/** The value of each variable by its level. One that is absent has value 0. */
export type Point = ReadonlyMap<number, number>;

/** The values that each variable may take, by its level. One that is absent may take any. */
export type Box = ReadonlyMap<number, readonly number[]>;

export class TooLarge extends Error {}
export const TOO_LARGE = 'There are too many combinations of conditions to work through.';

/** About 100 MB. */
const MOST_NODES = 400_000;

export class Diagram {
  private readonly levels = [Infinity, Infinity];
  private readonly children: (readonly Node[])[] = [[], []];
  /** The last variable that each node depends on. */
  private readonly deepest = [-1, -1];
  private readonly settled = new Map<string, Map<Node, Node>>();
  private readonly unique = new Map<number, Node[]>();
  /** Recent results of `and`, each after its two operands. A newer one takes the slot of an older. It grows with the diagram. */
  private recent = new Int32Array(3 << 10);
  private shift = 32 - 10;
  private readonly opposites = [ALL, NONE];

  constructor(private readonly mostNodes = MOST_NODES) {}

  /** The set in which the variable's value leads to that child. The children hold only later variables. */
  node(level: number, children: readonly Node[]): Node {
    const [first = NONE] = children;
    let [hash, isSame] = [level | 0, true];
    for (const child of children) {
      hash = Math.imul(hash ^ child, 0x9e3779b1) >>> 2;
      isSame &&= child === first;
    }
    if (isSame) return first;
    const bucket = this.unique.get(hash);
    const known = bucket?.find(
      (each) =>
        this.levels[each] === level && this.children[each]?.every((child, at) => child === children[at]),
    );
    if (known !== undefined) return known;
    if (this.levels.length >= this.mostNodes) throw new TooLarge();
    const node = this.levels.push(level) - 1;
    this.children.push(children);
    this.deepest.push(children.reduce((most, child) => Math.max(most, this.deepest[child] ?? 0), level));
    this.opposites.push(-1);
    if (node * 8 > this.recent.length / 3 && this.shift > 32 - 22)
      [this.recent, this.shift] = [new Int32Array(this.recent.length * 4), this.shift - 2];
    if (bucket) bucket.push(node);
    else this.unique.set(hash, [node]);
    return node;
  }

  and(a: Node, b: Node): Node {
    if (a === b || a === NONE || b === ALL) return a;
    if (b === NONE || a === ALL) return b;
    if (a > b) return this.and(b, a);
    const slot = (Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b)) >>> this.shift;
    const { recent } = this;
    if (recent[slot * 3] === a && recent[slot * 3 + 1] === b) return recent[slot * 3 + 2] ?? NONE;
    const level = Math.min(this.levelOf(a), this.levelOf(b));
    const [left, right] = [this.below(a, level), this.below(b, level)];
    const result = this.node(
      level,
      (left ?? right ?? []).map((_, at) => this.and(left?.[at] ?? a, right?.[at] ?? b)),
    );
    [recent[slot * 3], recent[slot * 3 + 1], recent[slot * 3 + 2]] = [a, b, result];
    return result;
  }

  not(a: Node): Node {
    const known = this.opposites[a] ?? -1;
    if (known >= 0) return known;
    const result = this.node(this.levelOf(a), this.children[a]?.map((child) => this.not(child)) ?? []);
    [this.opposites[a], this.opposites[result]] = [result, a];
    return result;
  }

  or(a: Node, b: Node): Node {
    return this.not(this.and(this.not(a), this.not(b)));
  }

  minus(a: Node, b: Node): Node {
    return this.and(a, this.not(b));
  }

  any(nodes: readonly Node[]): Node {
    return nodes.reduce((union, node) => this.or(union, node), NONE);
  }

  /** Whether all of `b` is in `a`. It makes no nodes. */
  includes(a: Node, b: Node, seen = new Set<number>()): boolean {
    if (a === b || a === ALL || b === NONE) return true;
    if (a === NONE || b === ALL) return false;
    if (seen.has(a * this.mostNodes + b)) return true;
    seen.add(a * this.mostNodes + b);
    const level = Math.min(this.levelOf(a), this.levelOf(b));
    const [left, right] = [this.below(a, level), this.below(b, level)];
    return (left ?? right ?? []).every((_, at) => this.includes(left?.[at] ?? a, right?.[at] ?? b, seen));
  }

  /** Whether they have a point in common. It makes no nodes. */
  meets(a: Node, b: Node, seen = new Set<number>()): boolean {
    if (a === NONE || b === NONE) return false;
    if (a === b || a === ALL || b === ALL) return true;
    if (seen.has(a * this.mostNodes + b)) return false;
    seen.add(a * this.mostNodes + b);
    const level = Math.min(this.levelOf(a), this.levelOf(b));
    const [left, right] = [this.below(a, level), this.below(b, level)];
    return (left ?? right ?? []).some((_, at) => this.meets(left?.[at] ?? a, right?.[at] ?? b, seen));
  }

  /** Where a set holds for `some` or for `every` value of the variables from this level on. */
  settle(a: Node, level: number, by: 'some' | 'every'): Node {
    const known = this.settled.get(`${by} ${level}`) ?? new Map<Node, Node>();
    this.settled.set(`${by} ${level}`, known);
    const settle = (node: Node): Node => {
      if ((this.deepest[node] ?? 0) < level) return node;
      if (this.levelOf(node) >= level) return by === 'some' ? ALL : NONE;
      const result = known.get(node) ?? this.node(this.levelOf(node), this.children[node]?.map(settle) ?? []);
      known.set(node, result);
      return result;
    };
    return settle(a);
  }

  /** The point of a set that has the fewest values other than the ordinary ones. */
  plainest(a: Node): Point {
    const costs = new Map([
      [NONE, Infinity],
      [ALL, 0],
    ]);
    const costsBelow = (node: Node): number[] =>
      this.children[node]?.map((child, value) => costOf(child) + Number(value > 0)) ?? [];
    const costOf = (node: Node): number => {
      const cost = costs.get(node) ?? Math.min(...costsBelow(node));
      costs.set(node, cost);
      return cost;
    };
    const point = new Map<number, number>();
    for (let node = a; node !== ALL && node !== NONE;) {
      const value = costsBelow(node).indexOf(costOf(node));
      point.set(this.levelOf(node), value);
      node = this.children[node]?.[value] ?? NONE;
    }
    return point;
  }

  /** The set at one point, in the variables from this level on. */
  at(a: Node, point: Point, level: number): Node {
    let node = a;
    while (this.levelOf(node) < level)
      node = this.children[node]?.[point.get(this.levelOf(node)) ?? 0] ?? NONE;
    return node;
  }

  contains(a: Node, box: Box, seen = new Set<Node>()): boolean {
    if (a === NONE || a === ALL || seen.has(a)) return a !== NONE;
    seen.add(a);
    const [children = [], values] = [this.children[a], box.get(this.levelOf(a))];
    return (values?.map((value) => children[value] ?? NONE) ?? children).every((child) =>
      this.contains(child, box, seen),
    );
  }

  /** The variables that a set depends on, in order. */
  variablesOf(a: Node): Variable[] {
    const [nodes, sizes] = [new Set([a]), new Map<number, number>()];
    for (const node of nodes) {
      const children = this.children[node] ?? [];
      if (children.length) sizes.set(this.levelOf(node), children.length);
      for (const child of children) nodes.add(child);
    }
    return [...sizes].map(([level, size]) => ({ level, size })).sort((one, other) => one.level - other.level);
  }

  where({ level, size }: Variable, holds: (value: number) => boolean): Node {
    return this.node(
      level,
      Array.from({ length: size }, (_, value) => (holds(value) ? ALL : NONE)),
    );
  }

  private levelOf(a: Node): number {
    return this.levels[a] ?? Infinity;
  }

  private below(a: Node, level: number): readonly Node[] | undefined {
    return this.levels[a] === level ? this.children[a] : undefined;
  }
}
