import { setImmediate as afterThisTurn } from 'node:timers/promises';
import {
  TeamsActivityHandler,
  type AdaptiveCardInvokeResponse,
  type AdaptiveCardInvokeValue,
  type FileConsentCardResponse,
  type SearchInvokeResponse,
  type SearchInvokeValue,
  type TurnContext,
} from 'botbuilder';
import { AccessRefusal } from '../access/access';
import { auditRefusal } from '../chat/audit-refusal';
import type { Accepted, Ask, Dispatcher } from '../chat/dispatcher';
import { searchForPicker } from '../chat/picker-search';
import { WELCOME } from '../commands/set-up/welcome';
import { asText, isObject } from '../policy/json';
import { NOUNS, type RefKind } from '../policy/names';
import { Cache } from '../runtime/cache';
import { DAY } from '../runtime/clock';
import { Refusal } from '../runtime/refusal';
import { shorten } from '../runtime/text/wording';
import { faultView, refusalView } from '../views/refusal';
import type { View } from '../views/view';
import { Conversation, personalChatOf, type TeamsParts } from './conversation';
import { settleOffer } from './files/transfer';
import { senderOf } from './incoming/identity';
import { commandText } from './incoming/mentions';
import { visible } from './outgoing/finish';
import { sayIn } from './outgoing/messenger';
import { Pending } from './pending';

/** Turns activities into commands, and their views into cards. It decides nothing about policies or roles. */
export class Bot extends TeamsActivityHandler {
  /** Commands that go on after their turn was answered. */
  readonly background = new Pending();
  private readonly knownChats: Cache<string>;

  constructor(
    private readonly parts: TeamsParts,
    private readonly dispatcher: Dispatcher,
  ) {
    super();
    this.knownChats = new Cache(parts.services.clock, DAY);
  }

  protected override async onMessageActivity(context: TurnContext): Promise<void> {
    const { activity } = context;
    const conversation = this.conversationOf(context);
    const value: unknown = activity.value;
    let ask: Ask;
    try {
      ask = isObject(value)
        ? fromSubmit(value)
        : { text: await commandText(context), messageId: activity.id };
    } catch (error) {
      return conversation.show(this.viewOf(error));
    }
    // Files with no words can only mean one thing.
    if (
      'text' in ask &&
      !ask.text.trim() &&
      activity.attachments?.some(({ contentType }) => contentType.includes('.file.'))
    )
      ask.text = 'import';

    const outcome = await this.dispatcher.accept(ask, senderOf(activity), conversation);
    if (!outcome) return;
    await this.rememberPersonalChat(context, conversation);
    if (!('run' in outcome)) return conversation.show(outcome.view);
    if (outcome.pace === 'long' && activity.deliveryMode !== 'expectReplies')
      this.finishLater(outcome, conversation);
    else await conversation.show((await outcome.run()).view);
  }

  /** Always 200: Teams shows its own error for anything else, and hides ours. */
  protected override async onAdaptiveCardInvoke(
    context: TurnContext,
    { action }: AdaptiveCardInvokeValue,
  ): Promise<AdaptiveCardInvokeResponse> {
    const { activity } = context;
    const conversation = this.conversationOf(context);
    const outcome = await this.dispatcher.accept(
      { verb: action.verb, data: action.data },
      senderOf(activity),
      conversation,
    );
    if (outcome && 'run' in outcome && outcome.pace) {
      this.finishLater(outcome, conversation, outcome.inPlace ? activity.replyToId : undefined);
      return toast(outcome.inPlace ? 'Reading from Entra…' : 'Working on it. The answer follows below.');
    }
    const result = outcome && 'run' in outcome ? await outcome.run() : outcome;
    if (!result || result.declined) return toast(result?.view.summary ?? '');
    await conversation
      .track(result.view, activity.replyToId)
      .catch((error: unknown) => this.logFailure(error));
    return {
      statusCode: 200,
      type: 'application/vnd.microsoft.card.adaptive',
      value: this.parts.cards.render(result.view),
    };
  }

  protected override async onSearchInvoke(
    context: TurnContext,
    { dataset, queryText }: SearchInvokeValue,
  ): Promise<SearchInvokeResponse> {
    const isKind = Object.hasOwn(NOUNS, dataset);
    const found = isKind
      ? await searchForPicker(
          this.parts.services,
          senderOf(context.activity),
          dataset as RefKind,
          asText(queryText).trim(),
        )
      : [];
    const isShared = (name: string): boolean => found.filter((each) => each.name === name).length > 1;
    const results = found.slice(0, 15).map(({ id, name, detail }) => ({
      title: visible(shorten(isShared(name) ? `${name} (${detail ?? id})` : name, 150)),
      value: id,
    }));
    return { statusCode: 200, type: 'application/vnd.microsoft.search.searchResponse', value: { results } };
  }

  protected override async handleTeamsFileConsent(
    context: TurnContext,
    answer: FileConsentCardResponse,
  ): Promise<void> {
    const { services, drive } = this.parts;
    try {
      const message = await settleOffer(services, drive, senderOf(context.activity).id, answer);
      if (message) await context.sendActivity(message);
    } catch (error) {
      if (error instanceof AccessRefusal) await auditRefusal(services, error, senderOf(context.activity));
      await this.conversationOf(context).show(this.viewOf(error));
    }
  }

  protected override async onInstallationUpdateActivity(context: TurnContext): Promise<void> {
    if (context.activity.action !== 'add') return;
    const conversation = this.conversationOf(context);
    await this.rememberPersonalChat(context, conversation);
    await conversation.show(WELCOME);
  }

  /** The SDK would look up every added member. The bot has no use for them. */
  protected override onConversationUpdateActivity(): Promise<void> {
    return Promise.resolve();
  }

  private conversationOf(context: TurnContext): Conversation {
    return new Conversation(this.parts, context.activity, sayIn(context));
  }

  private finishLater({ run }: Accepted, conversation: Conversation, replacing?: string): void {
    conversation.outliveTurn(replacing);
    const work = afterThisTurn()
      .then(run)
      .then(({ view, declined }) => conversation.show(view, !(declined && replacing)));
    this.background.add(work.catch((error: unknown) => this.logFailure(error)));
  }

  /** A file asked for in a channel can only be delivered to a personal chat that the bot knows. */
  private async rememberPersonalChat({ activity }: TurnContext, { address }: Conversation): Promise<void> {
    const { id } = senderOf(activity);
    if (!address.personal || !id || this.knownChats.get(id) === address.place) return;
    this.knownChats.set(id, address.place);
    await this.parts.services.store.notes
      .set(personalChatOf(id), address)
      .catch((error: unknown) => this.logFailure(error));
  }

  private viewOf(error: unknown): View {
    if (error instanceof Refusal) return refusalView(error);
    this.logFailure(error);
    return faultView(error);
  }

  private logFailure(error: unknown): void {
    this.parts.services.log.error({ err: error }, 'Answering failed');
  }
}

/** An old client's Action.Submit: the same verb and data, arriving as a message. */
function fromSubmit({ verb, ...data }: Record<string, unknown>): Ask {
  return { verb: typeof verb === 'string' ? verb : '', data };
}

/** A line under the clicked card, seen only by the person who clicked. */
function toast(text: string): AdaptiveCardInvokeResponse {
  const value = visible(shorten(text, 1000)).replace(/\]\(/g, '] (').replace(/</g, '‹');
  return {
    statusCode: 200,
    type: 'application/vnd.microsoft.activity.message',
    value: value as unknown as Record<string, unknown>,
  };
}
