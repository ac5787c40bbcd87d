// Starts a bot in a process of its own, and talks to it as Teams would.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SAMPLE } from '../../../dist/sandbox/index.js';

const root = mkdtempSync(join(tmpdir(), 'portcullis-bench-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

export const newFolder = () => mkdtempSync(join(root, 'run-'));
export const newStore = () => `file:${join(newFolder(), 'store.db')}`;
export const textOf = (message) => JSON.stringify(message.card ?? message.text);
export const isConditionalAccess = ({ path }) => path.includes('/conditionalAccess/');

export async function until(what, test, seconds = 30) {
  const deadline = Date.now() + seconds * 1000;
  while (!(await test())) {
    assert.ok(Date.now() < deadline, `Waited ${seconds} s for ${what}.`);
    await sleep(10);
  }
}

async function start(file, sandbox, options) {
  const given = JSON.stringify({ env: sandbox.env, trust: sandbox.trust, ...options });
  const profile = process.env.PROFILE_TO ? ['--cpu-prof', `--cpu-prof-dir=${process.env.PROFILE_TO}`] : [];
  const child = fork(new URL(file, import.meta.url), [given], { execArgv: ['--expose-gc', ...profile] });
  const answer = async () => (await once(child, 'message', { signal: AbortSignal.timeout(60_000) }))[0];
  const origin = `http://127.0.0.1:${await answer()}`;
  const agent = new Agent({ keepAlive: true, timeout: 4000 });
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${sandbox.chat.token()}` };
  return {
    origin,
    /** Lighter than `chat.say`, which signs a token for each message. Resolves once the reply has been posted. */
    send(text, person = SAMPLE.people.requester) {
      const body = JSON.stringify(sandbox.chat.activity(person, 'personal', { text }));
      return new Promise((resolve, reject) => {
        const sent = request(`${origin}/api/messages`, { method: 'POST', agent, headers }, (response) => {
          if (response.statusCode !== 200) reject(new Error(`"${text}" got ${response.statusCode}.`));
          response.resume().on('end', resolve);
        });
        sent.on('error', reject).end(body);
      });
    },
    usage({ collect = false } = {}) {
      child.send({ collect });
      return answer();
    },
    async stop() {
      agent.destroy();
      child.disconnect();
      await once(child, 'exit');
    },
  };
}

export function startEcho(sandbox) {
  return start('echo-bot.mjs', sandbox, { connectorToken: sandbox.tenant.login.issue('connector') });
}

/** Resolves once it is ready. `speed` runs its clock that many times faster. */
export async function startBot(sandbox, { env, speed } = {}) {
  const settings = { HOST: '127.0.0.1', PORT: '0', LOG_LEVEL: 'error', COMMANDS_PER_MINUTE: '1000000' };
  const bot = await start('bot.mjs', sandbox, {
    env: { ...sandbox.env, ...settings, DATABASE_URL: newStore(), ...env },
    speed,
  });
  sandbox.chat.connect(`${bot.origin}/api/messages`);
  await until('/readyz', async () => (await fetch(`${bot.origin}/readyz`)).ok);
  return bot;
}

/** Empties the chat, and returns what the bots had posted. */
export function takeReplies({ chat }) {
  const replies = chat.messages();
  for (const reply of replies) chat.deleteMessage(reply);
  return replies;
}

/** Waits until Graph has been left alone for longer than the bot's pacing of the sign-in log, which is its slowest. */
export function untilQuiet({ tenant }) {
  return until('a pause in calls', () => Date.now() - tenant.calls.at(-1).at > 2500, 120);
}
