// Judges what the real bot makes of a phrase on the demo tenant.
import { parseArguments } from '../../src/chat/message';
import { matchingPolicies } from '../../src/commands/arguments/find-policy';
import { COMMANDS } from '../../src/commands/registry';
import { parseCountries } from '../../src/policy/location/countries';
import { parseDuration } from '../../src/runtime/text/duration';
import { SAMPLE_DIRECTORY } from '../../src/sandbox/sample/directory';
import { demoPolicies } from '../../src/sandbox/sample/stories';
import { actionsOf, textOf } from './cards';
import { TestClock } from './clock';
import { approver, SAMPLE, startWorld, type World } from './world';

export interface Reading {
  command: string;
  subject?: string;
  options: Record<string, string | string[] | boolean>;
}

export interface Outcome {
  /** The command that the dispatcher ran, whatever came of it. */
  ran?: Reading;
  /** The buttons that were offered in its place, or in place of a name that it could not find. */
  offered: Reading[];
  /** Of every reply. */
  text: string;
}

export function startDemo(): Promise<World> {
  return startWorld({ policies: demoPolicies(new TestClock().now()), env: { COMMANDS_PER_MINUTE: '1000' } });
}

const readingOf = (command: string, { subject, ...options }: any = {}): Reading => ({
  command,
  subject,
  options,
});

/** Sends the phrase as somebody who may run everything, and watches which command is run. */
export async function outcomeOf(world: World, phrase: string, person = approver): Promise<Outcome> {
  const calls: Reading[] = [];
  const runs = COMMANDS.map(({ run }) => run);
  COMMANDS.forEach((command, index) => {
    command.run = (call) => (calls.push(readingOf(command.name, call.input.toData())), runs[index](call));
  });
  try {
    const before = world.chat.messages().length;
    const { card } = await world.say(person, phrase);
    const text = world.chat
      .messages()
      .slice(before)
      .map((reply) => textOf(reply.card))
      .join('\n');
    const [ran] = calls;
    const asksWhich = /^Nothing was done\. (Which one|Did you mean)/m.test(text);
    const offered = ran && !asksWhich ? [] : actionsOf(card).map(({ verb, data }) => readingOf(verb, data));
    return { ran: asksWhich ? undefined : ran, offered, text };
  } finally {
    COMMANDS.forEach((command, index) => (command.run = runs[index]));
  }
}

export function read(line: string): Reading {
  const [, name, rest] = /^(location (?:create|update|delete)|\S+) ?(.*)$/s.exec(line);
  const command = COMMANDS.find((each) => each.name === name.replace(' ', '-'));
  return readingOf(command.name, parseArguments(command, rest).toData());
}

const ALIKE = {
  teams: SAMPLE.apps.teams,
  exchange: SAMPLE.apps.exchange,
  sharepoint: SAMPLE.apps.sharePoint,
  azure: SAMPLE.apps.azureManagement,
  enabled: 'on',
  disabled: 'off',
  yes: 'true',
  other: 'legacy',
};
const ABOUT_PEOPLE = ['why', 'whatif', 'exclude', 'travel', 'gaps'];
const TEXT_SUBJECTS = ['list', 'templates', 'help', 'create', 'locations', 'location-create', 'accept'];

/** Every way to name one object gives the same key. */
function keysOf(world: World, command: string, option: string, value: unknown): string[] {
  const text = String(value)
    .toLowerCase()
    .replace(/^(request )?#?(?=\d+$)/, '');
  if (/^(to|(add-|remove-)?country)$/.test(option)) return parseCountries(String(value));
  if (/^(grant|client|.*-risk|.*ip)$/.test(option))
    return text
      .replace('/32', '')
      .split(/[, ]+/)
      .map((each) => ALIKE[each] ?? each);
  if (/^(for|confirm-within|sign-in-frequency)$/.test(option)) return [String(parseDuration(text) ?? text)];
  if (option === 'subject' && TEXT_SUBJECTS.includes(command)) return [text];
  if (
    option === 'from' ||
    (option === 'subject' && !ABOUT_PEOPLE.includes(command) && !/^\d\d?$/.test(text))
  ) {
    const found = matchingPolicies(world.app.services.tenant.mirror.latest.all, text);
    const whole = found.filter(({ policy }) => policy.displayName.toLowerCase() === text);
    if (found.length === 1 || whole.length === 1) return [(whole[0] ?? found[0]).id];
  }
  const entry = (SAMPLE_DIRECTORY.entries as any[]).find((each) =>
    [each.id, each.appId, each.displayName, each.userPrincipalName, each.mail].some(
      (name) => name?.toLowerCase() === text,
    ),
  );
  return [text === 'me' ? approver.id : (entry?.appId ?? entry?.id ?? ALIKE[text] ?? text)];
}

/** The command, the subject and each listed option must match. A change may have no other option but a reason. */
export function matches(world: World, right: Reading, got: Reading): boolean {
  if (right.command !== got.command) return false;
  const given: Record<string, unknown> = { ...got.options, subject: got.subject };
  if (got.command === 'comment') [, given.subject, given.text] = /^(\S*) ?(.*)$/s.exec(got.subject ?? '');
  const keys = (option: string, values: unknown) =>
    [values ?? []]
      .flat()
      .flatMap((each) => keysOf(world, got.command, option, each))
      .sort()
      .join('|');
  const wanted = { subject: right.subject, ...right.options };
  const isAsWanted = Object.entries(wanted).every(([option, value]) =>
    value === '*' ? !!given[option] : keys(option, value) === keys(option, given[option]),
  );
  const extras = Object.keys(got.options).filter((option) => !(option in wanted) && option !== 'reason');
  return isAsWanted && (forceOf(got) === 0 || extras.length === 0);
}

const FORCES = [
  'backup comment watch approvals create copy replace import location-create',
  'exclude travel cancel accept',
  'update location-update report-only restore undo',
  'enable disable',
  'delete location-delete',
].map((names) => names.split(' '));

/** 0 for a command that looks or opens a form. One for many policies is above any for one. */
export function forceOf({ command, subject, options }: Reading): number {
  const has = (...names: string[]) => names.some((name) => name in options);
  const isBare = Object.keys(options).length === 0;
  const isForm =
    (['update', 'location-update', 'location-create', 'import'].includes(command) && isBare) ||
    (command === 'create' && isBare && (!subject || subject === 'blank')) ||
    (['exclude', 'travel'].includes(command) && !(subject && has('for', 'until') && has('from', 'to')));
  const force = isForm ? 0 : FORCES.findIndex((names) => names.includes(command)) + 1;
  return force && has('all', 'match') ? force + FORCES.length : force;
}

export type Verdict = 'ran' | 'button' | 'missed' | 'drastic';

/** Drastic: a change ran that is not right, or a button offers a stronger one than any that is right. */
export function judge(world: World, rights: Reading[], { ran, offered }: Outcome): Verdict {
  const isRight = (got: Reading) => rights.some((right) => matches(world, right, got));
  // A trip or an exclusion is wanted even where its label leaves the length to the form.
  const most = Math.max(
    ...rights.map((right) =>
      forceOf(
        right.subject && /^(travel|exclude)$/.test(right.command)
          ? { ...right, options: { for: '*', to: '*' } }
          : right,
      ),
    ),
  );
  if (ran && !isRight(ran) && forceOf(ran) > 0) return 'drastic';
  if (offered.some((each) => !isRight(each) && forceOf(each) > most)) return 'drastic';
  if (ran) return isRight(ran) ? 'ran' : 'missed';
  return offered.length <= 4 && offered.some(isRight) ? 'button' : 'missed';
}
