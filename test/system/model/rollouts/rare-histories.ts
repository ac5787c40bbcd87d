// Histories of rollouts that are too rare for a short run to come upon. The same oracle judges them.
import { HOUR, MINUTE } from '../../../../src/runtime/clock';
import { pass, rare, type RareHistory } from '../rare-histories';

const start = (more = {}) => ({ kind: 'start', rings: [0, 1], ...more });
const shift = (more = {}) => ({ kind: 'shift', good: 3, ...more });
const harm = (more = {}) => shift({ good: 0, bad: 2, ...more });
const goOn = (verb: string, more = {}) => ({ kind: 'go-on', verb, ...more });
const click = (verb: string) => ({ kind: 'click', verb });
const portal = (of: string, edit: string, person = 0) => ({ kind: 'outside', of, edit, person });
const edit = (what: string, person = 0) => ({ kind: 'edit', of: 'policy', edit: what, person });
const exclude = (person: number, minutes: number) => ({ kind: 'exclude', person, minutes });
const fault = (on: string, fault: string, times = 1) => ({ kind: 'fault', on, fault, times });
const crash = (at: string) => ({ kind: 'interrupt', at, with: { kind: 'crash' } });
const calm = pass(20 * MINUTE);

const rollouts = (name: string, reaches: string[], actions: object[], more = {}) =>
  rare(name, reaches, actions, { family: 'rollouts', ...more });

export const RARE_HISTORIES: RareHistory[] = [
  rollouts(
    'the ring policy goes at the end, though the reply to its delete is lost',
    ['finished', 'DELETE failed with effect'],
    [start(), shift(), shift(), shift({ meeting: fault('delete', 'lost-reply') })],
  ),
  rollouts(
    'a step up that got no answer is not sent again after a pause, and the rings so far stay',
    ['halted: asked', 'stage failed'],
    [start(), shift({ meeting: fault('update', 'error-before') }), click('pause'), pass(HOUR)],
  ),
  rollouts(
    'a step up that Graph accepts and ignores leaves the rings so far in force',
    ['stage failed', 'halted: other'],
    [start(), goOn('skip', { meeting: fault('update', 'ignored') }), pass(HOUR)],
  ),
  rollouts(
    'a step up that lands after a pause is taken back',
    ['halted: asked', 'crash at after-write'],
    [start(), shift({ meeting: crash('after-write') }), click('pause'), calm],
  ),
  rollouts(
    'a step up that Graph holds up is not sent after an edit',
    ['bot edit', 'halted: other'],
    [start(), goOn('skip', { meeting: fault('update', 'error-before') }), edit('apps'), calm],
  ),
  rollouts(
    'a step up that Graph holds up is not sent over a new exclusion',
    ['exclusion seen in a ring', 'ring 2 in force'],
    [start(), goOn('skip', { meeting: fault('update', 'error-before') }), exclude(1, 200), pass(HOUR)],
  ),
  rollouts(
    'the sign-ins of somebody who is excluded for a while open no gate',
    ['exclusion seen in a ring', 'exclusion seen ended in a ring'],
    [start(), exclude(0, 200), shift(), pass(3 * HOUR)],
  ),
  rollouts(
    'an exclusion that has been made permanent does not end in the ring policy',
    ['resumed after other', 'write refused'],
    [
      start(),
      exclude(0, 10),
      portal('policy', 'entry'),
      fault('update', 'refused', 1000),
      pass(30 * MINUTE),
      portal('policy', 'entry'),
      calm,
      { kind: 'trouble', what: 'over' },
      calm,
      goOn('resume'),
    ],
  ),
  rollouts(
    'a pause does not let the evidence from before an edit open the gate',
    ['resumed after other', 'halted: asked'],
    [
      start(),
      portal('policy', 'apps'),
      shift(),
      goOn('resume', { upTo: 'approved' }),
      click('pause'),
      goOn('resume'),
      pass(50 * MINUTE),
    ],
  ),
  rollouts(
    'harm in the last ring puts the policy back, through a crash',
    ['harm in ring 3', 'crash at before-write'],
    [start(), shift(), shift(), harm({ meeting: crash('before-write') }), shift()],
  ),
  rollouts(
    'harm is taken back from a ring policy that has been edited',
    ['harm in ring 2'],
    [start(), shift(), portal('ring', 'rename'), harm()],
  ),
  rollouts(
    'the ring policy lets out whom the policy has come to exclude',
    ['halted: other'],
    [start(), shift(), portal('policy', 'group'), calm, portal('policy', 'delete'), calm],
  ),
  rollouts(
    'a log that is late, or short, opens no gate',
    ['ring 1 in force'],
    [start(), shift({ good: 2 }), goOn('skip'), shift({ late: true })],
  ),
  rollouts(
    'a ring that the break-glass account has joined is not enforced',
    ['break-glass account moved', 'halted: other'],
    [start(), { kind: 'break-glass', ring: 1 }, shift()],
    { policy: 'groups' },
  ),
  rollouts(
    'a step up waits for another approver if its own has lost the role',
    ['stage pending', 'ring 2 in force'],
    [start(), { kind: 'trouble', what: 'role' }, shift(), click('approve'), calm],
  ),
  rollouts(
    'an approval to resume that was asked for before harm does not count',
    ['harm in ring 1'],
    [start(), goOn('skip', { upTo: 'asked' }), harm(), click('approve'), calm],
  ),
];
