import type { Proposal } from '../../changes/plan/proposal';
import { REPORT_ONLY, type Policy } from '../../policy/policy';
import { excludes, leasesOn, withoutLeased } from '../../request/lease/lease';
import { EDIT_OPTIONS } from '../arguments/edit-options';
import { applyEdits } from '../arguments/edits';
import { findCurrentPolicy } from '../arguments/find-policy';
import { REQUEST_OPTIONS, requestChange } from '../arguments/requesting';
import type { Call, Command } from '../command';
import { policyForm } from './editor/policy-form';
import { isNamedAsRingPolicy } from '../../request/rollout/terms';
import { Refusal } from '../../runtime/refusal';
import { requireAsShown } from './editor/shown';
import { proposeNew, unusedName } from './new-policy';

export const copy: Command = {
  name: 'copy',
  aliases: ['clone', 'duplicate'],
  help: {
    usage: 'copy <policy> [--name N] [edits]',
    summary: 'Create a report-only copy of a policy',
    examples: ['copy CA101', 'copy CA105 --name "CA205: Sales" --include-group none --include-group Sales'],
  },
  role: 'requester',
  subject: 'words',
  options: { ...EDIT_OPTIONS, ...REQUEST_OPTIONS },
  pace: 'slow',
  run: (call) => requestChange(call, () => propose(call)),
};

export const copyForm: Command = {
  name: 'copy-form',
  role: 'requester',
  subject: 'words',
  pace: 'slow',
  inPlace: true,
  async run(call) {
    const { id, name, lasting, warnings } = await originalOf(call);
    const policy = { ...lasting, displayName: unusedName(call, `Copy of ${name}`) };
    return policyForm(call, { command: 'copy', subject: id, title: `Copy "${name}"`, policy, warnings });
  },
};

async function propose(call: Call): Promise<Proposal> {
  const { id, name, lasting, warnings } = await originalOf(call);
  const draft = { ...lasting, displayName: unusedName(call, `Copy of ${name}`) };
  const edited = await applyEdits(call, [draft]);
  const [after = draft] = edited.policies;
  // The copy's name overwrites nothing.
  requireAsShown(
    call.input,
    { id, before: lasting, after: { ...after, displayName: name } },
    [],
    copyForm.name,
  );
  return proposeNew(call, after, [...warnings, ...edited.warnings]);
}

/** What the policy says for good, in report-only. A lease is on the original, so in a copy its entry would never end. */
export async function originalOf(
  call: Call,
): Promise<{ id: string; name: string; lasting: Policy; warnings: string[] }> {
  // Read on both sides of the policy, since a lease can start or end while that read waits for its turn.
  const earlier = await call.store.leases.open();
  const saved = await findCurrentPolicy(call, call.input.subject);
  if (isNamedAsRingPolicy(saved.policy))
    throw new Refusal(
      'That is the ring policy of a rollout, and some of its exclusions may be temporary.',
      'Copy the policy that is being rolled out.',
    );
  const leases = leasesOn([...earlier, ...(await call.store.leases.open())], saved.id);
  const warnings = leases
    .filter(({ user }) => excludes(saved.policy, user.id))
    .map(({ user }) => `The exclusion of ${user.name} is temporary, so it is left out.`);
  return {
    id: saved.id,
    name: saved.policy.displayName,
    lasting: { ...withoutLeased(saved, leases), state: REPORT_ONLY },
    warnings: [...new Set(warnings)],
  };
}
