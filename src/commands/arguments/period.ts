import { DAY } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { parsePastSpan, saySpan, type Span } from '../../runtime/text/past';
import { sayTime } from '../../runtime/text/time';
import { count } from '../../runtime/text/wording';
import type { Call } from '../command';

const USUAL_DAYS = 30;

export interface Period {
  since: number;
  /** The first moment that is left out. */
  until?: number;
  /** "the last 30 days", or "the period from 1 Jan 2026 to 31 Mar 2026". */
  words: string;
}

/** From --since, --until and --days. */
export function periodOf({ input, clock, place: { zone } }: Call): Period {
  const [now, days] = [clock.now(), input.number('days', 3650)];
  if (!input.has('since') && !input.has('until')) {
    const length = days ?? USUAL_DAYS;
    return { since: now - length * DAY, words: `the last ${count(length, 'day')}` };
  }
  if (days && input.has('since'))
    throw new Refusal('--since and --days both say where the period starts.', 'Give only one of them.');

  const read = (name: string, from?: number): Span | undefined => {
    const typed = input.one(name);
    try {
      return typed === undefined ? undefined : parsePastSpan(typed, zone, now, from);
    } catch (error) {
      throw error instanceof Refusal ? new Refusal(`--${name}: ${error.message}`, error.remedy) : error;
    }
  };
  const start = read('since')?.start;
  const until = read('until', start)?.end;
  const since = Math.max(0, start ?? (days ? Math.min(until ?? now, now) - days * DAY : 0));
  if (since > now)
    throw new Refusal(
      `--since is ${sayTime(since, zone)}, which is still to come.`,
      'Give a date that has been.',
    );
  if (until !== undefined && until <= since) {
    throw new Refusal(
      `The period would end on ${sayTime(until - 1, zone)}, before it starts on ${sayTime(since, zone)}.`,
      'Give the earlier date with --since, and the later with --until.',
    );
  }
  // A period that is not over is not passed off as whole.
  const words = saySpan(since, until !== undefined && until <= now ? until : undefined, zone);
  return { since, until, words: words.includes(' to ') ? `the period from ${words}` : `the day of ${words}` };
}
