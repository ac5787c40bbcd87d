// Whom the checks are about: the tenant's people where they are known, and else one person for each group and role.
import { filterOf, MANY, mapOf, type Work } from '../../../runtime/work';
import { SOMEONE } from '../../analysis/people/anybody';
import type { Named } from '../../analysis/people/classes';
import { EACH_GUEST, VISITORS } from '../../analysis/people/guests';
import { sayNamed } from '../../analysis/values/naming';
import { ROLE_IDS } from '../../fields/role-ids';
import { isUnknown, objectsAt } from '../../fields/unresolved';
import type { Facts } from '../check';

export interface Persona extends Named {
  /** What it was made up for. */
  group?: string;
  role?: string;
  /** Nobody holds that role now. */
  isVacant?: boolean;
  /** Made up for CISA's list of roles, though neither Microsoft's gallery nor a policy has the role. */
  isOnlyPrivileged?: boolean;
}

export interface Audience {
  name: string;
  has: (person: Persona) => boolean;
}

const rolesNamed = (pattern: RegExp): Set<string> =>
  new Set(Object.entries(ROLE_IDS).flatMap(([name, id]) => (pattern.test(name) ? id : [])));

export const ROLES = rolesNamed(/./);
const ADMIN_ROLES = rolesNamed(/Administrator$/);
/** The 14 roles of Microsoft's gallery. */
const GALLERY_ROLES = rolesNamed(
  /^((Cloud )?Application|(Privileged )?Authentication|Billing|Conditional Access|Exchange|Global|Helpdesk|Password|Privileged Role|Security|SharePoint|User) Administrator$/,
);
/** The 8 roles that CISA calls highly privileged. */
const PRIVILEGED_ROLES = rolesNamed(
  /^(Global|Privileged Role|User|SharePoint|Exchange|Hybrid Identity|(Cloud )?Application) Administrator$/,
);
/** Entra Connect's own accounts, which Microsoft says to exclude: they cannot pass MFA. */
export const SYNC_ROLES = rolesNamed(/^Directory Synchronization Accounts$/);

const holds =
  (roles: ReadonlySet<string>) =>
  ({ memberOf }: Named): boolean => {
    for (const id of memberOf ?? []) if (roles.has(id)) return true;
    return false;
  };
const isMember = ({ kind }: Named): boolean => kind === 'member';

const [isSync, holdsGlobalAdmin] = [holds(SYNC_ROLES), holds(rolesNamed(/^Global Administrator$/))];
const isPerson = (person: Named): boolean => !isSync(person);

export const EVERY_ACCOUNT: Audience = { name: 'everybody', has: () => true };
export const EVERYONE: Audience = { name: 'everybody', has: isPerson };
export const STAFF: Audience = {
  name: 'members and administrators',
  has: (person) => isMember(person) && isPerson(person),
};
/** Microsoft's own policy on registering security info leaves Global Administrators out. */
export const REGISTRANTS: Audience = {
  name: 'members',
  has: (person) => STAFF.has(person) && !holdsGlobalAdmin(person),
};
export const ADMINS: Audience = {
  name: 'administrators',
  has: (person) => holds(ADMIN_ROLES)(person) && !person.isOnlyPrivileged,
};
export const PRIVILEGED: Audience = {
  name: 'highly privileged administrators',
  has: holds(PRIVILEGED_ROLES),
};
export const GUESTS: Audience = { name: 'guests', has: (person) => !isMember(person) };

function persona(name: string, memberOf: readonly string[], more: Partial<Persona> = {}): Persona {
  return { id: SOMEONE, name, kind: 'member', memberOf: new Set(memberOf), isMadeUp: true, ...more };
}

/** The users, groups and roles that are meant to be outside the policies. */
export function declaredIn({
  breakGlass = [],
  breakGlassGroups = new Set(),
  except = [],
}: Facts): Set<string> {
  return new Set([...breakGlass.map(({ id }) => id), ...breakGlassGroups, ...except]);
}

export function* peopleIn(facts: Facts): Work<Persona[]> {
  const { policies, census, labels = new Map<string, string>(), names = labels } = facts;
  const declared = declaredIn(facts);
  const listed = (...lists: string[]): string[] =>
    [
      ...new Set(
        policies.flatMap(({ policy }) =>
          lists.flatMap((list) => objectsAt(policy, `conditions.users.${list}`)),
        ),
      ),
    ].filter((id) => !declared.has(id) && !isUnknown(id));
  const asked = new Set([...GALLERY_ROLES, ...listed('includeRoles', 'excludeRoles')]);
  const holderOf = (role: string, name: string, groups: string[] = []): Persona =>
    persona(name, [...groups, role], { role, isOnlyPrivileged: !asked.has(role) });
  const roles = [...new Set([...asked, ...PRIVILEGED_ROLES])].filter(
    (id) => !declared.has(id) && ROLES.has(id),
  );
  const tenants = listed(
    ...['include', 'exclude'].map((side) => `${side}GuestsOrExternalUsers.externalTenants.members`),
  );
  const fromEachTenant = (guests: readonly Named[]): Persona[] => [
    ...guests,
    ...tenants.flatMap((homeTenantId) =>
      guests
        .filter(({ kind }) => kind !== 'internalGuest')
        .map((guest) => ({ ...guest, homeTenantId, name: `${guest.name} from the tenant ${homeTenantId}` })),
    ),
  ];
  yield;

  if (!census)
    return [
      persona('a member in no group', []),
      ...listed('includeGroups').map((group) =>
        persona(`members of ${sayNamed('group', group, names)}`, [group], { group }),
      ),
      ...listed('includeUsers').map((id) => persona(sayNamed('user', id, names), [], { id })),
      ...roles.map((id) => holderOf(id, sayNamed('role', id, names))),
      ...fromEachTenant(EACH_GUEST),
    ];

  const people = yield* filterOf(census.people, ({ id }) => !declared.has(id), MANY);
  const holders = yield* filterOf(people, holds(ROLES), MANY);
  // A role that nobody holds now can be activated in a minute, most likely by somebody like those who hold one.
  const like = holders.find(holds(ADMIN_ROLES)) ?? people.find(isMember);
  const excluded = [...listed('excludeGroups'), ...declared];
  const groups = [...(like?.memberOf ?? [])].filter((id) => !ROLES.has(id) && !excluded.includes(id));
  const held = new Set((yield* mapOf(holders, ({ memberOf }) => [...(memberOf ?? [])], MANY)).flat());
  const next = roles
    .filter((id) => !held.has(id))
    .map((id) => ({ ...holderOf(id, sayNamed('role', id, names), groups), isVacant: true }));
  return people.concat(next, fromEachTenant(people.every(isMember) ? EACH_GUEST : VISITORS));
}
