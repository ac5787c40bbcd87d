// Runs the built policy reader over a folder, and prints what it found in each subfolder and in total.
// Usage: npm run build && node scripts/read-folder.mjs FOLDER
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { relative, sep } from 'node:path';

const [folder, ...extra] = process.argv.slice(2);
if (!folder || extra.length) stop('Usage: node scripts/read-folder.mjs FOLDER');
if (!existsSync(new URL('../dist/cli/read-paths.js', import.meta.url))) stop('Run `npm run build` first.');

const require = createRequire(import.meta.url);
const { readPaths } = require('../dist/cli/read-paths.js');
const { printable } = require('../dist/cli/commands/inspect.js');
const { explain } = require('../dist/runtime/fault.js');

let reading;
try {
  reading = readPaths([folder], { maxPolicies: Infinity });
} catch (error) {
  stop(explain(error));
}

const columns = {
  policies: reading.policies,
  'with warnings': reading.policies.filter(({ warnings }) => warnings.length),
  skipped: reading.skipped,
  errors: reading.errors,
};
const countsWhere = (test) =>
  Object.fromEntries(Object.entries(columns).map(([title, items]) => [title, items.filter(test).length]));
const subfolderOf = ({ source }) => {
  const [first, ...rest] = relative(folder, source).split(sep);
  return `${rest.length ? printable(first) : '.'}/`;
};

const subfolders = [...new Set(Object.values(columns).flat().map(subfolderOf))].sort();
console.table({
  ...Object.fromEntries(subfolders.map((name) => [name, countsWhere((item) => subfolderOf(item) === name)])),
  total: countsWhere(() => true),
});
console.log(`Names: ${reading.names.size}. Named locations: ${reading.locations.length}.`);
for (const { message } of reading.errors) console.error(printable(message));
process.exitCode = reading.errors.length ? 1 : 0;

function stop(message) {
  console.error(message);
  process.exit(2);
}
