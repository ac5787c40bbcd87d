// The sign-in that a whatif command describes. What it leaves out stays unknown.
import { isIP } from 'node:net';
import type { Account } from '../../graph/directory/people';
import type { Device } from '../../policy/evaluate/conditions/device';
import type { Scenario, Target } from '../../policy/evaluate/scenario';
import {
  CLIENT_TYPES,
  FLOWS,
  INSIDER_RISK_LEVELS,
  PLATFORMS,
  RISK_LEVELS,
  valueFor,
  type Words,
} from '../../policy/fields/vocabulary';
import { APP_IDS } from '../../policy/fields/well-known';
import { Refusal } from '../../runtime/refusal';
import { wordOption } from '../arguments/edits';
import type { Call } from '../command';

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

export async function scenarioOf(
  call: Call,
  person: Account,
): Promise<{ scenario: Scenario; given: string[] }> {
  const { input } = call;
  const given: string[] = [];
  const chosen = (name: keyof typeof CHOICE_OPTIONS): string | undefined => {
    const typed = input.one(name);
    if (typed === undefined) return undefined;
    const [label, words] = CHOICE_OPTIONS[name] as [string, Words];
    const shorthand =
      name === 'client' ? valueFor(CLIENT_SHORTHAND, typed.replace(/^(mobile|desktop)$/i, 'app')) : undefined;
    const value = shorthand ?? wordOption(`--${name}`, words, typed);
    given.push(`${label}: ${words[value] ?? value}`);
    return value;
  };

  const [ip, country] = [input.one('ip'), countryOf(input.one('country'))];
  if (ip && !isIP(ip))
    throw new Refusal(`"${ip}" is not an IP address.`, 'Give one such as 203.0.113.7 or 2001:db8::7.');
  const target = await targetOf(call);
  if (target) given.push(`App: ${target.name ?? ''}`);
  given.push(...(ip ? [`Address: ${ip}`] : []), ...(country ? [`Country: ${country}`] : []));

  const scenario: Scenario = {
    identity: { kind: 'user', person },
    target,
    ip,
    country,
    platform: chosen('platform'),
    clientType: chosen('client'),
    device: DEVICES[chosen('device') ?? ''],
    signInRisk: chosen('sign-in-risk'),
    userRisk: chosen('user-risk'),
    insiderRisk: chosen('insider-risk'),
    flow: chosen('flow'),
  };
  return { scenario, given };
}

/** The ISO code, which for UK is GB. A made-up code is in no named location, and would get a verdict all the same. */
function countryOf(typed: string | undefined): string | undefined {
  if (typed === undefined) return undefined;
  const code = typed.toUpperCase().replace(/^UK$/, 'GB');
  const regions = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });
  if (/^[A-Z]{2}$/.test(code) && regions.of(code)) return code;
  throw new Refusal(`"${code}" is not a country code.`, 'Give two letters, such as NO or US.');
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
