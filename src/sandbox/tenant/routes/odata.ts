import { isObject, type Json } from '../../json';
import type { Reply } from '../../server';
import { parseExpression, type Test } from './expression';
import { badRequest, Refusal } from '../errors';
import type { GraphRequest } from './route';
import type { Settings } from '../settings';

const LITERAL = String.raw`'(?:[^']|'')*'|[\w:.+-]+`;
const CLAUSE = new RegExp(
  String.raw`^(?:startswith\(\s*(?<prefixed>\w+)\s*,\s*(?<prefix>${LITERAL})\s*\)` +
    String.raw`|(?<list>\w+)/any\(\w+:\s*\w+(?:/(?<key>\w+))? eq (?<member>${LITERAL})\)` +
    String.raw`|(?<field>[\w/]+) (?<operator>eq|ge|gt|le|lt|in) ?(?<value>\((?:\s*(?:${LITERAL})\s*,?)+\)|${LITERAL}))`,
  'i',
);
const SEARCH_CLAUSE = /^"(?<field>\w+):(?<text>(?:[^"\\]|\\["\\])+)"/;
const ONLY_WHEN_SELECTED = ['userType', 'accountEnabled', 'isAssignableToRole'];

export const unsupported = (message: string): Refusal =>
  new Refusal(400, 'Request_UnsupportedQuery', message);
const unquote = (literal: string): string =>
  literal
    .replace(/^'(.*)'$/s, '$1')
    .replaceAll("''", "'")
    .toLowerCase();
const words = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

function read(row: unknown, path: string): string {
  const value = path
    .split('/')
    .filter(Boolean)
    .reduce((at, key) => (isObject(at) ? at[key] : undefined), row);
  return typeof value === 'string' ? value.toLowerCase() : JSON.stringify(value ?? null);
}

function filterClause(parts: Partial<Record<string, string>>): Test<Json> {
  const { prefixed, prefix = '', list, key = '', member = '', field = '', operator, value = '' } = parts;
  if (prefixed) return (row) => read(row, prefixed).startsWith(unquote(prefix));
  if (list) return (row) => [row[list]].flat().some((item) => read(item, key) === unquote(member));

  if (operator === 'eq' || operator === 'in') {
    const values = (value.match(new RegExp(LITERAL, 'g')) ?? []).map(unquote);
    if (values.length > 15) throw unsupported("The 'in' operator takes at most 15 values.");
    if (values.some(({ length }) => length > 120)) throw unsupported('A value is over 120 characters long.');
    return (row) => values.includes(read(row, field));
  }
  const bound = Date.parse(value);
  if (Number.isNaN(bound)) throw badRequest(`Invalid filter clause: ${value} is not a date.`);
  return (row) => {
    const time = Date.parse(String(row[field]));
    if (time === bound) return operator === 'ge' || operator === 'le';
    return operator?.startsWith('g') ? time > bound : time < bound;
  };
}

/** Search matches the starts of words, never the middle of one. */
function searchClause({ field = '', text = '' }: Partial<Record<string, string>>): Test<Json> {
  const wanted = words(text);
  return (row) => {
    const held = words(read(row, field));
    return wanted.length > 0 && wanted.every((start) => held.some((word) => word.startsWith(start)));
  };
}

function matching<T extends Json>(rows: readonly T[], { url, headers }: GraphRequest): readonly T[] {
  const narrow = (
    from: readonly T[],
    option: string,
    clause: RegExp,
    compile: typeof filterClause,
  ): readonly T[] => {
    const text = url.searchParams.get(option);
    if (text === null) return from;
    const test = parseExpression(text, clause, compile);
    if (!test) throw badRequest(`Invalid ${option} clause: ${text}`);
    return from.filter(test);
  };
  if (url.searchParams.has('$search') && headers.get('consistencylevel') !== 'eventual') {
    throw unsupported('$search needs the header ConsistencyLevel: eventual.');
  }
  return narrow(narrow(rows, '$filter', CLAUSE, filterClause), '$search', SEARCH_CLAUSE, searchClause);
}

export function selected(row: Json, { url }: GraphRequest, showsAll = false): Json {
  const wanted = url.searchParams.get('$select')?.split(',');
  const keep = (key: string): boolean =>
    wanted ? key === '@odata.type' || wanted.includes(key) : showsAll || !ONLY_WHEN_SELECTED.includes(key);
  return Object.fromEntries(Object.entries(row).filter(([key]) => keep(key)));
}

interface Paging<T> {
  size?: number;
  maxTop?: number;
  truncateAtTop?: boolean;
  /** New rows come first, so the next link counts from the end, and they do not shift a later page. */
  growsAtTop?: boolean;
  /** Unlike a directory object, a report's row has no properties that wait for $select. */
  showsAll?: boolean;
  /** Applied to the rows of this page only. */
  present?: (row: T) => Json;
}

/** One page of a collection, after $filter, $search, $top and $select. */
export function page<T extends Json>(
  rows: readonly T[],
  request: GraphRequest,
  settings: Settings,
  {
    size = 100,
    maxTop = 999,
    truncateAtTop = false,
    growsAtTop,
    showsAll,
    present = (row) => row,
  }: Paging<T> = {},
): Reply {
  const query = request.url.searchParams;
  const top = Number(query.get('$top') ?? Math.min(settings.pageSize ?? size, maxTop));
  if (!Number.isInteger(top) || top < 1 || top > maxTop)
    throw unsupported(`$top must be from 1 to ${maxTop}.`);

  const all = matching(rows, request);
  const counted = (index: number): number => (growsAtTop ? Math.max(0, all.length - index) : index);
  const token = query.get('$skiptoken');
  const start = token === null ? Number(query.get('$skip')) : counted(Number(token));
  const end = start + Math.min(top, settings.pageSize ?? top);
  const next = new URL(request.url);
  next.searchParams.set('$skiptoken', String(counted(end)));
  const more = end < all.length && !(truncateAtTop && query.has('$top'));
  return {
    status: 200,
    body: {
      '@odata.context': `${request.url.origin}/${request.beta ? 'beta' : 'v1.0'}/$metadata`,
      ...(query.get('$count') === 'true' && { '@odata.count': all.length }),
      ...(more && { '@odata.nextLink': next.href.replaceAll('%24', '$').replaceAll('+', '%20') }),
      value: all.slice(start, end).map((row) => selected(present(row), request, showsAll)),
    },
  };
}
