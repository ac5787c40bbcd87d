import type { Actor, EndStatus } from './request';

export type AuditEvent =
  | EndStatus
  | 'requested'
  | 'amended'
  | 'approved'
  | 'confirmed'
  | 'commented'
  | 'refused'
  | 'scheduled'
  | 'sending'
  | 'written'
  | 'not written'
  | 'unknown'
  | 'configured'
  | 'exported'
  | 'looked up';

export interface AuditEntry {
  at: number;
  event: AuditEvent;
  /** For what the bot does on a request, the person who asked. */
  actor: Actor;
  request?: number;
  policyIds: string[];
  summary: string;
}
