import { createHash } from 'node:crypto';
import type { ChangeRequest } from './request';

function hashOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
}

/** Equal for two requests by which one person asks for the same thing. */
export function openKeyOf({ plan, requester }: Pick<ChangeRequest, 'plan' | 'requester'>): string {
  const steps = plan.steps.map((step) => ({ ...step, kind: undefined }));
  const probations = plan.probations?.map(({ requests }) => requests) ?? [];
  return hashOf([
    requester.id,
    steps,
    plan.reason,
    plan.at,
    plan.confirmWithin,
    plan.exclusion,
    ...(plan.decides ? [plan.title, plan.decides.facts] : []),
    ...probations,
  ]);
}

/** Binds a card and each approval to the exact plan, its rules and its requester. */
export function digestOf({
  plan,
  requester,
  createdAt,
}: Pick<ChangeRequest, 'plan' | 'requester' | 'createdAt'>): string {
  return hashOf([plan, requester.id, createdAt]);
}
