import type { Account } from '../../graph/directory/people';
import { failuresOf, type Attempt } from '../../insight/why/attempt';
import { entryOf } from '../../insight/why/culprit';
import { explain } from '../../insight/why/explain';
import { findSignIn, MOST_DAYS, readSignIns, type Reading } from '../../insight/why/read';
import { accountRiskOf } from '../../insight/why/risk';
import { sortOut, type Stop } from '../../insight/why/stops';
import { isGuid } from '../../policy/json';
import { DAY } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { count, shorten } from '../../runtime/text/wording';
import { choice, formView, picker, textInput } from '../../views/layouts/form';
import { pageOf, pagerFor } from '../../views/layouts/paging';
import { mirrorNotes } from '../../views/mirror-notes';
import { button, type View } from '../../views/view';
import { MAY_BE_LATE, sayApps, whyView } from '../../views/why';
import { findUser } from '../arguments/find-user';
import type { Call, Command } from '../command';
import { auditLookUp } from './look-up';

const USUAL_DAYS = 7;
const STOPS_A_PAGE = 3;

export const why: Command = {
  name: 'why',
  help: {
    usage: 'why <user or correlation id> [--days N] [--app A]',
    summary: 'The sign-ins that were stopped, by which policy, for what reason, and what to do',
    examples: ['why', 'why sam@sample.example', 'why @Sam --days 30 --app Teams'],
  },
  role: 'reader',
  subject: 'words',
  options: { user: 'words', id: 'word', days: 'word', app: 'words', page: 'word' },
  pace: 'slow',
  async run(call) {
    const { input, tenant, clock, place } = call;
    const days = input.number('days', MOST_DAYS) ?? USUAL_DAYS;
    const [page, typed] = [input.page, whoOrWhich(call)];
    if (!typed) return form(call);
    const { account, userId, name, found } = await identify(call, typed);
    const about = `${name} (${account?.signInName ?? userId})`;
    await auditLookUp(
      call,
      found
        ? `The sign-in ${typed} of ${about}`
        : `The sign-ins of ${about} in the last ${count(days, 'day')}`,
    );

    // Risk is judged on a whole week and every app, however narrow the question.
    const now = clock.now();
    const from = Math.min(now - days * DAY, (found?.attempts.at(-1)?.at ?? now) - USUAL_DAYS * DAY);
    const [log, rated, snapshot] = await Promise.all([
      found && !account ? found : readSignIns(call, 'userId', userId, from),
      account ? tenant.logs.userRisk(userId) : { unknown: '' },
      tenant.mirror.snapshot(),
    ]);
    const asked = found?.attempts ?? log.attempts.filter(({ at }) => at >= now - days * DAY);
    const app = input.one('app');
    const sorted = sortOut(app ? toApp(asked, app) : asked, log.attempts);
    const risk = accountRiskOf(rated, log.attempts, (id) => entryOf(snapshot, id)?.policy);

    const cost = ({ latest }: Stop): number => 5000 + 2000 * failuresOf(latest).length;
    const { items, number, total } = pageOf(sorted.stops, page, cost, STOPS_A_PAGE);
    const shown = await Promise.all(items.map((stop) => explain(call, snapshot, { account, risk }, stop)));
    const offered = shown.filter(({ tripTo, excludeFrom }) => tripTo ?? excludeFrom);
    const gaps = [...new Set([...(found?.gaps ?? []), ...log.gaps])];
    const data = { ...input.toData(), page: undefined };
    return whyView({
      name,
      userId: account?.id,
      scope:
        (found ? 'the attempt with that id' : `the last ${count(days, 'day')}`) +
        (app ? `, for "${app}"` : ''),
      sorted,
      shown,
      pager: pagerFor({ command: 'why', data, page: number }, number < total, `Page ${number} of ${total}`),
      warnings: [
        account ? '' : 'The directory has no such account.',
        account?.enabled === false ? 'The account is disabled, so no sign-in can succeed.' : '',
        risk ? `${risk}.` : '',
        ...gaps,
        ...mirrorNotes(snapshot, now).warnings,
      ],
      isPartial: gaps.length > 0,
      notes: [
        offered.some(({ latest }) => latest.isRiskHidden)
          ? 'The log does not show sign-in risk, which needs Entra ID P2.'
          : '',
        offered.length && 'unknown' in rated
          ? `Whether Entra rates this user as risky is not known. ${rated.unknown}`
          : '',
        shown.some(({ culprits }) => culprits.length)
          ? 'Groups and locations are taken as they are now.'
          : '',
      ].filter(Boolean),
      buttons: [
        button('Look again', 'why', data),
        ...(found && account ? [button('All their sign-ins', 'why', { user: account.id })] : []),
        ...(!found && days < MOST_DAYS
          ? [button(`Last ${MOST_DAYS} days`, 'why', { ...data, days: MOST_DAYS })]
          : []),
      ],
      zone: place.zone,
    });
  },
};

function whoOrWhich({ input }: Call): string | undefined {
  const id = input.one('id');
  const given = [input.subject, input.one('user'), id].filter(Boolean);
  if (given.length > 1) throw new Refusal('That names more than one person or sign-in.', 'Give one of them.');
  if (id && !isGuid(id)) {
    throw new Refusal(
      `"${shorten(id, 60)}" is not a correlation id.`,
      'It has 36 characters, and is under "More details" on the error page.',
    );
  }
  return given[0];
}

interface Identified {
  account: Account | null;
  userId: string;
  name: string;
  /** The rows of the one sign-in that was asked for. */
  found?: Reading;
}

/** A GUID is a user's id if the directory has it, and otherwise a sign-in's. */
async function identify(call: Call, typed: string): Promise<Identified> {
  const { people } = call.tenant;
  const id = isGuid(typed) ? typed.toLowerCase() : (await findUser(call, typed)).id;
  const account = await people.get(id);
  if (account) return { account, userId: account.id, name: account.name };
  if (!isGuid(typed)) throw new Refusal(`"${typed}" is no longer in the directory.`);

  const { attempts, gaps } = await findSignIn(call, id, ['correlationId', 'id']);
  const telling = attempts.find(({ cause }) => cause && cause.kind !== 'routine') ?? attempts[0];
  if (!telling) {
    await auditLookUp(call, `The sign-in ${id}, which was not found`);
    throw new Refusal(
      `I found no user, and no sign-in of the last ${MOST_DAYS} days, with the id ${id}.`,
      [...gaps, MAY_BE_LATE, 'Try again shortly, or give the person instead.'].join(' '),
    );
  }
  const { userId, userName } = telling;
  const own = attempts.filter((attempt) => attempt.userId === userId);
  const others =
    own.length < attempts.length ? ['Another account has rows with this id too. They are not shown.'] : [];
  const owner = await people.get(userId);
  return {
    account: owner,
    userId,
    name: owner?.name ?? userName,
    found: { attempts: own, gaps: [...gaps, ...others] },
  };
}

/** By the log's own names, since many of Microsoft's apps are not in the directory. */
function toApp(attempts: readonly Attempt[], typed: string): readonly Attempt[] {
  const wanted = typed.toLowerCase();
  const matching = attempts.filter(({ apps }) =>
    apps.some(({ id, name }) => id === wanted || name.toLowerCase().includes(wanted)),
  );
  if (matching.length || attempts.length === 0) return matching;
  throw new Refusal(
    `None of these sign-ins is to an app like "${typed}".`,
    `The log has ${sayApps(attempts)}. Name one of them, or leave --app out. ${MAY_BE_LATE}`,
  );
}

function form({ input }: Call): View {
  const spans = { 1: 'A day', [USUAL_DAYS]: 'A week', [MOST_DAYS]: `${MOST_DAYS} days` };
  return formView({
    title: 'Why can someone not sign in?',
    subtitle: 'Choose the person, or paste the correlation id from their error page.',
    inputs: [
      picker('user', 'Person', 'user', false),
      textInput('id', 'Or a correlation id'),
      ...(input.has('days')
        ? []
        : [{ ...choice('days', 'Look back', spans, false), value: String(USUAL_DAYS) }]),
    ],
    buttons: [button('Find out', 'why', input.toData())],
    footer:
      'The answer shows where they were, to everyone in this conversation. Each look-up is in the audit trail.',
  });
}
