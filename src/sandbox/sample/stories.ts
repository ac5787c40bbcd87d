// Four people who cannot sign in this morning, each for another reason.
import { DAY, MINUTE } from '../../runtime/clock';
import { guid } from '../guid';
import type { Json } from '../json';
import type { Attempt } from '../tenant/sign-in-row';
import { APP_NAMES } from './directory';
import { SAMPLE, samplePerson } from './ids';
import { samplePolicies } from './policies';

const { apps, locations, people } = SAMPLE;

/** The sample's policies, and a country block that is on: CA106 is left for the newcomer to enable. */
export function demoPolicies(now: number): Json[] {
  const crmAtHome = {
    id: guid('CA111'),
    displayName: 'CA111: Block Sample CRM outside operating countries',
    state: 'enabled',
    createdDateTime: new Date(now - 200 * DAY).toISOString(),
    modifiedDateTime: null,
    conditions: {
      users: { includeUsers: ['All'], excludeUsers: [people.breakGlass1.id, people.breakGlass2.id] },
      applications: { includeApplications: [apps.crm] },
      clientAppTypes: ['all'],
      locations: { includeLocations: ['All'], excludeLocations: [locations.operatingCountries] },
    },
    grantControls: { operator: 'OR', builtInControls: ['block'] },
  };
  return [...samplePolicies(now), crmAtHome];
}

/** An attempt that nothing is wrong with, but for `more`. */
export function attemptBy(person: Attempt['person'], appId: string, more: Partial<Attempt> = {}): Attempt {
  return {
    person,
    appId,
    appName: APP_NAMES[appId] ?? appId,
    client: 'Browser',
    system: 'Windows 10',
    managed: true,
    city: 'Leeds',
    country: 'GB',
    ipAddress: '198.51.100.200',
    signInRisk: 'none',
    userRisk: 'none',
    wrongPassword: false,
    interactive: true,
    ...more,
  };
}

const [kira, dara, sam] = [
  samplePerson('Kira Example'),
  samplePerson('Dara Sample'),
  samplePerson('Sam Placeholder'),
];
const SINGAPORE = { city: 'Singapore', country: 'SG', ipAddress: '192.0.2.24' };
const STRANGER = { city: 'Ashburn', country: 'US', ipAddress: '2001:db8:66::6', managed: false };

/** Only what happened is told here. What each policy made of it is worked out. */
const TOLD: [minutesAgo: number[], Attempt][] = [
  [[12, 14, 47], attemptBy(kira, apps.crm, SINGAPORE)],
  [[55], attemptBy(kira, apps.teams, SINGAPORE)],
  [[21, 26], attemptBy(dara, apps.payroll, { system: 'MacOs', managed: false })],
  [[30], attemptBy(dara, apps.teams, { system: 'MacOs', managed: false })],
  [[8, 9, 10, 11], attemptBy(people.employee, apps.exchange, { wrongPassword: true })],
  [
    [33, 35],
    attemptBy(sam, apps.exchange, { ...STRANGER, signInRisk: 'high', userRisk: 'high', unanswered: true }),
  ],
];

export const STORIES = TOLD.flatMap(([times, attempt]) =>
  times.map((minutes) => ({ age: minutes * MINUTE, attempt })),
);
