import { DISABLED } from '../policy/policy';
import { GRACE, sayEvidence, verdictOn } from '../request/rollout/gate';
import { ringName } from '../request/rollout/moves';
import { isInForce, isOver, liveIn, type Held, type Rollout } from '../request/rollout/rollout';
import { sayDuration } from '../runtime/text/duration';
import { sayTime } from '../runtime/text/time';
import { count, shorten } from '../runtime/text/wording';
import { fact } from './layouts/facts';
import { listView, pagedRows } from './layouts/list';
import { button, coloured, STYLES, texts, type Button, type View } from './view';

const BAR_WIDTH = 14;

function standingOf(rollout: Rollout): { words: string; tone: keyof typeof STYLES } {
  const { ending, pause, next, level, stage, run } = rollout;
  if (ending?.how === 'finished') return { words: isOver(rollout) ? 'Finished' : 'Finishing', tone: 'good' };
  if (ending) return { words: isOver(rollout) ? 'Rolled back' : 'Rolling back', tone: 'neutral' };
  if (pause?.kind === 'harm')
    return { words: run ? 'Taking a ring back' : 'Stopped on harm', tone: 'attention' };
  if (pause) return { words: 'Paused', tone: 'warning' };
  return { words: (next ?? stage) ? 'Moving on' : `In ring ${level}`, tone: 'neutral' };
}

export function rolloutsView(rollouts: readonly Rollout[], page: number): View {
  const sorted = rollouts.toSorted((a, b) => Number(isOver(a)) - Number(isOver(b)));
  return listView({
    title: rollouts.length ? count(rollouts.length, 'rollout') : 'No rollouts',
    subtitle: rollouts.length ? '' : 'To start one, open a report-only policy and press Roll out.',
    ...pagedRows(sorted, { command: 'rollouts', data: {}, page }, (rollout) => ({
      title: `#${rollout.number} ${rollout.terms.policy.displayName}`,
      details: [rollout.terms.rings.map(({ name }) => name).join(' → ')],
      badge: standingOf(rollout).words,
      open: button('Open', 'rollouts', { subject: String(rollout.number) }),
    })),
    buttons: [button('Report-only policies', 'list', { state: 'report-only' })],
  });
}

export function rolloutView(rollout: Rollout, held: Held, zone: string): View {
  const { number, terms, evidence, level, pause, ending } = rollout;
  const { words, tone } = standingOf(rollout);
  const busiest = Math.max(1, ...evidence.map((each) => each?.signIns ?? 0));
  const bar = (sign: string, amount: number): string =>
    sign.repeat(Math.ceil((amount / busiest) * BAR_WIDTH));
  const read = terms.rings.flatMap(({ name }, index) =>
    evidence[index] ? { ...evidence[index], x: `${index + 1}. ${shorten(name, 20)}` } : [],
  );
  const data = {
    banner: { style: STYLES[tone], text: `Rollout #${number} · ${words}` },
    title: terms.policy.displayName,
    lines: texts([ending ? '' : whatNext(rollout, zone)]),
    warnings: texts(
      pause && !ending ? [pause.why, ...(pause.kind === 'harm' ? (evidence[level]?.who ?? []) : [])] : [],
    ),
    hasChart: read.some(({ signIns }) => signIns > 0),
    series: [
      {
        legend: 'Not stopped',
        color: 'good',
        values: read.map(({ x, signIns, stopped }) => ({ x, y: signIns - stopped })),
      },
      {
        legend: 'Stopped for good',
        color: 'attention',
        values: read.map(({ x, stopped }) => ({ x, y: stopped })),
      },
    ],
    // For clients that cannot draw a chart.
    bars: read.map(({ x, signIns, stopped }) => ({
      label: x,
      parts: [coloured(bar('█', signIns - stopped), 'Good'), coloured(bar('▒', stopped), 'Attention')].filter(
        ({ text }) => text,
      ),
    })),
    facts: [
      ...terms.rings.map(({ name }, index) => {
        const [seen, isOn] = [
          evidence[index],
          isOver(rollout) ? index < level : isInForce(rollout, index, held),
        ];
        const state = isOn ? 'in force' : (seen ?? index < level) ? 'no longer in force' : 'not begun';
        return fact(
          '',
          `Ring ${index + 1}`,
          `${name}: ${state}`,
          ...(seen ? [sayEvidence(seen)] : isOn ? ['No evidence has been read.'] : []),
        );
      }),
      fact(
        '',
        'Each gate',
        `${sayDuration(terms.wait)}, ${count(terms.minSignIns, 'sign-in')}, and ${terms.threshold}% or less stopped for good`,
      ),
    ],
    buttons: buttonsFor(rollout, held),
    footer: read.length
      ? `The log was last read on ${sayTime(Math.max(...read.map(({ at }) => at)), zone)}.`
      : '',
  };
  return { card: 'rollout', summary: `Rollout #${number}: ${words}`, data };
}

function whatNext(rollout: Rollout, zone: string): string {
  const { terms, level, since = 0, evidence, pause, next, stage, run } = rollout;
  if (stage ?? run) return `Request #${stage ?? run ?? ''} has not been written yet.`;
  if (pause ?? next) return '';
  const seen = evidence[level - 1];
  const verdict = seen && verdictOn(seen, terms, since);
  return verdict?.kind === 'shut'
    ? `The gate of ${ringName(rollout, level)} is shut. ${verdict.why}`
    : `The gate of ${ringName(rollout, level)} can open on ${sayTime(since + terms.wait + GRACE, zone)}.`;
}

function buttonsFor({ number, request, terms, pause, ending, next, level }: Rollout, held: Held): Button[] {
  const subject = { subject: String(number) };
  const refresh = button('Refresh', 'rollouts', subject);
  const approval = { ...button('Its approval', 'requests', { subject: String(request) }), isRare: true };
  if (ending) return [refresh, approval];
  const rollBack = button('Roll back', 'roll-back-rollout', subject);
  if ((liveIn(held, terms.policyId)?.policy.state ?? DISABLED) === DISABLED)
    return [refresh, rollBack, approval];
  return [
    pause
      ? button(pause.kind === 'asked' ? 'Resume' : 'Ask to resume', 'resume-rollout', subject)
      : button('Pause', 'pause-rollout', subject),
    refresh,
    rollBack,
    ...((pause ?? next) || level === 0
      ? []
      : [{ ...button('Ask to skip the gate', 'skip-gate', subject), isRare: true }]),
    approval,
  ];
}
