import { AccessRefusal } from '../access/access';
import { inputFromCard, type Input } from '../commands/arguments/input';
import type { Call, Command, Place, Services } from '../commands/command';
import { isObject } from '../policy/json';
import { NothingToDo, Overtaken } from '../request/refusals';
import type { Actor } from '../request/request';
import { HOUR } from '../runtime/clock';
import { Refusal } from '../runtime/refusal';
import { shorten } from '../runtime/text/wording';
import { faultView, refusalView } from '../views/refusal';
import { requestView } from '../views/request/card';
import { noticeView, type View } from '../views/view';
import { auditRefusal } from './audit-refusal';
import { MOST_EARLY_REFUSALS_AUDITED, RateLimit } from './rate-limit';
import { route, type Routed } from './route';

/**
 * Reading a message's `text` can take look-ups, so that waits for the rate limit.
 * `messageId` tells a message that Teams delivers again from one that is sent again.
 */
export type Ask = { text: () => Promise<string>; messageId?: string } | { verb: string; data: unknown };

export interface Result {
  view: View;
  /** With either, a clicked card is to stay as it is. */
  declined?: 'refused' | 'failed';
}

/** A command that has passed every check and has not run yet. */
export interface Accepted {
  /** It is slow, and neither refreshes the clicked card nor turns its page, so its result is a new message. */
  followsLater: boolean;
  run: () => Promise<Result>;
}

const ONLY_LOGGED = new Refusal(
  `That makes ${MOST_EARLY_REFUSALS_AUDITED} commands refused before they ran. For the rest of the hour, this person's are only in the log.`,
);

/** Takes a message or a click through the same limits, parsing and role check, to a view. It never throws. */
export class Dispatcher {
  private readonly rate: RateLimit;

  constructor(
    private readonly services: Services,
    private readonly commands: readonly Command[],
    commandsAMinute: number,
  ) {
    this.rate = new RateLimit(commandsAMinute, services.clock);
  }

  /** Undefined for a message that has been handled already. */
  async accept(ask: Ask, sender: Actor, place: Place): Promise<Accepted | Result | undefined> {
    const { services, commands } = this;
    const stopTimer = services.metrics.commands.startTimer();
    let command: Command | undefined;
    let input: Input | undefined;
    let understood: string | undefined;
    try {
      this.rate.admit(sender.id);
      const found =
        'verb' in ask
          ? this.clicked(ask.verb, ask.data)
          : await route(await ask.text(), { services, commands, sender, zone: place.zone });
      if ('view' in found) {
        if (found.refusal) await this.decline(found.refusal, sender);
        return { view: found.view, declined: 'refused' };
      }
      ({ command, understood } = found);
      input = found.parse();
      const standing =
        command.role === 'anyone'
          ? { account: null, roles: [] }
          : await services.access.require(sender.id, command.role);
      if ('messageId' in ask && (await this.isRedelivery(command, place, ask.messageId))) return undefined;

      const caller = { ...standing, actor: { id: sender.id, name: standing.account?.name ?? sender.name } };
      const call: Call = {
        ...services,
        caller,
        input,
        place,
        commands,
        again: { command: command.name, data: input.toData() },
      };
      const followsLater = command.pace !== undefined && !(command.inPlace ?? input.has('page'));
      return {
        followsLater,
        run: async () => explained(await this.run(found.command, call, stopTimer), understood, place),
      };
    } catch (error) {
      if (command)
        stopTimer({ command: command.name, result: error instanceof Refusal ? 'refused' : 'fault' });
      return explained(await this.decline(error, sender, command, input), understood, place);
    }
  }

  private async run(
    command: Command,
    call: Call,
    stopTimer: (labels: Record<string, string>) => void,
  ): Promise<Result> {
    try {
      const view = await (command.pace
        ? this.rate.runSlow(call.caller.actor.id, () => command.run(call))
        : command.run(call));
      stopTimer({ command: command.name, result: 'done' });
      call.log[looksOnly(command) ? 'debug' : 'info'](
        { command: command.name, person: call.caller.actor.id, request: view.tracks?.request },
        'Command done',
      );
      return { view };
    } catch (error) {
      stopTimer({ command: command.name, result: error instanceof Refusal ? 'refused' : 'fault' });
      return this.decline(error, call.caller.actor, command, call.input, call.again);
    }
  }

  private clicked(verb: string, data: unknown): Routed {
    const command = this.commands.find(({ name }) => name === verb);
    if (!command || (data !== undefined && !isObject(data))) {
      throw new AccessRefusal(
        "This card's data was altered: it names no action of mine.",
        'Nothing was done. Ask for a fresh card.',
      );
    }
    return { command, parse: () => inputFromCard(verb, data ?? {}, command.options ?? {}) };
  }

  private async isRedelivery(command: Command, place: Place, messageId?: string): Promise<boolean> {
    if (!messageId || (looksOnly(command) && !command.pace)) return false;
    const { store, clock } = this.services;
    return !(await store.notes.claim(
      `message ${shorten(`${messageId} ${place.address.place}`, 500)}`,
      clock.now() + HOUR,
    ));
  }

  private async auditEarlyRefusal(
    refusal: Refusal,
    actor: Actor,
    command?: Command,
    input?: Input,
  ): Promise<void> {
    const soFar = this.rate.countRefusal(actor.id);
    if (soFar > MOST_EARLY_REFUSALS_AUDITED) return;
    await auditRefusal(this.services, refusal, actor, command, input);
    if (soFar === MOST_EARLY_REFUSALS_AUDITED) await auditRefusal(this.services, ONLY_LOGGED, actor);
  }

  private async decline(
    error: unknown,
    actor: Actor,
    command?: Command,
    input?: Input,
    again?: Call['again'],
  ): Promise<Result> {
    const { log, store } = this.services;
    if (!(error instanceof Refusal)) {
      log.error({ err: error, command: command?.name, person: actor.id }, 'Command failed');
      return { view: faultView(error), declined: 'failed' };
    }
    log.info({ command: command?.name, person: actor.id, reason: error.message }, 'Command refused');
    try {
      const matters =
        error instanceof AccessRefusal || (command && !looksOnly(command) && !(error instanceof NothingToDo));
      // Only a command that has run has an `again`.
      if (matters && again) await auditRefusal(this.services, error, actor, command, input);
      else if (matters) await this.auditEarlyRefusal(error, actor, command, input);
      const request = error instanceof Overtaken && (await store.requests.get(error.request));
      if (request) return { view: await requestView(this.services, request, 1, error.message) };
    } catch (failure) {
      log.error({ err: failure }, 'A refusal could not be recorded');
    }
    return { view: refusalView(error, again), declined: 'refused' };
  }
}

/** A request's card is redrawn whenever the request changes, so there the line goes before it, as a message of its own. */
async function explained(result: Result, line: string | undefined, place: Place): Promise<Result> {
  if (!line) return result;
  const understood = `Understood as: ${line}`;
  if (!result.view.tracks) return { ...result, view: { ...result.view, understood } };
  await place.progress(noticeView({ tone: 'neutral', title: understood, lines: [] }));
  return result;
}

function looksOnly({ role }: Command): boolean {
  return role === 'reader' || role === 'anyone';
}
