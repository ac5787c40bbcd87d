import {
  endExclusionNow,
  holdFrom,
  holdsInForce,
  proposeExclusion,
  type Hold,
} from '../../changes/timers/exclusions';
import { nameOf } from '../../policy/names';
import { Refusal } from '../../runtime/refusal';
import { sayTime } from '../../runtime/text/time';
import { count } from '../../runtime/text/wording';
import { formView } from '../../views/layouts/form';
import { listView, pagedRows } from '../../views/layouts/list';
import { requestView } from '../../views/request/card';
import { button } from '../../views/view';
import { findCurrentPolicy } from '../arguments/find-policy';
import { findUser } from '../arguments/find-user';
import { requestChange, requestNumber } from '../arguments/requesting';
import { REASON_INPUT } from '../change/forms';
import type { Call, Command } from '../command';
import { endOf, lengthInputs } from './start';

export const exclusions: Command = {
  name: 'exclusions',
  help: {
    usage: 'exclusions',
    summary: 'The temporary exclusions in force, to end or extend',
    examples: ['exclusions'],
  },
  role: 'reader',
  options: { page: 'word' },
  async run(call) {
    const { input, tenant, place } = call;
    const holds = await holdsInForce(call);
    const names = await tenant.names.lookUp(holds.map(({ userId }) => ({ kind: 'user', id: userId })));
    return listView({
      title: holds.length
        ? count(holds.length, 'temporary exclusion')
        : 'No temporary exclusions are in force',
      ...pagedRows(
        holds,
        { command: 'exclusions', data: {}, page: input.page },
        ({ end, request, policyId, policyName, userId, endsAt }) => {
          const isDeleted = tenant.mirror.latest.deleted.some(({ id }) => id === policyId);
          const { setback } = end.progress;
          return {
            title: nameOf(userId, names),
            details: [
              `From "${policyName}"${isDeleted ? ', which has been deleted' : ''}`,
              `Until ${sayTime(endsAt, place.zone)}. Request #${request}, by ${end.requester.name}`,
              setback?.message ?? '',
            ],
            badge: end.status === 'applying' ? (setback ? 'Overdue' : 'Ending') : '',
            color: 'Warning',
            buttons: [
              button('End now', 'end-exclusion', { request }),
              button('Extend', 'extend', { request }),
            ],
          };
        },
        10,
      ),
      buttons: [button('New exclusion', 'exclusion-form')],
    });
  },
};

export const endExclusion: Command = {
  name: 'end-exclusion',
  role: 'helpdesk',
  options: { request: 'word' },
  run: async (call) =>
    requestView(call, await endExclusionNow(call, requestNumber(call.input.one('request')), call.caller)),
};

/** Of the exclusions that overlap this request's, the one that ends last. */
async function lastHoldOf(call: Call): Promise<Hold> {
  const hold = await holdFrom(call, requestNumber(call.input.one('request')));
  return (await holdsInForce(call, hold)).at(-1) ?? hold;
}

export const extend: Command = {
  name: 'extend',
  role: 'helpdesk',
  options: { request: 'word' },
  async run(call) {
    const { request, userId, policyName, endsAt } = await lastHoldOf(call);
    const names = await call.tenant.names.lookUp([{ kind: 'user', id: userId }]);
    return formView({
      title: `Extend the exclusion of ${nameOf(userId, names)}`,
      subtitle: `From "${policyName}". It now ends on ${sayTime(endsAt, call.place.zone)}. Extending it needs approval.`,
      inputs: [...lengthInputs(call, 'For this much longer'), REASON_INPUT],
      buttons: [button('Request extension', requestExtension.name, { request })],
    });
  },
};

/** An extension is one more exclusion of the same person, so it needs approval, and the last one ends them both. */
export const requestExtension: Command = {
  name: 'request-extension',
  role: 'helpdesk',
  options: { request: 'word', for: 'words', until: 'words', reason: 'words' },
  pace: 'slow',
  run: (call) =>
    requestChange(call, async () => {
      const [{ userId, policyId, endsAt }, end] = [await lastHoldOf(call), endOf(call)];
      const at = end && ('at' in end ? end.at : endsAt + end.after);
      if (!at || at <= endsAt) {
        throw new Refusal(
          `An extension must end after ${sayTime(endsAt, call.place.zone)}.`,
          'Choose how much longer, or give a later time.',
        );
      }
      const user = await findUser(call, userId);
      return proposeExclusion(call, await findCurrentPolicy(call, policyId), { user, end: { at } });
    }),
};
