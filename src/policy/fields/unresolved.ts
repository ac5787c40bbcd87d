// What a file can leave open: a name where Graph has an id, or a value that another program has yet to work out.
import { isGuid, isObject, listAt, type Json } from '../json';
import { childPath, FIELD_AT } from './table';
import { wordFor } from './vocabulary';

const UNKNOWN = '(unknown until ';

/** Stands in a policy for a value that is not known yet. It is plain text, so it survives `inspect --json`. */
export function unknownUntil(event: string): string {
  return `${UNKNOWN}${event})`;
}

export function isUnknown(value: Json | undefined): boolean {
  return typeof value === 'string' && value.startsWith(UNKNOWN);
}

/** The paths of the settings that hold an unknown value. */
export function unknownValuesIn(value: Json | undefined, path = ''): string[] {
  if (Array.isArray(value)) return value.some((entry) => unknownValuesIn(entry, path).length) ? [path] : [];
  if (!isObject(value)) return isUnknown(value) ? [path] : [];
  return Object.entries(value).flatMap(([key, child]) => unknownValuesIn(child, childPath(path, key)));
}

/** Under these paths, the unknown values that are more than the id of some object, and so could mean anything. */
export function unknownRulesIn(policy: Json, ...under: string[]): string[] {
  return unknownValuesIn(policy).filter(
    (path) => under.some((start) => path.startsWith(start)) && !FIELD_AT.get(path.replace(/\.id$/, ''))?.refs,
  );
}

/** An authentication context has a numbered slot in place of a GUID. */
export function isContextSlot(entry: string): boolean {
  return /^c\d+$/i.test(entry);
}

/** The entries at a path that are not its own keywords: "All" is one among users, and a name among groups. */
export function objectsAt(policy: Json, path: string): string[] {
  const { words } = FIELD_AT.get(path.replace(/\.id$/, '')) ?? {};
  return listAt(policy, path).filter((entry) => !wordFor(words, entry));
}

/** The entries at a path that stand where an id belongs. Only a tenant, or a later run, can say what they are. */
export function unresolvedAt(policy: Json, path: string): string[] {
  const { refs } = FIELD_AT.get(path.replace(/\.id$/, '')) ?? {};
  const isId = refs === 'context' ? isContextSlot : isGuid;
  return objectsAt(policy, path).filter((entry) => !isId(entry));
}

/** Whether two entries are one object. Null where one is a name and the other an id, or either is unknown. */
export function isSameObject(one: string, other: string): boolean | null {
  if (isUnknown(one) || isUnknown(other)) return null;
  if (one.toLowerCase() === other.toLowerCase()) return true;
  const isId = (entry: string): boolean => isGuid(entry) || isContextSlot(entry);
  return isId(one) === isId(other) ? false : null;
}
