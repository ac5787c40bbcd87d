import { storedRequest } from '../../changes/amend';
import { aimAll, proposeUndo } from '../../changes/plan/replan';
import type { Step } from '../../request/request';
import { Refusal } from '../../runtime/refusal';
import { REQUEST_OPTIONS, requestChange, requestNumber } from '../arguments/requesting';
import type { Command } from '../command';
import { versionOf } from './history';

export const undo: Command = {
  name: 'undo',
  aliases: ['revert'],
  help: {
    usage: 'undo <n>',
    summary: 'Request the reverse of what a request wrote, keeping later edits',
    examples: ['undo 12'],
  },
  role: 'requester',
  subject: 'words',
  options: REQUEST_OPTIONS,
  pace: 'slow',
  run: (call) =>
    requestChange(call, async () =>
      proposeUndo(call, await storedRequest(call, requestNumber(call.input.subject))),
    ),
};

/** The button on a report of an outside change: the same as undo, for a version that no request made. */
export const reverse: Command = {
  name: 'reverse',
  role: 'requester',
  subject: 'words',
  options: { version: 'word', ...REQUEST_OPTIONS },
  pace: 'slow',
  run: (call) =>
    requestChange(call, async () => {
      const { policyId, number, name, policy } = await versionOf(call, call.input.subject);
      const earlier = (await call.store.versions.get(policyId, number - 1))?.policy ?? null;
      const common = { policyId, preview: false };
      let step: Step;
      if (policy && earlier) step = { ...common, action: 'update', before: policy, after: earlier };
      else if (policy) step = { ...common, action: 'delete', before: policy, after: null };
      else if (earlier) step = { ...common, action: 'undelete', before: null, after: earlier };
      else throw new Refusal('That version has nothing to reverse.');
      return {
        ...(await aimAll(call, [step])),
        restores: true,
        title: `Reverse the outside change to "${name}"`,
      };
    }),
};
