import type { Json } from '../../json';
import { SAMPLE } from '../../sample/ids';
import { sampleMethods } from '../../sample/methods';
import type { Entry } from '../directory';
import { NOT_MFA } from '../policies/grants';
import { page } from './odata';
import { badRequest, Refusal } from '../errors';
import { type GraphRequest, type Route, wantsLateEnums } from './route';
import type { Settings } from '../settings';

const NEEDS = [['AuditLog.Read.All']];
const HIDDEN_RISK = { riskDetail: 'hidden', riskLevelAggregated: 'hidden', riskLevelDuringSignIn: 'hidden' };

const BETA_ONLY = { signInEventTypes: undefined, resourceTenantId: undefined };

function requirePremium({ licence }: Settings): void {
  if (licence !== 'none') return;
  throw new Refusal(
    403,
    'Authentication_RequestFromNonPremiumTenantOrB2CTenant',
    'The tenant has no premium license.',
  );
}

/** Only beta knows the kinds of sign-in, and it gives the interactive ones unless the filter names a kind. */
function signInsFor({ url, beta }: GraphRequest, rows: readonly Json[]): readonly Json[] {
  if (!url.searchParams.get('$filter')?.includes('signInEventTypes'))
    return rows.filter(({ isInteractive }) => isInteractive !== false);
  if (!beta) throw badRequest("Could not find a property named 'signInEventTypes'.");
  return rows.map((row) => ({ signInEventTypes: eventTypesOf(row), ...row }));
}

const eventTypesOf = ({ isInteractive }: Json): string[] => [
  isInteractive === false ? 'nonInteractiveUser' : 'interactiveUser',
];

function registrationRow(user: Entry, methodsRegistered: readonly string[]): Json {
  const isMfaRegistered = methodsRegistered.some((method) => !NOT_MFA.includes(method));
  return {
    id: user.id,
    userPrincipalName: user.userPrincipalName,
    userDisplayName: user.displayName,
    userType: String(user.userType).toLowerCase(),
    isMfaRegistered,
    isMfaCapable: isMfaRegistered,
    methodsRegistered,
  };
}

function presentSignIn(row: Json, request: GraphRequest, { licence, permissions }: Settings): Json {
  let applied = row.appliedConditionalAccessPolicies as { result: string }[] | undefined;
  if (!permissions.has('Policy.Read.All')) applied = undefined;
  if (!request.beta) applied = applied?.map((policy) => ({ ...policy, conditionsSatisfied: undefined }));
  if (!wantsLateEnums(request)) {
    applied = applied?.map((policy) =>
      policy.result.startsWith('reportOnly') ? { ...policy, result: 'unknownFutureValue' } : policy,
    );
  }
  return {
    signInEventTypes: eventTypesOf(row),
    resourceTenantId: SAMPLE.tenantId,
    ...row,
    userRisk: undefined,
    ...(!request.beta && BETA_ONLY),
    ...(licence !== 'P2' && HIDDEN_RISK),
    appliedConditionalAccessPolicies: applied,
  };
}

export const LOG_ROUTES: Route[] = [
  {
    method: 'GET',
    path: /^\/auditLogs\/signIns$/,
    needs: NEEDS,
    serve(request, tenant) {
      const { settings } = tenant;
      requirePremium(settings);
      const present = (row: Json): Json => presentSignIn(row, request, settings);
      return page(signInsFor(request, tenant.signIns()), request, settings, {
        size: 1000,
        maxTop: 1000,
        growsAtTop: true,
        present,
      });
    },
  },
  {
    method: 'GET',
    path: /^\/identityProtection\/riskyUsers\/([^/]+)$/,
    needs: [['IdentityRiskyUser.Read.All']],
    serve({ url }, tenant) {
      if (tenant.settings.licence !== 'P2')
        throw new Refusal(403, 'Forbidden', 'Your tenant is not licensed for this feature.');
      const id = url.pathname.split('/').at(-1);
      const riskLevel = tenant.signIns().find(({ userId }) => userId === id)?.userRisk ?? 'none';
      if (riskLevel === 'none') throw new Refusal(404, 'NotFound', 'The user has no risk.');
      return { status: 200, body: { id, riskLevel, riskState: 'atRisk' } };
    },
  },
  {
    method: 'GET',
    path: /^\/reports\/authenticationMethods\/userRegistrationDetails$/,
    needs: NEEDS,
    serve(request, { settings, directory, methods }) {
      requirePremium(settings);
      const rows = directory.all('user').flatMap((user) => {
        const held = methods.get(user.id);
        return held === null ? [] : [registrationRow(user, held ?? sampleMethods(user.id))];
      });
      return page(rows, request, settings, { size: 1000, showsAll: true });
    },
  },
];
