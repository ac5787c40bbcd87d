import type { Activity } from 'botbuilder';
import type { OutgoingFile, Place, Services } from '../commands/command';
import type { PolicyFile } from '../policy/files/read';
import type { JsonObject } from '../policy/json';
import type { Address } from '../request/address';
import type { Actor } from '../request/request';
import { personalChatOf, type PostContent } from '../store/tables/posts';
import type { View } from '../views/view';
import type { Drive } from './files/drive';
import { downloadAttachments, offerFile } from './files/transfer';
import { addressOf, zoneOf } from './incoming/address';
import { senderOf } from './incoming/identity';
import { replyContent, withCalls } from './outgoing/calls';
import type { Cards } from './outgoing/cards';
import type { Messenger, Say } from './outgoing/messenger';
import { setBack } from './outgoing/retry';

export interface TeamsParts {
  services: Services;
  cards: Cards;
  messenger: Messenger;
  drive: Drive;
}

/** One activity's conversation, for as long as its command runs, which can be longer than its turn. */
export class Conversation implements Place {
  readonly address: Address;
  readonly whole: Address;
  readonly sender: Actor;
  /** The message that shows how long work is going. */
  private progressId?: string;

  constructor(
    private readonly parts: TeamsParts,
    private readonly activity: Activity,
    private readonly say: Say,
  ) {
    this.address = addressOf(activity);
    this.whole = addressOf(activity, true);
    this.sender = senderOf(activity);
  }

  get zone(): string {
    return zoneOf(this.activity);
  }

  attachments(): Promise<PolicyFile[]> {
    return downloadAttachments(this.parts.drive, this.activity);
  }

  async offerFile(file: OutgoingFile): ReturnType<Place['offerFile']> {
    const { services, messenger } = this.parts;
    const { id } = this.sender;
    const chat = this.address.personal ? this.address : await services.store.notes.get(personalChatOf(id));
    if (!chat) return 'nowhere';
    const say = this.address.personal ? this.say : messenger.to(chat);
    const fate = await this.send(await offerFile(services, id, file), chat, say);
    if (fate === 'sent') return this.address.personal ? 'here' : 'personal chat';
    return fate === 'queued' ? 'delayed' : 'nowhere';
  }

  probe(address: Address): Promise<string | undefined> {
    return this.parts.messenger.probe(address);
  }

  async progress(view: View): Promise<void> {
    this.progressId = await this.say(this.parts.cards.message(view), this.progressId).catch(
      () => this.progressId,
    );
  }

  async show(view: View): Promise<void> {
    const { tracks } = view;
    const message = this.parts.cards.message(view);
    if (!tracks) {
      // The progress message may have been deleted.
      const replaced = this.progressId && (await this.say(message, this.progressId).catch(() => undefined));
      if (!replaced) await this.send(message);
      return;
    }
    const { services, messenger } = this.parts;
    const content = await replyContent(services, this.address, tracks.request);
    const called = await withCalls(services, messenger, this.address, content, message);
    const activityId = await this.say(called.message).catch((error: unknown) =>
      this.leaveToOutbox(this.address, content, error),
    );
    if (typeof activityId !== 'string' || !activityId) return;
    await services.store.posts.adopt(this.address, content, activityId, services.clock.now());
    await called.sent();
    await this.catchUp(tracks);
  }

  send(message: Partial<Activity>, to = this.address, say = this.say): Promise<'sent' | 'queued' | 'lost'> {
    const content = {
      kind: 'reply',
      message: message as JsonObject,
      at: this.parts.services.clock.now(),
    } as const;
    return say(message).then(
      () => 'sent' as const,
      async (error: unknown) => ((await this.leaveToOutbox(to, content, error)) ? 'queued' : 'lost'),
    );
  }

  /**
   * Whether a view may answer a click in place. That answer is the clicker's alone and an edit is everybody's, so a
   * message that the bot keeps true shows only its own subject, and a request shows only on its own message.
   */
  async fitsClickedCard({ tracks }: View): Promise<boolean> {
    const { store, log } = this.parts.services;
    try {
      const own = await store.posts.shownIn(this.address, this.activity.replyToId ?? '');
      if (!own || !tracks) return !own && !tracks;
      if (own.kind !== 'request' || own.number !== tracks.request) return false;
      await this.catchUp(tracks);
      return true;
    } catch (error) {
      log.warn({ err: error }, 'The clicked card could not be looked up');
      return false;
    }
  }

  /** Has a request's cards edited if it has moved on since this one was drawn. */
  private async catchUp(tracks: Tracks): Promise<void> {
    const { store, clock } = this.parts.services;
    const request = await store.requests.get(tracks.request);
    if (request?.revision !== tracks.revision)
      await store.transaction(({ posts }) => posts.touch(contentOf(tracks), clock.now()));
  }

  private async leaveToOutbox(address: Address, content: PostContent, error: unknown): Promise<boolean> {
    const { services } = this.parts;
    return setBack(services, await services.store.posts.hold(address, content, services.clock.now()), error);
  }
}

type Tracks = NonNullable<View['tracks']>;

function contentOf({ request }: Tracks): PostContent {
  return { kind: 'request', number: request };
}
