// One process of the bot, in-process: the real dispatcher, worker and Graph client, which can stop at any call.
import { workOnce } from '../../../src/changes/apply/worker';
import { wireCore } from '../../../src/cli/wiring/core';
import { Dispatcher } from '../../../src/chat/dispatcher';
import { COMMANDS } from '../../../src/commands/registry';
import { loadTemplates } from '../../../src/commands/change/templates';
import { Store } from '../../../src/store/store';

const templates = loadTemplates();
const address = { place: 'channel', personal: false, reference: {} };
const place: any = { address, whole: address, zone: 'UTC', progress: async () => undefined };

export type Instance = Awaited<ReturnType<typeof startInstance>>;

/** `boundary` is awaited on each side of every transaction and call to Graph that the worker makes. */
export async function startInstance({ settings, connection, clock, tenant, graph, boundary }) {
  const state = { leads: true, working: undefined as any };
  const pause = async (stage: string) => {
    const { working } = state;
    if (!working) return;
    // Whatever happens meanwhile is not the worker's doing.
    state.working = undefined;
    await boundary(stage).finally(() => (state.working = working));
  };

  const store = new Store({ ...connection, lead: async () => state.leads }, settings.tenantId);
  const transaction = store.transaction.bind(store);
  store.transaction = async (work) => {
    await pause('store');
    const result: any = await transaction(work);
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
    try {
      return await graph(url, init, isWrite && (state.working ?? {}));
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
      const outcome: any = await dispatcher.accept(ask, person, place);
      return 'run' in outcome ? outcome.run() : outcome;
    },
    /** `due` is the request that the worker is about to pick, which its writes are then judged against. */
    async work(due) {
      state.working = due;
      await workOnce(wired.core, writing).finally(() => (state.working = undefined));
    },
  };
}
