import type { Proposal } from '../../changes/plan/proposal';
import { applySelections, EXCLUDED_USERS } from '../../policy/change/selectors';
import { excludes, lastGrantOf } from '../../request/lease/lease';
import { updateStep } from '../../request/steps/build';
import { Refusal } from '../../runtime/refusal';
import { checkPatched, EDIT_OPTIONS, selectionsOf, settingsEditOf } from '../arguments/edits';
import { findPolicy } from '../arguments/find-policy';
import { BULK_OPTIONS, REQUEST_OPTIONS, requestChange, targetsOf } from '../arguments/requesting';
import type { Call, Command } from '../command';
import { editForm } from './forms';

export const edit: Command = {
  name: 'edit-form',
  role: 'requester',
  subject: 'words',
  run: async (call) =>
    editForm(call, findPolicy((await call.tenant.mirror.snapshot()).policies, call.input.subject)),
};

export const update: Command = {
  name: 'update',
  aliases: ['edit', 'change', 'modify'],
  help: {
    usage: 'update <policy> [selectors] [--name N] [--grant a,b] [--patch JSON]',
    summary: 'Request a change to a policy, or to many; with no options, open its form',
    examples: [
      'update CA101',
      'update CA101 --include-group Finance --reason "Second ring"',
      'update CA101 --grant mfa,compliantDevice --operator and',
      'update CA101 --patch {"sessionControls": null}',
      'update --match CA1 --exclude-group "Service Accounts"',
    ],
    inMenu: true,
  },
  role: 'requester',
  subject: 'words',
  options: { ...EDIT_OPTIONS, ...BULK_OPTIONS, ...REQUEST_OPTIONS },
  pace: 'slow',
  run(call) {
    const { input } = call;
    const isBulk = input.has('match') || input.has('all');
    if (isBulk && input.has('name'))
      throw new Refusal('--name would give every policy the same name.', 'Rename them one by one.');
    if ([...Object.keys(EDIT_OPTIONS), 'exclude-break-glass'].some((name) => input.has(name))) {
      return requestChange(call, () => propose(call));
    }
    if (isBulk)
      throw new Refusal('What should change in those policies?', 'Add an option such as --include-group.');
    return edit.run(call);
  },
};

async function propose(call: Call): Promise<Proposal> {
  const settings = await settingsEditOf(call);
  const { policies, label, warnings } = await targetsOf(call);
  const selections = await selectionsOf(
    call,
    policies.map(({ policy }) => policy),
  );
  const changes = policies.map((saved) => ({
    saved,
    before: saved.policy,
    after: applySelections(settings.edit(saved.policy), selections),
  }));
  await checkPatched(call, changes);
  const excluded = selections
    .filter(({ field, action }) => field.path === EXCLUDED_USERS && action === 'add')
    .map(({ entry }) => entry);
  const stillTemporary = (excluded.length ? await call.store.leases.open() : [])
    .filter(
      ({ policyId, user }) =>
        excluded.includes(user.id) &&
        policies.some(({ id, policy }) => id === policyId && excludes(policy, user.id)),
    )
    .map(
      (lease) =>
        `Request #${lastGrantOf(lease).request} excludes one of these people for a while, and that still ends on time. To make it permanent, end it first.`,
    );
  return {
    title: `Update ${label}`,
    steps: changes.map(({ saved, after }) => updateStep(saved, after)),
    warnings: [...warnings, ...settings.warnings, ...stillTemporary],
    ifUnchanged: stillTemporary[0],
  };
}
