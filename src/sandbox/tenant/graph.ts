import { randomUUID } from 'node:crypto';
import { SECOND } from '../../runtime/clock';
import { Faults } from '../faults';
import { copy, isObject, parseBody } from '../json';
import { failure, type Incoming, LOST, type Reply } from '../server';
import { AUDIT_ROUTES } from './routes/audit';
import { LOCATION_ROUTES } from './routes/locations';
import type { Change } from './store';
import { DIRECTORY_ROUTES } from './routes/objects';
import { LOG_ROUTES } from './routes/logs';
import type { Login } from './login';
import { POLICY_ROUTES } from './routes/policies';
import { Refusal } from './errors';
import type { TenantState } from './routes/route';

const ROUTES = [...POLICY_ROUTES, ...LOCATION_ROUTES, ...AUDIT_ROUTES, ...DIRECTORY_ROUTES, ...LOG_ROUTES];
const CONDITIONAL_ACCESS = '/identity/conditionalAccess/';
const LIMITS = [
  { prefix: CONDITIONAL_ACCESS, calls: 1, withinMs: 900 },
  { prefix: '/auditLogs/signIns', calls: 5, withinMs: 10 * SECOND },
];
const THROTTLED = failure(429, 'TooManyRequests', 'Too many requests.');
const UNAVAILABLE = failure(503, 'ServiceUnavailable', 'The service is unavailable.');

export interface Call {
  at: number;
  method: string;
  /** Without the version or the query. */
  path: string;
  query: Record<string, string>;
  version: string;
  body: unknown;
  /** 0 if the call has had no answer. */
  status: number;
  /** Whether it wrote a policy or a named location. */
  tookEffect: boolean;
  /** What it wrote, if it took effect. */
  change?: Change;
  /** Whether it came inside a $batch, and so was no round trip of its own. */
  batched: boolean;
}

export interface Injection {
  method?: string;
  /** Matched against the path without its version or query. */
  path?: RegExp;
  times?: number;
  fault:
    | 'throttle'
    | 'error-before'
    | 'error-after'
    | 'lost-reply'
    | 'hang'
    | 'hang-after'
    | Reply
    | ((call: Call) => unknown);
}

interface BatchItem {
  id: string;
  method: string;
  url: string;
  headers?: Record<string, string>;
  body?: unknown;
}

const never = (): Promise<never> => new Promise(() => undefined);

/** Graph's front door: authentication, throttling, injected faults, permissions and routing, in that order. */
export class Graph {
  readonly calls: Call[] = [];
  readonly faults = new Faults<Injection>();
  /** While this is set, every call waits for it. */
  gate?: Promise<void>;
  private readonly accepted = new Map<string, number[]>();

  constructor(
    private readonly tenant: TenantState,
    private readonly login: Login,
  ) {}

  async handle(request: Incoming, batched = false): Promise<Reply> {
    const [, version = '', ...segments] = request.url.pathname.split('/');
    const call: Call = {
      at: this.tenant.clock.now(),
      method: request.method,
      path: `/${segments.join('/')}`,
      query: Object.fromEntries(request.url.searchParams),
      version,
      body: parseBody(request.body.toString()),
      status: 0,
      tookEffect: false,
      batched,
    };
    this.calls.push(call);
    if (this.gate) await this.gate;
    const reply = this.turnAway(call, request) ?? (await this.serveWithFaults(call, request));
    call.status = reply.status;
    return reply === LOST ? reply : { ...reply, headers: { 'request-id': randomUUID(), ...reply.headers } };
  }

  private turnAway({ at, path, version }: Call, request: Incoming): Reply | undefined {
    const { settings } = this.tenant;
    if (settings.secretExpired || !this.login.accepts(request.headers, 'graph')) {
      return failure(401, 'InvalidAuthenticationToken', 'The access token is missing, invalid or expired.');
    }
    const limit = LIMITS.find(({ prefix }) => path.startsWith(prefix));
    if (limit && settings.throttle) {
      const recent = (this.accepted.get(limit.prefix) ?? []).filter((time) => at - time < limit.withinMs);
      if (recent.length >= limit.calls) return THROTTLED;
      this.accepted.set(limit.prefix, [...recent, at]);
    }
    return version === 'beta' && settings.betaDown ? UNAVAILABLE : undefined;
  }

  private async serveWithFaults(call: Call, request: Incoming): Promise<Reply> {
    const fault = this.faults.take(
      ({ method = call.method, path }) =>
        method.toUpperCase() === call.method && (!path || call.path.search(path) >= 0),
    )?.fault;
    if (typeof fault === 'object') return fault;
    if (fault === 'throttle') return THROTTLED;
    if (fault === 'error-before') return UNAVAILABLE;
    if (fault === 'hang') return never();
    if (typeof fault === 'function') await fault(call);

    const reply = call.path === '/$batch' ? await this.batch(call, request) : this.serve(call, request);
    if (fault === 'error-after') return failure(500, 'InternalServerError', 'An internal error occurred.');
    if (fault === 'hang-after') return never();
    return fault === 'lost-reply' ? LOST : reply;
  }

  private serve(call: Call, { url, headers }: Incoming): Reply {
    const { settings, store, locations } = this.tenant;
    const route = ROUTES.find(({ method, path }) => method === call.method && path.test(call.path));
    if (!route) return failure(400, 'BadRequest', `The sandbox does not serve ${call.method} ${call.path}.`);

    const conditionalAccess = call.path.startsWith(CONDITIONAL_ACCESS);
    if (!route.needs.every((any) => any.some((permission) => settings.permissions.has(permission)))) {
      return conditionalAccess
        ? failure(
            403,
            'AccessDenied',
            'You cannot perform the requested operation, required scopes are missing in the token.',
          )
        : failure(403, 'Authorization_RequestDenied', 'Insufficient privileges to complete the operation.');
    }
    if (conditionalAccess && settings.licence === 'none') {
      return failure(403, 'AccessDenied', 'Your tenant is not licensed for this feature.');
    }
    try {
      const [policyWrites, locationWrites] = [store.changes.length, locations.changes.length];
      const id = decodeURIComponent(route.path.exec(call.path)?.[1] ?? '');
      const reply = route.serve(
        { url, headers, id, body: call.body, beta: call.version === 'beta' },
        this.tenant,
      );
      const change = store.changes[policyWrites] ?? locations.changes[locationWrites];
      if (change) Object.assign(call, { tookEffect: true, change: copy(change) });
      return reply;
    } catch (error) {
      if (error instanceof Refusal) return error.reply;
      throw error;
    }
  }

  private async batch({ body, version }: Call, outer: Incoming): Promise<Reply> {
    const items = isObject(body) && Array.isArray(body.requests) ? (body.requests as BatchItem[]) : [];
    if (!items.length || items.length > 20 || new Set(items.map(({ id }) => id)).size < items.length) {
      return failure(400, 'BadRequest', 'A batch holds 1 to 20 requests, each with its own id.');
    }
    const responses = [];
    for (const item of items) {
      const headers = new Headers(item.headers);
      headers.set('authorization', outer.headers.get('authorization') ?? '');
      const url = new URL(`/${version}/${item.url.replace(/^\//, '')}`, outer.url);
      const inner = {
        method: item.method,
        url,
        headers,
        body: Buffer.from(item.body ? JSON.stringify(item.body) : ''),
      };
      const reply = await this.handle(inner, true);
      if (reply === LOST) return reply;
      // Graph promises no order, so give the least convenient one.
      responses.unshift({ id: item.id, ...reply });
    }
    return { status: 200, body: { responses } };
  }
}
