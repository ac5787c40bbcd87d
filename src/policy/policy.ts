import { createHash } from 'node:crypto';
import { canonical, listAt, type Json, type JsonObject } from './json';

export const ENABLED = 'enabled';
export const DISABLED = 'disabled';
export const REPORT_ONLY = 'enabledForReportingButNotEnforced';

/**
 * A policy in Graph's request form, as `normalise` makes it: no read-only fields, annotations, nulls or
 * empty lists. It stays open JSON so that a field we do not know is carried along, never dropped.
 */
export interface Policy extends JsonObject {
  displayName: string;
  state: string;
}

/** A policy, or a named location, as the tenant holds it. */
export interface Saved<T> {
  id: string;
  policy: T;
  /** Graph's modifiedDateTime, or else createdDateTime, in milliseconds. */
  changedAt: number | null;
  /** Graph's createdDateTime, where the policy comes straight from a read. */
  createdAt?: number;
  /** Only Graph's beta endpoint can read or write it. */
  preview: boolean;
}

export type SavedPolicy = Saved<Policy>;

export function contentHash(value: Json): string {
  return createHash('sha256').update(canonical(value)).digest('hex').slice(0, 32);
}

export function blocks(policy: Policy): boolean {
  return listAt(policy, 'grantControls.builtInControls').includes('block');
}

/** Graph has no flag for these; the name is the only sign. */
export function isMicrosoftManaged(policy: Policy): boolean {
  return /^microsoft-managed\b/i.test(policy.displayName);
}
