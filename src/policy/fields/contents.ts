// What a policy holds, read through the field table.
import { asText, isObject, listAt, valueAt, withValue, type Json, type JsonObject } from '../json';
import type { Reference } from '../names';
import type { Policy } from '../policy';
import { normalise } from './normalise';
import { childPath, FIELD_AT, FIELDS, KNOWN_PATHS, type Field } from './table';
import { wordFor } from './vocabulary';

/** The entries of a list or flags field, or the id in a field that refers to one object. */
export function entriesOf(policy: Policy, field: Field): string[] {
  if (field.shape !== 'value') return listAt(policy, field.path);
  const id = valueAt(policy, `${field.path}.id`);
  return id === undefined ? [] : [asText(id)];
}

export function withEntries(policy: Policy, field: Field, entries: readonly string[]): Policy {
  const value = field.shape === 'value' ? { id: entries[0] } : [...entries];
  return normalise(withValue(policy, field.path, value));
}

/** Every directory object the policy names, once each. Keywords such as `All` are not among them. */
export function referencesIn(policy: Policy): Reference[] {
  const found = new Map<string, Reference>();
  for (const field of FIELDS) {
    if (!field.refs) continue;
    for (const id of entriesOf(policy, field)) {
      if (!wordFor(field.words, id)) found.set(`${field.refs}:${id}`, { kind: field.refs, id });
    }
  }
  return [...found.values()];
}

/** The objects that `after` names and `before` did not. */
export function referencesAdded(before: Policy | null, after: Policy): Reference[] {
  const had = new Set((before ? referencesIn(before) : []).map(({ kind, id }) => `${kind}:${id}`));
  return referencesIn(after).filter(({ kind, id }) => !had.has(`${kind}:${id}`));
}

/** The settings that the table lacks, by path. */
export function unknownSettings(object: JsonObject, path = ''): [string, Json][] {
  return Object.entries(object).flatMap(([key, value]): [string, Json][] => {
    const child = childPath(path, key);
    if (value === undefined || key === '@odata.type') return [];
    if (!KNOWN_PATHS.has(child)) return [[child, value]];
    const field = FIELD_AT.get(child);
    return isObject(value) && (!field || field.parts) ? unknownSettings(value, child) : [];
  });
}

/** Whether a part of the value is an enum that holds something the table lacks. */
export function hasUnknownPart({ parts = {} }: Field, value: Json | undefined): boolean {
  return Object.entries(parts).some(
    ([part, allowed]) => allowed.length > 0 && listAt(value, part).some((entry) => !allowed.includes(entry)),
  );
}

const OBJECT_PATHS = new Set([...KNOWN_PATHS].map((path) => path.replace(/\.?[^.]+$/, '')));

/** The known settings that hold the wrong kind of value, each with what it must be. */
export function misshapenSettings(policy: Policy): [path: string, expected: string][] {
  return [...KNOWN_PATHS].flatMap((path): [string, string][] => {
    const value = valueAt(policy, path);
    if (value === undefined) return [];
    if (/\.(isEnabled|disableResilienceDefaults)$/.test(path)) {
      return typeof value === 'boolean' ? [] : [[path, 'true or false, without quotes']];
    }
    const shape = FIELD_AT.get(path)?.shape;
    if (shape === 'list') {
      const isList = Array.isArray(value) && value.every((entry) => typeof entry === 'string');
      return isList ? [] : [[path, 'a list of strings']];
    }
    if (shape === 'flags') return typeof value === 'string' ? [] : [[path, 'one comma-separated string']];
    return OBJECT_PATHS.has(path) && !isObject(value) ? [[path, 'an object']] : [];
  });
}

/** The table, with a raw field for each setting of these policies that is unknown or misshapen. */
export function fieldsOf(...policies: Policy[]): Field[] {
  const raw = new Set(
    policies
      .flatMap((policy) => [...unknownSettings(policy), ...misshapenSettings(policy)])
      .map(([path]) => path),
  );
  const say = (value: Json): string => JSON.stringify(value);
  return [
    ...FIELDS.filter(({ path }) => !raw.has(path)),
    ...[...raw].map((path): Field => ({ path, label: path, section: 'Other', shape: 'value', say })),
  ];
}

const PREVIEW_VALUES: readonly [string, string][] = [
  ['grantControls.builtInControls', 'verifiedID'],
  ['conditions.applications.includeUserActions', 'urn:user:accountrecovery'],
  ['conditions.applications.includeApplications', 'AllAgentIdResources'],
  ['conditions.users.includeUsers', 'AllAgentIdUsers'],
];

export function needsBeta(policy: Policy): boolean {
  return (
    FIELDS.some((field) => field.preview && valueAt(policy, field.path) !== undefined) ||
    PREVIEW_VALUES.some(([path, value]) => listAt(policy, path).includes(value))
  );
}
