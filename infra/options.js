const { resolve } = require('node:path');
const { parseArgs } = require('node:util');
const { OPTIONAL } = require('./steps/permissions');
const { WrongUse } = require('./stop');

const USAGE = `Usage: node infra/install.js [OPTION]…

Installs or upgrades Portcullis in the subscription that "az account show" names. It is safe to run again.

  --location REGION     Where to install. Needed only if the resource group is new
  --break-glass USERS   Emergency accounts: sign-in names or ids, separated by commas. Needed the first time
  --group NAME          The resource group (portcullis)
  --name NAME           The name of every resource, unique in Azure (portcullis- and ten characters)
  --read-only           Grant no permission to write, and take away any that it has. Later runs keep to this
  --read-write          Let a read-only install write
  --grant PERMISSION    Also grant ${OPTIONAL.join(' or ')}. May be repeated
  --set NAME=VALUE      A setting of docs/settings.md. NAME= takes it away. May be repeated
  --out FILE            Where the Teams app goes (portcullis-teams.zip)
  --dry-run             Check and show what would be done, and change nothing in Azure
  --yes                 Do not ask before starting`;

const VALUES = ['location', 'break-glass', 'group', 'name', 'grant', 'set', 'out'];
const FLAGS = ['read-only', 'read-write', 'dry-run', 'yes', 'help'];

function readOptions(args) {
  const values = parse(args);
  const one = (name, form = /./, meaning = 'a value') => {
    const [value, second] = values[name] ?? [];
    if (second !== undefined) throw new WrongUse(`--${name} is given twice. Give it once.`);
    if (value !== undefined && !form.test(value)) throw new WrongUse(`--${name} takes ${meaning}.`);
    return value;
  };
  if (values['read-only'] && values['read-write'])
    throw new WrongUse('Give --read-only or --read-write, and not both.');
  const { grant = [], set = [] } = values;
  if (!grant.every((name) => OPTIONAL.includes(name)))
    throw new WrongUse(`--grant takes ${OPTIONAL.join(' or ')}.`);
  const breakGlass = one('break-glass', /\w/, 'sign-in names or ids, separated by commas');
  return {
    location: one('location', /^[a-z][a-z0-9]+$/, 'a region such as westeurope'),
    group:
      one('group', /^\w([\w.()-]{0,88}[\w()-])?$/, 'up to 90 letters, digits and hyphens') ?? 'portcullis',
    name: one('name', /^[a-z][a-z0-9-]{2,38}[a-z0-9]$/, '4 to 40 lower-case letters, digits and hyphens'),
    out: resolve(one('out') ?? 'portcullis-teams.zip'),
    access: ['read-only', 'read-write'].find((name) => values[name]),
    grant,
    settings: [...set.map(readPair), ...(breakGlass ? [['BREAK_GLASS_USERS', breakGlass]] : [])],
    dryRun: values['dry-run'] === true,
    yes: values.yes === true,
    help: values.help === true,
  };
}

/** No message quotes a value, which could be a secret. */
function parse(args) {
  const options = Object.fromEntries([
    ...VALUES.map((name) => [name, { type: 'string', multiple: true }]),
    ...FLAGS.map((name) => [name, { type: 'boolean' }]),
  ]);
  try {
    return parseArgs({ args, options }).values;
  } catch (error) {
    const isStray = error.code === 'ERR_PARSE_ARGS_UNEXPECTED_POSITIONAL';
    const problem = isStray
      ? 'A word belongs to no option. Put a value that holds spaces in quotes.'
      : error.message;
    throw new WrongUse(`${problem}\n\n${USAGE}`);
  }
}

function readPair(text) {
  const [, name, value] = /^(\w+)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new WrongUse('--set takes NAME=VALUE, such as APPROVALS_REQUIRED=2.');
  return [name, value.trim()];
}

module.exports = { readOptions, USAGE };
