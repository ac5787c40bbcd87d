// Plays one history against the real write path.
import { readSettings } from '../../../src/cli/settings';
import { DAY, MINUTE, SECOND } from '../../../src/runtime/clock';
import { SAMPLE, Tenant } from '../../../src/sandbox';
import { Records } from '../../../src/store/store';
import { TestClock } from '../../support/clock';
import { factsOf, POLICIES } from './facts';
import { type Instance, startInstance } from './instance';
import { must, Oracle } from './oracle';
import { ask, click } from './people';
import { reckon, STATUSES } from './reckoning';
import { editOutside, injectFault, setTrouble } from './surroundings';

const { people, groups, tenantId } = SAMPLE;
const STORE_AWAY = 'The store is away';

const SETTINGS = readSettings({
  BOT_AUTH: 'off',
  HOST: '127.0.0.1',
  GRAPH_BASE_URL: 'https://127.0.0.1',
  AZURE_TENANT_ID: tenantId,
  AZURE_CLIENT_ID: tenantId,
  AZURE_CLIENT_SECRET: 'sample-secret',
  BREAK_GLASS_USERS: people.breakGlass1.id,
  HELPDESK_GROUP_IDS: groups.helpdesk,
  LOG_LEVEL: 'error',
});

export class Simulation {
  readonly clock = new TestClock();
  readonly tenant = new Tenant({ clock: this.clock, policies: POLICIES, signIns: false });
  readonly oracle = new Oracle(this.clock);
  readonly approvers = new Set([people.requester.id, people.approver.id, people.approver2.id]);
  /** Those whose Approve was refused for want of the role. */
  readonly refused: string[] = [];
  readonly records: Records;
  instance!: Instance;
  hangs = false;
  private focus = 0;
  private readonly instances: Instance[] = [];
  private interrupt?: { at: string | number; with: any };
  private abandon?: () => void;
  /** Former leaders that stand still in the middle of a round, and will go on when they are let. */
  private readonly frozen: (() => Promise<unknown>)[] = [];
  private round?: Promise<unknown>;
  /** The bot would take an error thrown inside a call for a network fault, so it is kept here. */
  private broken?: unknown;

  constructor(
    private readonly connection,
    readonly approvals: number,
    readonly reached: (state: string) => void,
  ) {
    this.records = new Records({ db: connection.db, tenantId });
  }

  async play({ focus, softDelete, actions }) {
    this.focus = focus;
    this.tenant.settings.softDelete = softDelete;
    await this.start();
    await this.instance.mirror.refreshIfDue(MINUTE);
    for (const action of actions) await this.perform(action);

    this.interrupt = undefined;
    setTrouble(this, 'over');
    await this.pass(3 * DAY, 200);
    const requests = await this.records.requests.withStatus(STATUSES as any);
    const audit = await this.records.audit.find({ since: 0 }, 10_000);
    reckon(this.oracle, requests, audit, await this.records.posts.due(this.clock.now(), 1000));
    const refusals = audit.filter(({ event }) => event === 'refused').map(({ actor }) => actor.id);
    must(
      this.refused.every((id) => refusals.includes(id)),
      'the audit trail holds every refusal',
    );
    const errors = this.instances
      .flatMap((each) => each.errors)
      .filter((line) => line.includes('"stack"') && !line.includes(STORE_AWAY));
    must(errors.length === 0, 'the bot meets no internal error', errors);
    this.tally(requests);
  }

  policyId(index: number): string {
    return (
      POLICIES[index < 0 ? this.focus : index]?.id ??
      this.oracle.changes.findLast(({ before }) => !before)?.id ??
      POLICIES[1].id
    );
  }

  async perform(action: any): Promise<void> {
    // Nothing that people do takes no time at all.
    this.clock.advance(50);
    if (action.kind === 'ask') await ask(this, action);
    else if (action.kind === 'click') await click(this, action);
    else if (action.kind === 'outside') editOutside(this, action);
    else if (action.kind === 'fault') injectFault(this, action);
    else if (action.kind === 'trouble') setTrouble(this, action.what);
    else if (action.kind === 'interrupt') this.interrupt = { ...action };
    else if (action.kind === 'pass') await this.refreshAndPass(action.ms);
    else if (action.kind === 'lag') {
      this.tenant.settings.readLagMs = action.ms;
      this.oracle.longestLag = Math.max(this.oracle.longestLag, action.ms);
    } else {
      this.clock.advance(action.ms);
      await this.start();
    }
  }

  /** Runs the worker until nothing is due. Returns the number of rounds. */
  async work(): Promise<number> {
    for (let rounds = 0; ; rounds++) {
      const due = await this.records.requests.nextDue(this.clock.now());
      // A failing request is due again by the time that another's slow round ends.
      if (!due || rounds === 12) return rounds;
      this.oracle.takenUp(due);
      this.round = this.instance.work(due).catch((error) => {
        if (error.message !== STORE_AWAY) this.broken ??= error;
      });
      await Promise.race([this.round, new Promise<void>((resolve) => (this.abandon = resolve))]);
      if (this.broken) throw this.broken;
      await this.noteExtension(due.number);
    }
  }

  /** An extension writes nothing, so Graph cannot tell the oracle about it. */
  private async noteExtension(number: number) {
    const { exclusion, steps } = this.oracle.asked.get(number) ?? {};
    if (!exclusion || String(steps![0].before) !== String(steps![0].after)) return;
    if ((await this.records.requests.get(number))!.status !== 'applied') return;
    const entry = this.oracle.entries.of(steps![0].id!, exclusion.user);
    if (entry?.kind === 'temporary') entry.heldBy.push(number);
    this.reached('extended');
  }

  private async refreshAndPass(ms: number) {
    await this.pass(ms, 8);
    const { mirror } = this.instance;
    if (!(await mirror.refreshIfDue(MINUTE))) return;
    const { problem, incomplete } = mirror.latest.status;
    const isBusy = (await this.records.requests.withStatus(['applying'])).length > 0;
    if (!problem && !incomplete && !isBusy && !this.oracle.longestLag)
      this.oracle.entries.witnessed((id) => this.tenant.policy(id) !== undefined);
  }

  /** Stops at each timer, though no more than `stops` times, and at ever longer gaps while the bot only retries. */
  private async pass(ms: number, stops: number) {
    const until = this.clock.now() + ms;
    for (let stop = 0; stop < stops; stop++) {
      await this.work();
      const next = (await this.records.requests.nextDueAt()) ?? Infinity;
      if (next > until) break;
      this.clock.advance(Math.max(next - this.clock.now(), Math.min(stop * stop * 4 * SECOND, 3 * MINUTE)));
      if (stop === 3) await this.thaw();
    }
    await this.thaw();
    this.clock.advance(Math.max(0, until - this.clock.now()));
    await this.work();
  }

  private async thaw() {
    for (const resume of this.frozen.splice(0)) await resume();
    if (this.broken) throw this.broken;
  }

  private async start() {
    if (this.instance) this.instance.state.leads = false;
    const { connection, clock, tenant } = this;
    const instance = await startInstance({
      settings: { ...SETTINGS, rules: { ...SETTINGS.rules, approvals: this.approvals } },
      connection,
      clock,
      tenant,
      graph: (url, init, due) => this.graph(url, init, due),
      boundary: async (stage) => instance === this.instance && this.boundary(stage),
    });
    this.instances.push((this.instance = instance));
  }

  private async boundary(stage: string) {
    const { interrupt } = this;
    if (!interrupt || (typeof interrupt.at === 'number' ? --interrupt.at > 0 : interrupt.at !== stage))
      return;
    const { kind } = interrupt.with;
    if (kind === 'store-fails' && stage !== 'store') return void (interrupt.at = 1);
    this.interrupt = undefined;
    this.reached(`${kind} at ${stage}`);
    if (kind === 'store-fails') throw new Error(STORE_AWAY);
    if (kind !== 'crash' && kind !== 'freeze')
      return this.perform(interrupt.with).catch((error) => (this.broken ??= error));
    const { round } = this;
    await this.start();
    await new Promise<void>((resume) => {
      if (kind === 'freeze') this.frozen.push(async () => (resume(), round));
      this.abandon!();
    });
  }

  private async graph(url: string, init: RequestInit, due: any): Promise<Response> {
    const { tenant, clock } = this;
    const id = due ? /policies\/([^/]+)/.exec(url)?.[1] : undefined;
    const before = id && tenant.policy(id);
    const response = await tenant.fetch(url, init).catch(() => undefined);
    if (due) {
      const call: any = tenant.calls.at(-1);
      const written = call.tookEffect && (id ?? tenant.policies().at(-1)!.id);
      const change = written && {
        at: clock.now(),
        id: written,
        before: factsOf(before),
        after: factsOf(tenant.policy(written)),
        by: due.number,
      };
      this.reached(
        `${call.method} ${call.status >= 200 && call.status < 300 ? 'answered' : 'failed'} ${change ? 'with' : 'without'} effect`,
      );
      try {
        this.oracle.write(due, { id, name: call.body?.displayName }, change || undefined);
      } catch (error) {
        this.broken ??= error;
      }
    }
    if (response) return response;
    if (this.hangs) clock.advance(due ? 15 * SECOND : 4 * SECOND);
    throw new TypeError('fetch failed');
  }

  private tally(requests: any[]) {
    for (const { status, plan, progress } of requests) {
      this.reached(`${plan.ends?.kind ?? (plan.at ? 'scheduled' : 'request')} ${status}`);
      for (const { state, sends, uncertain } of progress.outcomes) {
        if (uncertain) this.reached('uncertain');
        if (sends > 1 && state === 'applied') this.reached('applied after a resend');
        if (plan.ends && state === 'unneeded') this.reached(`${plan.ends.kind} unneeded`);
      }
    }
  }
}
