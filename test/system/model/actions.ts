// What can happen in a history. Numbers pick among whatever exists at the time, so any sequence is valid.
import fc from 'fast-check';
import { DAY, HOUR, MINUTE, SECOND } from '../../../src/runtime/clock';

export const of = fc.constantFrom;
export const words = (text: string) => of(...text.split(' '));
export const often = <T>(...weighted: [number, fc.Arbitrary<T>][]) =>
  fc.oneof(...weighted.map(([weight, arbitrary]) => ({ weight, arbitrary })));
export const mostly = <T>(usual: T, ...rest: T[]) => often<T>([3, fc.constant(usual)], [1, of(...rest)]);
export const action = (kind: string, fields = {}): fc.Arbitrary<any> =>
  fc.record({ kind: fc.constant(kind), ...fields }, { noNullPrototype: true });
export const nothing = fc.constant(undefined);

/** -1 is the one that this history is mostly about, and 3 the last that was created. */
const policy = often([7, of(-1)], [1, of(0, 1, 2, 3)]);
/** 2 is the break-glass account. */
const user = of(1, 1, 1, 0, 2, 2);
const recent = of(0, 0, 0, 1, 2);

const outside = action('outside', {
  edit: words('state state group user user clients rename delete break-glass break-glass'),
  policy,
  user,
});

const click = action('click', {
  /** `offered` is whichever button the request's card would show first. */
  verb: often(
    [3, of('offered')],
    [1, words('approve confirm reject withdraw add-rollback keep replan end-exclusion')],
  ),
  by: often(
    [3, of('approver', 'approver', 'requester')],
    [1, words('approver2 helpdesk reader employee guest')],
  ),
  recent,
  digest: mostly('current', 'current', 'first', 'altered'),
  twice: mostly(false, true),
});

export const fault = action('fault', {
  on: words('write write write write read directory'),
  fault: words(
    'lost-reply lost-reply throttle error-before error-after hang hang-after ignored refused new-location',
  ),
  times: of(1, 1, 1, 2, 6),
});

/** Happens in the middle of the worker's next rounds: at a named stage, or at its nth call to Graph or the store. */
const interrupt = action('interrupt', {
  at: often<string | number>([1, of('before-write', 'after-write')], [2, fc.integer({ min: 1, max: 14 })]),
  with: often(
    [4, action('crash')],
    [2, action('freeze')],
    [1, action('store-fails')],
    [2, outside],
    [1, click],
  ),
});

const trouble = action('trouble', {
  what: words('over over beta beta role role requester-role secret permission licence defaults'),
});

/** Rules that are left out stay as they were. */
const restart = action('restart', {
  ms: of(0, 0, MINUTE, 3 * HOUR, 2 * DAY),
  rules: of(undefined, { approvals: 2, selfApproval: false }, { selfApproval: false }, { approvals: 1 }),
});

/** An edit adds what is missing and removes what is there, and a state that holds already gives way to another. */
const edit = often(
  [
    3,
    action('state', {
      policy,
      state: words('enable enable disable report-only report-only'),
      spare: mostly(false, true),
    }),
  ],
  [3, action('update', { policy, user, edit: words('audience audience clients grant user user group') })],
  [1, action('bulk', { command: words('disable enable report-only update') })],
);

const change = often(
  [6, edit],
  [4, action('exclude', { policy, user, minutes: of(10, 10, 60, 600), until: mostly(false, true) })],
  [2, action('delete', { policy })],
  [1, action('restore', { policy })],
  [1, action('undo', { recent })],
  [1, action('create', { name: of(0, 1) })],
);

const meeting = often(
  [14, nothing],
  [2, fault],
  [2, interrupt],
  [1, outside],
  [1, often([2, trouble], [1, restart])],
);

const ask = action('ask', {
  change,
  confirmWithin: of(0, 0, 0, 5, 30),
  at: often([7, of(0)], [1, of(5, 90)]),
  /** The usual approver asks, and the usual requester approves. */
  swapped: often([5, of(false)], [1, of(true)]),
  /** How far it is taken at once. Left to chance, few requests would get as far as a write. */
  upTo: often([6, of('worked')], [1, of('asked', 'approved', 'approved')]),
  meeting,
  followedBy: often([3, nothing], [1, click]),
});

export const lag = action('lag', {
  ms: of(0, 3 * SECOND, 20 * SECOND, 60 * SECOND, 110 * SECOND, 110 * SECOND),
});
const keep = action('click', {
  verb: of('keep'),
  by: of('approver', 'approver', 'requester'),
  recent,
  digest: of('current'),
});

const anything = often(
  [10, ask],
  [3, action('pass', { ms: of(2 * SECOND, MINUTE, MINUTE, 7 * MINUTE, 12 * MINUTE, 2 * HOUR) })],
  [2, click],
  [3, outside],
  [1, fault],
  [1, interrupt],
  [1, often([1, restart], [1, trouble])],
  [1, lag],
);

const timed = action('ask', {
  change: often([5, edit], [1, change]),
  confirmWithin: of(5, 30, 30),
  upTo: of('worked'),
  meeting,
});

/** Two to four changes that wait to be kept, with anything at all before each and after the last. */
const maybe = often([7, nothing], [7, anything], [2, keep], [1, outside], [1, lag]);
const stack = fc
  .tuple(fc.array(fc.tuple(maybe, timed), { minLength: 2, maxLength: 4 }), maybe)
  .map((parts) => parts.flat(2).filter(Boolean));

export const history = fc.record(
  {
    focus: of(0, 0, 1, 1, 2),
    approvals: often([7, of(1)], [1, of(2)]),
    selfApproval: often([7, of(false)], [1, of(true)]),
    softDelete: mostly(true, false),
    actions: often([2, stack], [3, fc.array(anything, { minLength: 1, maxLength: 9, size: 'max' })]),
  },
  { noNullPrototype: true },
);
