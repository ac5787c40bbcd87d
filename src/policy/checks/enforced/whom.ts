// The people of a finding, in words.
import { groupBy } from '../../../runtime/group-by';
import { count, listOf, someOf } from '../../../runtime/text/wording';
import { SOME_TENANT, SOMEONE } from '../../analysis/people/anybody';
import { EACH_GUEST } from '../../analysis/people/guests';
import { sayAll, sayNamed } from '../../analysis/values/naming';
import { isUnknown } from '../../fields/unresolved';
import { isGuid } from '../../json';
import { nameOf, type Names, type Reference } from '../../names';
import type { Persona } from './population';

/** `all` names them if they are everybody that was asked about. */
export function sayWho(people: readonly Persona[], all?: string): string {
  const [real, madeUp] = [
    people.filter(({ isMadeUp }) => !isMadeUp),
    people.filter(({ isMadeUp }) => isMadeUp),
  ];
  const heads = count(real.length, 'person', 'people');
  if (all && all !== real[0]?.name) return capitalised(real.length ? `${all} (${heads})` : all);
  const first = real.slice(0, 3).map(({ name }) => name);
  const rest = real.length > 3 ? ` and ${(real.length - 3).toLocaleString('en')} more` : '';
  const counted = real.length > 1 ? [`${heads} (${someOf(first, 3)}${rest})`] : first;
  const text = listOf([...counted, ...sayPersonas(madeUp)], 12);
  return real.length ? text : capitalised(text);
}

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

function sortOf({ id, group, role, kind, homeTenantId }: Persona): string {
  if (kind !== 'member') return homeTenantId === SOME_TENANT ? 'guest' : 'partner';
  return role ? 'role' : group ? 'group' : id === SOMEONE ? 'member' : 'user';
}

/** Many of one sort are counted, with an example. */
function sayPersonas(personas: readonly Persona[]): string[] {
  const sorts = groupBy(personas, sortOf);
  const kinds = new Set(sorts.get('guest')?.map(({ kind }) => kind));
  return [...sorts].flatMap(([sort, some]) => {
    const names = some.flatMap(({ name, kind }) => (sort === 'partner' && kinds.has(kind) ? [] : name));
    const [first = ''] = names;
    if (sort === 'guest') return some.length === EACH_GUEST.length ? 'all guests' : names;
    if (sort === 'role') {
      const roles =
        names.length > 2
          ? `one of ${count(names.length, 'role')} (such as ${first})`
          : `the role ${listOf(names, 2, 'disjunction')}`;
      return `anyone who ${some[0].isVacant ? 'is given' : 'holds'} ${roles}`;
    }
    if (names.length <= 2) return names;
    if (sort === 'group')
      return `members of ${count(names.length, 'group')} (such as ${first.replace(/^members of /, '')})`;
    return `${sort === 'user' ? count(names.length, 'user') : 'guests from named tenants'} (such as ${first})`;
  });
}

/** "the groups A and B, and Sam". A name that only a tenant can resolve is quoted. */
export function sayEntries(entries: readonly Reference[], names: Names, limit: number): string {
  const sorts = groupBy(entries, ({ kind, id }) => (isUnknown(id) ? id : kind));
  const parts = [...sorts.values()].map((some) => {
    const [{ kind, id: first }] = some;
    if (isUnknown(first)) return sayNamed(kind, first, names);
    const list = sayAll(
      some.map(({ id }) => (isGuid(id) ? nameOf(id, names) : `"${id}"`)),
      limit,
      kind,
    );
    const isPlain = kind === 'user' && some.every(({ id }) => names.get(id));
    return isPlain ? list : `the ${kind}${some.length > 1 ? 's' : ''} ${list}`;
  });
  return parts.join(entries.length > parts.length ? ', and ' : ' and ');
}
