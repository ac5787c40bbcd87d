import { storedRequest } from '../../changes/amend';
import { headOf } from '../../request/probation/probation';
import { titleOfRollback } from '../../request/probation/rollback';
import { NotFired } from '../../request/refusals';
import { sayShortTime } from '../../runtime/text/time';
import { count } from '../../runtime/text/wording';
import { listView, pagedRows } from '../../views/layouts/list';
import { requestView } from '../../views/request/card';
import { standingOf, TONE_COLORS, type Standing } from '../../views/request/status';
import { button, type View } from '../../views/view';
import { requestNumber } from '../arguments/requesting';
import type { Call, Command } from '../command';

interface Entry extends Standing {
  number: number;
  title: string;
  details: string;
  opens: number;
}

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
    if (input.subject) return oneRequest(call, requestNumber(input.subject));
    const open = (await store.requests.withStatus()).map((request): Entry => {
      const { number, plan, requester, createdAt } = request;
      const details = `${requester.name}, ${sayShortTime(createdAt, place.zone)}`;
      return {
        number,
        title: plan.title,
        details,
        opens: plan.ends?.request ?? number,
        ...standingOf(request, clock.now()),
      };
    });
    // Exclusions that are only waiting for their end have a list of their own.
    for (const probation of await store.probations.open()) {
      const { number, deadline, objects } = probation;
      if (objects.some(({ run }) => run)) continue;
      const { plan, requester } = await storedRequest(call, headOf(probation));
      const details = `${requester.name}, due ${sayShortTime(deadline, place.zone)} unless kept`;
      open.push({
        number,
        title: titleOfRollback(probation, plan),
        details,
        opens: headOf(probation),
        words: 'Scheduled',
        tone: 'neutral',
      });
    }
    open.sort((a, b) => a.number - b.number);
    return listView({
      title: open.length ? count(open.length, 'open request') : 'No open requests',
      subtitle: open.length ? `Times are in ${place.zone}.` : 'Send "audit" for those that have ended.',
      ...pagedRows(
        open,
        { command: 'requests', data: {}, page: input.page },
        ({ number, title, details, opens, words, tone }) => ({
          title: `#${number} ${title}`,
          details: [details],
          badge: words,
          color: TONE_COLORS[tone],
          open: button(`Open request ${number}`, 'requests', { subject: String(opens) }),
        }),
      ),
    });
  },
};

/** The number of a timer that has not fired opens the request that set it. */
async function oneRequest(call: Call, number: number): Promise<View> {
  try {
    return await requestView(call, await storedRequest(call, number), call.input.page);
  } catch (error) {
    if (!(error instanceof NotFired)) throw error;
    const remark = `Request #${number} is the ${error.kind === 'rollback' ? 'rollback' : 'timed end'} of this one.`;
    return requestView(call, await storedRequest(call, error.setBy), call.input.page, remark);
  }
}
