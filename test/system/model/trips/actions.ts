// What can happen in a history of trips and named locations. Any sequence is valid.
import fc from 'fast-check';
import { HOUR, MINUTE, SECOND } from '../../../../src/runtime/clock';
import { action, fault, lag, mostly, nothing, of, often, words } from '../actions';

/** Counts round the policies that the tenant began with. */
const policy = of(0, 1);
const person = of(0, 0, 0, 0, 1, 1, 2);
const recent = of(0, 0, 1, 1, 2);
/** `new` is the last that was created. */
const location = words('home home denied denied spare new');
const country = words('ES FR JP KP GB');
const minutes = of(5, 20, 20, 60, 60, 300);

const policyEdit = action('policy', {
  edit: words('state state clients clients location location audience rename delete entry'),
  policy,
  person,
});
const locationEdit = action('location', {
  edit: words('country country country country rename delete'),
  location,
  country,
});
const tampering = action('fence', { edit: words('off delete person country rename place-rename'), recent });
const outside = action('outside', { change: often([3, policyEdit], [2, locationEdit], [2, tampering]) });

const click = action('click', {
  verb: words('end end end end extend extend cancel keep approve approve replan'),
  recent,
  minutes,
});

const refusals = action('fault', {
  on: words('create create-policy create-policy update delete read-locations'),
  fault: words('refused refused error-before lost-reply'),
  times: of(1, 3, 1000),
});

const interrupt = action('interrupt', {
  at: often<string | number>([1, of('before-write', 'after-write')], [3, fc.integer({ min: 1, max: 60 })]),
  with: often(
    [4, action('crash')],
    [3, action('freeze')],
    [1, action('store-fails')],
    [2, outside],
    [3, click],
  ),
});

const restart = action('restart', { ms: of(0, MINUTE, 15 * MINUTE, 3 * HOUR) });
const mishap = often([3, fault], [3, refusals], [4, interrupt], [1, restart], [1, lag]);

const asking = (change: fc.Arbitrary<any>, confirmWithin: fc.Arbitrary<number>) =>
  action('ask', {
    change,
    confirmWithin,
    at: often([5, of(0)], [1, of(5, 20)]),
    upTo: often([6, of('worked')], [1, of('asked')], [1, of('approved')]),
    meeting: often([9, nothing], [5, mishap]),
  });

const travel = asking(
  action('travel', {
    person,
    to: words('ES ES ES FR FR JP ES,FR FR,JP'),
    minutes,
    until: mostly(false, true),
    from: often([9, nothing], [1, policy]),
  }),
  often([7, of(0)], [1, of(5, 30)]),
);

const change = asking(
  often(
    [5, policyEdit],
    [5, locationEdit],
    [2, action('exclude', { person, from: of([0], [1], [0, 1], [0, 1]), minutes })],
    [2, action('undo', { recent })],
    [1, action('restore', { policy })],
    [1, action('create', { country })],
    [1, action('import', { country })],
  ),
  of(0, 0, 5, 30),
);

const pass = action('pass', { ms: of(2 * SECOND, MINUTE, 4 * MINUTE, 7 * MINUTE, 18 * MINUTE, HOUR) });
const anything = often([6, travel], [5, change], [4, pass], [4, click], [2, outside], [2, mishap]);
/** A trip that begins as another ends, while the writes of that end may not show yet. */
const backToBack = fc.tuple(
  action('click', { verb: of('end'), recent }),
  often([2, lag], [2, fault], [1, interrupt]),
  action('pass', { ms: of(0, 5 * SECOND, 25 * SECOND, 70 * SECOND, 2 * MINUTE) }),
  travel,
);
export const some = (each: fc.Arbitrary<any>, minLength: number, maxLength: number) =>
  fc.array(each, { minLength, maxLength, size: 'max' });

export const tripHistory = fc.record(
  {
    family: of('trips'),
    policies: of(['allow'], ['deny'], ['allow', 'deny'], ['allow', 'deny']),
    softDelete: mostly(true, false),
    /** In seconds: before a new location can be named, before it can be edited, and before a used one can be deleted. */
    lags: often([3, nothing], [1, fc.tuple(of(0, 20, 90), of(0, 30), of(0, 60))]),
    actions: often(
      [4, fc.tuple(travel, some(often([9, anything], [1, backToBack]), 1, 6)).map((parts) => parts.flat(2))],
      // Changes that wait for each other, to locations and the policies that use them.
      [1, some(often([8, change], [3, click], [2, pass], [1, outside]), 2, 7)],
    ),
  },
  { noNullPrototype: true },
);
