// Installs HEAD as a user would, outside the checkout and with no compiler, and runs it under each Node.
// Needs Linux, git and the npm registry.
import assert from 'node:assert/strict';
import { execFile, execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs';
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const NODES = [20, 22, 24];
const root = mkdtempSync(join(tmpdir(), 'portcullis-install-'));
const clone = join(root, 'clone');
const run = promisify(execFile);
const which = (name) => realpathSync(execSync(`command -v ${name}`).toString().trim());
const nodeAt = (major) => join(root, `tools/node_modules/node${major}/bin/node`);

function folder(name) {
  const path = join(root, name);
  mkdirSync(path);
  writeFileSync(join(path, 'package.json'), '{}');
  return path;
}

/** An npm whose PATH has no compiler, make or Python. */
function npmWith(major, npmMajor) {
  const PATH = folder(`path-${major}-${npmMajor}`);
  symlinkSync(nodeAt(major), join(PATH, 'node'));
  for (const name of ['npm', 'npx'])
    symlinkSync(join(root, `tools/node_modules/npm${npmMajor}/bin/${name}-cli.js`), join(PATH, name));
  for (const name of ['sh', 'git', 'sed', 'basename', 'uname']) symlinkSync(which(name), join(PATH, name));
  const env = { ...process.env, PATH, CC: '/no/cc', CXX: '/no/c++', MAKE: '/no/make' };
  // What `npm run` exported describes this checkout and its npm.
  for (const name of Object.keys(env))
    if (/^npm_(?!config_(registry|cafile|cache|userconfig)$)/.test(name)) delete env[name];
  return (cwd, ...args) => run(join(PATH, 'npm'), args, { cwd, env });
}

async function check(name, work) {
  try {
    await work();
    console.log(`ok      ${name}`);
    return true;
  } catch (error) {
    console.log(`FAILED  ${name}\n${error.message}`);
    process.exitCode = 1;
    return false;
  }
}

/** Gives `use` the first line of output that matches, then stops the process and expects a clean exit. */
async function whileRunning([command, ...args], options, pattern, use) {
  const child = spawn(command, args, { ...options, stdio: ['ignore', 'pipe', 'inherit'], timeout: 120_000 });
  const exited = once(child, 'exit');
  try {
    let match;
    for await (const line of createInterface(child.stdout)) if ((match = pattern.exec(line))) break;
    assert.ok(match, `It ended without printing ${pattern}.`);
    child.stdout.resume();
    await use(match[1]);
  } finally {
    child.kill('SIGTERM');
  }
  assert.equal((await exited)[0], 0);
}

async function get(url, body) {
  const post = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  const response = await fetch(url, body && post);
  assert.equal(response.status, 200, `${url} answered ${response.status}.`);
  return response.text();
}

function demo(portcullis, cwd) {
  return whileRunning([...portcullis, 'demo', '--port', '0'], { cwd, env: {} }, /(http:\S+)/, async (url) => {
    const assets = new Set(
      [...(await get(url)).matchAll(/(?:src|href)="\/?([\w-]+\.\w+)"/g)].map((m) => m[1]),
    );
    assert.ok(assets.has('adaptivecards.js'));
    for (const asset of assets)
      for (const [, name] of (await get(url + asset)).matchAll(/from '\.\/(.+?)'/g)) assets.add(name);
    const reader = { person: 'reader', place: 'personal' };
    await get(`${url}api/say`, { ...reader, text: 'list' });
    assert.match(await get(`${url}api/messages`, reader), /CA101/);
  });
}

async function serve([node, bin], cwd) {
  const load = createRequire(realpathSync(bin));
  const { startSandbox, SAMPLE } = load('../sandbox');
  const sandbox = await startSandbox({ clock: load('../runtime/clock').systemClock });
  const [ca, spy, loaded] = ['ca.pem', 'spy.cjs', 'loaded.txt'].map((name) => join(cwd, name));
  writeFileSync(ca, sandbox.trust.ca);
  writeFileSync(
    spy,
    `process.on('exit', () => require('fs').writeFileSync('loaded.txt', Object.keys(require.cache).join()))`,
  );
  // No setting makes `serve` trust the sandbox's signing keys.
  const env = { ...sandbox.env, BOT_AUTH: 'off', HOST: '127.0.0.1', PORT: '0', NODE_EXTRA_CA_CERTS: ca };
  try {
    await whileRunning([node, '-r', spy, bin, 'serve'], { cwd, env }, /"port":(\d+)/, async (port) => {
      const origin = `http://127.0.0.1:${port}`;
      for (let tries = 0; tries < 100 && !(await fetch(`${origin}/readyz`)).ok; tries++) await sleep(200);
      await get(`${origin}/readyz`);
      const fields = { text: 'list', deliveryMode: 'expectReplies' };
      const activity = sandbox.chat.activity(SAMPLE.people.reader, 'personal', fields);
      assert.match(await get(`${origin}/api/messages`, activity), /CA101/);
    });
  } finally {
    await sandbox.close();
  }
  const modules = readFileSync(loaded, 'utf8');
  assert.match(modules, /dist\/teams\/bot\.js/);
  assert.doesNotMatch(modules, /dist\/sandbox|node_modules\/(selfsigned|markdown-it)\//);
}

async function inspect([node, bin], cwd) {
  const conditions = { users: { includeUsers: ['All'] }, applications: { includeApplications: ['All'] } };
  const grantControls = { operator: 'OR', builtInControls: ['mfa'] };
  const policy = { displayName: 'Sample policy', state: 'disabled', conditions, grantControls };
  writeFileSync(join(cwd, 'policy.json'), JSON.stringify(policy));
  assert.match((await run(node, [bin, 'inspect', 'policy.json'], { cwd })).stdout, /Sample policy/);
}

async function writeZip([node, bin], cwd) {
  const env = { MicrosoftAppId: '11111111-2222-4333-8444-555555555555' };
  await run(node, [bin, 'package', '--out', 'app.zip'], { cwd, env });
  assert.match(readFileSync(join(cwd, 'app.zip'), 'latin1'), /^PK[^]*manifest\.json/);
}

async function installAndRun(name, npm, ...args) {
  const place = folder(name.replace(/\W+/g, '-'));
  const global = args.includes('--global');
  const bin = join(place, global ? 'bin' : 'node_modules/.bin', 'portcullis');
  const installed = await check(`${name}: install`, async () => {
    await npm(
      place,
      'install',
      '--no-audit',
      '--prefer-offline',
      ...args,
      ...(global ? ['--prefix', place] : []),
    );
    assert.ok(existsSync(bin), 'There is no portcullis executable.');
  });
  for (const major of installed ? NODES : []) {
    await check(`${name}: demo, serve, inspect and package under Node ${major}`, async () => {
      const cwd = mkdtempSync(join(root, 'run-'));
      for (const use of [demo, serve, inspect, writeZip]) await use([nodeAt(major), bin], cwd);
    });
  }
  rmSync(place, { recursive: true });
}

try {
  const tools = [
    ...NODES.map((major) => `node${major}@npm:node-linux-${process.arch}@${major}`),
    ...[10, 11].map((major) => `npm${major}@npm:npm@${major}`),
  ];
  const flags = ['--ignore-scripts', '--no-bin-links', '--no-audit', '--prefer-offline'];
  await run('npm', ['install', '--prefix', folder('tools'), ...flags, ...tools]);
  const [npm10, npm11] = [npmWith(20, 10), npmWith(24, 11)];
  await run('git', ['clone', '--quiet', '.', clone]);

  await check('fresh clone: npm test installs, builds and starts the tests', () =>
    npm11(clone, 'test', '--', '--testPathPatterns', 'app-package'),
  );
  await check('a rebuild removes stale files and restores missing ones', async () => {
    writeFileSync(join(clone, 'dist/stale.js'), '');
    rmSync(join(clone, 'dist/cli/commands/serve.js'));
    await npm11(clone, 'run', 'build');
    assert.ok(
      !existsSync(join(clone, 'dist/stale.js')) && existsSync(join(clone, 'dist/cli/commands/serve.js')),
    );
  });
  await npm10(clone, 'ci', '--no-audit', '--prefer-offline');
  const tarball = join(clone, (await npm10(clone, 'pack', '--silent')).stdout.trim().split('\n').at(-1));

  await installAndRun('tarball, npm 10, global, scripts run', npm10, tarball, '--global');
  await installAndRun('tarball, npm 11, scripts ignored', npm11, tarball, '--ignore-scripts');
  await installAndRun('git, npm 10, scripts run', npm10, `git+file://${clone}`);
  await installAndRun('git, npm 11, its defaults', npm11, `git+file://${clone}`);
} finally {
  rmSync(root, { recursive: true, force: true });
}
