// An exclusion or a trip helps whoever holds the password. So any open sign of risk on the account rules both out.
import type { UserRisk } from '../../graph/logs';
import { valueAt } from '../../policy/json';
import type { Policy } from '../../policy/policy';
import type { Applied, Attempt } from './attempt';

const CLEARED = ['dismissed', 'confirmedSafe'];
const OPEN = ['atRisk', 'confirmedCompromised'];
const USER_RISKS = ['userRisk', 'insiderRisk'];
const RISKS = ['signInRisk', ...USER_RISKS];

const restsOn = (
  risks: readonly string[],
  { satisfied }: Applied,
  policies: readonly (Policy | undefined)[],
): boolean =>
  risks.some(
    (risk) =>
      satisfied.includes(risk) ||
      policies.some((policy) => valueAt(policy, `conditions.${risk}Levels`) !== undefined),
  );

/** Such a policy applied because of risk, whatever the log shows or hides of it. */
export function isRiskBased(applied: Applied, ...versions: (Policy | undefined)[]): boolean {
  return restsOn(RISKS, applied, versions);
}

/** Why this sign-in counts as risky, if it does. */
export function signInRiskOf({ riskLevel, riskState, cause, reason }: Attempt): string | undefined {
  if (CLEARED.includes(riskState)) return undefined;
  if (/fraud|suspicious|declined/i.test(reason) && cause?.control === 'mfa')
    return 'The MFA prompt was declined or reported, so somebody else may have the password';
  if (riskLevel) return `Entra rated this sign-in as ${riskLevel} risk`;
  return OPEN.includes(riskState) || cause?.isRisk ? 'Entra rated this sign-in as risky' : undefined;
}

/** Why the account counts as risky, if it does. The log has no user risk, but shows the policies that it set off. */
export function accountRiskOf(
  rated: UserRisk,
  attempts: readonly Attempt[],
  policyOf: (id: string) => Policy | undefined,
): string | undefined {
  if ('state' in rated && OPEN.includes(rated.state)) return 'Entra rates this user as risky';
  const telling = 'state' in rated ? ['insiderRisk'] : USER_RISKS;
  const policy = attempts
    .flatMap(({ applied = [] }) => applied)
    .find((applied) => restsOn(telling, applied, [policyOf(applied.id)]));
  if (policy) return `"${policy.name}", a policy for risky users, has applied to them`;
  const isOpen = (attempt: Attempt): boolean =>
    attempt.riskState !== 'remediated' && signInRiskOf(attempt) !== undefined;
  return attempts.some(isOpen) ? 'The account has a risky sign-in that nobody has cleared' : undefined;
}
