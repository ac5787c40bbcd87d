import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseTemplate, type Template } from '../../policy/templates';
import { Refusal, UnresolvedName } from '../../runtime/refusal';
import { count, nearest } from '../../runtime/text/wording';
import { listView, pagedRows } from '../../views/layouts/list';
import { button } from '../../views/view';
import { fold } from '../arguments/find-policy';
import type { Command } from '../command';

const FOLDER = join(__dirname, '..', '..', '..', 'templates');

/** The gallery opens with these, which are where most tenants start. */
const FIRST = [
  'mfa-admins',
  'mfa-guests',
  'mfa-security-info',
  'trusted-device',
  'mfa-sign-in-risk',
  'mobile-app-protection',
  'mfa-all-users',
  'block-legacy-auth',
];

/** Stands where a template's id would, for a policy that starts with nothing. */
export const BLANK = 'blank';

export const isBlank = (typed: string): boolean => /^(a )?(new )?(blank|empty)( policy)?$/.test(fold(typed));

export function loadTemplates(): Template[] {
  const ids = readdirSync(FOLDER)
    .filter((file) => file.endsWith('.json'))
    .map((file) => basename(file, '.json'));
  return [...new Set([...FIRST, ...ids.sort()])].map((id) =>
    parseTemplate(id, JSON.parse(readFileSync(join(FOLDER, `${id}.json`), 'utf8'))),
  );
}

function containing(all: readonly Template[], text: string): Template[] {
  const words = fold(text).split(' ');
  return all.filter(({ id, title, summary }) =>
    words.every((word) => fold(`${id} ${title} ${summary}`).includes(word)),
  );
}

export function findTemplate(all: readonly Template[], typed: string): Template {
  const wanted = fold(typed).replace(/^(a )?(new )?(policy )?(from )?(the )?(template )?/, '');
  if (!wanted) throw new Refusal('Which template?', 'Send "templates" to see them.');
  const exact = all.find(({ id, title }) => id === wanted || fold(title) === wanted);
  if (exact) return exact;
  const partial = containing(all, wanted);
  const candidates = (partial.length ? partial : nearest(wanted, all, ({ id }) => id)).map(
    ({ id, title }) => ({ id, name: title }),
  );
  throw new UnresolvedName('template', typed, partial.length > 1 ? 'several' : 'none', candidates);
}

export const templates: Command = {
  name: 'templates',
  aliases: ['gallery', 'template'],
  help: {
    usage: 'templates [text]',
    summary: 'The template gallery; each entry opens its form',
    examples: ['templates', 'templates device'],
    inMenu: true,
  },
  role: 'reader',
  subject: 'words',
  options: { page: 'word' },
  run({ input, templates: all }) {
    const found = containing(all, input.subject);
    return listView({
      title: count(found.length, 'template'),
      subtitle: found.length
        ? 'Choose one to fill in its form, or start from blank. New policies start in report-only.'
        : 'None matches. Send "templates" for all.',
      ...pagedRows(
        found,
        { command: 'templates', data: input.toData(), page: input.page },
        ({ id, title, summary, licences }) => ({
          title,
          details: [summary, `${id} · needs ${licences.join(', ')}`],
          open: button(`Use ${title}`, 'template-form', { subject: id }),
        }),
        12,
      ),
      buttons: [button('Start from blank', 'template-form', { subject: BLANK })],
    });
  },
};
