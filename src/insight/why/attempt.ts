// A row of the sign-in log, with how it ended.
import type { Person } from '../../policy/coverage';
import { toSignIn, type SignIn } from '../../policy/evaluate/replay/sign-in';
import type { Scenario } from '../../policy/evaluate/scenario';
import { asText, isObject, listAt, valueAt, type JsonObject } from '../../policy/json';
import { causeOf, type Cause } from './causes';

/** What Entra recorded for a policy that applied, enforced or in report-only. */
export interface Applied {
  id: string;
  name: string;
  isEnforced: boolean;
  failed: boolean;
  /** In the log's own spelling. */
  controls: string[];
  /** Beta's names for the conditions that matched. */
  satisfied: string[];
}

export interface Attempt extends SignIn {
  id: string;
  correlationId: string;
  at: number;
  /** The app that the person used, then the resource behind it. */
  apps: { id: string; name: string }[];
  city: string;
  isInteractive: boolean;
  /** To another organisation, whose own policies judged it. */
  isOutbound: boolean;
  code?: number;
  /** Undefined if it succeeded. */
  cause?: Cause;
  /** Entra's own words. */
  reason: string;
  /** Undefined if Graph left the policies out. */
  applied?: Applied[];
  /** The ids of the enabled policies whose conditions it did not meet. */
  passedBy: string[];
  /** The highest of the levels that the log shows, if any is above none. */
  riskLevel?: string;
  riskState: string;
  isRiskHidden: boolean;
}

const DID_APPLY = /^(success|failure|reportOnly(Success|Failure|Interrupted))$/;
const NO_ID = '00000000-0000-0000-0000-000000000000';

export function toAttempt(row: JsonObject, tenantId: string): Attempt | undefined {
  const text = (path: string): string => asText(valueAt(row, path) ?? undefined);
  // A replay skips the rows that ended before Conditional Access, or that name no account. Here they count.
  const signIn = toSignIn({ ...row, status: null, userId: text('userId') || NO_ID });
  if (!signIn) return undefined;
  const code = valueAt(row, 'status.errorCode');
  const policies = row.appliedConditionalAccessPolicies;
  const applied = Array.isArray(policies) ? policies.filter(isObject).flatMap(toApplied) : undefined;
  const policyFailed = signIn.wasStopped || (applied ?? []).some(({ failed }) => failed);
  const levels = [text('riskLevelDuringSignIn'), text('riskLevelAggregated')];
  return {
    ...signIn,
    id: text('id'),
    correlationId: text('correlationId').toLowerCase(),
    at: Date.parse(text('createdDateTime')),
    apps: ['app', 'resource']
      .map((side) => ({ id: text(`${side}Id`).toLowerCase(), name: text(`${side}DisplayName`) }))
      .filter(({ id, name }) => id || name),
    city: text('location.city'),
    isInteractive: row.isInteractive !== false,
    isOutbound: !['', NO_ID, tenantId.toLowerCase()].includes(text('resourceTenantId').toLowerCase()),
    code: typeof code === 'number' ? code : undefined,
    cause: code === 0 && !policyFailed ? undefined : causeOf(Number(code), policyFailed),
    reason: `${text('status.failureReason')} ${text('status.additionalDetails')}`.trim(),
    applied,
    passedBy: (Array.isArray(policies) ? policies.filter(isObject) : []).flatMap(({ id, result }) =>
      result === 'notApplied' ? asText(id).toLowerCase() : [],
    ),
    riskLevel: ['high', 'medium', 'low'].find((level) => levels.includes(level)),
    riskState: text('riskState'),
    isRiskHidden: !levels.some((level) => ['none', 'low', 'medium', 'high'].includes(level)),
  };
}

function toApplied(entry: JsonObject): Applied[] {
  if (!DID_APPLY.test(asText(entry.result))) return [];
  return [
    {
      id: asText(entry.id).toLowerCase(),
      name: asText(entry.displayName),
      isEnforced: entry.result === 'success' || entry.result === 'failure',
      failed: entry.result === 'failure',
      controls: listAt(entry, 'enforcedGrantControls'),
      satisfied: asText(entry.conditionsSatisfied ?? undefined).match(/\w+/g) ?? [],
    },
  ];
}

export const failuresOf = ({ applied = [] }: Attempt): Applied[] => applied.filter(({ failed }) => failed);

/** Whether this tenant's policies had a say in it. */
export function wasJudgedHere({ isOutbound, cause }: Attempt): boolean {
  return !isOutbound && cause?.kind !== 'account' && cause?.kind !== 'elsewhere';
}

export function scenarioFrom(attempt: Attempt, person: Person): Scenario {
  const { target, platform, clientType, ip, country, signInRisk, flow, device } = attempt;
  return {
    identity: { kind: 'user', person },
    target,
    platform,
    clientType,
    ip,
    country,
    signInRisk,
    flow,
    device,
  };
}
