// A row of Graph's sign-in log, reduced to what a replay needs. This runs once a row, so it reads fields directly.
import { isObject, type Json, type JsonObject } from '../../json';
import { ADMIN_PORTALS, DIRECTORY_APIS } from '../conditions/app-sets';
import { toTrustType, type Device } from '../conditions/device';
import type { Scenario, Target } from '../scenario';

/** The log holds neither user risk nor insider risk, so those stay unknown. */
export interface SignIn extends Omit<Scenario, 'identity'> {
  userId: string;
  userName: string;
  /** The app to count it under. */
  appId: string;
  appName: string;
  /** In UTC, as 2025-01-31. */
  day: string;
  /** Conditional Access turned it away at the time. */
  wasStopped: boolean;
}

/** No such account, locked, password expired or missing, disabled, no session, wrong password. */
const FAILED_FIRST_FACTOR = new Set<Json | undefined>([
  50034, 50053, 50055, 50056, 50057, 50058, 50064, 50126, 50144,
]);

const PLATFORMS: [RegExp, string][] = [
  [/^windows ?phone/i, 'windowsPhone'],
  [/^windows/i, 'windows'],
  [/^(ios|iphone|ipad)/i, 'iOS'],
  [/^mac/i, 'macOS'],
  [/^android/i, 'android'],
  [/^(linux|ubuntu)/i, 'linux'],
];

const CLIENT_TYPES: [RegExp, string][] = [
  [/^browser$/i, 'browser'],
  [/^(mobile apps|modern clients)/i, 'mobileAppsAndDesktopClients'],
  [/activesync/i, 'exchangeActiveSync'],
  [/imap|pop|smtp|mapi|other clients|autodiscover|exchange|outlook|address book|web services/i, 'other'],
];

const NOTHING: JsonObject = {};
const part = (value: Json | undefined): JsonObject => (isObject(value) ? value : NOTHING);
const text = (value: Json | undefined): string | undefined =>
  typeof value === 'string' && value ? value : undefined;

function classify(table: [RegExp, string][], written: string | undefined): string | undefined {
  return written === undefined ? undefined : table.find((entry) => entry[0].test(written))?.[1];
}

/**
 * Undefined for a row to skip: one that failed its first factor, which Conditional Access never saw,
 * or one with no user or no date.
 */
export function toSignIn(row: unknown): SignIn | undefined {
  if (!isObject(row) || FAILED_FIRST_FACTOR.has(part(row.status).errorCode)) return undefined;
  const userId = text(row.userId)?.toLowerCase();
  const time = text(row.createdDateTime);
  if (!userId || !time || !/^\d{4}-\d\d-\d\dT/.test(time)) return undefined;

  const platform = classify(PLATFORMS, text(part(row.deviceDetail).operatingSystem));
  const target = targetOf(row);
  const risk = text(row.riskLevelDuringSignIn);
  return {
    userId,
    userName: text(row.userDisplayName) ?? text(row.userPrincipalName) ?? userId,
    appId: target?.appIds[0] ?? '',
    appName: target?.name ?? target?.appIds[0] ?? 'Unknown app',
    day: time.slice(0, 10),
    wasStopped: row.conditionalAccessStatus === 'failure',
    target,
    platform,
    clientType: classify(CLIENT_TYPES, text(row.clientAppUsed)),
    ip: text(row.ipAddress),
    country: text(part(row.location).countryOrRegion)?.toUpperCase(),
    signInRisk: risk === 'hidden' ? undefined : risk,
    flow: flowOf(row),
    device: isObject(row.deviceDetail) ? deviceOf(row.deviceDetail, platform) : undefined,
  };
}

/** Policies target the resource. A web app that only signs someone in is judged as well, and so is an admin portal. */
function targetOf(row: JsonObject): Extract<Target, { kind: 'app' }> | undefined {
  const resource = text(row.resourceId)?.toLowerCase();
  const client = text(row.appId)?.toLowerCase();
  if (!resource) return undefined;
  return client && client !== resource && (DIRECTORY_APIS.has(resource) || ADMIN_PORTALS.has(client))
    ? { kind: 'app', appIds: [client, resource], name: text(row.appDisplayName) }
    : { kind: 'app', appIds: [resource], name: text(row.resourceDisplayName) };
}

/** Only rows from Graph's beta endpoint have these fields. */
function flowOf({
  authenticationProtocol: protocol,
  originalTransferMethod,
}: JsonObject): string | undefined {
  if (protocol === 'deviceCode') return 'deviceCodeFlow';
  return protocol === 'authenticationTransfer' ? protocol : text(originalTransferMethod);
}

function deviceOf(detail: JsonObject, platform: string | undefined): Device {
  const deviceId = text(detail.deviceId);
  const trustType = text(detail.trustType);
  if (!deviceId && !trustType && detail.isCompliant !== true) return 'unregistered';
  // The log withholds the identity of a device from another tenant.
  const isWithheld = deviceId?.startsWith('{');
  return {
    deviceId: isWithheld ? undefined : deviceId,
    displayName: isWithheld ? undefined : text(detail.displayName),
    isCompliant: typeof detail.isCompliant === 'boolean' ? detail.isCompliant : undefined,
    trustType: trustType && toTrustType(trustType),
    // For the other platforms, the directory's word depends on how the device was enrolled.
    operatingSystem: platform === 'windows' ? 'Windows' : undefined,
  };
}
