import { MINUTE } from '../../runtime/clock';

/** How the tenant behaves. Any of it may be changed while it runs. */
export interface Settings {
  /** Reads of policies and named locations see the state of this long ago. */
  readLagMs: number;
  /** How long a write takes to reach the directory audit log. */
  auditDelayMs: number;
  /** How long a sign-in that `liveUntil` made takes to reach the log. Microsoft promises no figure. */
  signInDelayMs: number;
  /** How long a new named location stays unusable in policies. */
  locationDelayMs: number;
  /** How long PATCH answers 404 for a new named location. */
  locationPatchDelayMs: number;
  /** How long a named location still cannot be deleted after it was last trusted or named by a policy. */
  locationReleaseMs: number;
  throttle: boolean;
  /** The most rows in a page. Unset, it is 1,000 for sign-ins and policies and 100 for the rest. */
  pageSize: number | undefined;
  /** A policy list cut short by $top has no next link. */
  truncateAtTop: boolean;
  /** Lists inside a policy come back in a different order on each read. */
  shuffleLists: boolean;
  permissions: Set<string>;
  licence: 'none' | 'P1' | 'P2';
  /** Workload Identities Premium. */
  workloadLicence: boolean;
  /** Whether policies can deny the bot its tokens. Off, so that the demo starts with any tenant's policy files. */
  enforceOnApps: boolean;
  securityDefaults: boolean;
  /** The Graph app's secret only, so that the bot can still say what is wrong. */
  secretExpired: boolean;
  betaDown: boolean;
  softDelete: boolean;
  policyCap: number;
  everyTimeNeedsBeta: boolean;
}

export const defaultSettings = (): Settings => ({
  readLagMs: 0,
  auditDelayMs: MINUTE / 2,
  signInDelayMs: 5 * MINUTE,
  locationDelayMs: 0,
  locationPatchDelayMs: 0,
  locationReleaseMs: 0,
  throttle: true,
  pageSize: undefined,
  truncateAtTop: false,
  shuffleLists: false,
  permissions: new Set([
    'Policy.Read.All',
    'Policy.ReadWrite.ConditionalAccess',
    'Application.Read.All',
    'Directory.Read.All',
    'AuditLog.Read.All',
  ]),
  licence: 'P2',
  workloadLicence: true,
  enforceOnApps: false,
  securityDefaults: false,
  secretExpired: false,
  betaDown: false,
  softDelete: true,
  policyCap: 240,
  everyTimeNeedsBeta: false,
});
