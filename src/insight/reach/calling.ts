// Makes sure that approvers hear of a request, and are reminded before it expires or is rolled back.
import type { Core } from '../../changes/core';
import { isGraphFault } from '../../graph/transport/graph-fault';
import type { Address } from '../../request/address';
import { opening, type Notice } from '../../request/notice';
import { headOf } from '../../request/probation/probation';
import { isOpen, type Actor, type ChangeRequest } from '../../request/request';
import { Cache } from '../../runtime/cache';
import { DAY, HOUR, MINUTE, SECOND } from '../../runtime/clock';
import { APPROVALS_ADDRESS, personalChatOf, shutOutOf, type PostContent } from '../../store/tables/posts';
import { callingPlace, deciders, mutedBy, reached } from './audience';

/** By then the reply to a command has been sent, or has been handed to the outbox. */
const REPLY_TAKES = 40 * SECOND;
const UNREACHED_AFTER = MINUTE;

/** A person's chat with the bot, found by way of another conversation. Undefined if they do not have the app. */
export type OpenChat = (personId: string, near: Address) => Promise<Address | undefined>;

/** One thing that people are told once. `key` names it, and nothing is told after `until`. */
interface Call {
  key: string;
  until: number;
  request: ChangeRequest;
  content: PostContent;
}

/** A quarter of the time, and a day at most. */
const isNear = (due: number, length: number, now: number): boolean =>
  now < due && now >= due - Math.min(DAY, length / 4);

/** Each post is stored in one transaction with the mark that it has been, so a crash loses none and repeats none. */
export class Calling {
  /** Only spares work: the marks are in the store. */
  private readonly done: Cache<true>;
  private readonly withoutApp: Cache<true>;
  private readonly failing: Cache<true>;

  constructor(
    private readonly core: Core,
    private readonly openChat: OpenChat,
  ) {
    this.done = new Cache(core.clock, HOUR);
    this.withoutApp = new Cache(core.clock, DAY);
    this.failing = new Cache(core.clock, MINUTE / 2);
  }

  async look(): Promise<void> {
    const { store, clock, rules } = this.core;
    for (const request of await store.requests.withStatus(['pending'])) {
      const { number, createdAt, plan, progress } = request;
      const [now, until] = [clock.now(), progress.expiresAt];
      if (plan.approvals === 0 || now >= until) continue;
      const content = { kind: 'request', number, calls: { approversOf: number } } as const;
      // One that waits for approval again has a new expiry, and so is called again.
      const call = { key: `call ${number} ${until}`, until, request, content };
      const hadTried = this.done.get(call.key) ?? this.failing.get(call.key);
      await this.tellEachApprover(call);
      if (now >= createdAt + REPLY_TAKES) await this.postIfLost(call);
      if (now >= createdAt + UNREACHED_AFTER && hadTried) await this.tellIfUnreached(call);
      if (isNear(until, Math.min(until - createdAt, rules.requestLifetime), now))
        await this.remind(request, 'expiry', until);
    }
    for (const probation of await store.probations.open()) {
      const request = await store.requests.get(headOf(probation));
      if (
        request &&
        !isOpen(request) &&
        isNear(probation.deadline, request.plan.confirmWithin ?? 0, clock.now())
      )
        await this.remind(request, 'rollback', probation.deadline);
    }
  }

  private async remind(request: ChangeRequest, of: 'expiry' | 'rollback', until: number): Promise<void> {
    const { number, origin, requester } = request;
    const reminder = { kind: 'reminder', number, of, due: until } as const;
    const content = { ...reminder, calls: { approversOf: number } };
    const call = { key: `remind ${number} ${of} ${until}`, until, request, content };
    const place = await callingPlace(this.core.store, request);
    if (place) await this.once(call, 'approvers', place);
    if (place?.place !== origin.place) await this.once({ ...call, content: reminder }, requester.id, origin);
    await this.tellEachApprover(call);
  }

  private async tellEachApprover(call: Call): Promise<void> {
    const { key, request } = call;
    if (this.done.get(key) ?? this.failing.get(key)) return;
    const people = await deciders(this.core, request).catch((error: unknown) => {
      if (!isGraphFault(error)) throw error;
      this.failing.set(key, true);
      return [];
    });
    const place = await callingPlace(this.core.store, request);
    for (const person of people) {
      const chat = await this.chatOf(person, call);
      if (chat && chat.place !== place?.place) await this.once(call, person.id, chat);
    }
    if (!this.failing.get(key)) this.done.set(key, true);
  }

  private async chatOf({ id }: Actor, { key, request }: Call): Promise<Address | undefined> {
    const { store, log } = this.core;
    if (await store.notes.get(mutedBy(id))) return undefined;
    const known = await store.notes.get(personalChatOf(id));
    if (known ?? this.withoutApp.get(id)) return known;
    try {
      const chat = await this.openChat(id, request.origin);
      if (chat) await store.notes.set(personalChatOf(id), chat);
      else this.withoutApp.set(id, true);
      return chat;
    } catch (error) {
      log.warn({ err: error, person: id }, 'A personal chat could not be opened');
      this.failing.set(key, true);
      return undefined;
    }
  }

  /** The bot can stop between storing a request and replying with its card. */
  private async postIfLost(call: Call): Promise<void> {
    const { store } = this.core;
    const { origin } = call.request;
    if ((await callingPlace(store, call.request))?.place !== origin.place) return;
    if (!(await store.posts.placesWith(call.content)).includes(origin.place))
      await this.once(call, 'approvers', origin);
  }

  private async tellIfUnreached(call: Call): Promise<void> {
    const { notes, posts } = this.core.store;
    const { number, origin, requester, progress } = call.request;
    if (progress.approvals.length > 0 || (await notes.get(reached(number)))) return;
    if (await posts.isAboutToSend(call.content)) return;
    const [approvals, isShutOut] = [await notes.get(APPROVALS_ADDRESS), await notes.get(shutOutOf(origin))];
    const reason = approvals && (await notes.get(shutOutOf(approvals)));
    const notice: Notice = {
      tone: 'attention',
      title: `No approver was told of request #${number}`,
      lines: [
        reason
          ? `I cannot post in the approvals conversation. ${reason}`
          : 'I could neither mention anybody who can approve it, nor send them a message.',
        `Ask an approver to send me "requests ${number}", and "doctor" for the fix.`,
      ],
      offers: opening(number),
    };
    const to = isShutOut ? await notes.get(personalChatOf(requester.id)) : origin;
    if (to)
      await this.once({ ...call, content: { kind: 'notice', notice, calls: [requester] } }, 'unreached', to);
  }

  private async once({ key, until, content }: Call, whom: string, address: Address): Promise<void> {
    const { store, clock } = this.core;
    const mark = `${key} ${whom}`;
    if (this.done.get(mark)) return;
    await store.transaction(async ({ notes, posts }) => {
      if (await notes.claim(mark, until)) await posts.add(address, content, clock.now());
    });
    this.done.set(mark, true);
  }
}
