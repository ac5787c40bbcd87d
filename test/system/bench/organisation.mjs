// Puts the made-up tenant into the sandbox, with the names, roles and session controls that real policies have.
import { systemClock } from '../../../dist/runtime/clock.js';
import { SAMPLE, startSandbox } from '../../../dist/sandbox/index.js';
import { makeTenant } from './tenant.mjs';

const AUDIENCES = ['Admins', 'Internals', 'Guests', 'Developers', 'Frontline workers', 'Service accounts'];
const PURPOSES = [
  'Base protection',
  'Identity protection',
  'Data protection',
  'Attack surface reduction',
  'Compliance',
];
const { breakGlass1, breakGlass2 } = SAMPLE.people;

export const tenant = makeTenant();

export const policies = tenant.before.map((original, n) => {
  const policy = structuredClone(original);
  const { users } = policy.conditions;
  policy.displayName = `CA${String(n).padStart(3, '0')}: ${AUDIENCES[n % 6]} - ${PURPOSES[n % 5]}`;
  users.excludeUsers.push(breakGlass1.id, breakGlass2.id);
  if (n % 3 === 0 && users.includeGroups?.length) users.includeRoles = Object.values(SAMPLE.roles);
  if (n % 4 === 0 && !policy.grantControls.builtInControls?.includes('block'))
    policy.sessionControls = {
      signInFrequency: {
        isEnabled: true,
        type: 'hours',
        value: 1 + (n % 12),
        frequencyInterval: 'timeBased',
      },
    };
  return policy;
});

export async function startOrganisation(held = policies) {
  const sandbox = await startSandbox({ clock: systemClock, policies: held, signIns: false });
  const entra = sandbox.tenant;
  for (const { id, name } of tenant.users) entra.addUser({ id, displayName: name });
  tenant.groups.forEach((id, n) => entra.addGroup({ id, displayName: `Sample group ${n}` }));
  tenant.apps.forEach((appId, n) => entra.addApp({ appId, displayName: `Sample app ${n}` }));
  for (const { id, name, kind, trusted, ranges, countries } of tenant.locations) {
    const ipRanges = ranges.map((cidrAddress) => ({ cidrAddress }));
    const where = kind === 'ip' ? { isTrusted: trusted, ipRanges } : { countriesAndRegions: countries };
    entra.addLocation({ id, displayName: name, ...where });
  }
  return sandbox;
}
