// From a clone to a running bot on Azure, and its Teams app. docs/setup.md is the guide.
// Until the build is done, only Node's own modules may be loaded.
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { Azure } = require('./azure');
const { thisMachine } = require('./machine');
const { readOptions, USAGE } = require('./options');
const { build, pack, writeTeamsApp } = require('./steps/build');
const { deploy } = require('./steps/deploy');
const { awaitDoctor } = require('./steps/doctor');
const { setPermissions, tokenNotes } = require('./steps/permissions');
const { makePlan, sayPlan } = require('./steps/plan');
const { ship } = require('./steps/ship');
const { survey } = require('./steps/survey');
const { Stop, WrongUse } = require('./stop');

/** Returns the exit status: 0 fine, 1 a step failed or doctor found a problem, 2 wrong usage or settings. */
async function install(args, machine) {
  const folder = mkdtempSync(join(tmpdir(), 'portcullis-azure-'));
  try {
    const options = readOptions(args);
    if (!options.help) return await runSteps(options, { ...machine, folder });
    machine.say(USAGE);
    return 0;
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    machine.warn(`\n${error.message}`);
    return error instanceof WrongUse ? 2 : 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function runSteps(options, machine) {
  const step = (title) => machine.say(`\n== ${title}`);
  const azure = new Azure(machine, options.dryRun);

  step('Look at what is there');
  const found = survey(azure, options.group);
  step('Build');
  const plan = makePlan(options, found, build(machine), azure);
  // Whatever can fail on this machine fails before Azure is touched.
  writeTeamsApp(machine, plan, found.account.tenantId, join(machine.folder, 'trial.zip'));
  const release = options.dryRun ? { zip: 'RELEASE.zip' } : pack(machine);

  step(options.dryRun ? 'Dry run: nothing is changed' : 'Plan');
  machine.say(sayPlan(plan));
  if (!options.dryRun && !options.yes && !(await machine.confirm('Go ahead?')))
    throw new WrongUse('Nothing was changed. Answer yes, or add --yes.');

  step('Deploy. The first time, PostgreSQL takes some minutes');
  const host = await deploy(azure, machine, plan);
  // Before the bot's first start, since Azure keeps a managed identity's token for up to a day.
  step('Set the Graph permissions');
  const granted = await setPermissions(azure, machine, plan, host.principalId ?? found.principalId);
  step('Ship the build');
  await ship(azure, plan, release.zip);
  if (options.dryRun) {
    machine.say(`\nIt would then write ${options.out} and run doctor on the host. Nothing was changed.`);
    return 0;
  }

  step('Write the Teams app');
  machine.say(writeTeamsApp(machine, plan, host.clientId, options.out));
  step('Run doctor on the host');
  const results = await awaitDoctor(azure, plan, host, release.id);
  for (const { status, title, detail } of results) machine.say(`${status.padEnd(8)} ${title}: ${detail}`);
  for (const note of tokenNotes(plan, granted, results)) machine.say(`\n${note}`);
  if (results.some(({ status }) => status === 'problem'))
    throw new Stop('Portcullis is installed, but doctor found a problem. Put it right, and run this again.');
  machine.say(`\nPortcullis is installed. Next, upload ${options.out} to Teams: see docs/setup.md.`);
  return 0;
}

module.exports = { install };

if (require.main === module)
  void install(process.argv.slice(2), thisMachine).then((status) => (process.exitCode = status));
