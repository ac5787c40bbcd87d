// Reads one person's sign-ins, or finds one by its id. Nothing that is read is stored.
import type { Core } from '../../changes/core';
import type { LogKind, SignInKey } from '../../graph/logs';
import { LOG_PERMISSION } from '../../graph/permissions';
import { isGraphFault } from '../../graph/transport/graph-fault';
import { DAY } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { count } from '../../runtime/text/wording';
import { toAttempt, type Attempt } from './attempt';

/** How long Entra keeps the log. */
export const MOST_DAYS = 30;
/** Of each log. One person's token refreshes can run to tens of thousands. */
const MOST_ROWS = 3000;

export interface Reading {
  /** Newest first. */
  attempts: Attempt[];
  /** What could not be read, in sentences. */
  gaps: string[];
}

/** Both logs: a token refresh that a policy turns away is only in the non-interactive one. */
export async function readSignIns(core: Core, key: SignInKey, id: string, from: number): Promise<Reading> {
  const reading: Reading = { attempts: [], gaps: [] };
  const read = async (kind: LogKind, name: string): Promise<void> => {
    const attempts: Attempt[] = [];
    let isCut = false;
    try {
      for await (const rows of core.tenant.logs.signInsWith(key, id, kind, from)) {
        attempts.push(...rows.flatMap((row) => toAttempt(row, core.store.tenantId) ?? []));
        if ((isCut = attempts.length >= MOST_ROWS)) break;
      }
    } catch (error) {
      if (attempts.length === 0 || !isGraphFault(error)) throw error;
      isCut = true;
    }
    if (isCut)
      reading.gaps.push(`Only the newest ${count(attempts.length, `${name} sign-in`)} could be read.`);
    reading.attempts.push(...attempts);
  };

  try {
    await read('interactive', 'interactive').catch((error: unknown) => {
      if (!isGraphFault(error, 'graph-unavailable', 'graph-refused', 'graph-not-found')) throw error;
      return read('v1.0', 'interactive');
    });
  } catch (error) {
    throw explained(error);
  }
  // A request id names one row.
  if (key === 'id' && reading.attempts.length) return reading;
  await read('non-interactive', 'non-interactive').catch((error: unknown) => {
    if (!isGraphFault(error)) throw error;
    reading.gaps.push(
      `The non-interactive log could not be read, so an app that was stopped in the background is not shown. ${error.message}`,
    );
  });
  reading.attempts.sort((a, b) => b.at - a.at);
  return reading;
}

/** Entra's error page shows a correlation id and a request id, and people copy either. */
export async function findSignIn(core: Core, id: string, keys: readonly SignInKey[]): Promise<Reading> {
  const gaps = new Set<string>();
  for (const key of keys) {
    const reading = await readSignIns(core, key, id, core.clock.now() - MOST_DAYS * DAY);
    if (reading.attempts.length) return reading;
    for (const gap of reading.gaps) gaps.add(gap);
  }
  return { attempts: [], gaps: [...gaps] };
}

function explained(error: unknown): unknown {
  const meanwhile = 'Until then, "whatif" can judge a sign-in that you describe.';
  if (isGraphFault(error, 'graph-permission')) {
    return new Refusal(
      'I lack the permission to read the sign-in log.',
      `Grant the bot ${LOG_PERMISSION} with admin consent. ${meanwhile}`,
    );
  }
  return isGraphFault(error, 'graph-licence')
    ? new Refusal(
        'This tenant has no licence to read the sign-in log.',
        `It needs Entra ID P1 or P2. ${meanwhile}`,
      )
    : error;
}
