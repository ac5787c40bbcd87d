import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { exportPolicies } from '../../../src/policy/files/export';
import { readPolicyFiles } from '../../../src/policy/files/read';
import { normalise } from '../../../src/policy/fields/normalise';
import { toCsv } from '../../../src/runtime/text/csv';
import { EMERGENCY, OFFICE, read, SAMPLE, STAFF } from './sample';

const META = { tenantId: 'sample-tenant', at: Date.UTC(2026, 0, 2, 3, 4), incomplete: false };
const NAMES = new Map([
  [STAFF, 'Staff'],
  [EMERGENCY, null],
  ['unused', 'Not referred to'],
]);
const saved = (changes = {}) => ({
  id: OFFICE,
  policy: normalise({ ...SAMPLE, ...changes }),
  changedAt: 1700000000123,
  preview: false,
});

test('a temporary exclusion in an export is read back as one', () => {
  const [policyId, userId] = ['1', '2'].map((digit) => `00000000-0000-4000-8000-00000000000${digit}`);
  const policy = {
    displayName: 'Sample',
    state: 'enabled',
    conditions: {
      users: { includeUsers: ['All'], excludeUsers: [userId] },
      applications: { includeApplications: ['All'] },
    },
    grantControls: { operator: 'OR', builtInControls: ['mfa'] },
  };
  const meta = { tenantId: 't', at: 0, incomplete: false, temporary: [{ policyId, userId, until: 0 }] };
  const { text } = exportPolicies(
    'json',
    [{ id: policyId, policy, changedAt: null, preview: false }],
    new Map([[userId, 'Sam']]),
    meta,
  );
  for (const form of [text, text.replace(/"\w+":/g, (key) => key[0] + key[1].toUpperCase() + key.slice(2))]) {
    expect(readPolicyFiles([{ name: 'export.json', bytes: Buffer.from(form) }]).policies).toMatchObject([
      { temporary: [userId], warnings: [expect.stringContaining('Sam is temporary, until 1970-01-01')] },
    ]);
  }
});

test('JSON reads back to the same policies, ids and times, with only the names they use', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (displayName) => {
      const entry = saved({ displayName, future: { '@odata.type': '#x', mode: 'on' } });
      const reading = read(exportPolicies('json', [entry], NAMES, META).text);
      expect(
        reading.policies.map(({ id, policy, changedAt }) => ({ id, policy, changedAt, preview: false })),
      ).toEqual([entry]);
      expect([...reading.names]).toEqual([[STAFF, 'Staff']]);
    }),
    { seed: 1 },
  );
});

test('an incomplete export says so in every format, and a complete one does not', () => {
  const make = (format, incomplete) =>
    exportPolicies(format, [saved(), saved()], NAMES, { ...META, incomplete });
  expect(read(make('json', true).text).policies[0].warnings.join()).toContain('incomplete');
  expect(read(make('json', false).text).policies[0].warnings).toEqual([]);
  expect(make('markdown', true).text).toContain('may be incomplete');
  expect(make('markdown', false).text).not.toContain('incomplete');
  expect(make('csv', true).fileName).toBe('conditional-access-2026-01-02-incomplete.csv');
  expect(make('csv', false).fileName).toBe('conditional-access-2026-01-02.csv');
});

test("a policy's name cannot steer the file's name", () => {
  expect(exportPolicies('json', [saved({ displayName: '../CA 1/x' })], NAMES, META).fileName).toBe(
    'ca-1-x-2026-01-02.json',
  );
});

test('Markdown has a summary and each policy in words', () => {
  const { text } = exportPolicies('markdown', [saved()], NAMES, META);
  expect(text).toContain(
    '| 1 | Sample: MFA für Zürich | On | Requires: Multifactor authentication | 2023-11-14 22:13 UTC |',
  );
  expect(text).toContain('| Who | Groups | Staff |');
  expect(text).toContain(`${EMERGENCY} (missing)`);
});

test('directory text stays text in Markdown', () => {
  const name = '[a](https://example.com) www.example.com <b>*x*</b> | `y` &amp;\n# z \\';
  const { text } = exportPolicies('markdown', [saved({ displayName: name })], new Map([[STAFF, name]]), META);
  const markdown = new MarkdownIt({ html: true, linkify: true });
  const shown = markdown.utils.escapeHtml(name.replace('\n', ' '));
  const html = markdown.render(text);
  expect(html).toContain(`<h2>1. ${shown}</h2>`);
  expect(html.split(`<td>${shown}</td>`)).toHaveLength(3);
});

test('CSV has one row a policy', () => {
  const rows = exportPolicies('csv', [saved(), saved({ displayName: '=1+1' })], NAMES, META).text.split(
    '\r\n',
  );
  expect(rows).toHaveLength(4);
  expect(rows[0]).toBe('\uFEFFName,State,Who,What,When,Grant,Session,Other,Preview,Last changed,Id');
  expect(rows[2]).toBe(
    `'=1+1,On,"Groups: Staff\nExcluded groups: ${EMERGENCY} (missing)",Apps: All apps,,Controls: Multifactor authentication,,,No,2023-11-14T22:13:20.123Z,${OFFICE}`,
  );
});

test('no CSV cell runs as a formula or breaks its row', () => {
  expect(toCsv(['h'], [['+1', '@a', ' =1', 'a;=1', 'a\nb', 'say "x"', null, false, 3]])).toBe(
    `\uFEFFh\r\n'+1,'@a,' =1,"a;=1","a\nb","say ""x""",,false,3\r\n`,
  );
});
