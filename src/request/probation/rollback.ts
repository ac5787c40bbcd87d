// A probation's deadline has passed.
import { differences, KIND_NOUNS, type Content } from '../../policy/content';
import { DISABLED, ENABLED } from '../../policy/policy';
import { someOf } from '../../runtime/text/wording';
import type { Ledger } from '../ledger';
import type { Plan } from '../request';
import type { Target, Unsent } from '../steps/aim';
import { inOrder } from '../steps/order';
import { isProvisional } from '../steps/progress';
import {
  isAsLeft,
  lastWritten,
  requestsIn,
  sayRequests,
  stepBetween,
  takeOut,
  type OnProbation,
  type Probation,
} from './probation';

/** Starts a run for these objects. The ledger is that of the probation's latest request. */
export function rollBack(
  ledger: Ledger,
  probation: Probation,
  due: readonly OnProbation[],
  lastKnown: (id: string) => Content | undefined,
): void {
  const { number, plan } = ledger.request;
  // One that was created and then deleted is looked at all the same: somebody may have restored it.
  const lastSeen = (object: OnProbation): Content | null =>
    lastWritten(object) ?? (object.baseline ? null : (lastKnown(object.id) ?? null));
  const steps = inOrder(
    due
      .filter(({ id }) => !isProvisional(id))
      .flatMap((object) => stepBetween(object, lastSeen(object), object.baseline)),
    true,
  );
  const ends = { request: number, kind: 'rollback', also: requestsIn(probation).slice(0, -1) } as const;
  const leftOut = probation.left?.map(({ name, request }) => ({
    name,
    why: `Request #${request} has changed it since, with no rollback.`,
  }));
  const run = steps.length
    ? ledger.startRun(probation, {
        title: titleOfRollback(probation, plan),
        steps,
        ends,
        leftOut,
      })
    : undefined;
  for (const object of due) {
    if (steps.some(({ policyId }) => policyId === object.id)) object.run = run;
    else takeOut(probation, object);
  }
}

/** `head` is the plan of its latest request. */
export function titleOfRollback(probation: Probation, head: Plan): string {
  return probation.changes.length > 1
    ? `Roll back ${sayRequests(requestsIn(probation))}`
    : `Roll back: ${head.title}`;
}

/**
 * The baseline, if the object is as the bot left it. After somebody's edit it may only be switched off again.
 * `now` holds no temporary exclusion. `around` names the edited objects on which its meaning rests.
 */
export function targetOfRollback(
  object: OnProbation,
  now: Content | null,
  around: readonly string[] = [],
): Target | Unsent {
  const { baseline, written } = object;
  if (around.length) {
    return {
      state: 'stale',
      detail: `It depends on ${someOf(around, 5)}, edited outside the bot since, so rolling it back would make a state that nobody saw. Review the ${KIND_NOUNS[object.kind][0]} by hand.`,
    };
  }
  if (isAsLeft(object, now)) return { wanted: baseline };
  const gone = 'It has been deleted outside the bot, with the change in it. Review it if it is restored.';
  if (!now) return { state: 'unneeded', detail: gone, remark: gone, partial: true };

  const left = written.at(-1)?.state;
  const fields = left ? differences(left, now).join(', ') : 'it has been restored';
  const switchedOn = baseline?.state !== ENABLED && written.some(({ state }) => state?.state === ENABLED);
  if (switchedOn && now.state === ENABLED) {
    const remark = `It has been edited outside the bot (${fields}), so it was only switched off again. Review the policy by hand.`;
    return { wanted: { ...now, state: baseline?.state ?? DISABLED }, remark };
  }
  return {
    state: 'stale',
    detail: `A later edit conflicts, so nothing was overwritten: ${fields}. Review the ${KIND_NOUNS[object.kind][0]} by hand.`,
  };
}
