import type { Proposal } from '../../changes/plan/proposal';
import { EXCLUDED_USERS } from '../../policy/change/selectors';
import { FROZEN, HOW_TO_REPLACE, isFrozen } from '../../policy/rules/retired-grant';
import { excludes, lastGrantOf, leasesOn } from '../../request/lease/lease';
import { Frozen } from '../../request/refusals';
import { updateStep } from '../../request/steps/build';
import { Refusal } from '../../runtime/refusal';
import { EDIT_OPTIONS } from '../arguments/edit-options';
import { applyEdits } from '../arguments/edits';
import { findCurrentPolicy } from '../arguments/find-policy';
import { BULK_OPTIONS, REQUEST_OPTIONS, requestChange, targetsOf } from '../arguments/requesting';
import type { Call, Command } from '../command';
import { policyForm } from './editor/policy-form';
import { requireAsShown } from './editor/shown';

export const edit: Command = {
  name: 'edit-form',
  role: 'requester',
  subject: 'words',
  // The mirror can be a minute behind, and a form that opened on that would be refused as out of date.
  pace: 'slow',
  inPlace: true,
  async run(call) {
    const { id, policy } = await findCurrentPolicy(call, call.input.subject);
    if (isFrozen(policy, call.clock.now())) throw new Frozen(FROZEN, HOW_TO_REPLACE, id);
    const leases = leasesOn(await call.store.leases.open(), id);
    return policyForm(call, {
      command: 'update',
      subject: id,
      title: `Edit "${policy.displayName}"`,
      policy,
      leases,
    });
  },
};

export const update: Command = {
  name: 'update',
  aliases: ['edit', 'change', 'modify'],
  help: {
    usage: 'update <policy> [edits]',
    summary: 'Request a change to a policy, or to many; with no options, open its form',
    examples: [
      'update CA101',
      'update CA101 --include-group Finance --reason "Second ring"',
      'update CA101 --grant mfa,compliantDevice --operator and',
      'update CA108 --sign-in-frequency 8h --persistent-browser none',
      "update CA108 --device-filter 'exclude device.isCompliant -eq True'",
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
  const { policies, label, warnings } = await targetsOf(call);
  const edited = await applyEdits(
    call,
    policies.map(({ policy }) => policy),
  );
  const leases = await call.store.leases.open();
  const steps = policies.map((saved, index) => {
    const { id, policy: before } = saved;
    const after = edited.policies[index] ?? before;
    const leased = leasesOn(leases, id).map(({ user }) => user.id);
    requireAsShown(call.input, { id, before, after }, leased, edit.name);
    return updateStep(saved, after);
  });
  const excluded = edited.selections
    .filter(({ field, action }) => field.path === EXCLUDED_USERS && action === 'add')
    .map(({ entry }) => entry);
  const stillTemporary = leases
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
    steps,
    warnings: [...warnings, ...edited.warnings, ...stillTemporary],
    ifUnchanged: stillTemporary[0],
  };
}
