import { guid } from '../guid';
import type { Json } from '../json';
import type { Directory, Person } from './directory';
import { type Facts, firstMismatch } from './policies/evaluate';
import { type Answers, canPrompt, granted } from './policies/grants';
import { type Policy, REPORT_ONLY } from './policies/policy';
import { grantsOf, sessionControlsOf } from './policies/rules';
import { userFacts } from './policies/what-if';

export interface Attempt extends Answers {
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
}

interface Outcome {
  applied: Json & { result: string };
  /** The controls by which the policy kept the person out. */
  unmet: string[];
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

const BLOCKED = {
  errorCode: 53003,
  failureReason: 'Access has been blocked by Conditional Access policies.',
};
const NO_MFA = { errorCode: 50074, failureReason: 'Strong Authentication is required.' };
/** Of several controls that are not met, the first one here is reported. */
const ERRORS: Record<string, Json> = {
  block: BLOCKED,
  mfa: NO_MFA,
  authenticationStrength: NO_MFA,
  compliantDevice: { errorCode: 53000, failureReason: 'The device is not compliant.' },
  domainJoinedDevice: { errorCode: 53001, failureReason: 'The device is not domain joined.' },
  approvedApplication: { errorCode: 53002, failureReason: 'The application is not approved.' },
  compliantApplication: {
    errorCode: 53009,
    failureReason: 'The application needs an app protection policy.',
  },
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
  const outcomes = attempt.wrongPassword
    ? []
    : policies.map((policy) => outcome(policy, facts, directory, attempt));
  const applied = outcomes.map((each) => each.applied);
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
    status: status(attempt, facts, outcomes),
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

function status({ wrongPassword }: Attempt, facts: Facts, outcomes: Outcome[]): Json {
  if (wrongPassword) return { errorCode: 50126, failureReason: 'Invalid username or password.' };
  const unmet = outcomes.flatMap((each) => each.unmet);
  if (!unmet.length) return { errorCode: 0, failureReason: null };
  // A client that cannot prompt is never asked for MFA.
  const reported = Object.entries(ERRORS).find(
    ([grant, error]) => unmet.includes(grant) && (error !== NO_MFA || canPrompt(facts)),
  );
  return reported?.[1] ?? BLOCKED;
}

function outcome(policy: Policy, facts: Facts, directory: Directory, answers: Answers): Outcome {
  const applies = !firstMismatch(policy, facts, directory);
  const { unprompted, unmet } = applies
    ? granted(policy, facts, answers)
    : { unprompted: 'notApplied', unmet: [] };
  let result = unmet.length ? 'failure' : unprompted.replace('interrupted', 'success');
  if (policy.state === 'disabled') result = 'notEnabled';
  if (policy.state === REPORT_ONLY) result = `reportOnly${capitalised(unprompted)}`;
  return {
    applied: {
      id: policy.id,
      displayName: policy.displayName,
      enforcedGrantControls: grantsOf(policy).map((grant) => LOGGED_GRANTS[grant] ?? capitalised(grant)),
      enforcedSessionControls: sessionControlsOf(policy).map(capitalised),
      conditionsSatisfied: applies ? conditionsIn(policy) : 'none',
      result,
    },
    unmet: result === 'failure' ? unmet : [],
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
