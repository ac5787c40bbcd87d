// What the analysis reads from a policy. The tenant's policies outlive many questions, so each is read once.
import { NO_PLACES } from '../evaluate/conditions/places';
import { conditionsOf, type Condition } from '../evaluate/conditions/tests';
import { isOnAllApps } from '../evaluate/demands';
import { canonical } from '../json';
import type { Policy } from '../policy';

export interface Reading {
  identity: Condition;
  /** The other conditions. That on the location is here only for its key. */
  context: Condition[];
  /** The keys of those that cannot be read. */
  unreadable: string[];
  /** Equal for policies that ask the same of a sign-in to which they apply. */
  controls: string;
}

const READ = new WeakMap<Policy, Reading>();

export function readingOf(policy: Policy): Reading {
  const known = READ.get(policy);
  if (known) return known;
  const [identity, ...context] = conditionsOf(policy, NO_PLACES) as [Condition, ...Condition[]];
  const unreadable = context.flatMap(({ dimension, key }) => (dimension === 'unreadable' ? key : []));
  const controls = canonical({
    ...policy,
    displayName: '',
    description: '',
    conditions: isOnAllApps(policy),
  });
  const reading = { identity, context, unreadable, controls };
  READ.set(policy, reading);
  return reading;
}
