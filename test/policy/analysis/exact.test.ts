// The analysis against brute force, on small random tenants.
import fc from 'fast-check';
import { compare } from '../../../src/policy/analysis/compare';
import { effectOn } from '../../../src/policy/analysis/shifts/effect';
import { CHECKS, findGaps, isWithin } from '../../../src/policy/checks';
import { outcomeOf as resultOf } from '../../../src/policy/checks/check';
import { toExample } from '../../../src/policy/evaluate/request-file';
import { normalise } from '../../../src/policy/fields/normalise';
import { ROLE_IDS } from '../../../src/policy/fields/role-ids';
import { toNamedLocation } from '../../../src/policy/named-location';
import { finish } from '../../../src/runtime/work';
import {
  covers,
  DOUBTFUL,
  EVERYBODY,
  fromExample,
  isLooser,
  MOVED_LOCATIONS,
  outcomeOf,
  RAW_LOCATIONS,
  signInsOver,
  tenants,
  WORKLOADS,
} from './brute-force';

const RUNS = { seed: 12, numRuns: Number(process.env.EXACT_RUNS ?? 120) };
const FEWER_RUNS = { ...RUNS, numRuns: RUNS.numRuns / 2 };
const KNOWLEDGE = { names: new Map(), strengths: [new Map(), new Map()] } as const;

/** A tenant at one time. */
interface State {
  policies: any[];
  hasMoved?: boolean;
}
const statesOf = ({ kept, removed, added, hasMoved }): State[] => [
  { policies: [...kept, ...removed] },
  { policies: [...kept, ...added], hasMoved },
];
const setOf = ({ policies, hasMoved }: State) => ({
  policies: policies.map(normalise),
  locations: (hasMoved ? MOVED_LOCATIONS : RAW_LOCATIONS).map(toNamedLocation),
});
const censusOf = (...people) => ({
  people: people.map((person) => ({ ...person, name: 'Sam', memberOf: new Set<string>(person.memberOf) })),
});
const factsOf = (state: State, more = {}) => {
  const { policies, locations } = setOf(state);
  return { policies: policies.map((policy) => ({ policy })), locations, now: 0, ...more };
};

/** One outcome for each reading of whether a policy on all apps covers user actions. */
const outcomes = ({ policies, hasMoved }: State, { person, signIn }) =>
  (signIn.action ? [false, true] : [false]).map((allAppsHasActions) =>
    outcomeOf(
      policies.filter((policy) => covers(policy, person)),
      hasMoved || allAppsHasActions ? { ...signIn, hasMoved, allAppsHasActions } : signIn,
    ),
  );
const looser = (one: State, other: State, attempt): boolean[] => {
  const others = outcomes(other, attempt);
  return outcomes(one, attempt).map((outcome, at) => isLooser(outcome, others[at]));
};
/** One person for each set of policies that cover somebody. */
const unalike = (policies, people = EVERYBODY) => [
  ...new Map(
    people.map((person) => [policies.map((policy) => covers(policy, person)).join(), person]),
  ).values(),
];
const attemptsOf = (people, kinds) =>
  signInsOver(kinds).flatMap((signIn) => people.map((person) => ({ person, signIn })));
const toApps = ({ signIn }) => signIn.app !== undefined;

/** Whether it surely holds of some attempt, may, or holds of none. */
function whether(attempts, holds: (attempt) => boolean[]) {
  let may = false;
  for (const attempt of attempts) {
    const answers = holds(attempt);
    if (!attempt.signIn.mayNotExist && !answers.includes(false)) return 'yes';
    may ||= answers.includes(true);
  }
  return may ? 'maybe' : 'no';
}
const isOpenIn = (state: State) => (attempt) => outcomes(state, attempt).map(({ ways }) => (ways & 1) === 1);

test('gaps finds a gap for exactly those who have one, and each example is real', () => {
  const seen = new Set();
  fc.assert(
    fc.property(tenants, fc.nat(), ({ kinds, kept }, pick) => {
      const [state, people] = [{ policies: kept }, unalike(kept)];
      const person = people[pick % people.length];
      const isOpen = whether(attemptsOf([person], kinds).filter(toApps), isOpenIn(state));
      const facts = factsOf(state, { census: censusOf(person) });
      const { status, findings } = finish(findGaps(facts, { name: 'Sam', has: ({ isMadeUp }) => !isMadeUp }));
      seen.add(status);
      expect(status).toBe({ yes: 'fail', maybe: 'unknown', no: 'pass' }[isOpen]);
      for (const { example } of findings.filter((each) => each.example))
        expect(isOpenIn(state)(fromExample(example as any))).toEqual([true]);
    }),
    { ...RUNS, numRuns: RUNS.numRuns * 2 },
  );
  expect([...seen]).toEqual(expect.arrayContaining(['fail', 'pass']));
});

test('on files, gaps passes exactly when no combination of memberships has one', () => {
  const seen = new Set();
  const forAll = (policy) => ({
    ...policy,
    conditions: { users: policy.conditions.users, applications: { includeApplications: ['All'] } },
  });
  fc.assert(
    fc.property(tenants, ({ kept, added, removed }) => {
      const policies = [...kept, ...added, ...removed]
        .filter(({ grantControls }) => grantControls)
        .map(forAll);
      const isOpen = whether(attemptsOf(unalike(policies), []), isOpenIn({ policies }));
      const { status } = finish(findGaps(factsOf({ policies })));
      seen.add(status);
      expect(status === 'pass').toBe(isOpen === 'no');
    }),
    RUNS,
  );
  expect([...seen].sort()).toEqual(['fail', 'pass', 'unknown']);
});

test('diff has the direction that trying everything gives, and each example is real', () => {
  const seen = new Set();
  fc.assert(
    fc.property(tenants, (tenant) => {
      const [before, after] = statesOf(tenant);
      const people = unalike([...before.policies, ...tenant.added], [...EVERYBODY, ...WORKLOADS]);
      const attempts = attemptsOf(people, tenant.kinds);
      const found = compare(setOf(before), setOf(after), KNOWLEDGE, 'all');
      expect(compare(setOf(before), setOf(after), KNOWLEDGE).direction).toBe(found.direction);
      seen.add(found.direction);
      const [loosens, tightens] = (
        [
          [found.loosened, after, before],
          [found.tightened, before, after],
        ] as const
      ).map(([shifts, one, other]) => {
        const certain = shifts.filter((shift) => shift.certain);
        for (const { example } of certain)
          expect(looser(one, other, fromExample(toExample(example) as any))).not.toContain(false);
        return whether(attempts, (attempt) => looser(one, other, attempt));
      });
      const otherwise = { yes: 'tightens', maybe: 'unknown', no: 'same' }[tightens];
      expect(found.direction).toBe(
        { yes: tightens === 'yes' ? 'mixed' : 'loosens', maybe: 'unknown', no: otherwise }[loosens],
      );
    }),
    { ...RUNS, examples: DOUBTFUL.map((tenant): [any] => [tenant]) },
  );
  expect([...seen].sort()).toEqual(['loosens', 'mixed', 'same', 'tightens', 'unknown']);
});

test('a card finds no effect on somebody exactly when there is none', () => {
  const seen = new Set();
  fc.assert(
    fc.property(tenants, fc.nat(EVERYBODY.length - 1), (tenant, pick) => {
      const [[before, after], person] = [statesOf(tenant), EVERYBODY[pick]];
      const differs = (people) =>
        attemptsOf(people, tenant.kinds).some((attempt) =>
          [...looser(before, after, attempt), ...looser(after, before, attempt)].includes(true),
        );
      const sentences = finish(effectOn(censusOf(person).people, setOf(before), setOf(after), KNOWLEDGE));
      const isTold = sentences.some((sentence) => sentence.startsWith('Sam '));
      seen.add(isTold);
      expect(isTold).toBe(differs([person]));
      if (differs(WORKLOADS)) expect(sentences.join()).toMatch(/service principal/i);
    }),
    FEWER_RUNS,
  );
  expect(seen.size).toBe(2);
});

test('a finding is within an earlier one exactly when nobody goes without MFA in a new way', () => {
  const seen = new Set();
  const check = CHECKS.find(({ id }) => id === 'mfa-all-users');
  const members = EVERYBODY.filter(({ kind }) => kind === 'member');
  fc.assert(
    fc.property(tenants, fc.nat(7), fc.nat(7), (tenant, ann, bob) => {
      const [states, people] = [statesOf(tenant), [members[ann], members[8 + bob]]];
      const more = { census: censusOf(...people), except: Object.values(ROLE_IDS) };
      const [accepted, now] = states.map((state) => finish(resultOf(check, factsOf(state, more))).extent);
      fc.pre(Boolean(accepted && now));
      const hasGrown = attemptsOf(people, tenant.kinds)
        .filter(toApps)
        .some((attempt) => {
          const [was, is] = states.map((state) => outcomes(state, attempt)[0].ways & 0b11);
          return is && !was;
        });
      seen.add(hasGrown);
      expect(finish(isWithin(now, JSON.parse(JSON.stringify(accepted))))).toBe(!hasGrown);
    }),
    FEWER_RUNS,
  );
  expect(seen.size).toBe(2);
});
