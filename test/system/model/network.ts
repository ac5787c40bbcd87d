// Carries the bot's calls to the simulated tenant, and tells the simulation what Graph received.
import { MINUTE, SECOND } from '../../../src/runtime/clock';
import { LOST, type Reply } from '../../../src/sandbox/server';

/** A read is promised to be no more than a minute older than one before it. */
const FURTHEST_STEP_BACK = 50 * SECOND;
const NO_BODY = Buffer.from('null');

/** As much of a Response as the Graph client uses. Real ones, with their streams, cost a tenth of a run. */
function responseOf({ status, body, headers }: Reply): any {
  const all = new Map(
    Object.entries({ ...headers, ...(body ? { 'content-type': 'application/json' } : {}) }),
  );
  const text = async () => (body ? JSON.stringify(body) : '');
  return {
    status,
    ok: status < 300,
    headers: { get: (name: string) => all.get(name.toLowerCase()) ?? null },
    text,
    json: async () => JSON.parse(await text()),
  };
}

export class Network {
  hangs = false;
  lag = 0;
  private newestShown = -Infinity;

  constructor(private readonly sim) {}

  async call(url: string, init: RequestInit, { working, sending }): Promise<Response> {
    const { tenant, clock } = this.sim;
    const id = /policies\/([^/?]+)/.exec(url)?.[1];
    const isOurs = this.sim.watches.test(url);
    const isWrite = isOurs && init.method !== 'GET';
    const before = isWrite && id ? tenant.policy(id) : undefined;
    const lag = Math.min(this.lag, clock.now() - this.newestShown + FURTHEST_STEP_BACK);
    tenant.settings.readLagMs = lag;

    const index = tenant.calls.length;
    const reply = await tenant.handle({
      method: init.method!,
      url: new URL(url),
      headers: new Map(
        Object.entries(init.headers!).map(([name, value]) => [name.toLowerCase(), value]),
      ) as any,
      body: init.body ? Buffer.from(init.body as string) : NO_BODY,
    });
    const isAnswered = reply !== LOST && (reply.status < 300 || reply.status === 404);
    if (isWrite) this.written(tenant.calls[index], id, before, sending);
    else if (!isAnswered) this.sim.readFailed(url);
    else if (isOurs && !url.includes('deletedItems')) {
      this.newestShown = Math.max(this.newestShown, clock.now() - lag);
      if (working) this.sim.oracle.read?.(id, lag);
    }
    if (isOurs && !isWrite)
      this.sim.trace(`  read ${url.replace(/.*\/\/[^/]+|identity.conditionalAccess./g, '')} ${reply.status}`);
    if (reply !== LOST) return responseOf(reply);
    if (this.hangs) clock.advance(isWrite ? 15 * SECOND : 4 * SECOND);
    throw new TypeError('fetch failed');
  }

  private written(call: any, id: string | undefined, before: any, request?: number) {
    const { method, status, tookEffect, body, path } = call;
    const { oracle } = this.sim;
    const answer = status >= 200 && status < 300 ? 'yes' : status >= 400 && status < 500 ? 'no' : 'none';
    const outcome = `${method} ${answer === 'yes' ? 'answered' : 'failed'} ${tookEffect ? 'with' : 'without'} effect`;
    this.sim.trace(`#${request} ${outcome} (${status}) ${path.split('Access/')[1]} ${JSON.stringify(body)}`);
    oracle.reached(outcome);
    if (status === 400) oracle.reached('write refused');
    if (this.lag >= MINUTE) oracle.reached('write under long lag');
    this.sim.judged(() => this.sim.written(call, { request, answer, id, before }));
  }
}
