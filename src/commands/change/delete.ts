import { deleteStep } from '../../request/steps/build';
import { REQUEST_OPTIONS, requestChange, targetsOf } from '../arguments/requesting';
import type { Command } from '../command';

export const deletePolicy: Command = {
  name: 'delete',
  aliases: ['remove'],
  help: {
    usage: 'delete <policy>',
    summary: 'Request that a policy be deleted',
    examples: ['delete CA101 --reason "Replaced by CA201"', 'delete --match pilot'],
    inMenu: true,
  },
  role: 'requester',
  subject: 'words',
  // There is no --all, on purpose.
  options: { match: 'words', ...REQUEST_OPTIONS },
  pace: 'slow',
  run: (call) =>
    requestChange(call, async () => {
      const { policies, label, warnings } = await targetsOf(call);
      return { title: `Delete ${label}`, steps: policies.map(deleteStep), warnings };
    }),
};
