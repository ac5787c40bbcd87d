import { isUtf8 } from 'node:buffer';
import { Refusal } from '../refusal';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

/** UTF-32LE's mark begins with UTF-16LE's, so it is tried first. */
const MARKS: [Encoding, number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
];

const REMEDY = 'Save it as UTF-8 and try again.';

/** The text of a file in any Unicode encoding. A legacy code page cannot be told from another, so it is refused. */
export function decodeText(bytes: Uint8Array, source: string): string {
  const marked = MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte));
  const encoding = marked?.[0] ?? encodingFromZeros(bytes);
  if (encoding === 'utf-8' && !isUtf8(bytes)) {
    throw new Refusal(
      `${source} is not UTF-8 at line ${firstBadLine(bytes)}: it may be in a legacy code page such as Windows-1252.`,
      REMEDY,
    );
  }
  try {
    const text = encoding.startsWith('utf-32')
      ? decodeUtf32(bytes, encoding === 'utf-32le')
      : new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return text.replace(/^\uFEFF+/, '');
  } catch {
    throw new Refusal(`${source} starts as ${encoding.toUpperCase()} but is damaged or cut short.`, REMEDY);
  }
}

/** Settings and JSON are mostly ASCII, which the wide encodings pad with zeros in fixed places. */
function encodingFromZeros(bytes: Uint8Array): Encoding {
  const sample = bytes.subarray(0, 4096);
  const padded = (width: number, ...places: number[]): boolean =>
    places.every((place) => {
      const column = sample.filter((_, index) => index % width === place);
      return column.filter((byte) => byte === 0).length * 2 > column.length;
    });
  if (!sample.includes(0)) return 'utf-8';
  if (padded(4, 1, 2, 3)) return 'utf-32le';
  if (padded(4, 0, 1, 2)) return 'utf-32be';
  if (padded(2, 1)) return 'utf-16le';
  return padded(2, 0) ? 'utf-16be' : 'utf-8';
}

/** TextDecoder has no UTF-32. Throws on a partial unit or a value beyond Unicode. */
function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: Math.ceil(bytes.length / 4) }, (_, index) =>
    String.fromCodePoint(view.getUint32(index * 4, littleEndian)),
  ).join('');
}

function firstBadLine(bytes: Uint8Array): number {
  for (let line = 1, start = 0; ; line++) {
    const end = bytes.indexOf(0x0a, start);
    if (end < 0 || (end > start && !isUtf8(bytes.subarray(start, end)))) return line;
    start = end + 1;
  }
}
