// What every command that asks for a change has in common.
import type { Proposal } from '../../changes/plan/proposal';
import { submit, type Terms } from '../../changes/plan/submit';
import type { SavedPolicy } from '../../policy/policy';
import { Refusal } from '../../runtime/refusal';
import { DURATION_FORM, parseDuration } from '../../runtime/text/duration';
import { parseFutureTime } from '../../runtime/text/time';
import { requestView } from '../../views/request/card';
import type { View } from '../../views/view';
import type { Call } from '../command';
import { findCurrentPolicy, policiesContaining } from './find-policy';
import type { OptionKinds } from './input';

export const TERMS_OPTIONS: OptionKinds = { reason: 'words', at: 'words', 'confirm-within': 'words' };
/** Those of a request that can change whom a policy covers. */
export const REQUEST_OPTIONS: OptionKinds = { ...TERMS_OPTIONS, 'exclude-break-glass': 'flag' };

export const BULK_OPTIONS: OptionKinds = { match: 'words', all: 'flag' };

export function durationOption({ input }: Call, name: string): number | undefined {
  const text = input.one(name);
  const duration = text === undefined ? undefined : parseDuration(text);
  if (text !== undefined && !duration)
    throw new Refusal(`--${name} cannot be "${text}".`, `Give ${DURATION_FORM}.`);
  return duration;
}

export function timeOption({ input, place, clock }: Call, name: string): number | undefined {
  const text = input.one(name);
  return text === undefined ? undefined : parseFutureTime(text, place.zone, clock.now());
}

export function termsOf(call: Call): Terms {
  const { caller, input, place } = call;
  return {
    caller,
    origin: place.address,
    zone: place.zone,
    reason: input.one('reason'),
    at: timeOption(call, 'at'),
    confirmWithin: durationOption(call, 'confirm-within'),
    excludeBreakGlass: input.has('exclude-break-glass'),
  };
}

/** Makes the request and shows its card. The options are checked first, so that a typo costs no call to Graph. */
export async function requestChange(call: Call, propose: () => Promise<Proposal>): Promise<View> {
  const terms = termsOf(call);
  return requestView(call, await submit(call, await propose(), terms));
}

export interface Targets {
  policies: readonly SavedPolicy[];
  /** For a title: one quoted name, or how they were chosen. */
  label: string;
  warnings: string[];
}

/** The policy that was named, or those chosen by --match or --all, from a fresh read. */
export async function targetsOf(call: Call): Promise<Targets> {
  const { input, tenant } = call;
  const match = input.one('match');
  if ([input.subject, match, input.has('all')].filter(Boolean).length > 1) {
    throw new Refusal('A policy name, --match and --all cannot be combined.', 'Give one of them.');
  }
  if (match === undefined && !input.has('all')) {
    const saved = await findCurrentPolicy(call, input.subject);
    return { policies: [saved], label: `"${saved.policy.displayName}"`, warnings: [] };
  }
  const { policies: all, status } = await tenant.mirror.fresh();
  // Without beta, the mirror's preview policies are not a fresh read.
  const policies = policiesContaining(all, match ?? '').filter(
    ({ preview }) => !(preview && status.incomplete),
  );
  if (policies.length === 0)
    throw new Refusal(`No policy's name contains "${match ?? ''}".`, 'Send "list" to see them.');

  return {
    policies,
    label: match === undefined ? 'all policies' : `the policies matching "${match}"`,
    warnings: status.incomplete
      ? ['Policies that use preview features could not be read, and are not included.']
      : [],
  };
}

/** "12" or "#12". */
export function requestNumber(text: string | undefined): number {
  const digits = /^(?:request )?#?(\d{1,9})$/i.exec(text ?? '')?.[1];
  if (digits) return Number(digits);
  throw new Refusal(
    text ? `"${text}" is not a request number.` : 'Which request?',
    'Send "requests" to see the open ones, or "audit" for those that have ended.',
  );
}
