// The tenant of the fail-over histories: two policies that an outage breaks, and two standbys.
import { SAMPLE } from '../../../../src/sandbox';
import { REPORT_ONLY } from '../facts';

const policy = (index: number, displayName: string, state: string, control: string) => ({
  id: `00000000-0000-4000-8000-00000000000${index}`,
  displayName,
  state,
  conditions: {
    users: { includeUsers: ['All'], excludeUsers: [SAMPLE.people.breakGlass1.id] },
    applications: { includeApplications: ['All'] },
    clientAppTypes: [index % 2 ? 'browser' : 'all'],
  },
  grantControls: { operator: 'OR', builtInControls: [control] },
});

export const POLICIES = [
  policy(0, 'Usual A', 'enabled', 'mfa'),
  policy(1, 'Usual B', 'enabled', 'mfa'),
  policy(2, 'Standby A', 'disabled', 'compliantDevice'),
  policy(3, 'Standby B', REPORT_ONLY, 'domainJoinedDevice'),
];

export interface Plan {
  disable: string[];
  enable: string[];
}

const ids = POLICIES.map(({ id }) => id);
export const PLANS: Record<string, Plan> = {
  small: { disable: [ids[0]], enable: [ids[2]] },
  large: { disable: ids.slice(0, 2), enable: ids.slice(2) },
};
