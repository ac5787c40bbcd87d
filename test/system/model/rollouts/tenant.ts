// The tenant of the rollout histories, and whom a policy in it covers. It shares no logic with src/policy.
import { SAMPLE } from '../../../../src/sandbox';
import { samplePerson } from '../../../../src/sandbox/sample/ids';
import { factsOf, REPORT_ONLY } from '../facts';

const { people, groups, apps } = SAMPLE;

export const BREAK_GLASS = people.breakGlass1;
export const RINGS = [groups.finance, groups.sales];
/** One in each ring, and one whom only the last ring holds. The simulation puts that one in REST. */
export const STAFF = [samplePerson('Dara Sample'), samplePerson('Kira Example'), people.reader];
export const REST = groups.contractors1;
export const PEOPLE = [...STAFF, BREAK_GLASS].map(({ id }) => id);
export const ID = '00000000-0000-4000-8000-000000000000';

const devices = (users: object) => ({
  id: ID,
  displayName: 'Devices',
  state: REPORT_ONLY,
  conditions: { users, applications: { includeApplications: ['All'] }, clientAppTypes: ['all'] },
  grantControls: { operator: 'OR', builtInControls: ['compliantDevice'] },
});

/** `groups` does not exclude the break-glass account, and so covers it once it joins a ring. */
export const POLICIES = {
  all: devices({ includeUsers: ['All'], excludeUsers: [BREAK_GLASS.id] }),
  groups: devices({ includeGroups: [...RINGS, REST] }),
};

export const APP = apps.crm;
export const isOn = (policy: any) => policy?.state === 'enabled';

/** Whether the policy would apply to the person if it were on. `groupsOf` gives each person's groups. */
export function holds(policy: any, person: string, groupsOf: ReadonlyMap<string, string[]>): boolean {
  if (!policy) return false;
  const {
    includeUsers = [],
    excludeUsers = [],
    includeGroups = [],
    excludeGroups = [],
  } = policy.conditions.users;
  const isIn = (list: string[]) => groupsOf.get(person)!.some((group) => list.includes(group));
  const isIncluded = includeUsers.includes('All') || includeUsers.includes(person) || isIn(includeGroups);
  return isIncluded && !excludeUsers.includes(person) && !isIn(excludeGroups);
}

/** What it asks, and of which sign-ins, leaving aside whom. */
export const demandsOf = (policy: any) =>
  factsOf(policy)!.filter((fact) => !/^(state|displayName|conditions\.users)/.test(fact));
