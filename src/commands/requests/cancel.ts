import * as decisions from '../../changes/review/decisions';
import { requestView } from '../../views/request/card';
import { requestNumber } from '../arguments/requesting';
import type { Command } from '../command';

export const cancel: Command = {
  name: 'cancel',
  help: { usage: 'cancel <n>', summary: 'Withdraw your request', examples: ['cancel 12'] },
  role: 'helpdesk',
  subject: 'words',
  run: async (call) =>
    requestView(call, await decisions.cancel(call, requestNumber(call.input.subject), call.caller)),
};
