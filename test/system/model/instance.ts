// One process of the bot, in-process: the real dispatcher, worker and Graph client, which can stop at any call.
import { workOnce } from '../../../src/changes/worker';
import { wireCore } from '../../../src/cli/wiring/core';
import { Dispatcher } from '../../../src/chat/dispatcher';
import { COMMANDS } from '../../../src/commands/registry';
import { loadTemplates } from '../../../src/commands/change/templates';
import { Store } from '../../../src/store/store';

const templates = loadTemplates();
const address = { place: 'channel', personal: false, reference: {} };
const place: any = {
  address,
  whole: address,
  zone: 'UTC',
  progress: async () => undefined,
  attachments: async () => [],
};

export type Instance = Awaited<ReturnType<typeof startInstance>>;

/** What one transaction stored that people get to see. */
export interface Commit {
  requests: Map<number, any>;
  audit: any[];
  notices: any[];
}

/** Listening is several times cheaper than reading the tables after every transaction. */
function listenTo({ requests, audit, posts }: any): Commit {
  const commit: Commit = { requests: new Map(), audit: [], notices: [] };
  const after = (table: any, method: string, note: (args: any[], result: any) => unknown) => {
    const real = table[method].bind(table);
    table[method] = (...args: any[]) => real(...args).then((result) => (note(args, result), result));
  };
  after(requests, 'add', (_, { request }) => commit.requests.set(request.number, request));
  after(requests, 'save', ([request]) => commit.requests.set(request.number, request));
  after(audit, 'add', ([row]) => commit.audit.push(row));
  after(posts, 'add', ([, { notice }]) => notice && commit.notices.push(notice));
  return commit;
}

/** Pacing is not under test here, and in the store it would be a quarter of all queries. */
function pacingIn(slots: Map<string, number>) {
  const last = (name: string) => slots.get(name) ?? -Infinity;
  return {
    async claimSlot(name: string, now: number, gap: number) {
      if (last(name) + gap > now) return last(name) + gap - now;
      slots.set(name, now);
      return 0;
    },
    raise: async (name: string, time: number) => void slots.set(name, Math.max(time, last(name))),
  };
}

/** `boundary` is awaited on each side of every transaction and call to Graph that the worker makes. */
export async function startInstance({
  settings,
  connection,
  clock,
  tenant,
  slots,
  graph,
  boundary,
  committed,
  job,
}) {
  const state = { leads: true, working: false, sending: undefined as number | undefined };
  const pause = async (stage: string) => {
    if (!state.working) return;
    // Whatever happens meanwhile is not the worker's doing.
    state.working = false;
    await boundary(stage).finally(() => (state.working = true));
  };

  const store = new Store({ ...connection, lead: async () => state.leads }, settings.tenantId);
  Object.assign(store.counters, pacingIn(slots));
  const transaction = store.transaction.bind(store);
  store.transaction = async (work) => {
    await pause('store');
    let commit!: Commit;
    const result: any = await transaction((records) => ((commit = listenTo(records)), work(records)));
    state.sending = commit.audit.findLast(({ event }) => event === 'sending')?.request ?? state.sending;
    committed(commit);
    await pause('store');
    return result;
  };

  const fetch = async (url: string, init: RequestInit) => {
    const isPolicy = url.includes('/conditionalAccess/');
    const isWrite = isPolicy && init.method !== 'GET';
    const startedAt = clock.now();
    if (isPolicy) await pause(isWrite ? 'before-write' : 'read');
    // The call's real time limit, on the model's clock.
    if (clock.now() - startedAt >= wired.callTimeout) throw new Error('Timed out');
    const { working, sending } = state;
    if (isWrite) state.sending = undefined;
    try {
      return await graph(url, init, { working, sending });
    } finally {
      if (isPolicy) await pause(isWrite ? 'after-write' : 'read');
    }
  };

  const token = tenant.issueToken();
  const credential = { getToken: async () => ({ token, expiresOnTimestamp: Infinity }) };
  const errors: string[] = [];
  const logTo = { write: (line: string) => errors.push(line) };
  const wired = await wireCore(settings, { clock, store, fetch, credential, logTo });
  const dispatcher = new Dispatcher({ ...wired.core, templates }, COMMANDS, 1000);
  const writing = {
    writer: wired.writer,
    timeout: wired.callTimeout,
    isStopping: () => false,
    clicksAnswered: async () => undefined,
  };
  return {
    state,
    errors,
    mirror: wired.core.tenant.mirror,
    async send(person, ask) {
      const outcome: any = await dispatcher.accept(
        'text' in ask ? { text: async () => ask.text } : ask,
        person,
        place,
      );
      return 'run' in outcome ? outcome.run() : outcome;
    },
    async work() {
      state.working = true;
      try {
        const ran = await job(wired.core);
        return (await workOnce(wired.core, writing)) || ran;
      } finally {
        state.working = false;
      }
    },
  };
}
