// Directory objects in a sentence, where files often have only an id.
import { count, listOf } from '../../../runtime/text/wording';
import { isUnknown } from '../../fields/unresolved';
import { nameOf, NOUNS, type Names, type RefKind } from '../../names';

/** Its name, or else "the group <id>". */
export function sayNamed(kind: RefKind, id: string, names: Names): string {
  if (isUnknown(id)) return `${kind === 'app' ? 'an' : 'a'} ${NOUNS[kind]} that is not known yet`;
  const name = nameOf(id, names);
  return name.startsWith(id) ? `the ${NOUNS[kind]} ${name}` : name;
}

/** "a, b and 33 other apps". */
export function sayAll(
  items: readonly string[],
  limit: number,
  noun: string,
  type: 'conjunction' | 'disjunction' = 'conjunction',
): string {
  const rest = count(items.length - limit + 1, `other ${noun}`);
  return listOf(items.length > limit ? [...items.slice(0, limit - 1), rest] : items, limit, type);
}
