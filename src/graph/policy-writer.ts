import { patchBetween } from '../policy/change/patch';
import type { Step } from '../request/request';
import { WRITE_PERMISSIONS } from './permissions';
import { CONDITIONAL_ACCESS } from './policy-reader';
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

  /** Sends once, and never again by itself. Returns the id of a policy that it created. */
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
  const beta = step.preview;
  if (step.action === 'create')
    return { method: 'POST', path: `${CONDITIONAL_ACCESS}/policies`, beta, body: step.after };
  const policy = route`/policies/${step.policyId}`;
  switch (step.action) {
    case 'update':
      return {
        method: 'PATCH',
        path: CONDITIONAL_ACCESS + policy,
        beta,
        body: patchBetween(step.before, step.after),
      };
    case 'delete':
      return { method: 'DELETE', path: CONDITIONAL_ACCESS + policy, beta };
    case 'undelete':
      return { method: 'POST', path: `${CONDITIONAL_ACCESS}/deletedItems${policy}/restore`, beta: true };
  }
}
