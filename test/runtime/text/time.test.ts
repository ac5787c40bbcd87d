import { parseDuration, sayDuration } from '../../../src/runtime/text/duration';
import { isZone, parseFutureTime, sayTime } from '../../../src/runtime/text/time';

/** A Wednesday, 11:00 in Oslo. */
const NOW = Date.parse('2026-06-10T09:00:00Z');
const OSLO = 'Europe/Oslo';

test.each([
  ['17:00', OSLO, '2026-06-10T15:00Z'],
  ['5 PM', 'Asia/Kolkata', '2026-06-10T11:30Z'],
  ['tomorrow at 12am', OSLO, '2026-06-10T22:00Z'],
  ['tomorrow 12:30pm', 'Pacific/Honolulu', '2026-06-10T22:30Z'],
  ['Friday 17:00', OSLO, '2026-06-12T15:00Z'],
  ['Wednesday 17:00', OSLO, '2026-06-10T15:00Z'],
  ['wed 10:00', OSLO, '2026-06-17T08:00Z'],
  ['2026-12-01 17:00', OSLO, '2026-12-01T16:00Z'],
  ['2026-12-01T17:00:30', OSLO, '2026-12-01T16:00:30Z'],
  ['2026-12-01 17:00 UTC', OSLO, '2026-12-01T17:00Z'],
  ['2026-10-25T02:30+01:00', OSLO, '2026-10-25T01:30Z'],
  ['1st August, 9am', OSLO, '2026-08-01T07:00Z'],
  ['Mar 4, 2027 17:00', OSLO, '2027-03-04T16:00Z'],
  ['in 2h', OSLO, '2026-06-10T11:00Z'],
])('%j in %s is %s', (typed, zone, moment) =>
  expect(parseFutureTime(typed, zone, NOW)).toBe(Date.parse(moment)),
);

test.each([
  ['2026-06-20', OSLO, '2026-06-19T22:00Z'],
  ['friday', OSLO, '2026-06-11T22:00Z'],
  ['2026-09-06', 'America/Santiago', '2026-09-06T04:00Z'],
])('%j, with no time of day, is the start of that day in %s', (typed, zone, moment) => {
  expect(parseFutureTime(typed, zone, NOW)).toBe(Date.parse(moment));
});

test.each([
  ['tomorrow 12:00', '2026-10-24T10:00Z', '2026-10-25T11:00Z'],
  ['4 January 12:00', '2026-12-20T10:00Z', '2027-01-04T11:00Z'],
])('%j, said at %s, crosses the change of clock or year', (typed, now, moment) => {
  expect(parseFutureTime(typed, OSLO, Date.parse(now))).toBe(Date.parse(moment));
});

test.each([
  ...['03/04', '3.4.2027', '03-04-27 17:00'].map((typed) => [typed, /ambiguous/, OSLO]),
  ...['10:59', '11:00', 'today', '9 June', '2026-06-09 12:00'].map((typed) => [typed, /in the past/, OSLO]),
  ...['', 'soon', '17', '24:00', '13pm', '17:60', '2027-02-29', '31 June', 'in 0m', '17:00 CET'].map(
    (typed) => [typed, /not a time/, OSLO],
  ),
  ['2027-03-28 02:30', /clocks change/, OSLO],
  ['2026-10-25 02:30', /clocks change/, OSLO],
  ['2026-10-04 02:15', /clocks change/, 'Australia/Lord_Howe'],
])('%j is refused with %s', (typed, reason, zone) =>
  expect(() => parseFutureTime(typed, zone, NOW)).toThrow(reason),
);

test('a time is shown with its zone', () => {
  expect(sayTime(NOW, OSLO)).toBe('Wed 10 Jun 2026, 11:00 (Europe/Oslo)');
  expect([OSLO, 'UTC', 'Mars/Olympus'].map(isZone)).toEqual([true, true, false]);
});

test.each([
  ['90s', '1 minute 30 seconds'],
  ['15m', '15 minutes'],
  [' 1H 30 mins ', '1 hour 30 minutes'],
  ['1.5d', '1 day 12 hours'],
  ['2 weeks', '14 days'],
])('the duration %j is %s', (typed, words) => expect(sayDuration(parseDuration(typed))).toBe(words));

test.each(['', '15', '0m', '-1h', '1 month', '1y', '1,5h', '1 5m', '1e3s', '1h30'])(
  '%j is not a duration',
  (typed) => {
    expect(parseDuration(typed)).toBeUndefined();
  },
);
