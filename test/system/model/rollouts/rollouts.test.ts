import { quickRun } from '../quick-run';
import { RARE_HISTORIES } from './rare-histories';

quickRun('a rollout keeps its promises through edits, exclusions, faults and crashes', {
  family: 'rollouts',
  histories: 25,
  atLeast: [
    [20, ['step up']],
    [4, ['finished', 'rolled back', 'ring 3 in force', 'halted: other', 'halted: asked', 'portal edit']],
    [
      1,
      [
        'halted: harm',
        'skipped',
        'bot edit',
        'exclusion seen in a ring',
        'crash',
        'role lost',
        'write refused',
        'write under long lag',
      ],
    ],
  ],
  rare: RARE_HISTORIES,
});
