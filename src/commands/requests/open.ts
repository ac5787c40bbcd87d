import { storedRequest } from '../../changes/ledger';
import { sayShortTime } from '../../runtime/text/time';
import { count } from '../../runtime/text/wording';
import { listView, pagedRows } from '../../views/layouts/list';
import { requestView } from '../../views/request/card';
import { standingOf, TONE_COLORS } from '../../views/request/status';
import { button } from '../../views/view';
import { requestNumber } from '../arguments/requesting';
import type { Command } from '../command';

export const requests: Command = {
  name: 'requests',
  aliases: ['request', 'pending'],
  help: {
    usage: 'requests [n]',
    summary: "Open requests, or one request's card",
    examples: ['requests', 'requests 12'],
    inMenu: true,
  },
  role: 'reader',
  subject: 'words',
  options: { page: 'word' },
  async run(call) {
    const { input, store, clock, place } = call;
    if (input.subject)
      return requestView(call, await storedRequest(call, requestNumber(input.subject)), input.page);
    // Exclusions that are only waiting for their end have a list of their own.
    const open = (await store.requests.withStatus()).filter(
      ({ status, plan }) => plan.ends?.kind !== 'exclusion' || status === 'applying',
    );
    return listView({
      title: open.length ? count(open.length, 'open request') : 'No open requests',
      subtitle: open.length ? `Times are in ${place.zone}.` : 'Send "audit" for those that have ended.',
      ...pagedRows(open, { command: 'requests', data: {}, page: input.page }, (request) => {
        const { number, plan, requester, createdAt } = request;
        const { words, tone } = standingOf(request, clock.now());
        return {
          title: `#${number} ${plan.title}`,
          details: [`${requester.name}, ${sayShortTime(createdAt, place.zone)}`],
          badge: words,
          color: TONE_COLORS[tone],
          open: button(`Open request ${number}`, 'requests', {
            subject: String(plan.ends?.request ?? number),
          }),
        };
      }),
    });
  },
};
