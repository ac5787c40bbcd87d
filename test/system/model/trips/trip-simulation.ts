// The second family of histories: trips, named locations, and changes to the policies under them.
import { DAY, MINUTE, SECOND } from '../../../../src/runtime/clock';
import { WitnessedSimulation } from '../witnessed-simulation';
import { DENIED, HOME, isPolicy, POLICIES, SPARE } from './access';
import { TripOracle } from './oracle/oracle';
import { ask, click, editOutside } from './people';

export class TripSimulation extends WitnessedSimulation {
  readonly oracle: TripOracle;
  private policies: { id: string; displayName: string }[] = [];

  constructor(connection, reached: (state: string) => void, log?: (line: string) => void) {
    super(connection, [], log);
    this.oracle = new TripOracle(this.clock, reached);
  }

  override play(history: any) {
    const { tenant, oracle, clock } = this;
    const [named, edited, released] = (history.lags ?? [0, 0, 0]).map((seconds) => seconds * SECOND);
    Object.assign(tenant.settings, {
      locationDelayMs: named,
      locationPatchDelayMs: edited,
      locationReleaseMs: released,
    });
    for (const location of [DENIED, SPARE]) tenant.addLocation(location);
    this.policies = history.policies.map((name: string) => tenant.addPolicy(POLICIES[name]));
    clock.advance(DAY);
    oracle.begin([...tenant.policies(), ...tenant.locations()]);
    return super.play(history);
  }

  policyId(index: number): string {
    return this.latestId(this.policies[index % this.policies.length]);
  }

  locationId(name: string): string {
    const { changes, made } = this.oracle;
    const created = changes.findLast(({ id, before, after }) => !before && !isPolicy(after) && !made.has(id));
    if (name === 'home') return this.latestId({ id: HOME, displayName: 'Operating Countries' });
    return name === 'new' && created ? created.id : this.latestId(name === 'denied' ? DENIED : SPARE);
  }

  protected act(action: any) {
    return { ask, click, outside: editOutside }[action.kind](this, action);
  }

  protected async finish() {
    // Faults that are still waiting get to meet the timers first.
    await this.pass(70 * MINUTE, 60);
    this.endTrouble();
    await this.pass(3 * DAY, 200);
    this.oracle.reckon();
    const { leases, probations } = this.records;
    // That of a deleted policy waits, as a restore would bring its entry back.
    const open = (await leases.open()).filter(({ policyId }) => this.oracle.objects.has(policyId));
    const waiting = [...open, ...(await probations.open())];
    this.oracle.must(waiting.length === 0, 'no timer is left behind', waiting);
  }

  /** One that has been created again goes by its new id. */
  private latestId({ id, displayName }: { id: string; displayName: string }): string {
    const { objects } = this.oracle;
    const namesake = [...objects.values()].find((each) => each.displayName.startsWith(displayName));
    return objects.has(id) ? id : (namesake?.id ?? id);
  }
}
