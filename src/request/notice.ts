import type { JsonObject } from '../policy/json';

/** A button that runs a command. */
export interface Offer {
  title: string;
  command: string;
  data?: JsonObject;
  /** Its answer opens over the chat, for that person alone, where no edit of a message can wipe it. */
  opensDialog?: boolean;
}

export interface Notice {
  tone: 'good' | 'neutral' | 'warning' | 'attention';
  title: string;
  lines?: string[];
  offers?: Offer[];
  /** What its buttons depend on. It is edited when that is over. */
  about?: { request: number; while: 'canKeep' | 'canEnd' } | { alarms: string[] };
}

export function replacing(policyId: string): Offer & { data: JsonObject } {
  return { title: 'Create its replacement', command: 'replace', data: { subject: policyId } };
}

export function opening(request: number): Offer[] {
  return [{ title: 'Open request', command: 'requests', data: { subject: String(request) } }];
}
