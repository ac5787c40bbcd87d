// Gets somebody's attention with a card: by a mention in a shared conversation, and by an alert in their own chat.
import { CardFactory, type Activity } from 'botbuilder';
import type { Core } from '../../changes/core';
import { callingPlace, deciders, reached } from '../../insight/reach/audience';
import type { JsonObject } from '../../policy/json';
import type { Address } from '../../request/address';
import type { Actor } from '../../request/request';
import { SECOND } from '../../runtime/clock';
import { shorten } from '../../runtime/text/wording';
import { LATE, within } from '../../runtime/within';
import { APPROVALS_ADDRESS, type Calls, type PostContent } from '../../store/tables/posts';
import type { Messenger } from './messenger';
import { plain } from './text';

/** A card does not wait longer than this for the names to mention. */
const LOOK_UP = 2 * SECOND;

export interface Called {
  message: Partial<Activity>;
  /** To be run once it has been sent for the first time. An edit may notify nobody. */
  sent: () => Promise<void>;
}

/** A command's reply calls the approvers if it is the request's first card in the place where they are called. */
export async function replyContent({ store }: Core, address: Address, number: number): Promise<PostContent> {
  const card = { kind: 'request', number } as const;
  const request = address.personal ? undefined : await store.requests.get(number);
  const isFirst =
    request?.status === 'pending' &&
    request.plan.approvals > 0 &&
    (await callingPlace(store, request))?.place === address.place &&
    !(await store.posts.placesWith(card)).includes(address.place);
  return isFirst ? { ...card, calls: { approversOf: number } } : card;
}

export async function withCalls(
  core: Core,
  messenger: Messenger,
  address: Address,
  content: PostContent,
  message: Partial<Activity>,
): Promise<Called> {
  const { store, rules, clock } = core;
  const { calls } = content;
  const request = calls && 'approversOf' in calls ? await store.requests.get(calls.approversOf) : undefined;
  const silent = { message, sent: () => Promise.resolve() };
  if (!calls || (content.kind === 'request' && request?.status !== 'pending')) return silent;

  const alerting = { ...message, channelData: { notification: { alert: true } } };
  const sent = async (): Promise<void> => {
    if (!request || !(await store.notes.claim(reached(request.number).key, request.progress.expiresAt)))
      return;
    // That card says whether anybody has been told.
    if (request.origin.personal)
      await store.posts.touch({ kind: 'request', number: request.number }, clock.now());
  };
  if (address.personal)
    return {
      sent,
      message: request ? withLine(alerting, 'Send "notify off" to stop these messages.') : alerting,
    };
  if (request && rules.mentions === 0)
    return (await store.notes.get(APPROVALS_ADDRESS))?.place === address.place ? { message, sent } : silent;

  const [members, wanted] = await Promise.all([
    orUnknown(core, messenger.membersOf(address)),
    request ? orUnknown(core, deciders(core, request)) : (calls as Extract<Calls, Actor[]>),
  ]);
  // A mention may not reach somebody who is not a member, so only members count as told.
  const people = (wanted ?? [])
    .filter(({ id }) => members?.has(id) ?? true)
    .slice(0, request && rules.mentions);
  if (people.length === 0) return silent;
  const entities = people.map(({ id, name }) => {
    const shown = plain(shorten(name, 60)).replaceAll('>', '›');
    return {
      type: 'mention',
      text: `<at>${shown}</at>`,
      mentioned: { id: members?.get(id) ?? id, name: shown },
    };
  });
  const line = `For ${entities.map(({ text }) => text).join(', ')}`;
  return { message: withLine(message, line, entities), sent: members ? sent : silent.sent };
}

async function orUnknown<T>({ log }: Core, reading: Promise<T>): Promise<T | undefined> {
  const result = await within(
    LOOK_UP,
    reading.catch((error: unknown) => {
      log.warn({ err: error }, 'Whom to mention could not be read');
      return undefined;
    }),
  );
  return result === LATE ? undefined : result;
}

/** The only place where a mention is made. Without its entity, `<at>` in somebody's text notifies nobody. */
function withLine(message: Partial<Activity>, text: string, entities?: JsonObject[]): Partial<Activity> {
  const card = message.attachments?.[0]?.content as { body: JsonObject[]; msteams?: JsonObject };
  const body = [...card.body, { type: 'TextBlock', text, size: 'Small', isSubtle: true, wrap: true }];
  return {
    ...message,
    attachments: [CardFactory.adaptiveCard({ ...card, body, msteams: { ...card.msteams, entities } })],
  };
}
