// What is made on this machine: the build, the zip that the host runs, and the Teams app.
const { randomUUID } = require('node:crypto');
const { cpSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } = require('node:fs');
const { join, sep } = require('node:path');
const { Stop, WrongUse } = require('../stop');

/** By name, so that no .env, key or store in the clone can be shipped. */
const SHIPPED = ['package.json', 'dist', 'cards', 'templates', 'appPackage', 'infra/host.js'];

function runOrStop(machine, program, args, options) {
  const { ok, stdout, stderr } = machine.run(program, args, options);
  if (ok) return;
  // npm quotes its registry's address, which can hold a password.
  const said = `${stdout}${stderr}`.trim().replace(/\/\/[^\s/]+@/g, '//[hidden]@');
  throw new Stop(`This failed: ${program} ${args.join(' ')}\n${said}\n\nNothing was changed in Azure.`);
}

/** Returns the parts of the bot that know its settings. */
function build(machine) {
  runOrStop(machine, 'node', ['scripts/ensure-installed.mjs']);
  runOrStop(machine, 'node', ['scripts/build.mjs']);
  const { readSettings, SETTING_NAMES } = machine.load('cli/settings');
  const { PACKAGE_SETTING_NAMES: packageNames } = machine.load('cli/env-file');
  return { readSettings, packageNames, names: [...SETTING_NAMES, ...packageNames] };
}

/** The host builds nothing and asks no registry. The id tells this run's doctor report from an earlier one. */
function pack(machine) {
  const [id, stage, zip] = [
    randomUUID(),
    join(machine.folder, 'release'),
    join(machine.folder, 'release.zip'),
  ];
  mkdirSync(stage);
  for (const path of [...SHIPPED, 'package-lock.json'])
    cpSync(join(machine.root, path), join(stage, path), { recursive: true });
  writeFileSync(join(stage, 'release.json'), JSON.stringify({ id }));
  const flags = ['--omit=dev', '--ignore-scripts', '--no-bin-links', '--no-audit', '--no-fund'];
  runOrStop(machine, 'npm', ['ci', ...flags], { cwd: stage });

  // Types and source maps are most of the files, and this zip format holds only 65,535.
  const paths = readdirSync(stage, { recursive: true }).filter(
    (path) =>
      !/\.(d\.[cm]?ts|[cm]?[jt]s\.map|tsbuildinfo)$/.test(path) && statSync(join(stage, path)).isFile(),
  );
  const files = paths.map((path) => [path.replaceAll(sep, '/'), readFileSync(join(stage, path))]);
  writeFileSync(zip, require('fflate').zipSync(Object.fromEntries(files)));
  return { id, zip };
}

/** From the host's settings alone: it runs where there is no .env. */
function writeTeamsApp(machine, plan, botId, out) {
  const { ok, stdout, stderr } = machine.run(
    'node',
    [join(machine.root, 'dist/cli/main.js'), 'package', '--out', out],
    {
      cwd: machine.folder,
      env: { ...plan.packageSettings, MicrosoftAppId: botId },
    },
  );
  if (!ok) throw new WrongUse(stderr.trim());
  return stdout.trim();
}

module.exports = { build, pack, writeTeamsApp };
