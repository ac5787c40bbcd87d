import type { Clock } from '../../../runtime/clock';
import { guid } from '../../guid';
import { copy, type Json } from '../../json';
import { Store } from '../store';
import type { Policy } from './policy';
import { sessionControlsOf } from './rules';
import { merge, withDefaults } from './schema';

export function toPolicy(json: Json): Policy {
  const policy = withDefaults({ ...json, conditions: json.conditions ?? {} }) as Policy;
  return sessionControlsOf(policy).length ? policy : { ...policy, sessionControls: null };
}

export function patched(policy: Policy, patch: Json): Policy {
  const { id, createdDateTime, modifiedDateTime } = policy;
  return toPolicy({ ...merge(policy, copy(patch)), id, createdDateTime, modifiedDateTime });
}

export class PolicyStore extends Store<Policy> {
  private made = 0;

  constructor(clock: Clock, policies: readonly object[]) {
    super(clock);
    for (const json of policies) this.seed(this.adopt(json));
  }

  /** Takes a policy as it is, adding only what is missing. Exported files can repeat an id. */
  adopt(json: object): Policy {
    const given = copy(json) as Json;
    const free = typeof given.id === 'string' && given.id && !this.get(given.id);
    return toPolicy({
      createdDateTime: new Date(this.clock.now()).toISOString(),
      ...given,
      id: free ? given.id : guid(`policy ${++this.made}`),
      displayName: given.displayName ?? '',
    });
  }
}
