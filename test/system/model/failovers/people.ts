// What people type, click and edit in the portal during an outage.
import { SAMPLE } from '../../../../src/sandbox';
import { isOn } from '../rollouts/tenant';
import { approve, editInPortal, follow } from '../staged';
import { toggled } from '../surroundings';
import { entriesOf } from '../trips/access';
import { cardOf, recent } from '../trips/people';
import { POLICIES } from './tenant';

const { people } = SAMPLE;

const patchFor = (policy: any, edit: string) =>
  ({
    state: { state: isOn(policy) ? 'disabled' : 'enabled' },
    rename: { displayName: `${policy.displayName}+` },
    entry: { conditions: { users: { excludeUsers: toggled(entriesOf(policy), people.breakGlass1.id) } } },
  })[edit];

async function ask(sim, text: string, action: any, person = people.requester) {
  await follow(sim, cardOf(sim, await sim.send(person, { text })), action);
}

function outside(sim, { policy: index, edit }: any) {
  const policy = sim.tenant.policy(POLICIES[index].id);
  if (policy) editInPortal(sim, policy.id, patchFor(policy, edit));
}

async function edit(sim, action: any) {
  const policy = sim.tenant.policy(POLICIES[action.policy].id);
  if (!policy) return;
  const rest = `${policy.id}${action.confirmWithin ? ` --confirm-within ${action.confirmWithin}m` : ''}`;
  const verb = { delete: 'delete', state: isOn(policy) ? 'disable' : 'enable' }[action.edit];
  const patch = JSON.stringify(patchFor(policy, action.edit));
  await ask(sim, verb ? `${verb} ${rest}` : `update ${rest} --patch ${patch}`, action);
}

async function click(sim, { verb }: any) {
  if (verb === 'approve')
    return approve(
      sim,
      recent(sim, 0, ({ status }) => status === 'pending'),
    );
  const card = cardOf(sim, await sim.send(people.requester, { text: 'failover end Outage' }));
  if (card) sim.oracle.endedNow(card);
}

export const ACTIONS = {
  outside,
  edit,
  click,
  define: (sim) => {
    const options = Object.entries<string[]>(sim.oracle.plan).flatMap(([how, ids]) =>
      ids.map((id) => `--${how} ${id}`),
    );
    return sim.send(people.requester, { text: `failover define Outage ${options.join(' ')}` });
  },
  start: (sim, action) => ask(sim, `failover start Outage --for ${action.minutes}m`, action),
  extend: (sim, action) => ask(sim, `failover extend Outage --for ${action.minutes}m`, action),
  exclude: (sim, action) =>
    ask(
      sim,
      `exclude ${people.employee.id} --from ${POLICIES[action.policy].id} --for ${action.minutes}m`,
      action,
      people.helpdesk,
    ),
};
