// Two sets of policies in one space, and the sign-ins that lose or gain a safeguard between them.
import { groupBy } from '../../../runtime/group-by';
import { filterOf, mapOf, type Work } from '../../../runtime/work';
import { WORKLOADS } from '../../coverage';
import type { Scenario } from '../../evaluate/scenario';
import { unknownValuesIn } from '../../fields/unresolved';
import { listAt, valueAt } from '../../json';
import { blocks, type Policy } from '../../policy';
import type { Case } from '../cases';
import { ALL, NONE, type Node } from '../diagram';
import { Enforced, type Who } from '../enforced';
import { readingOf } from '../reading';
import { BLOCK, MORE_THAN_A_PASSWORD, safeguardsIn, type ToldSafeguard } from '../safeguards';
import { Space, type PolicySet } from '../space';
import { sayHow } from '../words';
import { align, type Knowledge } from './align';

export type Way = 'lost' | 'gained';

const GRAVEST = [MORE_THAN_A_PASSWORD, BLOCK];

/** The changed policies that have one set of controls. */
interface Change {
  policies: readonly { policy: Policy; context: Node; isOld: boolean }[];
  /** A sign-in can lose something by coming under them, as with a longer session. */
  cutsBothWays: boolean;
}

export class Sides {
  readonly space: Space;
  readonly safeguards: ToldSafeguard[];
  private readonly changes: Change[];

  static *of(one: PolicySet, other: PolicySet, knowledge: Knowledge): Work<Sides> {
    const { before, after, names, strengths, unknowns } = align(one, other, knowledge);
    const { mostNodes, literally } = knowledge;
    const space = yield* Space.of([before, after], names, mostNodes);
    const old = yield* Enforced.of(space, before, strengths, { literally });
    const places = before.locations === after.locations ? old.places : undefined;
    const fresh = yield* Enforced.of(space, after, strengths, { literally, places });
    const [oldKeys, freshKeys] = [yield* keysOf(old), yield* keysOf(fresh)];
    const onlyIn = ({ on }: Enforced, own: string[], others: Set<string>): Policy[] =>
      on.filter((_, at) => !others.has(own[at] ?? ''));
    const [gone, added] = [
      onlyIn(old, oldKeys, new Set(freshKeys)),
      onlyIn(fresh, freshKeys, new Set(oldKeys)),
    ];
    yield;
    return new Sides(old, fresh, gone, added, unknowns);
  }

  /** `gone` and `added` are the enabled policies of each side that have no equal on the other. */
  private constructor(
    readonly old: Enforced,
    readonly fresh: Enforced,
    readonly gone: readonly Policy[],
    readonly added: readonly Policy[],
    private readonly assumed: readonly string[],
  ) {
    this.space = old.space;
    this.safeguards = safeguardsIn([...gone, ...added], this.space.names);
    const changed = [
      ...gone.map((policy) => ({ policy, context: old.contextOf(policy), isOld: true })),
      ...added.map((policy) => ({ policy, context: fresh.contextOf(policy), isOld: false })),
    ];
    this.changes = [...groupBy(changed, ({ policy }) => readingOf(policy).controls).values()].map(
      (alike) => ({
        policies: alike,
        cutsBothWays: this.safeguards.some(({ isOpaque, givenBy, undoneBy }) =>
          (isOpaque ? givenBy : undoneBy)?.(alike[0].policy),
        ),
      }),
    );
  }

  /** What may loosen in ways that no set of sign-ins shows. */
  get unknowns(): string[] {
    const changed = [...this.gone, ...this.added];
    const open = changed.find((policy) => unknownValuesIn(policy).length > 0);
    // A condition that is not understood may be what brings somebody in.
    const kept = new Set(this.added.flatMap((policy) => readingOf(policy).unreadable));
    const dropped = this.gone.find((policy) =>
      readingOf(policy).unreadable.some((setting) => !kept.has(setting)),
    );
    const obscure = changed.find(
      (policy) => readingOf(policy).unreadable.length > 0 && includesNobody(policy),
    );
    return [
      ...(dropped && this.added.length
        ? [`"${dropped.displayName}" loses or changes a condition that cannot be read.`]
        : []),
      ...(obscure ? [`Whom "${obscure.displayName}" covers is in a condition that cannot be read.`] : []),
      ...(open ? [`"${open.displayName}" has values that are not known yet.`] : []),
      ...this.assumed,
    ];
  }

  /** The sign-ins that can shift this way: those that leave some set of controls, or come under one. */
  *moved(way: Way, who: Who): Work<Node> {
    const { diagram } = this.space;
    let moved = NONE;
    for (const { policies, cutsBothWays } of this.changes) {
      let [before, after] = [NONE, NONE];
      for (const { policy, context, isOld } of policies) {
        const covered = who(policy);
        if (isOld) before = diagram.or(before, diagram.and(covered, context));
        else after = diagram.or(after, diagram.and(covered, context));
        if (covered !== NONE && covered !== ALL) yield;
      }
      if (before === after) continue;
      if (cutsBothWays || way === 'lost') moved = diagram.or(moved, diagram.minus(before, after));
      if (cutsBothWays || way === 'gained') moved = diagram.or(moved, diagram.minus(after, before));
    }
    return moved;
  }

  /** Those that some sign-in may lose, or gain, the gravest first. A new block is that, since it can lock people out. */
  *shiftable(way: Way): Work<ToldSafeguard[]> {
    const [having] = this.ends(way);
    const changed = way === 'lost' ? this.gone : this.added;
    // Any control turns legacy clients away, which is not what a policy that asks for MFA is about.
    const leadsWithBlock = way === 'gained' && changed.some(blocks);
    const all = leadsWithBlock ? [...new Set([BLOCK, ...this.safeguards])] : this.safeguards;
    return yield* filterOf(all, (safeguard) => {
      const { isOpaque, undoneBy } = safeguard;
      if (undoneBy) return this.old.on.some(undoneBy) || this.fresh.on.some(undoneBy);
      // A block gives everything, and what comes and goes only with one is told as the block.
      const isOwn = (policy: Policy): boolean =>
        having.givenBy(policy, safeguard) !==
        (GRAVEST.includes(safeguard) ? NONE : having.givenBy(policy, BLOCK));
      return isOpaque ?? changed.some(isOwn);
    });
  }

  /** The side that has what is lost or gained, and the side that lacks it. */
  private ends(way: Way): [having: Enforced, lacking: Enforced] {
    return way === 'lost' ? [this.old, this.fresh] : [this.fresh, this.old];
  }

  /** A case as a sentence. It is certain only if what-if sees the shift in its example too. */
  *say(
    who: string,
    way: Way,
    safeguard: ToldSafeguard,
    told: Case,
    example: Scenario,
  ): Work<{ text: string; certain: boolean }> {
    const [having, lacking] = this.ends(way);
    const agrees =
      (yield* having.replay(safeguard, example)) !== false &&
      (yield* lacking.replay(safeguard, example)) !== true;
    const doubt = told.dependsOn ?? (agrees ? undefined : 'something on which what-if disagrees');
    const does = safeguard[way].replace('{}', () => sayHow(this.space, told));
    return {
      text: doubt ? `${who} might then ${does}. It depends on ${doubt}.` : `${who} could then ${does}.`,
      certain: !doubt,
    };
  }

  shift(way: Way, safeguard: ToldSafeguard, who: Who, among: Node): Work<Node> {
    return safeguard.isOpaque
      ? this.eitherWay(safeguard, who, among)
      : this.oneWay(way, safeguard, who, among);
  }

  private *oneWay(way: Way, safeguard: ToldSafeguard, who: Who, among: Node): Work<Node> {
    const [having, lacking] = this.ends(way);
    const without = yield* lacking.lacking(safeguard, who, among);
    return without && this.space.diagram.minus(without, yield* having.lacking(safeguard, who, without));
  }

  private *eitherWay(safeguard: ToldSafeguard, who: Who, among: Node): Work<Node> {
    const { space } = this;
    const differs = space.diagram.or(
      yield* this.oneWay('lost', safeguard, who, among),
      yield* this.oneWay('gained', safeguard, who, among),
    );
    return space.diagram.and(
      differs,
      space.doubt(safeguard.lost, 'whether that setting tightens or loosens'),
    );
  }
}

/** Equal for policies that do the same. An edited location changes those that name it. */
function keysOf(side: Enforced): Work<string[]> {
  return mapOf(
    side.on,
    (policy) => {
      const { identity, context, controls } = readingOf(policy);
      return [side.contextOf(policy), identity.key, ...context.map(({ key }) => key), controls].join(' ');
    },
    20,
  );
}

function includesNobody(policy: Policy): boolean {
  const lists = Object.keys(valueAt(policy, 'conditions.users') ?? {}).filter((key) =>
    key.startsWith('include'),
  );
  return (
    !valueAt(policy, WORKLOADS) &&
    lists.every((list) => listAt(policy, `conditions.users.${list}`).join() === 'None')
  );
}
