import type { Snapshot } from '../graph/mirror/snapshot';
import { DISABLED, ENABLED, REPORT_ONLY, type Policy } from '../policy/policy';
import { MINUTE } from '../runtime/clock';
import { sayDuration } from '../runtime/text/duration';
import { coloured, type Color, type Text } from './view';

/** How old the mirror is, and what may be wrong with it. */
export function mirrorNotes({ status }: Snapshot, now: number): { footer: string; warnings: string[] } {
  const minutes = Math.floor((now - (status.refreshedAt ?? now)) / MINUTE);
  const age = minutes < 1 ? 'less than a minute' : sayDuration(minutes * MINUTE);
  return {
    footer: `Read from Entra ${age} ago.`,
    warnings: [
      ...(status.problem
        ? [`This may be out of date: it is ${age} old, and the last refresh failed. ${status.problem}`]
        : []),
      ...(status.incomplete
        ? ['The list may be incomplete: policies that use preview features could not be read.']
        : []),
    ],
  };
}

const BADGES: Partial<Record<string, [string, Color]>> = {
  [ENABLED]: ['On', 'Good'],
  [REPORT_ONLY]: ['Report-only', 'Warning'],
  [DISABLED]: ['Off', 'Default'],
};

export function stateBadge({ state }: Policy): Text {
  return coloured(...(BADGES[state] ?? ['Unknown state', 'Attention']));
}
