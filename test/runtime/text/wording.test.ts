import { count, nearest, shorten, someOf } from '../../../src/runtime/text/wording';

test.each([
  [count(1, 'policy', 'policies'), '1 policy'],
  [count(1204, 'user'), '1,204 users'],
  [shorten('abc', 3), 'abc'],
  [shorten('abcd', 3), 'ab…'],
  [shorten('a😀b', 3), 'a…'],
  [someOf(['a', 'b'], 2), 'a, b'],
  [someOf(['a', 'b', 'c'], 2), 'a, b and 1 more'],
])('wording %#', (text, expected) => expect(text).toBe(expected));

test.each([
  ['DELTE', ['delete']],
  ['lsit', ['list']],
  ['gests', ['CA003: MFA for guests']],
  ['xyzzy', []],
])('%j is a misspelling of %j', (typed, expected) => {
  expect(nearest(typed, ['list', 'delete', 'CA003: MFA for guests'], String)).toEqual(expected);
});
