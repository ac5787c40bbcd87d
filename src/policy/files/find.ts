// Finds the policies in a document, wherever it keeps them, and the names and locations beside them.
import { asText, isObject, type Json, type JsonObject } from '../json';
import { toNamedLocation, type NamedLocation } from '../named-location';
import { foldId, fromTemplate, looksLikePolicy } from './file-policy';
import { asGraphObject, member } from './powershell';

export interface Found {
  policies: JsonObject[];
  names: [id: string, name: string][];
  locations: NamedLocation[];
  /** The temporary exclusions that our own export marks. */
  temporary: { policyId: string; userId: string; until: string }[];
  /** Positions, from 1, of entries that stand in a list of policies and are nothing we know. */
  strays: number[];
  /** The document says that it lacks some of its tenant's policies. */
  partial: boolean;
}

export function findIn(documents: Json[]): Found {
  const found: Found = { policies: [], names: [], locations: [], temporary: [], strays: [], partial: false };
  visit(documents, found);
  return found;
}

const sizeOf = (found: Found): number => found.policies.length + found.names.length + found.locations.length;

function visit(value: Json | undefined, found: Found): void {
  if (Array.isArray(value)) {
    const holdsPolicies = value.some((entry) => isObject(entry) && looksLikePolicy(entry));
    value.forEach((entry, index) => {
      const before = sizeOf(found);
      visit(entry, found);
      if (holdsPolicies && sizeOf(found) === before) found.strays.push(index + 1);
    });
    return;
  }
  if (!isObject(value)) return;
  const policy = looksLikePolicy(value) ? value : fromTemplate(value);
  if (policy) {
    found.policies.push(policy);
    const grants = member(policy, 'grantcontrols');
    const strength = isObject(grants) ? member(grants, 'authenticationstrength') : undefined;
    if (isObject(strength)) noteName(asGraphObject(strength), found);
    return;
  }
  if (member(value, 'displayname') !== undefined) noteDirectoryObject(asGraphObject(value), found);
  for (const mark of [member(value, 'temporaryexclusions')].flat().filter(isObject)) {
    const [policyId = '', userId = '', until = ''] = ['policyid', 'userid', 'until'].map((key) =>
      asText(member(mark, key)),
    );
    found.temporary.push({ policyId: foldId(policyId), userId: foldId(userId), until });
  }
  const before = found.policies.length;
  for (const child of Object.values(value)) visit(child, found);
  const saysPartial = value['@odata.nextLink'] ?? value.incomplete;
  if (saysPartial && found.policies.length > before) found.partial = true;
}

const LOCATION_KEYS = ['ipRanges', 'countriesAndRegions', 'compliantNetworkType'];
/** `type` marks a row of a migration table, or of our own export's table. */
const DIRECTORY_KEYS = [
  'type',
  'securityEnabled',
  'groupTypes',
  'userPrincipalName',
  'appId',
  'allowedCombinations',
  'isAvailable',
];
const DIRECTORY_TYPE = /\.(group|user|servicePrincipal|agreement|directoryRoleTemplate)$/;

/** Other exports, such as Intune's, also have an id and a name, and are of no use here. */
function noteDirectoryObject(object: JsonObject, found: Found): void {
  const type = asText(object['@odata.type']);
  const isLocation = type.endsWith('NamedLocation') || LOCATION_KEYS.some((key) => key in object);
  if (isLocation) found.locations.push(toNamedLocation(object));
  const isBarePair = Object.keys(object).length === 2;
  if (isLocation || isBarePair || DIRECTORY_TYPE.test(type) || DIRECTORY_KEYS.some((key) => key in object)) {
    noteName(object, found);
  }
}

function noteName(object: JsonObject, found: Found): void {
  const name = member(object, 'displayname');
  for (const id of [member(object, 'id'), member(object, 'appid')]) {
    if (typeof id === 'string' && typeof name === 'string') found.names.push([foldId(id), name]);
  }
}
