import { DAY, HOUR, MINUTE, SECOND } from '../clock';
import { count } from './wording';

const UNITS = [
  { word: 'week', ms: 7 * DAY, spelt: /^(w|weeks?)$/ },
  { word: 'day', ms: DAY, spelt: /^(d|days?)$/ },
  { word: 'hour', ms: HOUR, spelt: /^(h|hrs?|hours?)$/ },
  { word: 'minute', ms: MINUTE, spelt: /^(m|mins?|minutes?)$/ },
  { word: 'second', ms: SECOND, spelt: /^(s|secs?|seconds?)$/ },
];

export const DURATION_FORM = 'a number and s, m, h, d or w, such as 15m or 7d';

/** Milliseconds in "15m", "1h30m" or "7 days"; undefined for anything else, zero included. */
export function parseDuration(text: string): number | undefined {
  const compact = text
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/(?<![\d.]) | (?![\d.])/g, '');
  if (!/^(\d{1,6}(\.\d{1,3})?[a-z]{1,7}){1,5}$/.test(compact)) return undefined;
  let total = 0;
  for (const [, amount, spelling = ''] of compact.matchAll(/([\d.]+)([a-z]+)/g)) {
    const unit = UNITS.find(({ spelt }) => spelt.test(spelling));
    if (!unit) return undefined;
    total += Number(amount) * unit.ms;
  }
  return total > 0 ? Math.round(total) : undefined;
}

/** "7 days", "1 hour 30 minutes": the two largest units, without weeks. */
export function sayDuration(ms: number): string {
  const parts: string[] = [];
  let rest = ms;
  for (const unit of UNITS.slice(1)) {
    if (rest >= unit.ms) parts.push(count(Math.floor(rest / unit.ms), unit.word));
    rest %= unit.ms;
  }
  return parts.slice(0, 2).join(' ') || '0 seconds';
}
