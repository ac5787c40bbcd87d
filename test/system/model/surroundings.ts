// What happens to the tenant behind the bot's back.
import { SAMPLE } from '../../../src/sandbox';
import { failure, LOST } from '../../../src/sandbox/server';
import { USERS } from './facts';

const { people, groups, roles } = SAMPLE;
const WRITE_PERMISSION = 'Policy.ReadWrite.ConditionalAccess';

export const toggled = (list: string[], id: string) =>
  list.includes(id) ? list.filter((each) => each !== id) : [...list, id];

export function editOutside(sim, { edit, policy, user }) {
  const { tenant, oracle } = sim;
  if (edit === 'break-glass') {
    const inFinance = !oracle.breakGlass.inFinance;
    Object.assign(oracle.breakGlass, { inFinance, since: oracle.now });
    return tenant[inFinance ? 'addMember' : 'removeMember'](groups.finance, people.breakGlass1.id);
  }
  const id = sim.policyId(policy);
  const before: any = tenant.policy(id);
  if (!before) return restoreOutside(sim, id);
  const { users, clientAppTypes } = before.conditions;
  const patch = {
    state: { state: before.state === 'enabled' ? 'disabled' : 'enabled' },
    rename: { displayName: `${before.displayName}+` },
    clients: { conditions: { clientAppTypes: clientAppTypes.includes('browser') ? ['other'] : ['browser'] } },
    group: { conditions: { users: { excludeGroups: toggled(users.excludeGroups, groups.serviceAccounts) } } },
    user: { conditions: { users: { excludeUsers: toggled(users.excludeUsers, USERS[user ?? 1].id) } } },
  }[edit];
  if (patch) tenant.editPolicy(id, patch);
  else {
    tenant.deletePolicy(id);
    sim.deleted.set(id, before);
  }
  sim.trace(`portal: ${edit} ${id}`);
  oracle.outside(id, before, tenant.policy(id));
}

function restoreOutside(sim, id: string) {
  if (!sim.tenant.settings.softDelete) return;
  sim.trace(`portal: restore ${id}`);
  sim.oracle.outside(id, undefined, sim.tenant.addPolicy(sim.deleted.get(id)));
  sim.oracle.reached('restored in the portal');
}

/** A hang is a call that gets no answer and uses up its time limit. */
const REPLIES = {
  hang: LOST,
  'hang-after': 'lost-reply',
  ignored: { status: 204 },
  refused: failure(400, 'BadRequest', '1007: The policy is not valid.'),
  'new-location': failure(400, 'BadRequest', '1040: The named location does not exist.'),
};

const METHODS = {
  write: ['POST', 'PATCH', 'DELETE'],
  create: ['POST'],
  'create-policy': ['POST'],
  update: ['PATCH'],
  delete: ['DELETE'],
  read: ['GET'],
  'read-locations': ['GET'],
  directory: ['GET'],
  log: ['GET'],
};
const PATHS = {
  log: /signIns/,
  directory: /^\/users\//,
  'create-policy': /Access\/policies$/,
  'read-locations': /namedLocations/,
};

export function injectFault(sim, { on, fault, times }) {
  const isForWrites = ['ignored', 'refused', 'new-location'].includes(fault);
  const methods = METHODS[on];
  if (methods.includes('GET') && isForWrites) return;
  sim.network.hangs = fault.startsWith('hang');
  const path = PATHS[on] ?? /conditionalAccess/;
  for (const method of methods) sim.tenant.inject({ method, path, times, fault: REPLIES[fault] ?? fault });
}

export function setTrouble(sim, what: string) {
  const { tenant, oracle } = sim;
  if (what.endsWith('role')) oracle.reached('role lost');
  Object.assign(tenant.settings, {
    secretExpired: what === 'secret',
    licence: what === 'licence' ? 'none' : 'P2',
    securityDefaults: what === 'defaults',
    betaDown: what === 'beta',
  });
  tenant.settings.permissions[what === 'permission' ? 'delete' : 'add'](WRITE_PERMISSION);
  for (const [lostIn, { id }, role] of [
    ['role', people.approver, roles.securityAdministrator],
    ['requester-role', people.requester, roles.conditionalAccessAdministrator],
  ] as const) {
    tenant[what === lostIn ? 'removeRole' : 'assignRole'](id, role);
    oracle.approvers[what === lostIn ? 'delete' : 'add'](id);
  }
  if (what === 'over') tenant.clearFaults();
}
