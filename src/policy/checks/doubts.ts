// How the checks allow for what a file leaves open: names in the place of ids, and values that are not known yet.
import { shorten, someOf } from '../../runtime/text/wording';
import { filterOf } from '../../runtime/work';
import { coverageOf } from '../coverage';
import { unresolvedUnder } from '../evaluate/conditions/names';
import { unknownValuesIn } from '../fields/unresolved';
import { ENABLED, type Policy } from '../policy';
import { outcomeOf, quoted, type Check, type Facts, type Finding } from './check';
import { UNSURE } from './extent/extent';

/** What keeps a check from judging one policy, as the rest of a sentence that starts with its name. */
type Obstacle = (policy: Policy, facts: Facts) => string | undefined;

/** For a check that reads the settings under these paths. */
export function unknownAt(...starts: string[]): Obstacle {
  return (policy) => {
    const paths = unknownValuesIn(policy).filter((path) => starts.some((start) => path.startsWith(start)));
    return paths.length
      ? `has values that are not known yet: ${someOf(
          paths.map((path) => shorten(path, 120)),
          3,
        )}.`
      : undefined;
  };
}

export function mayNameBreakGlass(enabled: boolean): Obstacle {
  return (policy, facts) => {
    const unknown = unknownAt('state', 'conditions.users')(policy, facts);
    if (unknown ?? (policy.state === ENABLED) !== enabled) return unknown;
    const names = unresolvedUnder(policy, 'users').map((name) => `"${shorten(name, 80)}"`);
    const answers = (facts.breakGlass ?? []).map(coverageOf(policy));
    return names.length > 0 && answers.includes(null) && !answers.includes(true)
      ? `may cover them: only a tenant can resolve ${someOf(names, 3)}.`
      : undefined;
  };
}

/** A policy that a check cannot judge is kept from it, and the check then cannot pass. */
export function allowingForDoubt(checks: (Check & { obstacle?: Obstacle })[]): Check[] {
  return checks.map(({ obstacle, ...check }) => ({
    ...check,
    *run(facts) {
      const doubts: Finding[] = [];
      const policies = yield* filterOf(
        facts.policies,
        (entry) => {
          const text = obstacle?.(entry.policy, facts);
          if (text) doubts.push({ text: `${quoted(entry)} ${text}` });
          return !text;
        },
        5,
      );
      const outcome = yield* outcomeOf(check, doubts.length ? { ...facts, policies } : facts);
      if (outcome.status === 'fail' && (doubts.length > 0 || facts.incomplete))
        return { ...outcome, extent: UNSURE };
      return outcome.status === 'pass' && doubts.length ? { status: 'unknown', findings: doubts } : outcome;
    },
  }));
}
