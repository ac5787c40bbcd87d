// Reads what Azure has. The installer keeps no state of its own, so any run can follow any other.
const { Stop } = require('../stop');

/** `webapp deploy` needs it to sign in without a password, and to leave a stopped host alone. */
const OLDEST_CLI = '2.61.0';
const NEEDS_CONTRIBUTOR =
  'Check that you are a Contributor of the subscription, and that "az login" is recent.';
const TYPES = ['microsoft.managedidentity/userassignedidentities', 'microsoft.web/sites'];

function survey(azure, groupName) {
  const version = azure.read(['version'], 'Install the Azure CLI.')['azure-cli'];
  if (version.localeCompare(OLDEST_CLI, 'en', { numeric: true }) < 0)
    throw new Stop(`The Azure CLI is ${version}, and ${OLDEST_CLI} or later is needed. Run "az upgrade".`);
  const account = azure.read(['account', 'show'], 'Run "az login".');
  if (account.environmentName !== 'AzureCloud')
    throw new Stop(
      `The template is for the global cloud. For ${account.environmentName}, see docs/setup-by-hand.md.`,
    );
  azure.subscription = account.id;

  // A read that fails stops the run. Taken for "nothing there", it would put every setting back to its default.
  const read = (...args) => azure.read(args, NEEDS_CONTRIBUTOR);
  const group = read('group', 'exists', '--name', groupName) && read('group', 'show', '--name', groupName);
  const resources = group ? read('resource', 'list', '--resource-group', groupName) : [];
  const isOurs = ({ tags }) => tags?.app === 'portcullis';
  const [identity, site] = TYPES.map((type) => {
    const [first, second] = resources.filter((each) => isOurs(each) && each.type.toLowerCase() === type);
    if (second) throw new Stop(`${groupName} holds two installs. Keep each in a resource group of its own.`);
    return first;
  });
  const about = ({ name }) => ['--resource-group', groupName, '--name', name];
  const settings = site ? read('webapp', 'config', 'appsettings', 'list', ...about(site)) : [];
  if (settings.some(({ value }) => typeof value !== 'string'))
    throw new Stop(
      `Azure withholds the values of the host's settings, so they could not be kept. ${NEEDS_CONTRIBUTOR}`,
    );
  return {
    account,
    group,
    installed: site ?? identity,
    principalId: identity && read('identity', 'show', ...about(identity)).principalId,
    othersNames: resources.filter((each) => !isOurs(each)).map(({ name }) => name.toLowerCase()),
    settings: Object.fromEntries(settings.map(({ name, value }) => [name, value])),
  };
}

module.exports = { survey };
