import type { JsonObject } from '../policy/json';

/** A conversation that the bot can post to later. */
export interface Address {
  /** The chat or channel, without the thread. */
  place: string;
  personal: boolean;
  /** What the transport needs to reach it; nothing else looks inside. */
  reference: JsonObject;
}
