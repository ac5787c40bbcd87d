// Which of all the accounts that there could be a case is about, in words.
import { count, listOf } from '../../../runtime/text/wording';
import type { Identity } from '../../evaluate/scenario';
import { GUEST_TYPES, wordFor } from '../../fields/vocabulary';
import type { Names, Reference } from '../../names';
import { sayAll, sayNamed } from '../values/naming';

export const KINDS = ['member', ...Object.keys(GUEST_TYPES).filter((type) => type !== 'none')];

export interface Account {
  identity: Identity;
  /** The users or service principals that it stands for. None: those that no policy names. */
  ids: string[];
}

interface Selection {
  accounts: Account[];
  /** The accounts that are not among them. */
  others: Account[];
  /** They have to be in one of each of these lists of groups or roles, and in none of those outside. */
  inside: Reference[][];
  outside: Reference[];
}

const kindOf = ({ identity }: Account): string =>
  identity.kind === 'user' ? (identity.person.kind ?? '') : 'workload';

export function sayAccounts({ accounts, others, inside, outside }: Selection, names: Names): string {
  const say = ({ kind, id }: Reference): string => sayNamed(kind, id, names);
  const namesOf = (some: Account[]): string[] => {
    const kinds = new Map(some.flatMap(({ ids, identity }) => ids.map((id) => [id, identity.kind] as const)));
    return [...kinds].map(([id, kind]) => say({ id, kind: kind === 'user' ? kind : 'servicePrincipal' }));
  };
  const kinds = [...new Set(accounts.filter(({ ids }) => ids.length === 0).map(kindOf))];
  const who = kinds.length ? listOf(sayKinds(kinds, others), 8) : sayAll(namesOf(accounts), 3, 'account');
  const where = inside.map((some) => {
    const kind = some[0]?.kind ?? 'group';
    return `${kind === 'role' ? 'holding' : 'in'} ${sayAll(some.map(say), 3, kind, 'disjunction')}`;
  });
  const text = [
    kinds.length ? who.charAt(0).toUpperCase() + who.slice(1) : who.replace(/^the /, 'The '),
    where.join(' and '),
  ];

  const spared = namesOf(others.filter((each) => kindOf(each) === kinds[0]));
  const [groups, roles] = ['group', 'role'].map((kind) =>
    outside.filter((each) => each.kind === kind).map(say),
  );
  // A long list of exceptions would bury the finding, so it is counted.
  const but = (items: string[] = [], noun: string, start = ''): string[] =>
    items.length
      ? [
          start +
            (items.length > 2
              ? count(items.length, noun)
              : listOf(items, 2, start ? 'disjunction' : 'conjunction')),
        ]
      : [];
  const exceptions = [
    ...but(spared, 'named account'),
    ...but(groups, 'group', groups && groups.length > 2 ? 'those in any of ' : 'those in '),
    ...but(roles, 'role', roles && roles.length > 2 ? 'holders of any of ' : 'holders of '),
  ];
  return [...text, exceptions.length ? `(except ${listOf(exceptions, 3)})` : ''].filter(Boolean).join(' ');
}

function sayKinds(kinds: readonly string[], others: readonly Account[]): string[] {
  const guests = kinds.filter((kind) => wordFor(GUEST_TYPES, kind));
  const isWhole = (kind: string): boolean =>
    !others.some((each) => each.ids.length === 0 && kindOf(each) === kind);
  const [hasMembers, hasEveryGuest] = [
    kinds.includes('member'),
    guests.length === KINDS.length - 1 && guests.every(isWhole),
  ];
  const people = hasEveryGuest
    ? [hasMembers ? 'people' : 'guests']
    : [
        ...(hasMembers ? ['members'] : []),
        ...guests.map(
          (kind) => `${wordFor(GUEST_TYPES, kind) ?? ''}${isWhole(kind) ? '' : ' from some tenants'}`,
        ),
      ];
  return kinds.includes('workload') ? [...people, 'service principals'] : people;
}
