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
  const [lost, gained]: [Shift[], Shift[]] = [[], []];
  try {
    const sides = yield* Sides.of(before, after, knowledge);
    const { space, gone, added, old, fresh } = sides;
    const anybody = yield* Anybody.of(space, [...new Set([...gone, ...added, ...old.on, ...fresh.on])]);
    yield* findShifts(sides, anybody, 'lost', depth, lost);
    yield* findShifts(sides, anybody, 'gained', depth, gained);
    const loosened = [...worthTelling(lost), ...sides.unknowns.map((text) => ({ text, certain: false }))];
    const tightened = worthTelling(gained);
    return { direction: directionOf(loosened, tightened), loosened, tightened };
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
    // A loosening that was found before the limit still stands, but what else happens is not known.
    const [sure, rest] = [lost.filter(({ certain }) => certain), { text: TOO_LARGE, certain: false }];
    return {
      direction: 'unknown',
      loosened: [...worthTelling(sure), rest],
      tightened: sure.length ? [rest] : [],
    };
  }
}

const membershipsIn = ({ example }: Shift): number =>
  example?.identity.kind === 'user' ? (example.identity.person.memberOf?.size ?? 0) : 0;

/** What is only possible would bury what is certain, and so would what takes a rare combination of groups. */
function worthTelling(found: readonly Shift[]): Shift[] {
  const sure = found.filter(({ certain }) => certain);
  const rarity = (shift: Shift): number => Math.max(1, membershipsIn(shift));
  return sure.length ? sure.sort((a, b) => rarity(a) - rarity(b)) : found.slice(0, CASES_A_SAFEGUARD);
}

/** The gravest loss and the gravest gain. */
export function leadingIn({ loosened, tightened }: Comparison): string[] {
  return [loosened, tightened].flatMap((shifts) => shifts.slice(0, 1).map(({ text }) => text));
}

/** Each sign-in is told once, by the gravest safeguard that it loses or gains. */
function* findShifts(sides: Sides, anybody: Anybody, way: Way, depth: Depth, found: Shift[]): Work<void> {
  const { space } = sides;
  const { diagram } = space;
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
      found.push(shift);
      if (shift.certain && depth === 'leading') return;
    }
    const last = found.at(-1);
    if (last && !telling.isDone) last.text += ' There are more such cases.';
    if (telling.isCertain) untold = diagram.minus(untold, diagram.settle(signIns, LEVELS.doubts, 'every'));
  }
}

function directionOf(loosened: readonly Shift[], tightened: readonly Shift[]): Comparison['direction'] {
  const [loosens, tightens] = [loosened, tightened].map((shifts) => shifts.some(({ certain }) => certain));
  if (loosens) return tightens ? 'mixed' : 'loosens';
  if (loosened.length) return 'unknown';
  return tightens ? 'tightens' : tightened.length ? 'unknown' : 'same';
}
