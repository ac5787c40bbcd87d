import { AuthenticationHandler, Client, GraphError, type Context } from '@microsoft/microsoft-graph-client';
import { asText, isObject, valueAt, type Json, type JsonObject } from '../../policy/json';
import { SECOND, type Clock } from '../../runtime/clock';
import { correlationId, type Log } from '../../runtime/log';
import type { Metrics } from '../../runtime/metrics';
import type { Tokens } from './credential';
import { GraphFault, isGraphFault, toGraphFault } from './graph-fault';
import type { PacedQueue, Priority } from './paced-queue';

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

export const CALL_TIMEOUT = 15 * SECOND;

export interface Call {
  method?: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  /** Built with `route` and `withQuery`. */
  path: string;
  beta?: boolean;
  body?: Json;
  headers?: Record<string, string>;
  /** Named in the error if Graph answers 403. */
  permission: string;
  signal?: AbortSignal;
  /** How many times the usual time limit an attempt gets. */
  patience?: number;
  pace?: { queue: PacedQueue; priority: Priority };
}

export interface GraphOptions {
  baseUrl: string;
  tokens: Tokens;
  fetch: Fetch;
  timeout: number;
  /** Graph's error messages are shown to people, and could quote what was sent. */
  redact: (text: string) => string;
  clock: Clock;
  log: Log;
  metrics: Metrics;
}

const MAX_PAGES = 1000;

export class Graph {
  private readonly client: Client;

  constructor(private readonly options: GraphOptions) {
    const { baseUrl, tokens, fetch } = options;
    // The client's retry handler is left out, as it repeats POSTs.
    this.client = Client.initWithMiddleware({
      baseUrl,
      customHosts: new Set([new URL(baseUrl).hostname]),
      middleware: [
        new AuthenticationHandler({ getAccessToken: () => tokens.get() }),
        {
          async execute(context: Context): Promise<void> {
            context.response = await fetch(context.request as string, {
              ...context.options,
              redirect: 'error',
            });
          },
        },
      ],
    });
  }

  /** Fails now, while it is certain that nothing was sent, if there is no token to be had. */
  async signIn(): Promise<void> {
    await this.options.tokens.get();
  }

  /** One attempt, with no pacing. */
  async send(call: Call): Promise<JsonObject> {
    const { method = 'GET', path } = call;
    const { timeout, metrics, log } = this.options;
    await this.signIn();
    const request = this.client
      .api(path)
      .version(call.beta ? 'beta' : 'v1.0')
      .headers({ Prefer: 'include-unknown-enum-members', ...call.headers })
      .option('signal', call.signal ?? AbortSignal.timeout(timeout * (call.patience ?? 1)));
    const id = correlationId();
    if (id) request.header('client-request-id', id);
    const verbs = {
      GET: () => request.get(),
      POST: () => request.post(call.body),
      PATCH: () => request.patch(call.body),
      DELETE: () => request.delete(),
    };
    try {
      const reply: unknown = await verbs[method]();
      metrics.graphCalls.inc({ method, status: '2xx' });
      return isObject(reply) ? reply : {};
    } catch (error) {
      const fault = faultFrom(error, call.permission, this.options.redact);
      metrics.graphCalls.inc({ method, status: fault.status });
      const level = fault.status === 404 ? 'debug' : 'warn';
      log[level]({ method, path: path.split('?')[0], err: fault }, 'Graph call failed');
      throw fault;
    }
  }

  /** A call that changes nothing, tried again while the fault may pass. */
  async read(call: Call): Promise<JsonObject> {
    for (let attempt = 1; ; attempt++) {
      if (call.pace) await this.signIn();
      await call.pace?.queue.turn(call.pace.priority);
      try {
        return await this.send(call);
      } catch (error) {
        if (!isGraphFault(error) || !error.passes || call.signal?.aborted) throw error;
        const attempts = error.status === 0 ? 2 : error.status === 429 && call.pace ? 5 : 3;
        const wait = error.retryAfter ?? (call.pace ? SECOND : 100) * 2 ** (attempt - 1);
        if (attempt >= attempts || wait > (call.signal ? 2 : 60) * SECOND) throw error;
        await (call.pace ? call.pace.queue.holdOff(wait) : this.options.clock.sleep(wait));
      }
    }
  }

  /** Each page of a collection in turn, so that a caller need not hold them all. */
  async *pages(call: Call): AsyncGenerator<JsonObject[]> {
    let path: string | undefined = call.path;
    for (let page = 0; path !== undefined; page++) {
      const reply = await this.read({ ...call, path });
      if (!Array.isArray(reply.value) || page === MAX_PAGES)
        throw unreadable('a list that is malformed or endless');
      yield reply.value.filter(isObject);
      path = this.nextPath(reply);
    }
  }

  async list(call: Call): Promise<JsonObject[]> {
    const items: JsonObject[] = [];
    for await (const page of this.pages(call)) items.push(...page);
    return items;
  }

  private nextPath(page: JsonObject): string | undefined {
    const link = page['@odata.nextLink'];
    if (typeof link !== 'string') return undefined;
    const url = new URL(link);
    if (url.origin !== this.options.baseUrl) throw unreadable('a next page on another host');
    return url.pathname.replace(/^\/(v1\.0|beta)/, '') + url.search;
  }
}

export function unreadable(what: string): GraphFault {
  return new GraphFault('graph-unavailable', `Microsoft Graph sent ${what}.`, 'Try again shortly.', 0);
}

function faultFrom(error: unknown, permission: string, redact: GraphOptions['redact']): GraphFault {
  // A failure while reading the body of a 2xx reply is no reply either.
  if (!(error instanceof GraphError) || error.statusCode < 300)
    return toGraphFault({ status: 0, messages: [] }, permission);
  const retryAfter = Number(error.headers?.get('retry-after'));
  return toGraphFault(
    {
      status: error.statusCode,
      messages: [error.message, innerMessage(error.body)].filter(Boolean).map(redact),
      requestId: error.headers?.get('request-id') ?? error.requestId ?? undefined,
      retryAfter: retryAfter > 0 ? retryAfter * SECOND : undefined,
    },
    permission,
  );
}

function innerMessage(body: unknown): string {
  try {
    return asText(valueAt(JSON.parse(body as string) as Json, 'innerError.message'));
  } catch {
    return '';
  }
}
