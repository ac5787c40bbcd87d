// A question or an answer on a request. It is no part of the plan, so approvals and posted cards stay valid.
import { amend, storedRequest } from '../../changes/amend';
import type { Core } from '../../changes/core';
import type { Address } from '../../request/address';
import { opening, type Notice } from '../../request/notice';
import type { Actor, ChangeRequest } from '../../request/request';
import { authorsOf, distinct } from '../../request/review/approval';
import { Refusal } from '../../runtime/refusal';
import type { Records } from '../../store/store';
import { personalChatOf, type Calls } from '../../store/tables/posts';
import { callingPlace, mutedBy } from './audience';

const MOST_COMMENTS = 30;

export async function addComment(
  core: Core,
  number: number,
  by: Actor,
  text: string,
): Promise<ChangeRequest> {
  await storedRequest(core, number);
  return amend(core, number, async (ledger, records) => {
    const { request, now } = ledger;
    const comments = (request.progress.comments ??= []);
    if (comments.length >= MOST_COMMENTS)
      throw new Refusal(
        `Request #${number} has ${MOST_COMMENTS} comments, which is the limit.`,
        'Go on in the chat.',
      );
    comments.push({ by, at: now, text });
    ledger.audit('commented', text, { actor: by });
    const notice: Notice = {
      tone: 'neutral',
      title: `${by.name} commented on request #${number}`,
      lines: [text, request.plan.title],
      offers: [
        { title: 'Reply', command: 'comment', data: { request: number }, opensDialog: true },
        ...opening(number),
      ],
    };
    for (const [address, calls] of await otherParty(records, request, by))
      await records.posts.add(address, { kind: 'notice', notice, calls }, now);
  });
}

/** Its authors hear from everybody. The others hear from its authors, if they have commented or approved. */
async function otherParty(records: Records, request: ChangeRequest, by: Actor): Promise<[Address, Calls][]> {
  const { number, status, origin, progress } = request;
  const authors = authorsOf(request);
  const isAuthor = ({ id }: Actor): boolean => authors.some((author) => author.id === id);
  const involved = [...(progress.comments ?? []).map((comment) => comment.by), ...progress.approvals];
  const people = isAuthor(by) ? distinct(involved.filter((person) => !isAuthor(person))) : authors;
  const place = isAuthor(by) ? await callingPlace(records, request) : origin;
  if (people.length === 0) return place && status === 'pending' ? [[place, { approversOf: number }]] : [];

  const chats = new Map<string, [Address, Calls]>();
  for (const { id, name } of people) {
    const chat = !(await records.notes.get(mutedBy(id))) && (await records.notes.get(personalChatOf(id)));
    if (chat) chats.set(chat.place, [chat, [{ id, name }]]);
  }
  if (place) chats.set(place.place, [place, people.map(({ id, name }) => ({ id, name }))]);
  return [...chats.values()];
}
