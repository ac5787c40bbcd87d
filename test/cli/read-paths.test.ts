import { mkdirSync, mkdtempSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { inspect } from '../../src/cli/commands/inspect';
import { readPaths } from '../../src/cli/read-paths';
import { bytesOf, read, SAMPLE, STAFF } from '../policy/files/sample';

let root: string;
beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), 'portcullis-'));
});
afterEach(() => rmSync(root, { recursive: true }));

function write(name: string, content: unknown = SAMPLE) {
  const path = join(root, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytesOf(content));
  return path;
}

function run(reading, json = false) {
  const result = { stdout: '', stderr: '' };
  const status = inspect(
    reading,
    { json },
    { stdout: (t) => (result.stdout += t), stderr: (t) => (result.stderr += t) },
  );
  return { ...result, status };
}

test('a folder is read in name order, each file once, without .git and node_modules', () => {
  const [b, a] = ['b.json', 'a/deep/a.JSON', '.git/x.json', 'node_modules/x.json'].map((name) => write(name));
  symlinkSync(root, join(root, 'loop'), 'junction');
  expect(readPaths([root, b]).policies.map(({ source }) => source)).toEqual([a, b]);
});

test('a file of any extension is read when it is named, and skipped in a folder', () => {
  const path = write('policy.txt');
  expect(readPaths([path]).policies).toHaveLength(1);
  expect(readPaths([root, path]).policies).toHaveLength(1);
  expect(readPaths([root])).toMatchObject({ policies: [], skipped: [{ source: path }] });
});

test('a missing path is refused', () => {
  expect(() => readPaths([write('a.json'), join(root, 'absent')])).toThrow(/no file or folder at .*absent/);
});

test('a file too large to load is refused by its size', () => {
  truncateSync(write('huge.json'), 3 * 1024 ** 3);
  expect(readPaths([root]).errors).toMatchObject([{ message: expect.stringContaining('larger than 10 MB') }]);
});

test('inspect describes a policy with the names found beside it', () => {
  write('p.json');
  write('group.json', { id: STAFF, displayName: 'Staff' });
  expect(run(readPaths([root]))).toEqual({
    stdout: expect.stringMatching(/Groups +Staff\n[^]*1 policy read\.\n$/),
    stderr: '',
    status: 0,
  });
});

test('with --json, standard output is only the policies, and problems go to standard error', () => {
  write('a.json', { ...SAMPLE, id: STAFF, REF: '1' });
  write('b.json', '{');
  const { stdout, stderr, status } = run(readPaths([root]), true);
  expect(JSON.parse(stdout)).toEqual([SAMPLE]);
  expect(stderr).toMatch(/^Warning: .*REF.*\nError: .*b\.json is not valid JSON.*\n$/);
  expect(status).toBe(1);
});

test('finding no policy is a failure', () => {
  expect(run(readPaths([root]))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('No Conditional Access policy'),
  });
});

test('a file cannot send control characters to the terminal', () => {
  const displayName = 'a\u001b[2J\u009b\u202e\nb';
  const reading = read({ ...SAMPLE, displayName, REF: '1' });
  const [text, json] = [run(reading), run(reading, true)];
  expect(text.stdout).toContain('a\\u001b[2J\\u009b\\u202e\\u000ab');
  expect((text.stdout + text.stderr + json.stdout).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(JSON.parse(json.stdout)[0].displayName).toBe(displayName);
});
