import { STRENGTHS } from '../../sample/built-ins';
import { SAMPLE } from '../../sample/ids';
import type { Facts } from './evaluate';
import type { Policy } from './policy';
import { grantsOf } from './rules';

/** Registered methods that are no second factor. */
export const NOT_MFA = ['email', 'securityQuestion'];

/** The combinations that are stronger than plain MFA, by the registered method that gives each. */
const COMBINATIONS: Record<string, string> = {
  fido2SecurityKey: 'fido2',
  windowsHelloForBusiness: 'windowsHelloForBusiness',
  microsoftAuthenticatorPasswordless: 'deviceBasedPush',
};

export interface Answers {
  /** Nobody answered the prompt, if a policy made one. */
  unanswered?: boolean;
  /** What the person has registered. Without it, they meet whatever they are prompted for. */
  methods?: readonly string[];
}

export interface Granted {
  /** What report-only mode records, which prompts nobody. */
  unprompted: string;
  /** The controls that keep the person out when the policy is on. Empty if they get in. */
  unmet: string[];
}

export const canPrompt = ({ clientAppType }: Facts): boolean =>
  clientAppType === 'browser' || clientAppType === 'mobileAppsAndDesktopClients';

/** What the grant controls of a policy that applies make of a sign-in. */
export function granted(policy: Policy, facts: Facts, answers: Answers): Granted {
  const grants = grantsOf(policy);
  const needsAll = policy.grantControls?.operator === 'AND';
  const results = grants.map((grant) => unprompted(grant, facts, answers));
  const bestFirst = ['success', 'interrupted', 'failure'];
  const order = needsAll ? bestFirst.reverse() : bestFirst;
  const unmet = grants.filter((grant, index) =>
    results[index] === 'interrupted' ? !passesPrompt(grant, policy, answers) : results[index] === 'failure',
  );
  return {
    unprompted: order.find((result) => results.includes(result)) ?? 'success',
    unmet: needsAll || unmet.length === grants.length ? unmet : [],
  };
}

function unprompted(grant: string, facts: Facts, { methods }: Answers): string {
  if (grant === 'block' || grant === 'domainJoinedDevice') return 'failure';
  if (grant === 'compliantDevice') return facts.deviceInfo?.isCompliant ? 'success' : 'failure';
  if (methods && (grant === 'approvedApplication' || grant === 'compliantApplication')) {
    const onPhone = facts.devicePlatform === 'iOS' || facts.devicePlatform === 'android';
    return onPhone && facts.clientAppType === 'mobileAppsAndDesktopClients' ? 'success' : 'failure';
  }
  return canPrompt(facts) ? 'interrupted' : 'failure';
}

function passesPrompt(grant: string, policy: Policy, { unanswered, methods }: Answers): boolean {
  if (unanswered) return false;
  if (!methods || (grant !== 'mfa' && grant !== 'authenticationStrength')) return true;
  const wanted = grant === 'mfa' ? SAMPLE.strengths.mfa : policy.grantControls?.authenticationStrength?.id;
  if (wanted === SAMPLE.strengths.mfa) return methods.some((method) => !NOT_MFA.includes(method));
  const allowed = STRENGTHS.find(({ id }) => id === wanted)?.allowedCombinations ?? [];
  return methods.some((method) => allowed.includes(COMBINATIONS[method] ?? ''));
}
