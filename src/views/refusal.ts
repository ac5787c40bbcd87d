import type { Json, JsonObject } from '../policy/json';
import { replacing, type Offer } from '../request/notice';
import { Frozen, Lockout, NothingToDo } from '../request/refusals';
import { Fault } from '../runtime/fault';
import { correlationId } from '../runtime/log';
import { UnresolvedName, type Refusal } from '../runtime/refusal';
import { listView } from './layouts/list';
import { StaleForm } from './layouts/stale-form';
import { button, noticeView, type View } from './view';

type Again = Omit<Offer, 'title'>;

const MOST_CANDIDATES = 10;
/** Each button carries the whole command, so a very long one is left to be typed again. */
const BUTTON_BUDGET = 10_000;

export function refusalView(refusal: Refusal, again?: Again): View {
  const size = JSON.stringify(again?.data ?? {}).length;
  if (refusal instanceof UnresolvedName && refusal.candidates.length) {
    return chooseView(refusal, size * MOST_CANDIDATES < BUTTON_BUDGET ? again : undefined);
  }
  const offers =
    refusal instanceof Lockout && again && size < BUTTON_BUDGET
      ? [
          button(`Exclude ${refusal.whom} and ask again`, again.command, {
            ...again.data,
            'exclude-break-glass': true,
          }),
        ]
      : refusal instanceof Frozen
        ? [replacing(refusal.policyId)]
        : refusal instanceof StaleForm
          ? [refusal.fresh]
          : [];
  const tone =
    refusal instanceof NothingToDo ? 'neutral' : refusal instanceof Lockout ? 'attention' : 'warning';
  return noticeView({ tone, title: refusal.message, lines: [refusal.remedy], offers });
}

function chooseView({ message, noun, matched, typed, candidates }: UnresolvedName, again?: Again): View {
  // The same word can stand for a policy and a group in one command, so only this kind's options are changed.
  const data = again?.data ?? {};
  const holding = Object.keys(data).filter((key) => [data[key]].flat().includes(typed));
  const word = noun === 'policy' ? 'from' : (noun.split(' ').at(-1) ?? noun);
  const own = holding.filter((key) => key.split('-').includes(word));
  const keys = own.length ? own : holding.filter((key) => key === 'subject' || key.startsWith('answer-'));
  const withId = (id: string): JsonObject => {
    const swapped = (value: Json | undefined): Json =>
      Array.isArray(value) ? value.map((each) => (each === typed ? id : each)) : id;
    return { ...data, ...Object.fromEntries(keys.map((key) => [key, swapped(data[key])])) };
  };
  const rest = candidates.length - MOST_CANDIDATES;
  return listView({
    title: message,
    subtitle: `Nothing was done. ${matched === 'several' ? 'Which one do you mean?' : 'Did you mean one of these?'}`,
    rows: candidates.slice(0, MOST_CANDIDATES).map(({ id, name, detail }) => ({
      title: name,
      details: [...new Set([detail ?? id, id])],
      open: again && button(`Choose ${name}`, again.command, withId(id)),
    })),
    footer: rest > 0 ? `And ${rest} more. Type more of the name to narrow it down.` : '',
  });
}

/** A click that was turned down after Teams had stopped waiting. Everybody sees this, so it says whose it was. */
export function lateClickView(name: string, how: 'refused' | 'failed', { summary }: View): View {
  const title = `${name}'s click ${how === 'refused' ? 'did nothing' : 'met a failure'}`;
  return noticeView({ tone: 'warning', title, lines: [summary] });
}

/** Only a Fault's words are ours; any other error could quote anything, and goes to the log alone. */
export function faultView(error: unknown): View {
  const [title, remedy] =
    error instanceof Fault
      ? [error.message, error.remedy]
      : [
          'Something went wrong inside the bot, or its store is away.',
          'Send "requests" to see where things stand, then try again.',
        ];
  const requestId = error instanceof Fault && 'requestId' in error && error.requestId;
  const graph = typeof requestId === 'string' ? ` Graph request id: ${requestId}.` : '';
  return noticeView(
    { tone: 'attention', title, lines: [remedy] },
    `Correlation id: ${correlationId() ?? 'none'}.${graph}`,
  );
}
