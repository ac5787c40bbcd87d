import { DAY, HOUR } from '../../runtime/clock';
import { guid } from '../guid';
import type { Json } from '../json';
import type { Directory, Person } from '../tenant/directory';
import type { Policy } from '../tenant/policies/policy';
import { type Attempt, signInRow } from '../tenant/sign-in-row';
import { ADMINS, APP_NAMES, GUESTS, SALES, SERVICE_ACCOUNTS, STAFF } from './directory';
import { SAMPLE } from './ids';
import { STORIES } from './stories';

const { apps } = SAMPLE;
const ATTEMPTS = 9000;
export const EVERYONE = [...ADMINS, ...STAFF, ...GUESTS, ...SERVICE_ACCOUNTS];
export const OFFICE_APPS = [apps.teams, apps.teams, apps.exchange, apps.exchange, apps.sharePoint];
export const TRAVELLERS = SALES.slice(0, 3);
export const IN_A_STORY = new Set(STORIES.map(({ attempt }) => attempt.person.id));
const UNEVENTFUL = { signInRisk: 'none', userRisk: 'none', wrongPassword: false, managed: true };
export const MODERN_CLIENTS = ['Browser', 'Mobile Apps and Desktop clients'];
export const TRIPS = [
  { city: 'Singapore', country: 'SG', network: '192.0.2.' },
  { city: 'Sao Paulo', country: 'BR', network: '2001:db8:55::' },
];

/** A week of sign-ins up to `now`, newest first, and the same on every run. */
export function sampleSignIns(now: number, policies: readonly Policy[], directory: Directory): Json[] {
  let seed = 20_260_610;
  const random = (): number => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  const attempts = STORIES.map(({ age, attempt }, index) => ({
    name: `story ${index}`,
    at: now - age,
    attempt,
  }));
  for (let index = 0; index < ATTEMPTS; index++) {
    const at = now - ((index + random()) / ATTEMPTS) * 7 * DAY;
    const working = new Date(at).getUTCDay() % 6 !== 0 && Math.abs((at % DAY) / HOUR - 12.5) < 5.5;
    if (random() > (working ? 0.8 : 0.08)) continue;
    const attempt = randomAttempt(random, now - at);
    // Chance must not contradict a story: its people have a quiet week, and their last day is as told.
    const isTold = IN_A_STORY.has(attempt.person.id);
    if (isTold && (now - at <= DAY || !MODERN_CLIENTS.includes(attempt.client))) continue;
    attempts.push({ name: `sign-in ${index}`, at, attempt: { ...attempt, ...(isTold && UNEVENTFUL) } });
  }
  return attempts
    .sort((a, b) => b.at - a.at)
    .map(({ name, at, attempt }) => signInRow(guid(name), at, attempt, policies, directory));
}

function randomAttempt(random: () => number, age: number): Attempt {
  const pick = <T>(items: readonly T[]): T => items[Math.floor(random() * items.length)] as T;
  const person = pick<Person>(EVERYONE);
  const service = SERVICE_ACCOUNTS.includes(person);
  const admin = ADMINS.includes(person);
  const guest = GUESTS.includes(person);
  const legacy = service || (!admin && !guest && random() < 0.015);

  const extraApps = admin ? [apps.azureManagement, apps.graph] : [apps.payroll, apps.crm, apps.expenses];
  const appId = legacy
    ? apps.exchange
    : pick(guest ? [apps.teams, apps.sharePoint] : [...OFFICE_APPS, ...extraApps]);

  let where = { city: 'Leeds', country: 'GB', network: '198.51.100.' };
  if (guest) where = { city: 'Berlin', country: 'DE', network: '2001:db8:49::' };
  else if (TRAVELLERS.includes(person) && age > DAY && age < 5 * DAY)
    where = TRIPS[TRAVELLERS.indexOf(person) % 2] ?? where;
  else if (service || random() < 0.6)
    where = { city: 'London', country: 'GB', network: pick(['203.0.113.', '2001:db8:10::']) };

  const risky = !admin && !service && random() < 0.02;
  const legacyClient = service ? 'Authenticated SMTP' : pick(['IMAP4', 'Exchange ActiveSync']);
  return {
    person,
    appId,
    appName: APP_NAMES[appId] ?? appId,
    client: legacy ? legacyClient : pick(MODERN_CLIENTS),
    system: legacy ? '' : pick(['Windows 10', 'Windows 10', 'Windows 10', 'MacOs', 'Ios', 'Android']),
    managed: !legacy && !guest && (admin || random() < 0.85),
    city: where.city,
    country: where.country,
    ipAddress: `${where.network}${10 + EVERYONE.indexOf(person)}`,
    signInRisk: risky ? pick(['low', 'low', 'medium', 'high']) : 'none',
    userRisk: risky ? pick(['none', 'low', 'medium', 'high']) : 'none',
    wrongPassword: !service && random() < 0.03,
    interactive: !service,
  };
}
