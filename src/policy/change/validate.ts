// What Graph would refuse, found before anyone is asked to approve it.
import { entriesOf, misshapenSettings } from '../fields/contents';
import { FIELDS, type Field } from '../fields/table';
import { wordFor } from '../fields/vocabulary';
import { asText, listAt, valueAt } from '../json';
import { isMicrosoftManaged, type Policy } from '../policy';
import { diff } from './diff';
import { targetsPeople } from './selectors';

const MAX_NAME_LENGTH = 256;

/**
 * The problems a change would bring, each a sentence with its fix. What the policy already has wrong is not
 * held against it: Graph accepted that once, and an odd policy must still be easy to switch off.
 */
export function problemsWithChange(before: Policy | null, after: Policy | null): string[] {
  const isManaged = before !== null && isMicrosoftManaged(before);
  const forbidden = isManaged ? managedProblems(before, after) : [];
  if (!after || forbidden.length) return forbidden;
  if (!isManaged && isMicrosoftManaged(after)) {
    return ['Only Microsoft creates policies whose name starts with "Microsoft-managed". Use another name.'];
  }
  const existing = new Set(before ? problemsWith(before) : []);
  return problemsWith(after).filter((problem) => !existing.has(problem));
}

export function problemsWith(policy: Policy): string[] {
  const shapes = misshapenSettings(policy).map(([path, expected]) => `${path} must be ${expected}.`);
  const values = FIELDS.flatMap((field) => valueProblems(policy, field));
  if (shapes.length) return [...shapes, ...values];
  return [...values, ...RULES.filter(([broken]) => broken(policy)).map(([, sentence]) => sentence)];
}

function managedProblems(before: Policy, after: Policy | null): string[] {
  const limit =
    'Microsoft manages this policy, so only its state and its excluded users, groups and roles can change';
  if (!after) return [`${limit}. Disable it instead of deleting it.`];
  return diff(before, after)
    .filter(({ field }) => field.path !== 'state' && !field.path.startsWith('conditions.users.exclude'))
    .map(({ field }) => `${limit}, not "${field.label}". Create a policy of your own for that.`);
}

function valueProblems(policy: Policy, field: Field): string[] {
  if (valueAt(policy, field.path) === undefined) return [];
  const check = (label: string, values: string[], allowed: readonly string[]): string[] =>
    values
      .filter((value) => allowed.length > 0 && !allowed.includes(value))
      .map((value) => `"${value}" is not a value of ${label}. Use ${allowed.join(', ')}.`);
  const own = field.shape === 'value' ? [asText(valueAt(policy, field.path))] : entriesOf(policy, field);
  return [
    ...(field.refs ? [] : check(field.label, own, Object.keys(field.words ?? {}))),
    ...Object.entries(field.parts ?? {}).flatMap(([part, allowed]) =>
      check(`${field.path}.${part}`, listAt(policy, `${field.path}.${part}`), allowed),
    ),
    ...(field.refs && field.effect !== 'exclusion' && own.length > 1 && own.includes('All')
      ? [
          `${field.label} cannot hold "${wordFor(field.words, 'All') ?? 'All'}" beside other entries. Remove one or the other.`,
        ]
      : []),
  ];
}

const has = (policy: Policy, path: string): boolean => valueAt(policy, path) !== undefined;
const controls = (policy: Policy): string[] => listAt(policy, 'grantControls.builtInControls');
const grants = (policy: Policy, control: string): boolean => controls(policy).includes(control);
const hasStrength = (policy: Policy): boolean => has(policy, 'grantControls.authenticationStrength');
const apps = (policy: Policy): string[] => listAt(policy, 'conditions.applications.includeApplications');
const frequency = (policy: Policy, part: string): unknown =>
  valueAt(policy, `sessionControls.signInFrequency.${part}`);
const keysAt = (policy: Policy, path: string): string[] => Object.keys(valueAt(policy, path) ?? {});
const TARGETS = ['includeApplications', 'includeUserActions', 'includeAuthenticationContextClassReferences'];
const targets = (policy: Policy): string[] =>
  keysAt(policy, 'conditions.applications').filter((key) => TARGETS.includes(key));

const RULES: [broken: (policy: Policy) => boolean, sentence: string][] = [
  [(p) => !p.displayName.trim(), 'The policy has no name. Give it one.'],
  [
    (p) => p.displayName.length > MAX_NAME_LENGTH,
    `The name is over ${MAX_NAME_LENGTH} characters. Shorten it.`,
  ],
  [
    (p) =>
      !targetsPeople(p) &&
      !['users.includeUsers', 'clientApplications', 'agents'].some((path) => has(p, `conditions.${path}`)),
    'The policy would include nobody. Include a user, group or role, or disable the policy.',
  ],
  [
    (p) => keysAt(p, 'conditions.applications').every((key) => key === 'excludeApplications'),
    'The policy would include no app. Include one, or disable the policy.',
  ],
  [
    (p) => targets(p).length > 1,
    'A policy covers apps, user actions or authentication contexts, not a mix. Use one policy for each.',
  ],
  [
    (p) => has(p, 'conditions.platforms') && !has(p, 'conditions.platforms.includePlatforms'),
    'Platforms are excluded but none is included. Include a platform, or all.',
  ],
  [
    (p) => has(p, 'conditions.locations') && !has(p, 'conditions.locations.includeLocations'),
    'Locations are excluded but none is included. Include a location, or All.',
  ],
  [(p) => !p.grantControls && !p.sessionControls, 'The policy has no grant or session control. Add one.'],
  [
    (p) => has(p, 'grantControls') && !has(p, 'grantControls.operator'),
    'The grant controls have no operator. Set grantControls.operator to AND or OR.',
  ],
  [
    (p) => grants(p, 'block') && (controls(p).length > 1 || keysAt(p, 'grantControls').length > 2),
    'Block cannot be combined with another grant control. Keep block or the others; an authentication strength counts as one.',
  ],
  [
    (p) => grants(p, 'mfa') && hasStrength(p),
    'MFA cannot be combined with an authentication strength. Keep one of them.',
  ],
  [
    (p) =>
      grants(p, 'passwordChange') &&
      !((grants(p, 'mfa') || hasStrength(p)) && valueAt(p, 'grantControls.operator') === 'AND'),
    'A password change must be required together with MFA. Grant mfa and passwordChange with the operator AND.',
  ],
  [
    (p) =>
      grants(p, 'passwordChange') &&
      (!has(p, 'conditions.userRiskLevels') ||
        !apps(p).includes('All') ||
        has(p, 'conditions.applications.excludeApplications') ||
        !listAt(p, 'conditions.clientAppTypes').includes('all') ||
        keysAt(p, 'conditions').length >
          ['users', 'applications', 'clientAppTypes', 'userRiskLevels'].length),
    'A password change needs a user risk level and all apps, with no excluded app or other condition. Start from the template password-change-user-risk.',
  ],
  [
    (p) =>
      listAt(p, 'conditions.applications.includeUserActions').includes('urn:user:registerdevice') &&
      (controls(p).some((control) => control !== 'mfa') ||
        ['termsOfUse', 'customAuthenticationFactors'].some((key) => has(p, `grantControls.${key}`))),
    'Registering a device can only require MFA or an authentication strength. Remove the other controls.',
  ],
  [
    (p) =>
      frequency(p, 'frequencyInterval') === 'everyTime' &&
      Boolean(frequency(p, 'value') ?? frequency(p, 'type')),
    'A sign-in frequency of every time takes no value or type. Set both to null.',
  ],
  [
    (p) =>
      frequency(p, 'frequencyInterval') === 'timeBased' &&
      !(Number.isInteger(frequency(p, 'value')) && Number(frequency(p, 'value')) > 0 && frequency(p, 'type')),
    'A timed sign-in frequency needs a whole number above zero and a type, hours or days.',
  ],
  [
    (p) =>
      listAt(p, 'conditions.users.includeUsers').includes('All') &&
      keysAt(p, 'conditions.users').every((key) => key.startsWith('include')) &&
      apps(p).includes('All') &&
      keysAt(p, 'conditions.applications').length === 1 &&
      keysAt(p, 'conditions').length === ['users', 'applications', 'clientAppTypes'].length &&
      listAt(p, 'conditions.clientAppTypes').includes('all') &&
      grants(p, 'block'),
    'This would block everyone from everything. Exclude at least your break-glass accounts.',
  ],
];
