// All that the installer asks of the machine that it runs on. Tests put their own in its place.
const { spawnSync } = require('node:child_process');
const { join } = require('node:path');
const { createInterface } = require('node:readline/promises');
const { setTimeout: sleep } = require('node:timers/promises');

const root = join(__dirname, '..');

function run(program, args, { cwd = root, env } = {}) {
  // On Windows, az and npm are batch files, which only a shell can start.
  const shell = process.platform === 'win32' && program !== 'node';
  const options = { cwd, env: { ...process.env, ...env }, encoding: 'utf8', maxBuffer: 64 << 20, shell };
  const { status, signal, stdout, stderr, error } = shell
    ? spawnSync([program, ...args.map((arg) => `"${arg}"`)].join(' '), options)
    : spawnSync(program === 'node' ? process.execPath : program, args, options);
  return {
    ok: status === 0,
    interrupted: Boolean(signal),
    stdout: stdout ?? '',
    stderr: error?.message ?? stderr,
  };
}

async function confirm(question) {
  if (!process.stdin.isTTY) return false;
  const terminal = createInterface(process.stdin, process.stdout);
  const answer = await terminal.question(`${question} (yes/no) `).catch(() => '');
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

const thisMachine = {
  root,
  run,
  confirm,
  sleep,
  load: (path) => require(join(root, 'dist', path)),
  say: console.log,
  warn: console.error,
};

module.exports = { thisMachine };
