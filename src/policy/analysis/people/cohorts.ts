// Classes of people who have the same sign-ins in question are told together.
import { MANY, type Work } from '../../../runtime/work';
import { Telling } from '../cases';
import { ALL, NONE, type Node } from '../diagram';
import type { Space } from '../space';
import type { Named, PeopleClass } from './classes';

export interface Cohort {
  signIns: Node;
  classes: [PeopleClass, ...PeopleClass[]];
  size: number;
  telling: Telling;
}

/** The certain ones first, then by head count. Classes with no such sign-ins are in none. */
export function* cohortsOf<C extends PeopleClass>(
  space: Space,
  classes: readonly C[],
  signInsOf: (each: C) => Work<Node>,
  scope: Node = ALL,
): Work<Cohort[]> {
  const alike = new Map<Node, Cohort>();
  let seen = 0;
  for (const each of classes) {
    if (seen++ % 4 === 0) yield;
    const signIns = yield* signInsOf(each);
    if (signIns === NONE) continue;
    const cohort = alike.get(signIns);
    if (cohort) {
      cohort.classes.push(each);
      cohort.size += each.people.length;
    } else {
      const telling = new Telling(space, signIns, scope);
      alike.set(signIns, { signIns, classes: [each], size: each.people.length, telling });
    }
  }
  return [...alike.values()].sort(
    (a, b) => Number(b.telling.isCertain) - Number(a.telling.isCertain) || b.size - a.size,
  );
}

export function* forEachIn(
  cohorts: readonly Cohort[],
  visit: (person: Named, cohort: Cohort) => void,
): Work<void> {
  let seen = 0;
  for (const cohort of cohorts)
    for (const { people } of cohort.classes)
      for (const person of people) {
        visit(person, cohort);
        if (++seen % MANY === 0) yield;
      }
}
