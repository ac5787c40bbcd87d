// Three-valued logic, in which null is "cannot be known".
import type { Maybe } from '../../coverage';

export function not(answer: Maybe): Maybe {
  return answer === null ? null : !answer;
}

export function some<T>(items: readonly T[], test: (item: T) => Maybe): Maybe {
  let result: Maybe = false;
  for (const item of items) {
    const answer = test(item);
    if (answer) return true;
    if (answer === null) result = null;
  }
  return result;
}

export function and(a: Maybe, b: Maybe): Maybe {
  return a === false || b === false ? false : a && b;
}

export function or(a: Maybe, b: Maybe): Maybe {
  return not(and(not(a), not(b)));
}

/** The answer that every possibility gives, if they agree. */
export function unanimous<T>(answers: readonly T[]): T | null {
  return answers.every((answer) => answer === answers[0]) ? (answers[0] ?? null) : null;
}
