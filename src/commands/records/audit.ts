import { setImmediate as letOthersRun } from 'node:timers/promises';
import { isGuid } from '../../policy/json';
import { DAY } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { csvRows, toCsv } from '../../runtime/text/csv';
import { sayShortTime } from '../../runtime/text/time';
import { count } from '../../runtime/text/wording';
import type { AuditFilter, TrailEntry } from '../../store/tables/audit';
import { listView, storedPage, storedRows } from '../../views/layouts/list';
import { button, type Color, type View } from '../../views/view';
import { findKnown } from '../arguments/find-policy';
import { findUser } from '../arguments/find-user';
import type { Call, Command } from '../command';
import { sendFile } from './send-file';

const MOST_CSV_ROWS = 100_000;

const COLORS: Partial<Record<TrailEntry['event'], Color>> = {
  applied: 'Good',
  approved: 'Good',
  written: 'Good',
  rejected: 'Attention',
  failed: 'Attention',
  refused: 'Attention',
  joined: 'Warning',
  stale: 'Warning',
  unknown: 'Warning',
};

export const audit: Command = {
  name: 'audit',
  aliases: ['log'],
  help: {
    usage: 'audit [policy] [--user U] [--days N] [--csv]',
    summary: 'Who asked, who decided and what happened',
    examples: ['audit', 'audit CA101 --days 90', 'audit --csv'],
    inMenu: true,
  },
  role: 'reader',
  subject: 'words',
  options: { user: 'words', days: 'word', csv: 'flag', page: 'word' },
  async run(call) {
    const { input, store, place } = call;
    const days = input.number('days', 3650) ?? 30;
    const filter = await filterOf(call, days);
    if (input.has('csv')) return asCsv(call, filter);
    const entries = await store.audit.find(filter, ...storedPage(input.page));
    return listView({
      title: 'Audit trail',
      subtitle: entries.length
        ? `The last ${count(days, 'day')}, newest first. Times are in ${place.zone}.`
        : `Nothing in the last ${count(days, 'day')}.`,
      ...storedRows(
        entries,
        { command: 'audit', data: input.toData(), page: input.page },
        ({ at, event, actor, request, summary }) => ({
          title: request ? `#${request} ${actor.name}` : actor.name,
          details: [summary.replaceAll('\n', ' '), sayShortTime(at, place.zone)],
          badge: event,
          color: COLORS[event],
          open: request
            ? button(`Open request ${request}`, 'requests', { subject: String(request) })
            : undefined,
        }),
      ),
    });
  },
};

async function filterOf(call: Call, days: number): Promise<AuditFilter> {
  const { input, clock } = call;
  const user = input.one('user');
  return {
    since: clock.now() - days * DAY,
    policyId: input.subject ? (await findKnown(call, input.subject)).id : undefined,
    // Someone who has left is still found by their id.
    actorId: user && (isGuid(user) ? user.toLowerCase() : (await findUser(call, user)).id),
  };
}

async function asCsv(call: Call, filter: AuditFilter): Promise<View> {
  const { store, clock } = call;
  const [oneTooMany] = await store.audit.find(filter, 1, MOST_CSV_ROWS);
  if (oneTooMany) {
    throw new Refusal(
      `That is more than ${count(MOST_CSV_ROWS, 'row')}.`,
      'Narrow it with --days, --user or a policy.',
    );
  }
  let text = toCsv(['Time', 'Event', 'Request', 'Person', 'Person id', 'Policy ids', 'Summary']);
  let rows = 0;
  for await (const entries of store.audit.pages(filter)) {
    text += csvRows(
      entries.map(({ at, event, request, actor, policyIds, summary }) => [
        new Date(at).toISOString(),
        event,
        request,
        actor.name,
        actor.id,
        policyIds.join(' '),
        summary,
      ]),
    );
    rows += entries.length;
    await letOthersRun();
  }
  const name = `portcullis-audit-${new Date(clock.now()).toISOString().slice(0, 10)}.csv`;
  return sendFile(call, { name, text }, count(rows, 'audit row'));
}
