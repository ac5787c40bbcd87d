// Who goes without a safeguard, where, and which exclusion lets them.
import { filterOf, MANY, mapOf, type Work } from '../../runtime/work';
import { coverageOf, type Person } from '../coverage';
import type { Scenario } from '../evaluate/scenario';
import { listAt, valueAt } from '../json';
import type { Policy } from '../policy';
import type { Case } from './cases';
import { ALL, type Node } from './diagram';
import type { Enforced } from './enforced';
import type { Named, PeopleClass } from './people/classes';
import { cohortsOf, forEachIn, type Cohort } from './people/cohorts';
import type { Safeguard } from './safeguards';
import { LEVELS } from './space';
import { sayHow } from './words';

export interface Question {
  enforced: Enforced;
  safeguard: Safeguard;
  /** The sign-ins that it is about. */
  scope: Node;
  /** Whether a policy is there to give it, and does not just happen to. */
  isAimed: (policy: Policy) => boolean;
  /** Legacy clients get a sentence of their own, even for people who get through with any other client. */
  tellsLegacy?: boolean;
}

export interface Exclusion {
  policy: Policy;
  /** The entries that take these people out. None: it excludes their kind of guest. */
  entries: { kind: 'user' | 'group' | 'role'; id: string }[];
}

export interface Gap {
  people: Named[];
  /** " on Linux". */
  how: string;
  signIns: Node;
  example: Scenario;
  /** Every sign-in in which the example's person goes without it. */
  whole: Node;
  exclusion?: Exclusion;
  /** What has to be known before it is certain. */
  dependsOn?: string;
}

export interface Gaps {
  /** Certain ones first, then by head count. */
  gaps: Gap[];
  more: boolean;
}

const MOST_CASES = 8;

/** Everybody who goes without it in some sign-in. */
export function goingWithout(
  { enforced, safeguard, scope }: Question,
  classes: readonly PeopleClass[],
): Work<Cohort[]> {
  return cohortsOf(enforced.space, classes, ({ who }) => enforced.lacking(safeguard, who, scope), scope);
}

export function* gapsIn(question: Question, cohorts: readonly Cohort[], most = MOST_CASES): Work<Gaps> {
  const { enforced, safeguard, tellsLegacy } = question;
  const all: Gap[] = [];
  // Each cohort is told once before any is told more, so that a small one with a wide gap is not crowded out.
  const queue = [...cohorts];
  for (let cases = 0; cases < Math.min(most, MOST_CASES) && queue.length > 0;) {
    const lead = queue.shift() as Cohort;
    if (lead.telling.isDone) continue;
    const told = yield* lead.telling.next();
    const { isCertain } = lead.telling;
    const sharing = yield* filterOf(
      cohorts,
      ({ telling }) =>
        telling.isCertain === isCertain && telling.take(told, tellsLegacy ? told.signIns : told.onAnyClient),
    );
    all.push(...(yield* byExclusion(question, told, sharing)));
    queue.push(lead);
    cases++;
  }
  const gaps = yield* withoutParts(enforced, all);
  gaps.sort(
    (a, b) =>
      Number(!b.dependsOn) - Number(!a.dependsOn) ||
      b.people.length - a.people.length ||
      a.how.length - b.how.length,
  );
  const shown = gaps.slice(0, most);
  for (const gap of shown)
    if (!gap.dependsOn && (yield* enforced.replay(safeguard, gap.example)) !== false)
      gap.dependsOn = 'something that what-if cannot decide';
  let more = gaps.length > shown.length;
  yield* mapOf(cohorts, ({ telling }) => (more ||= !telling.isDone));
  return { gaps: shown, more };
}

/** One case, as a gap for each exclusion that lets some of its people through. */
function* byExclusion(
  { enforced, safeguard, scope, isAimed }: Question,
  told: Case,
  cohorts: readonly Cohort[],
): Work<Gap[]> {
  const { space } = enforced;
  const catchers = (yield* enforced.reachWithin(safeguard, scope)).filter(
    ({ given }) => space.diagram.at(given, told.example, LEVELS.doubts) === ALL,
  );
  const policies = catchers.map(({ policy }) => policy);
  const exclusionOf = yield* exclusionsIn([
    ...new Set([...(yield* filterOf(policies, isAimed)), ...policies]),
  ]);
  const [{ signIns, dependsOn }, how] = [told, sayHow(space, told)];
  const gaps = new Map<string, Gap>();
  yield* forEachIn(cohorts, (person, { signIns: whole }) => {
    const exclusion = exclusionOf(person);
    const key = [
      exclusion && enforced.on.indexOf(exclusion.policy),
      exclusion?.entries.map(({ id }) => id).sort(),
    ].join();
    if (gaps.get(key)?.people.push(person)) return;
    const example = space.scenarioAt(told.example, { kind: 'user', person });
    gaps.set(key, { people: [person], how, signIns, example, whole, exclusion, dependsOn });
  });
  return [...gaps.values()];
}

/** What is said of some people need not be said again of a part of it. */
function* withoutParts({ space }: Enforced, gaps: readonly Gap[]): Work<Gap[]> {
  const kept = new Set(gaps);
  for (const wide of gaps.filter(({ dependsOn }) => !dependsOn)) {
    yield;
    const narrower = gaps.filter(
      ({ signIns, people }) =>
        signIns !== wide.signIns &&
        people.length <= wide.people.length &&
        space.diagram.includes(wide.signIns, signIns),
    );
    if (narrower.length === 0) continue;
    const theirs = new Set<Named>();
    yield* mapOf(wide.people, (person) => theirs.add(person), MANY);
    yield* mapOf(narrower, (gap) => gap.people.every((person) => theirs.has(person)) && kept.delete(gap));
  }
  return [...kept];
}

/** The first of these policies that would cover a person but for an exclusion. */
function* exclusionsIn(policies: readonly Policy[]): Work<(person: Person) => Exclusion | undefined> {
  const readings = yield* mapOf(policies, (policy) => {
    const users = Object.entries(valueAt(policy, 'conditions.users') ?? {}).filter(([key]) =>
      key.startsWith('include'),
    );
    const listed = (['user', 'group', 'role'] as const).flatMap((kind) =>
      listAt(policy, `conditions.users.exclude${LISTS[kind]}`).map((id) => [id, kind] as const),
    );
    return {
      policy,
      kinds: new Map(listed),
      includes: coverageOf({ ...policy, conditions: { users: Object.fromEntries(users) } }),
    };
  });
  return (person) => {
    const found = readings.find(({ includes }) => includes(person));
    if (!found) return undefined;
    const ids = [person.id, ...(person.memberOf ?? [])];
    const entries = ids.flatMap((id) => {
      const kind = found.kinds.get(id);
      return kind ? { kind, id } : [];
    });
    return { policy: found.policy, entries };
  };
}

const LISTS = { user: 'Users', group: 'Groups', role: 'Roles' };
