// Whether a finding is still no more than the one that was accepted.
import { MANY, mapOf, type Work } from '../../../runtime/work';
import { ALL, NONE, TooLarge, type Node } from '../../analysis/diagram';
import type { Enforced } from '../../analysis/enforced';
import { Sides } from '../../analysis/shifts/sides';
import { A_BLOCK } from '../enforced/enforcement';
import { signInsOf } from '../enforced/inquiry';
import { protectionOf } from '../enforced/protections';
import { tagsIn, type Extent, type Openings } from './extent';

/** Both are of one check. False if anybody new gets through, if somebody does in a new way, or if that cannot be told. */
export function* isWithin(now: Extent, accepted: Extent): Work<boolean> {
  if (now.kind === 'digest' && accepted.kind === 'digest') return now.digest === accepted.digest;
  if (now.kind === 'marks' && accepted.kind === 'marks') {
    const known = new Set(tagsIn(accepted.marks));
    return [...tagsIn(now.marks)].every((tag) => known.has(tag));
  }
  try {
    return now.kind === 'openings' && accepted.kind === 'openings' && (yield* opensNoMore(now, accepted));
  } catch (error) {
    if (error instanceof TooLarge) return false;
    throw error;
  }
}

function* opensNoMore(now: Openings, accepted: Openings): Work<boolean> {
  const protection = protectionOf(now.protection);
  if (!protection || now.protection !== accepted.protection) return false;
  const { safeguard = A_BLOCK, only = {} } = protection;
  const { space, old, fresh } = yield* Sides.of(accepted, now, {
    names: new Map(),
    strengths: [new Map(accepted.strengths), new Map(now.strengths)],
    hasEveryLocation: true,
  });
  const scope = signInsOf(space, only);
  const lackingFor = (side: Enforced, covered: readonly number[]): Work<Node> => {
    const theirs = new Set(covered.map((at) => side.on[at]));
    return side.lacking(safeguard, (policy) => (theirs.has(policy) ? ALL : NONE), scope);
  };
  const allowed = new Map<string, Node>();
  for (const { people, covered } of accepted.cohorts) {
    yield;
    const signIns = yield* lackingFor(old, covered);
    yield* mapOf(tagsIn(people), (tag) => allowed.set(tag, signIns), MANY);
  }
  for (const { people, covered } of now.cohorts) {
    const signIns = yield* lackingFor(fresh, covered);
    for (const wider of new Set(yield* mapOf(tagsIn(people), (tag) => allowed.get(tag), MANY))) {
      yield;
      if (wider === undefined || !space.diagram.includes(wider, signIns)) return false;
    }
  }
  return true;
}
