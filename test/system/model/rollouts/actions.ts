// What can happen in a history of rollouts. Any sequence is valid.
import fc from 'fast-check';
import { action, mostly, nothing, of, often, words } from '../actions';
import { mishaps, pass, upTo } from '../staged';
import { some } from '../trips/actions';

const person = of(0, 0, 1, 1, 2);
const change = {
  of: words('policy ring'),
  edit: words('state rename apps apps group entry entry audience delete'),
  person,
};
const outside = often([6, action('outside', change)], [1, action('break-glass', { ring: of(0, 1, 1) })]);
const button = action('click', { verb: words('pause pause pause roll-back end-exclusion approve approve') });
const mishap = often(
  [12, mishaps(often([1, outside], [2, button]))],
  [1, action('fault', { on: of('log'), fault: of('error-before'), times: of(4, 1000) })],
);
const meeting = often([5, nothing], [4, mishap]);

const start = action('start', { rings: of([0], [0, 1], [0, 1], [1, 0]), upTo, meeting });
const goOn = action('go-on', { verb: words('resume resume skip'), upTo, meeting });
const edit = action('edit', { ...change, confirmWithin: mostly(0, 5, 30), upTo, meeting });
const exclude = action('exclude', { of: change.of, person, minutes: of(10, 45, 200, 600), upTo, meeting });

/** The newest ring signs in, and the wait passes. `meeting` comes just before its gate is read. */
const shift = action('shift', {
  good: of(3, 3, 3, 3, 4, 2, 0),
  bad: of(0, 0, 0, 0, 1, 2, 2),
  order: words('good-first good-first bad-first'),
  by: mostly('ring', 'ring', 'others'),
  late: often([9, of(false)], [1, of(true)]),
  meeting,
});

const interference = often([3, button], [2, outside], [2, edit], [3, exclude]);
/** People act while a step up is being held up. */
const race = fc.tuple(
  often([2, action('shift', { good: of(3), meeting: mishap })], [1, goOn]),
  interference,
  pass,
);
const anything = often(
  [8, shift],
  [4, race],
  [4, goOn],
  [6, interference],
  [3, pass],
  [1, mishap],
  [1, start],
);

export const rolloutHistory = fc.record(
  {
    family: of('rollouts'),
    policy: mostly('all', 'groups'),
    softDelete: mostly(true, false),
    /** What people do about a rollout that is still open once the faults have cleared. */
    end: words('see-through roll-back'),
    actions: fc
      .tuple(often([5, nothing], [1, exclude]), start, some(anything, 1, 6))
      .map((parts) => parts.flat(2).filter(Boolean)),
  },
  { noNullPrototype: true },
);
