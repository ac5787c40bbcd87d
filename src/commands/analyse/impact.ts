import { sayBasis } from '../../insight/impact/summary';
import { DirectoryReplay, scanSignIns, type Sample, type Scan } from '../../insight/impact/sign-in-scan';
import { findUnregistered, type Unregistered } from '../../insight/impact/unregistered';
import {
  blindSpots,
  concernsLegacyClients,
  isOnUserActions,
  isOnWorkloadsAlone,
  type Gap,
} from '../../policy/evaluate/replay/blind-spots';
import type { Content } from '../../policy/content';
import { readiness, sayGap } from '../../policy/evaluate/replay/readiness';
import { RecordedResults } from '../../policy/evaluate/replay/recorded';
import type { Impact } from '../../policy/evaluate/replay/tally';
import { same, type Json } from '../../policy/json';
import { ENABLED, REPORT_ONLY, type SavedPolicy } from '../../policy/policy';
import { DAY, SECOND } from '../../runtime/clock';
import { sayTime } from '../../runtime/text/time';
import { count } from '../../runtime/text/wording';
import { impactView } from '../../views/impact';
import { button, noticeView, type View } from '../../views/view';
import { findPolicy } from '../arguments/find-policy';
import type { Call, Command } from '../command';

const MOST_SIGN_INS = 100_000;
const PROGRESS_EVERY = 4 * SECOND;

export const impact: Command = {
  name: 'impact',
  help: {
    usage: 'impact <policy> [--days N]',
    summary: 'What a policy does, or would do, to real sign-ins',
    examples: ['impact CA106', 'impact CA106 --days 30'],
  },
  role: 'reader',
  subject: 'words',
  options: { days: 'word' },
  pace: 'slow',
  async run(call) {
    const { input, tenant } = call;
    const days = input.number('days', 30) ?? 7;
    const saved = findPolicy((await tenant.mirror.snapshot()).policies, input.subject);
    const { policy } = saved;
    const { state, displayName } = policy;
    const enabled = { ...policy, state: ENABLED };
    const enabling = [{ before: null, after: enabled }];
    if (isOnWorkloadsAlone(policy))
      return noticeView({
        tone: 'warning',
        title: `Impact of "${displayName}"`,
        lines: blindSpots(enabling).map(sayGap),
      });

    const edit = await lastEdit(call, saved);
    const recorded = new RecordedResults(saved.id, {
      since: edit.isCertain ? edit.at : 0,
      tenantId: call.store.tenantId.toLowerCase(),
      policy,
    });
    const replay = new DirectoryReplay(call, [], [enabled]);
    const sample = await scanWithProgress(
      call,
      saved,
      { days, withLegacyLog: concernsLegacyClients(enabling) },
      async (rows) => {
        recorded.add(rows);
        await replay.add(rows);
      },
    );
    const unregistered = await findUnregistered(call, enabling, 'person');
    // Entra's own results are the better evidence, unless the policy as it is now has too few.
    const [own, replayed] = [recorded.result(), replay.result()];
    const isEvaluated = state === ENABLED || (state === REPORT_ONLY && !isOnUserActions(policy));
    const usesRecorded = isEvaluated && (own.unknown <= own.total / 2 || own.unknown < replayed.unknown);
    const mayBeMixed = usesRecorded && !edit.isCertain && edit.at > call.clock.now() - days * DAY;
    const warnings = [
      ...(state === REPORT_ONLY && isEvaluated && !usesRecorded
        ? [
            'Entra has recorded few results for the policy as it is now, so the sign-ins were replayed instead.',
          ]
        : []),
      ...(mayBeMixed
        ? [
            `It was last saved on ${sayTime(edit.at, call.place.zone)}. Earlier results may be of another version.`,
          ]
        : []),
    ];
    const gaps = [
      ...blindSpots(enabling, usesRecorded && state === ENABLED),
      ...sample.gaps,
      ...replay.gaps(),
    ];
    return report(saved, {
      result: usesRecorded ? own : replayed,
      isRecorded: usesRecorded,
      sample,
      gaps,
      unregistered,
      warnings,
    });
  },
};

/** When the conditions or controls last changed. Before the bot first saw the policy, only its last save is known. */
async function lastEdit(
  { store }: Call,
  { id, policy, changedAt }: SavedPolicy,
): Promise<{ at: number; isCertain: boolean }> {
  const settings = (each: Content | null): Json => [each?.conditions ?? null, each?.grantControls ?? null];
  const versions = await store.versions.of(id, 100);
  const differing = versions.findIndex((version) => !same(settings(version.policy), settings(policy)));
  const first = versions[differing - 1];
  if (first) return { at: first.seenAt, isCertain: true };
  return { at: versions.length === 1 ? (changedAt ?? 0) : 0, isCertain: false };
}

async function scanWithProgress(
  call: Call,
  { policy }: SavedPolicy,
  scope: Pick<Scan, 'days' | 'withLegacyLog'>,
  add: Scan['onPage'],
): Promise<Sample> {
  const { place, clock } = call;
  let shownAt = clock.now();
  const show = (read: number): Promise<void> =>
    place.progress(
      noticeView({
        tone: 'neutral',
        title: `Reading the sign-in log for "${policy.displayName}"…`,
        lines: [`${count(read, 'sign-in')} so far.`],
      }),
    );
  await show(0);
  return scanSignIns(call, {
    ...scope,
    most: MOST_SIGN_INS,
    priority: 'person',
    async onPage(rows, read) {
      await add(rows, read);
      if (clock.now() - shownAt < PROGRESS_EVERY) return;
      shownAt = clock.now();
      await show(read);
    },
  });
}

const READINESS = {
  yes: ['good', 'Looks ready to enable.'],
  no: ['attention', 'Not ready to enable.'],
  unsure: ['warning', 'Cannot tell whether it is ready to enable.'],
} as const;

interface Evidence {
  result: Impact;
  isRecorded: boolean;
  sample: Sample;
  gaps: Gap[];
  unregistered: Unregistered;
  warnings: string[];
}

function report(
  { id, policy }: SavedPolicy,
  { result, isRecorded, sample, gaps: logGaps, unregistered, warnings }: Evidence,
): View {
  const gaps = [...logGaps, ...unregistered.gaps];
  const isOn = policy.state === ENABLED;
  const { ready, why } = readiness(result, gaps, unregistered.people);
  const [style, words] = READINESS[ready];
  return impactView({
    title: `Impact of "${policy.displayName}"`,
    subtitle: isOn ? 'It is on. This is what it does.' : 'This is what it would do if it were on.',
    verdict: isOn ? undefined : { style, text: `${words} ${why}` },
    warnings: [
      ...gaps.map(sayGap).filter((gap) => isOn || gap !== why),
      ...unregistered.warnings,
      ...warnings,
    ],
    impact: result,
    isPartial: logGaps.length > 0 || unregistered.people > 0,
    buttons: [
      ...(isOn ? [] : [button('Enable', 'enable', { subject: id })]),
      button('Show policy', 'show', { subject: id }),
    ],
    footer: `${sayBasis(result, sample, isRecorded ? 'recorded' : 'replayed')} Days are in UTC. This counts the policy by itself; an approval card leaves out what other policies do already.`,
  });
}
