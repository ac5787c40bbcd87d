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
export const pass = (ms: number) => ({ kind: 'pass', ms });
const fault = (fault: string, times = 1) => ({ kind: 'fault', on: 'write', fault, times });
const trouble = (what: string) => ({ kind: 'trouble', what });
export const lag = (ms: number) => ({ kind: 'lag', ms });
const click = (verb: string, by: string, recent = 0) => ({
  kind: 'click',
  verb,
  by,
  recent,
  digest: 'current',
});
const excludeBreakGlass = (minutes: number) => ask({ kind: 'exclude', user: 2, minutes });

export interface RareHistory {
  name: string;
  /** States that it must come to, or it no longer tests what its name says. */
  reaches: string[];
  history: object;
}

export const rare = (name: string, reaches: string[], actions: object[], more = {}): RareHistory => ({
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
    ['request applied', 'uncertain'],
    [
      fault('error-before'),
      fault('throttle', 12),
      update('clients'),
      pass(11 * MINUTE),
      trouble('over'),
      update('clients', { swapped: true }),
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

  rare(
    'a temporary exclusion of the break-glass account does not let a policy be switched on',
    ['asked exclude'],
    [excludeBreakGlass(60), ask({ kind: 'state', state: 'enable', spare: true })],
    { focus: 2 },
  ),
  rare(
    'a break-glass account stays excluded if its policy is on when its exclusion ends',
    ['break-glass exclusion needed past its end'],
    [excludeBreakGlass(10), portal('state')],
    { focus: 2 },
  ),
  rare(
    'a rollback excludes a break-glass account that has joined an included group meanwhile',
    ['timer spared the break-glass account'],
    [set('enable'), set('disable', unlessKept(5)), portal('break-glass')],
    { focus: 1 },
  ),
  rare(
    'after a portal edit a rollback only switches off what its change switched on',
    ['rollback only switched off'],
    [set('enable', unlessKept(5)), portal('clients')],
    { focus: 1 },
  ),
  rare(
    'a rollback whose policy has been deleted in the portal raises an alert',
    ['rollback gave way to a portal edit'],
    [update('group', unlessKept(30)), portal('delete')],
  ),
  rare(
    'a rollback leaves a temporary exclusion in force',
    ['rollback of 1 stacked', 'exclusion applied'],
    [update('clients', unlessKept(5)), exclude(60)],
  ),
  rare(
    'a rollback makes an exclusion permanent again that has since been granted for a while',
    ['rollback applied'],
    [
      ask({ kind: 'update', edit: 'user', user: 0 }, unlessKept(5)),
      ask({ kind: 'exclude', user: 0, minutes: 60 }),
    ],
  ),
  rare(
    'a restore of an earlier version leaves out an exclusion that has ended',
    ['exclusion applied'],
    [exclude(10), pass(12 * MINUTE), ask({ kind: 'restore' })],
  ),
  rare(
    'an exclusion ends although its policy was deleted past its end and then restored',
    ['asked restore', 'exclusion applied'],
    [exclude(10), ask({ kind: 'delete' }), pass(2 * HOUR), ask({ kind: 'restore' })],
  ),
  rare(
    'an extension does not make temporary an exclusion that has since become permanent',
    ['scheduled stale'],
    [exclude(10), exclude(60, { at: 90 }), pass(12 * MINUTE), update('user')],
  ),
  rare(
    'a later request without a rollback takes its policy out of the probation',
    ['switched off in probation'],
    [update('clients', unlessKept(5)), set('disable'), set('enable')],
  ),
  rare(
    'an approver who has just lost the role is refused',
    ['refused role'],
    [update('clients'), set('disable', { upTo: 'asked' }), trouble('role'), click('approve', 'approver')],
  ),
  rare(
    'the later of two overlapping exclusions ends them both',
    ['overlapping exclusions ended'],
    [exclude(60), exclude(10)],
  ),
  rare(
    'a later request that keeps one policy of a bulk change keeps the rest',
    ['kept by a later request'],
    [ask({ kind: 'bulk', command: 'update' }, unlessKept(30)), update('clients')],
  ),
  rare(
    'the earlier deadline stands if nothing of a later request is written',
    ['request failed', 'timer held to its time'],
    [update('clients', unlessKept(30)), fault('refused'), update('group', unlessKept(5))],
  ),
  rare(
    'a request does not keep a probation that began after it was planned',
    ['scheduled stale', 'rollback applied'],
    [update('clients', { at: 5 }), update('group', unlessKept(30)), update('group', unlessKept(30))],
  ),
  rare(
    'an approval lapses with the role',
    ['scheduled expired'],
    [set('disable', { at: 5 }), trouble('role')],
  ),
  rare(
    "a request lapses with its requester's role",
    ['scheduled stale'],
    [set('disable', { at: 5 }), trouble('requester-role')],
  ),
  rare(
    'a self-approved request waits again after a restart with stricter rules',
    ['scheduled expired'],
    [set('disable', { at: 5 }), { kind: 'restart', ms: 0, rules: { approvals: 2, selfApproval: false } }],
    { selfApproval: true },
  ),
  rare(
    'whoever asked for a request cannot approve it once another has planned it again',
    ['replan'],
    [set('disable', { meeting: portal('clients') }), click('replan', 'approver')],
  ),
  rare(
    'nobody keeps their own loosening',
    ['rollback of 1 stacked'],
    [set('disable', unlessKept(5)), click('keep', 'requester')],
  ),
  rare(
    'nobody keeps their own loosening by approving a later request',
    ['refused card'],
    [set('disable', unlessKept(30)), update('clients', { swapped: true })],
  ),
  rare(
    'the guard is run again before a write that is tried again',
    ['request failed'],
    [fault('throttle', 4), set('enable'), portal('break-glass')],
    { focus: 1 },
  ),
  rare(
    'a write that may still show holds its policy against a later request',
    ['request stale'],
    [lag(110 * SECOND), fault('lost-reply'), fault('throttle', 2), update('clients'), update('group')],
  ),

  rare(
    'a change is not kept while its write is in doubt',
    ['joined a probation'],
    [
      set('disable', unlessKept(5)),
      fault('error-before', 2),
      set('enable', unlessKept(5)),
      click('keep', 'approver'),
    ],
  ),
  rare(
    'an author cannot keep a loosening by joining it with a write that never shows',
    ['uncertain', 'rollback applied'],
    [
      set('disable', unlessKept(30)),
      fault('ignored'),
      set('enable', unlessKept(60)),
      pass(12 * MINUTE),
      click('keep', 'requester'),
    ],
  ),
  rare(
    'a joining request that fails in part does not put the deadline off',
    ['request failed', 'timer held to its time'],
    [
      set('enable', unlessKept(30)),
      fault('refused'),
      ask({ kind: 'bulk', command: 'update' }, unlessKept(120)),
    ],
    { focus: 1 },
  ),
  rare(
    'an overdue rollback goes on when a request that would join it is refused',
    ['request failed', 'rollback applied'],
    [update('group', unlessKept(5)), trouble('permission'), pass(2 * HOUR), update('clients', unlessKept(5))],
  ),
  rare(
    'a rollback is armed although the portal hides what its write did',
    ['uncertain'],
    [
      set('enable', { ...unlessKept(30), ...meeting('after-write', portal('state')) }),
      pass(2 * MINUTE),
      portal('state'),
    ],
    { focus: 1 },
  ),
  rare(
    'a rollback does not create a policy again that it has restored without an answer',
    ['rollback of a deletion'],
    [lag(MINUTE), ask({ kind: 'delete' }, unlessKept(5)), fault('lost-reply')],
  ),
  rare(
    'a read from before a policy was created does not pass for its deletion',
    ['DELETE failed without effect'],
    [
      ask({ kind: 'create', name: 0 }),
      fault('error-before'),
      ask({ kind: 'undo', recent: 0 }),
      lag(110 * SECOND),
      { kind: 'restart', ms: 90 * SECOND },
    ],
  ),
  rare(
    'a request that Graph turns down does not merge the two probations that it would have joined',
    ['write refused'],
    [
      ask({ kind: 'create', name: 1 }, unlessKept(5)),
      update('group', unlessKept(30)),
      trouble('defaults'),
      ask({ kind: 'bulk', command: 'enable' }, unlessKept(30)),
    ],
    { focus: 2 },
  ),
  rare(
    'a write without effect is not called applied when a later request makes the same change',
    ['PATCH answered without effect'],
    [fault('ignored'), set('disable', unlessKept(5)), set('disable')],
  ),
  ...[{}, unlessKept(30)].map((terms, index) =>
    rare(
      `a later request does not ${index ? 'join' : 'keep'} a rollback that has already dealt with its policy`,
      ['PATCH failed without effect'],
      [
        update('audience', unlessKept(5)),
        ask({ kind: 'bulk', command: 'enable' }, { ...unlessKept(5), ...meeting(3, portal('group')) }),
        ask({ kind: 'restore' }, { ...terms, at: 5, meeting: fault('hang') }),
      ],
      { focus: 1 },
    ),
  ),
  rare(
    'a rollback creates a policy again until that shows',
    ['POST answered without effect', 'rollback of a deletion'],
    [ask({ kind: 'delete' }, unlessKept(5)), fault('ignored')],
    { softDelete: false },
  ),
  rare(
    'a rollback does not delete a restored policy that was edited before the restore was verified',
    ['rollback gave way to a portal edit'],
    [
      portal('delete'),
      set('enable', { ...unlessKept(5), ...meeting('before-write', { kind: 'crash' }) }),
      portal('user'),
      portal('clients'),
    ],
    { focus: 2 },
  ),
  rare(
    'a rollback alerts if a policy that came and went in its probation is restored in the portal',
    ['rollback gave way to a portal edit'],
    [
      ask({ kind: 'delete' }),
      ask({ kind: 'restore' }, unlessKept(30)),
      portal('state'),
      ask({ kind: 'delete' }, unlessKept(30)),
      portal('delete'),
    ],
  ),
  rare(
    'a rollback does not create a policy again that has just been restored in the portal',
    ['restored in the portal'],
    [ask({ kind: 'delete' }, unlessKept(5)), pass(4.5 * MINUTE), lag(110 * SECOND), portal('group')],
  ),
  rare(
    'a new policy that has been changed since is not taken for deleted when a read lags',
    ['write under long lag'],
    [
      ask({ kind: 'delete' }),
      update('group'),
      set('enable'),
      lag(110 * SECOND),
      ask({ kind: 'restore', policy: 1 }, meeting('before-write', { kind: 'freeze' })),
    ],
    { focus: 1, softDelete: false },
  ),
  rare(
    'a refused step joins a probation where an earlier step of its request is in doubt',
    ['bulk change met a probation'],
    [
      set('enable', unlessKept(30)),
      update('grant', { meeting: trouble('permission') }),
      ask({ kind: 'bulk', command: 'disable' }, { ...unlessKept(5), meeting: fault('hang-after') }),
    ],
    { focus: 1 },
  ),
  rare(
    'a rollback switches a policy off that the portal switched on again before the write was verified',
    ['rollback only switched off'],
    [
      ask({ kind: 'state', state: 'disable', spare: true }, unlessKept(30)),
      { ...portal('break-glass'), policy: 2 },
      ask(
        { kind: 'state', state: 'enable', spare: true },
        { ...unlessKept(30), ...meeting('after-write', portal('state')) },
      ),
    ],
    { focus: 1 },
  ),
  rare(
    'a portal edit that is just like a write, and was made before it, is not taken for that write',
    [],
    [
      ask({ kind: 'state', state: 'enable', spare: true }, meeting(8, { kind: 'crash' })),
      lag(110 * SECOND),
      ask({ kind: 'bulk', command: 'enable' }),
      ask({ kind: 'bulk', command: 'enable' }, { ...unlessKept(30), meeting: portal('state') }),
      update('clients'),
      { ...portal('state'), user: 2 },
    ],
    { focus: 1 },
  ),
  rare(
    'a write that had no effect does not take the credit for a rollback that is just like it',
    [],
    [
      lag(3 * SECOND),
      ask({ kind: 'state', policy: -1, state: 'enable', spare: false }, { ...unlessKept(5), upTo: 'worked' }),
      { kind: 'fault', on: 'write', fault: 'ignored', times: 1 },
      ask({ kind: 'state', policy: -1, state: 'disable', spare: false }, { upTo: 'worked' }),
    ],
    { focus: 1 },
  ),
];
