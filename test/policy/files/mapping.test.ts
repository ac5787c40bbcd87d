import { foreignReferences, mapPolicy } from '../../../src/policy/files/mapping';
import { normalise } from '../../../src/policy/fields/normalise';
import { EMERGENCY, OFFICE, SAMPLE, STAFF, withUsers } from './sample';

const policy = (users: object) => normalise(withUsers(users) as any);

test('a reference that policies share is listed once, and as excluded if any excludes it', () => {
  const policies = [
    policy({ includeGroups: [STAFF] }),
    policy({ includeUsers: ['All'], excludeGroups: [STAFF] }),
  ];
  expect(foreignReferences(policies, new Map([[STAFF, 'Staff']]))).toEqual([
    {
      kind: 'group',
      id: STAFF,
      hint: 'Staff',
      isPlaceholder: false,
      excluded: true,
      usedBy: 2,
      firstUsedBy: policies[0].displayName,
    },
  ]);
});

test.each([
  ['<Emergency>', 'Emergency', true],
  ['%Emergency%', 'Emergency', true],
  ['{{ Emergency }}', 'Emergency', true],
  ['REPLACE-WITH-Emergency', 'Emergency', true],
  ['Current administrator will be excluded', undefined, true],
  ['sample@example.com', 'sample@example.com', false],
  [STAFF, undefined, false],
])('%s is looked for as %s', (id, hint, isPlaceholder) => {
  expect(foreignReferences([policy({ includeUsers: [id] })], new Map())).toEqual([
    {
      kind: 'user',
      id,
      hint,
      isPlaceholder,
      excluded: false,
      usedBy: 1,
      firstUsedBy: policy({}).displayName,
    },
  ]);
});

test('an unmapped reference stops the policy instead of being dropped', () => {
  expect(
    mapPolicy(
      normalise(SAMPLE),
      new Map([
        [`group:${STAFF}`, OFFICE],
        [`user:${EMERGENCY}`, OFFICE],
      ]),
    ),
  ).toEqual({
    unmapped: [{ kind: 'group', id: EMERGENCY, excluded: true }],
  });
});

test('each reference is replaced once, and keywords stay', () => {
  const withStrength = (users: object, id: string) =>
    normalise({ ...policy(users), grantControls: { operator: 'OR', authenticationStrength: { id } } });
  const mapping = new Map([
    [`group:${STAFF}`, EMERGENCY],
    [`group:${EMERGENCY}`, STAFF],
    ['strength:Keys', OFFICE],
  ]);
  expect(
    mapPolicy(withStrength({ includeGroups: [STAFF], excludeGroups: [EMERGENCY] }, 'Keys'), mapping),
  ).toEqual({
    policy: withStrength({ includeGroups: [EMERGENCY], excludeGroups: [STAFF] }, OFFICE),
  });
});
