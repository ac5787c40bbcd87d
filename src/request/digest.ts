import { createHash } from 'node:crypto';
import type { ChangeRequest } from './request';

export function hashOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
}

/** Binds a card and each approval to the exact plan, its rules and its requester. */
export function digestOf({
  plan,
  requester,
  createdAt,
}: Pick<ChangeRequest, 'plan' | 'requester' | 'createdAt'>): string {
  return hashOf([plan, requester.id, createdAt]);
}

/** Whether the stored approvals are enough for the stored plan. */
export function isAuthorised(request: ChangeRequest): boolean {
  const { plan, requester, progress } = request;
  const digest = digestOf(request);
  if (digest !== request.digest) return false;
  if (plan.ends) return true;
  const people = new Set(
    progress.approvals.filter((approval) => approval.digest === digest).map(({ id }) => id),
  );
  if (plan.approvals === 0) return people.has(requester.id);
  if (!plan.selfApproval) people.delete(requester.id);
  return people.size >= plan.approvals;
}
