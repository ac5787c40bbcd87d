// Slots that several intents share.
import type { Command } from '../../../commands/command';
import { DAY } from '../../../runtime/clock';
import { parseDuration } from '../../../runtime/text/duration';
import { writeTime } from '../find/times';
import type { Slots } from '../slots';
import type { Arguments } from './intent';

const ROLLBACK =
  '(with )?(an? )?(auto |automatic )?(rollback|revert|reverts|undo|(roll|bring|put) it back|rolls back|rolling back|safety net|fallback|probation|confirm|confirmation|confirmed)( window| timer)?';

/** The options of any request: when, why, and with what rollback. */
export function termsOf(slots: Slots, { options = {} }: Command, filled: Arguments): Arguments {
  const terms: Arguments = {};
  const takes = (option: string): boolean => option in options && !(option in filled);
  if (takes('reason')) terms.reason = slots.after('because|reason( is)?|due to|justification');
  if (takes('confirm-within') && !('for' in options)) {
    const cue = `(with )?(an? )?LENGTH ${ROLLBACK}|${ROLLBACK} ~ (LENGTH|DELAY)|(LENGTH|DELAY) ~ (confirm\\w*|keep)`;
    const asked = slots.within(cue, 'length') ?? slots.within(cue, 'delay');
    // A change "for an hour" is one that rolls back then.
    terms['confirm-within'] = asked ?? slots.guess(slots.one('length'));
    if (asked) slots.says('(unless|if) ~ (confirm\\w*|keeps?|kept)( it)?');
  }
  if (takes('at')) {
    const [delay, time] = [slots.one('delay'), slots.thing('time')];
    // A day alone is its midnight, which few people mean.
    if (time && !time.value.includes(':')) slots.guess(time);
    terms.at = delay ? `in ${delay}` : time?.value;
  }
  return terms;
}

/** The start and the end of an exclusion or a trip. "Next week" is both. */
export function span(slots: Slots): Arguments {
  const [length, start] = [slots.one('length'), slots.thing('time')?.ahead];
  const until = length ? undefined : slots.one('until');
  const end = start && !length && !until && start.to > start.from ? slots.guess(writeTime(start.to)) : until;
  const isLater =
    start && (start.from > slots.known.now || (start.to <= slots.known.now && !!(length ?? end)));
  if (start && !length && !end && start.from.hasSame(slots.known.now, 'day'))
    return { until: slots.guess(writeTime(start.from.plus({ days: 1 }).startOf('day'))), at: undefined };
  return { at: isLater ? writeTime(start.from) : undefined, for: length, until: length ? undefined : end };
}

/** How many days back a question reaches, up to the command's limit if it is only implied by a date. */
export function days(slots: Slots): string | undefined {
  const length = slots.one('past') ?? slots.one('length');
  const from = length ? undefined : (slots.thing('since') ?? slots.thing('time'))?.behind?.from;
  const ms = length ? parseDuration(length) : from && slots.known.now.toMillis() - from.toMillis();
  return ms && ms > 0 ? String(Math.ceil(ms / DAY)) : undefined;
}

/** A person who is named, or else the sender where the cue says so. */
export function person(slots: Slots, self: string): string | undefined {
  return slots.one('user') ?? (slots.says(self) ? 'me' : undefined);
}

/** Arguments, if there is a subject. */
export function about(subject: string | undefined, options: Arguments = {}): Arguments | undefined {
  return subject ? { subject, ...options } : undefined;
}

export const PLATFORMS = {
  iOS: 'ios|iphones?|ipads?',
  android: 'androids?|pixel|samsung',
  macOS: 'macs?|macos|macbooks?|osx|imac',
  windows: 'windows',
  linux: 'linux|ubuntu',
};
