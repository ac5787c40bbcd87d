// Building steps, reversing them, and aiming them again at a policy that has since changed.
import { diff, without } from '../../policy/change/diff';
import { EXCLUDED_USERS, withoutExclusionsOf } from '../../policy/change/selectors';
import {
  asKept,
  carried,
  differences,
  ifPolicy,
  isPolicy,
  kindOfContent,
  type Content,
} from '../../policy/content';
import { needsBeta } from '../../policy/fields/contents';
import { FIELD_AT } from '../../policy/fields/table';
import { listAt, same } from '../../policy/json';
import type { Saved } from '../../policy/policy';
import type { ChangeRequest, Step } from '../request';
import { stepsOf } from './progress';

const isPreview = (content: Content): boolean => isPolicy(content) && needsBeta(content);

export function createStep<T extends Content>(content: T, replaces?: string): Step<T> & { action: 'create' } {
  const [after, kind] = [asKept(content), kindOfContent(content)];
  return { kind, action: 'create', policyId: null, before: null, after, preview: isPreview(after), replaces };
}

export function updateStep<T extends Content>(
  { id, policy: before, preview }: Saved<T>,
  content: T,
): Step<T> {
  const [after, kind] = [asKept(content, before), kindOfContent(content)];
  return { kind, action: 'update', policyId: id, before, after, preview: preview || isPreview(after) };
}

export function deleteStep<T extends Content>({ id, policy, preview }: Saved<T>): Step<T> {
  return {
    kind: kindOfContent(policy),
    action: 'delete',
    policyId: id,
    before: policy,
    after: null,
    preview,
  };
}

/** Through Graph's soft delete if that holds this very content, which keeps the id; otherwise as a new object. */
export function bringBackStep<T extends Content>(
  id: string,
  after: T,
  softDeleted: readonly Saved<Content>[],
): Step<T> {
  const kept = softDeleted.find((candidate) => candidate.id === id)?.policy;
  // Soft-deleted policies are read through beta, which may add fields of its own.
  const isSame =
    isPolicy(kept) && isPolicy(after)
      ? diff(asKept(kept), asKept(after)).every(({ field }) => !FIELD_AT.has(field.path))
      : same(kept, after);
  if (!isSame) return createStep(after, id);
  return {
    kind: kindOfContent(after),
    action: 'undelete',
    policyId: id,
    before: null,
    after,
    preview: isPreview(after),
  };
}

export function changesNothing(step: Step): boolean {
  return step.action === 'update' && same(step.before, step.after);
}

/** What would make a trip's step stale. Its policy may be renamed, and others may be excluded from it meanwhile. */
export function changesUnderTrip({ before }: Step, now: Content): string[] {
  const bare = (content: Content): Content =>
    ifPolicy({ ...content, displayName: '' }, (policy) =>
      withoutExclusionsOf(policy, listAt(policy, EXCLUDED_USERS)),
    );
  return before ? differences(bare(before), bare(now)) : [];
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
export function aimAt(
  step: Step,
  current: Saved<Content> | null,
  softDeleted: readonly Saved<Content>[],
): Aimed {
  if (step.action === 'create') return { step, conflicts: [] };
  if (step.action === 'undelete') {
    if (current) return { why: 'It exists again already.' };
    return { step: bringBackStep(step.policyId, step.after, softDeleted), conflicts: [] };
  }
  if (!current) return { why: 'It has been deleted.' };
  if (step.action === 'delete') {
    return {
      step: deleteStep(current),
      conflicts: differences(step.before, current.policy),
    };
  }
  const { result, conflicts } = carried(step.before, step.after, current.policy);
  return same(result, asKept(current.policy))
    ? { why: 'It is that way already.' }
    : { step: updateStep(current, result), conflicts };
}
