// Address ranges as people paste them, and what is wrong with them.
import { IPv4, IPv6, parse } from 'ipaddr.js';
import { Refusal } from '../../runtime/refusal';
import { count, shorten, someOf } from '../../runtime/text/wording';
import { toRange, type Range } from '../evaluate/conditions/addresses';

/** Entra takes only masks longer than this. */
const WIDEST_MASK = 8;
/** Masks shorter than these hold more addresses than one organisation usually has. */
const USUAL_MASK = { ipv4: 16, ipv6: 32 };
const NOT_PUBLIC = [
  'private',
  'loopback',
  'linkLocal',
  'uniqueLocal',
  'carrierGradeNat',
  'multicast',
  'broadcast',
  'unspecified',
];

/** A bare address is a range of one. Leading zeros are refused, since some tools read them as octal. */
function toCidr(text: string): string | undefined {
  const [, ip = '', mask] = /^([\da-f.:]+)(?:\/(\d{1,3}))?$/i.exec(text) ?? [];
  if (IPv4.isValidFourPartDecimal(ip))
    return Number(mask ?? 32) > 32 ? undefined : `${ip}/${Number(mask ?? 32)}`;
  if (!IPv6.isValid(ip) || IPv6.parse(ip).isIPv4MappedAddress() || Number(mask) > 128) return undefined;
  return `${IPv6.parse(ip).toRFC5952String()}/${Number(mask ?? 128)}`;
}

/** Separated by white space, commas or semicolons. Quotes and brackets around them do not count. */
export function parseRanges(pasted: string): string[] {
  const words = pasted.split(/[\s,;"'“”‘’`[\]]+/).filter(Boolean);
  const malformed = words.filter((word) => !toCidr(word)).map((word) => `"${shorten(word, 50)}"`);
  if (malformed.length === 0 && words.length > 0)
    return [...new Set(words.flatMap((word) => toCidr(word) ?? []))];
  throw new Refusal(
    malformed.length ? `Not an IP address or range: ${someOf(malformed, 5)}.` : 'No address was given.',
    'Give addresses such as 203.0.113.7, or ranges such as 203.0.113.0/24 and 2001:db8::/48.',
  );
}

/** Equal for two spellings of the same addresses. */
export function extentOf(cidr: string): string {
  const range = toRange(cidr);
  return range ? `${range.start} ${range.end}` : cidr;
}

const maskOf = (cidr: string): number => Number(cidr.split('/')[1]);

export function isWide(cidr: string): boolean {
  return maskOf(cidr) < USUAL_MASK[cidr.includes(':') ? 'ipv6' : 'ipv4'];
}

function said(ranges: readonly string[], what: (list: string) => string): string[] {
  return ranges.length ? [what(someOf(ranges, 5))] : [];
}

export function problemsWithRanges(ranges: readonly string[]): string[] {
  return [
    ...said(
      ranges.filter((cidr) => !toRange(cidr)),
      (list) => `Not a range: ${list}. Write it as 203.0.113.0/24.`,
    ),
    ...said(
      ranges.filter((cidr) => maskOf(cidr) <= WIDEST_MASK),
      (list) => `Too wide: ${list}. Entra takes only masks longer than /${WIDEST_MASK}.`,
    ),
  ];
}

export function warningsAboutRanges(ranges: readonly string[]): string[] {
  const valid = ranges.filter((cidr) => toRange(cidr));
  const addressOf = (cidr: string): string => cidr.trim().split('/')[0] ?? '';
  const isOffStart = (cidr: string): boolean =>
    toRange(cidr)?.start !== toRange(`${addressOf(cidr)}/${cidr.includes(':') ? 128 : 32}`)?.start;
  return [
    ...said(
      valid.filter((cidr) => NOT_PUBLIC.includes(parse(addressOf(cidr)).range())),
      (list) =>
        `Not public: ${list}. Entra sees the address that a sign-in has on the internet, so give that.`,
    ),
    ...said(
      valid.filter(isWide),
      (list) => `Wider than one organisation usually has, so it may hold strangers: ${list}.`,
    ),
    ...said(
      valid.filter(isOffStart),
      (list) => `The mask takes in the addresses before this one too: ${list}.`,
    ),
  ];
}

/** Those of `ranges` that share an address with another range among `others`. */
export function overlapping(ranges: readonly string[], others: readonly string[], itself = false): string[] {
  const parsed = others.flatMap((cidr): (Range & { cidr: string })[] => {
    const range = toRange(cidr);
    return range ? [{ ...range, cidr }] : [];
  });
  return ranges.filter((cidr) => {
    const own = toRange(cidr);
    return (
      own &&
      parsed.some(
        (other) => other.start < own.end && own.start < other.end && (itself || other.cidr !== cidr),
      )
    );
  });
}

export function sayRanges(ranges: readonly string[]): string {
  return ranges.length > 3 ? count(ranges.length, 'range') : ranges.join(', ');
}
