import { quickRun } from '../quick-run';
import { RARE_HISTORIES } from './rare-histories';

quickRun('the fence holds through overlapping trips, changed policies and locations, faults and crashes', {
  family: 'trips',
  histories: 60,
  atLeast: [
    [50, ['trip seen open', 'fence put up']],
    [8, ['trips of one person overlap', 'trips of two people overlap', 'trip through two policies']],
    [
      5,
      ['scheduled trip', 'end-exclusion', 'write refused', 'write under long lag', 'POST failed with effect'],
    ],
    [3, ['policy moved', 'policy moved by its location', 'rollback of a location', 'crash', 'freeze']],
    [1, ['extend', 'trip failed', 'plain exclusion applied', 'asked import', 'location created']],
    [1, ['policy', 'location', 'fence'].map((kind) => `portal edit of a ${kind}`)],
  ],
  rare: RARE_HISTORIES,
});
