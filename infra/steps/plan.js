// Works out what to install from the options and from what is there, and refuses what the bot could not start on.
const { createHash } = require('node:crypto');
const { variables } = require('../azuredeploy.json');
const { WrongUse } = require('../stop');

/** Kept among the host's settings, so that an upgrade never widens a read-only install. */
const ACCESS = 'PORTCULLIS_INSTALL_ACCESS';
const SOME_ID = '00000000-0000-0000-0000-000000000000';

/** What the template sets. Each expression among these gives an id. */
const FIXED = {
  ...mapValues(variables.fixedSettings, (value) => (value.startsWith('[') ? SOME_ID : value)),
  MicrosoftAppId: SOME_ID,
  AZURE_CLIENT_ID: SOME_ID,
};

function mapValues(object, change) {
  return Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));
}

function makePlan(options, found, product, azure) {
  const { account, group, installed } = found;
  for (const key of ['name', 'location'])
    if (installed && options[key] && options[key] !== installed[key])
      throw new WrongUse(
        `The install in ${options.group} has the ${key} ${installed[key]}. Leave out --${key}, or give another --group.`,
      );
  const hash = createHash('sha256').update(`${account.id}/${options.group.toLowerCase()}`).digest('hex');
  const name = installed?.name ?? options.name ?? `portcullis-${hash.slice(0, 10)}`;
  if (found.othersNames.includes(name))
    throw new WrongUse(
      `${options.group} has a resource named ${name} that lacks the tag app=portcullis, and it could be overwritten. ` +
        'Give another --name, or put the tag back if it belongs to this install.',
    );
  const location = installed?.location ?? options.location ?? group?.location;
  if (!location)
    throw new WrongUse(`${options.group} is a new resource group. Give --location, such as westeurope.`);

  const access = options.access ?? found.settings[ACCESS] ?? 'read-write';
  const settings = { ...mergeSettings(found.settings, options.settings, product.names), [ACCESS]: access };
  // Those of other programs can hold anything.
  azure.hide(
    Object.keys(settings).flatMap((key) =>
      product.names.includes(key) || key === ACCESS ? [] : settings[key],
    ),
  );
  const breakGlass = checkSettings(settings, product);
  if (breakGlass.length === 0)
    throw new WrongUse(
      'Give --break-glass. With no emergency account, no change may result in an enabled policy.',
    );
  // An upgrade must not be held up by an account that has since gone. Doctor reports that.
  if (settings.BREAK_GLASS_USERS !== found.settings.BREAK_GLASS_USERS)
    for (const user of breakGlass)
      azure.read(
        ['ad', 'user', 'show', '--id', user],
        'Correct --break-glass: each must be a user of this tenant.',
      );

  return {
    account,
    group: options.group,
    groupExists: Boolean(group),
    name,
    location,
    isUpgrade: 'DATABASE_URL' in found.settings,
    writes: access === 'read-write',
    grant: options.grant,
    settings,
    packageSettings: Object.fromEntries(product.packageNames.map((key) => [key, settings[key] ?? ''])),
    changed: product.names.filter((key) => !(key in FIXED) && settings[key] !== found.settings[key]),
    breakGlass,
  };
}

/** What the host has stays, whoever put it there, unless an option says otherwise. */
function mergeSettings(present, given, names) {
  const settings = Object.fromEntries(Object.entries(present).filter(([name]) => !(name in FIXED)));
  const seen = new Set();
  for (const [typed, value] of given) {
    const isIt = (name) => name.toLowerCase() === typed.toLowerCase();
    const name = names.find(isIt);
    if (!name) throw new WrongUse(`${typed} is not a setting. docs/settings.md lists them.`);
    if (name in FIXED) throw new WrongUse(`${name} is set by the template. Leave it out.`);
    if (seen.has(name)) throw new WrongUse(`${name} is given twice. Give it once.`);
    seen.add(name);
    for (const spelling of Object.keys(settings).filter(isIt)) delete settings[spelling];
    if (value) settings[name] = value;
  }
  return settings;
}

/** By the bot's own rules. Returns the break-glass accounts. */
function checkSettings(settings, product) {
  const DATABASE_URL = 'postgres://bot@server.postgres.database.azure.com/portcullis';
  try {
    return product.readSettings({ DATABASE_URL, ...settings, ...FIXED }).rules.breakGlass;
  } catch (error) {
    if (error.name !== 'Refusal') throw error;
    throw new WrongUse(
      `The bot could not start with these settings. Correct them with --set.\n${error.remedy}`,
    );
  }
}

function sayPlan({ account, group, name, location, isUpgrade, writes, breakGlass, changed }) {
  return [
    ['Tenant', account.tenantId],
    ['Subscription', `${account.name} (${account.id})`],
    [isUpgrade ? 'Upgrade' : 'New install', `${name}, in the resource group ${group}, in ${location}`],
    ['Access', writes ? 'It can change every Conditional Access policy' : 'Read-only'],
    ['Break-glass', breakGlass.join(', ')],
    ['New settings', changed.join(', ') || 'None'],
    isUpgrade
      ? ['Down time', 'The bot is stopped while the build is shipped. Timers that fall due fire afterwards']
      : ['Billed', 'An App Service plan (B1) and a PostgreSQL server (B1ms, 32 GB)'],
  ]
    .map(([title, text]) => `${title.padEnd(14)}${text}`)
    .join('\n');
}

module.exports = { makePlan, sayPlan };
