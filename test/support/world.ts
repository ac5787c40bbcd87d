// The whole bot against the sandbox, over HTTP, on a clock that the test moves.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startApp, type App } from '../../src/cli/wiring/app';
import { readSettings } from '../../src/cli/settings';
import { SAMPLE, seenBy, startSandbox, type Message, type Person, type Sandbox } from '../../src/sandbox';
import { wordsOn } from '../../src/sandbox/chat/buttons';
import { buttonsOf, nodesIn, textOf, validateCard } from './cards';
import { TestClock } from './clock';
import { nextDueAt } from './due';

export const { requester, approver, approver2, reader, helpdesk, employee, guest, breakGlass1, breakGlass2 } =
  SAMPLE.people;
export { SAMPLE };

export interface WorldOptions {
  env?: Record<string, string>;
  policies?: object[];
  signIns?: boolean;
  /** Real milliseconds, for tests in which Graph hangs. */
  callTimeout?: number;
  /** Real milliseconds too. Unless it is given, no click is late, however busy the machine. */
  clickDeadline?: number;
  /** Runs before the bot first starts. */
  prepare?: (tenant: Sandbox['tenant'], more: { clock: TestClock; chat: Sandbox['chat'] }) => unknown;
}

/** A card in the chat, as the last person to click it sees it. Its text and buttons follow the bot's edits. */
export class Shown {
  constructor(
    readonly message: Message,
    public viewer?: Person,
  ) {}

  to(person: Person) {
    return new Shown(this.message, person);
  }

  get card(): any {
    const { card } = this.viewer ? seenBy(this.message, this.viewer) : this.message;
    if (card) validateCard(card);
    return card;
  }
  get text() {
    return textOf(this.card);
  }
  get buttons() {
    return buttonsOf(this.card);
  }
}

export interface Clicked {
  /** The line that only the clicker sees, if the card was not replaced. */
  toast?: string;
  /** The first new message that the click brought. */
  reply: Shown;
  /** The card of the dialog that it opened. */
  dialog?: any;
}

const worlds: World[] = [];
afterEach(async () => {
  for (const world of worlds.splice(0)) await world.close();
});

export async function startWorld(options: WorldOptions = {}): Promise<World> {
  const clock = new TestClock();
  const sandbox = await startSandbox({
    clock,
    policies: options.policies,
    signIns: options.signIns ?? false,
  });
  await options.prepare?.(sandbox.tenant, { clock, chat: sandbox.chat });
  const world = new World(clock, sandbox, options);
  worlds.push(world);
  await world.start();
  return world;
}

export class World {
  app!: App;
  readonly logs: string[] = [];
  private readonly apps = new Set<App>();
  private readonly folder = mkdtempSync(join(tmpdir(), 'portcullis-'));

  constructor(
    readonly clock: TestClock,
    readonly sandbox: Sandbox,
    private readonly options: WorldOptions,
  ) {}

  get tenant() {
    return this.sandbox.tenant;
  }
  get chat() {
    return this.sandbox.chat;
  }
  get store() {
    return this.app.services.store;
  }

  /** Another instance on the same store. Chat goes on reaching the first, unless it is sent to this one. */
  async addInstance(env: Record<string, string> = {}): Promise<App & { url: string }> {
    const settings = readSettings({
      ...this.sandbox.env,
      HOST: '127.0.0.1',
      PORT: '0',
      LOG_LEVEL: 'debug',
      DATABASE_URL: `file:${join(this.folder, 'store.db')}`,
      ...this.options.env,
      ...env,
    });
    const app = await startApp(settings, {
      clock: this.clock,
      trust: this.sandbox.trust,
      callTimeout: this.options.callTimeout,
      clickDeadline: this.options.clickDeadline ?? 600_000,
      logTo: { write: (line) => this.logs.push(line) },
    });
    const instance = { ...app, url: `http://127.0.0.1:${app.port}/api/messages` };
    this.apps.add(instance);
    return instance;
  }

  async stopInstance(app: App) {
    if (this.apps.delete(app)) await app.stop();
  }

  async start(env?: Record<string, string>) {
    const instance = await this.addInstance(env);
    this.app = instance;
    this.chat.connect(instance.url);
    await this.run('mirror');
  }

  async restart(env?: Record<string, string>, whileDown?: () => void) {
    await this.stopInstance(this.app);
    whileDown?.();
    await this.start(env);
  }

  /** Runs the named background jobs until none has anything to do. */
  async run(...names: string[]) {
    for (let busy = true; busy;) {
      busy = false;
      for (const job of this.app.jobs.filter(({ name }) => names.includes(name)))
        busy = (await job.run()) || busy;
    }
  }

  /** Lets the bot do all that is due now. */
  async settle() {
    await this.app.bot.background.drained();
    await this.run('impact', 'worker', 'outbox');
  }

  /** Moves the clock on, stopping at each timer on the way. */
  async pass(ms: number) {
    const until = this.clock.now() + ms;
    for (;;) {
      const from = this.clock.now();
      await this.settle();
      const next = await nextDueAt(this.store, from);
      if (next > until) break;
      this.clock.advance(Math.max(0, next - this.clock.now()));
    }
    this.clock.advance(Math.max(0, until - this.clock.now()));
    await this.settle();
  }

  /** One refresh of the mirror, and all that follows from it. */
  async refresh() {
    this.clock.advance(61_000);
    for (const name of ['mirror', 'drift', 'authors', 'reversals', 'break-glass', 'backup', 'tidy'])
      await this.run(name);
    await this.settle();
  }

  /** Sends a message, and returns the bot's last reply to it. */
  async say(person: Person, text: string, options?: Parameters<Sandbox['chat']['say']>[2]): Promise<Shown> {
    const before = this.chat.messages().length;
    const { status } = await this.chat.say(person, text, options);
    await this.app.bot.background.drained();
    const reply = this.chat.messages().slice(before).at(-1);
    if (status !== 200 || !reply)
      throw new Error(`"${text}" got status ${status} and no reply.\n${this.logs.slice(-5).join('')}`);
    return new Shown(reply);
  }

  async click(
    person: Person,
    shown: Shown,
    button: string | object,
    inputs = {},
    options = {},
  ): Promise<Clicked> {
    const before = this.chat.messages().length;
    const { status, body } = await this.chat.click(person, shown.message, button as string, inputs, options);
    if (status !== 200) throw new Error(`The click got status ${status}.\n${this.logs.slice(-5).join('')}`);
    await this.app.bot.background.drained();
    const { task, value = task?.value } = (body ?? {}) as any;
    shown.viewer = person;
    const reply = this.chat.messages()[before];
    return {
      toast: typeof value === 'string' ? value : undefined,
      reply: reply ? new Shown(reply) : shown,
      dialog: value?.card?.content,
    };
  }

  /** Presses a button in a dialog, and returns what the person is told. */
  async submit(person: Person, shown: Shown, dialog: any, title: string, inputs = {}): Promise<string> {
    validateCard(dialog);
    const { data } = nodesIn(dialog).find(
      (node) => node.type === 'Action.Submit' && wordsOn(node.title) === title,
    );
    const { body } = await this.chat.inDialog(person, shown.message, 'task/submit', { ...data, ...inputs });
    return (body as any).task.value;
  }

  /** Asks for a change in the channel, where an approver can see the card. */
  ask(text: string, person: Person = requester): Promise<Shown> {
    return this.say(person, text, { in: 'channel' });
  }

  async approve(card: Shown, person: Person = approver): Promise<Shown> {
    const { toast } = await this.click(person, card, 'Approve');
    if (toast) throw new Error(`The approval was refused: ${toast}`);
    await this.settle();
    return card;
  }

  /** Asks, approves and lets the bot apply. */
  async change(text: string, person: Person = requester): Promise<Shown> {
    const card = await this.ask(text, person);
    if (!card.buttons.includes('Approve')) throw new Error(`"${text}" made no request:\n${card.text}`);
    return this.approve(card);
  }

  /** Every page of a card's text. */
  async readAll(person: Person, shown: Shown): Promise<string> {
    const pages = [shown.text];
    while (shown.buttons.includes('Next') && pages.at(-1) !== pages.at(-2)) {
      await this.click(person, shown, 'Next');
      pages.push(shown.text);
    }
    return pages.join('\n');
  }

  /** The bot's cards that say this. */
  cardsSaying(text: string | RegExp, filter?: Parameters<Sandbox['chat']['messages']>[0]): Shown[] {
    const cards = this.chat
      .messages(filter)
      .filter(({ card }) => card)
      .map((message) => new Shown(message));
    return cards.filter((card) =>
      typeof text === 'string' ? card.text.includes(text) : text.test(card.text),
    );
  }

  /** The text of the file that `export` gives. */
  async exported(options = ''): Promise<string> {
    await this.say(requester, `export ${options}`);
    const offer = this.chat
      .messages({ person: requester })
      .findLast(({ attachments }) => attachments[0]?.name);
    await this.chat.answerConsent(requester, offer, true);
    await this.app.bot.background.drained();
    return this.chat.uploads.at(-1).bytes.toString();
  }

  policy(idOrName: string): any {
    return this.tenant.policy(idOrName);
  }

  /** The writes that Graph received, whether or not they took effect. */
  writesReceived() {
    return this.tenant.calls.filter(
      ({ method, path }) =>
        method !== 'GET' && /conditionalAccess\/(policies|namedLocations|deletedItems)/.test(path),
    );
  }

  async audit() {
    return (await this.store.audit.find({ since: 0 }, 10_000)).reverse();
  }

  /** Every card that any test caused is validated here. */
  async close() {
    this.tenant.clearFaults();
    for (const app of this.apps) await this.stopInstance(app);
    await this.sandbox.close();
    rmSync(this.folder, { recursive: true, force: true });
    for (const { card, answers, wiped } of this.chat.messages()) {
      for (const each of [card, ...Object.values(answers)]) if (each) validateCard(each);
      if (wiped) throw new Error(`An edit wiped what somebody may have been typing into:\n${textOf(card)}`);
    }
  }
}

/** A small valid policy in Graph's form. */
export function policyNamed(displayName: string, { users, ...rest }: any = {}) {
  return {
    displayName,
    state: 'enabledForReportingButNotEnforced',
    grantControls: { operator: 'OR', builtInControls: ['mfa'] },
    ...rest,
    conditions: {
      applications: { includeApplications: ['All'] },
      users: users ?? { includeGroups: [SAMPLE.groups.finance] },
      ...rest.conditions,
    },
  };
}
