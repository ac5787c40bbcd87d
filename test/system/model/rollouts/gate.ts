// The gate as docs/rollouts.md promises it, worked out from the sign-ins that really happened.
import { MINUTE } from '../oracle/chronicle';

export const GATE = { wait: 60 * MINUTE, minSignIns: 3, threshold: 25 };
const NOT_COUNTED_YET = 15 * MINUTE;

export interface SignIn {
  at: number;
  person: string;
  /** The policy or its ring policy was on, and applied to that person. */
  isJudged: boolean;
  gotIn: boolean;
}

/** For the people whom a ring added, from when it began. */
export function verdictAt(at: number, log: SignIn[], people: string[], since: number) {
  const known = log.filter((each) => each.at >= since && each.at <= at);
  const counted = known.filter(
    (each) => each.isJudged && people.includes(each.person) && each.at <= at - NOT_COUNTED_YET,
  );
  const stopped = counted.filter(
    (stop) => !known.some((each) => each.gotIn && each.person === stop.person && each.at >= stop.at),
  );
  if ((100 * stopped.length) / Math.max(counted.length, GATE.minSignIns) > GATE.threshold) return 'harm';
  const hasCaughtUp = known.some((each) => each.at >= since + GATE.wait);
  return hasCaughtUp && counted.length >= GATE.minSignIns ? 'open' : 'shut';
}
