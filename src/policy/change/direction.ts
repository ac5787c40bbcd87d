// Whether a change loosens or tightens protection.
import { entriesOf } from '../fields/contents';
import { BUILT_IN_STRENGTHS } from '../fields/vocabulary';
import { listAt, valueAt } from '../json';
import { blocks, ENABLED, type Policy } from '../policy';
import { diff, type Difference } from './diff';

/** `mixed` also stands for "cannot tell", so that doubt never reads as safe. */
export type Direction = 'tightens' | 'loosens' | 'mixed' | 'neutral';

export function combine(directions: readonly Direction[]): Direction {
  const [first = 'neutral', ...rest] = new Set(directions.filter((direction) => direction !== 'neutral'));
  return rest.length ? 'mixed' : first;
}

/** The effect on real sign-ins. Null stands for a policy that does not exist on that side. */
export function enforcedDirection(before: Policy | null, after: Policy | null): Direction {
  if (before?.state !== ENABLED) return after?.state === ENABLED ? 'tightens' : 'neutral';
  return after?.state === ENABLED ? settingsDirection(before, after) : 'loosens';
}

/** The effect of the settings alone, as if the policy were on. */
export function settingsDirection(before: Policy, after: Policy): Direction {
  return combine(diff(before, after).map((difference) => directionOf(difference, before, after)));
}

const reverse = (direction: Direction): Direction =>
  direction === 'tightens' ? 'loosens' : direction === 'loosens' ? 'tightens' : direction;

const judge = (tighter: boolean, looser: boolean): Direction =>
  combine([tighter ? 'tightens' : 'neutral', looser ? 'loosens' : 'neutral']);

function directionOf(difference: Difference, before: Policy, after: Policy): Direction {
  const { field } = difference;
  if (field.section === 'Policy' || field.path === 'description') return 'neutral';
  if (field.section === 'Grant') return judge(!satisfies(before, after), !satisfies(after, before));
  if (!field.effect) return 'mixed';
  // A filter that includes apps or workloads may be all that brings them in, or may narrow a list.
  const includes = (policy: Policy): boolean => valueAt(policy, `${field.path}.mode`) === 'include';
  if (field.section !== 'When' && [before, after].some(includes)) return 'mixed';
  const growth =
    field.shape === 'value' ? valueGrowth(difference, before, after) : listGrowth(difference, before, after);
  return field.effect === 'exclusion' ? reverse(growth) : growth;
}

function listGrowth({ field, added, removed }: Difference, before: Policy, after: Policy): Direction {
  const takesAll = (policy: Policy): boolean => {
    const entries = entriesOf(policy, field);
    return entries.some((entry) => /^all$/i.test(entry)) || (field.effect === 'limit' && !entries.length);
  };
  if (takesAll(before) || takesAll(after)) return judge(!takesAll(before), !takesAll(after));
  const counts = (entry: string): boolean => entry !== 'None';
  return judge(added.some(counts), removed.some(counts));
}

function valueGrowth({ field }: Difference, before: Policy, after: Policy): Direction {
  const ranks = STRICTNESS[field.path];
  if (ranks) {
    const gains = ranks.map((rank) => (rank(after) === rank(before) ? 0 : rank(after) - rank(before)));
    return combine(gains.map((gain) => judge(!(gain <= 0), !(gain >= 0))));
  }
  return judge(valueAt(after, field.path) !== undefined, valueAt(before, field.path) !== undefined);
}

const frequency = (policy: Policy, part: string): unknown =>
  valueAt(policy, `sessionControls.signInFrequency.${part}`);

function hoursBetweenSignIns(policy: Policy): number {
  const interval = frequency(policy, 'frequencyInterval');
  if (interval === undefined) return Infinity;
  if (interval === 'everyTime') return 0;
  const unit = frequency(policy, 'type');
  return Number(frequency(policy, 'value')) * (unit === 'days' ? 24 : unit === 'hours' ? 1 : NaN);
}

/** Each measure of a control, higher being stricter. NaN, for a value that we do not know, counts both ways. */
const STRICTNESS: Partial<Record<string, ((policy: Policy) => number)[]>> = {
  'sessionControls.persistentBrowser': [
    (policy) => {
      const mode = valueAt(policy, 'sessionControls.persistentBrowser.mode');
      return mode === undefined ? 0 : mode === 'never' ? 1 : mode === 'always' ? -1 : NaN;
    },
  ],
  // The second factor, then the first.
  'sessionControls.signInFrequency': [
    (policy) => -hoursBetweenSignIns(policy),
    (policy) =>
      frequency(policy, 'authenticationType') === 'secondaryAuthentication'
        ? -Infinity
        : -hoursBetweenSignIns(policy),
  ],
};

const STRENGTHS = Object.keys(BUILT_IN_STRENGTHS);

function demandsOf(policy: Policy): string[] {
  return ['builtInControls', 'authenticationStrength.id', 'termsOfUse', 'customAuthenticationFactors']
    .flatMap((part) => listAt(policy, `grantControls.${part}`))
    .map((demand) => (demand === 'mfa' ? (STRENGTHS[0] ?? demand) : demand));
}

/** The least a sign-in can bring and be let in: each inner list is one way through. */
function waysThrough(policy: Policy): string[][] {
  if (blocks(policy)) return [];
  const demands = demandsOf(policy);
  const needsAll = valueAt(policy, 'grantControls.operator') === 'AND' || demands.length === 0;
  return needsAll ? [demands] : demands.map((demand) => [demand]);
}

/** Whether everything that gets through `one` also gets through `other`. */
function satisfies(one: Policy, other: Policy): boolean {
  const meets = (brought: string, demand: string): boolean =>
    brought === demand ||
    (STRENGTHS.includes(demand) && STRENGTHS.indexOf(brought) > STRENGTHS.indexOf(demand));
  return waysThrough(one).every((way) =>
    waysThrough(other).some((needed) =>
      needed.every((demand) => way.some((brought) => meets(brought, demand))),
    ),
  );
}
