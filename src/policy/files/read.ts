// The one reader of policy files, for the command line and for chat.
import { explain } from '../../runtime/fault';
import { Refusal } from '../../runtime/refusal';
import { decodeText } from '../../runtime/text/decode';
import { count, shorten, someOf } from '../../runtime/text/wording';
import type { NamedLocation } from '../named-location';
import { nameOf } from '../names';
import { parseDocuments } from './documents';
import { toFilePolicy, type FilePolicy } from './file-policy';
import { findIn, type Found } from './find';
import { MAX_FILE_BYTES, MAX_FILE_SIZE, MAX_POLICIES } from './limits';
import { isZip, unpack } from './zip';

export interface PolicyFile {
  name: string;
  bytes: Uint8Array;
  /** The person chose this very file, so it is read whatever its extension, and must hold something. */
  named?: boolean;
}

/** A file that is loaded only if it is wanted and small enough. `load` may throw a Refusal. */
export interface UnreadFile extends Omit<PolicyFile, 'bytes'> {
  size: number;
  load(): Uint8Array;
}

export interface Reading {
  policies: FilePolicy[];
  /** Id to display name, in the tenant that the files came from. */
  names: Map<string, string>;
  locations: NamedLocation[];
  /** Files beside the policies, from which nothing was taken. */
  skipped: { source: string; why: string }[];
  /** Each message names its source, the cause and the fix. */
  errors: { source: string; message: string }[];
}

export interface ReadOptions {
  maxPolicies?: number;
}

/** A bad file or policy is listed in `errors` and the rest is read. Too many policies is a Refusal of the lot. */
export function readPolicyFiles(files: readonly PolicyFile[], options: ReadOptions = {}): Reading {
  return loadPolicyFiles(files.map(inMemory), options);
}

export function loadPolicyFiles(
  files: Iterable<UnreadFile>,
  { maxPolicies = MAX_POLICIES }: ReadOptions = {},
): Reading {
  const reading: Reading = { policies: [], names: new Map(), locations: [], skipped: [], errors: [] };
  let seen = 0;
  for (const file of files) {
    for (const { source, found } of open(file, reading)) {
      seen += found.policies.length;
      if (seen > maxPolicies) {
        throw new Refusal(
          `These files hold more than ${count(maxPolicies, 'policy', 'policies')}.`,
          'Give them in smaller batches.',
        );
      }
      take(found, source, reading);
    }
  }
  return reading;
}

function inMemory({ bytes, ...file }: PolicyFile): UnreadFile {
  return { ...file, size: bytes.length, load: () => bytes };
}

/** macOS keeps a `._x.json` of its own beside each file that it zips. */
function isJsonName(name: string): boolean {
  return /\.(json[cl]?|ndjson)$/i.test(name) && !/(^|[/\\])(\._|(\.git|node_modules)[/\\])/.test(name);
}

/** What a file holds, or each file of a zip. */
function* open(
  file: UnreadFile,
  reading: Reading,
  inZip = false,
): Generator<{ source: string; found: Found }> {
  const source = file.name;
  if (!file.named && !isJsonName(source) && (inZip || !/\.zip$/i.test(source))) {
    reading.skipped.push({ source, why: /\.zip$/i.test(source) ? 'a zip inside a zip' : 'not a JSON file' });
    return;
  }
  const errorsBefore = reading.errors.length;
  let useful = false;
  try {
    if (file.size > MAX_FILE_BYTES) {
      throw new Refusal(`${source} is larger than ${MAX_FILE_SIZE}.`, 'Split it, or send only the policies.');
    }
    const bytes = file.load();
    if (!inZip && isZip(bytes)) {
      for (const entry of unpack(bytes, source, isJsonName)) {
        for (const part of open(inMemory({ ...entry, name: `${source}/${entry.name}` }), reading, true)) {
          useful = true;
          yield part;
        }
      }
    } else {
      const documents = parseDocuments(decodeText(bytes, source), source);
      if (!documents.length) throw new Refusal(`${source} is empty.`, 'Export it again, or leave it out.');
      const found = findIn(documents);
      useful = found.policies.length + found.names.length + found.locations.length > 0;
      if (useful) yield { source, found };
    }
  } catch (error) {
    record(error, source, reading);
  }
  if (useful || reading.errors.length > errorsBefore) return;
  if (!file.named) reading.skipped.push({ source, why: 'holds no policy' });
  else {
    const message = `${source} holds no Conditional Access policy. A policy is a JSON object with displayName, conditions and controls.`;
    reading.errors.push({ source, message });
  }
}

function take(found: Found, source: string, reading: Reading): void {
  for (const [id, name] of found.names) reading.names.set(id, name);
  for (const location of found.locations) reading.locations.push(location);
  const first = reading.policies.length;
  for (const raw of found.policies) {
    try {
      reading.policies.push(toFilePolicy(raw, source));
    } catch (error) {
      record(error, source, reading);
    }
  }
  for (const { policyId, userId, until } of found.temporary) {
    const owner = reading.policies.slice(first).find(({ id }) => id === policyId);
    if (!owner) continue;
    owner.temporary = [...(owner.temporary ?? []), userId];
    const who = shorten(nameOf(userId, reading.names), 120);
    owner.warnings.push(
      `The exclusion of ${who} is temporary, until ${shorten(until, 40)}. An import does not add it.`,
    );
  }
  if (found.partial) {
    reading.policies[first]?.warnings.push(
      'Its file is one page of a longer list, or an incomplete export: other policies may be missing.',
    );
  }
  if (found.strays.length) {
    const message = `${source} lists among its policies something that is not one, at position ${someOf(found.strays.map(String), 5)}. Give it conditions and controls, or remove it.`;
    reading.errors.push({ source, message });
  }
}

function record(error: unknown, source: string, reading: Reading): void {
  if (!(error instanceof Refusal)) throw error;
  reading.errors.push({ source, message: explain(error) });
}
