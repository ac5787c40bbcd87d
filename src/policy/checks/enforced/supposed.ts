// Files do not say who is in an exclusion. These people exist only if somebody is, and so make an answer unknown.
import { groupBy } from '../../../runtime/group-by';
import { mapOf, type Work } from '../../../runtime/work';
import { SOMEONE } from '../../analysis/people/anybody';
import { readingOf } from '../../analysis/reading';
import { mayBeOn } from '../../evaluate/demands';
import { objectsAt } from '../../fields/unresolved';
import { listAt, valueAt } from '../../json';
import type { Policy } from '../../policy';
import type { Facts } from '../check';
import { declaredIn, peopleIn, ROLES, SYNC_ROLES, type Persona } from './population';

const MOST_PEOPLE = 20_000;

/** A policy's exclusions that have not been declared. Groups have the roles among them. */
interface Exits {
  policy: Policy;
  users: string[];
  groups: string[];
}

function exitsIn(facts: Facts): Work<Exits[]> {
  const declared = declaredIn(facts);
  const on = facts.census ? [] : facts.policies.filter(({ policy }) => mayBeOn(policy));
  return mapOf(on, ({ policy }) => {
    const listed = (...lists: string[]): string[] =>
      lists
        .flatMap((list) => objectsAt(policy, `conditions.users.exclude${list}`))
        .filter((id) => !declared.has(id) && !SYNC_ROLES.has(id));
    return { policy, users: listed('Users'), groups: listed('Groups', 'Roles') };
  });
}

const joining = (person: Persona, ...ids: string[]): Persona => ({
  ...person,
  memberOf: new Set([...(person.memberOf ?? []), ...ids]),
});

/** The same person, in one exclusion of one policy that covers them. */
function leaving(person: Persona, exits: readonly Exits[]): Persona[] {
  const covering = exits.filter(
    ({ policy }) => readingOf(policy).identity.test({ identity: { kind: 'user', person } }) !== false,
  );
  const users = person.id === SOMEONE ? new Set(covering.flatMap((each) => each.users)) : [];
  return [
    ...[...new Set(covering.flatMap(({ groups }) => groups))].map((id) => joining(person, id)),
    ...[...users].map((id) => ({ ...person, id })),
  ];
}

/** A guest can hold a role, and a policy on that role may exclude guests. */
function* guestsInRoles(facts: Facts, exits: readonly Exits[]): Work<Persona[]> {
  const excludesGuests = ({ policy }: Exits): boolean =>
    valueAt(policy, 'conditions.users.excludeGuestsOrExternalUsers') !== undefined ||
    listAt(policy, 'conditions.users.excludeUsers').includes('GuestsOrExternalUsers');
  const people = exits.some(excludesGuests) ? yield* peopleIn(facts) : [];
  const guests = people.filter(({ kind }) => kind !== 'member');
  return people
    .filter(({ role }) => role && !SYNC_ROLES.has(role))
    .flatMap((holder) => guests.map(({ kind, homeTenantId }) => ({ ...holder, kind, homeTenantId })));
}

/** Each person in each exclusion, as far as the limit goes. */
export function* eachExclusion(facts: Facts): Work<Persona[]> {
  const exits = yield* exitsIn(facts);
  const found = yield* guestsInRoles(facts, exits);
  for (const person of exits.length ? yield* peopleIn(facts) : []) {
    yield;
    if (found.push(...leaving(person, exits)) > MOST_PEOPLE) break;
  }
  return found;
}

/**
 * If any combination of memberships gets through, one of these does: whoever has more memberships than a person
 * who is stopped, and gets through, is in an exclusion of a policy that covers that person.
 */
export function* everyCombination(facts: Facts): Work<Persona[] | undefined> {
  const all = yield* exitsIn(facts);
  if (all.every(({ users, groups }) => users.length + groups.length === 0)) return [];
  const included = new Set(
    all.flatMap(({ policy }) =>
      ['Users', 'Groups', 'Roles'].flatMap((list) => listAt(policy, `conditions.users.include${list}`)),
    ),
  );
  // A group that no policy includes can only take people out, so being in all of those is the worst case.
  const exempt = new Set(
    all.flatMap(({ groups }) => groups).filter((id) => !included.has(id) && !ROLES.has(id)),
  );
  // Of the users who are in the same exclusions, one will do.
  const lists = groupBy(
    all.flatMap(({ users }, at) => users.map((id) => ({ id, at }))),
    ({ id }) => id,
  );
  const alike = groupBy(lists, ([id, where]) => (included.has(id) ? id : where.map(({ at }) => at).join()));
  const tried = new Set([...alike.values()].map(([[id]]) => id));
  const exits = all.map((each) => ({ ...each, users: each.users.filter((id) => tried.has(id)) }));

  const found = new Map<string, Persona>();
  const add = (person: Persona): void => {
    const own = [...(person.memberOf ?? [])].sort();
    found.set([person.id, person.kind, person.homeTenantId, person.isOnlyPrivileged, ...own].join(), person);
  };
  yield* mapOf([...(yield* peopleIn(facts)), ...(yield* guestsInRoles(facts, all))], add);
  const people: Persona[] = [];
  for (const person of found.values()) {
    if (found.size > MOST_PEOPLE) return undefined;
    const worst = joining(person, ...exempt);
    people.push(worst);
    yield* mapOf(
      leaving(worst, exits),
      ({ id, memberOf = [] }) => {
        add(joining({ ...person, id }, ...[...memberOf].filter((each) => !exempt.has(each))));
      },
      20,
    );
  }
  return people;
}
