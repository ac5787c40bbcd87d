// What can happen in a history of fail-overs. Any sequence is valid.
import fc from 'fast-check';
import { action, mostly, nothing, of, often, words } from '../actions';
import { mishaps, pass, upTo } from '../staged';
import { some } from '../trips/actions';

const change = { policy: of(0, 0, 1, 2, 2, 3), edit: words('state state state rename rename entry delete') };
const outside = action('outside', change);
const click = action('click', { verb: words('end end approve') });
const mishap = mishaps(often([2, outside], [1, click]));
const meeting = often([1, nothing], [1, mishap]);
const minutes = of(10, 30, 30, 120);

const start = action('start', { minutes, upTo, meeting });
const anything = often(
  [5, pass],
  [4, mishap],
  [3, click],
  [2, outside],
  [2, action('extend', { minutes, upTo })],
  [2, action('edit', { ...change, confirmWithin: mostly(0, 5, 60), upTo, meeting })],
  [2, action('exclude', { policy: change.policy, minutes, upTo })],
  [2, start],
);

export const failoverHistory = fc.record(
  {
    family: of('failovers'),
    plan: words('small large large'),
    softDelete: mostly(true, false),
    actions: fc
      .tuple(often([5, nothing], [1, outside]), start, some(anything, 0, 6))
      .map((parts) => parts.flat().filter(Boolean)),
  },
  { noNullPrototype: true },
);
