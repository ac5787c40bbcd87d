import { FROZEN, HOW_TO_REPLACE } from '../../policy/rules/retired-grant';
import { Fault } from '../../runtime/fault';
import { shorten } from '../../runtime/text/wording';

export class GraphFault extends Fault {
  constructor(
    code: string,
    message: string,
    remedy: string,
    /** The HTTP status, or 0 if there was no reply. */
    readonly status: number,
    readonly requestId?: string,
    readonly retryAfter?: number,
  ) {
    super(code, message, remedy);
  }

  /** Graph may have carried the call out all the same. */
  get leavesOutcomeUnknown(): boolean {
    return this.code === 'graph-unavailable';
  }

  /** The same call may work a little later. */
  get passes(): boolean {
    return ['graph-unavailable', 'graph-throttled', 'token-unavailable'].includes(this.code);
  }
}

export function isGraphFault(error: unknown, ...codes: string[]): error is GraphFault {
  return error instanceof GraphFault && (codes.length === 0 || codes.includes(error.code));
}

const NUMBERED: Partial<Record<string, [message: string, remedy: string]>> = {
  1007: ['Graph does not accept one of the settings in this policy.', 'Remove or correct that setting.'],
  1011: ['The policy includes no app.', 'Include an app or a user action.'],
  1032: [
    'Graph does not allow this combination of conditions and controls.',
    'Change the controls or narrow the policy.',
  ],
  1034: [
    'The policy names an app that this tenant lacks or that Conditional Access cannot target.',
    'Add the app to the tenant under Enterprise applications, or take it out of the policy.',
  ],
  1037: [
    'The policy uses preview features that only the beta endpoint can read.',
    'Try again when beta is available.',
  ],
  1038: [
    'The policy uses preview features that Graph refuses here.',
    'Make this change in the Entra portal.',
  ],
  1039: [
    'The policy needs an Entra ID P2 licence, which this tenant lacks.',
    'Remove the risk conditions, or add P2.',
  ],
  1040: [
    'The policy names a location that Graph does not know, or not yet.',
    'If the location is new, wait a minute and ask again; if it is gone, take it out.',
  ],
  1054: [
    'The policy names a service principal that Graph does not accept.',
    'Check its workload identities.',
  ],
  1150: [
    'The policy covers workload identities, and this tenant lacks the licence for that.',
    'Add Workload Identities Premium: Entra ID P1 and P2 do not include it.',
  ],
  1177: [
    'The named location is trusted, or was until a moment ago.',
    'Make it untrusted, wait a minute and ask again.',
  ],
  1178: [
    'A policy names the location, or did until a moment ago.',
    'Take it out of each policy, wait a minute and ask again.',
  ],
};

export interface GraphReply {
  status: number;
  /** Graph's outer and inner messages: the number can start either. */
  messages: string[];
  requestId?: string;
  retryAfter?: number;
}

/** Graph's error as a sentence with a remedy. `permission` is what the call needs. */
export function toGraphFault(
  { status, messages, requestId, retryAfter }: GraphReply,
  permission: string,
): GraphFault {
  const fault = (code: string, message: string, remedy: string): GraphFault =>
    new GraphFault(code, message, remedy, status, requestId, retryAfter);
  const numbered = messages.find((message) => /^\d{4}:/.test(message));
  const said = `Graph said: "${shorten(numbered ?? messages.join(' '), 400)}"`;
  const number = numbered?.slice(0, 4) ?? '';

  if (status === 0)
    return fault('graph-unavailable', 'Microsoft Graph did not answer.', 'Try again shortly.');
  if (status >= 500 || status === 408) {
    return fault('graph-unavailable', `Microsoft Graph failed with status ${status}.`, 'Try again shortly.');
  }
  if (status === 429)
    return fault('graph-throttled', 'Microsoft Graph is throttling this tenant.', 'Try again shortly.');
  if (status === 404)
    return fault('graph-not-found', 'Graph has no such object.', 'It may have been deleted.');
  if (status === 401) {
    return fault(
      'graph-credential',
      "Graph refused the bot's credential.",
      'Renew it if it has expired, and run doctor.',
    );
  }
  const known = NUMBERED[number];
  if (known) return fault(`graph-${number}`, `${known[0]} ${said}.`, known[1]);
  // Graph has no number or code of its own for the next three, only words.
  if (/only be disabled or deleted/i.test(said)) return fault('graph-frozen', FROZEN, HOW_TO_REPLACE);
  if (status === 403 && /licen[sc]/i.test(said)) {
    return fault(
      'graph-licence',
      'The tenant lacks the licence for this.',
      'It needs Entra ID P1 or P2, and a policy for workload identities needs Workload Identities Premium.',
    );
  }
  if (/security defaults/i.test(said)) {
    return fault(
      'graph-security-defaults',
      'Security defaults are on, so no Conditional Access policy can be enabled.',
      'Turn them off in the Entra portal first.',
    );
  }
  if (status === 403) {
    return fault(
      'graph-permission',
      'The bot lacks a Graph permission.',
      `Grant it ${permission} with admin consent.`,
    );
  }
  return fault('graph-refused', `Graph refused the request. ${said}.`, 'Correct that and ask again.');
}
