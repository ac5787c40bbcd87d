// A timed end is never held by the guard, so what it will make of a later change is judged with that change.
import { carryOver } from '../../policy/change/patch';
import { same } from '../../policy/json';
import { ENABLED, type Policy } from '../../policy/policy';
import type { ChangeRequest, Step } from '../../request/request';
import type { Core } from '../core';
import { reversalOf } from '../plan/steps';

export interface Outlook {
  step: Step;
  /** The requests whose timed ends are waiting on this policy. */
  requests: number[];
  /** The enabled states that those ends lead to, without the step and with it. */
  without: Policy[];
  with: Policy[];
}

interface WaitingEnd {
  request: number;
  at: number;
  steps: Step[];
}

/** A request that is still applying has no rollback yet, and will get one for the steps that it has written. */
function waitingEndOf(request: ChangeRequest): WaitingEnd[] {
  const { number, plan, progress } = request;
  const at = progress.startAt ?? 0;
  if (plan.ends) return [{ request: plan.ends.request, at, steps: plan.steps }];
  if (plan.confirmWithin === undefined) return [];
  return [{ request: number, at: at + plan.confirmWithin, steps: reversalOf(request) }];
}

/** For each update that a waiting end would carry into an enabled policy. One that only switches it off never is. */
export async function outlooksFor({ store }: Core, steps: readonly Step[]): Promise<Outlook[]> {
  const updates = steps
    .filter((step) => step.action === 'update')
    .filter(
      ({ before, after }) => after.state === ENABLED || !same(before, { ...after, state: before.state }),
    );
  if (updates.length === 0) return [];
  const ends = (await store.requests.withStatus(['approved', 'applying']))
    .flatMap(waitingEndOf)
    .sort((a, b) => a.at - b.at);
  return updates.flatMap((step) => {
    const own = ends.filter((end) => end.steps.some(({ policyId }) => policyId === step.policyId));
    const states = (policy: Policy): Policy[] => enabledStates(step.policyId, policy, own);
    const outlook = {
      step,
      requests: own.map(({ request }) => request),
      without: states(step.before),
      with: states(step.after),
    };
    return outlook.with.length ? [outlook] : [];
  });
}

/**
 * Any of the ends may be called off, so each is tried alone as well as after those before it.
 * One that conflicts now counts all the same, since a later edit can take the conflict away.
 */
function enabledStates(policyId: string, start: Policy, ends: readonly WaitingEnd[]): Policy[] {
  const states: Policy[] = [];
  let latest = start;
  for (const step of ends.flatMap(({ steps }) => steps)) {
    if (step.action !== 'update' || step.policyId !== policyId) continue;
    const after = (policy: Policy): Policy => carryOver(step.before, step.after, policy).policy;
    latest = after(latest);
    states.push(after(start), latest);
  }
  return states.filter(({ state }) => state === ENABLED);
}
