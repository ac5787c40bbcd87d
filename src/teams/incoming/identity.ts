import type { Activity } from 'botbuilder';
import { asText, valueAt, type JsonObject } from '../../policy/json';
import type { Actor } from '../../request/request';
import { shorten } from '../../runtime/text/wording';

/** The SDK's types promise more than the wire does. */
export function textAt(activity: Partial<Activity>, path: string): string {
  return asText(valueAt(activity as JsonObject, path) ?? undefined);
}

/** Why an authenticated activity is still not ours to serve. The SDK checks neither channel nor tenant. */
export function reasonToTurnAway(activity: Activity, tenantId: string): string | undefined {
  if (activity.channelId !== 'msteams') return 'channel';
  const [named, ofConversation] = [
    textAt(activity, 'channelData.tenant.id'),
    textAt(activity, 'conversation.tenantId'),
  ];
  if ([named, ofConversation || named].some((id) => id.toLowerCase() !== tenantId)) return 'tenant';
  if (!textAt(activity, 'conversation.id')) return 'conversation';
  const acts = ['message', 'invoke'].includes(activity.type);
  return acts && !/^[\w-]{1,64}$/.test(textAt(activity, 'from.aadObjectId')) ? 'object-id' : undefined;
}

/** Only the id counts. The name is for show, until the directory gives the real one. */
export function senderOf(activity: Activity): Actor {
  const id = textAt(activity, 'from.aadObjectId').toLowerCase();
  return { id, name: shorten(textAt(activity, 'from.name') || id, 256) };
}
