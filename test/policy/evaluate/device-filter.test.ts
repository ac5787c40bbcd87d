import fc from 'fast-check';
import { MAX_RULE_LENGTH, parseDeviceRule } from '../../../src/policy/evaluate/conditions/device-filter';

const LAPTOP = {
  model: 'Surface "Pro" 9',
  isCompliant: true,
  systemLabels: ['M365Managed'],
  extensionAttribute1: null,
};

test.each([
  ['device.isCompliant -eq True', true, false],
  ['device.isCompliant -eq "True"', true, false],
  ['device.isCompliant -eq False', false, false],
  ['DEVICE.ISCOMPLIANT ne true', false, true],
  ['device.model -startsWith "surface"', true, false],
  ['device.model -notStartsWith "surface"', false, true],
  ["device.model -endsWith '9'", true, false],
  ['device.model -notEndsWith "8"', true, true],
  ['device.model -contains "`"Pro`""', true, false],
  ['device.model -notContains "-or"', true, true],
  ['device.model -in ["a", "Surface \\"Pro\\" 9"]', true, false],
  ['device.model -notIn ["a","b"]', true, true],
  ['device.systemLabels -contains "M365Managed"', true, false],
  ['device.systemLabels -contains "M365"', false, false],
  ['device.extensionAttribute1 -eq null', true, true],
  ['device.manufacturer -ne "Contoso"', null, true],
  ['device.manufacturer -eq "Contoso" -or device.isCompliant -eq True', true, false],
  ['device.manufacturer -eq "Contoso" -and device.isCompliant -eq False', false, false],
])('%s is %s for a laptop and %s for an unregistered device', (rule, laptop, unregistered) => {
  expect([LAPTOP, 'unregistered' as const].map(parseDeviceRule(rule))).toEqual([laptop, unregistered]);
});

test.each([
  ['', /ends too soon/],
  ['(device.model -eq "a"', /ends too soon/],
  ['device.model -like "a"', /-like at character 14/],
  ['device.model -eq "a', /" at character 18/],
  ['device.model -in "a"', /"a" at character 18/],
  ['device.model -eq "a" device', /device at character 22/],
  ['user.city -eq "a"', /user.city at character 1/],
  ['('.repeat(MAX_RULE_LENGTH), /over 100 deep/],
  [' '.repeat(MAX_RULE_LENGTH + 1), /over 3,072 characters/],
])('a malformed rule is refused with the place of the fault (%#)', (rule, message) => {
  expect(() => parseDeviceRule(rule)).toThrow(message);
});

const NAMES = ['model', 'manufacturer', 'displayName'];
const bracket = (node, level) => (node.level < level ? `(${node.text})` : node.text);
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 4 },
    fc.tuple(fc.constantFrom(...NAMES), fc.boolean()).map(([name, equal]) => ({
      level: 3,
      text: `device.${name} ${equal ? '-eq' : '-ne'} "a"`,
      holds: (device) => (device[name] === 'a') === equal,
    })),
    tie('tree').map((node: any) => ({
      level: 2,
      text: `-not ${bracket(node, 2)}`,
      holds: (device) => !node.holds(device),
    })),
    fc.tuple(tie('tree'), tie('tree'), fc.constantFrom(0, 1)).map(([a, b, level]: any) => ({
      level,
      text: `${bracket(a, level)} ${level ? '-and' : '-or'} ${bracket(b, level)}`,
      holds: (device) => (level ? a.holds(device) && b.holds(device) : a.holds(device) || b.holds(device)),
    })),
  ),
}));
const devices = fc.record(Object.fromEntries(NAMES.map((name) => [name, fc.constantFrom('a', 'b')])));

test('a rule with the fewest brackets means what its tree means, and a missing attribute never flips it', () => {
  fc.assert(
    fc.property(tree, devices, fc.constantFrom(...NAMES), ({ text, holds }, device, hidden) => {
      const rule = parseDeviceRule(text);
      expect(rule(device)).toBe(holds(device));
      expect(rule('unregistered')).toBe(holds({}));
      expect([holds(device), null]).toContain(rule({ ...device, [hidden]: undefined }));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('any text is either read or refused', () => {
  const pieces = fc.constantFrom(
    '(',
    ')',
    '[',
    ']',
    ',',
    '"',
    "'",
    '`',
    ' ',
    '-and',
    '-not',
    ' -in ',
    ' -eq ',
    'device.model',
    '"a"',
  );
  const outcome = (text) => {
    try {
      return typeof parseDeviceRule(text);
    } catch (error) {
      return error.name;
    }
  };
  fc.assert(
    fc.property(fc.array(pieces), (parts) => ['function', 'Refusal'].includes(outcome(parts.join('')))),
    { seed: 1, numRuns: 1000 },
  );
});
