import { type Clock, DAY } from '../../../runtime/clock';
import { guid } from '../../guid';
import { copy, type Json } from '../../json';
import type { Person } from '../directory';
import type { Policy } from './policy';
import { sessionControlsOf } from './rules';
import { merge, withDefaults } from './schema';

/** One write. `by` is missing when the bot's app made it. */
export interface Change {
  at: number;
  before?: Policy;
  after?: Policy;
  by?: Person;
}

export function toPolicy(json: Json): Policy {
  const policy = withDefaults({ ...json, conditions: json.conditions ?? {} }) as Policy;
  return sessionControlsOf(policy).length ? policy : { ...policy, sessionControls: null };
}

export function patched(policy: Policy, patch: Json): Policy {
  const { id, createdDateTime, modifiedDateTime } = policy;
  return toPolicy({ ...merge(policy, copy(patch)), id, createdDateTime, modifiedDateTime });
}

/** The policies and every change to them. A stored policy is replaced, never altered. */
export class PolicyStore {
  readonly initial: readonly Policy[];
  readonly changes: Change[] = [];
  private readonly current: Map<string, Policy>;
  private lastStamp = -Infinity;
  private made = 0;

  constructor(
    private readonly clock: Clock,
    policies: readonly object[],
  ) {
    this.current = new Map();
    for (const json of policies) {
      const policy = this.adopt(json);
      this.current.set(policy.id, policy);
    }
    this.initial = this.all();
  }

  /** Takes a policy as it is, adding only what is missing. Exported files can repeat an id. */
  adopt(json: object): Policy {
    const given = copy(json) as Json;
    const free = typeof given.id === 'string' && given.id && !this.current.has(given.id);
    return toPolicy({
      createdDateTime: new Date(this.clock.now()).toISOString(),
      ...given,
      id: free ? given.id : guid(`policy ${++this.made}`),
      displayName: given.displayName ?? '',
    });
  }

  get(id: string): Policy | undefined {
    return this.current.get(id);
  }

  all(): Policy[] {
    return [...this.current.values()];
  }

  /** The policies as they were `lagMs` ago. */
  seen(lagMs: number): Policy[] {
    if (!lagMs) return this.all();
    const policies = new Map(this.initial.map((policy) => [policy.id, policy]));
    for (const { at, before, after } of this.changes) {
      if (at > this.clock.now() - lagMs) break;
      if (after) policies.set(after.id, after);
      else if (before) policies.delete(before.id);
    }
    return [...policies.values()];
  }

  /** Deleted in the last 30 days, and not restored since. */
  deleted(): Policy[] {
    const last = new Map(this.changes.map((change) => [(change.after ?? change.before)?.id, change]));
    return [...last.values()].flatMap(({ at, before, after }) =>
      before && !after && at > this.clock.now() - 30 * DAY
        ? { ...before, deletedDateTime: new Date(at).toISOString() }
        : [],
    );
  }

  save(policy: Policy, by?: Person): Policy {
    const before = this.get(policy.id);
    const after = before ? { ...policy, modifiedDateTime: this.stamp(before) } : policy;
    this.current.set(after.id, after);
    this.changes.push({ at: this.clock.now(), before, after, by });
    return after;
  }

  delete(before: Policy, by?: Person): void {
    this.current.delete(before.id);
    this.changes.push({ at: this.clock.now(), before, by });
  }

  private stamp(before: Policy): string {
    const previous = Date.parse(before.modifiedDateTime ?? '') || 0;
    this.lastStamp = Math.max(this.clock.now(), this.lastStamp + 1, previous + 1);
    return new Date(this.lastStamp).toISOString();
  }
}
