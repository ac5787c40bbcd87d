import type { Account } from '../graph/directory/people';
import { ROLE_IDS } from '../policy/fields/role-ids';

/** Each role may do all that those before it may. */
export const ROLES = ['reader', 'helpdesk', 'requester', 'approver'] as const;
export type Role = (typeof ROLES)[number];

/** Per role, the groups that replace its default holders. */
export type RoleGroups = Record<Role, readonly string[]>;

type DirectoryRole = keyof typeof ROLE_IDS;
const ADMINS: DirectoryRole[] = [
  'Conditional Access Administrator',
  'Security Administrator',
  'Global Administrator',
];

/** By default the bot gives nobody more than Entra does. */
export const DEFAULT_HOLDERS: Record<Role, readonly DirectoryRole[]> = {
  reader: ['Security Reader', 'Global Reader'],
  helpdesk: [],
  requester: ADMINS,
  approver: ADMINS,
};

/** The roles given to this account itself, lowest first. A guest or a disabled account has none. */
export function rolesOf(account: Account | null, groups: RoleGroups): Role[] {
  if (!account?.enabled || /guest/i.test(account.kind ?? 'guest')) return [];
  return ROLES.filter((role) => {
    const holders = groups[role].length ? groups[role] : DEFAULT_HOLDERS[role].map((name) => ROLE_IDS[name]);
    return holders.some((id) => account.memberOf.has(id));
  });
}

export function allows(held: readonly Role[], needed: Role): boolean {
  return held.some((role) => ROLES.indexOf(role) >= ROLES.indexOf(needed));
}

/** How one comes to hold a role. */
export function sayHolders(role: Role, groups: RoleGroups): string {
  if (groups[role].length || DEFAULT_HOLDERS[role].length === 0) {
    return `members of the groups in ${role.toUpperCase()}_GROUP_IDS`;
  }
  return `anyone who is an active ${DEFAULT_HOLDERS[role].join(' or ')}`;
}
