import { playHistories } from './histories';

const WORTH_REACHING = [
  ...['exclude', 'state', 'update', 'create', 'delete', 'bulk', 'undo', 'restore'].map(
    (kind) => `asked ${kind}`,
  ),
  ...['approve', 'confirm', 'reject', 'withdraw', 'keep', 'replan', 'end-exclusion', 'extended'],
  ...['refused role', 'refused own', 'refused card'],
  ...['applied', 'stale', 'failed', 'expired'].map((status) => `request ${status}`),
  ...['scheduled applied', 'exclusion applied', 'exclusion unneeded', 'rollback applied'],
  ...['PATCH failed with effect', 'PATCH failed without effect', 'PATCH answered without effect'],
  ...['POST failed with effect', 'applied after a resend', 'uncertain'],
  ...['read', 'store', 'before-write', 'after-write'].map((stage) => `crash at ${stage}`),
  ...['freeze at store', 'store-fails at store'],
];

test('the promises hold through requests, clicks, outside edits, faults and crashes', async () => {
  const reached = await playHistories({ seed: 1, numRuns: 120, endOnFailure: true });
  expect(WORTH_REACHING.filter((state) => !reached[state])).toEqual([]);
});
