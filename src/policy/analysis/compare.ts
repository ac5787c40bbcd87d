// What changes for whom between two sets of policies, over every account and every sign-in that there could be.
import { finish, type Work } from '../../runtime/work';
import type { Scenario } from '../evaluate/scenario';
import { Telling } from './cases';
import { NONE, TOO_LARGE, TooLarge } from './diagram';
import { Anybody } from './people/anybody';
import type { Knowledge } from './shifts/align';
import { Sides, type Way } from './shifts/sides';
import { LEVELS, type PolicySet } from './space';

export interface Shift {
  text: string;
  certain: boolean;
  example?: Scenario;
}

export interface Comparison {
  direction: 'same' | 'tightens' | 'loosens' | 'mixed' | 'unknown';
  loosened: Shift[];
  tightened: Shift[];
}

const CASES_A_SAFEGUARD = 3;

/** `leading` stops at the first certain case each way, which settles the direction. */
type Depth = 'leading' | 'all';

/** It does not pause, so it is for the command line, or for one policy. */
export function compare(
  before: PolicySet,
  after: PolicySet,
  knowledge: Knowledge,
  depth?: Depth,
): Comparison {
  return finish(comparing(before, after, knowledge, depth));
}

export function* comparing(
  before: PolicySet,
  after: PolicySet,
  knowledge: Knowledge,
  depth: Depth = 'leading',
): Work<Comparison> {
  try {
    const sides = yield* Sides.of(before, after, knowledge);
    const { space, gone, added, old, fresh } = sides;
    const anybody = yield* Anybody.of(space, [...new Set([...gone, ...added, ...old.on, ...fresh.on])]);
    const loosened = [
      ...(yield* shifts(sides, anybody, 'lost', depth)),
      ...sides.unknowns.map((text) => ({ text, certain: false })),
    ];
    const tightened = yield* shifts(sides, anybody, 'gained', depth);
    return { direction: directionOf(loosened, tightened), loosened, tightened };
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
    return { direction: 'unknown', loosened: [{ text: TOO_LARGE, certain: false }], tightened: [] };
  }
}

/** The gravest loss and the gravest gain. */
export function leadingIn({ loosened, tightened }: Comparison): string[] {
  return [loosened, tightened].flatMap((shifts) => shifts.slice(0, 1).map(({ text }) => text));
}

/** Each sign-in is told once, by the gravest safeguard that it loses or gains. */
function* shifts(sides: Sides, anybody: Anybody, way: Way, depth: Depth): Work<Shift[]> {
  const { space } = sides;
  const { diagram } = space;
  const found: Shift[] = [];
  let untold = yield* sides.moved(way, anybody.who);
  for (const safeguard of yield* sides.shiftable(way)) {
    const signIns = yield* sides.shift(way, safeguard, anybody.who, untold);
    if (signIns === NONE) continue;
    const telling = new Telling(space, signIns);
    for (let left = CASES_A_SAFEGUARD; left > 0 && !telling.isDone; left--) {
      const next = yield* telling.next();
      telling.take(next);
      yield;
      const example = space.scenarioAt(next.example, anybody.identityAt(next.example));
      const shift = { ...(yield* sides.say(anybody.say(next.box), way, safeguard, next, example)), example };
      if (shift.certain && depth === 'leading') return [shift];
      found.push(shift);
    }
    const last = found.at(-1);
    if (last && !telling.isDone) last.text += ' There are more such cases.';
    if (telling.isCertain) untold = diagram.minus(untold, diagram.settle(signIns, LEVELS.doubts, 'every'));
  }
  // Once something is certain, what is only possible would bury it.
  return found.some(({ certain }) => certain)
    ? found.filter(({ certain }) => certain)
    : found.slice(0, CASES_A_SAFEGUARD);
}

function directionOf(loosened: readonly Shift[], tightened: readonly Shift[]): Comparison['direction'] {
  const [loosens, tightens] = [loosened, tightened].map((shifts) => shifts.some(({ certain }) => certain));
  if (loosens) return tightens ? 'mixed' : 'loosens';
  if (loosened.length) return 'unknown';
  return tightens ? 'tightens' : tightened.length ? 'unknown' : 'same';
}
