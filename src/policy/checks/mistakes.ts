// What can be wrong with a single policy, or between two.
import { DAY } from '../../runtime/clock';
import { explain } from '../../runtime/fault';
import { Refusal } from '../../runtime/refusal';
import { count, someOf } from '../../runtime/text/wording';
import { mapOf, type Work } from '../../runtime/work';
import { readingOf } from '../analysis/reading';
import { asGraphKeeps } from '../change/patch';
import { EXCLUDED_USERS, targetsWorkloads } from '../change/selectors';
import { parseDeviceRule } from '../evaluate/conditions/device-filter';
import { entriesOf, referencesIn } from '../fields/contents';
import { FIELDS } from '../fields/table';
import { asText, listAt, valueAt } from '../json';
import { exposureTo, type Protected } from '../lockout';
import { NOUNS } from '../names';
import { blocks, contentHash, ENABLED, isMicrosoftManaged, REPORT_ONLY, type Policy } from '../policy';
import { hasRetiredGrant, withAppProtection } from '../rules/retired-grant';
import {
  cannotTell,
  failIfAny,
  fixFor,
  HIDDEN_POLICIES,
  marksOf,
  quoted,
  sayOther,
  type Check,
  type CheckedPolicy,
  type Facts,
  type Marked,
  type Outcome,
} from './check';
import { impossibleCondition } from './never-applies';

const MAX_EXCLUDED_USERS = 10;

/** What is wrong, as the rest of a sentence that starts with the policy's name; the remedy; and the parts by which it can grow. */
type Flaw = [text: string, remedy: Parameters<typeof fixFor>[1], parts?: string[]] | undefined;

function* inEach(facts: Facts, look: (entry: CheckedPolicy) => Flaw): Work<Outcome> {
  const found = yield* mapOf(facts.policies, (entry): Marked[] => {
    const flaw = look(entry);
    if (!flaw) return [];
    // Graph refuses to delete a policy that Microsoft manages.
    const remedy = flaw[1] === 'delete' && isMicrosoftManaged(entry.policy) ? 'edit' : flaw[1];
    return [
      { text: `${quoted(entry)} ${flaw[0]}`, fix: fixFor(entry, remedy), marks: marksOf(entry, flaw[2]) },
    ];
  });
  const findings = found.flat();
  return facts.incomplete && !findings.length ? cannotTell(HIDDEN_POLICIES) : failIfAny(findings);
}

function* orUnknown(looking: Work<Outcome>, missing: number, what: string): Work<Outcome> {
  const outcome = yield* looking;
  return outcome.status === 'pass' && missing > 0 ? cannotTell(what) : outcome;
}

/** What a policy does to those whom it covers, and when. */
function settingsOf(policy: Policy): string {
  const { context, controls } = readingOf(policy);
  return [...context.map(({ key }) => key), controls].join();
}

function covering(policy: Policy, covered: readonly Protected[]): Flaw {
  const names = covered.map(({ name }) => name);
  const parts = [settingsOf(policy), ...covered.map(({ id }) => id)];
  return covered.length ? [`does not exclude ${someOf(names, 4)}.`, 'exclude-break-glass', parts] : undefined;
}

export function breakGlassCovered(enabled: boolean): Check['run'] {
  return (facts) => {
    const { breakGlass, breakGlassGroups } = facts;
    if (!breakGlass?.length) return cannotTell('The break-glass accounts are not known.');
    return inEach(facts, ({ policy }) => {
      if ((policy.state === ENABLED) !== enabled) return undefined;
      const { covered, deliberate } = exposureTo(policy, breakGlass, breakGlassGroups);
      return deliberate ? undefined : covering(policy, covered);
    });
  };
}

export function botCovered(facts: Facts): Outcome | Work<Outcome> {
  const { bot, policies } = facts;
  const canBlock = (policy: Policy): boolean => policy.state === ENABLED && targetsWorkloads(policy);
  if (!bot && policies.some(({ policy }) => canBlock(policy)))
    return cannotTell(
      "A policy for workload identities is on, and the bot's own service principals are not known.",
    );
  return inEach(facts, ({ policy }) =>
    canBlock(policy) ? covering(policy, exposureTo(policy, bot ?? []).covered) : undefined,
  );
}

export function blocksWithoutExclusion(facts: Facts): Work<Outcome> {
  return inEach(facts, ({ policy }) => {
    const has = (path: string, entry: string): boolean =>
      listAt(policy, `conditions.${path}`).includes(entry);
    const spares = ['Users', 'Groups', 'Roles'].some((kind) =>
      listAt(policy, `conditions.users.exclude${kind}`).some((id) => id !== 'GuestsOrExternalUsers'),
    );
    const isTotal = has('users.includeUsers', 'All') && has('applications.includeApplications', 'All');
    const hitsBrowsers = has('clientAppTypes', 'all') || has('clientAppTypes', 'browser');
    if (policy.state !== ENABLED || !blocks(policy) || !isTotal || !hitsBrowsers || spares) return undefined;
    if (valueAt(policy, 'conditions.authenticationFlows')) return undefined;
    return [
      'can block every user from every app, and excludes no account.',
      'exclude-break-glass',
      [settingsOf(policy)],
    ];
  });
}

export function* deletedReferences(facts: Facts): Work<Outcome> {
  const { names } = facts;
  if (!names) return cannotTell('There is no directory to look the ids up in.');
  const outcome = inEach(facts, ({ policy }) => {
    const gone = referencesIn(policy).filter(({ id }) => names.get(id) === null);
    if (gone.length === 0) return undefined;
    const options: Record<string, string[]> = {};
    let isSimple = true;
    for (const field of FIELDS.filter(({ refs }) => refs)) {
      const entries = entriesOf(policy, field);
      const missing = entries.filter((id) => names.get(id) === null);
      if (missing.length === 0) continue;
      // Emptying an include list changes what the policy is for, so a person must choose the replacement.
      if (!field.selector || (field.effect !== 'exclusion' && missing.length === entries.length))
        isSimple = false;
      else options[`remove-${field.selector}`] = missing;
    }
    const listed = someOf(
      gone.map(({ kind, id }) => `${NOUNS[kind]} ${id}`),
      3,
    );
    return [
      `refers to what no longer exists: ${listed}.`,
      isSimple ? options : 'edit',
      gone.map(({ id }) => id),
    ];
  });
  const unread = new Set(
    (yield* mapOf(facts.policies, ({ policy }) => referencesIn(policy)))
      .flat()
      .filter(({ kind, id }) => kind !== 'role' && kind !== 'app' && !names.has(id))
      .map(({ id }) => id),
  );
  return yield* orUnknown(outcome, unread.size, `${count(unread.size, 'id')} could not be looked up.`);
}

export function retiredGrant(facts: Facts): Work<Outcome> {
  return inEach(facts, ({ policy }) => {
    if (!hasRetiredGrant(policy)) return undefined;
    const grant = listAt(withAppProtection(policy), 'grantControls.builtInControls');
    const hasOthers = Object.keys(policy.grantControls ?? {}).some(
      (key) => !['operator', 'builtInControls'].includes(key),
    );
    return ['requires an approved client app.', hasOthers ? 'edit' : { grant: [grant.join(',')] }];
  });
}

export function neverApplies(facts: Facts): Work<Outcome> {
  return inEach(facts, ({ policy }) => {
    const noun = impossibleCondition(policy);
    return noun ? [`can never apply: no sign-in meets its condition on ${noun}.`, 'edit'] : undefined;
  });
}

export function noControls(facts: Facts): Work<Outcome> {
  return inEach(facts, ({ policy }) =>
    policy.grantControls || policy.sessionControls ? undefined : ['has no grant or session control.', 'edit'],
  );
}

export function unreadableFilter(facts: Facts): Work<Outcome> {
  return inEach(facts, ({ policy }) => {
    const filter = valueAt(policy, 'conditions.devices.deviceFilter');
    try {
      if (filter) parseDeviceRule(asText(valueAt(filter, 'rule')));
      return undefined;
    } catch (error) {
      if (error instanceof Refusal) return [`cannot be read. ${explain(error)}`, 'edit'];
      throw error;
    }
  });
}

export function combinedRisks(facts: Facts): Work<Outcome> {
  return inEach(facts, ({ policy }) =>
    valueAt(policy, 'conditions.signInRiskLevels') && valueAt(policy, 'conditions.userRiskLevels')
      ? ['applies only when the user and the sign-in are both risky. Use one policy for each.', 'edit']
      : undefined,
  );
}

export function manyExclusions(facts: Facts): Work<Outcome> {
  const expected = new Set(['GuestsOrExternalUsers', ...(facts.breakGlass ?? []).map(({ id }) => id)]);
  return inEach(facts, ({ policy }) => {
    const excluded = listAt(policy, EXCLUDED_USERS).filter((id) => !expected.has(id));
    const isTooMany = policy.state === ENABLED && excluded.length > MAX_EXCLUDED_USERS;
    return isTooMany
      ? [`excludes ${count(excluded.length, 'user')} one by one.`, 'edit', excluded]
      : undefined;
  });
}

/** Of each set of policies with the same key, the one to keep is the most enforced. */
function* repeats(
  facts: Facts,
  keyOf: (entry: CheckedPolicy) => string,
  flaw: (kept: CheckedPolicy, entry: CheckedPolicy) => Flaw,
): Work<Outcome> {
  const rank = ({ policy }: CheckedPolicy): number => [REPORT_ONLY, ENABLED].indexOf(policy.state);
  const keys = new Map(yield* mapOf(facts.policies, (entry) => [entry, keyOf(entry)] as const));
  const keepers = new Map<string | undefined, CheckedPolicy>();
  for (const [entry, key] of keys) {
    const kept = keepers.get(key);
    if (!kept || rank(entry) > rank(kept)) keepers.set(key, entry);
  }
  return yield* inEach(facts, (entry) => {
    const kept = keepers.get(keys.get(entry));
    return kept && kept !== entry ? flaw(kept, entry) : undefined;
  });
}

export function duplicateSettings(facts: Facts): Work<Outcome> {
  return repeats(
    facts,
    ({ policy }) => {
      const { conditions, grantControls, sessionControls } = asGraphKeeps(policy);
      return contentHash({ conditions, grantControls, sessionControls });
    },
    (kept, entry) => [`has the same settings as ${sayOther(kept, entry)}.`, 'delete'],
  );
}

export function duplicateNames(facts: Facts): Work<Outcome> {
  return repeats(
    facts,
    ({ policy }) => policy.displayName.trim().toLowerCase(),
    () => ['is also the name of another policy.', 'edit'],
  );
}

export function leftIn(state: string, days: number, remedy: 'enable' | 'delete'): Check['run'] {
  return (facts) => {
    const outcome = inEach(facts, ({ policy, changedAt }) => {
      const age = Math.floor((facts.now - (changedAt ?? facts.now)) / DAY);
      return policy.state === state && age > days
        ? [`has not changed for ${count(age, 'day')}.`, remedy]
        : undefined;
    });
    const undated = facts.policies.filter(
      ({ policy, changedAt }) => policy.state === state && typeof changedAt !== 'number',
    ).length;
    return orUnknown(
      outcome,
      undated,
      `There is no date of last change for ${count(undated, 'policy', 'policies')}.`,
    );
  };
}
