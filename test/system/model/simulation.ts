// Plays one history against the real write path. Each family of histories brings its own tenant, actions and oracle.
import { readSettings } from '../../../src/cli/settings';
import { MINUTE, SECOND } from '../../../src/runtime/clock';
import { SAMPLE, Tenant } from '../../../src/sandbox';
import { Records } from '../../../src/store/store';
import { TestClock } from '../../support/clock';
import { nextDueAt } from '../../../src/changes/timers/next-due';
import { type Commit, type Instance, startInstance } from './instance';
import { Network } from './network';
import { injectFault, setTrouble } from './surroundings';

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

export abstract class Simulation {
  readonly clock = new TestClock();
  readonly tenant: Tenant;
  readonly network = new Network(this);
  abstract readonly oracle: any;
  /** The calls to Graph that the oracle is told of. */
  abstract readonly watches: RegExp;
  /** The audit rows that requests have added so far. */
  readonly audited: any[] = [];
  protected readonly records: Records;
  protected instance!: Instance;
  private readonly slots = new Map<string, number>();
  private readonly instances: Instance[] = [];
  private interrupt?: { at: string | number; with: any };
  private abandon?: () => void;
  /** Former leaders that stand still in the middle of a round, and will go on when they are let. */
  private readonly frozen: (() => Promise<unknown>)[] = [];
  private round?: Promise<unknown>;
  protected stopsInPassing = 8;
  /** The bot would take an error of the model's own for a fault of Graph or the store, so it is kept here. */
  private error?: unknown;

  constructor(
    private readonly connection,
    policies: object[],
    private readonly log?: (line: string) => void,
  ) {
    this.tenant = new Tenant({ clock: this.clock, policies, signIns: false });
    this.records = new Records({ db: connection.db, tenantId });
  }

  abstract readFailed(url: string): void;
  /** `call` is a write as Graph received it. */
  abstract written(call: any, about: any): void;
  /** Carries out an action that only this family has. */
  protected abstract act(action: any): unknown;
  /** A background job of this family, which runs before each round of the worker. Returns whether it did anything. */
  protected job?(core: any): Promise<boolean>;
  /** Has the bot read the tenant, if that is due. */
  protected abstract refresh(): Promise<void>;
  /** Lets time pass until everything should have ended, and judges what is left. */
  protected abstract finish(): Promise<void>;

  /** Returns the promises that were broken, each with its first case. */
  async play({ approvals = 1, selfApproval = false, softDelete = true, actions }: any) {
    const { oracle } = this;
    this.tenant.settings.softDelete = softDelete;
    oracle.rules = { approvals, selfApproval };
    oracle.helpdesk = people.helpdesk.id;
    oracle.approvers.add(people.approver2.id);
    setTrouble(this, 'over');
    await this.start();
    await this.refresh();
    for (const action of actions) await this.perform(action);
    await this.finish();

    const errors = this.instances
      .flatMap((each) => each.errors)
      .filter((line) => line.includes('"stack"') && !line.includes(STORE_AWAY));
    oracle.must(errors.length === 0, 'the bot meets no internal error', errors);
    if (this.error) throw this.error;
    return oracle.broken as Map<string, string>;
  }

  protected endTrouble() {
    this.interrupt = undefined;
    setTrouble(this, 'over');
  }

  trace(line: string) {
    this.log?.(`${new Date(this.clock.now()).toISOString().slice(8, 21)} ${line}`);
  }

  judged(judge: () => void) {
    const known = this.oracle.broken.size;
    try {
      judge();
    } catch (error) {
      this.error ??= error;
    }
    for (const promise of [...this.oracle.broken.keys()].slice(known)) this.trace(`BROKEN: ${promise}`);
  }

  async send(person, message) {
    this.trace(
      `${person.name}: ${message.text ?? `${message.verb} #${message.data.request ?? message.data.subject}`}`,
    );
    const result = await this.instance.send(person, message);
    if (this.log && result.declined)
      this.trace(`  declined: ${JSON.stringify(result.view.data).slice(0, 300)}`);
    return result;
  }

  async perform(action: any): Promise<void> {
    const { oracle } = this;
    // Nothing that people do takes no time at all.
    this.clock.advance(50);
    if (action.kind === 'fault') injectFault(this, action);
    else if (action.kind === 'trouble') setTrouble(this, action.what);
    else if (action.kind === 'interrupt') this.interrupt = { ...action };
    else if (action.kind === 'pass') {
      await this.pass(action.ms, this.stopsInPassing);
      await this.refresh();
    } else if (action.kind === 'lag') {
      this.network.lag = action.ms;
      oracle.longestLag = Math.max(oracle.longestLag, action.ms);
    } else if (action.kind === 'restart') {
      this.clock.advance(action.ms);
      if (action.rules?.approvals > oracle.rules.approvals) oracle.reached('restart with stricter rules');
      oracle.rules = { ...oracle.rules, ...action.rules };
      await this.start();
    } else await this.act(action);
  }

  /** Runs the worker until nothing is due. Returns when the next thing is. */
  async work(): Promise<number> {
    // A failing request is due again by the time that another's slow round ends.
    for (let rounds = 0; rounds < 16; rounds++) {
      this.round = this.instance.work().catch((error) => {
        if (error.message !== STORE_AWAY) this.error ??= error;
      });
      const worked = await Promise.race([
        this.round,
        new Promise<void>((resolve) => (this.abandon = resolve)),
      ]);
      if (this.error) throw this.error;
      if (worked !== false) continue;
      this.judged(() => this.oracle.idle());
      return nextDueAt(this.records, this.clock.now());
    }
    return this.clock.now();
  }

  /** Stops at each timer, though no more than `stops` times, and at ever longer gaps while the bot only retries. */
  protected async pass(ms: number, stops: number) {
    const { clock } = this;
    const until = clock.now() + ms;
    let next = await this.work();
    for (let stop = 0, retries = 0; stop < stops && next <= until; stop++) {
      retries = next - clock.now() < MINUTE ? retries + 1 : 0;
      const gap = Math.min(retries * retries * 8 * SECOND, MINUTE, until - clock.now());
      clock.advance(Math.max(next - clock.now(), gap, 0));
      if (stop === 3) await this.thaw();
      next = await this.work();
    }
    const wasFrozen = await this.thaw();
    clock.advance(Math.max(0, until - clock.now()));
    if (next < until) this.oracle.trouble();
    if (next <= until || wasFrozen) await this.work();
  }

  private async thaw() {
    const frozen = this.frozen.splice(0);
    for (const resume of frozen) await resume();
    return frozen.length > 0;
  }

  private async start() {
    if (this.instance) {
      this.instance.state.leads = false;
      this.oracle.interrupted();
      this.trace('restart');
    }
    const { connection, clock, tenant } = this;
    const instance = await startInstance({
      settings: { ...SETTINGS, rules: { ...SETTINGS.rules, ...this.oracle.rules } },
      connection,
      clock,
      tenant,
      slots: this.slots,
      graph: (url, init, caller) => this.network.call(url, init, caller),
      boundary: async (stage) => instance === this.instance && this.boundary(stage),
      job: (core) => this.job?.(core) ?? false,
      committed: (commit: Commit) => this.judged(() => this.committed(commit)),
    });
    this.instances.push((this.instance = instance));
  }

  private committed({ requests, audit, notices }: Commit) {
    const { oracle } = this;
    this.audited.push(...audit);
    for (const { request, event, summary } of this.log ? audit : [])
      this.trace(`  #${request} ${event}: ${summary}`);
    for (const notice of notices.filter(({ tone }) => tone === 'attention')) {
      oracle.alerts.push({ at: oracle.now, text: JSON.stringify(notice) });
      this.trace(`  alert: ${notice.title}`);
    }
    for (const request of requests.values()) oracle.shown(request);
    for (const notice of notices) oracle.told?.(notice);
  }

  private async boundary(stage: string) {
    const { interrupt } = this;
    if (!interrupt || (typeof interrupt.at === 'number' ? --interrupt.at > 0 : interrupt.at !== stage))
      return;
    const { kind } = interrupt.with;
    if (kind === 'store-fails' && stage !== 'store') return void (interrupt.at = 1);
    this.interrupt = undefined;
    this.oracle.reached(kind);
    this.oracle.reached(`${kind} at ${stage}`);
    this.trace(`${kind} at ${stage}`);
    if (kind === 'store-fails') {
      this.oracle.interrupted();
      throw new Error(STORE_AWAY);
    }
    if (kind !== 'crash' && kind !== 'freeze')
      return this.perform(interrupt.with).catch((error) => (this.error ??= error));
    const { round } = this;
    await this.start();
    await new Promise<void>((resume) => {
      if (kind === 'freeze') this.frozen.push(async () => (resume(), round));
      this.abandon!();
    });
  }
}
