import { shorten } from '../../runtime/text/wording';
import { texts, type Button, type Color, type View } from '../view';
import { NO_PAGER, pageOf, pagerFor, type Pager, type Paging } from './paging';

const ROWS_A_PAGE = 15;

export interface Row {
  title: string;
  details?: string[];
  /** Our own word, never text from a person or the directory. */
  badge?: string;
  color?: Color;
  /** What a click on the row does. */
  open?: Button;
  buttons?: Button[];
}

export interface List {
  title: string;
  subtitle?: string;
  warnings?: string[];
  rows: readonly Row[];
  pager?: Pager;
  buttons?: Button[];
  footer?: string;
}

export function listView({
  title,
  subtitle = '',
  warnings,
  rows,
  pager = NO_PAGER,
  buttons = [],
  footer = '',
}: List): View {
  const data = {
    title,
    subtitle,
    warnings: texts(warnings),
    rows: rows.map((row) => ({
      title: shorten(row.title, 300),
      titleColor: row.open ? 'Accent' : 'Default',
      details: texts(row.details, 600),
      badge: row.badge ?? '',
      color: row.color ?? 'Default',
      open: row.open && { ...row.open, title: shorten(row.open.title, 80) },
      buttons: row.buttons ?? [],
    })),
    pager,
    buttons,
    footer,
  };
  return { card: 'list', summary: title, data };
}

/** One page of the items. Only that page's rows are built. */
export function pagedRows<T>(
  items: readonly T[],
  paging: Paging,
  toRow: (item: T) => Row,
  most = ROWS_A_PAGE,
): Pick<List, 'rows' | 'pager'> {
  const { items: shown, number, total, offset } = pageOf(items, paging.page, () => 1, most);
  const text = `Showing ${offset + 1} to ${offset + shown.length} of ${items.length}`;
  return { rows: shown.map(toRow), pager: pagerFor({ ...paging, page: number }, number < total, text) };
}

/** For a list that the store pages: `items` was read with a limit of one more than a page. */
export function storedRows<T>(
  items: readonly T[],
  paging: Paging,
  toRow: (item: T) => Row,
): Pick<List, 'rows' | 'pager'> {
  return {
    rows: items.slice(0, ROWS_A_PAGE).map(toRow),
    pager: pagerFor(paging, items.length > ROWS_A_PAGE, `Page ${paging.page}`),
  };
}

export function storedPage(page: number): [limit: number, offset: number] {
  return [ROWS_A_PAGE + 1, (page - 1) * ROWS_A_PAGE];
}
