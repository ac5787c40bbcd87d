// The first family of histories: timed changes, stacked on one policy.
import { DAY, MINUTE } from '../../../src/runtime/clock';
import { patched } from '../../../src/sandbox/tenant/policies/store';
import { POLICIES, valueOf } from './facts';
import { Oracle } from './oracle/oracle';
import { reckon } from './oracle/reckoning';
import { ask, click } from './people';
import { Simulation } from './simulation';
import { editOutside } from './surroundings';

const isPreview = (fact: string) => fact.includes('networkAccessSecurity');

export class PolicySimulation extends Simulation {
  readonly oracle: Oracle;
  readonly watches = /\/conditionalAccess\/(deletedItems\/)?policies/;
  /** Those whose Approve was refused for want of the role. */
  readonly refused: string[] = [];
  /** Each policy as it was when it was last deleted. */
  readonly deleted = new Map<string, any>();
  private focus = 0;

  constructor(connection, reached: (state: string) => void, log?: (line: string) => void) {
    super(connection, POLICIES, log);
    this.oracle = new Oracle(this.clock, reached);
  }

  override play(history: any) {
    this.focus = history.focus ?? 0;
    return super.play(history);
  }

  policyId(index: number): string {
    const { oracle } = this;
    const { id, displayName } = POLICIES[index < 0 ? this.focus : index] ?? POLICIES[1];
    if (index === POLICIES.length) return oracle.changes.findLast(({ before }) => !before)?.id ?? id;
    // One that has been created again goes by its new id.
    const namesake = (each: string) => valueOf(oracle.current(each), 'displayName') === displayName;
    return oracle.current(id) ? id : (oracle.ids.find(namesake) ?? id);
  }

  /** While beta is down, only a preview policy may wait, and a deleted one, as soft delete is on beta. */
  readFailed(url: string) {
    const { tenant, oracle } = this;
    if (!url.includes('/beta/') || !tenant.settings.betaDown) return oracle.trouble();
    oracle.reached('beta down');
    for (const id of oracle.ids) if (oracle.current(id)?.some(isPreview) ?? true) oracle.trouble(id);
  }

  written({ method, tookEffect, body }: any, { request, answer, id, before }: any) {
    const { tenant, oracle, deleted } = this;
    let result;
    if (tookEffect) {
      const written = id ?? tenant.policies().at(-1)!.id;
      result = { id: written, before, after: tenant.policy(written) };
      if (!result.after) deleted.set(written, before);
    } else if (before && method !== 'POST') {
      result = { id, before, after: method === 'PATCH' ? patched(before, body) : undefined };
    }
    oracle.write({ request, target: { id, name: body?.displayName }, result, tookEffect, answer });
  }

  protected act(action: any) {
    return { ask, click, outside: editOutside }[action.kind](this, action);
  }

  protected async refresh() {
    const { oracle, instance } = this;
    if (!(await instance.mirror.refreshIfDue(MINUTE))) return;
    const { problem, incomplete } = instance.mirror.latest.status;
    const isBusy = [...oracle.runs.values()].some(({ status }) => status === 'applying');
    if (!problem && !incomplete && !isBusy && !oracle.longestLag) oracle.exclusions.witnessed();
  }

  protected async finish() {
    const { oracle } = this;
    // Faults that are still waiting get to meet the timers first.
    await this.pass(40 * MINUTE, 14);
    this.endTrouble();
    await this.pass(3 * MINUTE, 8);
    if (oracle.changes.some(({ by }) => !by)) await this.refresh();
    await this.pass(3 * DAY, 200);

    const audit = await this.records.audit.find({ since: 0 }, 10_000);
    reckon(oracle, audit);
    const refusals = audit.filter(({ event }) => event === 'refused').map(({ actor }) => actor.id);
    oracle.must(
      this.refused.every((id) => refusals.includes(id)),
      'the audit trail holds every refusal',
    );
    this.tally();
  }

  private tally() {
    const { runs, reached } = this.oracle;
    for (const { status, ends, at, steps } of runs.values()) {
      reached(`${ends?.kind ?? (at ? 'scheduled' : 'request')} ${status}`);
      for (const { claim, noted } of steps) {
        if (claim === 'uncertain') reached('uncertain');
        if (claim === 'applied' && noted.length > 1) reached('applied after a resend');
      }
    }
  }
}
