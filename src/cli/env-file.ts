import { readFileSync, statSync } from 'node:fs';
import { parse } from 'dotenv';
import { distance } from 'fastest-levenshtein';
import { Refusal } from '../runtime/refusal';
import { decodeText } from '../runtime/text/decode';
import { SETTING_NAMES, type Environment } from './settings';

const MAX_BYTES = 256 * 1024;

export const PACKAGE_SETTING_NAMES = [
  'APP_DEVELOPER_NAME',
  'APP_WEBSITE_URL',
  'APP_PRIVACY_URL',
  'APP_TERMS_URL',
];

const SPELLINGS = new Map(
  [...SETTING_NAMES, ...PACKAGE_SETTING_NAMES].map((name) => [name.toLowerCase(), name]),
);

/** The real environment, over the .env file if there is one. Names are read in any letter case. */
export function loadEnvironment(environment: Environment, path = '.env'): Environment {
  // HOST and PORT are too common as shell variables to be claimed in another case.
  return { ...respelt(readEnvFile(path)), ...respelt(environment, /^(host|port)$/i) };
}

function respelt(values: Environment, exact?: RegExp): Environment {
  const entries = Object.entries(values).filter(([, value]) => value !== '');
  const known = entries.map(([name, value]): [string, string | undefined] => [
    exact?.test(name) ? name : (SPELLINGS.get(name.toLowerCase()) ?? name),
    value,
  ]);
  return { ...Object.fromEntries(known), ...Object.fromEntries(entries) };
}

function readEnvFile(path: string): Environment {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) return {};
  if (stats.size > MAX_BYTES)
    throw new Refusal(`${path} is larger than 256 KB.`, 'It should hold only the settings in .env.sample.');
  const lines = decodeText(readFileSync(path), path)
    .replace(/\u00a0/g, ' ')
    .split(/\r\n?|\n/);
  const values = new Map<string, string>();
  const problems: string[] = [];
  for (const [index, line] of lines.entries()) {
    const { name, value, problem } = readLine(line.trim());
    const report = (text: string): number => problems.push(`- Line ${index + 1} ${text}`);
    if (problem) report(problem);
    else if (!name || !value) continue;
    else if ((values.get(name) ?? value) !== value) report(`gives ${name} a second value. Keep one.`);
    else values.set(name, value);
  }
  if (problems.length) throw new Refusal(`${path} cannot be read.`, problems.slice(0, 50).join('\n'));
  return Object.fromEntries(values);
}

/**
 * dotenv passes over a line that it cannot read and cuts a value at #, which would quietly leave a safety
 * setting at its default or a secret half there. So what it reads is checked against the line.
 */
function readLine(line: string): { name?: string; value?: string; problem?: string } {
  if (line.startsWith('#')) return {};
  const [, written, typed = ''] = /^(?:export\s+)?([\w.-]+)\s*(?:=|:(?=\s))(.*)$/s.exec(line) ?? [];
  if (!written) {
    const meant = line
      .match(/\w+/g)
      ?.slice(0, 2)
      .find((word) => SPELLINGS.has(word.toLowerCase()));
    return meant ? { problem: `is not a setting. Write it as ${meant}=value.` } : {};
  }
  const name = SPELLINGS.get(written.toLowerCase());
  if (!name) {
    // The file may also hold other programs' settings, so only a near miss of a long name is a mistake.
    const near = [...SPELLINGS].find(
      ([known]) => known.length > 8 && distance(known, written.toLowerCase()) <= 2,
    );
    return near ? { problem: `sets ${written}, which is not a setting. Did you mean ${near[1]}?` } : {};
  }
  const text = typed.replace(/^\s*[“‘„]([^”’“‘]*)[”’“‘](?=\s+#|$)/, "'$1'");
  const value = parse(`value=${text}`).value ?? '';
  const spellings = ["'", '"', '`', ''].map((quote) => quote + value + quote);
  const start = value ? text.trimStart() : text;
  const isWhole = spellings.some(
    (spelling) => start.startsWith(spelling) && /^(\s+#|$)/.test(start.slice(spelling.length)),
  );
  return isWhole
    ? { name, value }
    : { problem: `would lose part of ${name}, at a # or a backslash. Put the value in single quotes.` };
}
