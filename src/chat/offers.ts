// The cards for a message that was not understood well enough to run.
import type { Command } from '../commands/command';
import { Refusal } from '../runtime/refusal';
import { listOf, nearest, shorten } from '../runtime/text/wording';
import { listView, type Row } from '../views/layouts/list';
import { button, noticeView, type View } from '../views/view';
import { parseArguments, type Message } from './message';
import type { Reading } from './words/readings';

/** As a person would type it. */
export function commandLine({ name }: Command, rest: string): string {
  return shorten(
    `${name.replace(/^location-/, 'location ')} ${rest.replace(/\s+/g, ' ').trim()}`.trim(),
    600,
  );
}

/** `options` were typed after the words, and go with each reading that takes them. */
export function offersView(readings: readonly Reading[], options: string): View | undefined {
  const rows = readings.flatMap(({ command, title, rest: read, about, leftOut }): Row[] => {
    const rest = `${read} ${options}`;
    try {
      const data = parseArguments(command, rest).toData();
      const quoted = leftOut.map((words) => `"${words}"`);
      const details = [...about, quoted.length ? `This leaves out ${listOf(quoted, 4)}.` : ''];
      return [{ title: commandLine(command, rest), details, buttons: [button(title, command.name, data)] }];
    } catch (error) {
      if (error instanceof Refusal) return [];
      throw error;
    }
  });
  if (rows.length === 0) return undefined;
  const title = rows.length > 1 ? 'Which do you mean?' : 'Is this what you mean?';
  return listView({ title, subtitle: 'Nothing has been done.', rows });
}

export function unknownView({ name, text }: Message, commands: readonly Command[]): View {
  const typeable = commands.filter(({ help }) => help);
  // The first word of a sentence is seldom a misspelt command.
  const near = nearest(
    text.split(/\s+/, 5).length < 4 || text.includes(' --') ? name : text,
    typeable,
    (each) => each.name,
    2,
  ).map((each) => each.name);
  return noticeView({
    tone: 'warning',
    title: `I did not understand "${shorten(text, 60)}".`,
    lines: [
      near.length
        ? `Did you mean ${near.map((each) => `"${each}"`).join(' or ')}?`
        : 'Name a policy or a person and say what you need, or start with one of these.',
    ],
    offers: [
      ...(near.length
        ? near.map((each) => button(`Help for ${each}`, 'help', { subject: each }))
        : [
            button('List policies', 'list'),
            button('Someone cannot sign in', 'why'),
            button('Open requests', 'requests'),
          ]),
      button('All commands', 'help'),
    ],
  });
}
