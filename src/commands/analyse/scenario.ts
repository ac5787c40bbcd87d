// The sign-in that a whatif command describes. What it leaves out stays unknown.
import { isIP } from 'node:net';
import type { Account } from '../../graph/directory/people';
import { scenarioFrom, type Attempt } from '../../insight/why/attempt';
import { findSignIn, MOST_DAYS } from '../../insight/why/read';
import type { Device } from '../../policy/evaluate/conditions/device';
import { UNKNOWN_COUNTRY } from '../../policy/evaluate/conditions/places';
import type { Scenario, Target } from '../../policy/evaluate/scenario';
import {
  CLIENT_TYPES,
  FLOWS,
  INSIDER_RISK_LEVELS,
  PLATFORMS,
  RISK_LEVELS,
  valueFor,
  wordFor,
  type Words,
} from '../../policy/fields/vocabulary';
import { APP_IDS } from '../../policy/fields/well-known';
import { isGuid } from '../../policy/json';
import { parseCountries } from '../../policy/location/countries';
import { Refusal } from '../../runtime/refusal';
import { sayTime } from '../../runtime/text/time';
import { wordOption } from '../arguments/edits';
import type { Call } from '../command';
import { auditLookUp } from './look-up';

const except = (words: Words, ...unwanted: string[]): Words =>
  Object.fromEntries(Object.entries(words).filter(([key]) => !unwanted.includes(key)));
const RISKS = except(RISK_LEVELS, 'hidden');

const DEVICES: Record<string, Device> = {
  compliant: { isCompliant: true },
  noncompliant: { isCompliant: false },
  hybrid: { trustType: 'ServerAD' },
  joined: { trustType: 'AzureAD' },
  registered: { trustType: 'Workplace' },
  unmanaged: 'unregistered',
};

/** The options that take one of a few values: each one's label and values. */
export const CHOICE_OPTIONS = {
  platform: ['Platform', { ...except(PLATFORMS, 'all'), other: 'Unrecognised' }],
  client: ['Client', except(CLIENT_TYPES, 'all', 'easSupported')],
  device: [
    'Device',
    {
      compliant: 'Compliant',
      noncompliant: 'Not compliant',
      hybrid: 'Hybrid joined',
      joined: 'Entra joined',
      registered: 'Entra registered',
      unmanaged: 'Unregistered',
    },
  ],
  'sign-in-risk': ['Sign-in risk', RISKS],
  'user-risk': ['User risk', RISKS],
  'insider-risk': ['Insider risk', { none: 'No risk', ...INSIDER_RISK_LEVELS }],
  flow: ['Flow', FLOWS],
} as const satisfies Record<string, [string, Words]>;

const CLIENT_SHORTHAND: Words = {
  mobileAppsAndDesktopClients: 'app',
  other: 'legacy',
  exchangeActiveSync: 'eas',
};

const APP_SHORTHAND: Words = {
  [APP_IDS['Microsoft Teams Services']]: 'Teams',
  [APP_IDS['Office 365 Exchange Online']]: 'Exchange',
  [APP_IDS['Office 365 SharePoint Online']]: 'SharePoint',
  [APP_IDS['Azure Resource Manager']]: 'Azure',
};

/** The logged sign-in that --sign-in names. It is read afresh, so that no use goes unaudited. */
export async function loggedSignIn(call: Call): Promise<Attempt | undefined> {
  const id = call.input.one('sign-in');
  if (id === undefined) return undefined;
  if (!isGuid(id))
    throw new Refusal(`"${id}" is not the request id of a sign-in.`, 'Send "why" to find the sign-in.');
  const { attempts, gaps } = await findSignIn(call, id.toLowerCase(), ['id']);
  const [attempt] = attempts;
  const whose = attempt ? ` of ${attempt.userName} (${attempt.userId})` : ', which was not found';
  await auditLookUp(call, `A what-if from the sign-in ${id}${whose}`);
  if (attempt?.isOutbound) {
    throw new Refusal(
      "That sign-in was to another organisation, so this tenant's policies do not judge it.",
      "Ask that organisation's admins.",
    );
  }
  if (attempt) return attempt;
  throw new Refusal(
    `I found no sign-in with the request id ${id}.`,
    [...gaps, `Entra keeps them for ${MOST_DAYS} days. Send "why" to find another.`].join(' '),
  );
}

function sayDevice(device: Device | undefined): string | undefined {
  if (device === undefined || device === 'unregistered') return device && CHOICE_OPTIONS.device[1].unmanaged;
  return device.isCompliant === undefined ? undefined : device.isCompliant ? 'Compliant' : 'Not compliant';
}

/** An option takes the place of what the logged sign-in says. */
export async function scenarioOf(
  call: Call,
  person: Account,
  attempt?: Attempt,
): Promise<{ scenario: Scenario; given: string[] }> {
  const { input } = call;
  const logged = attempt && scenarioFrom(attempt, person);
  const given = attempt ? [`From the sign-in of ${sayTime(attempt.at, call.place.zone)}`] : [];
  const chosen = (name: keyof typeof CHOICE_OPTIONS, otherwise?: string): string | undefined => {
    const typed = input.one(name);
    const [label, words] = CHOICE_OPTIONS[name] as [string, Words];
    if (typed === undefined) {
      if (otherwise) given.push(`${label}: ${wordFor(words, otherwise) ?? otherwise}`);
      return otherwise;
    }
    const shorthand =
      name === 'client' ? valueFor(CLIENT_SHORTHAND, typed.replace(/^(mobile|desktop)$/i, 'app')) : undefined;
    const value = shorthand ?? wordOption(`--${name}`, words, typed);
    given.push(`${label}: ${words[value] ?? value}`);
    return value;
  };

  // A logged address says nothing of another country, nor the other way round.
  const place = input.has('ip') || input.has('country') ? undefined : logged;
  const [ip, country] = [input.one('ip') ?? place?.ip, countryOf(input.one('country')) ?? place?.country];
  if (ip && input.has('ip') && !isIP(ip))
    throw new Refusal(`"${ip}" is not an IP address.`, 'Give one such as 203.0.113.7 or 2001:db8::7.');
  const target = (await targetOf(call)) ?? logged?.target;
  if (target?.kind === 'app') given.push(`App: ${target.name ?? ''}`);
  given.push(...(ip ? [`Address: ${ip}`] : []), ...(country ? [`Country: ${country}`] : []));

  const scenario: Scenario = {
    identity: { kind: 'user', person },
    target,
    ip,
    country,
    platform: chosen('platform', logged?.platform),
    clientType: chosen('client', logged?.clientType),
    device: DEVICES[chosen('device', sayDevice(logged?.device)) ?? ''] ?? logged?.device,
    signInRisk: chosen('sign-in-risk', logged?.signInRisk),
    userRisk: chosen('user-risk'),
    insiderRisk: chosen('insider-risk'),
    flow: chosen('flow', logged?.flow),
  };
  return { scenario, given };
}

/** A made-up country is in no named location, and would get a verdict all the same. */
function countryOf(typed: string | undefined): string | undefined {
  if (typed === undefined) return undefined;
  if (typed.toUpperCase() === UNKNOWN_COUNTRY) return UNKNOWN_COUNTRY;
  const [code, ...others] = parseCountries(typed);
  if (!code || others.length) throw new Refusal('A sign-in comes from one country.', 'Name one.');
  return code;
}

async function targetOf({ input, tenant }: Call): Promise<Extract<Target, { kind: 'app' }> | undefined> {
  const typed = input.one('app');
  if (typed === undefined) return undefined;
  if (/^(all|office ?365)$/i.test(typed)) {
    throw new Refusal(
      `A sign-in is to one app, and "${typed}" is a set of them.`,
      'Name one, such as Exchange, SharePoint or Teams.',
    );
  }
  const known = valueFor(APP_SHORTHAND, typed);
  const { id, name } = known
    ? { id: known, name: APP_SHORTHAND[known] }
    : await tenant.names.resolve('app', typed);
  return { kind: 'app', appIds: [id], name };
}
