import type { Work } from '../../runtime/work';
import { isFrozen } from '../rules/retired-grant';
import { outcomeOf, type CheckResult, type Facts, type Finding, type Outcome } from './check';
import { enforces } from './enforced/enforcement';
import { PASSWORD_ALONE } from './enforced/protections';
import { CHECKS } from './registry';

export type { CheckResult, Facts, Finding, Fix, Outcome } from './check';
export type { Extent } from './extent/extent';
export { isWithin } from './extent/within';
export { CHECKS };

/** One result for each check, always in the same order. */
export function* runChecks(facts: Facts, skip: readonly string[] = []): Work<CheckResult[]> {
  const results: CheckResult[] = [];
  for (const { run, ...about } of CHECKS.filter(({ id }) => !skip.includes(id))) {
    results.push({ ...about, ...withPossibleFixes(yield* outcomeOf({ run }, facts), facts) });
    yield;
  }
  return results;
}

/** Who can sign in with a password alone. */
export function* findGaps(facts: Facts, people = PASSWORD_ALONE.people): Work<Outcome> {
  return withPossibleFixes(yield* enforces({ ...PASSWORD_ALONE, people })(facts), facts);
}

function withPossibleFixes(outcome: Outcome, { policies, now }: Facts): Outcome {
  const frozen = new Set(policies.filter(({ policy }) => isFrozen(policy, now)).map(({ id }) => id));
  return { ...outcome, findings: outcome.findings.map((finding) => withPossibleFix(finding, frozen)) };
}

/** A policy that Graph lets nobody edit or enable can only be put right by its replacement. */
function withPossibleFix(finding: Finding, frozen: ReadonlySet<string | undefined>): Finding {
  const { fix } = finding;
  if (!fix || !('policyId' in fix) || fix.kind === 'delete' || fix.kind === 'disable') return finding;
  return frozen.has(fix.policyId)
    ? { ...finding, fix: { kind: 'replace', policyId: fix.policyId } }
    : finding;
}
