// A gate reads numbers, and opens only on evidence.
import { MINUTE } from '../../runtime/clock';
import { count } from '../../runtime/text/wording';
import type { Gate } from './terms';

/** A stop counts only once the person has had this long to get in after all, and the log to show it. */
export const GRACE = 15 * MINUTE;

export interface Evidence {
  at: number;
  /** The newest ring's sign-ins that the policy judged, by people and to apps that it covers. */
  signIns: number;
  /** Those that it stopped, and after which that person never got in to that app. */
  stopped: number;
  /** Up to ten, each with what was not met. */
  who: string[];
  /** Why the log cannot be taken as whole. */
  doubt?: string;
}

export type Verdict = { kind: 'harm' | 'open' | 'early' } | { kind: 'shut'; why: string };

/** Harm needs no waiting: it is judged as soon as the stops would be too many even among the fewest sign-ins allowed. */
export function verdictOn(
  { at, signIns, stopped, doubt }: Evidence,
  { wait, minSignIns, threshold }: Gate,
  since: number,
): Verdict {
  if (stopped * 100 > threshold * Math.max(signIns, minSignIns)) return { kind: 'harm' };
  if (at < since + wait + GRACE) return { kind: 'early' };
  if (doubt) return { kind: 'shut', why: doubt };
  if (signIns >= minSignIns) return { kind: 'open' };
  return {
    kind: 'shut',
    why: `The ring has had ${count(signIns, 'sign-in')}, and the gate needs ${minSignIns.toLocaleString('en')}.`,
  };
}

export function sayEvidence({ signIns, stopped, doubt }: Evidence): string {
  if (signIns === 0) return doubt ?? 'No sign-ins yet.';
  const share = ((100 * stopped) / signIns).toLocaleString('en', { maximumFractionDigits: 1 });
  return `${doubt ? `${doubt} From what is known: ` : ''}${count(signIns, 'sign-in')}, ${stopped.toLocaleString('en')} stopped for good (${share}%).`;
}
