import { PassThrough } from 'node:stream';
import { z } from 'zod';
import { type Clock, DAY, HOUR } from '../../runtime/clock';
import type { Chat, Delivery } from '../chat/chat';
import { conversationId, type Message, seenBy, type Transcript, withoutThread } from '../chat/transcript';
import { parseBody } from '../json';
import { SAMPLE } from '../sample/ids';
import { failure, type Handler, type Reply } from '../server';
import { personOf } from '../tenant/directory';
import type { Tenant } from '../tenant/tenant';

export interface PageParts {
  chat: Chat;
  transcript: Transcript;
  tenant: Tenant;
  clock: Clock;
  skip?: (ms: number) => Promise<void>;
}

const ROLES = {
  requester: 'Conditional Access Administrator',
  approver: 'Security Administrator',
  approver2: 'Global Administrator',
  reader: 'Security Reader',
  helpdesk: 'Helpdesk group',
  employee: 'No role',
  guest: 'Guest',
};
const KEYS = Object.keys(ROLES) as (keyof typeof ROLES)[];
const PEOPLE_DATASET = 'graph.microsoft.com/users';
const SKIPS = { hour: HOUR, day: DAY };

const Command = z.object({
  person: z.enum(KEYS),
  place: z.enum(['personal', 'group', 'channel']),
  text: z.string().default(''),
  timezone: z.string().optional(),
  files: z.array(z.object({ name: z.string(), base64: z.base64() })).default([]),
  dataset: z.string().default(''),
  message: z.string().default(''),
  action: z.record(z.string(), z.unknown()).default({}),
  data: z.record(z.string(), z.unknown()).default({}),
  by: z.enum(['hour', 'day']).default('hour'),
  accept: z.boolean().default(false),
});
type Command = z.infer<typeof Command>;

const ok = (body: unknown): Reply => ({ status: 200, body });
const relay = ({ status, body }: Delivery): Reply => ok({ status, body });

export function pageApi(parts: PageParts): Handler {
  return ({ method, url, body }) => {
    const name = url.pathname.replace('/api/', '');
    if (name === 'people')
      return ok(KEYS.map((key) => ({ key, name: SAMPLE.people[key].name, role: ROLES[key] })));
    if (name === 'time') return ok({ now: parts.clock.now() });
    if (name === 'events') return events(parts.transcript);
    if (name === 'file') return download(parts.chat, url.searchParams.get('id'));

    if (method !== 'POST') return failure(405, 'MethodNotAllowed', 'Send this as a POST.');
    const command = Command.safeParse(parseBody(body.toString()));
    return command.success
      ? run(name, command.data, parts)
      : failure(400, 'BadRequest', z.prettifyError(command.error));
  };
}

async function run(name: string, command: Command, parts: PageParts): Promise<Reply> {
  const { chat, transcript, tenant, skip } = parts;
  const { place, text, dataset, timezone } = command;
  const person = SAMPLE.people[command.person];
  const conversation = conversationId(place, person);
  const users = tenant.directory.all('user').map(personOf);
  const onMessage = async (act: (message: Message) => Promise<Delivery>): Promise<Reply> => {
    const message = transcript.get(command.message);
    return message ? relay(await act(message)) : failure(404, 'NotFound', 'That message has been deleted.');
  };

  switch (name) {
    case 'messages':
      return ok(
        transcript
          .all()
          .filter((message) => withoutThread(message.conversation) === conversation)
          .map((message) => seenBy(message, person)),
      );
    case 'visit':
      return transcript.bot.has(conversation)
        ? ok({ status: 200 })
        : relay(await chat.install(person, place));
    case 'say': {
      const files = command.files.map((file) => ({
        name: file.name,
        bytes: Buffer.from(file.base64, 'base64'),
      }));
      const mentions = users.filter((user) => text.includes(`@${user.name}`));
      return relay(await chat.say(person, text, { in: place, timezone, files, mentions }));
    }
    case 'click':
      return onMessage((message) => chat.click(person, message, command.action));
    case 'dialog':
      return onMessage((message) => chat.inDialog(person, message, 'task/submit', command.data));
    case 'consent':
      return onMessage((message) => chat.answerConsent(person, message, command.accept));
    case 'search': {
      if (!dataset.startsWith(PEOPLE_DATASET)) return relay(await chat.search(person, dataset, text, place));
      const results = users
        .filter(
          (user) =>
            user.id === text ||
            `${user.name} ${user.upn.replace(/@.*/, '')}`.toLowerCase().includes(text.toLowerCase()),
        )
        .map((user) => ({ title: user.name, value: user.id }));
      return ok({ status: 200, body: { value: { results } } });
    }
    case 'portal': {
      const policy = tenant.policies().find(({ state }) => state === 'enabled');
      if (!policy) return failure(409, 'Conflict', 'No policy is on, so there is none to switch off.');
      return ok({ name: tenant.editPolicy(policy.id, { state: 'disabled' }).displayName });
    }
    case 'skip':
      if (!skip) return failure(409, 'Conflict', 'The clock of this sandbox cannot be moved from the page.');
      await skip(SKIPS[command.by]);
      return ok({});
    default:
      return failure(404, 'NotFound', 'There is no such call.');
  }
}

/** Says only that something changed; the page then asks for what it is showing. */
function events(transcript: Transcript): Reply {
  const stream = new PassThrough();
  const notify = (): void => void stream.write('data: change\n\n');
  transcript.on('change', notify);
  stream.on('close', () => transcript.off('change', notify));
  notify();
  return { status: 200, headers: { 'content-type': 'text/event-stream' }, body: stream };
}

function download(chat: Chat, id: string | null): Reply {
  const file = chat.uploads.find((upload) => upload.id === id);
  if (!file) return failure(404, 'NotFound', 'That file was never uploaded.');
  const headers = {
    'content-type': 'application/octet-stream',
    'content-disposition': `attachment; filename*=UTF-8''${encodeURIComponent(file.name).replaceAll("'", '%27')}`,
  };
  return { status: 200, headers, body: file.bytes };
}
