import type { Activity, ConversationReference, TurnContext } from 'botbuilder';
import type { Address } from '../../request/address';
import { SECOND } from '../../runtime/clock';
import type { GatedAdapter } from '../adapter';

const TIMEOUT = 30 * SECOND;

/** Sends a message, or with `replacing` edits one. Resolves to its id. */
export type Say = (message: Partial<Activity>, replacing?: string) => Promise<string>;

export function sayIn(context: TurnContext): Say {
  return async (message, replacing) => {
    if (!replacing) return (await context.sendActivity(message))?.id ?? '';
    await context.updateActivity({ ...message, id: replacing });
    return replacing;
  };
}

/** Speaks in a conversation outside any turn. */
export class Messenger {
  constructor(
    private readonly adapter: GatedAdapter,
    private readonly appId: string,
  ) {}

  to(address: Address): Say {
    const reference = address.reference as Partial<ConversationReference>;
    return (message, replacing) =>
      new Promise((resolve, reject) => {
        if (!this.adapter.mayReplyTo(reference.serviceUrl ?? ''))
          throw new Error('That conversation cannot be reached from here.');
        // The connector client has no time limit of its own.
        const timer = setTimeout(() => reject(new Error('Teams did not answer.')), TIMEOUT).unref();
        this.adapter
          .continueConversationAsync(this.appId, reference, (context) => {
            // A continuation has a made-up activity id, which the SDK would send as the message being replied to.
            context.activity.id = undefined;
            return sayIn(context)(message, replacing).then(resolve, reject);
          })
          .catch(reject)
          .finally(() => clearTimeout(timer));
      });
  }
}

export function statusOf(error: unknown): number | undefined {
  return (error as { statusCode?: number } | undefined)?.statusCode;
}
