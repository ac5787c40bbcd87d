// All that a failed check has found, in a form that can be stored, so that it can later be told whether it has grown.
import { createHash } from 'node:crypto';
import type { NamedLocation } from '../../named-location';
import type { Policy } from '../../policy';

/** Plain JSON, of at most about a million characters. Only `isWithin` reads it. */
export type Extent =
  | { kind: 'marks'; marks: string }
  | Openings
  /** It was too large to keep, so it can only be told whether it is the same. */
  | { kind: 'digest'; digest: string }
  /** Something was not known, so nothing is within it, and it is within nothing. */
  | { kind: 'unsure' };

/** Who goes without a protection, and the policies that limit where. */
export interface Openings {
  kind: 'openings';
  /** The id of the check. */
  protection: string;
  /** Without their names, and without whom they cover. */
  policies: Policy[];
  locations: NamedLocation[];
  strengths: [id: string, combinations: string[]][];
  /** `covered` are the positions of the policies that cover these people. */
  cohorts: { people: string; covered: number[] }[];
}

export const UNSURE: Extent = { kind: 'unsure' };

const MOST_CHARACTERS = 1_000_000;
const TAG_LENGTH = 12;

const digestOf = (text: string): string => createHash('sha256').update(text).digest('base64url');

/** A short stand-in for a text. A list of them is stored as one string. */
export function tagOf(text: string): string {
  return digestOf(text).slice(0, TAG_LENGTH);
}

export function* tagsIn(list: string): Generator<string> {
  for (let at = 0; at < list.length; at += TAG_LENGTH) yield list.slice(at, at + TAG_LENGTH);
}

export function extentOf(marks: readonly string[]): Extent {
  return bounded({ kind: 'marks', marks: [...new Set(marks)].map(tagOf).sort().join('') });
}

export function bounded(extent: Extent): Extent {
  const text = JSON.stringify(extent);
  return text.length > MOST_CHARACTERS ? { kind: 'digest', digest: digestOf(text) } : extent;
}
