import { guid } from '../../guid';
import type { Json } from '../../json';
import { GRAPH_APP } from '../../sample/ids';
import { page } from './odata';
import type { Change } from '../policies/store';
import { Refusal } from '../errors';
import { type GraphRequest, type Route, wantsLateEnums } from './route';
import type { Settings } from '../settings';

const NEEDS = [['AuditLog.Read.All']];
const HIDDEN_RISK = { riskDetail: 'hidden', riskLevelAggregated: 'hidden', riskLevelDuringSignIn: 'hidden' };

function presentSignIn(row: Json, request: GraphRequest, { licence, permissions }: Settings): Json {
  let applied = row.appliedConditionalAccessPolicies as { result: string }[] | undefined;
  if (!permissions.has('Policy.Read.All')) applied = undefined;
  if (!wantsLateEnums(request)) {
    applied = applied?.map((policy) =>
      policy.result.startsWith('reportOnly') ? { ...policy, result: 'unknownFutureValue' } : policy,
    );
  }
  return { ...row, ...(licence !== 'P2' && HIDDEN_RISK), appliedConditionalAccessPolicies: applied };
}

function auditRow({ at, before, after, by }: Change, index: number): Json {
  const policy = after ?? before;
  const operationType = before && after ? 'Update' : after ? 'Add' : 'Delete';
  const json = (value?: Json): string | null => (value ? JSON.stringify(value) : null);
  return {
    id: guid(`audit ${index}`),
    category: 'Policy',
    loggedByService: 'Conditional Access',
    activityDateTime: new Date(at).toISOString(),
    activityDisplayName: `${operationType} conditional access policy`,
    operationType,
    result: 'success',
    initiatedBy: {
      user: by ? { id: by.id, displayName: by.name, userPrincipalName: by.upn } : null,
      app: by ? null : { appId: GRAPH_APP.id, displayName: GRAPH_APP.name },
    },
    targetResources: [
      {
        id: policy?.id,
        displayName: policy?.displayName,
        type: 'Policy',
        modifiedProperties: [
          { displayName: 'ConditionalAccessPolicy', oldValue: json(before), newValue: json(after) },
        ],
      },
    ],
  };
}

export const LOG_ROUTES: Route[] = [
  {
    method: 'GET',
    path: /^\/auditLogs\/signIns$/,
    needs: NEEDS,
    serve(request, tenant) {
      const { settings } = tenant;
      if (settings.licence === 'none') {
        throw new Refusal(
          403,
          'Authentication_RequestFromNonPremiumTenantOrB2CTenant',
          'The tenant has no premium license.',
        );
      }
      const present = (row: Json): Json => presentSignIn(row, request, settings);
      return page(tenant.signIns(), request, settings, { size: 1000, maxTop: 1000, present });
    },
  },
  {
    method: 'GET',
    path: /^\/auditLogs\/directoryAudits$/,
    needs: NEEDS,
    serve(request, { store, settings, clock }) {
      const arrived = store.changes.filter(({ at }) => at + settings.auditDelayMs <= clock.now());
      return page(arrived.map(auditRow).reverse(), request, settings);
    },
  },
];
