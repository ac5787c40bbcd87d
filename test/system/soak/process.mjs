// The built executable as a real process, and a person talking to it as a local emulator does.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';

const MAIN = resolve(import.meta.dirname, '../../../dist/cli/main.js');

export async function serve(env, cwd) {
  const child = spawn(process.execPath, [MAIN, 'serve'], { env, cwd, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'exit');
  const kill = () => child.kill('SIGKILL');
  process.setMaxListeners(100).once('exit', kill);
  child.once('exit', () => process.off('exit', kill));
  const log = [];
  child.stderr.on('data', (text) => log.push(String(text)));
  const port = await new Promise((listening, failed) => {
    createInterface(child.stdout).on('line', (line) => {
      log.push(line);
      if (line.includes('"Listening"')) listening(JSON.parse(line).port);
    });
    exited.then(() => failed(new Error(`The bot did not start: ${log.join('\n')}`)));
  });
  return {
    log,
    to: `http://127.0.0.1:${port}/api/messages`,
    /** Resolves to the exit status, or null if the signal ended it. */
    async signal(name) {
      child.kill(name);
      return (await exited)[0];
    },
  };
}

/** Replies come back in the response, since the sandbox's connector takes no unsigned ones. */
export async function send(chat, { to }, person, fields) {
  const activity = chat.activity(person, 'personal', {
    type: 'message',
    deliveryMode: 'expectReplies',
    ...fields,
  });
  return chat.deliver(activity, { to, token: null });
}
