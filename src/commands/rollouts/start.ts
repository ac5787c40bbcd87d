import { isGraphFault } from '../../graph/transport/graph-fault';
import { proposeRollout, requireFree } from '../../insight/rollout/proposal';
import { suggestRings } from '../../insight/rollout/rings';
import type { Impact } from '../../policy/evaluate/replay/tally';
import type { SavedPolicy } from '../../policy/policy';
import { EVERYBODY, type Gate, type Ring } from '../../request/rollout/terms';
import { DAY, HOUR } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { count, shorten } from '../../runtime/text/wording';
import { choice, formView, picker, textInput } from '../../views/layouts/form';
import { button, type View } from '../../views/view';
import { findCurrentPolicy } from '../arguments/find-policy';
import { durationOption, requestChange } from '../arguments/requesting';
import { REASON_INPUT } from '../change/forms';
import type { Call, Command } from '../command';

const MOST_RINGS = 8;
const USUAL: Gate = { wait: 3 * DAY, minSignIns: 20, threshold: 5 };
/** A form has one box for each ring, since a list of choices has no order. */
const BOXES = ['first', 'second', 'third'];

export const rollout: Command = {
  name: 'rollout',
  help: {
    usage: 'rollout <policy> --ring <group>… [--wait 3d] [--min-sign-ins 20] [--threshold 5]',
    summary: 'Request that a report-only policy be switched on ring by ring, as the sign-ins allow',
    examples: ['rollout CA104', 'rollout CA104 --ring Engineering --ring Sales --wait 2d'],
  },
  role: 'requester',
  subject: 'words',
  options: {
    ring: 'list',
    wait: 'words',
    'min-sign-ins': 'word',
    threshold: 'word',
    reason: 'words',
    ...Object.fromEntries(BOXES.map((box) => [box, 'words' as const])),
  },
  pace: 'slow',
  async run(call) {
    const { input } = call;
    const [gate, typed] = [gateOf(call), [...BOXES.flatMap((box) => input.all(box)), ...input.all('ring')]];
    const saved = await findCurrentPolicy(call, input.subject);
    await requireFree(call, saved);
    if (typed.length === 0) return rolloutForm(call, saved);
    return requestChange(call, async () => proposeRollout(call, saved, await ringsOf(call, typed), gate));
  },
};

function gateOf(call: Call): Gate {
  const wait = durationOption(call, 'wait') ?? USUAL.wait;
  // Entra keeps the log for 30 days.
  if (wait < HOUR || wait > 21 * DAY)
    throw new Refusal('--wait has to be from 1h to 21d.', 'Give a time in which people sign in, such as 3d.');
  const text = call.input.one('threshold') ?? String(USUAL.threshold);
  const threshold = /^\d{1,3}(\.\d{1,2})?%?$/.test(text) ? parseFloat(text) : NaN;
  if (!(threshold <= 100))
    throw new Refusal(
      `--threshold cannot be "${shorten(text, 30)}".`,
      'Give the percentage of sign-ins that the policy may stop, from 0 to 100.',
    );
  return { wait, threshold, minSignIns: call.input.number('min-sign-ins', 100_000) ?? USUAL.minSignIns };
}

async function ringsOf({ tenant }: Call, typed: readonly string[]): Promise<Ring[]> {
  const isAll = (text: string): boolean => text.toLowerCase() === EVERYBODY.toLowerCase();
  const groups = typed.at(-1) && isAll(typed.at(-1) ?? '') ? typed.slice(0, -1) : typed;
  if (groups.some(isAll))
    throw new Refusal(
      'The ring All is the whole policy, so it has to come last.',
      'It is added if you leave it out.',
    );
  if (groups.length === 0)
    throw new Refusal('A rollout needs a ring before All.', 'Name a group, or use "enable".');
  if (groups.length > MOST_RINGS)
    throw new Refusal(`A rollout can have ${MOST_RINGS} rings before All.`, 'Put some groups into one.');
  const rings: Ring[] = [];
  for (const text of groups) {
    const { id, name } = await tenant.names.resolve('group', text);
    if (rings.some((ring) => ring.id === id))
      throw new Refusal(`${name} is given twice.`, 'Rings add up, so give it once.');
    rings.push({ id, name });
  }
  return rings;
}

function sayTrouble({ total, newlyBlocked, newlyChallenged, unknown }: Impact): string {
  const amounts = { blocked: newlyBlocked.signIns, challenged: newlyChallenged.signIns, unknown };
  const some = Object.entries(amounts).flatMap(([word, amount]) =>
    amount ? `${amount.toLocaleString('en')} ${word}` : [],
  );
  return `${count(total, 'sign-in')}, ${some.join(', ') || 'none troubled'}`;
}

async function rolloutForm(call: Call, saved: SavedPolicy): Promise<View> {
  const suggested = await suggestRings(call, saved).catch((error: unknown) => {
    if (!isGraphFault(error)) throw error;
    return [];
  });
  const groups = Object.fromEntries(suggested.map(({ id, name }) => [id, name]));
  const waits = { '1d': '1 day', '3d': '3 days', '7d': '7 days' };
  return formView({
    title: `Roll out "${saved.policy.displayName}"`,
    subtitle: 'Rings add up, and the last is everybody. One approval covers them all.',
    lines: suggested.length
      ? [
          'The groups that it would have troubled least in the last 7 days:',
          ...suggested.slice(0, 5).map(({ name, impact }) => `${name}: ${sayTrouble(impact)}`),
        ]
      : ['The sign-in log suggests no group. Choose a small one first.'],
    inputs: [
      ...BOXES.slice(0, suggested.length).map((box, index) => ({
        ...choice(box, `Ring ${index + 1}`, { ...groups, '-': '(none)' }, false),
        value: index < 2 ? suggested[index]?.id : undefined,
      })),
      picker('ring', suggested.length ? 'Further rings' : 'Rings, in order', 'group'),
      ...(call.input.has('wait')
        ? []
        : [{ ...choice('wait', 'Wait in each ring', waits, false), value: '3d' }]),
      ...(call.input.has('reason') ? [] : [REASON_INPUT]),
    ],
    folds: [
      {
        heading: 'The gate',
        inputs: [
          textInput('min-sign-ins', 'Fewest sign-ins in a ring', String(USUAL.minSignIns)),
          textInput('threshold', 'Percentage that it may stop for good', String(USUAL.threshold)),
        ].filter(({ id }) => !call.input.has(id)),
      },
    ],
    buttons: [button('Request rollout', 'rollout', { ...call.input.toData(), subject: saved.id })],
  });
}
