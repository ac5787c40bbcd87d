// Prints each figure beside its target. A miss sets the exit status.
export const ms = (value) => `${value.toFixed(value < 10 ? 2 : 0)} ms`;
export const mib = (bytes) => `${Math.round(bytes / 2 ** 20)} MiB`;

export function median(items, by = (item) => item) {
  return items.toSorted((a, b) => by(a) - by(b))[items.length >> 1];
}

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

function print(name, value, target, met, detail = '') {
  if (!met) process.exitCode = 1;
  const figure = Number.isInteger(value) ? String(value) : value.toFixed(2);
  const verdict = target && (met ? 'ok' : 'MISSED');
  console.log(`  ${name.padEnd(52)}${figure.padStart(7)}  ${target.padEnd(8)}${verdict.padEnd(8)}${detail}`);
}

export const atMost = (name, value, limit, detail) =>
  print(name, value, `≤ ${limit}`, value <= limit, detail);
export const atLeast = (name, value, limit, detail) =>
  print(name, value, `≥ ${limit}`, value >= limit, detail);
export const note = (name, value, detail) => print(name, value, '', true, detail);
