// Policies that are on and change nothing: others do all that they do, or they cover nobody.
import { listOf } from '../../../runtime/text/wording';
import { filterOf, MANY, type Work } from '../../../runtime/work';
import { NONE, TOO_LARGE, TooLarge } from '../../analysis/diagram';
import type { Enforced, Who } from '../../analysis/enforced';
import { Anybody } from '../../analysis/people/anybody';
import { classesOf } from '../../analysis/people/classes';
import { readingOf } from '../../analysis/reading';
import { BLOCK, safeguardsIn, type Safeguard } from '../../analysis/safeguards';
import { targetsWorkloads } from '../../change/selectors';
import { blocks, ENABLED, type Policy } from '../../policy';
import {
  cannotTell,
  failIfAny,
  fixFor,
  HIDDEN_POLICIES,
  marksOf,
  quoted,
  sayOther,
  type Facts,
  type Marked,
  type Outcome,
} from '../check';
import { encode, inquire } from './inquiry';

/** Past this, only today's members are judged. */
const MOST_NODES_FOR_ANYBODY = 100_000;

/** Leaving a policy out for each of the people whom it covers. */
interface Trial {
  enforced: Enforced;
  policy: Policy;
  safeguards: readonly Safeguard[];
}

/** Those that the policy can make a difference to. What it gives only by blocking stands or falls with the block. */
function safeguardsOf(enforced: Enforced, policy: Policy): Safeguard[] {
  const blocked = enforced.givenBy(policy, BLOCK);
  return safeguardsIn([policy], new Map()).filter((safeguard) =>
    safeguard.undoneBy?.(policy)
      ? true
      : enforced.givenBy(policy, safeguard) !== (safeguard === BLOCK ? NONE : blocked),
  );
}

/** Whether these others give somebody all that the policy does, whatever is not known. */
function* addsNothing(
  { enforced, policy, safeguards }: Trial,
  who: Who,
  others: ReadonlySet<Policy>,
): Work<boolean> {
  const signIns = enforced.space.diagram.and(who(policy), enforced.contextOf(policy));
  const without: Who = (each) => (others.has(each) ? who(each) : NONE);
  const along: Who = (each) => (each === policy ? who(each) : without(each));
  yield;
  for (const safeguard of safeguards) {
    const lacking = yield* enforced.lacking(safeguard, without, signIns);
    if (
      (lacking !== NONE || safeguard.undoneBy) &&
      lacking !== (yield* enforced.lacking(safeguard, along, signIns))
    )
      return false;
  }
  return true;
}

function* holdsForAll(trial: Trial, whos: readonly Who[], others: ReadonlySet<Policy>): Work<boolean> {
  for (const who of whos) if (!(yield* addsNothing(trial, who, others))) return false;
  return true;
}

/** Few of the others that between them stand in for the policy: one, if one does. None of them can be left out. */
function* standIns(trial: Trial, whos: readonly Who[], others: ReadonlySet<Policy>): Work<Policy[]> {
  const { enforced, policy } = trial;
  const near = yield* filterOf([...others], (other) =>
    enforced.space.diagram.meets(enforced.contextOf(policy), enforced.contextOf(other)),
  );
  // One with the same controls explains it better than a block does.
  const isAlike = (other: Policy): number => Number(readingOf(other).controls === readingOf(policy).controls);
  near.sort((a, b) => isAlike(b) - isAlike(a));
  for (const other of near) if (yield* holdsForAll(trial, whos, new Set([other]))) return [other];
  const needed = new Set<Policy>();
  for (const who of whos) {
    if (yield* addsNothing(trial, who, needed)) continue;
    const kept = new Set([...needed, ...near.filter((other) => who(other) !== NONE)]);
    for (const other of [...kept].reverse().filter((each) => !needed.has(each)))
      if (kept.delete(other) && !(yield* addsNothing(trial, who, kept))) kept.add(other);
    for (const other of kept) needed.add(other);
  }
  for (const other of whos.length > 1 ? [...needed] : [])
    if (needed.delete(other) && !(yield* holdsForAll(trial, whos, needed))) needed.add(other);
  return near.filter((other) => needed.has(other));
}

export function redundantPolicies(facts: Facts): Work<Outcome> {
  return inquire(facts, function* (inquiry) {
    const { enforced } = inquiry;
    const classes = yield* inquiry.classes('people');
    let open: { enforced: Enforced; anybody: Anybody } | undefined;
    let isTooLarge = false as boolean;
    function* whoeverIsInTheGroups(trial: Trial, others: ReadonlySet<Policy>): Work<Policy[] | undefined> {
      if (isTooLarge) return undefined;
      try {
        const fresh = open?.enforced ?? (yield* encode({ mostNodes: MOST_NODES_FOR_ANYBODY, ...facts }));
        open ??= { enforced: fresh, anybody: yield* Anybody.of(fresh.space, fresh.on) };
        const [again, { who }] = [{ ...trial, enforced: fresh }, open.anybody];
        return (yield* addsNothing(again, who, others)) ? yield* standIns(again, [who], others) : undefined;
      } catch (error) {
        if (!(error instanceof TooLarge)) throw error;
        [open, isTooLarge] = [undefined, true];
        return undefined;
      }
    }
    const findings: Marked[] = [];
    // Of two twins each is redundant, but only one can go. The later is named.
    const staying = new Set(enforced.on);
    for (const entry of facts.policies.filter(({ policy }) => policy.state === ENABLED).toReversed()) {
      const { policy } = entry;
      const whos = (yield* filterOf(classes, ({ who }) => who(policy) !== NONE, MANY)).map(({ who }) => who);
      const trial = { enforced, policy, safeguards: safeguardsOf(enforced, policy) };
      // MFA stops a legacy client too, but nobody is advised to switch a block off on that ground.
      const others = new Set(
        [...staying].filter((other) => other !== policy && (blocks(other) || !blocks(policy))),
      );
      // A policy that does nothing at all is for other checks.
      if (!(yield* holdsForAll(trial, whos, others)) || (yield* holdsForAll(trial, whos, new Set())))
        continue;
      // Somebody in another policy's exclusion is the usual reason to keep one, and is far cheaper to try than anybody.
      const excluded = ((yield* inquiry.classes('singly')) ?? []).map(({ who }) => who);
      if (!(yield* holdsForAll(trial, excluded, others))) continue;
      const always = yield* whoeverIsInTheGroups(trial, others);
      const named = always ?? (facts.census && (yield* standIns(trial, whos, others)));
      if (!named) continue;
      staying.delete(policy);
      const list = listOf(
        named.map((other) => sayOther({ policy: other }, entry)),
        4,
      );
      findings.push({
        text: `${quoted(entry)} adds nothing to ${list}${named.length > 1 ? ' together' : ''}, ${always ? 'whoever is in the groups' : "for today's members. That can change when a group does"}.`,
        fix: always && fixFor(entry, 'disable'),
        marks: marksOf(entry),
      });
    }
    return isTooLarge && !facts.census && findings.length === 0
      ? cannotTell(TOO_LARGE)
      : orHidden(facts, findings.toReversed());
  });
}

export function* policiesForNobody(facts: Facts): Work<Outcome> {
  const { census } = facts;
  if (!census) return cannotTell('Who is in each group is not known.');
  return yield* inquire(facts, function* ({ enforced }) {
    const classes = yield* classesOf(enforced.space, enforced.on, census.people);
    const unused = yield* filterOf(
      facts.policies,
      ({ policy }) =>
        policy.state === ENABLED &&
        !targetsWorkloads(policy) &&
        readingOf(policy).unreadable.length === 0 &&
        classes.every(({ who }) => who(policy) === NONE),
    );
    return orHidden(
      facts,
      unused.map((entry) => ({
        text: `${quoted(entry)} covers no account today.`,
        fix: fixFor(entry, 'edit'),
        marks: marksOf(entry),
      })),
    );
  });
}

function orHidden({ incomplete }: Facts, findings: readonly Marked[]): Outcome {
  return incomplete && findings.length === 0 ? cannotTell(HIDDEN_POLICIES) : failIfAny(findings);
}
