// The parts of doctor that ask whether the bot is heard, and whether it is awake.
import type { Core } from '../changes/core';
import { LAST_LATE, LATE_AFTER, LATENESS_KEPT_FOR } from '../changes/timers/lateness';
import type { Address } from '../request/address';
import { endOfLease, nextFor } from '../request/lease/lease';
import { sayDuration } from '../runtime/text/duration';
import { sayTime } from '../runtime/text/time';
import { count } from '../runtime/text/wording';
import { OVERDUE_AFTER_ATTEMPTS, shutOutOf, untold } from '../store/tables/posts';
import { sayAge } from './facts';

export type Finding = [status: 'ok' | 'warning' | 'problem', detail: string];

/** Why the bot cannot post in a conversation, as far as that shows without posting. */
export type Probe = (address: Address) => Promise<string | undefined>;

export async function conversationCheck(
  { store }: Core,
  probe: Probe,
  address: Address,
  command: string,
): Promise<Finding> {
  // Somebody who has blocked the bot is still a member of their chat, so only a post that failed can show that.
  const reason = (await store.notes.get(shutOutOf(address))) ?? (await probe(address));
  if (reason)
    return [
      'problem',
      `The bot cannot post there, so nobody there is told. ${reason} Add the app again, then send "${command} here".`,
    ];
  const failing = await store.posts.failing(address, OVERDUE_AFTER_ATTEMPTS);
  if (failing)
    return [
      'problem',
      `Teams keeps failing, and ${count(failing, 'post has', 'posts have')} not arrived. Send "${command} here" to try again now.`,
    ];
  for (const { number } of command === 'approvals' ? await store.requests.withStatus(['pending']) : [])
    if (await store.notes.get(untold(number)))
      return [
        'problem',
        `The card of request #${number} has not arrived. Send "approvals here" to post it again.`,
      ];
  return ['ok', 'It is set, and the bot is a member of it.'];
}

export function censusCheck({ tenant: { census }, clock }: Core): Finding {
  const { latest, problem } = census;
  const age = latest && sayAge(clock.now() - latest.readAt);
  if (problem) {
    const meanwhile = age ? `rest on what was read ${age} ago` : 'have no head counts';
    return ['warning', `${problem} Until then "gaps", "check" and approval cards ${meanwhile}.`];
  }
  if (!latest) return ['ok', 'They are being read for the first time. No read has failed.'];
  return [
    'ok',
    `Those of ${count(latest.people.length, 'account')} were read ${sayAge(clock.now() - latest.readAt)} ago.`,
  ];
}

const STAY_AWAKE =
  'Timers run only while the bot does: turn on Always On, or keep at least one replica running.';

export async function timerCheck({ store, tenant, clock }: Core): Promise<Finding> {
  await tenant.mirror.sync();
  const [snapshot, now] = [tenant.mirror.latest, clock.now()];
  const [unfired] = [
    ...snapshot.probations
      .filter(({ fired }) => !fired)
      .map(({ number, deadline }) => ({ number, dueAt: deadline })),
    ...snapshot.leases
      .filter((lease) => nextFor(lease, snapshot.entry(lease.policyId), now) === 'end')
      .map((lease) => ({ number: lease.number, dueAt: endOfLease(lease) })),
    ...(await store.requests.withStatus(['approved'])).map(({ number, dueAt }) => ({
      number,
      dueAt: dueAt ?? now,
    })),
  ].sort((a, b) => a.dueAt - b.dueAt);
  if (unfired && now - unfired.dueAt > LATE_AFTER)
    return [
      'problem',
      `Request #${unfired.number} was due ${sayDuration(now - unfired.dueAt)} ago and has not started. ${STAY_AWAKE}`,
    ];
  const late = await store.notes.get(LAST_LATE, now);
  if (!late) return ['ok', `None is known to have fired late in the last ${sayDuration(LATENESS_KEPT_FOR)}.`];
  return [
    'warning',
    `Request #${late.number} fired ${sayDuration(late.firedAt - late.dueAt)} late, on ${sayTime(late.firedAt, 'UTC')}. ${STAY_AWAKE}`,
  ];
}
