// A replay against JSON.parse of the same sign-ins.
import assert from 'node:assert/strict';
import { Replay } from '../../../dist/policy/evaluate/replay/replay.js';
import { atMost, median, ms } from './figures.mjs';
import { makeTenant, SIGN_INS } from './tenant.mjs';

const ROUNDS = 3;

function measure({ before, locations, personOf }, pages, after) {
  let [parseMs, replayMs] = [0, 0];
  const replaying = (work) => {
    const start = performance.now();
    const result = work();
    replayMs += performance.now() - start;
    return result;
  };
  const replay = replaying(() => new Replay({ before, after, locations, personOf }));
  for (const page of pages) {
    const start = performance.now();
    const { value } = JSON.parse(page);
    parseMs += performance.now() - start;
    replaying(() => replay.add(value));
  }
  const { total } = replaying(() => replay.result());
  assert.ok(total > SIGN_INS * 0.9);
  return { parseMs, replayMs, ratio: replayMs / parseMs };
}

export function replay() {
  const tenant = makeTenant();
  const pages = tenant.makePages();
  for (const [name, after] of Object.entries(tenant.changes)) {
    const rounds = Array.from({ length: ROUNDS }, () => measure(tenant, pages, after));
    const { parseMs, replayMs, ratio } = median(rounds, (round) => round.ratio);
    atMost(`${name}: time / JSON.parse`, ratio, 3, `${ms(replayMs)} / ${ms(parseMs)}`);
  }
}
