import type { JsonObject } from '../../policy/json';
import { button, type Button } from '../view';

/** Characters of card JSON that the paged part of a card may take. Teams advises 40,000 for the whole. */
const PAGE_BUDGET = 18_000;

export interface Pager {
  text: string;
  buttons: Button[];
}

export const NO_PAGER: Pager = { text: '', buttons: [] };

/** The command that shows another page of the same thing. */
export interface Paging {
  command: string;
  data: JsonObject;
  page: number;
}

export function pagerFor({ command, data, page }: Paging, hasNext: boolean, text: string): Pager {
  const to = (title: string, number: number): Button => button(title, command, { ...data, page: number });
  return {
    text,
    buttons: [...(page > 1 ? [to('Previous', page - 1)] : []), ...(hasNext ? [to('Next', page + 1)] : [])],
  };
}

export interface Page<T> {
  items: T[];
  /** A page past the end gives the last one. */
  number: number;
  total: number;
  /** How many items come before this page. */
  offset: number;
}

/** Fills pages up to a size, given what each item costs in the finished card. */
export function pageOf<T>(
  items: readonly T[],
  wanted: number,
  cost: (item: T) => number,
  most = Infinity,
): Page<T> {
  const starts = [0];
  let used = 0;
  for (const [index, item] of items.entries()) {
    const size = cost(item);
    if (used > 0 && (used + size > PAGE_BUDGET || index - (starts.at(-1) ?? 0) >= most)) {
      starts.push(index);
      used = 0;
    }
    used += size;
  }
  const number = Math.min(wanted, starts.length);
  const offset = starts[number - 1] ?? 0;
  return { items: items.slice(offset, starts[number]), number, total: starts.length, offset };
}
