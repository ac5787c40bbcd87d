import { Unzip, UnzipInflate, unzipSync } from 'fflate';
import { Refusal } from '../../runtime/refusal';
import { count } from '../../runtime/text/wording';
import { MAX_FILE_BYTES, MAX_FILE_SIZE, MAX_ZIP_ENTRIES } from './limits';

/** Deflate expands about a thousandfold at most, so one piece cannot go far past the limit. */
const PIECE_BYTES = 8192;

export interface ZipEntry {
  name: string;
  /** Empty for an entry that was not wanted. */
  bytes: Uint8Array;
}

export function isZip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b && (bytes[2] === 3 || bytes[2] === 5);
}

/** The files in a zip, sorted by name. Only the wanted ones are unpacked, and only into memory. */
export function unpack(zip: Uint8Array, source: string, wanted: (name: string) => boolean): ZipEntry[] {
  try {
    const listed = list(zip, source);
    const expected = listed.filter(({ name }) => wanted(name));
    checkSize(
      expected.reduce((sum, { size }) => sum + size, 0),
      source,
    );
    const unpacked = inflate(zip, source, wanted);
    const entries = listed.map(({ name, size }) => {
      const bytes = Buffer.concat(unpacked.get(name) ?? []);
      if (wanted(name) && bytes.length !== size) throw new Error('An entry is not of its listed size.');
      return { name: name.replaceAll('\\', '/'), bytes };
    });
    return entries.filter(({ name }) => !name.endsWith('/')).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal(
      `${source} cannot be unpacked: it is damaged, has a password or uses an unusual compression.`,
      'Zip the files again with the default settings.',
    );
  }
}

function list(zip: Uint8Array, source: string): { name: string; size: number }[] {
  const listed: { name: string; size: number }[] = [];
  unzipSync(zip, {
    filter: ({ name, originalSize }) => {
      if (listed.push({ name, size: originalSize }) <= MAX_ZIP_ENTRIES) return false;
      throw new Refusal(
        `${source} holds more than ${count(MAX_ZIP_ENTRIES, 'file')}.`,
        'Zip only the policies.',
      );
    },
  });
  return listed;
}

/** A zip's listed sizes can be wrong, so the bytes are counted as they come. */
function inflate(
  zip: Uint8Array,
  source: string,
  wanted: (name: string) => boolean,
): Map<string, Uint8Array[]> {
  const unpacked = new Map<string, Uint8Array[]>();
  let total = 0;
  const unzip = new Unzip((file) => {
    if (!wanted(file.name)) return;
    const pieces = unpacked.get(file.name) ?? [];
    unpacked.set(file.name, pieces);
    file.ondata = (error, piece) => {
      if (error) throw error;
      total += piece.length;
      checkSize(total, source);
      pieces.push(piece);
    };
    file.start();
  });
  unzip.register(UnzipInflate);
  for (let start = 0; start < zip.length; start += PIECE_BYTES) {
    unzip.push(zip.subarray(start, start + PIECE_BYTES), start + PIECE_BYTES >= zip.length);
  }
  return unpacked;
}

function checkSize(bytes: number, source: string): void {
  if (bytes > MAX_FILE_BYTES) {
    throw new Refusal(
      `${source} unpacks to more than ${MAX_FILE_SIZE} of JSON.`,
      'Split it into smaller zips.',
    );
  }
}
