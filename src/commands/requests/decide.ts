// The buttons on a request's card. None of them can be typed.
import type { Role } from '../../access/roles';
import { replan } from '../../changes/plan/replan';
import * as decisions from '../../changes/review/decisions';
import type { ChangeRequest } from '../../request/request';
import { Refusal } from '../../runtime/refusal';
import { formView, textInput } from '../../views/layouts/form';
import { requestView } from '../../views/request/card';
import { verdictButtons } from '../../views/request/buttons';
import { termsOf } from '../arguments/requesting';
import type { Call, Command } from '../command';

function ticketOf({ input }: Call): decisions.Ticket {
  const [number = '', digest] = [input.one('request'), input.one('digest')];
  if (/^\d{1,9}$/.test(number) && digest) return { number: Number(number), digest };
  throw new Refusal(
    "This card's data was altered: it does not name a request.",
    'Nothing was done. Send "requests" for the real card.',
  );
}

function action(
  name: string,
  role: Role,
  act: (call: Call, ticket: decisions.Ticket) => Promise<ChangeRequest>,
): Command {
  return {
    name,
    role,
    options: { request: 'word', digest: 'word', reason: 'words' },
    run: async (call) => requestView(call, await act(call, ticketOf(call))),
  };
}

const planAgain = action('replan', 'helpdesk', async (call, ticket) =>
  replan(call, await decisions.requestFor(call, ticket), termsOf(call)),
);

/** The card is edited while people read it, which would wipe a box on it. So a comment is typed here. */
const decisionForm: Command = {
  name: 'decision-form',
  role: 'approver',
  options: { request: 'word', digest: 'word' },
  async run(call) {
    const { number, digest, plan } = await decisions.pendingRequestFor(call, ticketOf(call));
    const ticket = { request: number, digest };
    return formView({
      title: `Request #${number}: ${plan.title}`,
      subtitle: 'You decide on the change that its card shows.',
      inputs: [textInput('reason', 'Your comment, or your reason for rejecting')],
      buttons: verdictButtons(ticket),
    });
  },
};

export const DECISIONS: Command[] = [
  decisionForm,
  action('approve', 'approver', (call, ticket) =>
    decisions.approve(call, ticket, call.caller, call.input.one('reason')),
  ),
  action('reject', 'approver', (call, ticket) =>
    decisions.reject(call, ticket, call.caller, call.input.one('reason')),
  ),
  action('confirm', 'requester', (call, ticket) => decisions.confirm(call, ticket, call.caller)),
  action('keep', 'approver', (call, ticket) => decisions.keep(call, ticket, call.caller)),
  action('add-rollback', 'requester', (call, ticket) => decisions.addRollback(call, ticket, call.caller)),
  action('withdraw', 'helpdesk', async (call, ticket) =>
    decisions.cancel(call, (await decisions.requestFor(call, ticket)).number, call.caller),
  ),
  { ...planAgain, pace: 'slow', options: { ...planAgain.options, 'exclude-break-glass': 'flag' } },
];
