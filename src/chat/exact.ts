// Whether a message that starts with a command's name is that command, or a sentence that happens to start so.
import { matchingPolicies } from '../commands/arguments/find-policy';
import { findTemplate, isBlank } from '../commands/change/templates';
import type { Command, Services } from '../commands/command';
import type { Content } from '../policy/content';
import { isGuid } from '../policy/json';
import type { Saved } from '../policy/policy';
import { Refusal } from '../runtime/refusal';
import { splitOptions, type Message } from './message';

/** In lower case only: An and Do are names. */
const SENTENCE =
  /\?|['’]s\b|(?:^|\s)(?:a|about|after|all|am|an|and|any|are|aren['’]?t|at|be|blocked|but|by|can|can['’]?t|cannot|could|did|do|does|doesn['’]?t|for|from|has|have|i|I|if|in|into|is|isn['’]?t|it|locked|my|no|not|of|on|our|out|please|the|this|to|until|was|we|what|who|with|won['’]?t|would)(?=\s|$)/;

/** These stand for an option or another command, even where they are a part of some policy's name. */
const RESERVED: Record<string, RegExp> = {
  list: /^(?:on|off|enabled|disabled|report[- ]only|all|everything|policies|templates|requests|backups|exclusions|locations|trips)$/i,
  show: /^(?:all|everything|policies|templates|requests|backups|exclusions|locations|trips)$/i,
  create: /^(?:backup|snapshot|location|trip|exclusion)$/i,
  export: /^(?:json|markdown|csv)$/i,
  enable: /^(?:all|everything|it)$/i,
  disable: /^(?:all|everything|it)$/i,
  delete: /^(?:all|everything|it)$/i,
  help: /^(?:me|please|pls|plz)$/i,
};

export function looksLikeName(words: string): boolean {
  return !SENTENCE.test(words.replace(/^the\s/i, ''));
}

/** It is if what follows is the kind of thing that the command's usage names. Nothing is asked of Graph. */
export function isExact(command: Command, { name, rest }: Message, { tenant, templates }: Services): boolean {
  const [words, options] = splitOptions(rest);
  if (!words || isGuid(words) || /^["“„'‘`][^"“”„`]*["”“'’`]?$/.test(words)) return true;
  if (!command.subject || RESERVED[command.name]?.test(words)) return false;
  // "Remove A from B" takes A out of B, even where a policy's name has those words.
  if (name === 'remove' && /\sfrom\s/i.test(words)) return false;

  const usage = command.help?.usage ?? '';
  const takes = /[<[](\w+)/.exec(usage)?.[1];
  const { policies, deleted, locations } = tenant.mirror.latest;
  const isAmong = (...lists: (readonly Saved<Content>[])[]): boolean =>
    lists.some((list) => matchingPolicies(list, words).length > 0);
  if (takes === 'n')
    return (usage.includes('<text>') ? /^#?\d+:?(?:\s|$)/ : /^(?:request )?#?\d+$/i).test(words);
  if (command.subject === 'raw') return !!options || /[{[:=\n]/.test(words);
  if (takes === 'policy')
    return isAmong(policies, deleted, /or location|^audit/.test(usage) ? locations : []);
  // Nobody types these names by accident.
  if (command.name.startsWith('failover-')) return true;
  if (takes === 'name' && command.name !== 'location-create') return isAmong(locations);
  if (options) return takes !== 'user' || !/\sfrom\s/.test(words);
  if (command.name === 'list') return isAmong(policies);
  if (takes === 'template')
    return !/\s/.test(words) || isBlank(words) || succeeds(() => findTemplate(templates, words));
  if (takes === undefined || takes === 'check') return !/\s/.test(words);
  return looksLikeName(words);
}

function succeeds(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}
