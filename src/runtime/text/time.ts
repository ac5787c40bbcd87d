import { DateTime } from 'luxon';
import { Refusal } from '../refusal';
import { parseDuration } from './duration';

const FORMS = 'Write it like 2027-03-04 17:00, 4 March 17:00, tomorrow 09:00, 17:00 or in 2h.';
const DATE_FORMATS = ['d LLLL', 'd LLL', 'LLLL d', 'LLL d'];
const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];

/** "Thu 4 Mar 2027, 17:00 (Europe/Oslo)". */
export function sayTime(time: number, zone: string): string {
  const local = DateTime.fromMillis(time, { zone, locale: 'en' });
  return `${local.toFormat('ccc d LLL yyyy, HH:mm')} (${local.zoneName ?? zone})`;
}

/** For rows under a heading that names the zone. */
export function sayShortTime(time: number, zone: string): string {
  return DateTime.fromMillis(time, { zone, locale: 'en' }).toFormat('d LLL yyyy HH:mm');
}

export function isZone(zone: string): boolean {
  return DateTime.fromMillis(0, { zone }).isValid;
}

/**
 * A future moment, read in the sender's zone. Whatever could mean two moments is refused.
 * A day with no time of day is its start, so an exclusion never outlasts what was meant.
 */
export function parseFutureTime(typed: string, zone: string, now: number): number {
  const time = read(typed.trim(), DateTime.fromMillis(now, { zone }));
  if (time <= now)
    throw new Refusal(`${sayTime(time, zone)} is in the past.`, 'Give a time that is still to come.');
  return time;
}

function read(typed: string, now: DateTime): number {
  const fromNow = parseDuration(typed.replace(/^(in\s|\+)/i, ''));
  if (fromNow) return now.toMillis() + fromNow;
  if (/^\d{4}-\d\d-\d\d[T ]\d\d:\d\d\S*\s?(Z|UTC|[+-]\d\d(:?\d\d)?)$/i.test(typed)) {
    const exact = DateTime.fromISO(
      typed
        .toUpperCase()
        .replace(/\s?(UTC|Z)$/, 'Z')
        .replace(/\s([+-])/, '$1')
        .replace(' ', 'T'),
    );
    if (exact.isValid) return exact.toMillis();
  }

  const text = typed
    .toLowerCase()
    .replace(/(\d)t(\d)/, '$1 $2')
    .replace(/,|\bat\b|(?<=\d)(st|nd|rd|th)\b/g, ' ');
  const clock = /(?:^|\s)(\d{1,2})(?::(\d\d)(?::(\d\d)(?:\.\d+)?)?\s?(am|pm)?|\s?(am|pm))$/.exec(text);
  const [hours, minute, second] = [1, 2, 3].map((part) => Number(clock?.[part] ?? 0)) as [
    number,
    number,
    number,
  ];
  const half = clock?.[4] ?? clock?.[5];
  const hour = half ? (hours % 12) + (half === 'pm' ? 12 : 0) : hours;
  const isStillToday = now.set({ hour, minute, second }) > now;
  const day = readDay(text.slice(0, clock?.index).replace(/\s+/g, ' ').trim(), now, isStillToday);
  if (!typed || !day?.isValid || hours > (half ? 12 : 23) || minute > 59 || second > 59) {
    throw new Refusal(`"${typed}" is not a time that I can read.`, FORMS);
  }

  const local = day.set({ hour, minute, second, millisecond: 0 });
  if (clock && (local.hour !== hour || local.minute !== minute || local.getPossibleOffsets().length > 1)) {
    throw new Refusal(
      `"${typed}" is skipped or happens twice in ${now.zoneName ?? ''}, as the clocks change then.`,
      'Pick another time, or add an offset: 2027-03-04T17:00+01:00.',
    );
  }
  return local.toMillis();
}

function readDay(text: string, now: DateTime, isStillToday: boolean): DateTime | undefined {
  if (text === '' || text === 'today') return now;
  if (text === 'tomorrow') return now.plus({ days: 1 });
  const weekday = WEEKDAYS.findIndex((name) => text === name || text === name.slice(0, 3)) + 1;
  if (weekday === now.weekday && isStillToday) return now;
  if (weekday) return now.plus({ days: ((weekday - now.weekday + 6) % 7) + 1 });
  if (/^\d{1,2}[/.-]\d{1,2}([/.-]\d{2,4})?$/.test(text)) {
    throw new Refusal(
      `"${text}" is ambiguous: day and month come in either order, depending on the country.`,
      FORMS,
    );
  }
  const options = { zone: now.zone, locale: 'en' };
  if (/^\d{4}[-/]/.test(text)) return DateTime.fromFormat(text.replaceAll('/', '-'), 'yyyy-M-d', options);
  const hasYear = /\d{4}$/.test(text);
  const inYear = (year: string): DateTime | undefined =>
    DATE_FORMATS.map((format) => DateTime.fromFormat(text + year, `${format} yyyy`, options)).find(
      (date) => date.isValid,
    );
  if (hasYear) return inYear('');
  // "4 January", said in December, is next year's. "9 June", said on 10 June, is a mistake.
  const thisYear = inYear(` ${now.year}`);
  return thisYear && thisYear < now.minus({ months: 6 }) ? inYear(` ${now.year + 1}`) : thisYear;
}
