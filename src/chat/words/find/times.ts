// Lengths, moments and periods in a message, each with the small words that lead up to it.
import { casual, type ParsedResult } from 'chrono-node/en';
import { DateTime, type DateTimeUnit } from 'luxon';
import { parseDuration } from '../../../runtime/text/duration';
import { setOf } from '../vocabulary';
import { covers, type Meaning, type Mention, type MentionKind, type Period, type Text } from './mention';

const NUMBERS =
  'one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen'.split(' ');
const AMOUNTS: Record<string, number> = {
  ...Object.fromEntries(NUMBERS.map((word, index) => [word, index + 1])),
  ...{
    a: 1,
    an: 1,
    another: 1,
    twenty: 20,
    thirty: 30,
    sixty: 60,
    ninety: 90,
    'half an': 0.5,
    'half a': 0.5,
  },
  ...{ 'a couple of': 2, 'a couple': 2, 'couple of': 2, 'a few': 3, few: 3 },
};
const UNITS: [spelt: string, times: number, unit: string][] = [
  ['m|mins?|minutes?', 1, 'm'],
  ['h|hrs?|hours?', 1, 'h'],
  ['d|days?', 1, 'd'],
  ['w|wks?|weeks?', 7, 'd'],
  ['fortnight', 14, 'd'],
  ['months?', 30, 'd'],
  ['years?', 365, 'd'],
];
const LENGTH = new RegExp(
  String.raw`\b(?:(\d{1,4}(?:\.\d)?)[ -]?|(${Object.keys(AMOUNTS)
    .sort((a, b) => b.length - a.length)
    .join(
      '|',
    )})[ -]|(?<=\bpast |the last |for the next ))(${UNITS.map(([spelt]) => spelt).join('|')})\b(?! ago)`,
  'gi',
);

/** "1h30m" and "90s". */
const AS_IN_COMMANDS = /(?<=\bfor )(?:\d+ ?[a-z]+ ?\d+ ?[a-z]+|\d+ ?s[a-z]*)\b/g;

const PART_OF_DAY = /night|morning|noon|evening/;

const LEADS = setOf(
  'for the next last past over in within after until through to from starting start beginning on at since of by as between during back returning returns',
);

type Calendar = [
  pattern: RegExp,
  read: (match: string[], now: DateTime) => Period | [ahead: Period, behind: Period],
];

const whole = (time: DateTime, unit: DateTimeUnit): Period => ({
  from: time.startOf(unit),
  to: time.startOf(unit).plus({ [unit]: 1 }),
});

/** What chrono reads as one moment, or not at all. */
const CALENDAR: Calendar[] = [
  [
    /\b(?:(?:end|rest) of (?:the |this |(next) )?(day|today|week|month|quarter|year)|eod)\b/gi,
    ([, next, unit = 'day'], now) => {
      const name = unit.replace('to', '') as DateTimeUnit;
      const { to } = whole(now.plus({ [name]: next ? 1 : 0 }), name);
      return { from: to, to };
    },
  ],
  [
    /\bovernight\b|\bfor the (morning|afternoon|evening|night)\b/gi,
    ([, part = 'night'], now) => {
      const hours = { morning: 12, afternoon: 18, evening: 24 }[part] ?? 33;
      return { from: now, to: now.startOf('day').plus({ hours }) };
    },
  ],
  [
    /\b(last|previous|this|next|for the) (day|week|month|quarter|year)\b/gi,
    ([, which = '', unit = ''], now) =>
      whole(now.plus({ [unit]: which === 'next' ? 1 : /^[lp]/.test(which) ? -1 : 0 }), unit as DateTimeUnit),
  ],
  [
    /(?<!\b(?:a|long) )\b(?:(?:the|this|last) )?weekend\b/gi,
    (_, now) => {
      const weekend = (weeks: number): Period => {
        const { to } = whole(now.plus({ weeks }), 'week');
        return { from: to.minus({ days: 2 }), to };
      };
      return [weekend(0), weekend(now.weekday > 5 ? 0 : -1)];
    },
  ],
  [
    /\bq([1-4])(?: (\d{4}))?\b/gi,
    ([, quarter, year], now) => {
      const day = now.set({ year: Number(year ?? now.year), month: 3 * Number(quarter), day: 1 });
      return whole(!year && day.startOf('quarter') > now ? day.minus({ years: 1 }) : day, 'quarter');
    },
  ],
  [
    /(?<=\bthe )([12]?\d|3[01])(?:st|nd|rd|th)\b(?! (?:of|to|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))/gi,
    ([, day], now) => {
      const inMonth = (months: number): Period =>
        whole(now.plus({ months }).set({ day: Number(day) }), 'day');
      return Number(day) > now.day ? [inMonth(0), inMonth(-1)] : [inMonth(1), inMonth(0)];
    },
  ],
];

/** As a command takes it, in the sender's zone. */
export function writeTime(time: DateTime): string {
  return time.toFormat(time.hour || time.minute ? 'yyyy-MM-dd HH:mm' : 'yyyy-MM-dd');
}

export function timeMentions({ raw, tokens }: Text, taken: readonly Mention[], now: DateTime): Mention[] {
  const found: Mention[] = [];
  let rest = raw.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  const blank = (start = 0, end = 0): void => {
    rest = rest.slice(0, start) + '§'.repeat(end - start) + rest.slice(end);
  };
  for (const { from, to } of taken) blank(tokens[from]?.start, tokens[to - 1]?.end);

  const add = (start: number, length: number, read: (lead: string) => Meaning[]): void => {
    const first = tokens.findIndex(({ end }) => end > start);
    const to = tokens.findLastIndex((token) => token.start < start + length) + 1;
    let from = first;
    while (LEADS.has(tokens[from - 1]?.word ?? '') && !covers([...taken, ...found], from - 1)) from--;
    // In "turn it on tomorrow" and "roll it back in an hour", the first small word belongs to the verb.
    while (
      from < first &&
      /^(on|back|through|over|past|in)$/.test(tokens[from]?.word ?? '') &&
      isParticle(from, first)
    )
      from++;
    const [meaning, second] = read(rest.slice(tokens[from]?.start, start + length));
    // A range is two mentions.
    if (meaning) found.push({ from, to: second ? to - 1 : to, meanings: [meaning] });
    if (second) found.push({ from: to - 1, to, meanings: [second] });
    blank(start, start + length);
  };
  const isParticle = (at: number, first: number): boolean =>
    tokens
      .slice(Math.max(0, at - 5), at)
      .some(({ word }) => /^(turn|switch|flip|put|roll|let)$/.test(word)) &&
    (at + 1 < first || tokens[at]?.word === 'on');

  for (const { 0: text, index } of rest.matchAll(AS_IN_COMMANDS))
    if (parseDuration(text)) add(index, text.length, () => [{ kind: 'length', value: text }]);
  for (const { 0: text, 1: digits, 2: word = 'a', 3: spelt = '', index } of rest.matchAll(LENGTH)) {
    const [, times = 1, unit = ''] = UNITS.find(([each]) => new RegExp(`^(${each})$`).test(spelt)) ?? [];
    if (!digits && spelt.length === 1) continue;
    const amount = Number(digits ?? AMOUNTS[word]) * times;
    const value = amount < 1 && unit === 'h' ? `${amount * 60}m` : `${amount}${unit}`;
    add(index, text.length, (lead) => {
      if (lead.startsWith('until')) return [{ kind: 'until', value: `in ${value}` }];
      const kind = /\b(last|past)\b/.test(lead)
        ? 'past'
        : /\b(in|within|after)\b(?! for)/.test(lead)
          ? 'delay'
          : 'length';
      return [{ kind, value, fuzzy: word.includes('few') }];
    });
  }
  for (const [pattern, read] of CALENDAR) {
    for (const match of rest.matchAll(pattern)) {
      const periods = read(match, now);
      const [ahead, behind] = Array.isArray(periods) ? periods : [periods, periods];
      add(match.index, match[0].length, (lead) => [moment(kindAfter(lead, found), lead, ahead, behind)]);
    }
  }
  for (const { index, text, start, end } of casual.parse(rest, {
    instant: now.toJSDate(),
    timezone: now.offset,
  })) {
    const isWord =
      /^(sat|sun|may|weekend|morning|afternoon|evening|night)$/.test(text.trim()) &&
      !/\b(in|on|since|until) $/.test(rest.slice(0, index));
    if (isWord || /^(right )?now$|^(a|the) (sec|min)/.test(text)) continue;
    add(index, text.length, (lead) => {
      const [ahead, behind] = periodsOf(start, text, now);
      // "At 5" is morning or evening, and "tonight" is any of several hours.
      const fuzzy =
        (start.isCertain('hour') || PART_OF_DAY.test(text)) && !/:|\d ?[ap]\.?m|\bnoon|midnight/.test(text);
      const meaning = { ...moment(kindAfter(lead, found), lead, ahead, behind), fuzzy };
      // Day and month come in either order, which the command says when it refuses this.
      const [inFigures] = /(?<![\d/-])\d\d?\/\d\d?(?:\/\d+)?/.exec(text) ?? [];
      if (inFigures) return [{ kind: meaning.kind, value: inFigures }];
      if (!end) return [meaning];
      const [last] = periodsOf(end, text, ahead.from);
      const [, lastBehind] = periodsOf(end, text, now);
      return [moment('time', '', ahead, behind), moment('until', lead, last, lastBehind)].map((each) => ({
        ...each,
        fuzzy,
      }));
    });
  }
  return found;
}

function kindAfter(lead: string, earlier: readonly Mention[]): MentionKind {
  if (/\bsince\b/.test(lead)) return 'since';
  const ends =
    /\b(until|till?|through|back|return\w+|rest of)\b/.test(lead) ||
    (/^to\b/.test(lead) && earlier.length > 0);
  return ends ? 'until' : 'time';
}

/** A day alone is its start, as in a command, so that nothing outlasts what was meant. */
function moment(kind: MentionKind, lead: string, ahead: Period, behind: Period): Meaning {
  const isThrough = kind === 'until' && /\bthrough\b/.test(lead);
  return { kind, value: writeTime(isThrough ? ahead.to : ahead.from), ahead, behind };
}

function periodsOf(
  said: ParsedResult['start'],
  text: string,
  now: DateTime,
): [ahead: Period, behind: Period] {
  const part = (name: 'year' | 'month' | 'day' | 'hour' | 'minute'): number => said.get(name) ?? 0;
  const hasHour = said.isCertain('hour') || PART_OF_DAY.test(text);
  const day = now.startOf('day').set({ year: part('year'), month: part('month'), day: part('day') });
  const local = hasHour ? day.set({ hour: part('hour'), minute: part('minute') }) : day;
  const hasZone = said.isCertain('hour') && said.isCertain('timezoneOffset');
  const time = hasZone ? DateTime.fromJSDate(said.date(), { zone: now.zone }) : local;
  const isMonth = said.isCertain('month') && !said.isCertain('day');
  const period = (at: DateTime): Period =>
    hasHour ? { from: at, to: at } : whole(at, isMonth ? 'month' : 'day');
  if (said.isCertain('year') || /last|next|tonight|this (morning|afternoon|evening)/.test(text))
    return [period(time), period(time)];
  const step = said.isCertain('month')
    ? { years: 1 }
    : said.isCertain('weekday')
      ? { weeks: 1 }
      : { days: 1 };
  // "9 June", said on 10 June, is a mistake for the command to refuse, and not next year's.
  const isGone = 'years' in step ? time < now.minus({ months: 6 }) : time <= now;
  return [period(isGone ? time.plus(step) : time), period(time > now ? time.minus(step) : time)];
}
