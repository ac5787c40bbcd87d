// Building steps, reversing them, and aiming them again at a policy that has since changed.
import { diff, without } from '../../policy/change/diff';
import { asGraphKeeps, carryOver } from '../../policy/change/patch';
import { EXCLUDED_USERS } from '../../policy/change/selectors';
import { needsBeta } from '../../policy/fields/contents';
import { FIELD_AT } from '../../policy/fields/table';
import { listAt, same } from '../../policy/json';
import type { Policy, SavedPolicy } from '../../policy/policy';
import type { ChangeRequest, Step } from '../request';
import { stepsOf } from './progress';

const kind = 'policy';

export function createStep(policy: Policy, replaces?: string): Step {
  const after = asGraphKeeps(policy);
  return { kind, action: 'create', policyId: null, before: null, after, preview: needsBeta(after), replaces };
}

export function updateStep({ id, policy: before, preview }: SavedPolicy, policy: Policy): Step {
  const after = asGraphKeeps(policy, before);
  return { kind, action: 'update', policyId: id, before, after, preview: preview || needsBeta(after) };
}

export function deleteStep({ id, policy, preview }: SavedPolicy): Step {
  return { kind, action: 'delete', policyId: id, before: policy, after: null, preview };
}

/** Through Graph's soft delete if that holds this very content, which keeps the id; otherwise as a new policy. */
export function bringBackStep(id: string, policy: Policy, softDeleted: readonly SavedPolicy[]): Step {
  const kept = softDeleted.find((candidate) => candidate.id === id);
  // Soft-deleted policies are read through beta, which may add fields of its own.
  const isSame =
    kept &&
    diff(asGraphKeeps(kept.policy), asGraphKeeps(policy)).every(({ field }) => !FIELD_AT.has(field.path));
  if (!isSame) return createStep(policy, id);
  return { kind, action: 'undelete', policyId: id, before: null, after: policy, preview: needsBeta(policy) };
}

export function changesNothing(step: Step): boolean {
  return step.action === 'update' && same(step.before, step.after);
}

export function usersNewlyExcluded({ before, after }: Step): string[] {
  return without(listAt(after, EXCLUDED_USERS), listAt(before, EXCLUDED_USERS));
}

/** The opposite of each step that took effect, or may have. */
export function reversalOf(request: ChangeRequest): Step[] {
  return stepsOf(request).flatMap(({ step, outcome, policyId }): Step[] => {
    if (policyId === null || (outcome.state !== 'applied' && !outcome.uncertain)) return [];
    const { preview } = step;
    if (step.action === 'update') return [{ ...step, before: step.after, after: step.before }];
    if (step.action === 'delete')
      return [{ action: 'undelete', policyId, before: null, after: step.before, preview }];
    return [{ action: 'delete', policyId, before: step.after, after: null, preview }];
  });
}

export type Aimed =
  /** `conflicts` names the fields where the step would overwrite a later edit. */
  { step: Step; conflicts: string[] } | { step?: undefined; why: string };

/** The same change, made to the policy as it is now. */
export function aimAt(step: Step, current: SavedPolicy | null, softDeleted: readonly SavedPolicy[]): Aimed {
  if (step.action === 'create') return { step, conflicts: [] };
  if (step.action === 'undelete') {
    if (current) return { why: 'It exists again already.' };
    return { step: bringBackStep(step.policyId, step.after, softDeleted), conflicts: [] };
  }
  if (!current) return { why: 'It has been deleted.' };
  if (step.action === 'delete') {
    return {
      step: deleteStep(current),
      conflicts: diff(step.before, current.policy).map(({ field }) => field.label),
    };
  }
  const { policy, conflicts } = carryOver(
    asGraphKeeps(step.before),
    asGraphKeeps(step.after),
    asGraphKeeps(current.policy),
  );
  return same(policy, asGraphKeeps(current.policy))
    ? { why: 'It is that way already.' }
    : { step: updateStep(current, policy), conflicts };
}
