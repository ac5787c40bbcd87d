// Histories that are too rare for a short run to come upon. The same oracle judges them.
import { HOUR, MINUTE, SECOND } from '../../../src/runtime/clock';

const ask = (change, more = {}) => ({
  kind: 'ask',
  change: { policy: -1, user: 1, ...change },
  upTo: 'worked',
  ...more,
});
const set = (state: string, more = {}) => ask({ kind: 'state', state }, more);
const update = (edit: string, more = {}) => ask({ kind: 'update', edit }, more);
const exclude = (minutes: number, more = {}) => ask({ kind: 'exclude', minutes }, more);
const unlessKept = (minutes: number) => ({ confirmWithin: minutes });
const meeting = (at: string | number, what: object) => ({ meeting: { kind: 'interrupt', at, with: what } });
const portal = (edit: string) => ({ kind: 'outside', edit, policy: -1, user: 1 });
const pass = (ms: number) => ({ kind: 'pass', ms });
const fault = (fault: string, times = 1) => ({ kind: 'fault', on: 'write', fault, times });

export interface RareHistory {
  name: string;
  /** States that it must come to, or it no longer tests what its name says. */
  reaches: string[];
  history: object;
}

const rare = (name: string, reaches: string[], actions: object[], more = {}): RareHistory => ({
  name,
  reaches,
  history: { actions, ...more },
});

export const RARE_HISTORIES: RareHistory[] = [
  rare(
    'a rollback does not widen a block to all users after a later change widened it to all clients',
    ['kept by a later request'],
    [update('audience', unlessKept(60)), update('clients')],
  ),
  rare(
    'stacked rollbacks do not switch a policy on without its break-glass exclusion',
    ['rollback of 2 stacked'],
    [set('enable', unlessKept(15)), set('report-only', unlessKept(60))],
    { focus: 2 },
  ),
  rare(
    'a policy that is switched off and on again, with neither kept, ends on',
    ['joined a probation'],
    [set('disable', unlessKept(60)), pass(10 * MINUTE), set('enable', unlessKept(60))],
  ),
  ...[5, 30].flatMap((minutes) => [
    rare(
      `a rollback after ${minutes} minutes does not put back a temporary exclusion that was taken out`,
      ['asked update'],
      [exclude(10), update('user', unlessKept(minutes))],
    ),
    ...[true, false].map((softDelete) =>
      rare(
        `an exclusion stays temporary when a deletion is rolled back after ${minutes} minutes (soft delete: ${softDelete})`,
        ['rollback of a deletion'],
        [exclude(10), ask({ kind: 'delete' }, unlessKept(minutes))],
        { softDelete },
      ),
    ),
  ]),
  rare(
    'an extension that nobody keeps is dropped',
    ['extended', 'timer held to its time'],
    [exclude(60), exclude(600, unlessKept(5))],
  ),
  rare(
    'an exclusion of unknown outcome does not end a permanent one that was approved later',
    ['uncertain'],
    [exclude(60, meeting('after-write', portal('user'))), pass(12 * MINUTE), update('user')],
  ),
  ...[4, 5, 6, 7, 8].map((call) =>
    rare(
      `a former leader that wakes hours later at call ${call} does no harm`,
      ['freeze'],
      [exclude(600, meeting(call, { kind: 'freeze' })), { kind: 'restart', ms: 3 * HOUR }, pass(MINUTE)],
    ),
  ),
  rare(
    'a rollback does not overwrite a portal edit',
    ['rollback gave way to a portal edit'],
    [set('report-only', unlessKept(5)), portal('clients')],
  ),
  rare(
    'the guard is run again when a scheduled change is due',
    ['scheduled failed'],
    [set('enable', { at: 5 }), portal('break-glass')],
    { focus: 1 },
  ),
  rare(
    "a step that waits to be sent again does not take another request's write for its own",
    ['request applied', 'request stale'],
    [
      exclude(10, { upTo: 'approved', ...meeting('before-write', { kind: 'freeze' }) }),
      pass(MINUTE),
      fault('throttle'),
      ask({ kind: 'exclude', minutes: 10, until: true }),
      pass(MINUTE),
    ],
  ),
  rare(
    'a write whose reply is lost under read lag keeps its rollback, though an exclusion ends meanwhile',
    ['rollback of 1 stacked'],
    [
      exclude(10),
      pass(9 * MINUTE + 20 * SECOND),
      { kind: 'lag', ms: MINUTE },
      fault('lost-reply'),
      fault('throttle'),
      update('clients', unlessKept(30)),
    ],
  ),
];
