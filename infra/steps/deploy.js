const { join } = require('node:path');

const REMEDY =
  'If the name is taken, or the region has no quota or does not offer PostgreSQL to you, ' +
  'delete what a first install made and give another --name or --location. Otherwise put right what Azure names.';

/** A new identity takes a while to be known everywhere, and a new server to take its administrator. */
const PATIENCE = {
  passing:
    /AadAuthOperationCannotBePerformedWhenServerIsNotAccessible|PrincipalNotFound|ServerIsBusy|DeploymentActive/,
  seconds: 60,
  tries: 6,
};

/** Returns the template's outputs. A dry run has none. */
async function deploy(azure, machine, { group, groupExists, name, location, settings, isUpgrade }) {
  if (!groupExists)
    await azure.change(
      ['group', 'create', '--name', group, '--location', location],
      'Check the region, and that you are a Contributor of the subscription.',
    );
  const values = Object.entries({ name, location, settings, isUpgrade });
  const parameters = azure.file('parameters.json', {
    $schema: 'https://schema.management.azure.com/schemas/2019-04-01/deploymentParameters.json#',
    contentVersion: '1.0.0.0',
    parameters: Object.fromEntries(values.map(([key, value]) => [key, { value }])),
  });
  const template = join(machine.root, 'infra/azuredeploy.json');
  const what = [
    '--resource-group',
    group,
    '--name',
    name,
    '--template-file',
    template,
    '--parameters',
    parameters,
  ];
  if (azure.dryRun) {
    if (groupExists) azure.read(['deployment', 'group', 'validate', ...what], REMEDY);
    machine.say(
      groupExists
        ? 'Azure accepts the template.'
        : 'Azure cannot check the template until the resource group exists.',
    );
  }
  const deployed = await azure.change(
    ['deployment', 'group', 'create', ...what, '--mode', 'Incremental'],
    REMEDY,
    PATIENCE,
  );
  const outputs = Object.entries(deployed?.properties.outputs ?? {});
  return Object.fromEntries(outputs.map(([key, { value }]) => [key, value]));
}

module.exports = { deploy };
