// Judges one protection by what the enabled policies enforce, for everybody and every sign-in that it is about.
import { groupBy } from '../../../runtime/group-by';
import { filterOf, MANY, type Work } from '../../../runtime/work';
import { NONE, TOO_LARGE } from '../../analysis/diagram';
import { gapsIn, goingWithout, type Question } from '../../analysis/gaps';
import { SOMEONE } from '../../analysis/people/anybody';
import { whoIs, type PeopleClass } from '../../analysis/people/classes';
import type { Cohort } from '../../analysis/people/cohorts';
import type { Safeguard } from '../../analysis/safeguards';
import { listAt } from '../../json';
import type { Reference } from '../../names';
import { cannotTell, HIDDEN_POLICIES, quoted, type Facts, type Outcome } from '../check';
import { UNSURE } from '../extent/extent';
import { openingsOf } from '../extent/openings';
import { inquire, signInsOf, type Inquiry } from './inquiry';
import type { Audience, Persona } from './population';
import { lets, type Protection } from './protection';
import { aimedAt, sayExcluded } from './remedy';
import { report } from './report';
import { sayEntries } from './whom';

export const A_BLOCK: Safeguard = {};

export function enforces(protection: Protection): (facts: Facts) => Work<Outcome> {
  return function* (facts) {
    const outcome = yield* inquire(facts, (inquiry) => judge(inquiry, protection));
    const hidden = facts.incomplete ? HIDDEN_POLICIES : undefined;
    const excuse =
      facts.securityDefaults && protection.inSecurityDefaults
        ? 'Security defaults are on, and give some of this protection outside Conditional Access.'
        : hidden;
    if (outcome.status !== 'fail' || !excuse) return outcome;
    return { status: 'unknown', findings: [...outcome.findings, { text: excuse }] };
  };
}

function* judge(inquiry: Inquiry, protection: Protection): Work<Outcome> {
  const { enforced, facts } = inquiry;
  const { id, people: audience, only = {}, safeguard = A_BLOCK, inDetail } = protection;
  const question = {
    enforced,
    safeguard,
    scope: signInsOf(enforced.space, only),
    isAimed: aimedAt(enforced, safeguard, only),
    tellsLegacy: inDetail,
  };
  const classes = yield* among(yield* inquiry.classes('people'), audience);
  const cohorts = yield* goingWithout(question, classes);
  if (cohorts.length === 0) return yield* judgeExclusions(inquiry, question, protection);

  const everybody = classes.reduce((sum, { people }) => sum + people.length, 0);
  const { isCertain, findings } = yield* report({ facts, question, protection, everybody }, cohorts);
  if (!isCertain) return { status: 'unknown', findings };
  if (!id) return { status: 'fail', findings };
  const extent = facts.census && facts.locations ? yield* openingsOf(id, question, cohorts) : UNSURE;
  return { status: 'fail', findings, extent };
}

function* among(classes: readonly PeopleClass[], audience: Audience): Work<PeopleClass[]> {
  const kept: PeopleClass[] = [];
  for (const [at, { people: all, who }] of classes.entries()) {
    if (at % 20 === 0) yield;
    const people = all.length < MANY ? all.filter(audience.has) : yield* filterOf(all, audience.has, MANY);
    if (people.length) kept.push({ people, who });
  }
  return kept;
}

/** Nobody whom the facts speak of gets through. Somebody in an exclusion, or in several, still may. */
function* judgeExclusions(inquiry: Inquiry, question: Question, protection: Protection): Work<Outcome> {
  const { names } = inquiry.enforced.space;
  const unknown = (sentences: string[]): Outcome => ({
    status: 'unknown',
    findings: sentences.map((text) => ({ text: text.trim() })),
  });
  const { ifIntended = '' } = inquiry.facts;
  const through = function* (classes: readonly PeopleClass[] = []): Work<Cohort[]> {
    return yield* goingWithout(question, yield* among(classes, protection.people));
  };
  const { gaps } = yield* gapsIn(question, yield* through(yield* inquiry.classes('singly')), Infinity);
  if (gaps.length)
    return unknown(
      [...groupBy(gaps, ({ exclusion }) => exclusion?.policy)].map(([policy, theirs]) => {
        const entries = [
          ...groupBy(
            theirs.flatMap((gap) => gap.exclusion?.entries ?? []),
            ({ id }) => id,
          ).values(),
        ].map(([entry]) => entry);
        const [{ how }] = theirs;
        const may = `may be able to ${lets(protection, theirs.every((gap) => gap.how === how) ? how : '')}.`;
        if (!policy) return `Whoever is excluded ${may} ${ifIntended}`;
        if (entries.length)
          return `${sayExcluded({ policy, entries }, names, 8)} Whoever that is ${may} ${ifIntended}`;
        const [guest]: Persona[] = theirs[0].people;
        const which = guest?.role ? `holds a role such as ${guest.name}` : `is in another policy's exclusion`;
        return `${quoted({ policy })} excludes guests. A guest who ${which} ${may}`;
      }),
    );

  const combinations = yield* inquiry.classes('jointly');
  if (!combinations) return cannotTell(TOO_LARGE);
  const person = (yield* through(combinations))[0]?.classes[0].people[0];
  if (!person) return { status: 'pass', findings: [] };
  const entries = yield* neededBy(person, question, protection.people);
  return unknown([
    `${person.kind === 'member' ? 'Somebody' : 'A guest'} may be able to ${lets(protection, '')} by matching all of these at once: ${sayEntries(entries, names, 8)}. ${ifIntended}`,
  ]);
}

/** Those of a person's memberships, and their own id, without which they would not get through. */
function* neededBy(
  given: Persona,
  { enforced, safeguard, scope }: Question,
  audience: Audience,
): Work<Reference[]> {
  let person = given;
  const without = (id: string): Persona => ({
    ...person,
    id: person.id === id ? SOMEONE : person.id,
    memberOf: new Set([...(person.memberOf ?? [])].filter((each) => each !== id)),
  });
  for (const id of [given.id, ...(given.memberOf ?? [])]) {
    yield;
    const simpler = without(id);
    if (
      audience.has(simpler) &&
      (yield* enforced.lacking(safeguard, whoIs(enforced.space, simpler), scope)) !== NONE
    )
      person = simpler;
  }
  const roles = enforced.on.flatMap((policy) => listAt(policy, 'conditions.users.excludeRoles'));
  return [
    ...(person.id === SOMEONE ? [] : [{ kind: 'user', id: person.id } as const]),
    ...[...(person.memberOf ?? [])].map((id): Reference => ({
      kind: id === person.role || roles.includes(id) ? 'role' : 'group',
      id,
    })),
  ];
}
