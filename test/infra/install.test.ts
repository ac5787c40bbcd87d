import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { install } from '../../infra/install';
import { USAGE } from '../../infra/options';
import * as envFile from '../../src/cli/env-file';
import * as settings from '../../src/cli/settings';
import {
  CONTEXT_PERMISSION,
  DIRECTORY_PERMISSION,
  LOG_PERMISSION,
  POLICY_PERMISSION,
  WRITE_PERMISSIONS,
} from '../../src/graph/permissions';
import { StandInAz } from './az';
import { CLIENT } from './resource-manager';

const READ = [POLICY_PERMISSION, DIRECTORY_PERMISSION, LOG_PERMISSION];
const FIRST = ['--location', 'westeurope', '--break-glass', 'glass1@sample.example,glass2@sample.example'];
const CHANGE =
  /^(group create|deployment group create|webapp (stop|deploy|start)|rest --method (post|delete))/;

const root = mkdtempSync(join(tmpdir(), 'portcullis-clone-'));
beforeAll(() => {
  const paths =
    'package.json package-lock.json dist/cli/main.js dist/a.js.map cards/a templates/a appPackage/a .env data/a.db';
  for (const path of paths.split(' ')) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), '{}');
  }
  cpSync('infra', join(root, 'infra'), { recursive: true });
});
afterAll(() => rmSync(root, { recursive: true }));

let az: StandInAz;
beforeEach(() => {
  az = new StandInAz();
});

/** Runs the installer with the stand-in for az. npm and the build are only noted, and can be made to fail. */
async function run(args: string[], { agrees = true, failing = /^$/ } = {}) {
  const [printed, local, from] = [[], [], az.calls.length];
  const status = await install(args, {
    root,
    say: (text) => printed.push(text),
    warn: (text) => printed.push(text),
    confirm: async () => agrees,
    sleep: async () => undefined,
    load: (path) => ({ 'cli/settings': settings, 'cli/env-file': envFile })[path],
    run(program, rest, options) {
      if (program === 'az') return az.run(rest);
      const line = [program, ...rest].join(' ');
      local.push({ line, ...options });
      return {
        ok: !failing.test(line),
        stdout: '',
        stderr: 'It broke at https://me:sample-secret@registry.example.',
      };
    },
  });
  const calls = az.calls.slice(from).map((call) => call.join(' '));
  return {
    status,
    text: printed.join('\n'),
    local,
    calls,
    changes: calls.filter((call) => CHANGE.test(call)),
  };
}

function failOn(pattern: RegExp, message: string, times = Infinity) {
  az.fault = (line) => (pattern.test(line) && times-- > 0 ? message : undefined);
}

const outcome = () => ({
  resources: Object.fromEntries(az.resources),
  roles: az.roles.toSorted(),
  serving: az.running && az.started === az.release.id,
});

describe('a first install', () => {
  test('ends with a running bot, its Teams app and the report of its doctor', async () => {
    const { status, text, local } = await run([...FIRST, '--set', 'app_developer_name=Sample IT']);
    expect(status).toBe(0);
    expect(outcome().serving).toBe(true);
    expect(settings.readSettings(az.settings).rules.breakGlass).toEqual(az.users);
    expect(local.at(-1)).toMatchObject({
      line: expect.stringMatching(/main\.js package --out .*portcullis-teams\.zip$/),
      env: { MicrosoftAppId: CLIENT, APP_DEVELOPER_NAME: 'Sample IT', APP_TERMS_URL: '' },
    });
    expect(text).toMatch(/ok +Policy\.Read\.All: It is granted/);
    expect(existsSync(local.at(-1).cwd)).toBe(false);
  });

  test("grants every permission before the bot's first token", async () => {
    await run(FIRST);
    expect(az.token).toEqual([...READ, ...WRITE_PERMISSIONS]);
  });

  test("ships the build and none of the clone's own files", async () => {
    await run(FIRST);
    expect(az.release.files.toSorted().join(' ')).toBe(
      'appPackage/a cards/a dist/cli/main.js infra/host.js package-lock.json package.json release.json templates/a',
    );
  });

  test.each([
    [/^put .*administrators/, '{"code":"AadAuthOperationCannotBePerformedWhenServerIsNotAccessible"}'],
    [/--method post/, 'Not Found({"error":{"code":"Request_ResourceNotFound"}})'],
    [/^webapp deploy/, 'An error occured during deployment. Status Code: 502'],
    [/api\/vfs/, 'Not Found'],
  ])('waits while %s is not ready', async (pattern, message) => {
    failOn(pattern, message, 2);
    expect(await run(FIRST)).toMatchObject({ status: 0, text: expect.stringContaining('Trying again') });
  });
});

describe('after a failure half-way', () => {
  test('the same command ends as an unbroken run does, whichever call or resource failed', async () => {
    let steps = 0;
    az.fault = () => void steps++;
    await run(FIRST);
    const whole = outcome();
    expect(steps).toBeGreaterThan(30);
    for (let broken = 0; broken < steps; broken++) {
      az = new StandInAz();
      let step = 0;
      az.fault = () => (step++ >= broken ? 'The network is down.' : undefined);
      expect(await run(FIRST)).toMatchObject({
        status: 1,
        text: expect.stringContaining('The network is down.'),
      });
      az.fault = () => undefined;
      expect((await run(FIRST)).status).toBe(0);
      expect(outcome()).toEqual(whole);
    }
  });

  test('without the role to consent, it names the role and starts no bot', async () => {
    failOn(/--method post/, 'Forbidden({"error":{"code":"Authorization_RequestDenied"}})');
    expect((await run(FIRST)).text).toContain('Privileged Role Administrator');
    expect(az.token).toBeUndefined();
  });

  test('a failed build changes nothing', async () => {
    for (const failing of [/build\.mjs/, /^npm ci/, /main\.js package/])
      expect(await run(FIRST, { failing })).toMatchObject({
        changes: [],
        text: expect.stringContaining('It broke'),
      });
  });
});

describe('an upgrade', () => {
  beforeEach(() => run([...FIRST, '--name', 'gate', '--set', 'APPROVALS_REQUIRED=2']));

  test('needs no option and no consent, and replaces the build while the host is stopped', async () => {
    const [before, release] = [outcome(), az.release.id];
    const { status, changes } = await run([]);
    expect(status).toBe(0);
    expect(outcome()).toEqual(before);
    expect(az.release).toMatchObject({ id: expect.not.stringMatching(release), wasRunning: false });
    expect(changes.filter((call) => call.startsWith('rest'))).toEqual([]);
  });

  test('keeps what was changed in the portal, and changes only the settings that it is given', async () => {
    Object.assign(az.settings, { MAX_EXCLUSION: '2d', OTHER: 'kept', request_ttl: '1h', LOG_LEVEL: 'debug' });
    az.resources.get('Microsoft.Web/serverfarms:gate').sku.name = 'P1v3';
    az.resources.delete('Microsoft.DBforPostgreSQL/flexibleServers/firewallRules:gate/AllowAzure');
    await run(['--set', 'REQUEST_TTL=2h', '--set', 'LOG_LEVEL=']);
    expect(az.settings).toMatchObject({
      APPROVALS_REQUIRED: '2',
      MAX_EXCLUSION: '2d',
      OTHER: 'kept',
      REQUEST_TTL: '2h',
    });
    expect(Object.keys(az.settings).filter((name) => /request_ttl|LOG_LEVEL/.test(name))).toEqual([]);
    expect(az.resources.get('Microsoft.Web/serverfarms:gate').sku.name).toBe('P1v3');
    expect([...az.resources.keys()].join()).not.toContain('AllowAzure');
  });

  test('keeps the settings when the identity has been deleted', async () => {
    az.resources.delete('Microsoft.ManagedIdentity/userAssignedIdentities:gate');
    await run([]);
    expect(az.settings.APPROVALS_REQUIRED).toBe('2');
  });

  test('stops if the settings cannot be read, or come without their values', async () => {
    failOn(/appsettings list/, 'AuthorizationFailed', 1);
    expect(await run(FIRST)).toMatchObject({ status: 1, changes: [] });
    az.settings.APPROVALS_REQUIRED = null;
    expect(await run(FIRST)).toMatchObject({ status: 1, changes: [] });
  });

  test('starts the old build again if the new one cannot be shipped', async () => {
    const { id } = az.release;
    failOn(/^webapp deploy/, 'Status Code: 400');
    expect((await run([])).status).toBe(1);
    expect(az).toMatchObject({ running: true, started: id });
  });

  test('says so if the bot is left stopped', async () => {
    failOn(/^webapp start/, 'Conflict');
    expect(await run([])).toMatchObject({
      status: 1,
      text: expect.stringContaining('THE BOT MAY BE STOPPED'),
    });
  });

  test('does not make a second install under another name or in another region', async () => {
    for (const args of [
      ['--name', 'other'],
      ['--location', 'uksouth'],
    ])
      expect(await run(args)).toMatchObject({ status: 2, changes: [] });
  });

  test('prints no secret, even one that Azure quotes', async () => {
    az.settings.OTHER_KEY = 'sample-"secret"';
    failOn(
      /^deployment/,
      `Bad: sample-"secret" in ${JSON.stringify(az.settings)} with Bearer eyJhbGc.eyJzdWI.c2ln`,
    );
    const runs = [
      await run([]),
      await run(['--dry-run']),
      await run([], { failing: /^npm/ }),
      await run(['--set', 'AZURE_CLIENT_SECRET=sample-secret']),
      await run(['--set', 'DATABASE_URL=postgres://bot:sample-secret@db.example/bot']),
      await run(['--set', 'sample-secret']),
      await run(['--set', 'A=', 'sample-secret']),
    ];
    expect(runs.map(({ status }) => status)).toEqual([1, 1, 1, 2, 2, 2, 2]);
    for (const { text, calls } of runs) expect(text + calls.join()).not.toMatch(/sample-\W*secret|eyJ/);
  });
});

describe('read-only', () => {
  test('never holds a permission to write, and an upgrade keeps it so', async () => {
    await run([...FIRST, '--read-only']);
    const { text } = await run([]);
    expect(az.roles).toEqual([...READ, CONTEXT_PERMISSION]);
    expect(text).not.toContain('CAN STILL WRITE');
  });

  test('can be widened, with a word on how long that takes', async () => {
    await run([...FIRST, '--read-only']);
    const { text } = await run(['--read-write', '--grant', 'Member.Read.Hidden']);
    expect(az.roles).toEqual(expect.arrayContaining([...WRITE_PERMISSIONS, 'Member.Read.Hidden']));
    expect(text).toContain('may not work until then');
  });

  test('takes the permissions away, and says for as long as it is so that the token still has them', async () => {
    await run([...FIRST, '--grant', 'IdentityRiskyUser.Read.All']);
    expect((await run(['--read-only'])).text).toContain('CAN STILL WRITE');
    expect((await run([])).text).toContain('CAN STILL WRITE');
    expect(az.roles).toEqual([...READ, 'IdentityRiskyUser.Read.All', CONTEXT_PERMISSION]);
  });
});

describe('a dry run', () => {
  const commands = (text: string, verb: string) =>
    [...text.matchAll(new RegExp(`^${verb}: (az [a-z ]+)`, 'gm'))].map(([, command]) => command);

  test('changes nothing, and shows the calls that the real run then makes', async () => {
    for (const args of [FIRST, ['--read-only']]) {
      const dry = await run([...args, '--dry-run']);
      expect(dry).toMatchObject({ status: 0, changes: [] });
      expect(dry.local.map(({ line }) => line).join()).not.toMatch(/npm ci|portcullis-teams\.zip/);
      const real = await run(args);
      expect(commands(dry.text, 'Would run')).toEqual(commands(real.text, 'Running'));
      expect(commands(dry.text, 'Would run')).toHaveLength(real.changes.length);
    }
  });

  test('says whether Azure has seen the template', async () => {
    expect((await run([...FIRST, '--dry-run'])).text).toContain('Azure cannot check the template');
    az.group = { location: 'westeurope' };
    expect((await run([...FIRST, '--dry-run'])).text).toContain('Azure accepts the template');
  });
});

describe('doctor', () => {
  test('a problem fails the run, and a warning does not', async () => {
    az.report = [{ title: 'Security defaults', status: 'problem', detail: 'They are on.' }];
    expect(await run(FIRST)).toMatchObject({ status: 1, text: expect.stringContaining('They are on.') });
    az.report = [{ title: 'Approvers', status: 'warning', detail: 'Add one.' }];
    expect((await run([])).status).toBe(0);
  });

  test('with no report, or one that is none, the result is not known', async () => {
    failOn(/api\/vfs/, 'Not Found');
    expect(await run(FIRST)).toMatchObject({ status: 1, text: expect.stringContaining('is not known') });
    az.fault = () => undefined;
    az.report = [];
    expect(await run([])).toMatchObject({ status: 1, text: expect.stringContaining('is not known') });
  });
});

describe('nothing is changed', () => {
  test.each([
    [FIRST.slice(0, 2), 'Give --break-glass'],
    [FIRST.slice(2), 'Give --location'],
    [['--location', 'westeurope', '--break-glass', 'typo@sample.example'], 'Correct --break-glass'],
    [[...FIRST, '--set', 'APPROVAL_REQUIRED=2'], 'APPROVAL_REQUIRED is not a setting'],
    [[...FIRST, '--set', 'APPROVALS_REQUIRED=0'], 'APPROVALS_REQUIRED must be'],
    [[...FIRST, '--set', 'BOT_AUTH=off'], 'BOT_AUTH=off is allowed only'],
    [[...FIRST, '--set', 'AZURE_CLIENT_ID=1'], 'set by the template'],
    [[...FIRST, '--set', 'BREAK_GLASS_USERS='], 'given twice'],
    [[...FIRST, '--name', 'My Bot'], '--name takes'],
    [[...FIRST, '--grant', 'Directory.ReadWrite.All'], '--grant takes'],
    [[...FIRST, '--read-only', '--read-write'], 'not both'],
    [[...FIRST, '--dryrun'], "Unknown option '--dryrun'"],
  ])('with %j', async (args, message) => {
    const { status, text, changes } = await run(args);
    expect(text).toContain(message);
    expect(status).not.toBe(0);
    expect(changes).toEqual([]);
  });

  test('without a yes, which can be given beforehand', async () => {
    expect(await run(FIRST, { agrees: false })).toMatchObject({ status: 2, changes: [] });
    expect((await run([...FIRST, '--yes'], { agrees: false })).status).toBe(0);
  });

  test('with an old CLI, or in a national cloud', async () => {
    az.version = '2.9.0';
    expect(await run(FIRST)).toMatchObject({ changes: [], text: expect.stringContaining('az upgrade') });
    Object.assign(az, { version: '2.100.0', cloud: 'AzureChinaCloud' });
    expect(await run(FIRST)).toMatchObject({
      changes: [],
      text: expect.stringContaining('setup-by-hand.md'),
    });
  });

  test("where somebody else's resource has the name", async () => {
    az.group = { location: 'westeurope' };
    az.resources.set('theirs', { type: 'Microsoft.Web/sites', name: 'Gate', location: 'westeurope' });
    expect(await run([...FIRST, '--name', 'gate'])).toMatchObject({ status: 2, changes: [] });
  });
});

test('in a clone with nothing installed, it starts, finds az on the path and passes on its error', () => {
  const PATH = join(root, 'bin');
  const start = () =>
    spawnSync(process.execPath, [join(root, 'infra/install.js')], { env: { PATH }, encoding: 'utf8' });
  expect(start()).toMatchObject({ status: 1, stderr: expect.stringContaining('Install the Azure CLI') });
  mkdirSync(PATH);
  const script = `[ "$1" = version ] && echo '{"azure-cli":"2.80.0"}' && exit\necho "No account for $1 $2" >&2; exit 1`;
  writeFileSync(join(PATH, 'az'), `#!/bin/sh\n${script}`, { mode: 0o755 });
  expect(start()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/No account for account show\s+Run "az login"/),
  });
});

test('the guide has every option, and each of its examples runs', async () => {
  const guide = readFileSync('docs/setup.md', 'utf8');
  for (const [, option] of USAGE.matchAll(/^ +(--[\w-]+)/gm)) expect(guide).toContain(`| \`${option}`);
  const examples = [...guide.replace(/\\\n/g, '').matchAll(/^node infra\/install\.js([^#\n]*)/gm)];
  expect(examples.length).toBeGreaterThan(2);
  az.users = ['emergency1@example.com', 'emergency2@example.com'];
  for (const [, line] of examples) expect((await run(line.match(/\S+/g) ?? [])).status).toBe(0);
});
