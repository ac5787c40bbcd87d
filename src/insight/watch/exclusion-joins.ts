// The words for people who have joined an excluded group or role.
import { excludedBy } from '../../graph/directory/memberships-named';
import type { NameBook } from '../../graph/directory/name-book';
import { listAt } from '../../policy/json';
import type { Reference } from '../../policy/names';
import type { SavedPolicy } from '../../policy/policy';
import type { Notice } from '../../request/notice';
import { count, shorten, someOf } from '../../runtime/text/wording';
import type { TrailEntry } from '../../store/tables/audit';

interface Exclusion {
  /** As in `the group "Sales"`. */
  label: string;
  /** The enabled policies that exclude it. */
  policies: SavedPolicy[];
}

export interface Join extends Exclusion {
  people: { id: string; name?: string; signInName?: string }[];
}

const [GROUPS_SHOWN, NAMES_SHOWN, NAMES_AUDITED] = [6, 5, 100];

export async function exclusionsNamed<T extends { id: string }>(
  book: NameBook,
  all: readonly SavedPolicy[],
  excluded: readonly T[],
): Promise<(T & Exclusion)[]> {
  const roles = new Set(all.flatMap(({ policy }) => listAt(policy, 'conditions.users.excludeRoles')));
  const kindOf = (id: string): Reference['kind'] => (roles.has(id) ? 'role' : 'group');
  const names = await book.lookUp(excluded.map(({ id }) => ({ kind: kindOf(id), id })));
  const excluding = all.map((saved) => ({ saved, ids: excludedBy([saved]) }));
  return excluded.map((each) => ({
    ...each,
    label: `the ${kindOf(each.id)} "${shorten(names.get(each.id) ?? each.id, 80)}"`,
    policies: excluding.filter(({ ids }) => ids.has(each.id)).map(({ saved }) => saved),
  }));
}

export function joinNotice(joins: readonly Join[]): Notice {
  const joiners = new Set(joins.flatMap(({ people }) => people.map(({ id }) => id)));
  const more = joins.length - GROUPS_SHOWN;
  return {
    tone: 'attention',
    title: `${count(joiners.size, 'person', 'people')} joined a group or role that a policy excludes`,
    lines: [
      ...joins.slice(0, GROUPS_SHOWN).flatMap((join) => sentences(join, NAMES_SHOWN)),
      ...(more > 0
        ? [`The audit trail has ${count(more, 'more group or role', 'more groups or roles')}.`]
        : []),
      'If that is not intended, remove them in Entra. They may have joined through a nested group.',
    ],
    offers: [{ title: 'Open audit trail', command: 'audit' }],
  };
}

export function joinAuditEntry(join: Join, at: number): TrailEntry {
  return {
    at,
    event: 'joined',
    // Who added them is not known.
    actor: { id: '', name: 'Outside Portcullis' },
    policyIds: join.policies.map(({ id }) => id),
    summary: sentences(join, NAMES_AUDITED).join(' '),
  };
}

function sentences({ people, label, policies }: Join, limit: number): string[] {
  // Each is cut apart from the others, so that a long name cannot push out the sign-in name or the group.
  const who = people
    .map(({ id, name, signInName }) =>
      name ? `${shorten(name, 40)} (${shorten(signInName ?? id, 70)})` : id,
    )
    .sort();
  const outside = policies.map(({ policy }) => `"${shorten(policy.displayName, 120)}"`);
  return [`${someOf(who, limit)} joined ${label}.`, `They are now outside ${someOf(outside, limit)}.`];
}
