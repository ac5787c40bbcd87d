import type { Snapshot } from '../graph/mirror/snapshot';
import { ENABLED } from '../policy/policy';
import type { ChangeRequest } from '../request/request';
import { stepsOf } from '../request/steps/progress';
import { button, type Button } from './view';

/** What to do with the policy that a request has just made, for as long as it is there and not yet on. */
export function nextSteps(request: ChangeRequest, snapshot: Snapshot): Button[] {
  const [only, ...others] = stepsOf(request);
  if (request.status !== 'applied' || (request.plan.ends ?? request.plan.stageOf) || others.length > 0)
    return [];
  if (only?.step.action !== 'create' || only.policyId === null) return [];
  // Another instance's mirror may not have it yet.
  const known = snapshot.entry(only.policyId);
  if (known?.deleted || (known?.policy ?? only.step.after).state === ENABLED) return [];
  const subject = { subject: only.policyId };
  return [
    button('Edit', 'edit-form', subject),
    button('Impact', 'impact', subject),
    button('Request to enable', 'enable', subject),
  ];
}
