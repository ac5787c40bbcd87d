import { wordFor, type Words } from './fields/vocabulary';
import { WELL_KNOWN_NAMES } from './fields/well-known';

/** The kinds of directory object that a policy refers to by id. */
export type RefKind =
  'user' | 'group' | 'role' | 'app' | 'location' | 'servicePrincipal' | 'strength' | 'context' | 'terms';

export interface Reference {
  kind: RefKind;
  id: string;
}

export const NOUNS: Record<RefKind, string> = {
  user: 'user',
  group: 'group',
  role: 'role',
  app: 'app',
  location: 'named location',
  servicePrincipal: 'service principal',
  strength: 'authentication strength',
  context: 'authentication context',
  terms: 'terms of use',
};

/** Id to display name. Null: the tenant has no such object. Absent: it could not be looked up. */
export type Names = ReadonlyMap<string, string | null>;

export function nameOf(id: string, names: Names, keywords?: Words): string {
  const name = wordFor(keywords, id) ?? names.get(id) ?? wordFor(WELL_KNOWN_NAMES, id);
  return name ?? (names.get(id) === null ? `${id} (missing)` : id);
}

/** For one policy: the names, with each temporary exclusion marked by its end. */
export function withEnds(names: Names, ends: readonly (readonly [userId: string, end: string])[]): Names {
  if (ends.length === 0) return names;
  return new Map([
    ...names,
    ...ends.map(([id, end]) => [id, `${nameOf(id, names)} (excluded until ${end})`] as const),
  ]);
}
