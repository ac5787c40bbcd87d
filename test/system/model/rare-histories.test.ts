// Histories that are too rare for a short run to come upon. The same oracle judges them.
import { HOUR, MINUTE } from '../../../src/runtime/clock';
import { playHistories } from './histories';

const ask = (change, more = {}) => ({
  kind: 'ask',
  change: { policy: 0, user: 1, ...change },
  upTo: 'worked',
  ...more,
});
const exclude = (minutes: number, more = {}) => ask({ kind: 'exclude', minutes }, more);
const meeting = (at: string | number, what: object) => ({ meeting: { kind: 'interrupt', at, with: what } });
const unlessKept = (minutes: number) => ({ confirmWithin: minutes });

async function play(actions: object[], softDelete = true) {
  const history = { approvals: 1, focus: 0, softDelete, actions };
  return playHistories({ examples: [[history]], numRuns: 1, endOnFailure: true });
}

test.each([5, 30])(
  'an exclusion stays temporary when its removal is rolled back after %i minutes',
  async (minutes) => {
    const removal = ask({ kind: 'update', option: 'remove-exclude-user' }, unlessKept(minutes));
    expect(await play([exclude(10), removal])).toMatchObject({
      'rollback applied': 1,
      'PATCH answered with effect': 4,
    });
  },
);

test.each([
  [5, true],
  [5, false],
  [30, true],
  [30, false],
])(
  'an exclusion stays temporary when a deletion is rolled back after %i minutes (soft delete: %s)',
  async (minutes, softDelete) => {
    const reached = await play([exclude(10), ask({ kind: 'delete' }, unlessKept(minutes))], softDelete);
    expect(reached).toMatchObject({ 'rollback applied': 1, 'PATCH answered with effect': 2 });
  },
);

test('an extension that nobody keeps is dropped', async () => {
  const reached = await play([exclude(60), exclude(600, unlessKept(5))]);
  expect(reached).toMatchObject({ extended: 1, 'exclusion unneeded': 1 });
});

test('an exclusion of unknown outcome does not end a permanent one that was approved later', async () => {
  const reached = await play([
    exclude(60, meeting('after-write', { kind: 'outside', edit: 'user', policy: 0, user: 1 })),
    { kind: 'pass', ms: 7 * MINUTE },
    ask({ kind: 'update', option: 'exclude-user' }),
  ]);
  expect(reached).toMatchObject({ uncertain: 1, 'exclusion unneeded': 1 });
});

test.each([4, 5, 6, 7, 8])('a former leader that wakes hours later at call %i does no harm', async (call) => {
  const reached = await play([
    exclude(600, meeting(call, { kind: 'freeze' })),
    { kind: 'down', ms: 3 * HOUR },
    { kind: 'pass', ms: MINUTE },
  ]);
  expect(Object.keys(reached)).toContainEqual(expect.stringMatching(/^freeze/));
});

test('a rollback does not overwrite a later edit that conflicts', async () => {
  const change = ask({ kind: 'state', state: 'report-only' }, unlessKept(5));
  expect(await play([change, { kind: 'outside', edit: 'state', policy: 0, user: 1 }])).toMatchObject({
    'rollback stale': 1,
  });
});

test('the guard is run again when a scheduled change is due', async () => {
  const enable = ask({ kind: 'state', state: 'enable', policy: 1 }, { at: 5 });
  expect(await play([enable, { kind: 'outside', edit: 'break-glass' }])).toMatchObject({
    'scheduled failed': 1,
  });
});

test("a step that waits to be sent again does not take another request's write for its own", async () => {
  const minute = { kind: 'pass', ms: MINUTE };
  const reached = await play([
    exclude(10, { upTo: 'approved', ...meeting('before-write', { kind: 'freeze' }) }),
    minute,
    { kind: 'fault', on: 'write', fault: 'throttle', times: 1 },
    ask({ kind: 'exclude', minutes: 10, until: true }),
    minute,
  ]);
  expect(reached).toMatchObject({ 'request applied': 1, 'request stale': 1 });
});
