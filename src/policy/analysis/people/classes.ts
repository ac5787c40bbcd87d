// People whom the same policies cover are alike to Conditional Access, so each class is judged once.
import { MANY, mapOf, type Work } from '../../../runtime/work';
import type { Maybe, Person } from '../../coverage';
import { sayDoubt } from '../../evaluate/conditions/names';
import type { Condition } from '../../evaluate/conditions/tests';
import type { Policy } from '../../policy';
import { ALL, NONE, type Node } from '../diagram';
import type { Who } from '../enforced';
import { readingOf } from '../reading';
import type { Space } from '../space';

export interface Named extends Person {
  name: string;
}

export interface PeopleClass {
  people: Named[];
  who: Who;
}

/** `answers` has a letter for each condition that the people were first sorted by, and `more` for each later one. */
interface Sorted {
  people: Named[];
  answers: string;
  more?: string;
}

const [NO, YES, MAYBE] = [48, 49, 63];
const letterOf = (answer: Maybe): number => (answer === null ? MAYBE : answer ? YES : NO);

/** The last sorting of each list of people. A change brings few conditions that it lacks, and is split from it. */
const SORTED = new WeakMap<readonly Named[], { keys: ReadonlyMap<string, number>; classes: Sorted[] }>();
const MOST_LACKING = 20;

export function* classesOf(
  space: Space,
  policies: readonly Policy[],
  people: readonly Named[],
): Work<PeopleClass[]> {
  const identities = yield* mapOf(policies, (policy) => readingOf(policy).identity);
  const conditions = [...new Map(identities.map((condition) => [condition.key, condition])).values()];
  const positionsOf = (some: Condition[], from = 0): Map<string, number> =>
    new Map(some.map(({ key }, at) => [key, from + at]));
  let first = SORTED.get(people);
  if (!first || conditions.filter(({ key }) => !first?.keys.has(key)).length > MOST_LACKING) {
    const classes: Sorted[] = [];
    yield* split([{ people }], conditions, (_, answers, members) =>
      classes.push({ people: members, answers }),
    );
    SORTED.set(people, (first = { keys: positionsOf(conditions), classes }));
  }
  const { keys } = first;
  const lacking = conditions.filter(({ key }) => !keys.has(key));
  const classes = lacking.length ? [] : first.classes;
  if (lacking.length)
    yield* split(first.classes, lacking, ({ answers }, more, members) =>
      classes.push({ people: members, answers, more }),
    );

  const later = positionsOf(lacking, keys.size);
  const positions = new Map(
    policies.map((policy) => {
      const { key } = readingOf(policy).identity;
      return [policy, keys.get(key) ?? later.get(key)];
    }),
  );
  return yield* mapOf(
    classes,
    ({ people: members, answers, more = '' }): PeopleClass => ({
      people: members,
      who(policy) {
        const at = positions.get(policy) ?? -1;
        const letter = at < answers.length ? answers.charCodeAt(at) : more.charCodeAt(at - answers.length);
        return letter === YES ? ALL : letter === MAYBE ? doubtAbout(space, policy) : NONE;
      },
    }),
    MANY,
  );
}

/** The same for one person. */
export function whoIs(space: Space, person: Person): Who {
  return (policy) => {
    const answer = readingOf(policy).identity.test({ identity: { kind: 'user', person } });
    return answer === null ? doubtAbout(space, policy) : answer ? ALL : NONE;
  };
}

export function doubtAbout(space: Space, policy: Policy): Node {
  const { identity } = readingOf(policy);
  return space.doubt(identity.key, `${sayDoubt(identity)} in "${policy.displayName}"`);
}

/** A person is tested only by the conditions that name them or a group of theirs. The rest treat all of their kind alike. */
function* split<C extends { people: readonly Named[] }>(
  classes: readonly C[],
  conditions: readonly Condition[],
  onPart: (whole: C, letters: string, people: Named[]) => void,
): Work<void> {
  const naming = new Map<string, number[]>();
  for (const [at, { mentions }] of conditions.entries())
    for (const id of mentions) if (naming.get(id)?.push(at) === undefined) naming.set(id, [at]);
  const answerOf = (at: number, person: Person): number =>
    letterOf((conditions[at] as Condition).test({ identity: { kind: 'user', person } }));
  // A name or a value that is not known yet can stand for anybody.
  const always = [...conditions.keys()].filter((at) => conditions[at]?.unresolved?.length);
  const usual = new Map<string | undefined, { bytes: Buffer; letters: string }>();
  const own = Buffer.alloc(conditions.length);
  const lettersOf = (person: Person): string => {
    const { homeTenantId, memberOf } = person;
    const kind = memberOf && !homeTenantId ? person.kind : [person.kind, homeTenantId, !memberOf].join();
    let base = usual.get(kind);
    if (!base) {
      const bytes = Buffer.from(
        conditions.map((_, at) => answerOf(at, { ...person, id: '', memberOf: memberOf && new Set() })),
      );
      usual.set(kind, (base = { bytes, letters: bytes.toString('latin1') }));
    }
    const asked = [...always, ...(naming.get(person.id) ?? [])];
    for (const id of memberOf ?? []) {
      const theirs = naming.get(id);
      if (theirs) asked.push(...theirs);
    }
    if (asked.length === 0) return base.letters;
    own.set(base.bytes);
    for (const at of asked) own[at] = answerOf(at, person);
    return own.toString('latin1');
  };
  let seen = 0;
  for (const whole of classes) {
    const [only] = whole.people;
    // In a large tenant most classes are one person.
    if (only && whole.people.length === 1) {
      if (++seen % MANY === 0) yield;
      onPart(whole, lettersOf(only), [only]);
      continue;
    }
    const parts = new Map<string, Named[]>();
    for (const person of whole.people) {
      if (++seen % 50 === 0) yield;
      const letters = lettersOf(person);
      if (parts.get(letters)?.push(person) === undefined) parts.set(letters, [person]);
    }
    yield* mapOf(
      parts,
      ([letters, people]) => {
        onPart(whole, letters, people);
      },
      MANY,
    );
  }
}
