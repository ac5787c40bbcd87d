import type { Clock } from '../../runtime/clock';
import { isObject, type Json, parseBody } from '../json';
import { SAMPLE } from '../sample/ids';
import type { Person } from '../tenant/directory';
import { type Activity, baseActivity, BOT, mention } from './activity';
import { findButton, submitFallback, submittedData } from './buttons';
import type { Drive, SharedFile, Upload } from './drive';
import type { Signer } from './signer';
import {
  ADAPTIVE_CARD,
  CHANNEL_ID,
  type ConnectorFault,
  conversationId,
  type Message,
  type Place,
  seenBy,
  type Transcript,
  withoutThread,
} from './transcript';

const FILE_CONSENT = 'application/vnd.microsoft.teams.card.file.consent';

interface Parts {
  clock: Clock;
  transcript: Transcript;
  signer: Signer;
  drive: Drive;
  serviceUrl: string;
  driveOrigin: string;
}

/** The bot's HTTP answer to an activity. */
export interface Delivery {
  status: number;
  body: unknown;
  activity: Json;
}

interface SayOptions {
  in?: Place;
  timezone?: string;
  files?: SharedFile[];
  /** People whom the text names, as `@Name` or `<at>Name</at>`. */
  mentions?: Person[];
  /** The message that this is a quoted reply to. */
  quoting?: Message;
  to?: string;
}

/** Teams as people use it: each method sends the bot the signed activity that Teams would. */
export class Chat {
  private botUrl: string | undefined;
  private readonly transcript: Transcript;

  constructor(private readonly parts: Parts) {
    this.transcript = parts.transcript;
  }

  connect(botMessagesUrl: string): void {
    this.botUrl = botMessagesUrl;
  }

  say(person: Person, text: string, options: SayOptions = {}): Promise<Delivery> {
    const { in: place = 'personal', timezone = 'UTC', files = [], mentions = [], quoting, to } = options;
    const named = mentions.map(({ teamsId, name }) => ({ id: teamsId, name }));
    const marked = named.reduce((rest, { name }) => rest.split(`@${name}`).join(`<at>${name}</at>`), text);
    if (place !== 'personal') named.unshift(BOT);
    const attachments = files.map((file) => this.parts.drive.share(file, this.parts.driveOrigin));
    const quote = quoting ? `<quoted messageId="${quoting.id}"/>\r\n` : '';
    const activity = this.activity(person, place, {
      text: `${quote}${place === 'personal' ? '' : `<at>${BOT.name}</at> `}${marked}`,
      textFormat: 'plain',
      localTimezone: timezone,
      entities: [...named.map(({ id, name }) => mention(id, name)), { type: 'clientInfo', timezone }],
      attachments: [{ contentType: 'text/html', content: '<p></p>' }, ...attachments],
    });
    this.transcript.add(
      activity.conversation.id,
      { text, textFormat: 'plain', attachments },
      person,
      activity.id,
    );
    return this.deliver(activity, { to });
  }

  /** Presses a button by its title, or sends the given action as if the card held it. */
  async click(
    person: Person,
    message: Message,
    button: string | Json,
    inputs: Json = {},
    { legacy = false, to }: { legacy?: boolean; to?: string } = {},
  ): Promise<Delivery> {
    const found =
      typeof button === 'string'
        ? findButton(seenBy(message, person).card, button)
        : { action: button, defaults: {} };
    const action =
      legacy && found.action.type !== 'Action.Submit' ? submitFallback(found.action) : found.action;
    const data = submittedData(action, { ...found.defaults, ...inputs });
    if (isObject(data.msteams) && data.msteams.type === 'task/fetch')
      return this.inDialog(person, message, 'task/fetch', {
        ...data,
        msteams: undefined,
        type: 'task/fetch',
      });
    if (action.type === 'Action.Submit')
      return this.deliver(this.about(person, message, { value: data }), { to });

    const { id, title, verb } = action;
    const value = { action: { type: 'Action.Execute', id, title, verb, data }, trigger: 'manual' };
    const delivery = await this.deliver(
      this.about(person, message, { type: 'invoke', name: 'adaptiveCard/action', value }),
      { to },
    );
    const { body } = delivery;
    if (delivery.status === 200 && isObject(body) && body.type === ADAPTIVE_CARD && isObject(body.value))
      this.transcript.answer(message, person, body.value);
    return delivery;
  }

  /** Opens a dialog from a message, or submits one. A dialog is its person's alone, and no part of the message. */
  inDialog(
    person: Person,
    message: Message,
    name: 'task/fetch' | 'task/submit',
    data: Json,
  ): Promise<Delivery> {
    return this.deliver(this.about(person, message, { type: 'invoke', name, value: { data } }));
  }

  search(person: Person, dataset: string, queryText: string, place: Place = 'personal'): Promise<Delivery> {
    const value = { queryText, dataset, queryOptions: { skip: 0, top: 15 } };
    return this.deliver(this.activity(person, place, { type: 'invoke', name: 'application/search', value }));
  }

  /** Teams announces an installation twice, so a bot that greets on both greets twice. */
  async install(person: Person, place: Place = 'personal'): Promise<Delivery> {
    const conversation = conversationId(place, person);
    this.transcript.bot.set(conversation, 'installed');
    const delivery = await this.deliver(
      this.build(person, conversation, { type: 'installationUpdate', action: 'add' }),
    );
    await this.deliver(this.build(person, conversation, { type: 'conversationUpdate', membersAdded: [BOT] }));
    return delivery;
  }

  answerConsent(person: Person, message: Message, accept: boolean): Promise<Delivery> {
    const card = message.attachments.find(({ contentType }) => contentType === FILE_CONSENT);
    if (!card) throw new Error('The message has no file consent card.');
    const action = accept ? 'accept' : 'decline';
    const uploadInfo = accept
      ? this.parts.drive.expect(card.name ?? 'file', this.parts.driveOrigin)
      : undefined;
    const value = { type: 'fileUpload', action, context: card.content?.[`${action}Context`], uploadInfo };
    return this.deliver(this.about(person, message, { type: 'invoke', name: 'fileConsent/invoke', value }));
  }

  get uploads(): Upload[] {
    return this.parts.drive.uploads;
  }

  /** Builds an activity without sending it. In a channel it starts a new thread. */
  activity(person: Person, place: Place = 'personal', fields: Json = {}): Activity {
    const id = this.transcript.nextId();
    const conversation =
      place === 'channel' ? `${CHANNEL_ID};messageid=${id}` : conversationId(place, person);
    return this.build(person, conversation, fields, id);
  }

  /** A null token sends no Authorization header. */
  async deliver(activity: Json, options: { token?: string | null; to?: string } = {}): Promise<Delivery> {
    const { token = this.token(), to = this.botUrl } = options;
    if (!to) throw new Error('No bot is connected. Call chat.connect(url) first.');
    const response = await fetch(to, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        ...(token !== null && { authorization: `Bearer ${token}` }),
      },
      body: JSON.stringify(activity),
    });
    return { status: response.status, body: parseBody(await response.text()), activity };
  }

  token(claims: Json = {}, { badSignature = false } = {}): string {
    return this.parts.signer.token({ serviceurl: this.parts.serviceUrl, ...claims }, badSignature);
  }

  /** The bot's messages, oldest first. A person alone means that person's own chat. */
  messages({ person, in: place = person && 'personal' }: { person?: Person; in?: Place } = {}): Message[] {
    return this.transcript
      .all()
      .filter((message) => !message.from && (!place || message.in === place))
      .filter(
        (message) => !person || withoutThread(message.conversation) === conversationId(message.in, person),
      );
  }

  get writes(): Transcript['writes'] {
    return this.transcript.writes;
  }

  inject(fault: ConnectorFault): void {
    this.transcript.faults.add(fault);
  }

  deleteMessage(message: Message): void {
    this.transcript.delete(message.id);
  }

  /** Removes the bot from the group chat, the channel or a person's own chat. `install` brings it back. */
  removeBot(where: Place | Person, person: Person = SAMPLE.people.requester): void {
    const conversation =
      typeof where === 'string' ? conversationId(where, person) : conversationId('personal', where);
    this.transcript.bot.set(conversation, 'removed');
  }

  /** Takes a person out of the channel and the group chat. */
  leave({ id }: Person): void {
    this.transcript.absent.add(id);
  }

  /** As an admin's setup policy does it, with no word to the bot. */
  installFor(person: Person): void {
    this.transcript.bot.set(conversationId('personal', person), 'installed');
  }

  /** Drops injected faults, and puts the bot back wherever it was removed. */
  clearFaults(): void {
    this.transcript.faults.clear();
    for (const conversation of this.transcript.bot.keys()) this.transcript.bot.set(conversation, 'installed');
  }

  private about(person: Person, message: Message, fields: Json): Activity {
    return this.build(person, message.conversation, { replyToId: message.id, ...fields });
  }

  private build(from: Person, conversation: string, fields: Json, id = this.transcript.nextId()): Activity {
    const { bot } = this.transcript;
    if (!bot.has(withoutThread(conversation))) bot.set(withoutThread(conversation), 'installed');
    const { clock, serviceUrl } = this.parts;
    return { ...baseActivity({ id, at: clock.now(), from, conversation, serviceUrl }), ...fields };
  }
}
