// What Entra's error codes mean, for somebody who has to help.

export interface Cause {
  /**
   * `policy`: Conditional Access turned it away. `prompt`: it asked for something, which the person may then have given.
   * `account` and `elsewhere`: no policy of this tenant did it. `routine`: a step of a normal sign-in.
   */
  kind: 'policy' | 'prompt' | 'account' | 'elsewhere' | 'routine' | 'unknown';
  title: string;
  advice: string;
  /** The grant control that this code reports as not met. */
  control?: string;
  /** Entra gives this code because of risk. */
  isRisk?: boolean;
}

const ENROL = 'Have them use a managed device, or enrol this one.';
const CHECK_CALLER =
  'The password was right, so make sure that it was them. If they have lost their phone, reset their methods or issue a Temporary Access Pass.';
const INVESTIGATE = 'Have the security team look at the risk in Entra ID Protection.';

// prettier-ignore
const TABLE: [codes: number[], Cause][] = [
  [[53003], { kind: 'policy', title: 'Blocked by Conditional Access', advice: '' }],
  [[50131], { kind: 'policy', title: 'Stopped by Conditional Access', advice: '' }],
  [[53000], { kind: 'policy', title: 'The device is not compliant', advice: ENROL, control: 'compliantDevice' }],
  [[53001], { kind: 'policy', title: 'The device is not hybrid joined', advice: 'Have them use a device that is joined to the domain.', control: 'domainJoinedDevice' }],
  [[53002], { kind: 'policy', title: 'The client app is not approved', advice: 'Have them use an approved app, such as Outlook or Edge.', control: 'approvedApplication' }],
  [[53009], { kind: 'policy', title: 'The app has no app protection policy', advice: 'Have them use an app that Intune protects, such as Outlook or Edge.', control: 'compliantApplication' }],
  [[50005], { kind: 'policy', title: 'The platform is not supported', advice: 'Have them use another device.' }],
  [[53010], { kind: 'policy', title: 'MFA cannot be registered from this place or device', advice: 'Have them register from a place and device that the policy allows.' }],
  [[53004], { kind: 'policy', title: 'MFA cannot be registered, because of risk', advice: INVESTIGATE, isRisk: true }],
  [[530032], { kind: 'policy', title: "Blocked by the tenant's security policy", advice: INVESTIGATE, isRisk: true }],

  [[50074, 50076, 50078], { kind: 'prompt', title: 'MFA was asked for and not completed', advice: CHECK_CALLER, control: 'mfa' }],
  [[500121], { kind: 'prompt', title: 'MFA was refused or timed out', advice: CHECK_CALLER, control: 'mfa' }],
  [[50072, 50079], { kind: 'prompt', title: 'They have to register for MFA', advice: 'Have them finish registering at aka.ms/mysecurityinfo.', control: 'mfa' }],
  [[50097], { kind: 'prompt', title: 'The device did not identify itself', advice: 'Have them use a managed device, with a browser profile that is signed in and not private.' }],
  [[50158], { kind: 'prompt', title: "Terms of use or another provider's challenge were not completed", advice: 'Have them sign in again and finish that step.' }],
  [[50135, 50142], { kind: 'prompt', title: 'A password change was asked for, because of risk', advice: INVESTIGATE, control: 'passwordChange', isRisk: true }],

  [[50126], { kind: 'account', title: 'Wrong password', advice: 'If it was them, reset the password. If not, somebody may be guessing it.' }],
  [[50053], { kind: 'account', title: 'The account is locked, or the address is known as malicious', advice: 'A lock follows too many wrong passwords and ends by itself. A password reset by the person ends it sooner.' }],
  [[50057], { kind: 'account', title: 'The account is disabled', advice: 'Find out why before enabling it.' }],
  [[50055, 50144], { kind: 'account', title: 'The password has expired', advice: 'Have them change it.' }],
  [[50020, 50034], { kind: 'account', title: 'The account is not in this tenant', advice: 'Check which account they sign in with.' }],

  [[50105], { kind: 'elsewhere', title: 'They are not assigned to the app', advice: "Ask the app's owner to assign them." }],
  [[65001, 90094], { kind: 'elsewhere', title: 'The app lacks consent', advice: "Ask the app's owner to get consent for it." }],
  [[50011, 700016], { kind: 'elsewhere', title: 'The app is set up wrongly', advice: "Tell the app's owner." }],
  [[530035], { kind: 'elsewhere', title: 'Blocked by security defaults', advice: 'Security defaults allow no exceptions. Have them use a modern app with MFA.' }],
  [[53011], { kind: 'elsewhere', title: 'Their home tenant rates them as risky', advice: 'Their own organisation has to clear the risk.', isRisk: true }],

  // "Stay signed in?", choosing an account, no session yet, or a session or token that has run out.
  [[16000, 50058, 50089, 50132, 50133, 50140, 50173, 70008, 70043, 70044, 700082], { kind: 'routine', title: 'They were asked to sign in again', advice: '' }],
];

const CAUSES = new Map(TABLE.flatMap(([codes, cause]) => codes.map((code) => [code, cause] as const)));

export function causeOf(code: number | undefined, policyFailed: boolean): Cause {
  const known = code === undefined ? undefined : CAUSES.get(code);
  if (known) return known;
  return policyFailed
    ? { kind: 'policy', title: 'Stopped by Conditional Access', advice: '' }
    : {
        kind: 'unknown',
        title: 'Failed for a reason that I do not know',
        advice: 'Look the code up at login.microsoftonline.com/error.',
      };
}
