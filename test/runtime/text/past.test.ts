import { DateTime } from 'luxon';
import { parsePastSpan, saySpan } from '../../../src/runtime/text/past';

const ZONE = 'Europe/Oslo';
// A Wednesday, at 11:00 in Oslo.
const NOW = Date.parse('2026-06-10T09:00:00Z');
const local = (time: number) =>
  DateTime.fromMillis(time, { zone: ZONE }).toFormat('yyyy-MM-dd HH:mm').replace(' 00:00', '');

test.each([
  ['2026-03-29', '2026-03-29', '2026-03-30'],
  ['2026/3/1', '2026-03-01', '2026-03-02'],
  ['1st of April', '2026-04-01', '2026-04-02'],
  ['March 31, 2025', '2025-03-31', '2025-04-01'],
  ['1 Sept', '2025-09-01', '2025-09-02'],
  ['29 Feb', '2024-02-29', '2024-03-01'],
  ['4-Mar-2026', '2026-03-04', '2026-03-05'],
  ['march', '2026-03-01', '2026-04-01'],
  ['March 2025', '2025-03-01', '2025-04-01'],
  ['2026-02', '2026-02-01', '2026-03-01'],
  ['Q1', '2026-01-01', '2026-04-01'],
  ['q4', '2025-10-01', '2026-01-01'],
  ['2025-Q2', '2025-04-01', '2025-07-01'],
  ['2025', '2025-01-01', '2026-01-01'],
  ['Last quarter', '2026-01-01', '2026-04-01'],
  ['this month', '2026-06-01', '2026-07-01'],
  ['last week', '2026-06-01', '2026-06-08'],
  ['yesterday', '2026-06-09', '2026-06-10'],
  ['Friday', '2026-06-05', '2026-06-06'],
  ['wed', '2026-06-10', '2026-06-11'],
  ['last Wednesday', '2026-06-03', '2026-06-04'],
  ['7 days ago', '2026-06-03 11:00', '2026-06-03 11:00'],
  ['9am', '2026-06-10 09:00', '2026-06-10 09:00'],
  ['31 March at 5:30 pm', '2026-03-31 17:30', '2026-03-31 17:30'],
  ['2026-03-31T22:00:00.000Z', '2026-04-01', '2026-04-01'],
  ['2026-01-05 12:00 -05:00', '2026-01-05 18:00', '2026-01-05 18:00'],
])('"%s" runs from %s to %s', (typed, start, end) => {
  const span = parsePastSpan(typed, ZONE, NOW);
  expect([local(span.start), local(span.end)]).toEqual([start, end]);
});

test.each([
  ['1 June', '30 June', '1 Jun 2026 to 30 Jun 2026'],
  ['1 March 2024', '31 March', '1 Mar 2024 to 31 Mar 2024'],
  ['November', 'February', '1 Nov 2025 to 28 Feb 2026'],
  ['Q3', 'Q3', '1 Jul 2025 to 30 Sep 2025'],
  ['thursday', 'friday 17:00', '4 Jun 2026 to 5 Jun 2026 17:00'],
  ['yesterday', 'yesterday', '9 Jun 2026'],
])('an end with no year follows its start: "%s" to "%s"', (since, until, words) => {
  const { start } = parsePastSpan(since, ZONE, NOW);
  expect(saySpan(start, parsePastSpan(until, ZONE, NOW, start).end, ZONE)).toBe(words);
});

test.each([
  ['3/4/2026', 'ambiguous'],
  ['31 April', 'not a date'],
  ['2026-02-30', 'not a date'],
  ['Q5', 'not a date'],
  ['15', 'not a date'],
  ['0001-01-01', 'not a date'],
  ['March 17:00', 'not a date'],
  ['the', 'not a date'],
  ['yesterday 25:00', 'not a time'],
  ['2026-03-29 02:30', 'skipped or happens twice'],
])('"%s" is refused', (typed, why) => {
  expect(() => parsePastSpan(typed, ZONE, NOW)).toThrow(why);
});
