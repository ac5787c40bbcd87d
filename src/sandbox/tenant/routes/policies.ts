import { isObject, type Json } from '../../json';
import { STRENGTHS } from '../../sample/built-ins';
import type { Reply } from '../../server';
import { firstMismatch } from '../policies/evaluate';
import { checkRetired } from '../policies/limits';
import { page, selected } from './odata';
import type { Policy } from '../policies/policy';
import { checkManagedChange, checkPolicy, checkReferences, isManaged, needsBeta } from '../policies/rules';
import { checkSchema, merge, withDefaults } from '../policies/schema';
import { patched, toPolicy } from '../policies/store';
import { badRequest, found, numbered } from '../errors';
import {
  deletedFrom,
  type GraphRequest,
  route,
  type Route,
  type Serve,
  type TenantState,
  wantsLateEnums,
} from './route';
import { whatIfFacts } from '../policies/what-if';

const READ = [['Policy.Read.All']];
const DELETE = [...READ, ['Policy.ReadWrite.ConditionalAccess']];
const WRITE = [...DELETE, ['Application.Read.All']];
const READ_CONTEXTS = [
  ['AuthenticationContext.Read.All', 'Policy.Read.ConditionalAccess', 'Policy.ReadWrite.ConditionalAccess'],
];
const LATE_MEMBERS: unknown[] = ['linux', 'riskRemediation'];
const CONTEXTS = [
  { id: 'c1', displayName: 'Sensitive data', description: 'Sample context', isAvailable: true },
];

/** A policy as this request reads it. */
function present(policy: Policy, request: GraphRequest, { settings }: TenantState): Json {
  const lateMembers = wantsLateEnums(request);
  const rewrite = (value: unknown): unknown => {
    if (isObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, held]) => [key, rewrite(held)]));
    if (!Array.isArray(value)) return value;
    const items = value.map((item: unknown) =>
      !lateMembers && LATE_MEMBERS.includes(item) ? 'unknownFutureValue' : item,
    );
    return settings.shuffleLists ? items.sort(() => Math.random() - 0.5) : items;
  };
  const shown = rewrite(request.beta ? withDefaults(policy, true) : policy) as Json;
  if (!policy.grantControls) return shown;

  const context = `${request.url.origin}/v1.0/$metadata#policies('${policy.id}')/grantControls/authenticationStrength`;
  const held = policy.grantControls.authenticationStrength;
  const grantControls = {
    ...(shown.grantControls as Json),
    'authenticationStrength@odata.context': `${context}/$entity`,
    authenticationStrength: held && {
      ...(STRENGTHS.find(({ id }) => id === held.id) ?? held),
      'combinationConfigurations@odata.context': `${context}/combinationConfigurations`,
    },
  };
  return { ...shown, grantControls };
}

const entity = (status: number, policy: Policy, request: GraphRequest, tenant: TenantState): Reply => ({
  status,
  body: {
    '@odata.context': `${request.url.origin}/v1.0/$metadata#identity/conditionalAccess/policies/$entity`,
    ...selected(present(policy, request, tenant), request),
  },
});

const visible = (policy: Policy, request: GraphRequest, tenant: TenantState): boolean =>
  request.beta || !needsBeta(policy, tenant.settings);

const listOf = (policies: Policy[], request: GraphRequest, tenant: TenantState): Reply =>
  page(
    policies.filter((policy) => visible(policy, request, tenant)),
    request,
    tenant.settings,
    {
      size: 1000,
      maxTop: 1000,
      truncateAtTop: tenant.settings.truncateAtTop,
      present: (policy) => present(policy, request, tenant),
    },
  );

function lookUp(policies: Policy[], request: GraphRequest, tenant: TenantState): Policy {
  const policy = found(
    policies.find(({ id }) => id === request.id),
    request.id,
    'ResourceNotFound',
  );
  if (!visible(policy, request, tenant)) {
    throw numbered(1037, 'The policy you requested contains preview features. Use the Beta endpoint.');
  }
  return policy;
}

function checkWrite(
  result: Policy,
  sent: Json,
  request: GraphRequest,
  tenant: TenantState,
  before?: Policy,
): void {
  if (!visible(result, request, tenant)) {
    throw numbered(
      1038,
      'The policy you are trying to create or update contains preview features. Use the Beta endpoint.',
    );
  }
  // Microsoft promises this much for the retired grant. For other odd policies nothing is on record.
  if (before && JSON.stringify(sent) === '{"state":"disabled"}') return;
  checkRetired([result, before ?? result], tenant.clock.now());
  checkPolicy(result, tenant.settings);
  checkReferences(toPolicy(sent), tenant);
}

function checkRoom({ store, settings }: TenantState): void {
  if (store.all().length >= settings.policyCap) {
    throw badRequest(
      `The tenant has reached its limit of ${settings.policyCap} Conditional Access policies.`,
    );
  }
}

const deleted = ({ store, settings }: TenantState): Policy[] => deletedFrom(store, settings);

/** When grant controls are sent with a single control, Graph stores OR whatever the operator was. */
function withStoredOperator(policy: Policy, sent: Json): Policy {
  const grants = policy.grantControls;
  if (!grants || !sent.grantControls) return policy;
  const { builtInControls, termsOfUse, customAuthenticationFactors, authenticationStrength } = grants;
  const controls = [
    builtInControls,
    termsOfUse,
    customAuthenticationFactors,
    authenticationStrength ?? [],
  ].flat();
  return controls.length === 1 ? { ...policy, grantControls: { ...grants, operator: 'OR' } } : policy;
}

const create: Serve = (request, tenant) => {
  const { body } = request;
  checkSchema(body);
  const createdDateTime = new Date(tenant.clock.now()).toISOString();
  const policy = tenant.store.adopt({
    ...merge({}, body),
    id: null,
    createdDateTime,
    modifiedDateTime: null,
  });
  checkWrite(policy, body, request, tenant);
  checkRoom(tenant);
  return entity(201, tenant.store.save(withStoredOperator(policy, body)), request, tenant);
};

const update: Serve = (request, tenant) => {
  const { body, id } = request;
  const before = found(tenant.store.get(id), id, 'ResourceNotFound');
  checkSchema(body);
  const after = patched(before, body);
  checkManagedChange(before, after);
  checkWrite(after, body, request, tenant, before);
  tenant.store.save(withStoredOperator(after, body));
  return { status: 204 };
};

const remove: Serve = (request, tenant) => {
  const policy = lookUp(tenant.store.all(), request, tenant);
  if (isManaged(policy)) throw badRequest('A Microsoft-managed policy cannot be deleted.');
  tenant.store.delete(policy);
  return { status: 204 };
};

const restore: Serve = (request, tenant) => {
  const policy = lookUp(deleted(tenant), request, tenant);
  checkRetired([policy], tenant.clock.now());
  checkRoom(tenant);
  return entity(200, tenant.store.save({ ...policy, deletedDateTime: null }), request, tenant);
};

const evaluate: Serve = (request, tenant) => {
  const body = isObject(request.body) ? request.body : {};
  const facts = whatIfFacts(body, tenant.directory);
  const value = seen(tenant)
    .filter((policy) => visible(policy, request, tenant))
    .map((policy) => {
      const reason = firstMismatch(policy, facts, tenant.directory);
      return {
        ...present(policy, request, tenant),
        policyApplies: !reason,
        analysisReasons: reason ?? 'notSet',
      };
    })
    .filter(({ policyApplies }) => policyApplies || !body.appliedPoliciesOnly);
  return { status: 200, body: { value } };
};

const seen = ({ store, settings }: TenantState): Policy[] => store.seen(settings.readLagMs);

export const POLICY_ROUTES: Route[] = [
  route('GET', 'policies', READ, (request, tenant) => listOf(seen(tenant), request, tenant)),
  route('GET', 'policies/{id}', READ, (request, tenant) =>
    entity(200, lookUp(seen(tenant), request, tenant), request, tenant),
  ),
  route('POST', 'policies', WRITE, create),
  route('PATCH', 'policies/{id}', WRITE, update),
  route('DELETE', 'policies/{id}', DELETE, remove),
  route('GET', 'deletedItems/policies', READ, (request, tenant) => listOf(deleted(tenant), request, tenant)),
  route('GET', 'deletedItems/policies/{id}', READ, (request, tenant) =>
    entity(200, lookUp(deleted(tenant), request, tenant), request, tenant),
  ),
  route('POST', 'deletedItems/policies/{id}/restore', DELETE, restore),
  route('POST', 'evaluate', [['Policy.Read.All', 'Policy.Read.ConditionalAccess']], evaluate),
  route('GET', 'authenticationContextClassReferences', READ_CONTEXTS, (request, { settings }) =>
    page(CONTEXTS, request, settings),
  ),
  // Delegated only: no application permission opens it.
  route('GET', '/identityGovernance/termsOfUse/agreements', [[]], () => ({ status: 200 })),
  route('GET', '/policies/authenticationStrengthPolicies', READ, (request, { settings }) =>
    page(STRENGTHS, request, settings),
  ),
  route('GET', '/policies/identitySecurityDefaultsEnforcementPolicy', READ, (_, { settings }) => ({
    status: 200,
    body: { displayName: 'Security Defaults', isEnabled: settings.securityDefaults },
  })),
];
