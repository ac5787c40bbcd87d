import { groupBy } from '../../runtime/group-by';
import { Refusal } from '../../runtime/refusal';
import { nearest } from '../../runtime/text/wording';
import { helpView } from '../../views/help';
import { button, type View } from '../../views/view';
import type { Command } from '../command';
import { describeOptions } from './options';

export const help: Command = {
  name: 'help',
  aliases: ['commands'],
  help: {
    usage: 'help [command]',
    summary: 'What I can do, with examples',
    examples: ['help update'],
    inMenu: true,
  },
  role: 'anyone',
  subject: 'words',
  run({ input, commands }) {
    if (!input.subject) return overview(commands);
    const [wanted = ''] = input.subject.toLowerCase().split(' ');
    const command = commands.find(({ name, aliases }) => name === wanted || aliases?.includes(wanted));
    if (!command?.help) {
      const [near] = nearest(
        wanted,
        commands.filter((each) => each.help),
        ({ name }) => name,
      );
      throw new Refusal(
        `There is no command "${wanted}".`,
        near ? `Did you mean "${near.name}"?` : 'Send "help" for the list.',
      );
    }
    const { usage, summary, examples } = command.help;
    const role = command.role === 'anyone' ? 'no' : `the ${command.role}`;
    return helpView(
      usage,
      `${summary}. It needs ${role} role.`,
      [
        { heading: 'Examples', entries: examples.map((term) => ({ term, meaning: '' })) },
        { heading: 'Options', entries: describeOptions(command) },
      ],
      [button('All commands', 'help')],
    );
  },
};

function overview(commands: readonly Command[]): View {
  const sections = [...groupBy(commands, ({ topic = '' }) => topic)].map(([heading, members]) => ({
    heading,
    entries: members.flatMap(({ name, help: about }) =>
      about
        ? [
            {
              term: name,
              meaning: about.summary,
              open: button(`Help for ${name}`, 'help', { subject: name }),
            },
          ]
        : [],
    ),
  }));
  return helpView(
    'What Portcullis can do',
    'A policy is given by its name, a part of its name or its id. Choose a command for examples.',
    sections,
    [
      button('List policies', 'list'),
      button('Someone cannot sign in', 'why'),
      button('Templates', 'templates'),
    ],
  );
}
