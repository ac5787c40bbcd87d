// What `help <command>` says about options. One that is not described here is listed by its name.
import type { HelpEntry } from '../../views/help';
import { CHOICE_OPTIONS } from '../analyse/scenario';
import { EDIT_HELP, EDIT_OPTIONS } from '../arguments/edit-options';
import type { Command } from '../command';

/** By the option's name, or by command and name where the name has several meanings. */
const MEANINGS: Partial<Record<string, string>> = {
  ...Object.fromEntries(
    Object.entries(CHOICE_OPTIONS).map(([name, [, words]]) => [name, Object.keys(words).join(', ')]),
  ),
  all: 'Every policy, in one request',
  'check all': 'Also show the checks that passed',
  app: 'The app signed in to',
  'list app': 'Only policies that include or exclude this app',
  at: 'Apply it then, such as "Friday 17:00"',
  'audit changes': 'One row for each change: before and after, who asked, why, who approved, and the outcome',
  'audit head': 'With --verify: a head from a backup or an export, which must still be in the chain',
  'audit since': 'From the start of this, such as 2026-04-01, "1 April", Q2 or "last quarter"',
  'audit until': 'To the end of this, so a day is included',
  'audit verify': 'Check that no row has been altered or removed',
  backup: 'A number from "backups"',
  'confirm-within': 'Roll back unless an approver presses Keep in this time, such as 15m',
  country: 'Its name or its two letters, such as Norway or NO',
  csv: 'As a file',
  days: 'How far back to look',
  'delete-extra': 'Also delete the policies that the backup lacks',
  'exclude-break-glass': 'Also exclude any break-glass account, and the bot itself, if they would be covered',
  for: 'How long, in s, m, h, d or w',
  format: 'json, markdown or csv',
  from: 'A policy. It repeats',
  'travel from': 'Open only this policy. Without it, those that block the country are found',
  to: 'A country, by name or two-letter code. It repeats',
  'location-create ip': 'Addresses or ranges, with spaces or commas between them',
  'location-create country': 'By name or two-letter code. It repeats',
  'location-create trusted': 'It counts among all trusted locations',
  'location-create name': 'Its name',
  'location-update name': 'Its new name',
  'add-ip': 'Addresses or ranges, with spaces or commas between them',
  'remove-ip': 'Whole entries, likewise',
  'add-country': 'By name or two-letter code. It repeats',
  'remove-country': 'Likewise',
  trusted: 'yes or no',
  'unknown-countries': 'It also holds addresses that belong to no known country. On update: yes or no',
  gps: 'The country comes from Microsoft Authenticator, and not from the address. On update: yes or no',
  group: 'Only policies that include or exclude this group',
  'why id': "The correlation id or request id on the person's error page",
  ip: 'An IPv4 or IPv6 address',
  json: "In Graph's form",
  match: 'Every policy whose name contains this, in one request',
  name: "The policy's new name",
  page: 'Start at this page',
  reason: 'Shown to the approver and kept in the audit trail',
  remap: 'Forget how objects were matched before, and ask again',
  request: 'Compare before and after this request',
  'sign-in': 'Fill it in from the sign-in with this request id',
  state: 'on, off or report-only',
  until: 'When it ends, such as "Friday 17:00"',
  user: 'The person, by name, sign-in name or @mention, or "me"',
  view: 'What follows: the list, or with "show" the policy that you name',
  version: 'A number from "history"',
};

export function describeOptions({ name, options = {} }: Command): HelpEntry[] {
  const names = Object.keys(options);
  const edits = Object.keys(EDIT_OPTIONS).every((option) => option in options);
  return [
    ...(edits ? EDIT_HELP : []),
    ...names
      .filter((option) => !(edits && option in EDIT_OPTIONS))
      .map((option) => ({
        term: `--${option}`,
        meaning: MEANINGS[`${name} ${option}`] ?? MEANINGS[option] ?? '',
      })),
  ];
}
