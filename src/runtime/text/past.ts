// Days, months and quarters that have been, as people write them.
import { DateTime, type DateTimeUnit } from 'luxon';
import { Refusal } from '../refusal';
import { parseDuration } from './duration';
import { parseFutureTime } from './time';
import { shorten } from './wording';

/** `end` is the first moment after it. A time of day starts and ends at once. */
export interface Span {
  start: number;
  end: number;
}

type Unit = Extract<DateTimeUnit, 'day' | 'week' | 'month' | 'quarter' | 'year'>;

const FORMS =
  'Write it like 2026-03-31, 31 March, 31 March 17:00, March 2026, Q1, last quarter, yesterday or 90d.';
const CLOCK = /(?:^|\s)(\d{1,2}:\d\d\S*(\s?(am|pm|utc|z|[+-][\d:]+))?|\d{1,2}\s?[ap]m)$/;

/** Each is tried as it is, and then with a year after it. */
const FORMATS: [Unit, string[]][] = [
  ['day', ['yyyy-M-d', 'yyyy/M/d', 'd LLLL yyyy', 'd LLL yyyy', 'LLLL d yyyy', 'LLL d yyyy', 'd-LLL-yyyy']],
  ['month', ['yyyy-MM', 'LLLL yyyy', 'LLL yyyy']],
  ['quarter', ["'q'q yyyy", "yyyy 'q'q", "yyyy-'q'q", "'q'q-yyyy"]],
  ['year', ['yyyy']],
];

/**
 * Read in the sender's zone. "31 March" and "Friday" come round again and again: they are the latest that has begun or,
 * as the end of a period that starts at `from`, the first that ends after that.
 */
export function parsePastSpan(typed: string, zone: string, now: number, from?: number): Span {
  const ago = parseDuration(typed.replace(/\s+ago$/i, ''));
  if (ago) return { start: now - ago, end: now - ago };
  if (typed.toLowerCase() === 'now') return { start: now, end: now + 1 };
  const text = typed
    .toLowerCase()
    .replace(/(\d)t(\d)/, '$1 $2')
    .replace(/,|\b(at|of|the)\b|(?<=\d)(st|nd|rd|th)\b/g, ' ')
    .replace(/\bsept\b/, 'sep')
    .replace(/\s+/g, ' ')
    .trim();
  const clock = CLOCK.exec(text);
  const date = text.slice(0, clock?.index);
  if (/^\d{1,2}[/.-]\d{1,2}([/.-]\d{2,4})?$/.test(date))
    throw new Refusal(
      `"${date}" is ambiguous: day and month come in either order, depending on the country.`,
      FORMS,
    );

  const local = (time: number): DateTime => DateTime.fromMillis(time, { zone, locale: 'en' });
  const [unit, starts] = readingsOf(date || (clock ? 'today' : ''), local(now), local(from ?? now));
  const endOf = (start: DateTime): number => start.endOf(unit).toMillis() + 1;
  const start =
    (from === undefined
      ? starts.findLast((each) => each.toMillis() <= now)
      : starts.find((each) => endOf(each) > from)) ?? starts[0];
  if (!start || start.year < 1971 || (clock && unit !== 'day'))
    throw new Refusal(`"${shorten(typed, 60)}" is not a date that I can read.`, FORMS);
  if (!clock) return { start: start.toMillis(), end: endOf(start) };
  // Every moment is still to come from 1970, and the rules for a time of day are the same.
  const moment = parseFutureTime(`${start.toFormat('yyyy-MM-dd')} ${clock[1] ?? ''}`, zone, 0);
  return { start: moment, end: moment };
}

/** The starts of what the text can mean, earliest first. Those that recur are given around `near`. */
function readingsOf(text: string, now: DateTime, near: DateTime): [Unit, DateTime[]] {
  const relative = /^(this|last|previous) (day|week|month|quarter|year)$/.exec(
    text.replace(/^today$/, 'this day').replace(/^yesterday$/, 'last day'),
  );
  if (relative) {
    const unit = relative[2] as Unit;
    return [unit, [now.minus({ [unit]: relative[1] === 'this' ? 0 : 1 }).startOf(unit)]];
  }

  const isLast = text.startsWith('last ');
  const weekdays = Array.from({ length: isLast ? 7 : 14 }, (_, index) =>
    (isLast ? now : near).plus({ days: index - 7 }).startOf('day'),
  ).filter((day) =>
    ['cccc', 'ccc'].some((form) => day.toFormat(form).toLowerCase() === text.replace('last ', '')),
  );
  if (weekdays.length) return ['day', weekdays];

  const withYears = [-4, -3, -2, -1, 0, 1].map((offset) => `${text} ${near.year + offset}`);
  for (const texts of [[text], text ? withYears : []]) {
    for (const [unit, formats] of FORMATS) {
      const found = texts
        .flatMap((each) =>
          formats.map((format) => DateTime.fromFormat(each, format, { zone: now.zone, locale: 'en' })),
        )
        .filter((date) => date.isValid);
      if (found.length) return [unit, found];
    }
  }
  return ['day', []];
}

/** "1 Jan 2026 to 31 Mar 2026", with a time of day only where it is not a whole day. */
export function saySpan(since: number, until: number | undefined, zone: string): string {
  const say = (time: number, isEnd: boolean): string => {
    const local = DateTime.fromMillis(time, { zone, locale: 'en' });
    if (time !== local.startOf('day').toMillis()) return local.toFormat('d LLL yyyy HH:mm');
    return local.minus(isEnd ? 1 : 0).toFormat('d LLL yyyy');
  };
  const [from, to] = [
    since > 0 ? say(since, false) : 'the start',
    until === undefined ? 'now' : say(until, true),
  ];
  return from === to ? from : `${from} to ${to}`;
}
