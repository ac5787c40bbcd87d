// The body of a request's card: each difference, and how each step went.
import { KIND_NOUNS } from '../../policy/content';
import { sayCountries } from '../../policy/location/countries';
import { ENABLED } from '../../policy/policy';
import { nameOf, type Names } from '../../policy/names';
import {
  isPolicyStep,
  kindOf,
  policyOf,
  type ChangeRequest,
  type Step,
  type StepState,
} from '../../request/request';
import { changesNothing, createStep } from '../../request/steps/build';
import { stepsOf } from '../../request/steps/progress';
import { groupBy } from '../../runtime/group-by';
import { count } from '../../runtime/text/wording';
import { contentFacts, differenceFacts, fact, factsFor, outlineOf, type Fact } from '../layouts/facts';
import type { Color } from '../view';

/** The names to show one step with: all of them, or these. */
type NamesFor = (step: Step, names?: Names) => Names;

function factsOf(step: Step, names: Names, heading: string): Fact[] {
  if (step.action === 'update') return differenceFacts(step.before, step.after, names, heading);
  const policy = policyOf(step);
  const route =
    step.action === 'undelete'
      ? "Restored through Graph's soft delete, with its old id."
      : step.action === 'create' &&
        step.replaces &&
        'Created again, with a new id, in place of the one that was deleted.';
  return [...(route ? [fact(heading, 'How', route)] : []), ...contentFacts(policy, names, heading)];
}

const MOST_GROUPS_AT_A_GLANCE = 2;
const VERBS = { create: 'Create', update: 'Change', delete: 'Delete', undelete: 'Bring back' };
const HEADINGS = {
  create: 'The new {}',
  update: 'What changes',
  delete: 'What is deleted',
  undelete: 'What comes back',
};

const OUTLINE = 'What the policy does';
const FENCE = 'The fence';
/** These spell out what the top of the card has said, and start folded away under their heading. */
export const FOLDED = [OUTLINE, HEADINGS.delete, FENCE];

const LABELS = { policy: ['Policy', 'Policies'], location: ['Location', 'Locations'] } as const;
const MOVES = {
  tightens: 'Tightened',
  loosens: 'Loosened',
  mixed: 'May go both ways',
  neutral: 'Not affected',
};

/** Each policy that uses a location, by what the location's change does to it. */
export function movedFacts(steps: readonly Step[]): Fact[] {
  return steps.flatMap((step) => {
    if (!step.moves) return [];
    const heading = `Policies that use ${steps.length > 1 ? `"${policyOf(step).displayName}"` : 'it'}`;
    if (step.moves.length === 0) return fact(heading, 'None', 'No policy uses it yet');
    return grouped(step.moves, ({ direction }) => direction).flatMap((group) =>
      factsFor(heading, MOVES[group[0].direction], [
        ...new Set(group.map(({ name, state }) => (state === ENABLED ? name : `${name} (once it is on)`))),
      ]),
    );
  });
}

export function stepFacts(request: ChangeRequest, namesFor: NamesFor): Fact[] {
  const { steps, exclusion, decides } = request.plan;
  if (decides) {
    const last = decides.steps?.at(-1);
    const outline = last && isPolicyStep(last) ? outlineOf(policyOf(last), namesFor(last)) : [];
    return [
      ...decides.facts.flatMap(({ heading, label, values }) => factsFor(heading, label, values)),
      ...outline.map((line) => fact(OUTLINE, ...line)),
    ];
  }
  const fence = exclusion?.countries && [
    fact(FENCE, 'Opens', sayCountries(exclusion.countries)),
    fact(
      FENCE,
      'First',
      `A copy of ${steps.length > 1 ? 'each' : 'the'} policy is switched on for ${exclusion.user.name}, with a named location that spares ${exclusion.countries.length > 1 ? 'each country' : 'that country'}`,
    ),
    fact(FENCE, 'Last', 'Both are deleted once the exclusion has ended, unless another trip shares them'),
  ];
  return [...writeFacts(request, namesFor), ...movedFacts(steps), ...(fence ?? [])];
}

/** Objects with equal differences share one description, followed by all their names. */
function writeFacts(request: ChangeRequest, namesFor: NamesFor): Fact[] {
  const steps = stepsOf(request).map(({ step }) => step);
  const { leftOut } = request.plan;
  const skipped = grouped(leftOut, ({ why }) => why).flatMap((group) => [
    ...factsFor(
      `Left out: ${count(leftOut.length, 'policy', 'policies')}`,
      'Policy',
      group.map(({ name }) => name),
    ),
    ...factsFor(`Left out: ${count(leftOut.length, 'policy', 'policies')}`, 'Why', [group[0].why]),
  ]);
  const [only] = steps;
  if (only && steps.length === 1) {
    const [heading, names] = [
      HEADINGS[only.action].replace('{}', KIND_NOUNS[kindOf(only)][0]),
      namesFor(only),
    ];
    const name = (only.before ?? only.after).displayName;
    const named = request.plan.title.includes(name)
      ? []
      : [fact(FOLDED.includes(heading) ? '' : heading, LABELS[kindOf(only)][0], name)];
    // "Off → On" alone does not say what is being switched on.
    const isSwitched =
      isPolicyStep(only) && only.action === 'update' && only.before.state !== only.after.state;
    const outline = isSwitched ? outlineOf(only.after, names).map((line) => fact(OUTLINE, ...line)) : [];
    const user = request.plan.exclusion?.user.id;
    const extended =
      user && changesNothing(only) ? [fact(heading, 'Stays excluded', nameOf(user, names))] : [];
    return [...named, ...extended, ...factsOf(only, names, heading), ...outline, ...skipped];
  }

  const groups = alike(steps, namesFor);
  const changes = groups.flatMap((group, index) => {
    const [first] = group;
    const [one, many] = KIND_NOUNS[kindOf(first)];
    const number = groups.length > 1 ? `${index + 1}. ` : '';
    const heading = `${number}${VERBS[first.action]} ${count(group.length, one, many)}`;
    const policies = factsFor(
      heading,
      LABELS[kindOf(first)][group.length > 1 ? 1 : 0],
      group.map((step) => policyOf(step).displayName),
    );
    const facts = factsOf(first, namesFor(first), heading);
    return group.length > 1 ? [...facts, ...policies] : [...policies, ...facts];
  });
  // Where the details may run to many pages, the first page still names every policy.
  const overview = grouped(
    groups.length > MOST_GROUPS_AT_A_GLANCE ? steps : [],
    ({ action }) => action,
  ).flatMap((group) =>
    factsFor(
      'In all',
      VERBS[group[0].action],
      group.map((step) => policyOf(step).displayName),
    ),
  );
  const outcomes = outcomeFacts(request);
  return [...(outcomes.length ? outcomes : overview), ...changes, ...skipped];
}

/** Ids, not names, decide what is equal: two groups can share a name. */
function alike(steps: readonly Step[], namesFor: NamesFor): [Step, ...Step[]][] {
  return grouped(steps, (step) =>
    JSON.stringify([step.action, factsOf(step, namesFor(step, new Map()), '')]),
  );
}

/** The difference from a probation's baselines. */
export function wholeFacts(heading: string, steps: readonly Step[], namesFor: NamesFor): Fact[] {
  const changed = steps.filter((step) => !changesNothing(step));
  if (changed.length === 0) return [fact(heading, 'In all', 'No difference from before the first of them')];
  return alike(changed, namesFor).flatMap((group) => {
    const [first] = group;
    const isNew = first.action === 'undelete';
    const step: Step = isNew ? createStep(first.after) : first;
    const names = group.map((each) => policyOf(each).displayName);
    const facts = step.action === 'delete' ? [] : factsOf(step, namesFor(first), heading);
    return [...factsFor(heading, VERBS[step.action], names), ...facts];
  });
}

const OUTCOMES: [StepState, string, Color][] = [
  ['failed', 'Failed', 'Attention'],
  ['stale', 'Stale', 'Warning'],
  ['sent', 'Unknown', 'Warning'],
  ['accepted', 'Verifying', 'Default'],
  ['waiting', 'Not sent', 'Default'],
  ['unneeded', 'Not needed', 'Default'],
  ['applied', 'Applied', 'Good'],
];

function outcomeFacts(request: ChangeRequest): Fact[] {
  const steps = stepsOf(request);
  if (steps.every(({ outcome }) => outcome.state === 'waiting')) return [];
  return OUTCOMES.flatMap(([state, label, color]) =>
    grouped(
      steps.filter(
        ({ outcome }) =>
          (outcome.state === 'waiting' && outcome.doubtUntil ? 'sent' : outcome.state) === state,
      ),
      ({ outcome }) => outcome.setback?.message ?? outcome.detail ?? '',
    ).flatMap((group) => [
      ...factsFor(
        'Outcome',
        label,
        group.map(({ step }) => policyOf(step).displayName),
        '',
        color,
      ),
      ...factsFor(
        'Outcome',
        '',
        [group[0].outcome.setback?.message ?? group[0].outcome.detail ?? ''].filter(Boolean),
      ),
    ]),
  );
}

function grouped<T>(items: readonly T[], keyOf: (item: T) => string): [T, ...T[]][] {
  return [...groupBy(items, keyOf).values()];
}
