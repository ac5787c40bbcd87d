// What a set of policies enforces, as sets of sign-ins.
import { filterOf, mapOf, type Work } from '../../runtime/work';
import type { Maybe } from '../coverage';
import { and, not, or, some } from '../evaluate/conditions/maybe';
import { Places } from '../evaluate/conditions/places';
import { mayBeOn, situationOf, type Situation } from '../evaluate/demands';
import { compile } from '../evaluate/evaluate';
import type { Scenario } from '../evaluate/scenario';
import type { Strengths } from '../evaluate/strengths';
import { canonical, listAt, valueAt } from '../json';
import type { Policy } from '../policy';
import { ALL, NONE, type Node } from './diagram';
import { readingOf } from './reading';
import { gives, type Safeguard } from './safeguards';
import type { PolicySet, Space } from './space';

/** Whom a policy covers: a constant for one person, and a set where memberships are left open. */
export type Who = (policy: Policy) => Node;

type Reach = readonly { policy: Policy; given: Node }[];

/** What has been worked out about one safeguard. */
interface Known {
  /** Where each set of controls gives it. */
  controls: Map<string, Node>;
  undoing?: Policy[];
  reach?: Reach;
  /** The reach within some sign-ins. Undefined: they have been asked about only once. */
  within: Map<Node, Reach | undefined>;
}

export class Enforced {
  readonly on: readonly Policy[];
  private readonly known = new Map<Safeguard, Known>();
  private readonly situations: Map<Situation, Node>;

  /** Two sets that are given the same `places` share the work on the policies that both have. */
  static *of(
    space: Space,
    set: PolicySet,
    strengths: Strengths,
    { places = new Places(set.locations), literally = false } = {},
  ): Work<Enforced> {
    // Now, so that the space has all its locations before anything is asked of it.
    yield* mapOf(set.policies, (policy) => space.contextOf(policy, places));
    return new Enforced(space, set, strengths, places, literally);
  }

  private constructor(
    readonly space: Space,
    readonly set: PolicySet,
    readonly strengths: Strengths,
    readonly places: Places,
    private readonly literally: boolean,
  ) {
    this.on = set.policies.filter(mayBeOn);
    this.situations = literally ? new Map([['ordinary', ALL]]) : space.situations();
  }

  contextOf(policy: Policy): Node {
    return this.space.contextOf(policy, this.places);
  }

  /** The sign-ins to which a policy gives this, if it is on and covers the person. */
  givenBy(policy: Policy, safeguard: Safeguard): Node {
    const [{ controls }, known] = [readingOf(policy), this.knownOf(safeguard).controls];
    const where = known.get(controls) ?? this.whereControlsGive(policy, safeguard);
    known.set(controls, where);
    return this.space.diagram.and(this.contextOf(policy), where);
  }

  /** The policies that give this to some sign-in. */
  *reachOf(safeguard: Safeguard): Work<Reach> {
    const known = this.knownOf(safeguard);
    if (known.reach) return known.reach;
    const all = yield* mapOf(this.on, (policy) => {
      const given = this.givenBy(policy, safeguard);
      // The broader a policy, the more people and sign-ins it settles, and the more often its result can be used again.
      const isForAll = listAt(policy, 'conditions.users.includeUsers').includes('All');
      return { policy, given, depth: this.space.diagram.variablesOf(given).length + (isForAll ? 0 : 100) };
    });
    return (known.reach = all.filter(({ given }) => given !== NONE).sort((a, b) => a.depth - b.depth));
  }

  /** Those of them that give it to some of these sign-ins, led by any that gives it to all. */
  *reachWithin(safeguard: Safeguard, signIns: Node): Work<Reach> {
    const { diagram } = this.space;
    const { within } = this.knownOf(safeguard);
    const known = within.get(signIns);
    if (known) return known;
    const all = yield* this.reachOf(safeguard);
    const meeting = yield* filterOf(all, ({ given }) => diagram.meets(given, signIns));
    const whole = yield* filterOf(meeting, ({ given }) => diagram.includes(given, signIns));
    const reach = [...new Set([...whole, ...meeting])];
    within.set(signIns, reach);
    return reach;
  }

  /** Of these sign-ins, those that go without the safeguard. */
  *lacking(safeguard: Safeguard, who: Who, signIns: Node = ALL): Work<Node> {
    const { diagram } = this.space;
    const { undoing, within } = this.knownOf(safeguard);
    let left = undoing ? NONE : signIns;
    for (const policy of undoing ?? []) {
      left = diagram.or(left, diagram.and(signIns, diagram.and(who(policy), this.contextOf(policy))));
      yield;
    }
    if (left === NONE) return NONE;
    let reach = within.get(signIns);
    // Sign-ins that are asked about again will be for every class, so it pays to find the policies that reach them.
    if (!reach && within.has(signIns)) reach = yield* this.reachWithin(safeguard, signIns);
    within.set(signIns, reach);
    for (const { policy, given } of reach ?? (yield* this.reachOf(safeguard))) {
      const covered = who(policy);
      if (covered === NONE) continue;
      left = diagram.minus(left, diagram.and(covered, given));
      if (left === NONE) break;
      if (covered !== ALL) yield;
    }
    return left;
  }

  /** The same question for one sign-in, put to what-if. No finding is shown as certain unless this agrees. */
  *replay(safeguard: Safeguard, scenario: Scenario): Work<Maybe> {
    const { on, set, strengths } = this;
    const situation = this.literally ? 'ordinary' : situationOf(scenario);
    function* anyPolicy(test: (policy: Policy) => Maybe): Work<Maybe> {
      const answers = yield* mapOf(on, (policy) => {
        const answer = readingOf(policy).identity.test(scenario) !== false && test(policy);
        return answer !== false && and(answer, compile(policy, set.locations)(scenario).applies);
      });
      return some(answers, (answer) => answer);
    }
    const isGiven = yield* anyPolicy((policy) => gives(safeguard, policy, situation, strengths));
    return safeguard.undoneBy ? or(isGiven, not(yield* anyPolicy(safeguard.undoneBy))) : isGiven;
  }

  private knownOf(safeguard: Safeguard): Known {
    let known = this.known.get(safeguard);
    if (!known) {
      const undoing = safeguard.undoneBy && this.on.filter(safeguard.undoneBy);
      this.known.set(safeguard, (known = { controls: new Map(), within: new Map(), undoing }));
    }
    return known;
  }

  private whereControlsGive(policy: Policy, safeguard: Safeguard): Node {
    const { space } = this;
    const key = `controls ${canonical([policy.grantControls ?? null, policy.sessionControls ?? null])} ${safeguard.demand?.join() ?? ''}`;
    const about = (): string =>
      valueAt(policy, 'grantControls.authenticationStrength')
        ? `the methods that the authentication strength in "${policy.displayName}" allows`
        : `the controls of "${policy.displayName}"`;
    const where = [...this.situations].map(([situation, signIns]) =>
      space.diagram.and(
        signIns,
        space.answer(gives(safeguard, policy, situation, this.strengths), key, about),
      ),
    );
    return space.diagram.any(where);
  }
}
