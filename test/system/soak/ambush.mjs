// Real processes of the bot on a sandbox and a database of their own, and the means to end one at a chosen call.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { send, serve } from './process.mjs';
import { load } from './typescript.mjs';

const { SAMPLE, startSandbox } = load('../../../src/sandbox');
const { LOST } = load('../../../src/sandbox/server');
const { systemClock } = load('../../../src/runtime/clock');
const { createDatabase } = load('../../store/database');
const { breakGlass1 } = SAMPLE.people;

/** Which of the worker's calls is met (the re-read, the write or the check), and whether Graph serves it first. */
export const STAGES = {
  'SIGKILL before the re-read': { call: 0, served: false },
  // Graph's rate leaves a second between the two.
  'SIGKILL between re-read and write': { call: 0, served: true, after: 300 },
  'SIGKILL in a write without effect': { call: 1, served: false, writes: 2 },
  'SIGKILL in a write with effect': { call: 1, served: true },
  'SIGKILL before verifying': { call: 2, served: false },
  'SIGTERM in a write': { call: 1, signal: 'SIGTERM' },
  'SIGKILL of one of two processes in a write': { call: 1, served: true, standby: true },
};

export async function until(what, check) {
  for (const deadline = Date.now() + 300_000; Date.now() < deadline; await delay(250)) {
    const found = await check();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

/** Resolves to the exit status once the process has been ended at the stage. */
export function ambush(tenant, bot, { call, served, after, signal }, hasBegun) {
  const handle = tenant.handle.bind(tenant);
  let seen = 0;
  return new Promise((ended) => {
    tenant.handle = async (request) => {
      const isWrite = request.method !== 'GET';
      // A slow re-read is made again, so only the first read before the write counts.
      const counts =
        request.url.pathname.includes('/conditionalAccess/') && (seen !== 1 || isWrite) && (await hasBegun());
      if (!counts || seen++ !== call) return handle(request);
      if (signal) {
        ended(bot.signal(signal));
        await until('the signal to be taken', () => bot.log.some((line) => line.includes('"Stopping"')));
        return handle(request);
      }
      const reply = served ? await handle(request) : LOST;
      const killed = delay(after ?? 0).then(() => bot.signal('SIGKILL'));
      ended(killed);
      return after ? reply : killed.then(() => LOST);
    };
  });
}

export function click(chat, bot, person, verb, data) {
  const value = { action: { type: 'Action.Execute', verb, data } };
  return send(chat, bot, person, {
    type: 'invoke',
    name: 'adaptiveCard/action',
    deliveryMode: 'normal',
    value,
  });
}

/** `play` is given a first process that has read the tenant, and `start` for more. */
export async function withBots(server, policies, play) {
  const sandbox = await startSandbox({ clock: systemClock, policies, signIns: false });
  const { tenant, chat } = sandbox;
  // On a busy machine calls arrive unevenly, and a 429 would shift the stages.
  tenant.settings.throttle = false;
  const database = await createDatabase(server);
  const folder = mkdtempSync(join(tmpdir(), 'portcullis-kills-'));
  writeFileSync(join(folder, 'ca.pem'), sandbox.trust.ca);
  const env = {
    ...sandbox.env,
    BREAK_GLASS_USERS: breakGlass1.id,
    BOT_AUTH: 'off',
    HOST: '127.0.0.1',
    PORT: '0',
    REFRESH_INTERVAL: '1h',
    DATABASE_URL: database.url,
    NODE_EXTRA_CA_CERTS: join(folder, 'ca.pem'),
  };
  const bots = [];
  const start = async () => bots[bots.push(await serve(env, folder)) - 1];
  const stored = async (number) =>
    (await database.query(`select status, digest, progress from requests where number = ${number}`))[0];
  try {
    const first = await start();
    await until('the mirror', async () => (await fetch(new URL('/readyz', first.to))).ok);
    await play({ tenant, chat, database, stored, first, start });
  } catch (error) {
    error.message += `\n${bots.flatMap(({ log }) => log.slice(-4)).join('\n')}`;
    throw error;
  } finally {
    await Promise.all(bots.map((bot) => bot.signal('SIGKILL')));
    await sandbox.close();
    await database.drop();
    rmSync(folder, { recursive: true, force: true });
  }
}
