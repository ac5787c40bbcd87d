// Every account that there could be, with any combination of memberships, as variables of the diagram.
import { groupBy } from '../../../runtime/group-by';
import { mapOf, type Work } from '../../../runtime/work';
import { WORKLOADS } from '../../coverage';
import { sayDoubt } from '../../evaluate/conditions/names';
import type { Identity } from '../../evaluate/scenario';
import { USER_KEYWORDS, WORKLOAD_KEYWORDS, wordFor } from '../../fields/vocabulary';
import { listAt } from '../../json';
import type { Reference } from '../../names';
import type { Policy } from '../../policy';
import { ALL, NONE, type Box, type Node, type Point } from '../diagram';
import type { Who } from '../enforced';
import { readingOf } from '../reading';
import { LEVELS, type Space } from '../space';
import { KINDS, sayAccounts, type Account } from './accounts';

/** Stand for every user, home tenant and service principal that no policy names. */
export const [SOMEONE, SOME_TENANT, SOME_WORKLOAD] = [2, 3, 4].map(
  (n) => `ffffffff-0000-4000-8000-00000000000${n}`,
) as [string, string, string];
const SIDES = ['include', 'exclude'];

const groupsIn = (policy: Policy, side: string): string[] =>
  ['Groups', 'Roles'].flatMap((list) => listAt(policy, `conditions.users.${side}${list}`));

/** Sorts the ids under a path into those that are in the same lists. The first set is empty: the ids that are in none. */
function* alike(
  policies: readonly Policy[],
  path: (side: string) => string,
  keywords = USER_KEYWORDS,
): Work<string[][]> {
  const lists = new Map<string, string>();
  let at = 0;
  yield* mapOf(policies, (policy) => {
    for (const side of SIDES) {
      at++;
      for (const id of listAt(policy, path(side)))
        if (!wordFor(keywords, id)) lists.set(id, `${lists.get(id) ?? ''} ${at}`);
    }
  });
  return [[], ...groupBy(lists.keys(), (id) => lists.get(id)).values()];
}

export class Anybody {
  private readonly groups = new Map<string, number>();
  /** By level, from the first after that of the accounts. */
  private readonly memberships: Reference[][] = [];
  private readonly known = new Map<Policy, Node>();

  static *of(space: Space, policies: readonly Policy[]): Work<Anybody> {
    const tenants = yield* alike(
      policies,
      (side) => `conditions.users.${side}GuestsOrExternalUsers.externalTenants.members`,
    );
    const users = yield* mapOf(yield* alike(policies, (side) => `conditions.users.${side}Users`), (ids) =>
      KINDS.flatMap((kind) =>
        (kind === 'member' ? [[]] : tenants).map(([homeTenantId = SOME_TENANT]): Account => ({
          ids,
          identity: {
            kind: 'user',
            person: {
              id: ids[0] ?? SOMEONE,
              kind,
              homeTenantId: kind === 'member' ? undefined : homeTenantId,
              isMadeUp: true,
            },
          },
        })),
      ),
    );
    const workloads = (yield* alike(
      policies,
      (side) => `${WORKLOADS}.${side}ServicePrincipals`,
      WORKLOAD_KEYWORDS,
    )).map((ids): Account => ({
      ids,
      identity: { kind: 'workload', servicePrincipalId: ids[0] ?? SOME_WORKLOAD },
    }));
    const memberships: Reference[][] = [];
    for (const [list, kind] of [
      ['Groups', 'group'],
      ['Roles', 'role'],
    ] as const) {
      const [, ...sets] = yield* alike(policies, (side) => `conditions.users.${side}${list}`, {});
      memberships.push(...sets.map((ids) => ids.map((id) => ({ kind, id }))));
    }
    return new Anybody(space, [...users.flat(), ...workloads], memberships, policies);
  }

  /** Groups, or roles, that are in the same lists share a variable: whether somebody is in any of them. */
  private constructor(
    private readonly space: Space,
    private readonly accounts: readonly Account[],
    memberships: readonly Reference[][],
    policies: readonly Policy[],
  ) {
    const sets = groupBy(
      memberships.flatMap((set) => set.map(({ id }) => ({ id, set }))),
      ({ id }) => id,
    );
    // An id that is both a group and a role is in more lists than either of its sets says.
    const isAlone = (id: string): boolean => sets.get(id)?.length !== 1;
    // Each policy's groups side by side keep the diagram small.
    for (const id of policies.flatMap((policy) => SIDES.flatMap((side) => groupsIn(policy, side)))) {
      if (this.groups.has(id)) continue;
      const set = (sets.get(id)?.[0].set ?? []).filter((each) =>
        isAlone(id) ? each.id === id : !isAlone(each.id),
      );
      const level = LEVELS.people + this.memberships.push(set);
      for (const each of set) this.groups.set(each.id, level);
    }
  }

  /** A policy asks only whether somebody is in any group that it includes, and in any that it excludes. */
  readonly who: Who = (policy) => {
    const known = this.known.get(policy);
    if (known !== undefined) return known;
    const { diagram } = this.space;
    const condition = readingOf(policy).identity;
    const [included = [], excluded = []] = SIDES.map((side) => groupsIn(policy, side));
    const inAny = (ids: string[]): Node =>
      diagram.any(ids.map((id) => diagram.node(this.groups.get(id) ?? 0, [NONE, ALL])));
    const [isIn, isOut] = [inAny(included), inAny(excluded)];
    const situations: [where: Node, memberOf: string[]][] = [
      [diagram.not(diagram.or(isIn, isOut)), []],
      [diagram.minus(isIn, isOut), included.filter((id) => !excluded.includes(id))],
      [isOut, excluded],
    ];
    const about = (): string => `${sayDoubt(condition)} in "${policy.displayName}"`;
    const setOf = (identity: Identity): Node =>
      diagram.any(
        situations.map(([where, memberOf]) => {
          const answer = condition.test({ identity: withGroups(identity, memberOf) });
          return diagram.and(where, this.space.answer(answer, condition.key, about));
        }),
      );
    // The users that a policy does not name are all alike to it, if they are of one kind.
    const [named, usual] = [new Set(condition.mentions), new Map<string, Node>()];
    const node = diagram.node(
      LEVELS.people,
      this.accounts.map(({ identity }) => {
        if (identity.kind !== 'user' || named.has(identity.person.id) || condition.unresolved?.length)
          return setOf(identity);
        const key = `${identity.person.kind ?? ''}${identity.person.homeTenantId ?? ''}`;
        return usual.get(key) ?? (usual.set(key, setOf(identity)).get(key) as Node);
      }),
    );
    this.known.set(policy, node);
    return node;
  };

  identityAt(point: Point): Identity {
    const { identity } = this.accounts[point.get(LEVELS.people) ?? 0] as Account;
    return withGroups(
      identity,
      this.memberships.flatMap(([first], at) => (first && point.get(LEVELS.people + 1 + at) ? first.id : [])),
    );
  }

  /** "Guests in Sales (except those in Finance)". */
  say(box: Box): string {
    const groups = (value: number): Reference[][] =>
      this.memberships.filter((_, at) => box.get(LEVELS.people + 1 + at)?.[0] === value);
    const held = new Set(box.get(LEVELS.people) ?? this.accounts.keys());
    const among = (isHeld: boolean): Account[] => this.accounts.filter((_, at) => held.has(at) === isHeld);
    return sayAccounts(
      { accounts: among(true), others: among(false), inside: groups(1), outside: groups(0).flat() },
      this.space.names,
    );
  }
}

function withGroups(identity: Identity, memberOf: readonly string[]): Identity {
  return identity.kind === 'user'
    ? { kind: 'user', person: { ...identity.person, memberOf: new Set(memberOf) } }
    : identity;
}
