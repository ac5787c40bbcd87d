// Who would be asked for a method that they have not registered. The sign-in log shows them as merely challenged.
import type { Core } from '../../changes/core';
import { isGraphFault } from '../../graph/transport/graph-fault';
import type { Priority } from '../../graph/transport/paced-queue';
import { enforcedDirection } from '../../policy/change/direction';
import { coverageOf, type Maybe, type Person } from '../../policy/coverage';
import { and, not, some } from '../../policy/evaluate/conditions/maybe';
import { ifOn, type Edit, type Gap } from '../../policy/evaluate/replay/blind-spots';
import { acceptedBy, needsCustomStrength, requirementsOf } from '../../policy/evaluate/replay/methods';
import type { Strengths } from '../../policy/evaluate/strengths';
import { membershipsNeeded } from '../../policy/evaluate/replay/replay';
import { isGuid, isObject, listAt, same, type Json } from '../../policy/json';
import type { Policy } from '../../policy/policy';
import { explain } from '../../runtime/fault';
import { count, shorten, someOf } from '../../runtime/text/wording';

const MOST_PAGES = 50;
const MOST_MEMBERS = 50_000;
/** How many suspects are looked up, to leave out disabled accounts and to tell the kinds of guest apart. */
const MOST_LOOKUPS = 200;

export interface Unregistered {
  people: number;
  warnings: string[];
  gaps: Gap[];
}

interface Registrant extends Person {
  name: string;
  methods?: readonly string[];
}

type Test = (person: Registrant) => Maybe;
type Asking = Edit & { after: Policy };

const WHETHER = 'whether everyone has registered a method that it accepts';

/** Reads nothing unless an edit may ask more of someone. If Graph will not say, that is a gap and no fault. */
export async function findUnregistered(
  core: Core,
  edits: readonly Edit[],
  priority: Priority,
): Promise<Unregistered> {
  const asking = edits.flatMap(({ before, after }) =>
    after &&
    requirementsOf(after).length > 0 &&
    ['tightens', 'mixed'].includes(enforcedDirection(before, after))
      ? { before: ifOn(before), after }
      : [],
  );
  if (asking.length === 0) return { people: 0, warnings: [], gaps: [] };
  try {
    return await search(core, asking, priority);
  } catch (error) {
    if (!isGraphFault(error)) throw error;
    return { people: 0, warnings: [], gaps: [`${WHETHER}. ${explain(error)}`] };
  }
}

async function search(core: Core, edits: readonly Asking[], priority: Priority): Promise<Unregistered> {
  const { tenant } = core;
  const policies = edits.flatMap(({ before, after }) => (before ? [before, after] : [after]));
  const { everyone, isWhole } = await readPeople(core, policies, priority);
  const strengths = policies.some(needsCustomStrength)
    ? await tenant.registrations.strengths()
    : new Map<string, string[]>();
  const tests = edits.map((edit) => newlyLacks(edit, strengths));
  const suspects = await confirm(
    core,
    everyone.filter((person) => tests.some((test) => test(person) !== false)),
  );

  const warnings = edits.flatMap(({ after }, index) => {
    const lacking = suspects.filter((person) => tests[index]?.(person));
    return lacking.length ? sayLacking(lacking, after) : [];
  });
  const where = (answer: Maybe): Registrant[] =>
    suspects.filter((person) => some(tests, (test) => test(person)) === answer);
  const doubtful = where(null);
  const gaps = [
    !isWhole && `${WHETHER}, as only a part of Entra's report or of a group could be read.`,
    doubtful.length > 0 && `${WHETHER}. Entra's report does not settle it for ${sayNames(doubtful)}.`,
  ];
  return { people: where(true).length, warnings, gaps: gaps.filter((gap) => gap !== false) };
}

function lacks(policy: Policy, strengths: Strengths, isOnlyWay = false): Test {
  const covers = coverageOf(policy);
  const requirements = requirementsOf(policy).filter(({ hasOtherWay }) => !isOnlyWay || !hasOtherWay);
  const tests = requirements.map((requirement) => acceptedBy(requirement, strengths));
  return (person) =>
    and(
      covers(person),
      some(tests, (accepts) => not(accepts(person.methods))),
    );
}

/** Someone of whom the policy already asked too much, in the same circumstances, is no news. */
function newlyLacks({ before, after }: Asking, strengths: Strengths): Test {
  const now = lacks(after, strengths);
  const circumstances = ({ conditions }: Policy): Json =>
    isObject(conditions) ? { ...conditions, users: null } : null;
  if (!before || !same(circumstances(before), circumstances(after))) return now;
  const isSameGrant = same(before.grantControls, after.grantControls);
  const [covered, lacked] = [coverageOf(before), lacks(before, strengths, true)];
  return (person) => and(now(person), (isSameGrant ? covered(person) : lacked(person)) !== true);
}

/** Everyone in the report, and those whom the policies name, themselves or by group or role, and the report lacks. */
async function readPeople(
  { tenant }: Core,
  policies: readonly Policy[],
  priority: Priority,
): Promise<{ everyone: Registrant[]; isWhole: boolean }> {
  const found = new Map<string, Registrant & { memberOf: Set<string> }>();
  let pages = 0;
  for await (const page of tenant.registrations.report(priority)) {
    for (const { isMember, ...person } of page)
      found.set(person.id, { ...person, kind: isMember ? 'member' : undefined, memberOf: new Set() });
    if (++pages === MOST_PAGES) break;
  }
  let isWhole = found.size > 0 && pages < MOST_PAGES;
  const include = (id: string): Set<string> => {
    const person = found.get(id) ?? { id, name: id, memberOf: new Set<string>() };
    found.set(id, person);
    return person.memberOf;
  };
  for (const policy of policies)
    listAt(policy, 'conditions.users.includeUsers').filter(isGuid).forEach(include);

  const { groups, roles } = membershipsNeeded(policies);
  for (const id of [...groups, ...roles]) {
    const reading = groups.includes(id)
      ? tenant.people.membersOfGroup(id, MOST_MEMBERS)
      : tenant.people.holdersOfRole(id, MOST_MEMBERS);
    const members = await reading.catch((error: unknown) => {
      if (isGraphFault(error, 'graph-not-found')) return [];
      throw error;
    });
    if (members.length > MOST_MEMBERS) isWhole = false;
    for (const member of members) include(member).add(id);
  }
  return { everyone: [...found.values()], isWhole };
}

async function confirm({ tenant }: Core, suspects: readonly Registrant[]): Promise<Registrant[]> {
  const methods = new Map(suspects.slice(0, MOST_LOOKUPS).map((person) => [person.id, person.methods]));
  const accounts = await tenant.people.recent([...methods.keys()]);
  return [
    ...accounts
      .filter(({ enabled }) => enabled)
      .map((account) => ({ ...account, methods: methods.get(account.id) })),
    ...suspects.slice(MOST_LOOKUPS),
  ];
}

/** Sorted, as a warning whose words change has to be approved again. */
function sayNames(people: readonly Registrant[]): string {
  return someOf(people.map(({ name }) => shorten(name, 60)).sort(), 5);
}

function sayLacking(people: readonly Registrant[], policy: Policy): string {
  const lead = requirementsOf(policy).every(({ hasOtherWay }) => hasOtherWay)
    ? 'Likely to be locked out, unless they meet its other controls'
    : 'Likely to be locked out';
  return `${lead}: ${sayNames(people)}. ${count(people.length, 'person has', 'people have')} registered no method that "${shorten(policy.displayName, 80)}" accepts.`;
}
