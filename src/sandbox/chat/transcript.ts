import { EventEmitter } from 'node:events';
import type { Clock } from '../../runtime/clock';
import { Faults } from '../faults';
import type { Json } from '../json';
import { SAMPLE } from '../sample/ids';
import type { Person } from '../tenant/directory';

export type Place = 'personal' | 'group' | 'channel';

export const ADAPTIVE_CARD = 'application/vnd.microsoft.card.adaptive';
export const CHANNEL_ID = '19:sample-channel@thread.tacv2';
const GROUP_ID = '19:sample-group@thread.v2';

export interface Attachment {
  contentType: string;
  name?: string;
  contentUrl?: string;
  content?: Json;
}

export interface Content {
  text?: string;
  textFormat?: string;
  attachments?: Attachment[];
}

/** The same object for as long as the message exists, so it always shows the latest edit. */
export interface Message extends Content {
  id: string;
  /** The conversation's id. In a channel it names the thread. */
  conversation: string;
  in: Place;
  at: number;
  /** Missing on the bot's messages. */
  from?: Person;
  card?: Json;
  attachments: Attachment[];
  /** The people whom it notified by a mention. An edit notifies nobody, nor does a mention of somebody who is absent. */
  mentioned: string[];
  /** How often the bot has updated it. */
  edits: number;
  /** The card that answered a person's click, by their id. Only they see it, and only until the next edit. */
  answers: Record<string, Json>;
  /** An edit has replaced a card with an input, and with it whatever was being typed. */
  wiped?: boolean;
}

/** The message as one person sees it. */
export function seenBy(message: Message, { id }: Pick<Person, 'id'>): Message {
  const card = message.answers[id];
  const own = card && { card, attachments: [{ contentType: ADAPTIVE_CARD, content: card }] };
  return { ...message, ...own, answers: {} };
}

export interface ConnectorFault {
  operation: 'send' | 'update';
  status: number;
  code?: string;
  /** Seconds. */
  retryAfter?: number;
  times?: number;
}

export function conversationId(place: Place, person: Pick<Person, 'teamsId'>): string {
  return { personal: `a:${person.teamsId.slice(3)}`, group: GROUP_ID, channel: CHANNEL_ID }[place];
}

export const withoutThread = (conversation: string): string => conversation.replace(/;messageid=.*/, '');

export function placeOf(conversation: string): Place {
  if (conversation === GROUP_ID) return 'group';
  return withoutThread(conversation) === CHANNEL_ID ? 'channel' : 'personal';
}

/** What Teams holds: the messages, and where the bot may post. Emits `change`. */
export class Transcript extends EventEmitter {
  readonly faults = new Faults<ConnectorFault>();
  readonly bot = new Map<string, 'installed' | 'removed'>();
  /** The sample people who are in neither the channel nor the group chat. */
  readonly absent = new Set<string>();
  /** Every send and edit that the bot has tried, with its answer. */
  readonly writes: { conversation: string; status: number }[] = [];
  private readonly messages = new Map<string, Message>();
  private lastId = 1_700_000_000_000;

  constructor(private readonly clock: Clock) {
    super();
    this.setMaxListeners(0);
  }

  nextId(): string {
    return String(++this.lastId);
  }

  get(id: string): Message | undefined {
    return this.messages.get(id);
  }

  all(): Message[] {
    return [...this.messages.values()];
  }

  add(conversation: string, content: Content, from?: Person, id = this.nextId()): Message {
    const message: Message = {
      id,
      conversation: conversation === CHANNEL_ID ? `${conversation};messageid=${id}` : conversation,
      in: placeOf(conversation),
      at: this.clock.now(),
      from,
      attachments: [],
      mentioned: [],
      edits: 0,
      answers: {},
    };
    this.messages.set(id, message);
    this.rewrite(message, content);
    message.mentioned = this.mentionedIn(message);
    return message;
  }

  /** A mention is an entity whose text stands in a TextBlock. */
  private mentionedIn({ card }: Message): string[] {
    const { body = [], msteams } = (card ?? {}) as {
      body?: { type: string; text?: string }[];
      msteams?: { entities?: { text: string; mentioned: { id: string } }[] };
    };
    return (msteams?.entities ?? [])
      .filter((entity) => body.some(({ type, text }) => type === 'TextBlock' && text?.includes(entity.text)))
      .flatMap(({ mentioned }) =>
        Object.values(SAMPLE.people).filter(({ id, teamsId }) => [id, teamsId].includes(mentioned.id)),
      )
      .filter(({ id }) => !this.absent.has(id))
      .map(({ name }) => name);
  }

  rewrite(message: Message, { text, textFormat, attachments = [] }: Content): void {
    const card = attachments.find(({ contentType }) => contentType === ADAPTIVE_CARD)?.content;
    message.wiped ||= JSON.stringify([message.card, message.answers]).includes('"type":"Input.');
    Object.assign(message, { text, textFormat, attachments, card, answers: {} });
    this.emit('change');
  }

  answer(message: Message, { id }: Person, card: Json): void {
    message.answers[id] = card;
    this.emit('change');
  }

  delete(id: string): void {
    this.messages.delete(id);
    this.emit('change');
  }
}
