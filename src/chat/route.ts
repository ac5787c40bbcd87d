// A typed message to a command: exactly as it stands if it can be, and otherwise from its plain words.
import { AccessRefusal } from '../access/access';
import { LIMITS, type Input } from '../commands/arguments/input';
import type { Command, Services } from '../commands/command';
import type { Actor } from '../request/request';
import { Refusal } from '../runtime/refusal';
import { button, noticeView, type View } from '../views/view';
import { isExact, looksLikeName } from './exact';
import { parseArguments, splitMessage, splitOptions, type Message } from './message';
import { commandLine, offersView, unknownView } from './offers';

export interface Routed {
  command: Command;
  parse: () => Input;
  /** The command line, if that is not what was typed. */
  understood?: string;
}

/** No command runs. A refusal is for the audit trail. */
interface Answered {
  view: View;
  refusal?: Refusal;
}

interface Context {
  services: Services;
  commands: readonly Command[];
  sender: Actor;
  zone: string;
}

const LONGEST_SENTENCE = LIMITS.value;

export async function route(typed: string, context: Context): Promise<Routed | Answered> {
  const { services, commands, zone } = context;
  const message = splitMessage(typed);
  const { name, rest } = message;
  const command = commands.find(
    (each) => each.help && (each.name === (name || 'welcome') || each.aliases?.includes(name)),
  );
  const exact = command && routed(command, rest, message.bySynonym);
  if (exact && isExact(command, message, services)) return exact;
  if (/^[[{]/.test(name))
    throw new Refusal('That looks like JSON.', 'To import a policy, put "import" before it.');
  const decision = typedDecision(message);
  if (decision) return decision;

  const [words, options] = splitOptions(message.text.replace(/^\//, ''));
  const sentence = words.replace(/\s+/g, ' ');
  if (sentence.length > LONGEST_SENTENCE) {
    if (exact) return exact;
    throw new Refusal(
      `That is not a command, and I read plain words only up to ${LONGEST_SENTENCE} characters.`,
      'Say it in one sentence, or send "help".',
    );
  }

  const refusal = await lackOfRole(context);
  if (refusal && exact && command.role !== 'anyone') return exact;
  const { mirror, names } = services.tenant;
  const tenant = refusal ? undefined : { snapshot: await mirror.snapshot(), names };
  // The mirror may have been empty until now.
  if (exact && isExact(command, message, services)) return exact;

  const { understand } = await import('./words/understand.js');
  const around = { tenant, commands, templates: services.templates, now: services.clock.now(), zone };
  const found = await understand(sentence, around);
  const readings = 'run' in found ? [found.run] : found.offer;
  // A name that the mirror lacks is for the command to look for, unless it would then suggest one of the tenant's.
  const isOnlyAName = looksLikeName(splitOptions(rest)[0]) && !found.namesSomething && !readings[0]?.isCued;
  if (exact && isOnlyAName) return exact;
  // "Delete all policies" fits no change, and listing them would be no answer.
  const missesThePoint = command?.role === 'requester' && readings[0]?.command.role === 'reader';
  if ('run' in found && !missesThePoint)
    return routed(found.run.command, `${found.run.rest} ${options}`, true);
  if (refusal && readings.length && !readings.some((each) => each.command.role === 'anyone')) throw refusal;
  return { view: offersView(readings, options) ?? unknownView(message, commands) };
}

async function lackOfRole({ services, sender }: Context): Promise<AccessRefusal | undefined> {
  try {
    await services.access.require(sender.id, 'reader');
    return undefined;
  } catch (error) {
    if (error instanceof AccessRefusal) return error;
    throw error;
  }
}

function routed(command: Command, rest: string, isRespelt: boolean): Routed {
  const understood = isRespelt ? commandLine(command, rest) : undefined;
  return { command, parse: () => parseArguments(command, rest.trim()), understood };
}

function typedDecision({ name, rest }: Message): Answered | undefined {
  const [isOne, number] = /^(?:(?:request )?#?(\d{1,9})\b.*|it|all)?$/is.exec(splitOptions(rest)[0]) ?? [];
  if (!['approve', 'reject', 'keep'].includes(name) || isOne === undefined) return undefined;
  const refusal = new AccessRefusal(
    'A decision is made on the card only, where you see exactly what you agree to.',
    'Send "requests" to open it.',
  );
  const offer = number
    ? button(`Open request ${number}`, 'requests', { subject: number })
    : button('Open requests', 'requests');
  return {
    refusal,
    view: noticeView({ tone: 'warning', title: refusal.message, lines: [refusal.remedy], offers: [offer] }),
  };
}
