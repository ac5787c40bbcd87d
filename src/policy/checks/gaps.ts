// Looks for a sign-in that slips past every one of a set of policies.
import type { Person } from '../coverage';
import type { Condition, Dimension } from '../evaluate/conditions/tests';
import type { Scenario } from '../evaluate/scenario';
import type { Probe, Probes } from './probes';

export interface Gap {
  scenario: Scenario;
  /** How it differs from the ordinary sign-in. */
  detours: ReadonlyMap<Dimension, Probe>;
}

export interface Search {
  gaps: Gap[];
  /** False if it gave up before it had tried everything. */
  finished: boolean;
}

const MAX_GAPS = 8;
const MAX_STEPS = 2000;

export function ordinarySignIn(person: Person, probes: Probes): Scenario {
  const identity = { kind: 'user', person } as const;
  return Object.values(probes).reduce<Scenario>((scenario, [first]) => ({ ...scenario, ...first?.set }), {
    identity,
  });
}

/**
 * Trying every combination of probes would take too long. A gap must get past each policy, so this takes one
 * policy that catches the sign-in, and tries only the changes that get past that one.
 * `doubt` is what an undecidable condition counts as: true finds the certain gaps, false the possible ones.
 */
export function findGaps(
  policies: readonly Condition[][],
  start: Scenario,
  probes: Probes,
  doubt: boolean,
): Search {
  // The policy with the fewest conditions tends to leave the fewest ways past.
  const sorted = policies.toSorted((a, b) => a.length - b.length);
  const holds = ({ test }: Condition, scenario: Scenario): boolean => test(scenario) ?? doubt;
  const gaps: Gap[] = [];
  const queue: Gap[] = [{ scenario: start, detours: new Map() }];
  let finished = true;
  // Breadth first, so the simplest gaps come first.
  for (const { scenario, detours } of queue) {
    if (gaps.length === MAX_GAPS) break;
    if (gaps.some((gap) => [...gap.detours].every(([dimension, probe]) => detours.get(dimension) === probe)))
      continue;
    const catcher = sorted.find((conditions) => conditions.every((condition) => holds(condition, scenario)));
    if (!catcher) gaps.push({ scenario, detours });
    for (const condition of catcher?.filter(({ dimension }) => !detours.has(dimension)) ?? []) {
      for (const probe of probes[condition.dimension] ?? []) {
        const changed = { ...scenario, ...probe.set };
        if (holds(condition, changed)) continue;
        if (queue.length >= MAX_STEPS) finished = false;
        else queue.push({ scenario: changed, detours: new Map(detours).set(condition.dimension, probe) });
      }
    }
  }
  return { gaps, finished };
}
