import { storedRequest } from '../../changes/amend';
import { addComment } from '../../insight/reach/comments';
import { formView, textInput } from '../../views/layouts/form';
import { button, noticeView } from '../../views/view';
import { checkLength, LIMITS } from '../arguments/input';
import { requestNumber } from '../arguments/requesting';
import type { Command } from '../command';

export const comment: Command = {
  name: 'comment',
  help: {
    usage: 'comment <n> <text>',
    summary: 'Ask or answer a question on a request',
    examples: ['comment 12 Does this cover the warehouse tablets?'],
  },
  role: 'helpdesk',
  subject: 'raw',
  options: { request: 'word', text: 'words' },
  async run(call) {
    const { input, caller } = call;
    const [, typed, words = ''] = /^#?(\S+?):?(?:\s+([^]*))?$/.exec(input.subject) ?? [];
    const number = requestNumber(input.one('request') ?? typed);
    const text = (input.one('text') ?? words.replace(/^"([^"]*)"$/, '$1')).replace(/\s+/g, ' ').trim();
    checkLength('The comment', text, LIMITS.value);
    if (text) {
      await addComment(call, number, caller.actor, text);
      return noticeView({ tone: 'good', title: `Your comment is on the card of request #${number}.` });
    }
    return formView({
      title: `Request #${number}: ${(await storedRequest(call, number)).plan.title}`,
      subtitle: 'It goes on the card and in the audit trail, and decides nothing.',
      inputs: [{ ...textInput('text', 'Your question or answer'), required: true }],
      buttons: [button('Send', 'comment', { request: number })],
    });
  },
};
