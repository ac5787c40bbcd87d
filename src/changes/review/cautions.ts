// Warnings for the approver about what a difference in names does not show.
import { TERMS_UNREADABLE } from '../../graph/directory/terms';
import { without } from '../../policy/change/diff';
import { KIND_NOUNS, kindOfContent } from '../../policy/content';
import { referencesAdded } from '../../policy/fields/contents';
import { nameOf, NOUNS, type Reference } from '../../policy/names';
import { ENABLED } from '../../policy/policy';
import { grants } from '../../policy/rules/questions';
import { isFrozen } from '../../policy/rules/retired-grant';
import { temporaryIn } from '../../request/lease/lease';
import { wholeOf } from '../../request/probation/probation';
import { isPolicyStep, kindOf, policyOf, type Plan } from '../../request/request';
import { usersNewlyExcluded } from '../../request/steps/build';
import { idInPlan } from '../../request/steps/order';
import { subjectOf } from '../../request/steps/progress';
import { groupBy } from '../../runtime/group-by';
import { count, someOf } from '../../runtime/text/wording';
import type { Core } from '../core';
import { adapterFor } from '../kinds';
import { halfwayStates } from './dependence';
import { startOf } from './way-back';

const MOST_OBJECTS_COMPARED = 20;

type Change = Pick<Plan, 'steps' | 'exclusion' | 'at'>;

export async function cautionsFor(core: Core, change: Change): Promise<string[]> {
  return [
    ...aboutResults(core, change),
    ...(await doubtfulObjects(core, change)),
    ...halfwayStates(change.steps, core.tenant.mirror.latest),
    ...namesakes(core, change),
    ...unkeptReplacements(core, change),
    ...(await lastingExclusions(core, change)),
  ];
}

/** A policy that can never be switched on again may be going because of one that is still to be rolled back. */
function unkeptReplacements({ tenant, clock }: Core, { steps }: Change): string[] {
  const goesForGood = steps
    .filter(isPolicyStep)
    .some(({ before }) => before?.state === ENABLED && isFrozen(before, clock.now()));
  return (goesForGood ? tenant.mirror.latest.probations : [])
    .flatMap(wholeOf)
    .filter(isPolicyStep)
    .filter(
      ({ before, after }) =>
        before?.state !== ENABLED && after?.state === ENABLED && grants(after, 'compliantApplication'),
    )
    .map(
      (step) =>
        `"${policyOf(step).displayName}" has not been kept yet. If it is the replacement and rolls back, neither policy is in force.`,
    );
}

/** What follows from each resulting policy. In a set, each warning comes once, with the policies that it is about. */
function aboutResults({ clock, tenant }: Core, change: Change): string[] {
  const all = change.steps.flatMap((step) =>
    adapterFor(step)
      .warnings(step, startOf(change, clock.now()), tenant.mirror.latest)
      .map((warning) => ({ warning, name: `"${policyOf(step).displayName}"` })),
  );
  return [...groupBy(all, ({ warning }) => warning)].map(([warning, group]) => {
    const names = group.map(({ name }) => name);
    return change.steps.length > 1 ? `${someOf(names, 3)}: ${warning}` : warning;
  });
}

/** An old version can name an object that has since been deleted, and anyone can name a group or app after another. */
async function doubtfulObjects({ tenant }: Core, change: Change): Promise<string[]> {
  const steps = change.steps.filter(isPolicyStep);
  const own = change.steps.map(idInPlan);
  const unique = (references: Reference[]): Reference[] => [
    ...new Map(references.map((each) => [each.id, each])).values(),
  ];
  const added = unique(
    steps.flatMap(({ before, after }) => (after ? referencesAdded(before, after) : [])),
  ).filter(({ id }) => !own.includes(id));
  const removed = steps.flatMap(({ before, after }) =>
    before && after ? referencesAdded(after, before) : [],
  );
  const names = await tenant.names.lookUp([...added, ...removed]);
  const missing = added.filter(({ id }) => names.get(id) === null).map(({ id }) => nameOf(id, names));

  const compared = unique([...added, ...removed]).filter(({ kind }) => kind === 'group' || kind === 'app');
  const alike = await Promise.all(
    compared.slice(0, MOST_OBJECTS_COMPARED).map(async ({ kind, id }) => {
      const name = names.get(id)?.trim();
      const { length } = name ? await tenant.names.matching(kind, name) : [];
      return length > 1
        ? [`${count(length, NOUNS[kind])} are named "${name ?? ''}". This one has the id ${id}.`]
        : [];
    }),
  );
  const lacks = `It names ${count(missing.length, 'object')} that this tenant lacks: ${someOf(missing, 5)}.`;
  const rest = compared.length - MOST_OBJECTS_COMPARED;
  const unchecked = `Past the first ${MOST_OBJECTS_COMPARED}, its groups and apps were not checked for others of the same name.`;
  const terms = added.filter(({ kind, id }) => kind === 'terms' && !names.has(id)).map(({ id }) => id);
  const unknown = `It is not known whether this tenant has ${someOf(terms, 5)}. ${TERMS_UNREADABLE}`;
  return [
    ...(missing.length ? [lacks] : []),
    ...(terms.length ? [unknown] : []),
    ...alike.flat(),
    ...(rest > 0 ? [unchecked] : []),
  ];
}

function namesakes({ tenant }: Core, { steps }: Change): string[] {
  const { policies, locations, probations } = tenant.mirror.latest;
  const touched = new Set(steps.map(subjectOf));
  // A deleted object that is on probation may come back.
  const mayExist = [
    ...policies,
    ...locations,
    ...probations.flatMap(({ objects }) => objects.map(({ id, baseline }) => ({ id, policy: baseline }))),
  ];
  const others = new Set(
    mayExist.flatMap(({ id, policy }) =>
      policy && !touched.has(id) ? `${kindOfContent(policy)} ${policy.displayName.trim()}` : [],
    ),
  );
  return steps.flatMap((step) => {
    const [noun] = KIND_NOUNS[kindOf(step)];
    return [...new Set([step.before, step.after].flatMap((policy) => policy?.displayName ?? []))]
      .filter((name) => others.has(`${kindOf(step)} ${name.trim()}`))
      .map((name) =>
        step.before
          ? `Another ${noun} is also named "${name}". This one has the id ${step.policyId}.`
          : `Another ${noun} now has the name "${name}", so there would be two.`,
      );
  });
}

/** A permanent exclusion can pass for a temporary one: beside one, or for somebody who has had one. */
async function lastingExclusions({ store, tenant }: Core, { steps, exclusion }: Change): Promise<string[]> {
  const ids = new Set<string>();
  for (const step of steps) {
    const [subject, gained] = [subjectOf(step), usersNewlyExcluded(step)];
    const leases = subject && gained.length ? await store.leases.everOn(subject) : [];
    const temporary = temporaryIn(
      step,
      leases.filter(({ ending }) => !ending),
      exclusion,
    );
    for (const id of without(gained, temporary))
      if (exclusion || leases.some(({ user }) => user.id === id)) ids.add(id);
  }
  const names = await tenant.names.lookUp([...ids].map((id) => ({ kind: 'user', id })));
  const who = someOf(
    [...ids].map((id) => nameOf(id, names)),
    5,
  );
  if (!who) return [];
  return [
    exclusion
      ? `Only the exclusion of ${exclusion.user.name} ends. That of ${who} is permanent.`
      : `The exclusion of ${who} is permanent, where an earlier one was temporary.`,
  ];
}
