// The model's own view of a policy: a set of facts. It shares no logic with src/policy.
import { SAMPLE } from '../../../src/sandbox';

const { people, groups } = SAMPLE;

/** Null: there is no such policy. */
export type Facts = string[] | null;

export function factsOf(policy: any): Facts {
  if (!policy) return null;
  const lists = ['includeUsers', 'excludeUsers', 'includeGroups', 'excludeGroups'];
  return [
    `name ${policy.displayName}`,
    `state ${policy.state}`,
    `grant ${[...(policy.grantControls?.builtInControls ?? [])].sort()}`,
    ...lists.flatMap((list) => (policy.conditions.users[list] ?? []).map((id) => `${list} ${id}`)),
  ].sort();
}

export const equal = (a: Facts, b: Facts) => String(a) === String(b);
export const minus = (a: Facts, b: Facts) => (a ?? []).filter((fact) => !b?.includes(fact));
export const excluded = (userId: string) => `excludeUsers ${userId}`;

/** Whether `now` shows the change from `before` to `after`. */
export function shows(now: Facts, before: Facts, after: Facts) {
  if (!now || !after) return now === after;
  return minus(minus(after, before), now).length === 0 && !minus(before, after).some((f) => now.includes(f));
}

export function locksOut(facts: Facts, breakGlassInFinance: boolean) {
  const has = (fact: string) => facts?.includes(fact) === true;
  const included = has('includeUsers All') || (breakGlassInFinance && has(`includeGroups ${groups.finance}`));
  return has('state enabled') && included && !has(excluded(people.breakGlass1.id));
}

/** The first is excluded from the first policy permanently, from the start. */
export const USERS = [people.reader, people.employee];

const policy = (index: number, state: string, users: object, more = {}) => ({
  id: `00000000-0000-4000-8000-00000000000${index}`,
  displayName: `Sample ${index}`,
  state,
  conditions: { users, applications: { includeApplications: ['All'] }, clientAppTypes: ['all'] },
  grantControls: { operator: 'OR', builtInControls: ['mfa'] },
  ...more,
});

export const POLICIES = [
  policy(0, 'enabled', { includeUsers: ['All'], excludeUsers: [people.breakGlass1.id, USERS[0].id] }),
  policy(1, 'disabled', { includeGroups: [groups.finance] }),
  policy(
    2,
    'enabledForReportingButNotEnforced',
    { includeGroups: [groups.sales] },
    { sessionControls: { continuousAccessEvaluation: { mode: 'strictLocation' } } },
  ),
];
