// Long reasoning that pauses now and then, so that the bot can answer clicks meanwhile.
import { setImmediate as nextTurn } from 'node:timers/promises';

export type Work<T> = Generator<undefined, T, undefined>;

/** Real milliseconds between two looks at the network. A reply needs several looks, and waits this long for each. */
const SLICE = 1;

/** How many people, or the like, are too quickly dealt with to pause between. */
export const MANY = 200;

/** `map`, with a pause after every so many items. */
export function* mapOf<T, R>(items: Iterable<T>, step: (item: T) => R, atOnce = 1): Work<R[]> {
  const results: R[] = [];
  for (const item of items) if (results.push(step(item)) % atOnce === 0) yield;
  return results;
}

/** The same for `filter`. */
export function* filterOf<T>(items: readonly T[], keeps: (item: T) => boolean, atOnce = 1): Work<T[]> {
  const kept: T[] = [];
  yield* mapOf(items, (item) => keeps(item) && kept.push(item), atOnce);
  return kept;
}

export function finish<T>(work: Work<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

export async function inSlices<T>(work: Work<T>): Promise<T> {
  for (let since = performance.now(); ;) {
    const step = work.next();
    if (step.done) return step.value;
    if (performance.now() - since < SLICE) continue;
    await nextTurn();
    since = performance.now();
  }
}
