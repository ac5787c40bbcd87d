import type { Activity } from 'botbuilder';
import type { OutgoingFile, Place, Services } from '../commands/command';
import type { PolicyFile } from '../policy/files/read';
import type { Address } from '../request/address';
import type { NoteKey } from '../store/tables/notes';
import type { PostContent } from '../store/tables/posts';
import type { View } from '../views/view';
import type { Drive } from './files/drive';
import { downloadAttachments, offerFile } from './files/transfer';
import { addressOf, zoneOf } from './incoming/address';
import { senderOf } from './incoming/identity';
import type { Cards } from './outgoing/cards';
import type { Messenger, Say } from './outgoing/messenger';

export interface TeamsParts {
  services: Services;
  cards: Cards;
  messenger: Messenger;
  drive: Drive;
}

export const personalChatOf = (personId: string): NoteKey<Address> => ({ key: `personal chat ${personId}` });

/** One activity's conversation, for as long as its command runs, which can be longer than its turn. */
export class Conversation implements Place {
  readonly address: Address;
  readonly whole: Address;
  /** The card that the next view takes the place of. */
  private replacing?: string;

  constructor(
    private readonly parts: TeamsParts,
    private readonly activity: Activity,
    private say: Say,
  ) {
    this.address = addressOf(activity);
    this.whole = addressOf(activity, true);
  }

  get zone(): string {
    return zoneOf(this.activity);
  }

  /** From here on the turn is over, and replies go out on their own. */
  outliveTurn(replacing?: string): void {
    this.say = this.parts.messenger.to(this.address);
    this.replacing = replacing;
  }

  attachments(): Promise<PolicyFile[]> {
    return downloadAttachments(this.parts.drive, this.activity);
  }

  async offerFile(file: OutgoingFile): ReturnType<Place['offerFile']> {
    const { services, messenger } = this.parts;
    const { id } = senderOf(this.activity);
    if (this.address.personal) {
      await this.say(await offerFile(services, id, file));
      return 'here';
    }
    const chat = await services.store.notes.get(personalChatOf(id));
    if (!chat) return 'nowhere';
    return messenger
      .to(chat)(await offerFile(services, id, file))
      .then(
        () => 'personal chat',
        () => 'nowhere',
      );
  }

  async progress(view: View): Promise<void> {
    this.replacing = await this.say(this.parts.cards.message(view), this.replacing).catch(
      () => this.replacing,
    );
  }

  /** A request's card that cannot be sent now goes to the outbox, so the request is never left unseen. */
  async show(view: View, inPlace = true): Promise<void> {
    const { cards, services } = this.parts;
    const message = cards.message(view);
    let activityId: string;
    try {
      // The card to replace may have been deleted.
      activityId = await (inPlace && this.replacing
        ? this.say(message, this.replacing).catch(() => this.say(message))
        : this.say(message));
    } catch (error) {
      services.log.warn({ err: error }, 'A reply could not be sent');
      if (view.tracks)
        await services.store.posts.add(this.address, contentOf(view.tracks), services.clock.now());
      return;
    }
    await this.track(view, activityId);
  }

  /** Has a request's card edited from now on, at once if the request has moved on since it was drawn. */
  async track({ tracks }: View, activityId: string | undefined): Promise<void> {
    if (!tracks || !activityId) return;
    const { store, clock } = this.parts.services;
    await store.posts.adopt(this.address, contentOf(tracks), activityId, clock.now());
    const request = await store.requests.get(tracks.request);
    if (request?.revision !== tracks.revision)
      await store.transaction(({ posts }) => posts.touch(contentOf(tracks), clock.now()));
  }
}

function contentOf({ request, page }: NonNullable<View['tracks']>): PostContent {
  return { kind: 'request', number: request, page };
}
