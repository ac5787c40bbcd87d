// What a policy's grant asks for, in a form that can be compared across policies.
import { isUnknown, unknownValuesIn } from '../fields/unresolved';
import type { Maybe } from '../coverage';
import { APP_IDS } from '../fields/well-known';
import { nameOf, type Names } from '../names';
import { LEGACY_CLIENTS, withoutAlias } from './conditions/choices';
import { not, some } from './conditions/maybe';
import type { Scenario } from './scenario';
import { rankOf, type Strengths } from './strengths';
import { BUILT_IN_STRENGTHS, GRANTS, wordFor } from '../fields/vocabulary';
import { listAt, valueAt } from '../json';
import { blocks, ENABLED, type Policy } from '../policy';

/**
 * Controls of which any one will do: Graph's built-in ones by name, the others as `strength:<id>`,
 * `terms:<id>` and `custom:<id>`. A block is the demand `['block']`, which nothing meets.
 */
export type Demand = readonly string[];

/** Weakest first. The weakest built-in strength is plain MFA by another name. */
const LADDER = [
  'mfa',
  ...Object.keys(BUILT_IN_STRENGTHS)
    .slice(1)
    .map((id) => `strength:${id}`),
];
const [MFA_STRENGTH] = Object.keys(BUILT_IN_STRENGTHS);

export const PHISHING_RESISTANT = LADDER.at(-1) ?? '';
export const MANAGED_DEVICE: Demand = ['compliantDevice', 'domainJoinedDevice'];

/** A sign-in must meet every one of them. */
export function demandsOf(policy: Policy): Demand[] {
  const grant = (part: string): string[] => listAt(policy, `grantControls.${part}`);
  if (grant('builtInControls').includes('block')) return [['block']];
  const controls = [
    ...grant('builtInControls'),
    ...grant('authenticationStrength.id').map((id) => (id === MFA_STRENGTH ? 'mfa' : `strength:${id}`)),
    ...grant('termsOfUse').map((id) => `terms:${id}`),
    ...grant('customAuthenticationFactors').map((id) => `custom:${id}`),
  ];
  if (valueAt(policy, 'grantControls.operator') === 'AND') return controls.map((control) => [control]);
  return controls.length ? [controls] : [];
}

/** A plan or a script can leave the state open. */
export function mayBeOn({ state }: Policy): boolean {
  return state === ENABLED || isUnknown(state);
}

/** What it asks for is not known yet, and could be anything up to a block. */
export function hasUnknownControls(policy: Policy): boolean {
  return (
    !blocks(policy) &&
    unknownValuesIn([policy.grantControls ?? null, policy.sessionControls ?? null]).length > 0
  );
}

export function isCustomStrength(control: string): boolean {
  return control.startsWith('strength:') && !LADDER.includes(control);
}

const strengthIn = (control: string): string | undefined =>
  control === 'mfa' ? MFA_STRENGTH : /^strength:(.*)$/s.exec(control)?.[1];

/** `custom` alone is any custom control. */
function meets(brought: string, wanted: string, strengths?: Strengths): Maybe {
  if (brought === wanted || brought === 'block' || brought.startsWith(`${wanted}:`)) return true;
  const [own, other] = [strengthIn(brought), strengthIn(wanted)];
  if (own === undefined || other === undefined) return false;
  const [rank, needed] = [rankOf(own, strengths), rankOf(other, strengths)];
  if (rank === undefined || needed === undefined) return null;
  if (!isCustomStrength(wanted) || rank < needed) return rank >= needed;
  const [allowed, accepted] = [strengths?.get(own), strengths?.get(other)];
  return allowed ? allowed.every((combination) => accepted?.includes(combination)) : null;
}

/** Whether whoever gets past `one` has also met `other`. Null where that depends on a strength that is not known. */
export function implies(one: Demand, other: Demand, strengths?: Strengths): Maybe {
  return not(some(one, (brought) => not(some(other, (wanted) => meets(brought, wanted, strengths)))));
}

/** The kinds of sign-in in which the same controls mean something else. */
export const SITUATIONS = ['ordinary', 'enrolling', 'activeSync', 'legacy'] as const;
export type Situation = (typeof SITUATIONS)[number];

export function situationOf({ clientType = '', target }: Pick<Scenario, 'clientType' | 'target'>): Situation {
  if (LEGACY_CLIENTS.includes(withoutAlias(clientType)))
    return clientType === 'other' ? 'legacy' : 'activeSync';
  const isEnrolling =
    target?.kind === 'app' && target.appIds.every((id) => id === APP_IDS['Microsoft Intune Enrollment']);
  return isEnrolling ? 'enrolling' : 'ordinary';
}

/**
 * A legacy client can answer no prompt, so a control blocks it; only ActiveSync can show a compliant device, and
 * a custom strength may take a password.
 * A policy on all apps does not ask for a compliant device during Intune enrolment, or no device could become one.
 */
export function demandsIn(policy: Policy, situation: Situation, strengths?: Strengths): Demand[] {
  const demands = demandsOf(policy);
  const takesDevice = (demand: Demand): boolean => demand.includes('compliantDevice');
  if (situation === 'ordinary') return demands;
  if (situation !== 'enrolling')
    return demands.map((demand) => {
      const ways = demand.filter((control) =>
        isCustomStrength(control)
          ? !rankOf(strengthIn(control) ?? '', strengths)
          : situation === 'activeSync' && control === 'compliantDevice',
      );
      return ways.length ? ways : ['block'];
    });
  return isOnAllApps(policy) ? demands.filter((demand) => !takesDevice(demand)) : demands;
}

export function isOnAllApps(policy: Policy): boolean {
  return listAt(policy, 'conditions.applications.includeApplications').includes('All');
}

export function sayDemand(demand: Demand, names: Names): string {
  const say = (control: string): string => {
    const [, kind, id = ''] = /^(strength|terms|custom):(.*)$/.exec(control) ?? [];
    if (!kind) return wordFor(GRANTS, control) ?? control;
    const name = nameOf(id, names, BUILT_IN_STRENGTHS);
    if (kind === 'strength') return isCustomStrength(control) ? `Authentication strength ${name}` : name;
    return `${kind === 'terms' ? 'Terms of use' : 'Custom control'} ${name}`;
  };
  return demand.map(say).join(' or ');
}
