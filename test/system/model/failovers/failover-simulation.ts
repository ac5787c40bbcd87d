// The fourth family of histories: a switch to standby policies, and its way back.
import { DAY, MINUTE } from '../../../../src/runtime/clock';
import { WitnessedSimulation } from '../witnessed-simulation';
import { FailoverOracle } from './oracle';
import { ACTIONS } from './people';
import { PLANS, POLICIES } from './tenant';

export class FailoverSimulation extends WitnessedSimulation {
  readonly oracle: FailoverOracle;

  constructor(connection, reached: (state: string) => void, log?: (line: string) => void) {
    super(connection, POLICIES, log);
    this.oracle = new FailoverOracle(this.clock, reached);
  }

  override play(history: any) {
    this.clock.advance(DAY);
    this.oracle.begin(this.tenant.policies());
    this.oracle.plan = PLANS[history.plan ?? 'small'];
    return super.play({ ...history, actions: [{ kind: 'define' }, ...history.actions] });
  }

  protected act(action: any) {
    return ACTIONS[action.kind](this, action);
  }

  protected async finish() {
    // Faults that are still waiting get to meet the way back first.
    await this.pass(50 * MINUTE, 30);
    this.endTrouble();
    await this.pass(3 * DAY, 200);
    this.judged(() => this.oracle.reckon());
    const waiting = await this.records.probations.open();
    this.oracle.must(waiting.length === 0, 'no timer is left behind', waiting);
  }
}
