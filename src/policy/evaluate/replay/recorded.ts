// What Entra itself recorded for one policy, and whether that makes it ready to enable.
import { count } from '../../../runtime/text/wording';
import { asText, isObject, listAt, valueAt, type JsonObject } from '../../json';
import type { Policy } from '../../policy';
import { toSignIn } from './sign-in';
import { Tally, type Change, type Impact } from './tally';

const RESULTS = new Map<unknown, Change>([
  ['reportOnlyFailure', 'newlyBlocked'],
  ['failure', 'newlyBlocked'],
  ['reportOnlyInterrupted', 'newlyChallenged'],
  ['reportOnlySuccess', 'unchanged'],
  ['reportOnlyNotApplied', 'unchanged'],
  ['notApplied', 'unchanged'],
]);

function changeOf(entry: JsonObject | undefined): Change {
  if (entry?.result !== 'success') return RESULTS.get(entry?.result) ?? 'unknown';
  // A device meets its control unasked. Any other control was put to the person.
  const prompted = listAt(entry, 'enforcedGrantControls').some((control) => !/device/i.test(control));
  return prompted ? 'newlyChallenged' : 'unchanged';
}

/** Counts as a Replay does, with "newly" meaning "by this policy". A row that lacks the policy is unknown. */
export class RecordedResults {
  private readonly tally = new Tally();
  private readonly policyId: string;

  /** Results from before `since` are of another version of the policy, and count as unknown. */
  constructor(
    policyId: string,
    private readonly since = 0,
  ) {
    this.policyId = policyId.toLowerCase();
  }

  add(rows: readonly unknown[]): void {
    for (const row of rows) {
      const signIn = toSignIn(row);
      if (signIn && isObject(row)) this.tally.count(signIn, changeOf(this.entryIn(row)));
      else this.tally.skip();
    }
  }

  result(): Impact {
    return this.tally.result();
  }

  private entryIn({
    appliedConditionalAccessPolicies: applied,
    createdDateTime,
  }: JsonObject): JsonObject | undefined {
    if (Date.parse(asText(createdDateTime)) < this.since) return undefined;
    const entries = Array.isArray(applied) ? applied.filter(isObject) : [];
    return entries.find(({ id }) => asText(id).toLowerCase() === this.policyId);
  }
}

export interface Readiness {
  ready: 'yes' | 'no' | 'unsure';
  why: string;
}

const MIN_SIGN_INS = 50;
const MAX_UNKNOWN_SHARE = 0.1;

/** Give the policy where it is at hand: the log is blind to some kinds. */
export function readiness(impact: Impact, policy?: Policy): Readiness {
  const { total, unknown, newlyBlocked, newlyChallenged } = impact;
  const say = ({ signIns, people }: Impact['unchanged']): string =>
    `${count(signIns, 'sign-in')} by ${count(people, 'person', 'people')}`;
  const unsure = (why: string): Readiness => ({ ready: 'unsure', why });
  if (newlyBlocked.signIns > 0) {
    const why = `It would have blocked ${say(newlyBlocked)}. Make sure that is meant, or exclude them first.`;
    return { ready: 'no', why };
  }
  if (valueAt(policy, 'conditions.applications.includeUserActions')) {
    return unsure('Report-only does not evaluate user actions. Try the policy on a small group.');
  }
  if (valueAt(policy, 'conditions.clientApplications')) {
    return unsure("Workload identities' sign-ins are not in this log. Look at them in Entra.");
  }
  if (unknown > total * MAX_UNKNOWN_SHARE) {
    return unsure(
      `There is no result for ${unknown.toLocaleString('en')} of ${count(total, 'sign-in')}. Leave it in report-only for longer.`,
    );
  }
  if (total - unknown < MIN_SIGN_INS) {
    return unsure(`Only ${count(total - unknown, 'sign-in')} could be judged. Look at more days, or wait.`);
  }
  const prompts = newlyChallenged.signIns ? `, and challenged ${say(newlyChallenged)}` : '';
  return {
    ready: 'yes',
    why: `It would have blocked none of ${count(total - unknown, 'sign-in')}${prompts}.`,
  };
}
