// The checks that a protection is enforced. Adding one is one entry.
import type { Maybe } from '../coverage';
import { ADMIN_PORTALS } from '../evaluate/conditions/app-sets';
import { LEGACY_CLIENTS } from '../evaluate/conditions/choices';
import {
  demandsOf,
  implies,
  isCustomStrength,
  MANAGED_DEVICE,
  PHISHING_RESISTANT,
} from '../evaluate/demands';
import { APP_IDS } from '../fields/well-known';
import { valueAt } from '../json';
import type { Policy } from '../policy';
import type { About, Check } from './check';
import { enforces, type Protection } from './enforcement';
import {
  ADMINS,
  choose,
  doing,
  GUESTS,
  MEMBER,
  PRIVILEGED,
  STAFF,
  toApps,
  UNMANAGED_DEVICES,
  UNNAMED_PLACE,
} from './probes';

/** Every way through the policy takes one of these controls. */
const demanding =
  (...controls: string[]) =>
  (policy: Policy): boolean =>
    demandsOf(policy).some((demand) => implies(demand, controls));

const mfa = demanding('mfa');
const managedDevice = demanding(...MANAGED_DEVICE);

function phishingResistant(policy: Policy): Maybe {
  if (demanding(PHISHING_RESISTANT)(policy)) return true;
  return demandsOf(policy).some((demand) => demand.every(isCustomStrength)) ? null : false;
}

function limitsSession(policy: Policy): boolean {
  const part = (name: string): unknown => valueAt(policy, `sessionControls.signInFrequency.${name}`);
  const hours = Number(part('value')) * (part('type') === 'days' ? 24 : 1);
  return part('frequencyInterval') === 'everyTime' || hours <= 24;
}

const REGISTERING = doing('urn:user:registersecurityinfo');
const UNMANAGED = { device: UNMANAGED_DEVICES };

/** The fixing template has the check's id, unless the entry names another. */
type Entry = About & Omit<Protection, 'template'> & { template?: string };

// prettier-ignore
const ENTRIES: Entry[] = [
  {
    id: 'mfa-all-users', severity: 'high', title: 'Every member must pass MFA', source: 'CISA MS.AAD.3.2',
    why: 'Without a second factor, one guessed or phished password opens an account.',
    people: STAFF, givenBy: mfa, lets: 'sign in without MFA', inSecurityDefaults: true,
  },
  {
    id: 'mfa-admins', severity: 'high', title: 'Administrators must pass MFA',
    why: "An administrator's password alone would be enough to take over the tenant.",
    people: ADMINS, givenBy: mfa, lets: 'sign in without MFA', inSecurityDefaults: true,
  },
  {
    id: 'mfa-guests', severity: 'high', title: 'Guests must pass MFA',
    why: "You do not control how well a guest's own organisation protects their password.",
    people: GUESTS, givenBy: mfa, lets: 'sign in without MFA', inSecurityDefaults: true,
  },
  {
    id: 'block-legacy-auth', severity: 'high', title: 'Legacy authentication is blocked', source: 'CISA MS.AAD.1.1',
    why: 'Old mail protocols cannot do MFA, so password spraying aims at them.',
    people: STAFF, only: choose('clientType', LEGACY_CLIENTS), lets: 'use legacy authentication', inSecurityDefaults: true,
  },
  {
    id: 'block-device-code', severity: 'high', title: 'Device code flow is blocked', source: 'CISA MS.AAD.3.9',
    why: "Someone tricked into typing an attacker's code hands over a session, MFA included.",
    people: STAFF, only: choose('flow', ['deviceCodeFlow']), lets: 'sign in by device code',
  },
  {
    id: 'mfa-azure-management', severity: 'high', title: 'Azure management needs MFA',
    why: 'Anyone may hold rights over subscriptions, with no directory role to show it.',
    people: STAFF, only: { target: toApps([APP_IDS['Azure Resource Manager']]) }, givenBy: mfa,
    lets: 'manage Azure without MFA', inSecurityDefaults: true,
  },
  {
    id: 'mfa-admin-portals', severity: 'high', title: 'The admin portals need MFA',
    why: 'The portals are where a stolen administrator account does its damage.',
    people: ADMINS, only: { target: toApps(ADMIN_PORTALS) }, givenBy: mfa,
    lets: 'open an admin portal without MFA', inSecurityDefaults: true,
  },
  {
    id: 'phishing-resistant-admins', severity: 'high', source: 'CISA MS.AAD.3.6',
    title: 'Highly privileged roles need phishing-resistant MFA',
    why: 'A fake sign-in page can relay codes and push approvals, but not a passkey or certificate.',
    people: PRIVILEGED, givenBy: phishingResistant, lets: 'sign in without phishing-resistant MFA',
  },
  {
    id: 'phishing-resistant-all-users', severity: 'medium', source: 'CISA MS.AAD.3.1',
    title: 'Every member needs phishing-resistant MFA',
    why: 'Phishing kits relay ordinary MFA, and any mailbox is a foothold.',
    people: STAFF, givenBy: phishingResistant, lets: 'sign in without phishing-resistant MFA',
  },
  {
    id: 'block-high-risk-users', severity: 'medium', title: 'High-risk users are blocked', source: 'CISA MS.AAD.2.1',
    why: 'High user risk means Entra believes the account is compromised. Needs Entra ID P2.',
    people: STAFF, only: choose('userRisk', ['high']), lets: 'sign in at high user risk',
  },
  {
    id: 'block-high-risk-sign-ins', severity: 'medium', title: 'High-risk sign-ins are blocked', source: 'CISA MS.AAD.2.3',
    why: "High sign-in risk means Entra believes it is not the account's owner. Needs Entra ID P2.",
    people: STAFF, only: choose('signInRisk', ['high']), lets: 'sign in at high sign-in risk',
  },
  {
    id: 'mfa-sign-in-risk', severity: 'medium', title: 'Risky sign-ins need MFA', template: 'mfa-sign-in-risk-all-users',
    why: 'A sign-in that looks wrong should not succeed on a password alone. Needs Entra ID P2.',
    people: STAFF, only: choose('signInRisk', ['medium', 'high']), givenBy: mfa,
    lets: 'finish a risky sign-in without MFA',
  },
  {
    id: 'password-change-user-risk', severity: 'medium', title: 'High-risk users must recover their account',
    why: 'A leaked password stays useful to an attacker until it is changed. Needs Entra ID P2.',
    people: STAFF, only: choose('userRisk', ['high']), givenBy: demanding('passwordChange', 'riskRemediation'),
    lets: 'keep their password at high user risk',
  },
  {
    id: 'mfa-security-info', severity: 'medium', title: 'Registering security info is protected',
    template: 'mfa-security-info-all-users',
    why: 'Otherwise an attacker with a password can add an MFA method of their own.',
    people: MEMBER, only: { ...REGISTERING, location: [UNNAMED_PLACE], ...UNMANAGED },
    givenBy: demanding('mfa', ...MANAGED_DEVICE), lets: 'register security info with only a password',
  },
  {
    id: 'mfa-device-registration', severity: 'medium', title: 'Registering a device needs MFA',
    why: 'A device that an attacker registers gives them lasting access.',
    people: MEMBER, only: doing('urn:user:registerdevice'), givenBy: mfa, lets: 'register a device without MFA',
  },
  {
    id: 'managed-device-admins', severity: 'medium', title: 'Administrators need a managed device',
    why: "Malware on an unmanaged computer can steal an administrator's session after MFA.",
    people: ADMINS, only: UNMANAGED, givenBy: managedDevice, lets: 'use an unmanaged device',
  },
  {
    id: 'managed-device-all-users', severity: 'low', title: 'Every member needs a managed device', source: 'CISA MS.AAD.3.7',
    why: "Stolen credentials are of little use if they do not work from the attacker's own device.",
    people: STAFF, only: UNMANAGED, givenBy: managedDevice, lets: 'use an unmanaged device',
  },
  {
    id: 'managed-device-security-info', severity: 'low', source: 'CISA MS.AAD.3.8',
    title: 'Registering security info needs a managed device',
    why: 'It stops an attacker from enrolling an MFA method from their own device.',
    people: MEMBER, only: { ...REGISTERING, ...UNMANAGED }, givenBy: managedDevice,
    lets: 'register security info on an unmanaged device',
  },
  {
    id: 'mobile-app-protection', severity: 'low', title: 'Mail and files on phones are protected',
    why: 'Data in an unprotected app cannot be wiped from a lost or personal phone.',
    people: MEMBER,
    only: {
      ...choose('platform', ['iOS', 'android']), ...choose('clientType', ['mobileAppsAndDesktopClients']),
      target: toApps([APP_IDS['Office 365 Exchange Online'], APP_IDS['Office 365 SharePoint Online']]),
      device: UNMANAGED_DEVICES.slice(0, 1),
    },
    givenBy: demanding('compliantApplication', ...MANAGED_DEVICE), lets: 'reach mail or files from an unprotected phone app',
  },
  {
    id: 'block-authentication-transfer', severity: 'low', title: 'Authentication transfer is blocked',
    why: 'It moves a signed-in session to another device, which may be one you do not manage.',
    people: STAFF, only: choose('flow', ['authenticationTransfer']), lets: 'transfer a session to another device',
  },
  {
    id: 'block-unknown-platforms', severity: 'low', title: 'Unknown platforms are blocked',
    why: 'A client that hides its platform slips past every policy that names platforms.',
    people: STAFF, only: choose('platform', ['other']), lets: 'sign in from an unrecognised platform',
  },
  {
    id: 'admin-session-limits', severity: 'low', title: 'Administrators sign in again at least daily',
    why: 'A stolen session stays useful for as long as it lasts.',
    people: ADMINS, givenBy: limitsSession, lets: 'stay signed in for more than a day',
  },
];

export const PROTECTIONS: Check[] = ENTRIES.map(({ id, title, severity, why, source, ...protection }) => ({
  id,
  title,
  severity,
  why,
  source,
  run: enforces({ template: id, ...protection }),
}));
