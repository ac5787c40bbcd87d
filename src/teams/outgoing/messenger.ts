import { TeamsInfo, type Activity, type ConversationReference, type TurnContext } from 'botbuilder';
import type { ConnectorClient } from 'botframework-connector';
import type { JsonObject } from '../../policy/json';
import type { Address } from '../../request/address';
import { Cache } from '../../runtime/cache';
import { MINUTE, SECOND, type Clock } from '../../runtime/clock';
import { Fault } from '../../runtime/fault';
import { LATE, within } from '../../runtime/within';
import type { GatedAdapter } from '../adapter';
import { addressOf } from '../incoming/address';
import { whyShutOut } from './retry';

/** The connector client has no time limit of its own. */
const TIMEOUT = 30 * SECOND;

/** Of a larger conversation, only the first 2,000 members are known. */
const MEMBERS = { pages: 4, size: 500 };

/** Sends a message, or with `replacing` edits one. Resolves to its id. */
export type Say = (message: Partial<Activity>, replacing?: string) => Promise<string>;

async function answered<T>(call: Promise<T>): Promise<T> {
  const result = await within(TIMEOUT, call);
  if (result === LATE) throw new Error('Teams did not answer.');
  return result;
}

export function sayIn(context: TurnContext): Say {
  return async (message, replacing) => {
    if (!replacing) return (await answered(context.sendActivity(message)))?.id ?? '';
    await answered(context.updateActivity({ ...message, id: replacing }));
    return replacing;
  };
}

/** Speaks in a conversation outside any turn. */
export class Messenger {
  private readonly members: Cache<Map<string, string>>;

  constructor(
    private readonly adapter: GatedAdapter,
    private readonly appId: string,
    clock: Clock,
  ) {
    this.members = new Cache(clock, 5 * MINUTE, 100);
  }

  /** The Teams id of each member, by object id. */
  membersOf(address: Address): Promise<Map<string, string>> {
    // A thread has the members of its channel.
    const conversation = { ...(address.reference.conversation as JsonObject), id: address.place };
    return this.members.through(address.place, () =>
      this.visit({ ...address, reference: { ...address.reference, conversation } }, async (context) => {
        const found = new Map<string, string>();
        let token: string | undefined;
        for (let page = 0; page < MEMBERS.pages && (page === 0 || token); page++) {
          const { members, continuationToken } = await answered(
            TeamsInfo.getPagedMembers(context, MEMBERS.size, token),
          );
          for (const { id, aadObjectId } of members) if (aadObjectId) found.set(aadObjectId, id);
          token = continuationToken;
        }
        return found;
      }),
    );
  }

  /** A person's own chat, by way of a conversation in the same tenant. Undefined if they do not have the app. */
  async openChat(personId: string, near: Address): Promise<Address | undefined> {
    try {
      return await this.visit(near, async ({ activity, adapter, turnState }) => {
        const { tenantId } = activity.conversation;
        const client = turnState.get<ConnectorClient>(adapter.ConnectorClientKey);
        const chat = {
          isGroup: false,
          bot: activity.recipient,
          members: [{ id: personId, name: '' }],
          tenantId,
        };
        const { id } = await answered(
          client.conversations.createConversation({ ...chat, channelData: { tenant: { id: tenantId } } }),
        );
        return addressOf({
          ...activity,
          conversation: { id, name: '', conversationType: 'personal', isGroup: false, tenantId },
        });
      });
    } catch (error) {
      if (whyShutOut(error)) return undefined;
      throw error;
    }
  }

  to(address: Address): Say {
    return (message, replacing) => this.visit(address, (context) => sayIn(context)(message, replacing));
  }

  /** Why the bot cannot post in a conversation, as far as that shows without posting. */
  async probe(address: Address): Promise<string | undefined> {
    try {
      await this.visit(address, (context) => answered(TeamsInfo.getPagedMembers(context, 1)));
      return undefined;
    } catch (error) {
      const reason = whyShutOut(error);
      if (reason) return reason;
      throw new Fault('teams', 'Teams did not say whether the bot can post there.', 'Try again.');
    }
  }

  private visit<T>(address: Address, work: (context: TurnContext) => Promise<T>): Promise<T> {
    const reference = address.reference as Partial<ConversationReference>;
    return new Promise((resolve, reject) => {
      if (!this.adapter.mayReplyTo(reference.serviceUrl ?? ''))
        throw new Error('That conversation cannot be reached from here.');
      this.adapter
        .continueConversationAsync(this.appId, reference, (context) => {
          // A continuation has a made-up activity id, which the SDK would send as the message being replied to.
          context.activity.id = undefined;
          return work(context).then(resolve, reject);
        })
        .catch(reject);
    });
  }
}
