import { applySelections, applySelectionsToTemplate, SELECTABLE } from '../../../src/policy/change/selectors';
import { id, policy } from '../sample';

const selections = (options: Record<string, string>) =>
  Object.entries(options).map(([name, entry]) => ({
    field: SELECTABLE.find(({ selector }) => selector === name.replace('remove-', '')),
    action: entry === 'none' ? 'clear' : name.startsWith('remove-') ? 'remove' : 'add',
    entry,
  }));
const GROUP = { users: { includeGroups: [id(1)] } };

test('users, groups, roles, apps, locations, platforms and workloads can each be included and excluded', () => {
  const expected = ['user', 'group', 'role', 'app', 'location', 'platform', 'service-principal'].flatMap(
    (noun) => [`include-${noun}`, `exclude-${noun}`],
  );
  expect(SELECTABLE.map(({ selector }) => selector).sort()).toEqual(expected.sort());
});

test.each([
  [GROUP, { 'include-group': id(2) }, { users: { includeGroups: [id(1), id(2)] } }],
  [GROUP, { 'include-group': id(1) }, GROUP],
  [{ users: { includeGroups: [id(1)], excludeUsers: [id(2)] } }, { 'remove-exclude-user': id(2) }, GROUP],
  [{ users: { includeUsers: ['None'] } }, { 'include-user': id(1) }, { users: { includeUsers: [id(1)] } }],
  [
    {},
    { 'exclude-location': 'AllTrusted' },
    { locations: { includeLocations: ['All'], excludeLocations: ['AllTrusted'] } },
  ],
  [
    {},
    { 'exclude-platform': 'iOS' },
    { platforms: { includePlatforms: ['all'], excludePlatforms: ['iOS'] } },
  ],
  [{ platforms: { includePlatforms: ['iOS'] } }, { 'remove-include-platform': 'iOS' }, {}],
  [{ users: { includeUsers: ['None'] } }, { 'include-group': id(1) }, GROUP],
  [{ users: { includeUsers: ['All'] } }, { 'include-user': 'none' }, { users: { includeUsers: ['None'] } }],
  [{ users: { includeUsers: ['All'] } }, { 'include-user': 'none', 'include-group': id(1) }, GROUP],
  [
    { platforms: { includePlatforms: ['iOS'], excludePlatforms: ['linux'] } },
    { 'include-platform': 'none' },
    { platforms: { includePlatforms: ['all'], excludePlatforms: ['linux'] } },
  ],
])('an update adds to and takes from what is there: %j with %j', (before, options, after) => {
  expect(applySelections(policy(before), selections(options))).toEqual(policy(after));
});

test.each([
  [
    {},
    { 'include-group': id(1), 'include-role': id(2) },
    { users: { includeGroups: [id(1)], includeRoles: [id(2)] } },
  ],
  [
    { users: { includeRoles: [id(2)], excludeUsers: [id(3)] } },
    { 'include-group': id(1), 'exclude-user': id(4) },
    { users: { includeGroups: [id(1)], excludeUsers: [id(3), id(4)] } },
  ],
  [{}, { 'include-app': 'Office365' }, { applications: { includeApplications: ['Office365'] } }],
])(
  "on a template an include replaces that condition's default and an exclude adds: %j with %j",
  (before, options, after) => {
    expect(applySelectionsToTemplate(policy(before), selections(options))).toEqual(policy(after));
  },
);
