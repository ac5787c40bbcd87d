// A simulation whose oracle is a Witness, and whose bot reads the tenant as often as a running one would.
import { MINUTE } from '../../../src/runtime/clock';
import { Simulation } from './simulation';

export abstract class WitnessedSimulation extends Simulation {
  readonly watches = /\/conditionalAccess\/(deletedItems\/)?(policies|namedLocations)/;
  protected override stopsInPassing = 40;

  readFailed() {
    this.oracle.trouble();
  }

  written(call: any, { request, answer }: any) {
    this.oracle.write(call, request, answer);
  }

  /** A running bot reads the tenant each minute and looks for work more often. This does so at ever longer gaps. */
  override async work() {
    const { oracle } = this;
    await this.refresh();
    const due = await super.work();
    const quiet = oracle.now - oracle.stirredAt;
    return quiet > 30 * MINUTE ? due : Math.min(due, oracle.now + Math.max(1.5 * quiet, 2.5 * MINUTE));
  }

  protected async refresh() {
    const { mirror } = this.instance;
    const startedAt = this.clock.now();
    if (!(await mirror.refreshIfDue(MINUTE))) return;
    const { problem, incomplete, lacksLocations } = mirror.latest.status;
    if (!problem && !incomplete && !lacksLocations) this.oracle.refreshed(startedAt);
  }
}
