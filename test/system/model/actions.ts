// What can happen in a history. Numbers pick among whatever exists at the time, so any sequence is valid.
import fc from 'fast-check';
import { DAY, HOUR, MINUTE, SECOND } from '../../../src/runtime/clock';

const of = fc.constantFrom;
/** Earlier choices come up more often, so that actions meet on the same policy and person. */
const often = <T>(...weighted: [number, fc.Arbitrary<T>][]) =>
  fc.oneof(...weighted.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const mostly = <T>(usual: T, ...rest: T[]) => often<T>([3, fc.constant(usual)], [1, of(...rest)]);
const action = (kind: string, fields = {}): fc.Arbitrary<any> =>
  fc.record({ kind: fc.constant(kind), ...fields }, { noNullPrototype: true });

/** -1 is the one that this history is mostly about, and 3 the last that was created. */
const policy = mostly(-1, 0, 1, 2, 3);
const user = of(1, 1, 1, 0);
const recent = of(0, 0, 0, 1, 2);
const anyone = of(
  'approver',
  'approver2',
  'requester',
  'requester',
  'helpdesk',
  'reader',
  'employee',
  'guest',
);

const outside = action('outside', {
  edit: of('state', 'state', 'group', 'user', 'user', 'rename', 'delete', 'break-glass', 'break-glass'),
  policy,
  user,
});

const click = action('click', {
  /** `offered` is whichever button the request's card would show first. */
  verb: often(
    [2, of('offered')],
    [1, of(...'approve confirm reject withdraw add-rollback keep replan end-exclusion'.split(' '))],
  ),
  by: often([1, of('approver', 'requester')], [1, anyone]),
  recent,
  digest: mostly('current', 'first', 'altered'),
  twice: mostly(false, true),
});

const fault = action('fault', {
  on: of('write', 'write', 'write', 'read', 'directory'),
  fault: of(
    ...'throttle error-before error-after lost-reply lost-reply hang hang-after ignored refused new-location'.split(
      ' ',
    ),
  ),
  times: of(1, 1, 1, 2, 6),
});

/** Happens in the middle of the worker's next rounds: at a named stage, or at its nth call to Graph or the store. */
const interrupt = action('interrupt', {
  at: of<string | number>(
    'before-write',
    'before-write',
    'after-write',
    'after-write',
    1,
    2,
    3,
    4,
    5,
    6,
    7,
    8,
    10,
    12,
  ),
  with: often(
    [4, action('crash')],
    [2, action('freeze')],
    [1, action('store-fails')],
    [2, outside],
    [1, click],
  ),
});

const change = often(
  [5, action('exclude', { policy, user, minutes: of(10, 60, 600), until: mostly(false, true) })],
  [4, action('state', { policy, state: of('enable', 'enable', 'disable', 'report-only') })],
  [3, action('update', { policy, user, option: of('exclude-user', 'remove-exclude-user', 'exclude-group') })],
  [2, action('create', { name: of(0, 1) })],
  [2, action('delete', { policy })],
  [1, action('bulk', { command: of('disable', 'enable', 'update') })],
  [2, action('undo', { recent })],
  [1, action('restore', { policy })],
);

const ask = action('ask', {
  change,
  at: mostly(0, 5, 90),
  confirmWithin: mostly(0, 5, 30),
  /** How far it is taken at once. Left to chance, few requests would get as far as a write. */
  upTo: of('asked', 'approved', 'approved', 'worked', 'worked', 'worked', 'worked'),
  meeting: often([3, fc.constant(undefined)], [1, fault], [1, interrupt], [1, outside]),
  followedBy: often([2, fc.constant(undefined)], [1, click]),
});

const anything = often(
  [10, ask],
  [3, click],
  [3, outside],
  [1, fault],
  [1, interrupt],
  [3, action('pass', { ms: of(2 * SECOND, MINUTE, MINUTE, 7 * MINUTE, 2 * HOUR) })],
  [1, action('down', { ms: of(0, MINUTE, 3 * HOUR, 2 * DAY) })],
  [1, action('lag', { ms: of(0, 3 * SECOND, 20 * SECOND) })],
  [
    1,
    action('trouble', {
      what: of('secret', 'permission', 'licence', 'defaults', 'beta', 'role', 'role', 'over', 'over'),
    }),
  ],
);

export const history = fc.record(
  {
    approvals: mostly(1, 2),
    focus: of(0, 0, 1, 1, 2),
    softDelete: mostly(true, false),
    actions: fc.array(anything, { minLength: 1, maxLength: 12, size: 'max' }),
  },
  { noNullPrototype: true },
);
