// What lets a gap through, and the smallest change that closes it.
import { filterOf, MANY, mapOf, type Work } from '../../../runtime/work';
import { NONE } from '../../analysis/diagram';
import type { Enforced } from '../../analysis/enforced';
import type { Exclusion, Gap, Question } from '../../analysis/gaps';
import { readingOf } from '../../analysis/reading';
import { gives, type Safeguard } from '../../analysis/safeguards';
import { without } from '../../change/diff';
import { SELECTABLE } from '../../change/selectors';
import type { Person } from '../../coverage';
import { isAmongApps } from '../../evaluate/conditions/app-sets';
import type { Places } from '../../evaluate/conditions/places';
import { conditionsOf, type Condition } from '../../evaluate/conditions/tests';
import { situationOf } from '../../evaluate/demands';
import type { Scenario } from '../../evaluate/scenario';
import { entriesOf, withEntries } from '../../fields/contents';
import { listAt } from '../../json';
import type { Names } from '../../names';
import { blocks, ENABLED, isMicrosoftManaged, REPORT_ONLY, type Policy } from '../../policy';
import { fixFor, quoted, type CheckedPolicy, type Facts, type Finding } from '../check';
import type { Scope } from './inquiry';
import { sayEntries } from './whom';

interface Candidate extends CheckedPolicy {
  /** The conditions that the example does not meet. */
  failed: Condition[];
  conditions: number;
}

export function sayExcluded({ policy, entries }: Exclusion, names: Names, limit = 4): string {
  return `${quoted({ policy })} excludes ${sayEntries(entries, names, limit) || 'these guests'}.`;
}

/** Whether a policy is there to give a protection. A block that was made for another purpose is not, nor is a control that only stops legacy clients. */
export function aimedAt(
  { space, strengths }: Enforced,
  safeguard: Safeguard,
  { choices = {} }: Scope,
): (policy: Policy) => boolean {
  if (safeguard.demand ?? safeguard.givenBy)
    return (policy) => !blocks(policy) && gives(safeguard, policy, 'ordinary', strengths) !== false;
  const ordinary = space.scenarioAt(new Map());
  // A choice that takes in the ordinary value only narrows the question.
  const subjects = [...space.choices]
    .filter(([name, { values }]) => choices[name]?.includes(values[0] ?? '') === false)
    .map(([name]): string => name);
  return (policy) =>
    readingOf(policy).context.some(
      ({ dimension, test }) => subjects.includes(dimension) && test(ordinary) === false,
    );
}

/** In order of preference: drop the people's exclusion, switch on a policy that closes the gap, drop another exclusion, or create the template. */
export function* remedyFor(
  { example, exclusion, whole, people }: Gap,
  facts: Facts,
  { enforced, safeguard, isAimed }: Question,
  templateId: string,
  otherwise = 'No policy that is on stops that.',
): Work<Finding> {
  const template = { kind: 'template', template: templateId } as const;
  const { places, space, strengths } = enforced;
  const ordinary = space.scenarioAt(new Map(), example.identity);
  const found = yield* mapOf(facts.policies, (entry): Candidate[] => {
    if (!gives(safeguard, entry.policy, situationOf(example), strengths) || !isAimed(entry.policy)) return [];
    const conditions = conditionsOf(entry.policy, places);
    return [
      { ...entry, failed: conditions.filter(({ test }) => !test(example)), conditions: conditions.length },
    ];
  });
  const meant = found.flat();

  const excluding = meant.find(({ policy }) => policy === exclusion?.policy);
  const because = exclusion ? ` ${sayExcluded(exclusion, space.names)}` : '';
  if (exclusion && excluding) {
    const options: Record<string, string[]> = {};
    for (const { kind, id } of exclusion.entries) (options[`remove-exclude-${kind}`] ??= []).push(id);
    return { text: because, fix: fixFor(excluding, exclusion.entries.length ? options : 'edit') ?? template };
  }

  const rank = ({ policy }: Candidate): number => (policy.state === REPORT_ONLY ? 0 : 1);
  const breadth = ({ policy }: Candidate): number =>
    Number(listAt(policy, 'conditions.users.includeUsers').includes('All'));
  const dormant = meant
    .filter(({ policy, failed }) => policy.state !== ENABLED && failed.length === 0)
    .sort((a, b) => breadth(b) - breadth(a) || a.conditions - b.conditions || rank(a) - rank(b));
  const complete = dormant.find(
    ({ policy }) => space.diagram.minus(whole, enforced.givenBy(policy, safeguard)) === NONE,
  );
  const closer = complete ?? dormant[0];
  if (closer) {
    // It covers the example's person, which says nothing of the others.
    const { test } = readingOf(closer.policy).identity;
    const isLeftOut = (person: Person): boolean => !test({ identity: { kind: 'user', person } });
    const leftOut = complete ? (yield* filterOf(people, isLeftOut, MANY)).length : people.length;
    const what = !complete ? 'some of this' : leftOut ? 'this for some of them' : 'this';
    const state = closer.policy.state === REPORT_ONLY ? 'in report-only' : 'off';
    return {
      text: `${because} ${quoted(closer)} would stop ${what}, but it is ${state}.`,
      fix: (leftOut < people.length / 2 ? fixFor(closer, 'enable') : undefined) ?? template,
    };
  }
  const nearMisses = meant.filter(
    ({ policy, failed }) =>
      policy.state === ENABLED && failed.length === 1 && failed[0]?.dimension !== 'identity',
  );
  for (const candidate of nearMisses) {
    const options = exclusionsToDrop(candidate.policy, example, places);
    if (options)
      return {
        text: `${because} ${quoted(candidate)} excludes ${candidate.failed[0]?.noun.replace('the', 'that') ?? 'it'}.`,
        fix: fixFor(candidate, options) ?? template,
      };
  }
  const miss = nearMisses.find(({ failed }) => failed[0]?.test(ordinary));
  const uncovered = miss
    ? ` ${quoted(miss)} does not cover ${miss.failed[0]?.noun.replace('the', 'that') ?? 'it'}.`
    : '';
  return { text: because + uncovered || ` ${otherwise}`, fix: template };
}

/** For each kind of exclusion, whether an entry takes this sign-in out. */
const TAKES_OUT: Partial<Record<string, (entry: string, scenario: Scenario, places: Places) => boolean>> = {
  'exclude-platform': (entry, { platform }) => entry === platform,
  'exclude-location': (entry, scenario, places) => places.holds(entry, scenario) === true,
  'exclude-app': (entry, { target }) =>
    target?.kind === 'app' && target.appIds.some((id) => isAmongApps(new Set([entry]), id)),
};

/** The update that makes the policy catch this sign-in, if dropping exclusions of one kind does. */
function exclusionsToDrop(
  policy: Policy,
  scenario: Scenario,
  places: Places,
): Record<string, string[]> | undefined {
  if (isMicrosoftManaged(policy)) return undefined;
  for (const field of SELECTABLE) {
    const entries = entriesOf(policy, field);
    const culprits = entries.filter((entry) => TAKES_OUT[field.selector]?.(entry, scenario, places));
    if (culprits.length === 0) continue;
    const widened = withEntries(policy, field, without(entries, culprits));
    if (conditionsOf(widened, places).every(({ test }) => test(scenario)))
      return { [`remove-${field.selector}`]: culprits };
  }
  return undefined;
}
