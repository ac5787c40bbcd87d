// Tests a sign-in against many policies at once. A log repeats its users, apps and platforms, so each value
// is put to the conditions once, and the answers are kept as bit sets with one bit a policy.
import type { Person } from '../../coverage';
import { CHOICES, withoutAlias, type Choice } from '../conditions/choices';
import type { Places } from '../conditions/places';
import type { Condition } from '../conditions/tests';
import type { Scenario } from '../scenario';

export interface Match {
  /** No condition fails. */
  possible: bigint;
  /** Every condition holds. */
  certain: bigint;
}

/** One distinct condition, with the bits of the policies that have it. */
interface Entry extends Condition {
  bits: bigint;
}

/** The policies that one value rules out, and those it leaves in doubt. Absent if none, which saves a step. */
interface Answer {
  failed?: bigint;
  doubt?: bigint;
}

type KeyOf = (scenario: Scenario) => unknown;
type Column = (scenario: Scenario) => Answer;

/** Per column. It bounds memory when nearly every row brings a new value. */
const MAX_REMEMBERED = 100_000;

function remembering(keyOf: KeyOf, work: Column): Column {
  const answers = new Map<unknown, Answer>();
  return (scenario) => {
    const key = keyOf(scenario);
    let answer = answers.get(key);
    if (!answer) {
      if (answers.size >= MAX_REMEMBERED) answers.clear();
      answers.set(key, (answer = work(scenario)));
    }
    return answer;
  };
}

/** Puts the scenario to the entries, whose answers replace those in `base`. */
function ask(entries: Iterable<Entry>, scenario: Scenario, base: Answer = {}): Answer {
  let [failed, doubt, held] = [0n, 0n, 0n];
  for (const { test, bits } of entries) {
    const answer = test(scenario);
    if (answer) held |= bits;
    else if (answer === null) doubt |= bits;
    else failed |= bits;
  }
  const asked = failed | doubt | held;
  failed |= (base.failed ?? 0n) & ~asked;
  doubt |= (base.doubt ?? 0n) & ~asked;
  return { failed: failed || undefined, doubt: doubt || undefined };
}

/** A condition that names neither a person nor their groups treats them as it would any stranger of their kind. */
function identityColumn(entries: Entry[]): Column {
  const naming = new Map<string, Entry[]>();
  for (const entry of entries) {
    for (const id of entry.mentions) naming.set(id, [...(naming.get(id) ?? []), entry]);
  }
  const strangers = new Map<string, Answer>();
  const strangerLike = ({ kind, homeTenantId, memberOf }: Person): Answer => {
    const key = JSON.stringify([kind, homeTenantId, !memberOf]);
    const person = { id: '', kind, homeTenantId, memberOf: memberOf && new Set<string>() };
    const answer = strangers.get(key) ?? ask(entries, { identity: { kind: 'user', person } });
    strangers.set(key, answer);
    return answer;
  };
  return remembering(
    ({ identity }) => identity,
    (scenario) => {
      if (scenario.identity.kind === 'workload') return ask(entries, scenario);
      const { person } = scenario.identity;
      const named = new Set(naming.get(person.id));
      for (const id of person.memberOf ?? []) naming.get(id)?.forEach((entry) => named.add(entry));
      return ask(named, scenario, strangerLike(person));
    },
  );
}

const targetKey: KeyOf = ({ target }) => {
  if (target?.kind !== 'app') return JSON.stringify(target);
  return target.appIds.length === 1 ? target.appIds[0] : target.appIds.join();
};

/** The choices have few combinations between them, so they share a column, with one digit each in its key. */
function choicesKey(entries: Entry[]): KeyOf {
  const used = Object.entries(CHOICES).filter(([name]) =>
    entries.some(({ dimension }) => dimension === name),
  );
  const digits = used.map(([name, values]) => ({ name: name as Choice, values }));
  return (scenario) => {
    let key = 0;
    for (const { name, values } of digits)
      key = key * 10 + values.indexOf(withoutAlias(scenario[name] ?? '')) + 1;
    return key;
  };
}

function deviceKey(entries: Entry[]): KeyOf {
  const attributes = [...new Set(entries.flatMap((entry) => entry.mentions))];
  return ({ device }) =>
    typeof device === 'object' ? attributes.map((name) => device[name]).join('\0') : device;
}

function locationKey(places: Places): KeyOf {
  const countries = new Map<string | undefined, number>();
  return ({ ip, country }) => {
    if (!countries.has(country)) countries.set(country, countries.size);
    return (countries.get(country) ?? 0) * places.stretches + places.stretchOf(ip);
  };
}

export class ConditionIndex {
  private readonly columns: Column[];
  private readonly all: bigint;

  /** Bit n stands for `policies[n]`, which may have at most one condition on the identity. */
  constructor(policies: readonly Condition[][], places: Places) {
    const distinct = new Map<string, Entry>();
    policies.forEach((conditions, position) => {
      for (const condition of conditions) {
        const bits = (distinct.get(condition.key)?.bits ?? 0n) | (1n << BigInt(position));
        distinct.set(condition.key, { ...condition, bits });
      }
    });
    const on = (...dimensions: string[]): Entry[] =>
      [...distinct.values()].filter(({ dimension }) => dimensions.includes(dimension));
    const column = (entries: Entry[], keyOf: KeyOf): Column[] =>
      entries.length ? [remembering(keyOf, (scenario) => ask(entries, scenario))] : [];
    const choices = on(...Object.keys(CHOICES), 'unreadable');
    // The dearest go last, since a sign-in may be ruled out before it reaches them.
    this.columns = [
      ...column(choices, choicesKey(choices)),
      ...column(on('target'), targetKey),
      identityColumn(on('identity')),
      ...column(on('device'), deviceKey(on('device'))),
      ...column(on('location'), locationKey(places)),
    ];
    this.all = (1n << BigInt(policies.length)) - 1n;
  }

  /** Undefined if none of the `wanted` policies can apply. Give the same identity object for the same person. */
  match(scenario: Scenario, wanted: bigint): Match | undefined {
    let ruledOut = 0n;
    let doubtful = 0n;
    for (const column of this.columns) {
      const { failed, doubt } = column(scenario);
      if (doubt !== undefined) doubtful |= doubt;
      if (failed === undefined) continue;
      ruledOut |= failed;
      if ((ruledOut & wanted) === wanted) return undefined;
    }
    return { possible: this.all ^ ruledOut, certain: this.all ^ (ruledOut | doubtful) };
  }
}
