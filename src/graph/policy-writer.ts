import { patchBetween } from '../policy/change/patch';
import { same, type JsonObject } from '../policy/json';
import { isPolicyStep, kindOf, type Step } from '../request/request';
import { WRITE_PERMISSIONS } from './permissions';
import { COLLECTIONS, CONDITIONAL_ACCESS } from './policy-reader';
import type { Call, Graph } from './transport/client';
import { isGraphFault } from './transport/graph-fault';
import { route } from './transport/odata';
import type { PacedQueue } from './transport/paced-queue';

/** The only code that changes a tenant. The wiring hands it to src/changes, and the linter keeps it from commands. */
export class PolicyWriter {
  constructor(
    private readonly graph: Graph,
    private readonly queue: PacedQueue,
  ) {}

  /** Resolves when one write may go. Nothing has been sent if it rejects. */
  async turn(): Promise<void> {
    await this.graph.signIn();
    await this.queue.turn('write');
  }

  /** Sends once, and never again by itself. Returns the id of an object that it created. */
  async write(step: Step, signal: AbortSignal): Promise<string | undefined> {
    const permission = WRITE_PERMISSIONS.join(' and ');
    const sending = this.graph.send({ ...callFor(step), permission, signal });
    // Time has passed since the turn was given. If the store fails here, the next call risks only a 429.
    const paced = this.queue.holdOff(0).catch(() => undefined);
    try {
      const { id } = await sending;
      return step.action === 'create' && typeof id === 'string' ? id : undefined;
    } catch (error) {
      if (isGraphFault(error, 'graph-throttled'))
        await this.queue.holdOff(error.retryAfter ?? 0).catch(() => undefined);
      throw error;
    } finally {
      await paced;
    }
  }
}

function callFor(step: Step): Omit<Call, 'permission'> {
  const [beta, collection] = [step.preview, COLLECTIONS[kindOf(step)]];
  if (step.action === 'create')
    return { method: 'POST', path: CONDITIONAL_ACCESS + collection, beta, body: step.after };
  const object = collection + route`/${step.policyId}`;
  switch (step.action) {
    case 'update':
      return {
        method: 'PATCH',
        path: CONDITIONAL_ACCESS + object,
        beta,
        body: isPolicyStep(step)
          ? patchBetween(step.before, step.after)
          : locationPatch(step.before, step.after),
      };
    case 'delete':
      return { method: 'DELETE', path: CONDITIONAL_ACCESS + object, beta };
    case 'undelete':
      return { method: 'POST', path: `${CONDITIONAL_ACCESS}/deletedItems${object}/restore`, beta: true };
  }
}

/** Graph keeps what is left out, replaces a list that is sent, and needs the type each time. */
function locationPatch(before: JsonObject, after: JsonObject): JsonObject {
  return Object.fromEntries(
    Object.entries(after).filter(([key, value]) => key === '@odata.type' || !same(value, before[key])),
  );
}
