import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { COMMANDS } from '../../src/commands/registry';
import { loadTemplates } from '../../src/commands/change/templates';
import { parseArguments, splitMessage } from '../../src/chat/message';
import { CHECKS } from '../../src/policy/checks/registry';
import { Metrics } from '../../src/runtime/metrics';

const read = (path: string) => readFileSync(path, 'utf8');
const typeable = COMMANDS.filter(({ help }) => help);

test('the manual lists exactly the commands in the registry', () => {
  const [, table] = /## Chat\n\n(.*?)\n\n/s.exec(read('docs/commands.md'));
  const rows = table
    .split('\n')
    .slice(2)
    .map((row) =>
      row
        .split(/(?<!\\)\|/)
        .slice(1, -1)
        .map((cell) => cell.trim().replaceAll('\\|', '|')),
    );
  expect(rows).toEqual(typeable.map(({ help, role }) => [`\`${help.usage}\``, role, help.summary]));
});

test("every example in a command's help parses as that command", () => {
  for (const command of typeable) {
    for (const { name, rest } of command.help.examples.map(splitMessage)) {
      expect(name).toBe(command.name);
      expect(() => parseArguments(command, rest)).not.toThrow();
    }
  }
});

test("the README's counts are the real ones", () => {
  expect(read('README.md')).toContain(`${loadTemplates().length} templates and ${CHECKS.length} checks`);
});

test('every metric is documented', () => {
  for (const { name } of new Metrics().registry.getMetricsAsArray()) {
    expect(read('docs/operations.md')).toContain(`\`${name.replace('portcullis_', '')}`);
  }
});

test('each test that the security page cites exists', () => {
  const citations = [...read('docs/security.md').matchAll(/\]\(\.\.\/(test\/[^)]+)\): ((?:"[^"]+",? ?)+)/g)];
  expect(citations.length).toBeGreaterThan(8);
  for (const [, path, titles] of citations) {
    for (const [, title] of titles.matchAll(/"([^"]+)"/g)) expect(read(path)).toContain(title);
  }
});

test('every link between pages leads somewhere', () => {
  const pages = [
    'README.md',
    ...readdirSync('docs')
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, link]) => join(dirname(page), link)),
  );
  expect(links.filter((path) => !existsSync(path))).toEqual([]);
});
