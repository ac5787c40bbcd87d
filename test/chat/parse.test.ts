import fc from 'fast-check';
import { findPolicy, matchingPolicies } from '../../src/commands/arguments/find-policy';
import { inputFromCard } from '../../src/commands/arguments/input';
import { parseArguments, splitMessage } from '../../src/chat/message';
import { COMMANDS } from '../../src/commands/registry';
import { parseJson } from '../../src/policy/files/parse-json';
import { Refusal } from '../../src/runtime/refusal';

const commandNamed = (name: string) => COMMANDS.find((command) => command.name === name);
const OPTIONS = commandNamed('update').options;

function read(text: string) {
  const { name, rest } = splitMessage(text);
  return { command: name, ...parseArguments(commandNamed(name) ?? commandNamed('update'), rest).toData() };
}

test.each([
  ['/LIST', 'list'],
  ['```\nlist\n```', 'list'],
  ['`list`', 'list'],
  ['<p>list</p>', 'list'],
  ['?', 'help'],
  ['turn off CA002', 'disable', 'CA002'],
  ['switch CA002 on', 'enable', 'CA002'],
  ['enable --help', 'help', 'enable'],
  ['report only CA002', 'report-only', 'CA002'],
  ['delete policy CA002', 'delete', 'policy CA002'],
  ["show Admins' devices, O’Brien's", 'show', "Admins' devices, O’Brien's"],
  ['show CA1 - Block – all — legacy -- auth', 'show', 'CA1 - Block – all — legacy -- auth'],
  ['show The 27" screens', 'show', 'The 27" screens'],
  ['show "CA1 --json"', 'show', 'CA1 --json'],
  ['show „Admins’ devices“', 'show', 'Admins’ devices'],
  ['show R&amp;D &amp;lt; &lt;p&gt; R&D', 'show', 'R&D &lt; <p> R&D'],
  ['whatif <a href="mailto:a@sample.example">a@sample.example</a>', 'whatif', 'a@sample.example'],
  ['whatif [a@sample.example](mailto:a@sample.example)', 'whatif', 'a@sample.example'],
])('%j is the command %s', (text, command, subject = undefined) =>
  expect(read(text)).toEqual({ command, subject }),
);

test.each([
  ['--include-group A --include-group "B, C" --include-group A', { 'include-group': ['A', 'B, C'] }],
  [
    '—include-group Service Accounts –reason=“It’s  due”',
    { 'include-group': ['Service Accounts'], reason: ['It’s  due'] },
  ],
  ["--NAME 'Sam's policy'", { name: ["Sam's policy"] }],
  ['--name "Say \\"no\\" to DOMAIN\\user"', { name: ['Say "no" to DOMAIN\\user'] }],
  ['--exclude-break-glass --operator and', { 'exclude-break-glass': ['true'], operator: ['and'] }],
])('options: %s', (text, options) => {
  expect(read(`update CA1 ${text}`)).toEqual({ command: 'update', subject: 'CA1', ...options });
});

test.each([
  ['list office', { command: 'list', subject: 'office' }],
  [
    'exclude Sam --from CA1 --for 1d --reason Away from home for 3 days',
    { command: 'exclude', subject: 'Sam', from: ['CA1'], for: ['1d'], reason: ['Away from home for 3 days'] },
  ],
])('%j is read as options', (text, expected) => expect(read(text)).toEqual(expected));

test.each([
  'turn CA1 off from now on',
  'turn CA1 off --reason moving on',
  'switch CA1 to report only from now on',
])('%j is not taken for enable', (text) => expect(splitMessage(text).name).not.toBe('enable'));

test.each([
  ['exclude _ from _ x', 'exclude'],
  ['turn _ x _ y', 'turn'],
  ['list _ all _ x', 'list'],
])('%j with 20,000 spaces for each _ is still read', (text, name) =>
  expect(splitMessage(text.replaceAll('_', ' '.repeat(20_000))).name).toBe(name),
);

const JSON_TEXT = '{"displayName": "it\'s } --x", "a": [1]}';
test.each([
  JSON_TEXT,
  `'${JSON_TEXT}'`,
  `"${JSON_TEXT}"`,
  `\`${JSON_TEXT}\``,
  JSON.stringify(JSON_TEXT),
  `\n\`\`\`json\n${JSON_TEXT}\n\`\`\``,
  JSON_TEXT.replace(/"(.*?)"/g, '“$1”'),
  `‘${JSON_TEXT.replace(/"(.*?)"/g, '“$1”')}’`,
  JSON_TEXT.replaceAll('"', '&quot;').replaceAll(' ', '&nbsp;'),
])('--patch %j', (text) => {
  const { patch, ...others } = read(`update CA1 --patch ${text} --reason why`);
  expect(JSON.parse(patch[0])).toEqual(JSON.parse(JSON_TEXT));
  expect(others).toEqual({ command: 'update', subject: 'CA1', reason: ['why'] });
});

test('curly quotes inside valid JSON are part of the name', () => {
  expect(read('update CA1 --patch {"displayName": "“A”"}').patch).toEqual(['{"displayName": "“A”"}']);
});

test.each(['{"a": 1', '{a: 1}', '{"a": 1,}', '{"a": "1}', '{"a": 1}}', '{"a": 1} }', 'state'])(
  'malformed --patch %s is explained as JSON',
  (text) => {
    const { patch, subject } = read(`update CA1 --patch ${text}`);
    expect(subject).toBe('CA1');
    expect(() => parseJson(patch[0], '--patch')).toThrow(/not valid JSON: .* column \d+/);
  },
);

test.each([
  [/no option --nmae/, 'update CA1 --nmae x'],
  [/no option --constructor/, 'update CA1 --constructor x'],
  [/--name needs a value/, 'update CA1 --name --reason x'],
  [/--name needs a value/, 'update CA1 --name ""'],
  [/--name is given twice/, 'update CA1 --name a --name b'],
  [/--all takes no value/, 'disable --all=false'],
  [/never closed/, 'show "CA1'],
  [/does not take "x"/, 'whoami x'],
  [/--reason is longer than 500/, `update CA1 --reason ${'x'.repeat(501)}`],
  [/more than 200 values/, `update CA1${' --grant a'.repeat(201)}`],
  [/longer than 50,000/, 'x'.repeat(50_001)],
])('refused with %s', (reason, text) => expect(() => read(text)).toThrow(reason));

test("a form's blanks are not given, a picker's choices are split, and an altered card is refused", () => {
  const data = { name: ' ', strength: '-', all: 'false', match: null, 'include-group': 'a,b' };
  expect(inputFromCard('update', data, OPTIONS).toData()).toEqual({ 'include-group': ['a', 'b'] });
  expect(() => inputFromCard('update', JSON.parse('{"__proto__": "x"}'), OPTIONS)).toThrow(/altered/);
});

describe('properties', () => {
  const holds = (property) => fc.assert(property, { seed: 1, numRuns: 500 });
  const made = (...pieces: string[]) =>
    fc.string({ unit: fc.constantFrom(...pieces), minLength: 1, maxLength: 12 });
  const AWKWARD = [...'a \n"\'“”„‘’`\\{}[],=-—&;<>é', '--', '--name', '😀'];
  const values = fc
    .oneof(made(...AWKWARD), fc.constant('-'))
    .filter((text) => text === text.trim() && !text.includes('```'));
  const escapeHtml = (text: string) => text.replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);
  const quote = (text: string) => `"${escapeHtml(text.replace(/["“”„\\]/g, '\\$&'))}"`;

  test('no text and no card data brings anything but an input or a refusal', () => {
    const texts = fc.oneof(
      made(...AWKWARD, ' --patch ', ' --all', '```', '&#0;', '\ud800'),
      fc.string({ unit: 'binary' }),
    );
    const cards = fc.dictionary(
      fc.constantFrom('subject', 'name', 'grant', 'all', 'toString'),
      fc.jsonValue(),
    );
    const survives = (parse: () => unknown) => {
      try {
        return Boolean(parse());
      } catch (error) {
        return error instanceof Refusal;
      }
    };
    holds(
      fc.property(fc.constantFrom('', 'update ', 'import '), texts, (start, text) =>
        survives(() => read(start + text)),
      ),
    );
    holds(fc.property(cards, (data) => survives(() => inputFromCard('update', data, OPTIONS))));
  });

  test('any quoted value comes back as it was, and again from a button', () => {
    holds(
      fc.property(values, values, values, (subject, name, group) => {
        const { command, ...data } = read(
          `update ${quote(subject)} --name ${quote(name)} --include-group=${quote(group)} --all`,
        );
        expect(data).toEqual({ subject, name: [name], 'include-group': [group], all: ['true'] });
        expect(inputFromCard(command, JSON.parse(JSON.stringify(data)), OPTIONS).toData()).toEqual(data);
      }),
    );
  });

  test('what a phone does to a message does not change its meaning', () => {
    const manglings = [
      (text) => text.replace(/"(.*?)"/g, '“$1”'),
      (text) => text.replaceAll(' --', ' —'),
      (text) => text.replace(/^u/, 'U'),
      (text) => text.replaceAll(' ', '\u00a0'),
      (text) => text.replaceAll('"', '&quot;').replaceAll(' ', '&nbsp;'),
      (text) => `\`\`\`\n${text}\n\`\`\``,
      (text) => `<p>\u200b${text}</p>\r\n`,
    ];
    const words = made('a', 'B c', "d'e", 'f-g', ':', 'é');
    holds(
      fc.property(words, words, fc.subarray(manglings), (name, value, chosen) => {
        const text = `update "${name}" --exclude-group "${value}" --patch {"displayName": "${value}"} --reason ${name}`;
        expect(read(chosen.reduce((mangled, mangle) => mangle(mangled), text))).toEqual(read(text));
      }),
    );
  });
});

describe('finding a policy', () => {
  const policies = [
    'CA001: MFA',
    'CA001: MFA for guests',
    'CA002 – Admins’  devices ',
    'Policy review',
    'Twin',
    'Twin',
  ].map((displayName, index) => ({
    id: `aaaaaaaa-0000-4000-8000-00000000000${index}`,
    policy: { displayName, state: 'enabled' },
  }));

  test.each([
    ['AAAAAAAA-0000-4000-8000-000000000001', [1]],
    ['ca001: mfa', [0]],
    ['CA001', [0, 1]],
    ["ca002 - admins' devices", [2]],
    ['policy CA002', [2]],
    ['the policy ca001: mfa', [0]],
    ['guests policy', [1]],
    ['policy review', [3]],
    ['twin', [4, 5]],
    ['.*', []],
  ])('%j matches %j', (typed, indexes) => {
    expect(matchingPolicies(policies, typed)).toEqual(indexes.map((index) => policies[index]));
  });

  test.each([
    ['twin', 'several', [4, 5]],
    ['reviw', 'none', [3]],
  ])('%j matches %s, and brings candidates', (typed, matched, indexes) => {
    const candidates = indexes.map((index) => expect.objectContaining({ id: policies[index].id }));
    expect(() => findPolicy(policies, typed)).toThrow(expect.objectContaining({ matched, candidates }));
  });

  test('no name is not a match, even in a tenant with one policy', () => {
    expect(() => findPolicy(policies.slice(0, 1), '')).toThrow('Which policy?');
  });
});
