import { checkLength, Input, kindOf, LIMITS, unknownOption } from '../commands/arguments/input';
import { tidy } from '../commands/arguments/tidy';
import type { Command } from '../commands/command';
import { Refusal } from '../runtime/refusal';
import { shorten } from '../runtime/text/wording';
import { rephrase } from './phrasings';
import { Scanner } from './scanner';

/** The command word, in lower case, and what follows it. */
export function splitMessage(text: string): { name: string; rest: string } {
  checkLength('The message', text, LIMITS.message);
  const [, name = '', rest = ''] = /^(\S*)\s*([\s\S]*)$/.exec(rephrase(tidy(text))) ?? [];
  return { name: name.toLowerCase().replace(/(?<=\w)[.?!]$/, ''), rest };
}

export function parseArguments(command: Pick<Command, 'name' | 'subject' | 'options'>, rest: string): Input {
  const kinds = command.options ?? {};
  const scanner = new Scanner(rest);
  const subject: string[] = [];
  const options: [name: string, value: string][] = [];
  /** An option whose value had no quotes, and takes the words that follow. */
  let open: [string, string] | undefined;

  while (scanner.more()) {
    const name = scanner.option();
    if (name === undefined) {
      if (command.subject === 'raw' && (!open || scanner.startsJson())) subject.push(scanner.rest());
      else {
        const word = scanner.word();
        if (open && !word.quoted) open[1] += ` ${word.text}`;
        else subject.push(word.text);
        if (word.quoted) open = undefined;
      }
      continue;
    }
    const kind = kindOf(kinds, name);
    if (!kind) throw unknownOption(command.name, name, kinds);
    open = undefined;
    if (kind === 'flag') {
      if (scanner.followsEquals())
        throw new Refusal(`--${name} takes no value.`, 'Give it alone, or leave it out.');
      options.push([name, 'true']);
      continue;
    }
    const missing = (): Refusal =>
      new Refusal(`--${name} needs a value.`, `Send "help ${command.name}" for examples.`);
    if (!scanner.more() || scanner.option() !== undefined) throw missing();
    const value = kind === 'json' ? { text: scanner.json(), quoted: true } : scanner.word();
    const option: [string, string] = [name, value.text.trim()];
    if (!option[1]) throw missing();
    options.push(option);
    if (!value.quoted && kind !== 'word') open = option;
  }

  const text = subject.join(' ').trim();
  if (text && !command.subject) {
    throw new Refusal(
      `${command.name} does not take "${shorten(text, 60)}".`,
      `Send "help ${command.name}" for examples.`,
    );
  }
  if (command.subject !== 'raw') checkLength('The name', text, LIMITS.value);
  return new Input(text, options, kinds);
}
