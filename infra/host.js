// What App Service starts: the bot, and beside it one run of doctor, whose report the installer fetches.
const { execFile } = require('node:child_process');
const { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');

const MAIN = join(__dirname, '../dist/cli/main.js');
const problem = (title, detail) => [{ title, status: 'problem', detail }];

function runDoctor() {
  return new Promise((resolve) => {
    execFile(process.execPath, [MAIN, 'doctor', '--json'], { timeout: 240_000 }, (_, stdout) => {
      try {
        resolve(JSON.parse(stdout));
      } catch {
        resolve(problem('Doctor', "It crashed or ran out of time. See the host's log."));
      }
    });
  });
}

/** Doctor is a process of its own, and cannot tell whether this one is serving. */
async function checkServing(port) {
  for (let tries = 0; tries < 240; tries++) {
    const reply = await fetch(`http://127.0.0.1:${port}/readyz`, { signal: AbortSignal.timeout(5000) }).catch(
      () => undefined,
    );
    if (reply?.ok)
      return [{ title: 'Host', status: 'ok', detail: 'The bot is serving, and has read the policies.' }];
    await sleep(500);
  }
  return problem('Host', "The bot is not ready: /readyz does not answer 200. See the host's log.");
}

/** Only the newest report is kept. It appears whole or not at all. */
function save(path, results) {
  const folder = join(path, '..');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${path}.part`, JSON.stringify(results, null, 2));
  renameSync(`${path}.part`, path);
}

function reportOnce(path) {
  if (existsSync(path)) return;
  // The bot must run even if there is nowhere to write.
  const trySave = (results) => {
    try {
      save(path, results);
    } catch (error) {
      console.error(`The doctor report cannot be written (${error.code}).`);
    }
  };
  const onExit = (status) =>
    status !== 0 &&
    trySave(problem('Host', `The bot ended with status ${status} as it started. See the host's log.`));
  process.once('exit', onExit);
  void Promise.all([checkServing(process.env.PORT), runDoctor()]).then((results) => {
    process.off('exit', onExit);
    trySave(results.flat());
  });
}

// /home outlasts the container, and is what the deployment service shows. HOME can be /root in this container.
const logs = process.env.PORTCULLIS_HOST_LOGS ?? '/home/LogFiles';
reportOnce(join(logs, 'portcullis-doctor', `${require('../release.json').id}.json`));
process.argv = [process.execPath, MAIN, 'serve'];
require(MAIN);
