import { isObject, parseBody } from '../json';
import { SAMPLE } from '../sample/ids';
import { failure, type Handler, type Incoming, type Reply } from '../server';
import { personOf } from '../tenant/directory';
import type { Tenant } from '../tenant/tenant';
import { ISSUER, type Signer } from './signer';
import { type Content, conversationId, placeOf, type Transcript, withoutThread } from './transcript';

export const OPEN_ID_PATH = '/v1/.well-known/openidconfiguration';
const KEYS_PATH = '/v1/.well-known/keys';
/** Teams counts a message as UTF-16. */
const MAX_MESSAGE_BYTES = 100 * 1024;

/** The service that a bot's replies go to. */
export function connector(tenant: Tenant, transcript: Transcript, signer: Signer): Handler {
  return (request) => {
    const { pathname, origin } = request.url;
    if (pathname === OPEN_ID_PATH)
      return { status: 200, body: { issuer: ISSUER, jwks_uri: origin + KEYS_PATH } };
    if (pathname === KEYS_PATH) return { status: 200, body: signer.publicKeys() };
    if (!tenant.login.accepts(request.headers, 'connector')) {
      return failure(401, 'Unauthorized', 'Authorization has been denied for this request.');
    }

    if (pathname === '/v3/conversations' && request.method === 'POST')
      return openChat(tenant, transcript, request);

    const path = /^\/v3\/conversations\/([^/]+)\/(activities|members|pagedmembers)(?:\/([^/]+))?$/.exec(
      pathname,
    );
    if (!path) return failure(404, 'NotFound', `The sandbox does not serve ${pathname}.`);
    const conversation = decodeURIComponent(path[1] ?? '');
    const id = decodeURIComponent(path[3] ?? '');
    const presence = transcript.bot.get(withoutThread(conversation));
    const isWrite = path[2] === 'activities';
    const refusal = refusalIn(conversation, presence, isWrite);
    if (!isWrite) return refusal ?? (id ? member(tenant, id) : members(transcript));
    const reply = refusal ?? write(transcript, request, conversation, id);
    transcript.writes.push({ conversation: withoutThread(conversation), status: reply.status });
    return reply;
  };
}

/** A person who has blocked the bot is still a member of their chat. */
function refusalIn(conversation: string, presence: string | undefined, isWrite: boolean): Reply | undefined {
  if (!presence) return failure(404, 'ConversationNotFound', 'Conversation not found.');
  if (presence === 'installed') return undefined;
  if (placeOf(conversation) !== 'personal')
    return failure(403, 'BotNotInConversationRoster', 'The bot is not part of the conversation roster.');
  return isWrite ? failure(403, 'MessageWritesBlocked', 'The bot is blocked or was removed.') : undefined;
}

/** By object id, that works only for somebody who has the app. */
function openChat(tenant: Tenant, transcript: Transcript, { body }: Incoming): Reply {
  const { members: [wanted] = [], channelData } = parseBody(body.toString()) as {
    members?: { id?: string }[];
    channelData?: { tenant?: { id?: string } };
  };
  const person = tenant.directory
    .all('user')
    .map(personOf)
    .find(({ id }) => id === wanted?.id);
  if (!person || channelData?.tenant?.id !== SAMPLE.tenantId)
    return failure(400, 'BadArgument', 'No such member of that tenant.');
  const id = conversationId('personal', person);
  return transcript.bot.get(id) === 'installed'
    ? { status: 201, body: { id } }
    : failure(403, 'ForbiddenOperationException', "The app is not installed in the user's personal scope.");
}

function members({ absent }: Transcript): Reply {
  const present = Object.values(SAMPLE.people).filter(({ id }) => !absent.has(id));
  return {
    status: 200,
    body: { members: present.map(({ id, teamsId, name }) => ({ id: teamsId, name, aadObjectId: id })) },
  };
}

function member(tenant: Tenant, teamsId: string): Reply {
  const person = tenant.directory
    .all('user')
    .map(personOf)
    .find((user) => user.teamsId === teamsId);
  if (!person) return failure(404, 'MemberNotFoundInConversation', 'The member was not found.');
  const { id, name, upn } = person;
  return {
    status: 200,
    body: { id: teamsId, name, aadObjectId: id, userPrincipalName: upn, tenantId: SAMPLE.tenantId },
  };
}

function write(transcript: Transcript, { method, body }: Incoming, conversation: string, id: string): Reply {
  const held = transcript.get(id);
  const own =
    held && !held.from && withoutThread(held.conversation) === withoutThread(conversation) ? held : undefined;
  if (method !== 'POST' && !own)
    return failure(404, 'ActivityNotFoundInConversation', 'The message was not found.');
  if (method === 'DELETE') {
    transcript.delete(id);
    return { status: 200 };
  }

  const text = body.toString();
  const activity = parseBody(text);
  if (!isObject(activity)) return failure(400, 'BadArgument', 'The body is not an activity.');
  if (activity.type !== 'message') return { status: 200, body: {} };
  if (text.length * 2 > MAX_MESSAGE_BYTES)
    return failure(413, 'MessageSizeTooBig', 'The message is too large.');

  const operation = method === 'POST' ? 'send' : 'update';
  const fault = transcript.faults.take((waiting) => waiting.operation === operation);
  if (fault) {
    const { status, code = 'InjectedFault', retryAfter } = fault;
    const headers = retryAfter === undefined ? undefined : { 'retry-after': String(retryAfter) };
    return { ...failure(status, code, `The sandbox was told to answer ${status}.`), headers };
  }

  const content = activity as Content;
  if (operation === 'send' || !own)
    return { status: 201, body: { id: transcript.add(conversation, content).id } };
  own.edits++;
  transcript.rewrite(own, content);
  return { status: 200, body: { id } };
}
