import type { Core } from '../../changes/core';
import { namesIn } from '../../changes/plan/summary';
import type { Snapshot } from '../../graph/mirror/snapshot';
import { reached } from '../../insight/reach/audience';
import { same } from '../../policy/json';
import { sayCountries } from '../../policy/location/countries';
import type { Names } from '../../policy/names';
import { stepsJudged } from '../../request/decision';
import { excludes, leasesOn } from '../../request/lease/lease';
import {
  isOpen,
  isPolicyStep,
  policyOf,
  type ChangeRequest,
  type ImpactLine,
  type Step,
} from '../../request/request';
import { changesUnderTrip } from '../../request/steps/build';
import { directionOf, latentDirectionOf } from '../../request/steps/direction';
import { hasRunItsCourse, stepsOf } from '../../request/steps/progress';
import { count, someOf } from '../../runtime/text/wording';
import { APPROVALS_ADDRESS, untold } from '../../store/tables/posts';
import { EFFECTS, factsFor, pagedFacts, toSections } from '../layouts/facts';
import { withLeasesMarked } from '../marks';
import { nextSteps } from '../next-steps';
import { coloured, STYLES, texts, type Text, type View } from '../view';
import { blocksMore, decisionButtons, lacksRollback, laterButtons } from './buttons';
import { commentsOn, newsOf, particularsOf, standingOf, termsOf } from './status';
import { FOLDED, stepFacts, wholeFacts } from './steps';
import { timersOf } from './timers';

const MOST_WARNINGS = 8;

/** The one card of a request, from preview to outcome. Every copy of it is drawn from here. */
export async function requestView(core: Core, request: ChangeRequest, page = 1, remark = ''): Promise<View> {
  const { number, revision, plan, progress } = request;
  const timers = await timersOf(core, request);
  const wholes = timers.wholes.flatMap(({ steps }) => steps);
  const names = await namesIn(core, [
    ...stepsOf(request).map(({ step }) => step),
    ...wholes,
    ...(plan.decides?.steps ?? []),
  ]);
  const snapshot = core.tenant.mirror.latest;
  const marked = (step: Step, of: Names = names): Names => {
    const held = leasesOn(snapshot.leases, step.policyId).filter(
      ({ since, user }) => since <= request.createdAt && excludes(step.before ?? step.after, user.id),
    );
    return withLeasesMarked(of, held, plan.zone);
  };
  const overtaken = overtakenSteps(request, snapshot).map((step) => `"${policyOf(step).displayName}"`);
  const now = core.clock.now();
  const isPending = request.status === 'pending' && now < progress.expiresAt;
  const standing = standingOf(request, now);
  const { words, tone } =
    (isOpen(request) && !hasRunItsCourse(request, now) && !timers.hasFired
      ? undefined
      : timers.standing?.(standing.words)) ?? standing;

  const impact = impactOf(request);
  const warnings = [
    ...(overtaken.length
      ? [`Changed since this was planned, and so will not be written: ${someOf(overtaken, 5)}.`]
      : []),
    ...(isPending && (await core.store.notes.get(untold(number)))
      ? [
          `I cannot post in the approvals conversation, so nobody there was told. Ask an approver to send me "requests ${number}".`,
        ]
      : []),
    ...timers.warnings,
    ...(impact?.warnings ?? []),
    ...(isPending && lacksRollback(request)
      ? [
          `This ${blocksMore(request) ? 'switches on or widens a blocking policy' : 'may lock people out'}, with no automatic rollback.`,
        ]
      : []),
    ...(plan.leftOut.length
      ? [`${count(plan.leftOut.length, 'policy is', 'policies are')} left out, as listed after the changes.`]
      : []),
    ...plan.warnings,
  ];
  const moreWarnings = warnings
    .slice(MOST_WARNINGS)
    .flatMap((warning) => factsFor('More warnings', '', [warning]));
  const facts = [
    ...stepFacts(request, marked),
    ...timers.wholes.flatMap(({ heading, steps }) => wholeFacts(heading, steps, marked)),
    ...moreWarnings,
  ];
  const { sections, pager } = pagedFacts(facts, {
    command: 'requests',
    data: { subject: String(number) },
    page,
  });
  const folded = pager.buttons.length ? [] : sections.filter(({ heading }) => FOLDED.includes(heading));
  const [earlier, latest] = commentsOn(request);
  const data = {
    banner: { style: isPending ? 'accent' : STYLES[tone], text: `Request #${number} · ${words}` },
    title: plan.title,
    effect: plan.decides
      ? coloured(plan.decides.gist, 'Warning')
      : overtaken.length === plan.steps.length
        ? coloured('Out of date: it has to be planned again', 'Warning')
        : plan.exclusion
          ? coloured(`${EFFECTS.loosens.text} for a while`, 'Attention')
          : effectText([
              ...stepsJudged(plan),
              ...timers.wholes.flatMap(({ steps, isDecided }) => (isDecided ? steps : [])),
            ]),
    lines: texts([remark, ...effectLines(request, snapshot), ...newsOf(request), ...timers.lines]),
    warnings: texts(withinReason(warnings), 600),
    sections: sections.filter((section) => !folded.includes(section)),
    pager,
    impact: impact?.summary ?? '',
    terms: [...termsOf(request, now), ...latest].map(({ label, parts }) => ({
      label,
      text: parts.map(({ text }) => text).join(', '),
    })),
    more: {
      heading: folded[0]
        ? `${folded[0].heading}, and details`
        : earlier.length
          ? 'Earlier comments, and details'
          : 'Details',
      sections: [
        ...folded,
        ...toSections([
          ...earlier,
          ...particularsOf(request),
          ...factsFor('', 'Impact', impact?.basis ? [impact.basis] : []),
        ]),
      ],
    },
    buttons: isPending
      ? decisionButtons(request, now)
      : [...nextSteps(request, snapshot), ...laterButtons(request, timers, snapshot, now)],
    footer: isPending ? await pendingFooter(core, request) : '',
  };
  return {
    card: 'request',
    summary: `${remark} Request #${number}: ${words}. ${plan.title}`.trim(),
    data,
    tracks: { request: number, revision },
  };
}

/** Of a request that has not started, the steps whose policy the bot has seen change since. */
function overtakenSteps({ status, plan, createdAt }: ChangeRequest, snapshot: Snapshot): Step[] {
  if (status !== 'pending' && status !== 'approved') return [];
  return plan.steps.filter((step) => {
    const known = snapshot.entry(step.policyId ?? '');
    if (!step.before || !known || known.since <= createdAt) return false;
    return (
      known.deleted ||
      (plan.exclusion?.countries
        ? changesUnderTrip(step, known.policy).length > 0
        : !same(known.policy, step.before))
    );
  });
}

/** It speaks of what would happen, and holds only for the tenant that it was worked out for. */
function effectLines(
  { status, plan, progress: { effect } }: ChangeRequest,
  { enforced }: Snapshot,
): string[] {
  if (status !== 'pending' && status !== 'approved') return [];
  const { user, countries } = plan.exclusion ?? {};
  if (user && countries)
    return [
      `${user.name} would no longer be blocked in ${sayCountries(countries)} by ${plan.steps.length > 1 ? 'these policies' : 'this policy'}. Nothing changes in any other place, or for anybody else.`,
    ];
  return effect?.of === enforced ? [effect.sentences.join(' ')] : [];
}

function impactOf({ progress: { impact } }: ChangeRequest): ImpactLine | undefined {
  if (impact === 'wanted') return { summary: 'replaying recent sign-ins…', warnings: [] };
  return impact?.outdated
    ? {
        summary: 'not known yet, as other policies have changed. Replaying again…',
        warnings: impact.warnings,
      }
    : impact;
}

function withinReason(warnings: string[]): string[] {
  const rest = warnings.length - MOST_WARNINGS;
  return rest > 0
    ? [...warnings.slice(0, MOST_WARNINGS), `And ${count(rest, 'more warning')}, listed after the changes.`]
    : warnings;
}

export function effectText(steps: readonly Step[]): Text {
  const enforced = directionOf(steps);
  if (enforced !== 'neutral') return EFFECTS[enforced];
  const latent = latentDirectionOf(steps);
  if (latent === 'neutral') return EFFECTS.neutral;
  return coloured(
    `${EFFECTS[latent].text} once ${steps.every(isPolicyStep) ? 'it is' : 'its policies are'} on; no effect on sign-ins until then`,
  );
}

async function pendingFooter({ store }: Core, { number, plan, origin }: ChangeRequest): Promise<string> {
  if (plan.approvals === 0)
    return 'A report-only policy enforces nothing, so it needs no approval. Nothing exists until you press Create.';
  if (
    !origin.personal ||
    (await store.notes.get(APPROVALS_ADDRESS)) ||
    (await store.notes.get(reached(number)))
  )
    return '';
  return `No approver has been told yet, and no approvals conversation is set. An approver can send me "requests ${number}".`;
}
