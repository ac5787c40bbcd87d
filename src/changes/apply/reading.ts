import type { Snapshot } from '../../graph/mirror/snapshot';
import { unreadable } from '../../graph/transport/client';
import type { SavedPolicy } from '../../policy/policy';
import type { StepInProgress } from '../../request/request';
import type { Core } from '../core';

/** One look at the tenant, shared by the steps that it verifies and the steps that it clears to go. */
export interface Reading {
  startedAt: number;
  endedAt: number;
  /** The mirror as it was when the look began. */
  known: Snapshot;
  policies: SavedPolicy[];
  softDeleted: SavedPolicy[];
}

export async function readFor({ tenant, clock }: Core, steps: readonly StepInProgress[]): Promise<Reading> {
  const mayUndelete = steps.some(
    ({ step, outcome }) => step.action === 'undelete' && outcome.state === 'waiting',
  );
  const softDeleted = mayUndelete ? await tenant.policies.deleted('write') : [];
  const [startedAt, known] = [clock.now(), tenant.mirror.latest];
  const needsBeta = steps.some(({ step }) => step.preview);
  const onlyId = steps.length === 1 ? steps[0]?.policyId : null;
  if (onlyId) {
    const saved = await tenant.policies.get(onlyId, 'write', tenant.mirror.latest.entry(onlyId)?.preview);
    return { startedAt, endedAt: clock.now(), known, policies: saved ? [saved] : [], softDeleted };
  }
  const { policies, incomplete } = await tenant.policies.list('write', needsBeta);
  if (needsBeta && incomplete) throw unreadable('no list of preview policies');
  // A policy that has gained a preview feature leaves the v1.0 list, and must not be taken for deleted.
  for (const { policyId, step, outcome } of incomplete ? steps : []) {
    const isExpected = step.action === 'update' || (step.action === 'delete' && outcome.state === 'waiting');
    if (!policyId || !isExpected || policies.some(({ id }) => id === policyId)) continue;
    const saved = await tenant.policies.get(policyId, 'write');
    if (saved) policies.push(saved);
  }
  return { startedAt, endedAt: clock.now(), known, policies, softDeleted };
}

export function policyIn(reading: Reading, id: string | null): SavedPolicy | null {
  return reading.policies.find((saved) => saved.id === id) ?? null;
}
