// The third family of histories: a policy goes through its rings, while people steer it, edit it and sign in.
import { readNextGate } from '../../../../src/insight/rollout/gates';
import { DAY, MINUTE } from '../../../../src/runtime/clock';
import { WitnessedSimulation } from '../witnessed-simulation';
import { RolloutOracle } from './oracle';
import { ACTIONS } from './people';
import { POLICIES, REST, STAFF } from './tenant';

export class RolloutSimulation extends WitnessedSimulation {
  readonly oracle: RolloutOracle;
  /** The log's rows, newest first. */
  readonly signIns: any[] = [];
  private end?: string;

  constructor(connection, reached: (state: string) => void, log?: (line: string) => void) {
    super(connection, [], log);
    this.oracle = new RolloutOracle(this.clock, reached);
  }

  override play(history: any) {
    const { tenant, oracle, clock } = this;
    tenant.addMember(REST, STAFF[2].id);
    tenant.addPolicy(POLICIES[history.policy ?? 'all']);
    clock.advance(DAY);
    oracle.begin(tenant.policies());
    this.end = history.end;
    return super.play(history);
  }

  protected override job(core: any) {
    this.oracle.gateMayBeRead();
    return readNextGate(core);
  }

  protected act(action: any) {
    return ACTIONS[action.kind](this, action);
  }

  protected async finish() {
    const { oracle } = this;
    // Faults that are still waiting get to meet the rollout first.
    await this.pass(50 * MINUTE, 30);
    this.endTrouble();
    await this.pass(35 * MINUTE, 30);
    for (let turn = 0; turn < 4 && this.end === 'see-through' && oracle.isRunning; turn++) {
      await this.perform(oracle.rollout!.halt ? { kind: 'go-on' } : { kind: 'click', verb: 'approve' });
      await this.perform({ kind: 'shift', good: 4 });
    }
    await this.pass(20 * MINUTE, 30);
    await this.perform({ kind: 'click', verb: 'roll-back' });
    await this.pass(3 * DAY, 200);
    this.judged(() => oracle.reckon());
  }
}
