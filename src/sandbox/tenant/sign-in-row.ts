import { guid } from '../guid';
import type { Json } from '../json';
import type { Directory, Person } from './directory';
import { type Facts, firstMismatch } from './policies/evaluate';
import { type Policy, REPORT_ONLY } from './policies/policy';
import { grantsOf, sessionControlsOf } from './policies/rules';
import { userFacts } from './policies/what-if';

export interface Attempt {
  person: Person;
  appId: string;
  appName: string;
  /** The log's names for the client and the operating system, which are not the ones policies use. */
  client: string;
  system: string;
  managed: boolean;
  city: string;
  country: string;
  ipAddress: string;
  signInRisk: string;
  userRisk: string;
  wrongPassword: boolean;
  interactive: boolean;
  /** Nobody answered the prompt, if a policy made one. */
  unanswered?: boolean;
}

interface Applied extends Json {
  enforcedGrantControls: string[];
  result: string;
}

const CLIENTS: Record<string, string> = {
  Browser: 'browser',
  'Mobile Apps and Desktop clients': 'mobileAppsAndDesktopClients',
  'Exchange ActiveSync': 'exchangeActiveSync',
};
const PLATFORMS: Record<string, string> = {
  'Windows 10': 'windows',
  MacOs: 'macOS',
  Ios: 'iOS',
  Android: 'android',
};
const LOGGED_GRANTS: Record<string, string> = {
  compliantDevice: 'RequireCompliantDevice',
  domainJoinedDevice: 'RequireDomainJoinedDevice',
  authenticationStrength: 'Mfa',
};

const capitalised = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** An attempt as the sign-in log records it, with what each policy made of it. */
export function signInRow(
  id: string,
  at: number,
  attempt: Attempt,
  policies: readonly Policy[],
  directory: Directory,
): Json {
  const { person, appId, appName, managed } = attempt;
  const facts: Facts = {
    ...userFacts(person.id, directory),
    appIds: [appId],
    clientAppType: CLIENTS[attempt.client] ?? 'other',
    devicePlatform: PLATFORMS[attempt.system],
    ipAddress: attempt.ipAddress,
    country: attempt.country,
    signInRiskLevel: attempt.signInRisk,
    userRiskLevel: attempt.userRisk,
    deviceInfo: managed ? { isCompliant: true, trustType: 'AzureAD' } : {},
  };
  // Policies are evaluated only after the password has been accepted.
  const applied = attempt.wrongPassword
    ? []
    : policies.map((policy) => outcome(policy, facts, directory, attempt));
  const decisive = ['failure', 'success'].find((wanted) => applied.some(({ result }) => result === wanted));
  return {
    id,
    createdDateTime: new Date(at).toISOString().replace(/\.\d+/, ''),
    correlationId: guid(`correlation ${id}`),
    userId: person.id,
    userDisplayName: person.name,
    userPrincipalName: person.upn,
    appId,
    appDisplayName: appName,
    resourceId: appId,
    resourceDisplayName: appName,
    ipAddress: attempt.ipAddress,
    clientAppUsed: attempt.client,
    isInteractive: attempt.interactive,
    conditionalAccessStatus: decisive ?? 'notApplied',
    riskDetail: 'none',
    // No field of the log. It is what the report of risky users is made from.
    userRisk: attempt.userRisk,
    riskLevelAggregated: attempt.signInRisk,
    riskLevelDuringSignIn: attempt.signInRisk,
    riskState: attempt.signInRisk === 'none' ? 'none' : 'atRisk',
    status: status(attempt, applied),
    deviceDetail: {
      deviceId: managed ? guid(`device ${person.id} ${attempt.system}`) : '',
      operatingSystem: attempt.system,
      isCompliant: managed,
      isManaged: managed,
      trustType: managed ? 'Azure AD joined' : null,
    },
    location: { city: attempt.city, countryOrRegion: attempt.country },
    appliedConditionalAccessPolicies: applied,
  };
}

function status({ wrongPassword, unanswered }: Attempt, applied: Applied[]): Json {
  if (wrongPassword) return { errorCode: 50126, failureReason: 'Invalid username or password.' };
  const failed = applied
    .filter(({ result }) => result === 'failure')
    .flatMap((policy) => policy.enforcedGrantControls);
  if (!failed.length) return { errorCode: 0, failureReason: null };
  if (unanswered && failed.includes('Mfa') && !failed.includes('Block'))
    return { errorCode: 50074, failureReason: 'Strong Authentication is required.' };
  return failed.includes('RequireCompliantDevice') && !failed.includes('Block')
    ? { errorCode: 53000, failureReason: 'The device is not compliant.' }
    : { errorCode: 53003, failureReason: 'Access has been blocked by Conditional Access policies.' };
}

function outcome(policy: Policy, facts: Facts, directory: Directory, { unanswered }: Attempt): Applied {
  const grants = grantsOf(policy);
  const applies = !firstMismatch(policy, facts, directory);
  const result = applies ? grantResult(policy, grants, facts) : 'notApplied';
  const enforced =
    policy.state === 'disabled'
      ? 'notEnabled'
      : result.replace('interrupted', unanswered ? 'failure' : 'success');
  return {
    id: policy.id,
    displayName: policy.displayName,
    enforcedGrantControls: grants.map((grant) => LOGGED_GRANTS[grant] ?? capitalised(grant)),
    enforcedSessionControls: sessionControlsOf(policy).map(capitalised),
    conditionsSatisfied: applies ? conditionsIn(policy) : 'none',
    result: policy.state === REPORT_ONLY ? `reportOnly${capitalised(result)}` : enforced,
  };
}

/** Beta's names for the conditions that a policy sets. */
function conditionsIn({ conditions }: Policy): string {
  const set = {
    application: true,
    users: true,
    devicePlatform: conditions.platforms,
    location: conditions.locations,
    clientType: conditions.clientAppTypes.some((type) => type !== 'all'),
    signInRisk: conditions.signInRiskLevels.length,
    userRisk: conditions.userRiskLevels.length,
  };
  return Object.entries(set)
    .flatMap(([name, isSet]) => (isSet ? name : []))
    .join();
}

function grantResult(policy: Policy, grants: string[], facts: Facts): string {
  const canPrompt =
    facts.clientAppType === 'browser' || facts.clientAppType === 'mobileAppsAndDesktopClients';
  const results = grants.map((grant): string => {
    if (grant === 'block' || grant === 'domainJoinedDevice') return 'failure';
    if (grant === 'compliantDevice') return facts.deviceInfo?.isCompliant ? 'success' : 'failure';
    return canPrompt ? 'interrupted' : 'failure';
  });
  const bestFirst = ['success', 'interrupted', 'failure'];
  const order = policy.grantControls?.operator === 'AND' ? bestFirst.reverse() : bestFirst;
  return order.find((result) => results.includes(result)) ?? 'success';
}
