// Whether a step loosens or tightens. A named location has no direction of its own: it moves the policies that use it.
import { combine, enforcedDirection, settingsDirection, type Direction } from '../../policy/change/direction';
import { same } from '../../policy/json';
import { ENABLED } from '../../policy/policy';
import { isPolicyStep, type Step } from '../request';

export function directionOf(steps: readonly Step[]): Direction {
  return combine(
    steps.flatMap((step) =>
      isPolicyStep(step) ? enforcedDirection(step.before, step.after) : ofLocation(step, true),
    ),
  );
}

/** As if the policies were on. */
export function latentDirectionOf(steps: readonly Step[]): Direction {
  return combine(
    steps.flatMap((step) => {
      if (!isPolicyStep(step)) return ofLocation(step, false);
      return step.action === 'update' ? settingsDirection(step.before, step.after) : [];
    }),
  );
}

/** Where it was not worked out which policies move, whatever could move one counts as doing so both ways. */
function ofLocation({ before, after, moves }: Step, mustBeOn: boolean): Direction[] {
  if (moves)
    return moves.filter(({ state }) => !mustBeOn || state === ENABLED).map(({ direction }) => direction);
  const isIdle =
    before && after
      ? same({ ...before, displayName: '' }, { ...after, displayName: '' })
      : !(before ?? after).isTrusted;
  return isIdle ? [] : ['mixed'];
}
