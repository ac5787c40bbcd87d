import type { Activity } from 'botbuilder';
import type { Address } from '../../request/address';
import { isZone } from '../../runtime/text/time';
import { textAt } from './identity';

/** Where an activity came from. In a channel that is a thread, unless `whole` asks for the channel itself. */
export function addressOf(activity: Activity, whole = false): Address {
  const { id, conversationType, isGroup, tenantId } = activity.conversation;
  const [place = id] = id.split(';messageid=');
  return {
    place,
    personal: conversationType === 'personal',
    reference: {
      channelId: activity.channelId,
      serviceUrl: activity.serviceUrl,
      conversation: { id: whole ? place : id, conversationType, isGroup, tenantId },
      bot: { id: textAt(activity, 'recipient.id'), name: textAt(activity, 'recipient.name') },
    },
  };
}

/** The sender's time zone by name, else by their clock's offset, else UTC. */
export function zoneOf(activity: Activity): string {
  const client = activity.entities?.find(({ type }) => type === 'clientInfo') as
    { timezone?: unknown } | undefined;
  const offset = /[+-]\d\d:\d\d$/.exec(textAt(activity, 'rawLocalTimestamp'))?.[0];
  const zones = [activity.localTimezone, client?.timezone, offset && `UTC${offset}`];
  return (
    zones.filter((zone) => typeof zone === 'string').find((zone) => zone.length < 64 && isZone(zone)) ?? 'UTC'
  );
}
