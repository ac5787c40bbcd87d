// What a check is given and what it gives back.
import type { Work } from '../../runtime/work';
import type { Named } from '../analysis/people/classes';
import type { Strengths } from '../evaluate/strengths';
import type { JsonObject } from '../json';
import type { Protected } from '../lockout';
import type { NamedLocation } from '../named-location';
import type { Names } from '../names';
import type { Policy } from '../policy';
import { extentOf, type Extent } from './extent/extent';

export interface CheckedPolicy {
  /** Without it, a finding cannot offer to change this policy. */
  id?: string;
  policy: Policy;
  changedAt?: number | null;
}

/** An absent part is not known, and the checks that need it say so. */
export interface Facts {
  policies: readonly CheckedPolicy[];
  now: number;
  locations?: readonly NamedLocation[];
  /** Empty: none is configured. */
  breakGlass?: readonly Protected[];
  /** The bot's own service principals, in so far as a policy can cover them. */
  bot?: readonly Protected[];
  /** The groups that hold break-glass accounts and nobody else. */
  breakGlassGroups?: ReadonlySet<string>;
  /** From the tenant, so that they also say what no longer exists. */
  names?: Names;
  /** From files, which say nothing of that. */
  labels?: Names;
  strengths?: Strengths;
  /** Every enabled account, with its memberships of all the groups and roles that the policies name. */
  census?: { people: readonly Named[] };
  /** Users, groups and roles whose exclusion is intended. */
  except?: readonly string[];
  /** What to do about an exclusion of which it is not known whom it holds. */
  ifIntended?: string;
  /** The limit on the size of the analysis. */
  mostNodes?: number;
  securityDefaults?: boolean;
  /** Policies that use preview features could not be read. */
  incomplete?: boolean;
}

type Action = 'enable' | 'disable' | 'delete' | 'edit' | 'replace' | 'exclude-break-glass';

export type Fix =
  | { kind: 'template'; template: string }
  | { kind: 'edit-location'; locationId: string }
  | { kind: Action; policyId: string }
  /** `options` are those of the update command, without their dashes. */
  | { kind: 'update'; policyId: string; options: Record<string, string[]> };

export interface Finding {
  text: string;
  fix?: Fix;
  /** The head count, where memberships are known. */
  people?: number;
  /** One sign-in that shows it, as `whatif` takes it. */
  example?: { request: JsonObject; memberOf: string[] };
}

export interface Outcome {
  status: 'pass' | 'fail' | 'unknown';
  /** With `unknown`, they say what is missing. */
  findings: Finding[];
  /** With `fail`: all that is wrong, for `isWithin` to compare. It is not for people. */
  extent?: Extent;
}

export interface About {
  /** Stable: pipelines refer to it. */
  id: string;
  title: string;
  severity: 'high' | 'medium' | 'low';
  why: string;
  source?: string;
  /** Its findings are advice, and fail a pipeline only if that is asked for. */
  isAdvice?: true;
}

export interface Check extends About {
  run: (facts: Facts) => Outcome | Work<Outcome>;
}

export type CheckResult = About & Outcome;

export const HIDDEN_POLICIES = 'Policies that use preview features could not be read, and may change this.';

export function* outcomeOf({ run }: Pick<Check, 'run'>, facts: Facts): Work<Outcome> {
  const outcome = run(facts);
  return 'status' in outcome ? outcome : yield* outcome;
}

/** `marks` name each thing that is wrong, in a way that outlasts a rename. A new one means that the finding has grown. */
export type Marked = Finding & { marks: readonly string[] };

export function failIfAny(marked: readonly Marked[]): Outcome {
  if (marked.length === 0) return { status: 'pass', findings: [] };
  const findings = marked.map(({ text, fix }) => ({ text, fix }));
  return { status: 'fail', findings, extent: extentOf(marked.flatMap(({ marks }) => marks)) };
}

/** The marks for a flaw in one policy: one for the flaw, and one for each part of it. */
export function marksOf({ id, policy }: CheckedPolicy, parts: readonly string[] = []): string[] {
  return ['', ...parts].map((part) => `${id ?? policy.displayName} ${part}`);
}

export function cannotTell(text: string): Outcome {
  return { status: 'unknown', findings: [{ text }] };
}

/** `remedy` is an action, or the options of an update. */
export function fixFor({ id }: CheckedPolicy, remedy: Action | Record<string, string[]>): Fix | undefined {
  if (!id) return undefined;
  return typeof remedy === 'string'
    ? { kind: remedy, policyId: id }
    : { kind: 'update', policyId: id, options: remedy };
}

/** Names `other` in a sentence about `subject`. */
export function sayOther(other: CheckedPolicy, subject: CheckedPolicy): string {
  return quoted(other) === quoted(subject) ? 'another policy of that name' : quoted(other);
}

export function quoted({ policy }: CheckedPolicy): string {
  return `"${policy.displayName}"`;
}
