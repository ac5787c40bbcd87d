// What was changed away and back again is the later change's doing, so a rollback must leave it.
import { takenBack } from '../../policy/change/patch';
import type { Policy } from '../../policy/policy';
import type { ChangeRequest, Step } from '../../request/request';
import type { Version } from '../../store/tables/versions';
import type { Core } from '../core';
import { storedRequest } from '../ledger';

/** The later changes that this step of a rollback would take back, in words. */
export async function redoneSince(
  core: Core,
  rollback: ChangeRequest,
  policyId: string | null,
  step: Step,
): Promise<string[]> {
  if (!policyId || !rollback.plan.ends) return [];
  const parent = await storedRequest(core, rollback.plan.ends.request);
  const versions = await core.store.versions.since(policyId, parent.createdAt);
  const own = versions.findLastIndex(
    ({ source }) => source.kind === 'bot' && source.request === parent.number,
  );
  // A write of unknown outcome has no version of its own, and if it shows late it passes for an outside edit.
  const later =
    own < 0
      ? versions.filter(({ seenAt, source }) => seenAt > rollback.createdAt && source.kind === 'bot')
      : versions.slice(own + 1);
  if (step.action !== 'update')
    return !step.before && later.some(({ policy }) => policy) ? ['it was restored and deleted again'] : [];

  const edits: [Policy, Policy][] = [];
  for (const version of later) {
    const previous = await core.store.versions.get(policyId, version.number - 1);
    if (previous?.policy && version.policy && !(await isTimedEnd(core, version)))
      edits.push([previous.policy, version.policy]);
  }
  return takenBack(step.before, step.after, edits);
}

/** A timed end only puts things back as they were, which is nobody's decision to keep them. */
async function isTimedEnd(core: Core, { source }: Version): Promise<boolean> {
  return source.kind === 'bot' && (await storedRequest(core, source.request)).plan.ends !== undefined;
}
