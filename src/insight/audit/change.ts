// A change as an auditor asks about it.
import type { Names } from '../../policy/names';
import type { Content } from '../../policy/content';
import type { Actor } from '../../request/request';

/** Only the first four mean that the tenant was certainly changed. */
export type Result =
  | 'Applied'
  | 'Applied in part'
  | 'Applied, then rolled back'
  | 'Changed outside the bot'
  | 'Unknown'
  | 'Accepted'
  | 'Nothing to write'
  | 'Waiting for approval'
  | 'Not written yet'
  | 'Rejected'
  | 'Cancelled'
  | 'Expired'
  | 'Stale'
  | 'Failed';

/** What a change did, or would have done, to one policy or named location. */
export interface ChangedObject {
  id: string;
  before: Content | null;
  after: Content | null;
  result: Result;
  /** When the write was sent, or when Entra says that an outside edit was saved. */
  writtenAt?: number;
  /** Why it was not written, and what a timer has made of it since. */
  notes: string[];
}

export interface Change {
  /** When it ended or was seen. For one that is open, when it was asked for or last written. */
  at: number;
  request?: number;
  kind: 'Request' | 'Rollback' | 'End of exclusion' | 'Fence of a trip' | 'Outside the bot';
  title: string;
  askedBy: Actor[];
  askedAt?: number;
  why?: string;
  approvals: (Actor & { at: number; remark?: string })[];
  /** For a timer's run: the requests whose authors and approvals those are. */
  under: number[];
  result: Result;
  notes: string[];
  /** None for an accepted finding, which writes nothing to the tenant. */
  objects: ChangedObject[];
  names: Names;
}
