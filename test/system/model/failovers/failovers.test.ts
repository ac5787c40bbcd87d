import { quickRun } from '../quick-run';
import { RARE_HISTORIES } from './rare-histories';

quickRun('a fail-over goes in turn both ways, and ends once, through edits, faults and crashes', {
  family: 'failovers',
  histories: 30,
  atLeast: [
    [10, ['policy off', 'standby off', 'seen ended']],
    [1, ['switch failed', 'ended early', 'extended', 'portal edit', 'crash', 'write under long lag']],
  ],
  rare: RARE_HISTORIES,
});
