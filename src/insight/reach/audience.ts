// Whom to tell of a request, and where.
import type { Core } from '../../changes/core';
import type { Address } from '../../request/address';
import { requestsIn } from '../../request/probation/probation';
import type { Actor, ChangeRequest } from '../../request/request';
import { barredFrom } from '../../request/review/approval';
import type { Records } from '../../store/store';
import type { NoteKey } from '../../store/tables/notes';
import { APPROVALS_ADDRESS } from '../../store/tables/posts';

/** Set for somebody who wants no personal messages. */
export const mutedBy = (personId: string): NoteKey<true> => ({ key: `muted by ${personId}` });

/** Set once somebody who can approve the request has been mentioned or sent a message. */
export const reached = (request: number): NoteKey<true> => ({ key: `reached ${request}` });

/** The conversation in which approvers are called: the one that is set for that, or else where it was asked for. */
export async function callingPlace(
  { notes }: Records,
  { origin }: ChangeRequest,
): Promise<Address | undefined> {
  const approvals = await notes.get(APPROVALS_ADDRESS);
  if (approvals && approvals.place !== origin.place) return approvals;
  return origin.personal ? undefined : origin;
}

/** Those who can still approve or keep it, never its authors. Each request starts with somebody else, to share the load. */
export async function deciders({ access, rules, store }: Core, request: ChangeRequest): Promise<Actor[]> {
  const { number, status, progress } = request;
  const probations = status === 'pending' ? [] : await store.probations.open();
  const unkept = probations.find((each) => requestsIn(each).includes(number))?.changes ?? [];
  const spared = new Set([
    ...[...barredFrom(request), ...unkept.flatMap(({ authors }) => authors)].map(({ id }) => id),
    ...(status === 'pending' ? progress.approvals.map(({ id }) => id) : []),
    ...rules.breakGlass.map((user) => user.toLowerCase()),
  ]);
  const people = (await access.approvers())
    .filter(({ id, signInName }) => !spared.has(id) && !spared.has(signInName.toLowerCase()))
    .map(({ id, name }) => ({ id, name }))
    .sort((a, b) => a.id.localeCompare(b.id));
  const first = number % (people.length || 1);
  return [...people.slice(first), ...people.slice(0, first)];
}
