import { allows, ROLES, sayHolders, type Role } from '../../access/roles';
import { listView } from '../../views/layouts/list';
import type { Command } from '../command';

const MAY: Record<Role, string> = {
  reader: 'Look at policies, requests and the audit trail',
  helpdesk: 'Request temporary exclusions',
  requester: 'Create report-only policies, and request any change',
  approver: "Approve and reject other people's requests",
};

export const whoami: Command = {
  name: 'whoami',
  help: { usage: 'whoami', summary: 'Your roles, and what they allow', examples: ['whoami'] },
  role: 'anyone',
  async run({ caller: { actor }, access }) {
    const { account, roles } = await access.standingOf(actor.id);
    const highest = roles.at(-1);
    return listView({
      title: account?.name ?? actor.name,
      subtitle: highest ? `Your role: ${highest}.` : 'You have no role, so you can use only help and whoami.',
      rows: ROLES.map((role) =>
        allows(roles, role)
          ? { title: MAY[role], badge: 'Yes', color: 'Good' }
          : { title: MAY[role], details: [`For ${sayHolders(role, access.groups)}`], badge: 'No' },
      ),
      footer: `Object id ${actor.id}. An eligible role counts once you have activated it. Guests hold no role.`,
    });
  },
};
