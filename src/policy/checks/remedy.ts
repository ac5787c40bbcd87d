// The smallest change that closes a gap.
import { without } from '../change/diff';
import { SELECTABLE } from '../change/selectors';
import { isAmongApps } from '../evaluate/conditions/app-sets';
import { Places } from '../evaluate/conditions/places';
import { conditionsOf, type Condition } from '../evaluate/conditions/tests';
import type { Scenario } from '../evaluate/scenario';
import { entriesOf, withEntries } from '../fields/contents';
import { ENABLED, isMicrosoftManaged, REPORT_ONLY, type Policy } from '../policy';
import { fixFor, quoted, type CheckedPolicy, type Finding } from './check';

export interface Candidate extends CheckedPolicy {
  conditions: Condition[];
  /** It was made for this purpose. A block made for another is never offered for widening or switching on. */
  isMeant: boolean;
}

/** How many policies are tried as the remedy for one gap. */
const MAX_REMEDIES = 10;

/** Probes name their locations outright, so there is no address to look up. */
export const NO_PLACES = new Places([]);

const catches = (conditions: Condition[], scenario: Scenario): boolean =>
  conditions.every(({ test }) => test(scenario));

const rank = ({ policy }: Candidate): number => (policy.state === REPORT_ONLY ? 0 : 1);

/** In order of preference: switch on a policy that closes the gap, drop an exclusion, or create the template. */
export function remedyFor(
  scenario: Scenario,
  theirs: Candidate[],
  templateId: string,
  closesAll: (dormant: Candidate) => boolean,
): Finding {
  const template = { kind: 'template', template: templateId } as const;
  const meant = theirs.filter(({ isMeant }) => isMeant);
  const dormant = meant
    .filter(({ policy, conditions }) => policy.state !== ENABLED && catches(conditions, scenario))
    .sort((a, b) => a.conditions.length - b.conditions.length || rank(a) - rank(b))
    .slice(0, MAX_REMEDIES);
  const complete = dormant.find(closesAll);
  const closer = complete ?? dormant[0];
  if (closer) {
    const state = closer.policy.state === REPORT_ONLY ? 'in report-only' : 'off';
    return {
      text: ` ${quoted(closer)} would stop ${complete ? 'this' : 'some of this'}, but it is ${state}.`,
      fix: (complete && fixFor(complete, 'enable')) ?? template,
    };
  }
  const nearMisses = meant
    .filter(({ policy }) => policy.state === ENABLED)
    .map((candidate) => ({ candidate, failed: candidate.conditions.filter(({ test }) => !test(scenario)) }))
    .filter(({ failed }) => failed.length === 1)
    .slice(0, MAX_REMEDIES);
  for (const { candidate } of nearMisses) {
    const options = exclusionsToDrop(candidate.policy, scenario);
    if (options)
      return { text: ` ${quoted(candidate)} excludes it.`, fix: fixFor(candidate, options) ?? template };
  }
  const [miss] = nearMisses;
  const noun = miss?.failed[0]?.noun;
  return { text: miss && noun ? ` ${quoted(miss.candidate)} does not cover ${noun}.` : '', fix: template };
}

/** For each kind of exclusion, whether an entry takes this sign-in out. */
const TAKES_OUT: Partial<Record<string, (entry: string, scenario: Scenario) => boolean>> = {
  'exclude-platform': (entry, { platform }) => entry === platform,
  'exclude-location': (entry, scenario) => NO_PLACES.holds(entry, scenario) === true,
  'exclude-app': (entry, { target }) =>
    target?.kind === 'app' && target.appIds.some((id) => isAmongApps(new Set([entry]), id)),
};

/** The update that makes the policy catch this sign-in, if dropping exclusions of one kind does. */
function exclusionsToDrop(policy: Policy, scenario: Scenario): Record<string, string[]> | undefined {
  if (isMicrosoftManaged(policy)) return undefined;
  for (const field of SELECTABLE) {
    const entries = entriesOf(policy, field);
    const culprits = entries.filter((entry) => TAKES_OUT[field.selector]?.(entry, scenario));
    if (culprits.length === 0) continue;
    const widened = withEntries(policy, field, without(entries, culprits));
    if (catches(conditionsOf(widened, NO_PLACES), scenario))
      return { [`remove-${field.selector}`]: culprits };
  }
  return undefined;
}
