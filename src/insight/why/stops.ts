// Which attempts were stopped, with repeats folded together.
import { MINUTE } from '../../runtime/clock';
import { groupBy } from '../../runtime/group-by';
import { failuresOf, type Attempt } from './attempt';
import type { Cause } from './causes';

/** How long a prompt may wait for its answer. */
const TIME_TO_ANSWER = 15 * MINUTE;

export interface Stop {
  cause: Cause;
  latest: Attempt;
  /** Newest first. */
  attempts: Attempt[];
  /** Each of them was followed by a like sign-in that succeeded. This is the first after the latest. */
  gotInAt?: number;
}

export interface Sorted {
  /** Those that may still hold first, and then the newest first. */
  stops: Stop[];
  succeeded: Attempt[];
  /** Prompts that were then passed, and routine steps. */
  interruptions: number;
}

const deviceOf = ({ device }: Attempt): unknown =>
  typeof device === 'object' ? [device.deviceId, device.isCompliant] : device;

/** A success from another address or device says nothing of this one: it may not even be the same person. */
function circumstancesOf(attempt: Attempt, { kind }: Pick<Cause, 'kind'>): string {
  const { ip, appId, platform, clientType } = attempt;
  if (kind === 'account') return JSON.stringify([kind, ip]);
  // A device is often identified only once the prompt has been answered.
  const device = kind === 'prompt' ? 'any' : deviceOf(attempt);
  return JSON.stringify([ip, appId, platform, clientType, device]);
}

/** A prompt that was raised in the background waits until the person next opens the app. */
function isInTime({ at, isInteractive }: Attempt, answeredAt: number | undefined): boolean {
  return answeredAt !== undefined && (!isInteractive || answeredAt - at <= TIME_TO_ANSWER);
}

/** Sorts `shown`. Whether a stop was got past is judged from `all`. Both are newest first. */
export function sortOut(shown: readonly Attempt[], all: readonly Attempt[]): Sorted {
  const successes = all.filter(({ cause }) => !cause);
  const byCorrelation = groupBy(successes, ({ correlationId }) => correlationId);
  const alike = new Map(
    (['account', 'prompt', 'policy'] as const).flatMap((kind) => [
      ...groupBy(successes, (success) => circumstancesOf(success, { kind })),
    ]),
  );
  // A token that is refreshed in the background proves no password and answers no prompt.
  const firstAfter = ({ at, isInteractive }: Attempt, among: readonly Attempt[] = []): number | undefined =>
    among.findLast((success) => success.at >= at && (success.isInteractive || !isInteractive))?.at;
  const gotInAt = (attempt: Attempt, cause: Cause): number | undefined =>
    attempt.ip ? firstAfter(attempt, alike.get(circumstancesOf(attempt, cause))) : undefined;
  const wasPassed = (attempt: Attempt, cause: Cause): boolean =>
    (attempt.correlationId !== '' &&
      firstAfter(attempt, byCorrelation.get(attempt.correlationId)) !== undefined) ||
    isInTime(attempt, gotInAt(attempt, cause));

  const ended = shown.flatMap((attempt) => (attempt.cause ? [{ attempt, cause: attempt.cause }] : []));
  const stopped = ended.filter(
    ({ attempt, cause }) =>
      cause.kind !== 'routine' && !(cause.kind === 'prompt' && wasPassed(attempt, cause)),
  );
  const stops = [...groupBy(stopped, ({ attempt, cause }) => foldKey(attempt, cause)).values()].map(
    (repeats): Stop => {
      const [{ attempt: latest, cause }] = repeats;
      const attempts = repeats.map(({ attempt }) => attempt);
      const isOver = attempts.every((attempt) => gotInAt(attempt, cause) !== undefined);
      return { cause, latest, attempts, gotInAt: isOver ? gotInAt(latest, cause) : undefined };
    },
  );
  return {
    stops: stops.sort((a, b) => Number(a.gotInAt !== undefined) - Number(b.gotInAt !== undefined)),
    succeeded: shown.filter(({ cause }) => !cause),
    interruptions: ended.length - stopped.length,
  };
}

/** Guessed passwords come from everywhere, and are one story. A policy's stops differ by what could lift them. */
function foldKey(attempt: Attempt, { kind, title }: Cause): string {
  if (kind === 'account') return title;
  const { code, country, isOutbound } = attempt;
  const policies = failuresOf(attempt).map(({ id }) => id);
  return JSON.stringify([kind === 'prompt' ? title : code, policies.sort(), country, isOutbound]);
}
