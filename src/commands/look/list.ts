import { sayControls } from '../../policy/describe';
import { APP_KEYWORDS, STATES, valueFor } from '../../policy/fields/vocabulary';
import { listAt } from '../../policy/json';
import {
  DISABLED,
  ENABLED,
  isMicrosoftManaged,
  REPORT_ONLY,
  type Policy,
  type SavedPolicy,
} from '../../policy/policy';
import { Refusal } from '../../runtime/refusal';
import { count, shorten } from '../../runtime/text/wording';
import { listView, pagedRows, type Row } from '../../views/layouts/list';
import { mirrorNotes, stateBadge } from '../../views/mirror-notes';
import { button } from '../../views/view';
import { policiesContaining } from '../arguments/find-policy';
import type { Call, Command } from '../command';

export const list: Command = {
  name: 'list',
  aliases: ['ls', 'policies', 'search', 'find'],
  help: {
    usage: 'list [text] [--state on|off|report-only] [--group G] [--app A]',
    summary: 'List policies; each row opens one',
    examples: ['list', 'list mfa --state on', 'list --group Finance'],
    inMenu: true,
  },
  role: 'reader',
  subject: 'words',
  options: { state: 'word', group: 'list', app: 'list', page: 'word' },
  async run(call) {
    const { input, tenant, clock } = call;
    const snapshot = await tenant.mirror.snapshot();
    const tests = await filtersOf(call);
    const found = policiesContaining(snapshot.policies, input.subject).filter(({ policy }) =>
      tests.every((test) => test(policy)),
    );
    const inState = (state: string): number => found.filter(({ policy }) => policy.state === state).length;
    const total = count(snapshot.policies.length, 'policy', 'policies');
    return listView({
      title: found.length === snapshot.policies.length ? total : `${found.length} of ${total}`,
      subtitle: found.length
        ? `${inState(ENABLED)} on, ${inState(REPORT_ONLY)} report-only, ${inState(DISABLED)} off`
        : `None ${input.subject ? `with "${shorten(input.subject, 100)}" in its name` : 'to show'}. Widen the search, or create one from a template.`,
      ...pagedRows(found, { command: 'list', data: input.toData(), page: input.page }, toRow),
      ...mirrorNotes(snapshot, clock.now()),
      buttons: [
        button('Refresh', 'refresh', { ...input.toData(), view: 'list' }),
        button('New from template', 'templates'),
      ],
    });
  },
};

/** The mirror's entries never change, so each one's row is worked out once. */
const rows = new WeakMap<SavedPolicy, Row>();

function toRow(saved: SavedPolicy): Row {
  const row = rows.get(saved) ?? describeRow(saved);
  rows.set(saved, row);
  return row;
}

function describeRow({ id, policy, preview }: SavedPolicy): Row {
  const { text, color } = stateBadge(policy);
  const notes = [
    sayControls(policy),
    preview && 'uses preview features',
    isMicrosoftManaged(policy) && 'managed by Microsoft',
  ];
  return {
    title: policy.displayName,
    details: [notes.filter(Boolean).join(' · ')],
    badge: text,
    color,
    open: button(`Open ${policy.displayName}`, 'show', { subject: id }),
  };
}

/** --group and --app find the policies that name the object, as an include or as an exclusion. */
async function filtersOf({ input, tenant }: Call): Promise<((policy: Policy) => boolean)[]> {
  const names = (id: string, parent: string, noun: string) => (policy: Policy) =>
    ['include', 'exclude'].some((side) => listAt(policy, `conditions.${parent}.${side}${noun}`).includes(id));
  const tests = [];
  for (const typed of input.all('state')) {
    const state = valueFor(STATES, typed);
    if (!state) throw new Refusal(`--state cannot be "${typed}".`, 'Use on, off or report-only.');
    tests.push((policy: Policy) => policy.state === state);
  }
  for (const typed of input.all('group'))
    tests.push(names((await tenant.names.resolve('group', typed)).id, 'users', 'Groups'));
  for (const typed of input.all('app')) {
    const id = valueFor(APP_KEYWORDS, typed) ?? (await tenant.names.resolve('app', typed)).id;
    tests.push(names(id, 'applications', 'Applications'));
  }
  return tests;
}
