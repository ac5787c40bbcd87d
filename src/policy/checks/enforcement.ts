// Judges one protection by what the enabled policies really enforce.
import { someOf } from '../../runtime/text/wording';
import type { Maybe } from '../coverage';
import { conditionsOf, type Condition } from '../evaluate/conditions/tests';
import { blocks, ENABLED, type Policy } from '../policy';
import { HIDDEN_POLICIES, quoted, type Facts, type Finding, type Outcome } from './check';
import { findGaps, ordinarySignIn, type Gap, type Search } from './gaps';
import { probesFor, type Audience, type Probes } from './probes';
import { NO_PLACES, remedyFor, type Candidate } from './remedy';

export interface Protection {
  people: Audience;
  /** The sign-ins it is about. In every other dimension, all values are tried. */
  only?: Probes;
  /** Whether a policy that applies gives this protection. A block always does. */
  givenBy?: (policy: Policy) => Maybe;
  /** What the gap lets someone do: "sign in without MFA". */
  lets: string;
  template: string;
  /** Security defaults give some of it, outside Conditional Access. */
  inSecurityDefaults?: boolean;
}

const DOUBT: Condition = {
  dimension: 'unreadable',
  reason: '',
  noun: 'a custom authentication strength',
  key: '',
  mentions: [],
  test: () => null,
};

export function enforces(protection: Protection): (facts: Facts) => Outcome {
  return (facts) => {
    const outcome = new Inquiry(protection, facts).outcome();
    const hidden = facts.incomplete ? HIDDEN_POLICIES : undefined;
    const excuse =
      facts.securityDefaults && protection.inSecurityDefaults
        ? 'Security defaults are on, and give some of this protection outside Conditional Access.'
        : hidden;
    if (outcome.status !== 'fail' || !excuse) return outcome;
    return { status: 'unknown', findings: [...outcome.findings, { text: excuse }] };
  };
}

class Inquiry {
  private readonly candidates: Candidate[];
  private readonly probes: Probes;

  constructor(
    private readonly protection: Protection,
    facts: Facts,
  ) {
    const { givenBy, only = {} } = protection;
    const everyday = ordinarySignIn({ id: '' }, probesFor([], facts));
    const singlesOut = ({ dimension, test }: Condition): boolean =>
      dimension in only && dimension !== 'location' && test(everyday) === false;
    this.candidates = facts.policies.flatMap((entry): Candidate[] => {
      const gives = blocks(entry.policy) || (givenBy ? givenBy(entry.policy) : false);
      if (gives === false) return [];
      const conditions = [...conditionsOf(entry.policy, NO_PLACES), ...(gives ? [] : [DOUBT])];
      const isMeant = givenBy ? !blocks(entry.policy) : conditions.some(singlesOut);
      return [{ ...entry, conditions, isMeant }];
    });
    const policies = this.candidates.map(({ policy }) => policy);
    this.probes = { ...probesFor(policies, facts), ...only };
  }

  outcome(): Outcome {
    const certain = this.findings(true);
    if (certain.length) return { status: 'fail', findings: certain };
    const possible = this.findings(false);
    return { status: possible.length ? 'unknown' : 'pass', findings: possible };
  }

  /** People with the same gap and the same fix share one finding. */
  private findings(certain: boolean): Finding[] {
    const { people, lets, template } = this.protection;
    const shared = new Map<string, { finding: Finding; who: Set<string> }>();
    const note = (who: string, finding: Finding): void => {
      const key = JSON.stringify(finding);
      shared.set(key, { finding, who: (shared.get(key)?.who ?? new Set<string>()).add(who) });
    };
    for (const { name, person } of people.personas) {
      const start = ordinarySignIn(person, this.probes);
      const theirs = this.candidates.filter(({ conditions }) =>
        conditions.every(({ dimension, test }) => dimension !== 'identity' || test(start) !== false),
      );
      const enabled = theirs.filter(({ policy }) => policy.state === ENABLED);
      const search = (...extra: Candidate[]): Search =>
        findGaps(
          [...enabled, ...extra].map(({ conditions }) => conditions),
          start,
          this.probes,
          certain,
        );
      const { gaps, finished } = search();
      for (const gap of gaps) {
        const remedy = certain
          ? remedyFor(gap.scenario, theirs, template, (dormant) => search(dormant).gaps.length === 0)
          : undecided(gap, enabled);
        note(name, {
          ...remedy,
          text: `${certain ? 'can' : 'may be able to'} ${lets}${sayHow(gap)}.${remedy.text}`,
        });
      }
      if (!certain && !finished)
        note(name, { text: `may be able to ${lets}: there are too many exclusions to try.` });
    }
    return [...shared.values()].map(({ finding, who }) => ({
      ...finding,
      text: `${sayWho([...who], people)} ${finding.text}`,
    }));
  }
}

function sayHow({ detours }: Gap): string {
  return [...detours.values()].map(({ phrase }) => ` ${phrase}`).join(',');
}

function undecided({ scenario }: Gap, enabled: Candidate[]): Finding {
  const candidate = enabled.find(({ conditions }) =>
    conditions.every(({ test }) => test(scenario) !== false),
  );
  const noun = candidate?.conditions.find(({ test }) => test(scenario) === null)?.noun;
  return { text: candidate && noun ? ` It depends on ${noun} in ${quoted(candidate)}.` : '' };
}

function sayWho(names: string[], { name, personas }: Audience): string {
  const text = names.length === personas.length ? name : someOf(names, 4);
  return text.charAt(0).toUpperCase() + text.slice(1);
}
