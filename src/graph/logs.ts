import { asText, isObject, valueAt, type JsonObject } from '../policy/json';
import { LOG_PERMISSION } from './permissions';
import type { Graph } from './transport/client';
import { isGraphFault } from './transport/graph-fault';
import { literal, route, withQuery } from './transport/odata';
import type { PacedQueue, Priority } from './transport/paced-queue';

/** Graph allows five calls in ten seconds. */
export const LOG_GAP = 2050;
const SIGN_INS = '/auditLogs/signIns';
const PAGE_SIZE = 1000;

const NON_INTERACTIVE = "signInEventTypes/any(t: t eq 'nonInteractiveUser')";
const RISK_PERMISSION = 'IdentityRiskyUser.Read.All';

export type SignInKey = 'userId' | 'correlationId' | 'id';
/** The first two are beta's. v1.0 has the interactive sign-ins alone, with fewer fields. */
export type LogKind = 'interactive' | 'non-interactive' | 'v1.0';
/** Graph's riskState, or why it could not be read. */
export type UserRisk = { state: string } | { unknown: string };

export interface LoggedEdit {
  policyId: string;
  at: number;
  deleted: boolean;
  by: string;
  appId?: string;
}

/** The log's names for legacy clients: those of Entra's portal, then the short ones in Graph's reference. */
// prettier-ignore
const LEGACY_CLIENT_NAMES = [
  'Authenticated SMTP', 'AutoDiscover', 'Exchange ActiveSync', 'Exchange Online PowerShell', 'Exchange Web Services',
  'IMAP4', 'MAPI Over HTTP', 'Offline Address Book', 'Other clients', 'Outlook Anywhere (RPC over HTTP)',
  'Outlook Service', 'POP3', 'Reporting Web Services', 'Universal Outlook',
  'IMAP', 'MAPI', 'POP', 'SMTP',
];

const iso = (time: number): string => new Date(time).toISOString().replace(/\.\d+/, '');
const between = (from: number, to: number): string =>
  `createdDateTime ge ${iso(from)} and createdDateTime le ${iso(to)}`;

/** The tenant's sign-in log and directory audit log, and the risk that Entra reads from them. */
export class Logs {
  constructor(
    private readonly graph: Graph,
    private readonly queue: PacedQueue,
  ) {}

  /** Interactive sign-ins, newest first, a page at a time. */
  signIns(from: number, to: number, priority: Priority, pageSize = PAGE_SIZE): AsyncGenerator<JsonObject[]> {
    return this.pages(SIGN_INS, { $filter: between(from, to), $top: pageSize }, priority);
  }

  /** The same from beta, whose rows also name the sign-in flow and the tenant that was signed in to. */
  detailedSignIns(from: number, to: number, priority: Priority): AsyncGenerator<JsonObject[]> {
    return this.pages(SIGN_INS, { $filter: between(from, to), $top: PAGE_SIZE }, priority, true);
  }

  /** Legacy clients' rows of the non-interactive log, which only beta has. The whole of it would be far too long. */
  legacySignIns(from: number, to: number, priority: Priority): AsyncGenerator<JsonObject[]> {
    const clients = LEGACY_CLIENT_NAMES.map((name) => `clientAppUsed eq '${name}'`).join(' or ');
    const $filter = `${between(from, to)} and ${NON_INTERACTIVE} and (${clients})`;
    return this.pages(SIGN_INS, { $filter, $top: PAGE_SIZE }, priority, true);
  }

  /** The sign-ins of one person, or with one id, newest first. */
  signInsWith(key: SignInKey, id: string, kind: LogKind, from: number): AsyncGenerator<JsonObject[]> {
    const clauses = [`createdDateTime ge ${iso(from)}`, `${key} eq ${literal(id)}`];
    const $filter = [...clauses, ...(kind === 'non-interactive' ? [NON_INTERACTIVE] : [])].join(' and ');
    return this.pages(SIGN_INS, { $filter, $top: PAGE_SIZE }, 'person', kind !== 'v1.0');
  }

  /** How ID Protection rates a user now. It has no entry for one who has never been at risk. */
  async userRisk(id: string): Promise<UserRisk> {
    try {
      const path = route`/identityProtection/riskyUsers/${id}`;
      const { riskState: state } = await this.graph.read({ path, permission: RISK_PERMISSION });
      return typeof state === 'string' ? { state } : { unknown: 'Graph gave no rating.' };
    } catch (error) {
      if (!isGraphFault(error)) throw error;
      if (error.code === 'graph-not-found') return { state: 'none' };
      if (error.code === 'graph-licence') return { unknown: 'That needs Entra ID P2.' };
      return {
        unknown: error.code === 'graph-permission' ? `That needs ${RISK_PERMISSION}.` : error.message,
      };
    }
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
    beta = false,
  ): AsyncGenerator<JsonObject[]> {
    return this.graph.pages({
      path: withQuery(path, query),
      beta,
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
