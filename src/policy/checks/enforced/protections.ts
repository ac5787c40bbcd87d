// The checks that a protection is enforced. Adding one is one entry.
import { hoursBetweenSignIns, MORE_THAN_A_PASSWORD, type Safeguard } from '../../analysis/safeguards';
import { ADMIN_PORTALS } from '../../evaluate/conditions/app-sets';
import { CHOICES, LEGACY_CLIENTS } from '../../evaluate/conditions/choices';
import { MANAGED_DEVICE, PHISHING_RESISTANT } from '../../evaluate/demands';
import { APP_IDS } from '../../fields/well-known';
import type { About, Check } from '../check';
import { enforces } from './enforcement';
import { ADMINS, EVERY_ACCOUNT, EVERYONE, GUESTS, PRIVILEGED, REGISTRANTS, STAFF } from './population';
import type { Protection } from './protection';

/** Every way through the policies takes one of these controls. */
const demanding = (...demand: string[]): Safeguard => ({ demand });

const mfa = demanding('mfa');
const managedDevice = demanding(...MANAGED_DEVICE);
const phishingResistant = demanding(PHISHING_RESISTANT);
const limitsSession: Safeguard = { givenBy: (policy) => hoursBetweenSignIns(policy) <= 24 };

/** No legacy client can register anything, show a device code or take over a session. */
const MODERN = {
  choices: { clientType: CHOICES.clientType.filter((type) => !LEGACY_CLIENTS.includes(type)) },
};
const REGISTERING = { ...MODERN, action: 'urn:user:registersecurityinfo' };
const UNMANAGED = { device: 'unmanaged' } as const;

/** What `gaps` asks. */
export const PASSWORD_ALONE: Protection = {
  people: EVERY_ACCOUNT,
  safeguard: MORE_THAN_A_PASSWORD,
  lets: MORE_THAN_A_PASSWORD.lost,
  template: 'mfa-all-users',
  inDetail: true,
  inSecurityDefaults: true,
};

/** The fixing template has the check's id, unless the entry names another. */
type Entry = About & Omit<Protection, 'id' | 'template'> & { template?: string };

// prettier-ignore
const ENTRIES: Entry[] = [
  {
    id: 'mfa-all-users', severity: 'high', title: 'Every member must pass MFA', source: 'CISA MS.AAD.3.2',
    why: 'Without a second factor, one guessed or phished password opens an account.',
    people: STAFF, safeguard: mfa, lets: 'sign in without MFA', inSecurityDefaults: true,
  },
  {
    id: 'mfa-admins', severity: 'high', title: 'Administrators must pass MFA',
    why: "An administrator's password alone would be enough to take over the tenant.",
    people: ADMINS, safeguard: mfa, lets: 'sign in without MFA', inSecurityDefaults: true,
  },
  {
    id: 'mfa-guests', severity: 'high', title: 'Guests must pass MFA',
    why: "You do not control how well a guest's own organisation protects their password.",
    people: GUESTS, safeguard: mfa, lets: 'sign in without MFA', inSecurityDefaults: true,
  },
  {
    id: 'block-legacy-auth', severity: 'high', title: 'Legacy authentication is blocked', source: 'CISA MS.AAD.1.1',
    why: 'Old mail protocols cannot do MFA, so password spraying aims at them.',
    people: EVERYONE, only: { choices: { clientType: LEGACY_CLIENTS } }, lets: 'use legacy authentication', inSecurityDefaults: true,
  },
  {
    id: 'block-device-code', severity: 'high', title: 'Device code flow is blocked', source: 'CISA MS.AAD.3.9',
    why: "Someone tricked into typing an attacker's code hands over a session, MFA included.",
    people: EVERYONE, only: { choices: { ...MODERN.choices, flow: ['deviceCodeFlow'] } }, lets: 'sign in by device code',
  },
  {
    id: 'mfa-azure-management', severity: 'high', title: 'Azure management needs MFA',
    why: 'Anyone may hold rights over subscriptions, with no directory role to show it.',
    people: EVERYONE, only: { apps: [APP_IDS['Azure Resource Manager']] }, safeguard: mfa,
    lets: 'manage Azure without MFA', inSecurityDefaults: true,
  },
  {
    id: 'mfa-admin-portals', severity: 'high', title: 'The admin portals need MFA',
    why: 'The portals are where a stolen administrator account does its damage.',
    people: ADMINS, only: { apps: [...ADMIN_PORTALS] }, safeguard: mfa,
    lets: 'open an admin portal without MFA', inSecurityDefaults: true,
  },
  {
    id: 'phishing-resistant-admins', severity: 'high', source: 'CISA MS.AAD.3.6',
    title: 'Highly privileged roles need phishing-resistant MFA',
    why: 'A fake sign-in page can relay codes and push approvals, but not a passkey or certificate.',
    people: PRIVILEGED, safeguard: phishingResistant, lets: 'sign in without phishing-resistant MFA',
  },
  {
    id: 'phishing-resistant-all-users', severity: 'medium', source: 'CISA MS.AAD.3.1',
    title: 'Every member needs phishing-resistant MFA',
    why: 'Phishing kits relay ordinary MFA, and any mailbox is a foothold.',
    people: STAFF, safeguard: phishingResistant, lets: 'sign in without phishing-resistant MFA',
  },
  {
    id: 'block-high-risk-users', severity: 'medium', title: 'High-risk users are blocked', source: 'CISA MS.AAD.2.1',
    why: 'High user risk means Entra believes the account is compromised. Needs Entra ID P2.',
    people: EVERYONE, only: { choices: { userRisk: ['high'] } }, lets: 'sign in at high user risk',
  },
  {
    id: 'block-high-risk-sign-ins', severity: 'medium', title: 'High-risk sign-ins are blocked', source: 'CISA MS.AAD.2.3',
    why: "High sign-in risk means Entra believes it is not the account's owner. Needs Entra ID P2.",
    people: EVERYONE, only: { choices: { signInRisk: ['high'] } }, lets: 'sign in at high sign-in risk',
  },
  {
    id: 'mfa-sign-in-risk', severity: 'medium', title: 'Risky sign-ins need MFA', template: 'mfa-sign-in-risk-all-users',
    why: 'A sign-in that looks wrong should not succeed on a password alone. Needs Entra ID P2.',
    people: EVERYONE, only: { choices: { signInRisk: ['medium', 'high'] } }, safeguard: mfa,
    lets: 'finish a risky sign-in{} without MFA',
  },
  {
    id: 'password-change-user-risk', severity: 'medium', title: 'High-risk users must recover their account',
    why: 'A leaked password stays useful to an attacker until it is changed. Needs Entra ID P2.',
    people: STAFF, only: { choices: { userRisk: ['high'] } }, safeguard: demanding('passwordChange', 'riskRemediation'),
    lets: 'sign in{} at high user risk without changing their password',
  },
  {
    id: 'mfa-security-info', severity: 'medium', title: 'Registering security info is protected',
    template: 'mfa-security-info-all-users',
    why: 'Otherwise an attacker with a password can add an MFA method of their own.',
    people: REGISTRANTS, only: { ...REGISTERING, outsideEveryLocation: true, ...UNMANAGED },
    safeguard: demanding('mfa', ...MANAGED_DEVICE), lets: 'register security info with only a password',
  },
  {
    id: 'mfa-device-registration', severity: 'medium', title: 'Registering a device needs MFA',
    why: 'A device that an attacker registers gives them lasting access.',
    people: STAFF, only: { ...MODERN, action: 'urn:user:registerdevice' }, safeguard: mfa, lets: 'register a device without MFA',
  },
  {
    id: 'managed-device-admins', severity: 'medium', title: 'Administrators need a managed device',
    why: "Malware on an unmanaged computer can steal an administrator's session after MFA.",
    people: ADMINS, only: UNMANAGED, safeguard: managedDevice, lets: 'sign in{} without a managed device',
  },
  {
    id: 'managed-device-all-users', severity: 'low', title: 'Every member needs a managed device', source: 'CISA MS.AAD.3.7',
    why: "Stolen credentials are of little use if they do not work from the attacker's own device.",
    people: STAFF, only: UNMANAGED, safeguard: managedDevice, lets: 'sign in{} without a managed device',
  },
  {
    id: 'managed-device-security-info', severity: 'low', source: 'CISA MS.AAD.3.8',
    title: 'Registering security info needs a managed device',
    why: 'It stops an attacker from enrolling an MFA method from their own device.',
    people: STAFF, only: { ...REGISTERING, ...UNMANAGED }, safeguard: managedDevice,
    lets: 'register security info on an unmanaged device',
  },
  {
    id: 'mobile-app-protection', severity: 'low', title: 'Mail and files on phones are protected',
    why: 'Data in an unprotected app cannot be wiped from a lost or personal phone.',
    people: STAFF,
    only: {
      choices: { platform: ['iOS', 'android'], clientType: ['mobileAppsAndDesktopClients'] },
      apps: [APP_IDS['Office 365 Exchange Online'], APP_IDS['Office 365 SharePoint Online']],
      device: 'unregistered',
    },
    safeguard: demanding('compliantApplication', ...MANAGED_DEVICE), lets: 'sign in{} with an unprotected phone app for mail or files',
  },
  {
    id: 'block-authentication-transfer', severity: 'low', title: 'Authentication transfer is blocked',
    why: 'It moves a signed-in session to another device, which may be one you do not manage.',
    people: EVERYONE, only: { choices: { ...MODERN.choices, flow: ['authenticationTransfer'] } }, lets: 'sign in{} by transferring a session from another device',
  },
  {
    id: 'block-unknown-platforms', severity: 'low', title: 'Unknown platforms are blocked',
    why: 'A client that hides its platform slips past every policy that names platforms.',
    people: STAFF, only: { choices: { platform: ['other'] } }, lets: 'sign in{} on an unrecognised platform',
  },
  {
    id: 'admin-session-limits', severity: 'low', title: 'Administrators sign in again at least daily',
    why: 'A stolen session stays useful for as long as it lasts.',
    people: ADMINS, safeguard: limitsSession, lets: 'stay signed in{} for more than a day',
  },
];

export const PROTECTIONS: Check[] = ENTRIES.map(({ id, title, severity, why, source, ...protection }) => ({
  id,
  title,
  severity,
  why,
  source,
  run: enforces({ id, template: id, ...protection }),
}));

export function protectionOf(id: string): Pick<Protection, 'safeguard' | 'only'> | undefined {
  return ENTRIES.find((entry) => entry.id === id);
}
