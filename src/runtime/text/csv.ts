import { stringify } from 'csv-stringify/sync';

type Cell = string | number | boolean | null | undefined;

/** CSV that Excel opens as UTF-8. */
export function toCsv(header: readonly string[], rows: readonly (readonly Cell[])[] = []): string {
  return `\uFEFF${csvRows([header, ...rows])}`;
}

/** Lines in which no cell runs as a formula. */
export function csvRows(rows: readonly (readonly Cell[])[]): string {
  return stringify([...rows], {
    record_delimiter: 'windows',
    escape_formulas: true,
    // Spreadsheets also split at a lone line feed, and in some locales at a semicolon or tab.
    quoted_match: /[\r\n;\t]/,
    // Some spreadsheets trim a cell before they look for a formula.
    cast: { boolean: String, string: (text) => (/^[ \n]\s*[=+\-@]/.test(text) ? `'${text}` : text) },
  });
}
