// What happens to the tenant behind the bot's back.
import { SAMPLE } from '../../../src/sandbox';
import { failure, LOST } from '../../../src/sandbox/server';
import { USERS } from './facts';
import type { Simulation } from './simulation';

const { people, groups, roles } = SAMPLE;
const WRITE_PERMISSION = 'Policy.ReadWrite.ConditionalAccess';

const toggled = (list: string[], id: string) =>
  list.includes(id) ? list.filter((each) => each !== id) : [...list, id];

export function editOutside(sim: Simulation, { edit, policy, user }) {
  const { tenant, oracle, clock } = sim;
  if (edit === 'break-glass') {
    const inFinance = !oracle.breakGlass.inFinance;
    oracle.breakGlass = { inFinance, since: clock.now() };
    return tenant[inFinance ? 'addMember' : 'removeMember'](groups.finance, people.breakGlass1.id);
  }
  const id = sim.policyId(policy);
  const before: any = tenant.policy(id);
  if (!before) return;
  const { excludeUsers, excludeGroups } = before.conditions.users;
  const patch = {
    state: { state: before.state === 'disabled' ? 'enabled' : 'disabled' },
    rename: { displayName: `${before.displayName}+` },
    group: { conditions: { users: { excludeGroups: toggled(excludeGroups, groups.serviceAccounts) } } },
    user: { conditions: { users: { excludeUsers: toggled(excludeUsers, USERS[user].id) } } },
  }[edit];
  if (patch) tenant.editPolicy(id, patch);
  else tenant.deletePolicy(id);
  oracle.outside(id, before, tenant.policy(id));
}

/** A hang is a call that gets no answer and uses up its time limit. */
const REPLIES = {
  hang: LOST,
  'hang-after': 'lost-reply',
  ignored: { status: 204 },
  refused: failure(400, 'BadRequest', '1007: The policy is not valid.'),
  'new-location': failure(400, 'BadRequest', '1040: The named location does not exist.'),
};

export function injectFault(sim: Simulation, { on, fault, times }) {
  const isForWrites = ['ignored', 'refused', 'new-location'].includes(fault);
  if (on !== 'write' && isForWrites) return;
  sim.hangs = fault.startsWith('hang');
  const path = on === 'directory' ? /^\/users\// : /conditionalAccess/;
  for (const method of on === 'write' ? ['POST', 'PATCH', 'DELETE'] : ['GET'])
    sim.tenant.inject({ method, path, times, fault: REPLIES[fault] ?? fault });
}

export function setTrouble(sim: Simulation, what: string) {
  const { tenant, approvers } = sim;
  Object.assign(tenant.settings, {
    secretExpired: what === 'secret',
    licence: what === 'licence' ? 'none' : 'P2',
    securityDefaults: what === 'defaults',
    betaDown: what === 'beta',
  });
  tenant.settings.permissions[what === 'permission' ? 'delete' : 'add'](WRITE_PERMISSION);
  tenant[what === 'role' ? 'removeRole' : 'assignRole'](people.approver.id, roles.securityAdministrator);
  approvers[what === 'role' ? 'delete' : 'add'](people.approver.id);
  if (what === 'over') tenant.clearFaults();
}
