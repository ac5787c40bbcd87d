import { checkLength, Input, kindOf, LIMITS, unknownOption } from '../commands/arguments/input';
import { tidy } from '../commands/arguments/tidy';
import type { Command } from '../commands/command';
import { Refusal } from '../runtime/refusal';
import { shorten } from '../runtime/text/wording';
import { Scanner } from './scanner';

/** A space stands for a whole run of white space. A part of one would let a match backtrack for minutes. */
const starting = (pattern: string): RegExp =>
  new RegExp(`^${pattern.replace(/ |\\s/g, '(?<!\\s)\\s+(?!\\s)')}`, 'i');

const COURTESY = starting(String.raw`\/?(?:(?:please|can you|could you),? ){0,2}`);

/** Other ways to write a command's name. What follows is read as it is after the name itself. */
const SPELLINGS: [pattern: RegExp, name: string][] = [
  [starting(String.raw`([\w-]{1,30}) (?:--help|-h)$`), 'help $1'],
  [starting(String.raw`(help )?location (create|update|delete)(?=\s|$)`), '$1location-$2'],
  [starting(String.raw`(help )?failover (define|delete|start|extend|end)(?=\s|$)`), '$1failover-$2'],
  [starting(String.raw`\?$`), 'help'],
  [starting(String.raw`(?:hi|hello|hey|start)[.!]?$`), 'welcome'],
];

/** The same, for those whose reply teaches the name. */
const SYNONYMS: [pattern: RegExp, name: string][] = [
  [starting('(?:list|show) (?:the )?policies (?=\\w)'), 'list '],
  [starting('show me '), 'show '],
  [starting('(?:turn|switch) on '), 'enable '],
  [starting('(?:turn|switch) off '), 'disable '],
  [starting(String.raw`(?:turn|switch) (?!.{0,300}\b(?:on|off|report)\b.)(.{1,300}?) on$`), 'enable $1'],
  [starting(String.raw`(?:turn|switch) (?!.{0,300}\b(?:on|off|report)\b.)(.{1,300}?) off$`), 'disable $1'],
  [starting(String.raw`report only(?=\s|$)`), 'report-only'],
  [starting(String.raw`what if(?=\s|$)`), 'whatif'],
];

export interface Message {
  /** The first word, in lower case, and what follows it. */
  name: string;
  rest: string;
  bySynonym: boolean;
  /** All of it, as it was meant to be typed. */
  text: string;
}

export function splitMessage(typed: string): Message {
  checkLength('The message', typed, LIMITS.message);
  const text = tidy(typed);
  const bare = text.replace(COURTESY, '');
  const respelling = [...SPELLINGS, ...SYNONYMS].find(([pattern]) => pattern.test(bare));
  const [, name = '', rest = ''] =
    /^(\S*)\s*([\s\S]*)$/.exec(respelling ? bare.replace(...respelling) : bare) ?? [];
  const bySynonym = SYNONYMS.some((each) => each === respelling);
  return { name: name.toLowerCase().replace(/(?<=\w)[.?!]$/, ''), rest, bySynonym, text };
}

/** The words before the first option, and all from there on. */
export function splitOptions(text: string): [words: string, options: string] {
  const at = text.search(/(?<=^|\s)(?:--|[—–]-?)[a-z][\w-]*(?==|\s|$)/i);
  return at < 0 ? [text, ''] : [text.slice(0, at).trim(), text.slice(at)];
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
