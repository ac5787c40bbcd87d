// Plays SOAK_HISTORIES generated histories from SOAK_SEED. With --no-shrink, a failure is reported as it was found.
import { load } from './typescript.mjs';

const { playHistories } = load('../model/histories.ts');
const numRuns = Number(process.env.SOAK_HISTORIES ?? 10_000);
const seed = Number(process.env.SOAK_SEED ?? 1);

try {
  const reached = await playHistories({ numRuns, seed, endOnFailure: process.argv.includes('--no-shrink') });
  for (const state of Object.keys(reached).sort())
    console.log(`${String(reached[state]).padStart(7)}  ${state}`);
  const { user, system } = process.cpuUsage();
  const spent = `${Math.round(process.uptime())} s (${Math.round((user + system) / 1e6)} s of CPU)`;
  console.log(`${numRuns} histories from seed ${seed} kept every promise, in ${spent}.`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
