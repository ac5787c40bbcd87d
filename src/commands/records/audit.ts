import { changesIn } from '../../insight/audit/changes';
import { readHead } from '../../insight/audit/head';
import { verifyTrail } from '../../insight/audit/verify';
import { isGuid, type JsonObject } from '../../policy/json';
import { Refusal } from '../../runtime/refusal';
import type { AuditFilter } from '../../store/tables/audit';
import { verdictView } from '../../views/audit/chain';
import { changeRow } from '../../views/audit/changes';
import { trailRow } from '../../views/audit/trail';
import { formView, ignoringInputs, textInput } from '../../views/layouts/form';
import { listView, storedPage, storedRows } from '../../views/layouts/list';
import { pagerFor } from '../../views/layouts/paging';
import { button, type Button, type View } from '../../views/view';
import { findKnown } from '../arguments/find-policy';
import { findUser } from '../arguments/find-user';
import { periodOf } from '../arguments/period';
import type { Call, Command } from '../command';
import { changesCsv, trailCsv } from './audit-csv';

const CHANGES_A_PAGE = 8;
const [WHEN, WHAT] = [
  ['since', 'until', 'days'],
  ['subject', 'user', 'changes'],
];

export const audit: Command = {
  name: 'audit',
  aliases: ['log'],
  help: {
    usage:
      'audit [policy] [--changes] [--user U] [--since T] [--until T] [--days N] [--csv] [--verify [--head H]]',
    summary: 'Who asked, who decided and what happened',
    examples: [
      'audit',
      'audit CA101 --days 90',
      'audit --changes --since 1 January --until 31 March --csv',
      'audit --verify',
    ],
    inMenu: true,
  },
  role: 'reader',
  subject: 'words',
  options: {
    changes: 'flag',
    user: 'words',
    since: 'words',
    until: 'words',
    days: 'word',
    csv: 'flag',
    verify: 'flag',
    head: 'words',
    page: 'word',
  },
  pace: 'slow',
  async run(call) {
    const { input } = call;
    if (input.has('verify') || input.has('head')) return verify(call);
    const { filter, about } = await filterOf(call);
    if (input.has('csv')) return (input.has('changes') ? changesCsv : trailCsv)(call, filter, about);
    return (input.has('changes') ? changes : trail)(call, filter, about);
  },
};

export const auditPeriod: Command = {
  name: 'audit-period',
  role: 'reader',
  subject: 'words',
  options: { changes: 'flag', user: 'words' },
  run: (call) =>
    formView({
      title: 'Which period?',
      subtitle: `Both days are included. Times are in ${call.place.zone}.`,
      inputs: [
        { ...textInput('since', 'From', '2026-04-01, 1 April or Q2'), required: true },
        textInput('until', 'To', 'Today, if left empty'),
      ],
      buttons: [
        turnTo('Show', given(call, WHAT)),
        ...['Last month', 'This quarter', 'Last quarter', 'Last year'].map((title) =>
          ignoringInputs(turnToPeriod(call, title)),
        ),
      ],
    }),
};

async function filterOf(call: Call): Promise<{ filter: AuditFilter; about: string }> {
  const { input } = call;
  const { since, until, words } = periodOf(call);
  const policy = input.subject ? await findKnown(call, input.subject) : undefined;
  const typed = input.one('user');
  // Someone who has left is still found by their id.
  const user =
    typed && (isGuid(typed) ? { id: typed.toLowerCase(), name: typed } : await findUser(call, typed));
  return {
    filter: { since, until, policyId: policy?.id, actorId: user ? user.id : undefined },
    about: `in ${words}${policy ? `, on "${policy.policy.displayName}"` : ''}${user ? `, by ${user.name}` : ''}`,
  };
}

async function trail(call: Call, filter: AuditFilter, about: string): Promise<View> {
  const { input, store, place } = call;
  const entries = await store.audit.find(filter, ...storedPage(input.page));
  return listView({
    title: 'Audit trail',
    subtitle: subtitle(entries.length > 0, about, call),
    ...storedRows(entries, { command: 'audit', data: input.toData(), page: input.page }, (entry) =>
      trailRow(entry, place.zone),
    ),
    buttons: [
      turnTo('Changes', { ...given(call, [...WHAT, ...WHEN]), changes: true }),
      ...commonButtons(call),
      button('Verify', 'audit', { verify: true }),
    ],
  });
}

async function changes(call: Call, filter: AuditFilter, about: string): Promise<View> {
  const { input, place } = call;
  const { page } = input;
  const [size, skip] = [CHANGES_A_PAGE + 1, (page - 1) * CHANGES_A_PAGE];
  const first = await changesIn(call, filter, { zone: place.zone, size, skip }).next();
  const found = first.done ? [] : first.value;
  return listView({
    title: 'Changes',
    subtitle: subtitle(found.length > 0, about, call),
    rows: found.slice(0, CHANGES_A_PAGE).map((change) => changeRow(change, place.zone)),
    pager: pagerFor({ command: 'audit', data: input.toData(), page }, found.length === size, `Page ${page}`),
    buttons: [
      turnToPeriod(call, 'Last quarter'),
      ...commonButtons(call),
      turnTo('Audit trail', given(call, ['subject', 'user', ...WHEN])),
    ],
    footer: filter.actorId
      ? 'Changes made outside the bot are left out, as they cannot be told by person.'
      : 'Changes made outside the bot are listed as far as the bot saw them.',
  });
}

async function verify(call: Call): Promise<View> {
  const { input, store, place } = call;
  const [other] = Object.keys(given(call, [...WHAT, ...WHEN, 'csv']));
  if (other) {
    throw new Refusal(
      `--verify checks the whole trail, so it takes no ${other === 'subject' ? 'policy' : `--${other}`}.`,
      'Send "audit --verify" alone, or with --head.',
    );
  }
  const head = input.one('head');
  return verdictView(await verifyTrail(store, head === undefined ? undefined : readHead(head)), place.zone);
}

function subtitle(hasRows: boolean, about: string, { input, place }: Call): string {
  if (hasRows) return `Newest first, ${about}. Times are in ${place.zone}.`;
  return `Nothing ${input.page > 1 ? 'more ' : ''}${about}. Times are in ${place.zone}.`;
}

function commonButtons(call: Call): Button[] {
  return [
    button('Other period', 'audit-period', given(call, WHAT)),
    button('Download CSV', 'audit', { ...given(call, [...WHAT, ...WHEN]), csv: true }),
  ];
}

/** With a page, the answer takes the place of the clicked card. */
function turnTo(title: string, data: JsonObject): Button {
  return button(title, 'audit', { ...data, page: 1 });
}

function turnToPeriod(call: Call, title: string): Button {
  return turnTo(title, { ...given(call, WHAT), since: title, until: title });
}

function given({ input }: Call, names: readonly string[]): JsonObject {
  return Object.fromEntries(Object.entries(input.toData()).filter(([name]) => names.includes(name)));
}
