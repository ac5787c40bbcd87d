import type { Proposal } from '../../changes/plan/proposal';
import { hasRetiredGrant, withAppProtection } from '../../policy/rules/retired-grant';
import { Refusal } from '../../runtime/refusal';
import { REQUEST_OPTIONS, requestChange } from '../arguments/requesting';
import type { Call, Command } from '../command';
import { originalOf } from './copy';
import { proposeNew } from './new-policy';

export const replace: Command = {
  name: 'replace',
  help: {
    usage: 'replace <policy> [--name N]',
    summary: 'Copy a policy, with app protection in place of the approved client app grant',
    examples: ['replace "Mobile apps"', 'replace CA210 --name "CA211: Require app protection"'],
  },
  role: 'requester',
  subject: 'words',
  options: { name: 'words', ...REQUEST_OPTIONS },
  pace: 'slow',
  run: (call) => requestChange(call, () => propose(call)),
};

async function propose(call: Call): Promise<Proposal> {
  const { name: old, lasting, warnings } = await originalOf(call);
  if (!hasRetiredGrant(lasting))
    throw new Refusal(
      `"${old}" does not require an approved client app.`,
      'Change it with "update" instead.',
    );
  const displayName = call.input.one('name') ?? `${old.trim()} (app protection)`;
  return proposeNew(call, { ...withAppProtection(lasting), displayName }, [
    `"${old}" is not changed. Enable this policy first, and only then disable that one.`,
    'Assign an app protection policy in Intune before you enable it. Apps that do not support one are blocked.',
    ...warnings,
  ]);
}
