import { asText, isObject, valueAt, type JsonObject } from '../policy/json';
import { LOG_PERMISSION } from './permissions';
import type { Graph } from './transport/client';
import { withQuery } from './transport/odata';
import type { PacedQueue, Priority } from './transport/paced-queue';

/** Graph allows five calls in ten seconds. */
export const LOG_GAP = 2050;

export interface LoggedEdit {
  policyId: string;
  at: number;
  deleted: boolean;
  by: string;
  appId?: string;
}

const iso = (time: number): string => new Date(time).toISOString().replace(/\.\d+/, '');

/** The tenant's sign-in log and directory audit log. */
export class Logs {
  constructor(
    private readonly graph: Graph,
    private readonly queue: PacedQueue,
  ) {}

  /** Interactive sign-ins, newest first, a page at a time. */
  signIns(from: number, to: number, priority: Priority, pageSize = 1000): AsyncGenerator<JsonObject[]> {
    const $filter = `createdDateTime ge ${iso(from)} and createdDateTime le ${iso(to)}`;
    return this.pages('/auditLogs/signIns', { $filter, $top: pageSize }, priority);
  }

  async policyEdits(from: number): Promise<LoggedEdit[]> {
    const $filter = `loggedByService eq 'Conditional Access' and activityDateTime ge ${iso(from)}`;
    const edits: LoggedEdit[] = [];
    for await (const page of this.pages('/auditLogs/directoryAudits', { $filter }, 'background')) {
      edits.push(...page.flatMap(toEdits));
    }
    return edits;
  }

  private pages(
    path: string,
    query: Record<string, string | number>,
    priority: Priority,
  ): AsyncGenerator<JsonObject[]> {
    return this.graph.pages({
      path: withQuery(path, query),
      permission: LOG_PERMISSION,
      // A page of a large tenant's log is reported to take minutes.
      patience: 10,
      pace: { queue: this.queue, priority },
    });
  }
}

function toEdits(row: JsonObject): LoggedEdit[] {
  const text = (path: string): string => asText(valueAt(row, path) ?? undefined);
  const [name, signInName] = [
    text('initiatedBy.user.displayName'),
    text('initiatedBy.user.userPrincipalName'),
  ];
  const user =
    name && signInName ? `${name} (${signInName})` : name || signInName || text('initiatedBy.user.id');
  const appId = text('initiatedBy.app.appId');
  return (Array.isArray(row.targetResources) ? row.targetResources : []).filter(isObject).map((target) => ({
    policyId: asText(target.id),
    at: Date.parse(text('activityDateTime')),
    deleted: /^delete/i.test(text('activityDisplayName')),
    by: user || `the app ${text('initiatedBy.app.displayName') || appId}`,
    appId: user ? undefined : appId,
  }));
}
