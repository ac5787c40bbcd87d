// What the sample people do after the week of history. Each keeps to one device, so whom a policy stops stays out.
import { DAY, HOUR, SECOND } from '../../runtime/clock';
import { guid } from '../guid';
import type { Person } from '../tenant/directory';
import type { Attempt } from '../tenant/sign-in-row';
import { ADMINS, GUESTS, SERVICE_ACCOUNTS } from './directory';
import { SAMPLE } from './ids';
import { EVERYONE, IN_A_STORY, MODERN_CLIENTS, OFFICE_APPS, TRAVELLERS, TRIPS } from './sign-ins';
import { attemptBy, STORIES } from './stories';

const { apps } = SAMPLE;

/** Everybody signs in once in each, at night and at weekends too, so that any skip of the clock brings evidence. */
const TURN = 2 * HOUR;
const SYSTEMS = ['Windows 10', 'MacOs', 'Windows 10', 'Ios', 'Windows 10', 'Android'];
const OFFICE = { city: 'London', country: 'GB', network: '203.0.113.' };
const HOME = { city: 'Leeds', country: 'GB', network: '198.51.100.' };
const PARTNER = { city: 'Berlin', country: 'DE', network: '2001:db8:49::' };

export interface Timed {
  id: string;
  at: number;
  attempt: Attempt;
}

/** The attempts after `from` and up to `to`, oldest first. They do not depend on how time is cut into calls. */
export function routineAttempts(from: number, to: number, historyEnd: number): Timed[] {
  const attempts: Timed[] = [];
  for (let turn = Math.floor(from / TURN); turn * TURN <= to; turn++) {
    for (const person of EVERYONE) {
      const id = guid(`sign-in ${turn} ${person.id}`);
      const chance = parseInt(id.slice(-12), 16);
      const at = turn * TURN + (chance % (TURN / SECOND)) * SECOND;
      // A story stays as told for a day.
      const isTold = IN_A_STORY.has(person.id) && at <= historyEnd + DAY;
      if (at > from && at <= to && !isTold)
        attempts.push({ id, at, attempt: routineOf(person, turn, parseInt(id.slice(0, 8), 16)) });
    }
  }
  return attempts.sort((a, b) => a.at - b.at);
}

function routineOf(person: Person, turn: number, chance: number): Attempt {
  const index = EVERYONE.indexOf(person);
  const from = ({ network, ...place }: typeof OFFICE): Partial<Attempt> => ({
    ...place,
    ipAddress: `${network}${10 + index}`,
  });
  if (SERVICE_ACCOUNTS.includes(person)) {
    const smtp = { client: 'Authenticated SMTP', system: '', managed: false, interactive: false };
    return attemptBy(person, apps.exchange, { ...from(OFFICE), ...smtp });
  }
  const guest = GUESTS.includes(person);
  const extraApps = ADMINS.includes(person)
    ? [apps.azureManagement, apps.graph]
    : [apps.payroll, apps.crm, apps.expenses];
  const used = guest ? [apps.teams, apps.sharePoint] : [...OFFICE_APPS, ...extraApps];
  const trip = TRAVELLERS.includes(person) ? TRIPS[TRAVELLERS.indexOf(person) % 2] : undefined;
  // Somebody whose story is about their own device goes on using it.
  const own = STORIES.find(
    ({ attempt }) => attempt.person.id === person.id && !attempt.managed && !attempt.unanswered,
  )?.attempt;
  return attemptBy(person, used[chance % used.length] ?? apps.teams, {
    ...from(guest ? PARTNER : (trip ?? ((turn + index) % 2 ? OFFICE : HOME))),
    client: MODERN_CLIENTS[(chance >>> 16) % MODERN_CLIENTS.length],
    system: own?.system ?? SYSTEMS[index % SYSTEMS.length],
    managed: !guest && !own,
  });
}
