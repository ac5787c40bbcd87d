import { setImmediate as letOthersRun } from 'node:timers/promises';
import { changesIn } from '../../insight/audit/changes';
import { Refusal } from '../../runtime/refusal';
import { csvRows, toCsv } from '../../runtime/text/csv';
import { count } from '../../runtime/text/wording';
import type { AuditFilter, TrailEntry } from '../../store/tables/audit';
import { CHANGE_COLUMNS, changeCells } from '../../views/audit/changes';
import type { View } from '../../views/view';
import type { Call } from '../command';
import { sendFile } from './send-file';

const MOST_ROWS = 100_000;
/** OneDrive takes less than 60 MiB in one piece. */
const MOST_BYTES = 50 * 1024 * 1024;
const CHANGES_AT_ONCE = 50;

const TRAIL_COLUMNS = ['Time', 'Event', 'Request', 'Person', 'Person id', 'Policy ids', 'Summary'];

function trailCells({ at, event, request, actor, policyIds, summary }: TrailEntry): string[] {
  return [
    new Date(at).toISOString(),
    event,
    String(request ?? ''),
    actor.name,
    actor.id,
    policyIds.join(' '),
    summary,
  ];
}

const tooMuch = (limit: string): Refusal =>
  new Refusal(
    `That is more than ${limit}.`,
    'Narrow it with --since and --until, --days, --user or a policy.',
  );

/** `about` says what the filter lets through. */
export async function trailCsv(call: Call, filter: AuditFilter, about: string): Promise<View> {
  const { audit } = call.store;
  const [oneTooMany] = await audit.find(filter, 1, MOST_ROWS);
  if (oneTooMany) throw tooMuch(count(MOST_ROWS, 'row'));
  const { text, rows } = await build(TRAIL_COLUMNS, audit.pages(filter), (entry) => [trailCells(entry)]);
  return send(call, 'audit', text, `${count(rows, 'audit row')} ${about}`);
}

export async function changesCsv(call: Call, filter: AuditFilter, about: string): Promise<View> {
  const pages = changesIn(call, filter, { zone: call.place.zone, size: CHANGES_AT_ONCE });
  const { text, items, rows } = await build(CHANGE_COLUMNS, pages, changeCells);
  const each = rows === items ? '' : `. It has ${count(rows, 'row')}, one for each policy or location`;
  return send(call, 'changes', text, `${count(items, 'change')} ${about}${each}`);
}

/** A page at a time, with chat answered in between. */
async function build<T>(
  header: string[],
  pages: AsyncIterable<T[]>,
  cellsOf: (item: T) => string[][],
): Promise<{ text: string; items: number; rows: number }> {
  let [text, items, rows, bytes] = [toCsv(header), 0, 0, 0];
  for await (const page of pages) {
    const cells = page.flatMap(cellsOf);
    const lines = csvRows(cells);
    items += page.length;
    if ((rows += cells.length) > MOST_ROWS) throw tooMuch(count(MOST_ROWS, 'row'));
    if ((bytes += Buffer.byteLength(lines)) > MOST_BYTES) throw tooMuch('50 MB');
    text += lines;
    await letOthersRun();
  }
  return { text, items, rows };
}

/** The head is read last, so that it covers every row in the file. */
async function send(call: Call, stem: string, text: string, contents: string): Promise<View> {
  const name = `portcullis-${stem}-${new Date(call.clock.now()).toISOString().slice(0, 10)}.csv`;
  return sendFile(call, { name, text }, { contents, head: await call.store.audit.chain.head() });
}
