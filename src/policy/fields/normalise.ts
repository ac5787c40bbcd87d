import { asText, isGuid, isObject, own, type Json, type JsonObject } from '../json';
import type { Policy } from '../policy';
import { childPath, FIELD_AT, FIELDS, KNOWN_PATHS } from './table';

const READ_ONLY = new Set(['id', 'templateid', 'createddatetime', 'modifieddatetime', 'deleteddatetime']);

const SPELLINGS = new Map([...KNOWN_PATHS].map((path) => [path.toLowerCase(), path.split('.').at(-1)]));

/** Per path, the enum values by their lower-case form. */
const VALUES = new Map(
  FIELDS.flatMap((field): [string, readonly string[]][] => [
    [field.path, Object.keys(field.words ?? {})],
    ...Object.entries(field.parts ?? {}).map(([part, values]): [string, readonly string[]] => [
      `${field.path}.${part}`,
      values,
    ]),
  ]).map(([path, values]) => [path, new Map(values.map((value) => [value.toLowerCase(), value]))]),
);

const TENANT_MARKERS: JsonObject = {
  all: '#microsoft.graph.conditionalAccessAllExternalTenants',
  enumerated: '#microsoft.graph.conditionalAccessEnumeratedExternalTenants',
};

/**
 * The one form in which policies are held. Two spellings of the same policy (a request body, Graph's
 * reply with its defaults filled in, an export in another letter case) come out the same.
 */
export function normalise(raw: JsonObject): Policy {
  const writable = Object.entries(raw).filter(([key]) => !READ_ONLY.has(key.toLowerCase()));
  const cleaned = cleanObject(Object.fromEntries(writable), '', true);
  const conditions = cleaned.conditions ?? {};
  return {
    ...cleaned,
    displayName: asText(cleaned.displayName),
    state: asText(cleaned.state),
    conditions: isObject(conditions) ? { clientAppTypes: ['all'], ...conditions } : conditions,
  };
}

/** Spells known keys as Graph does, and changes nothing else. */
export function respellKeys(object: JsonObject, path = ''): JsonObject {
  return Object.fromEntries(
    Object.entries(object).map(([written, value]) => {
      const key = spell(path, written);
      return [key, isObject(value) ? respellKeys(value, childPath(path, key)) : value];
    }),
  );
}

function spell(path: string, key: string): string {
  return SPELLINGS.get(childPath(path, key).toLowerCase()) ?? key;
}

function cleanObject(object: JsonObject, path: string, known: boolean): JsonObject {
  const entries: [string, Json][] = [];
  for (const [written, value] of Object.entries(object)) {
    if (written.includes('@') || written.startsWith('#')) continue;
    const key = spell(path, written);
    const child = childPath(path, key);
    const cleaned = clean(value, child, KNOWN_PATHS.has(child) || (known && FIELD_AT.has(path)));
    if (cleaned !== undefined) entries.push([key, cleaned]);
  }
  // In an object we do not know, Graph may need the marker to tell a derived type.
  const marker = object['@odata.type'];
  if (!known && marker && entries.length) entries.unshift(['@odata.type', marker]);
  return Object.fromEntries(entries);
}

function clean(value: Json | undefined, path: string, known: boolean): Json | undefined {
  if (value === null || value === undefined || value === '') return undefined;
  if (isObject(value)) return settle(cleanObject(value, path, known), path);
  const shape = path.endsWith('.guestOrExternalUserTypes') ? 'flags' : FIELD_AT.get(path)?.shape;
  if (shape === 'flags') return cleanFlags(value, path);
  // PowerShell writes a list of one as that one value.
  if (shape === 'list' && typeof value === 'string') return clean([value], path, known);
  if (Array.isArray(value)) {
    const entries = value.map((entry) => (typeof entry === 'string' ? respell(entry, path) : entry));
    return entries.length ? [...new Set(entries)] : undefined;
  }
  if (value === false && path === 'sessionControls.disableResilienceDefaults') return undefined;
  return typeof value === 'string' && path !== 'displayName' ? respell(value, path) : value;
}

function respell(value: string, path: string): string {
  const lower = value.toLowerCase();
  return VALUES.get(path)?.get(lower) ?? (isGuid(value) ? lower : value);
}

function cleanFlags(value: Json, path: string): string | undefined {
  const flags = (Array.isArray(value) ? value.map(asText) : asText(value).split(','))
    .map((flag) => respell(flag.trim(), path))
    .filter(Boolean);
  const order = [...(VALUES.get(path)?.values() ?? [])];
  const rank = (flag: string): string => `${String(order.indexOf(flag) + 1).padStart(2, '0')}${flag}`;
  return [...new Set(flags)].sort((a, b) => (rank(a) < rank(b) ? -1 : 1)).join(',') || undefined;
}

/** Drops an object that says nothing, and fills in what Graph would. */
function settle(object: JsonObject, path: string): JsonObject | undefined {
  const keys = Object.keys(object);
  if (keys.length === 0) return undefined;
  if (path === 'grantControls' && keys.every((key) => key === 'operator')) return undefined;
  if (path === 'grantControls.authenticationStrength') return { id: object.id ?? object.displayName ?? '' };
  if (path.endsWith('.externalTenants')) {
    return { '@odata.type': own(TENANT_MARKERS, asText(object.membershipKind)), ...object };
  }
  if (path.startsWith('sessionControls.') && object.isEnabled === false) return undefined;
  if (path === 'sessionControls.signInFrequency') {
    return {
      authenticationType: 'primaryAndSecondaryAuthentication',
      frequencyInterval: 'timeBased',
      ...object,
    };
  }
  return object;
}
