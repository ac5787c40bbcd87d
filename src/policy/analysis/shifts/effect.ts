// What a change does to the tenant's own people, in a sentence or two.
import { count, listOf } from '../../../runtime/text/wording';
import { filterOf, mapOf, type Work } from '../../../runtime/work';
import { WORKLOADS } from '../../coverage';
import { mayBeOn } from '../../evaluate/demands';
import { listAt, valueAt } from '../../json';
import type { Policy } from '../../policy';
import { comparing, leadingIn } from '../compare';
import { ALL, NONE, TOO_LARGE, TooLarge, type Node } from '../diagram';
import { classesOf, type Named, type PeopleClass } from '../people/classes';
import { cohortsOf, forEachIn } from '../people/cohorts';
import { VISITORS } from '../people/guests';
import type { PolicySet } from '../space';
import { sayNamed } from '../values/naming';
import type { Knowledge } from './align';
import { Sides, type Way } from './sides';

type Affected = PeopleClass & { signIns: Node };

const isForWorkloads = (policy: Policy): boolean => valueAt(policy, WORKLOADS) !== undefined;

/** Whether these sentences say that nobody's sign-in changes. */
export function saysNoEffect([first = '']: readonly string[]): boolean {
  return /^(No effect|It changes nothing)/.test(first);
}

/** The two sets are the tenant's, each with all its locations. */
export function* effectOn(
  people: readonly Named[],
  before: PolicySet,
  after: PolicySet,
  given: Knowledge,
): Work<string[]> {
  const knowledge = { ...given, hasEveryLocation: true };
  try {
    const sides = yield* Sides.of(before, after, knowledge);
    const changed = [...sides.gone, ...sides.added];
    const [were, are] = [before, after].map(({ policies }) => policies.filter(mayBeOn).length);
    if (changed.length === 0)
      return [
        were === are
          ? 'It changes nothing that a policy enforces now.'
          : 'No effect, since another policy that is on has the same settings.',
      ];
    const policies = [...new Set([...sides.old.on, ...sides.fresh.on])];
    const classes = yield* classesOf(sides.space, policies, people);
    const [losing, gaining] = [
      yield* affected(sides, classes, 'lost'),
      yield* affected(sides, classes, 'gained'),
    ];
    const lost = yield* gravest(sides, losing, 'lost');
    if (lost.length === 0) {
      const visitors = yield* classesOf(sides.space, policies, VISITORS);
      lost.push(...(yield* gravest(sides, yield* affected(sides, visitors, 'lost'), 'lost')));
    }
    // No census counts service principals.
    const forWorkloads = (set: PolicySet): PolicySet => ({
      ...set,
      policies: set.policies.filter(isForWorkloads),
    });
    const workloads = changed.some(isForWorkloads)
      ? leadingIn(yield* comparing(forWorkloads(before), forWorkloads(after), knowledge))
      : [];
    const sentences = [
      ...lost,
      ...sides.unknowns,
      ...workloads,
      ...(yield* gravest(sides, gaining, 'gained')),
    ];
    return sentences.length ? [...new Set(sentences)] : [yield* sayNoEffect(sides, losing[0] ?? gaining[0])];
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
    return [`Its effect on the whole tenant is not known. ${TOO_LARGE}`];
  }
}

function* affected(sides: Sides, classes: readonly PeopleClass[], way: Way): Work<Affected[]> {
  const found: Affected[] = [];
  let seen = 0;
  for (const { people, who } of classes) {
    if (seen++ % 10 === 0) yield;
    const signIns = yield* sides.moved(way, who);
    if (signIns !== NONE) found.push({ people, who, signIns });
  }
  return found;
}

/** The commonest case of the gravest safeguard that somebody loses, or gains. What is certain goes before what is not. */
function* gravest(sides: Sides, classes: readonly Affected[], way: Way): Work<string[]> {
  const { space } = sides;
  let possible: string[] = [];
  for (const safeguard of classes.length ? yield* sides.shiftable(way) : []) {
    const cohorts = yield* cohortsOf(space, classes, ({ who, signIns }) =>
      sides.shift(way, safeguard, who, signIns),
    );
    const [lead] = cohorts;
    if (!lead) continue;
    const told = yield* lead.telling.next();
    const { isCertain } = lead.telling;
    const people: Named[] = [];
    const sharing = yield* filterOf(
      cohorts,
      ({ telling }) => telling.isCertain === isCertain && telling.holds(told),
    );
    yield* forEachIn(sharing, (person) => people.push(person));
    lead.telling.take(told);
    const example = space.scenarioAt(told.example, { kind: 'user', person: people[0] as Named });
    const { text, certain } = yield* sides.say(sayWho(sides, people), way, safeguard, told, example);
    const others = people[0]?.isMadeUp ? 0 : cohorts.reduce((sum, { size }) => sum + size, 0) - people.length;
    const more = lead.telling.isDone ? '' : ' There are other such cases.';
    const rest = others > 0 ? ` ${count(others, 'other is', 'others are')} affected in other cases.` : more;
    if (certain) return [text + rest];
    if (possible.length === 0) possible = [text + rest];
  }
  return possible;
}

const groupsIn = (policies: readonly Policy[]): string[] =>
  policies.flatMap((policy) =>
    ['include', 'exclude'].flatMap((side) =>
      listAt(policy, `conditions.users.${side}Groups`).map((id) => `${side} ${id}`),
    ),
  );

/** With the group that the change names, if they are all in it. */
function sayWho({ gone, added, space }: Sides, people: readonly Named[]): string {
  if (people[0]?.isMadeUp)
    return `Any ${listOf(
      people.map(({ name }) => name),
      3,
    )}, who need no account here,`;
  if (people.length <= 2)
    return listOf(
      people.map(({ name }) => name),
      2,
    );
  const [old, fresh] = [groupsIn(gone), groupsIn(added)];
  const shared = [...old, ...fresh]
    .sort(
      (a, b) => Number(old.includes(a) === fresh.includes(a)) - Number(old.includes(b) === fresh.includes(b)),
    )
    .map((entry) => entry.slice(entry.indexOf(' ') + 1))
    .find((id) => people.every(({ memberOf }) => memberOf?.has(id)));
  return `${count(people.length, 'person', 'people')}${shared ? ` in ${sayNamed('group', shared, space.names)}` : ''}`;
}

/** Names the policies that stand in for the changed ones, for the first of the people whom the change reaches. */
function* sayNoEffect(
  { old, fresh, gone, added, safeguards, space: { diagram } }: Sides,
  example?: Affected,
): Work<string> {
  if (!example)
    return "It changes nothing for today's accounts. It can matter only for whoever joins the tenant, or a group or role.";
  const others = new Set<string>();
  for (const safeguard of safeguards) {
    const given = [
      ...gone.map((each) => old.givenBy(each, safeguard)),
      ...added.map((each) => fresh.givenBy(each, safeguard)),
    ];
    let left = diagram.and(example.signIns, diagram.any(given));
    yield* mapOf(yield* fresh.reachOf(safeguard), ({ policy, given: theirs }) => {
      const rest = added.includes(policy) || example.who(policy) !== ALL ? left : diagram.minus(left, theirs);
      if (rest !== left) others.add(`"${policy.displayName}"`);
      left = rest;
    });
  }
  const verb = others.size > 1 ? 'between them ask' : 'asks';
  return `No effect on today's accounts${others.size ? `, since ${listOf([...others], 3)} ${verb} as much` : ''}.`;
}
