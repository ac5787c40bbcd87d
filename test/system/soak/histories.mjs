// Plays the rare histories, then SOAK_HISTORIES generated ones from SOAK_SEED on, in SOAK_PROCESSES processes.
// They are of the family "policies", unless --trips, --rollouts or --failovers is given.
// A history that breaks a promise is shrunk, unless --no-shrink is given. Its JSON as an argument plays it alone.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { load } from './typescript.mjs';

const { historyOf, Player } = load('../model/histories.ts');
const options = process.argv.slice(2);
const family = ['trips', 'rollouts', 'failovers'].find((name) => options.includes(`--${name}`)) ?? 'policies';
const { RARE_HISTORIES } = load(`../model/${family === 'policies' ? '' : `${family}/`}rare-histories.ts`);

function setting(name, usual, least) {
  const value = Number(process.env[name] ?? usual);
  if (Number.isInteger(value) && value >= least) return value;
  throw new Error(`${name} must be a whole number, ${least} or more.`);
}

const total = setting('SOAK_HISTORIES', family === 'policies' ? 100_000 : 20_000, 0);
const firstSeed = setting('SOAK_SEED', 1, 0);
const processes = setting('SOAK_PROCESSES', availableParallelism(), 1);

/** Tells what happens in a history, and returns whether it kept every promise. */
async function tell(player, history) {
  const broken = await player.play(history, console.error);
  for (const [promise, detail] of broken) console.error(`Broken promise: ${promise}. ${detail}`);
  return broken.size === 0;
}

async function keepsPromises(player, name, history) {
  const broken = await player.play(history).catch((cause) => {
    throw new Error(`The model itself failed in ${name}.`, { cause });
  });
  if (broken.size === 0) return true;
  const [promise] = broken.keys();
  const shown = options.includes('--no-shrink') ? history : await player.shrink(history, promise);
  await tell(player, shown);
  console.error(
    `Failed in ${name}. To see it again: node test/system/soak/histories.mjs '${JSON.stringify(shown)}'`,
  );
  return false;
}

/** Returns the states that this process's share reached, or nothing if it broke a promise. */
async function playShare(share) {
  const player = await Player.open();
  for (const { name, history } of share === 0 ? RARE_HISTORIES : [])
    if (!(await keepsPromises(player, `the rare history "${name}"`, history))) return undefined;
  for (let seed = firstSeed + share; seed < firstSeed + total; seed += processes)
    if (!(await keepsPromises(player, `SOAK_SEED=${seed} SOAK_HISTORIES=1`, historyOf(seed, family))))
      return undefined;
  return player.reached;
}

/** The first failure stops the other processes. */
function playShares() {
  const children = Array.from({ length: processes }, (_, share) =>
    fork(import.meta.filename, options, { env: { ...process.env, SOAK_SHARE: String(share) } }),
  );
  return Promise.all(
    children.map(async (child) => {
      let reached;
      child.on('message', (message) => (reached = message));
      await once(child, 'close');
      if (!reached) for (const other of children) other.kill();
      return reached;
    }),
  );
}

const given = options.find((option) => option.startsWith('{'));
if (given) {
  process.exitCode = (await tell(await Player.open(), JSON.parse(given))) ? 0 : 1;
} else if (process.send && process.env.SOAK_SHARE) {
  const reached = await playShare(Number(process.env.SOAK_SHARE));
  process.send(reached ?? null, () => process.disconnect());
} else {
  const shares = processes === 1 ? [await playShare(0)] : await playShares();
  if (!shares.every(Boolean)) process.exit(1);
  for (const state of [...new Set(shares.flatMap(Object.keys))].sort()) {
    const times = shares.reduce((sum, reached) => sum + (reached[state] ?? 0), 0);
    console.log(`${String(times).padStart(7)}  ${state}`);
  }
  const spent = `${Math.round(process.uptime())} s with SOAK_PROCESSES=${processes}`;
  console.log(
    `${RARE_HISTORIES.length} rare histories and ${total} from seed ${firstSeed} kept every promise, in ${spent}.`,
  );
}
