import { unreadable } from '../../graph/transport/client';
import { asGraphKeeps, missingFrom } from '../../policy/change/patch';
import type { Policy } from '../../policy/policy';
import { POLICY_CAP } from '../../policy/rules/capacity';
import { obstaclesToUndoing, problemsWithChange, warningsAboutChange } from '../../policy/rules/judge';
import type { StepInProgress } from '../../request/steps/progress';
import type { Core } from '../core';
import { beginReading, orUnread, type Adapter, type Reading } from './adapter';

export const POLICY_ADAPTER: Adapter<Policy> = {
  read,
  capacity: ({ policies }) => ({ ...POLICY_CAP, held: policies.length }),
  validate: problemsWithChange,
  obstaclesToUndoing,
  warnings: (step, at) => warningsAboutChange(step, at),
  missing: (policy, { before, after }) =>
    after ? missingFrom(asGraphKeeps(policy), before && asGraphKeeps(before), asGraphKeeps(after)) : [],
};

async function read(core: Core, steps: readonly StepInProgress[]): Promise<Reading> {
  const { tenant, clock } = core;
  const begun = await beginReading(core, 'policy', steps);
  const needsBeta = steps.some(({ step }) => step.preview);
  const onlyId = steps.length === 1 ? steps[0]?.policyId : null;
  if (onlyId) {
    const saved = await tenant.policies.get(onlyId, 'write', begun.known.entry(onlyId)?.preview);
    return { ...begun, endedAt: clock.now(), objects: saved ? [saved] : [] };
  }
  const { policies, incomplete } = await tenant.policies.list('write', needsBeta);
  if (needsBeta && incomplete) throw unreadable('no list of preview policies');
  // A policy that has gained a preview feature leaves the v1.0 list, and must not be taken for deleted.
  for (const { policyId, step, outcome } of incomplete ? steps : []) {
    const isExpected = step.action === 'update' || (step.action === 'delete' && outcome.state === 'waiting');
    if (!policyId || !isExpected || policies.some(({ id }) => id === policyId)) continue;
    const saved = await orUnread(tenant.policies.get(policyId, 'write'), [policyId], begun.unread);
    if (saved) policies.push(saved);
  }
  return { ...begun, endedAt: clock.now(), objects: policies };
}
