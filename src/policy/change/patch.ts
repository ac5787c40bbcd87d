import { entriesOf } from '../fields/contents';
import { normalise, respellKeys } from '../fields/normalise';
import { childPath, FIELD_AT, type Field } from '../fields/table';
import { isObject, listAt, own, same, valueAt, withValue, type Json, type JsonObject } from '../json';
import type { Policy } from '../policy';
import { diff, without } from './diff';

/** Graph validates these as a whole, so a change to one part sends every part. */
const SENT_WHOLE = new Set(['grantControls', 'conditions.platforms', 'conditions.locations']);

/**
 * The smallest PATCH body that turns `before` into `after`. Graph keeps whatever a PATCH leaves out,
 * so an emptied list is sent as [] and a removed object as null.
 */
export function patchBetween(before: JsonObject, after: JsonObject, path = '', whole = false): JsonObject {
  const entries: [string, Json][] = [];
  for (const key of new Set([...Object.keys(after), ...Object.keys(before)])) {
    const [old, next, child] = [own(before, key), own(after, key), childPath(path, key)];
    if (key === '@odata.type' && next === undefined) continue;
    if (!whole && key !== '@odata.type' && same(old, next)) continue;
    // An object of another type has none of the old one's parts, not even to clear.
    if (isObject(old) && isObject(next) && !changesType(old, next)) {
      entries.push([
        key,
        patchBetween(old, next, child, whole || SENT_WHOLE.has(child) || FIELD_AT.has(child)),
      ]);
    } else entries.push([key, next ?? cleared(old, child)]);
  }
  return Object.fromEntries(entries);
}

function changesType({ '@odata.type': old }: JsonObject, { '@odata.type': next }: JsonObject): boolean {
  return old !== undefined && next !== undefined && old !== next;
}

function cleared(old: Json | undefined, path: string): Json {
  if (Array.isArray(old)) return [];
  // These two may be empty but not null, as in a policy for workload identities.
  const required = path === 'conditions.users' || path === 'conditions.applications';
  return required && isObject(old) ? patchBetween(old, {}, path) : null;
}

/** A PATCH body applied as Graph applies it: objects merge, anything else replaces, null clears. */
export function applyPatch(policy: Policy, patch: JsonObject): Policy {
  return normalise(merge(policy, respellKeys(patch)));
}

function merge(target: JsonObject, patch: JsonObject): JsonObject {
  const merged = Object.entries(patch).map(([key, value]): [string, Json | undefined] => {
    const old = own(target, key);
    return [key, isObject(old) && isObject(value) && !changesType(old, value) ? merge(old, value) : value];
  });
  return { ...target, ...Object.fromEntries(merged) };
}

/**
 * What Graph holds once `policy` has been written over `before`. With a single control the operator means nothing,
 * and Graph stores OR whenever the grant controls are sent.
 */
export function asGraphKeeps(policy: Policy, before?: Policy | null): Policy {
  const grants = policy.grantControls;
  const lists = ['builtInControls', 'authenticationStrength.id', 'termsOfUse', 'customAuthenticationFactors'];
  if (!isObject(grants) || lists.flatMap((list) => listAt(grants, list)).length !== 1) return policy;
  const held = isObject(before?.grantControls) ? before.grantControls : {};
  const isUnchanged = same({ ...held, operator: '' }, { ...grants, operator: '' });
  return { ...policy, grantControls: isUnchanged ? held : { ...grants, operator: 'OR' } };
}

export interface CarriedOver {
  policy: Policy;
  /** Labels of the fields where `current` has a third value, which `policy` overwrites. */
  conflicts: string[];
}

/** Lists of people and apps merge entry by entry. Controls and limits only make sense as a whole. */
export function isMergeable({ shape, effect }: Field): boolean {
  return shape === 'list' && (effect === 'scope' || effect === 'exclusion');
}

/** Makes the change `from` → `to` on `current`, keeping its other edits. */
export function carryOver(from: Policy, to: Policy, current: Policy): CarriedOver {
  let result: JsonObject = current;
  const conflicts: string[] = [];
  for (const { field, added, removed } of diff(from, to)) {
    const [old, wanted, now] = [from, to, current].map((policy) => valueAt(policy, field.path));
    const mergeable = isMergeable(field);
    if (!same(now, old) && !same(now, wanted) && !mergeable) conflicts.push(field.label);
    const value = mergeable ? [...without(entriesOf(current, field), removed), ...added] : wanted;
    result = withValue(result, field.path, value);
  }
  return { policy: normalise(result), conflicts };
}

/** Labels of the fields that the change `before` → `after` sets and that `read` does not show. */
export function missingFrom(read: Policy, before: Policy | null, after: Policy): string[] {
  return diff(before ?? normalise({}), after)
    .filter(
      ({ field }) =>
        !shows(valueAt(read, field.path), valueAt(after, field.path), valueAt(before, field.path)),
    )
    .map(({ field }) => field.label);
}

/** Graph may fill in parts of an object that we left out, but a part that we removed must not be as it was. */
function shows(read: Json | undefined, wanted: Json | undefined, old: Json | undefined): boolean {
  if (!isObject(read) || !isObject(wanted)) return same(read, wanted);
  const had = isObject(old) ? old : {};
  return Object.keys({ ...had, ...wanted }).every((key) => {
    const [part, wantedPart, oldPart] = [read, wanted, had].map((object) => own(object, key));
    if (key === '@odata.type') return true;
    return wantedPart === undefined ? !same(part, oldPart) : shows(part, wantedPart, oldPart);
  });
}
