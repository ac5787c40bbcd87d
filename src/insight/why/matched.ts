// Why a policy applied to a sign-in, and what it asked for, in words.
import { sayControls } from '../../policy/describe';
import type { Places } from '../../policy/evaluate/conditions/places';
import { conditionsOf, type Dimension } from '../../policy/evaluate/conditions/tests';
import type { Scenario } from '../../policy/evaluate/scenario';
import {
  CLIENT_TYPES,
  FLOWS,
  GRANTS,
  LOCATION_KEYWORDS,
  PLATFORMS,
  wordFor,
  type Words,
} from '../../policy/fields/vocabulary';
import { asText, listAt, valueAt } from '../../policy/json';
import { COUNTRY_CODES, sayCountry } from '../../policy/location/countries';
import { nameOf, type Names } from '../../policy/names';
import { blocks, type Policy } from '../../policy/policy';
import { listOf } from '../../runtime/text/wording';
import type { Applied } from './attempt';
import type { Cause } from './causes';

export interface Setting {
  scenario: Scenario;
  places: Places;
  names: Names;
}

export const isCountry = (code: string | undefined): code is string => COUNTRY_CODES.includes(code ?? '');

/** An empty phrase leaves out what goes without saying. Undefined: there is nothing to add to the condition's name. */
type Phrase = (policy: Policy, setting: Setting) => string | undefined;

const chosen =
  (noun: string, words: Words, part: 'platform' | 'clientType' | 'flow'): Phrase =>
  (_, { scenario }) => {
    const word = wordFor(words, scenario[part] ?? '');
    return word && `${noun} ${word}`;
  };
const risk =
  (noun: string, path: string): Phrase =>
  (policy) =>
    `${noun} is ${listOf(listAt(policy, `conditions.${path}`), 4, 'disjunction')}`;

const PHRASES: Partial<Record<Dimension, Phrase>> = {
  identity: sayWho,
  target: (policy, { scenario: { target } }) =>
    listAt(policy, 'conditions.applications.includeApplications').includes('All')
      ? ''
      : target?.kind === 'app' && target.name
        ? `the app ${target.name}`
        : undefined,
  location: sayWhere,
  platform: chosen('the platform', PLATFORMS, 'platform'),
  clientType: chosen('the client type', CLIENT_TYPES, 'clientType'),
  flow: chosen('the flow', FLOWS, 'flow'),
  signInRisk: risk('sign-in risk', 'signInRiskLevels'),
  userRisk: risk('user risk', 'userRiskLevels'),
  insiderRisk: risk('insider risk', 'insiderRiskLevels'),
  device(policy) {
    const filter = valueAt(policy, 'conditions.devices.deviceFilter');
    const side = valueAt(filter, 'mode') === 'exclude' ? 'is outside' : 'is in';
    return filter === undefined
      ? undefined
      : `the device ${side} the filter ${asText(valueAt(filter, 'rule'))}`;
  },
};

/** Entra recorded that the policy applied, so every condition matched then, even one that does not by today's facts. */
export function sayMatched(policy: Policy, setting: Setting): string[] {
  return conditionsOf(policy, setting.places)
    .map(({ dimension, noun, test }) => {
      if (test(setting.scenario) !== false) return PHRASES[dimension]?.(policy, setting) ?? noun;
      return dimension === 'target' ? 'perhaps a service that the app depends on' : `${noun}, as it was then`;
    })
    .filter(Boolean);
}

function sayWho(policy: Policy, { scenario: { identity }, names }: Setting): string | undefined {
  if (identity.kind !== 'user') return undefined;
  const { id, memberOf, kind } = identity.person;
  const included = (list: string): string[] => listAt(policy, `conditions.users.include${list}`);
  const held = (list: string): string =>
    listOf(
      included(list)
        .filter((each) => memberOf?.has(each))
        .map((each) => nameOf(each, names)),
      3,
    );
  if (included('Users').includes('All')) return 'all users';
  if (included('Users').includes(id)) return 'it names this person';
  if (held('Groups')) return `member of ${held('Groups')}`;
  if (held('Roles')) return `holds the role ${held('Roles')}`;
  return memberOf && kind && kind !== 'member' ? 'a guest or external user' : undefined;
}

function sayWhere(policy: Policy, { scenario, places, names }: Setting): string | undefined {
  const listed = (side: string): string[] => listAt(policy, `conditions.locations.${side}Locations`);
  const country = isCountry(scenario.country) ? sayCountry(scenario.country) : 'an unknown country';
  const say = (ids: string[], relation: string): string => {
    const byCountry = ids.every((id) => places.decidedBy(id) === 'country');
    const isKnown = ids.every((id) => places.holds(id, scenario) !== null);
    const place = !isKnown ? 'the location' : byCountry ? country : scenario.ip;
    const named = ids.map((id) => nameOf(id, names, LOCATION_KEYWORDS));
    return `${place ?? 'the location'} is ${relation} ${listOf(named, 4)}`;
  };
  const within = listed('include').filter((id) => id !== 'All' && places.holds(id, scenario));
  if (within.length) return say(within, 'in');
  if (!listed('include').includes('All')) return undefined;
  return listed('exclude').length ? say(listed('exclude'), 'outside') : '';
}

export function sayUnmet(policy: Policy, { control }: Cause, names: Names): string {
  const asked = sayControls(policy, names);
  if (blocks(policy) || !policy.grantControls) return `${asked}.`;
  const controls = listAt(policy, 'grantControls.builtInControls');
  if (valueAt(policy, 'grantControls.operator') !== 'AND' || controls.length < 2)
    return `${asked}. That was not met.`;
  return control && controls.includes(control)
    ? `${asked}. Not met: ${wordFor(GRANTS, control) ?? control}.`
    : `${asked}. The log does not say which was not met.`;
}

const spaced = (word: string): string => word.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();

/** For a policy whose content at the time is not known: only what the log itself holds. */
export function sayRecorded({ satisfied, controls }: Applied): { matched: string[]; unmet: string } {
  return {
    matched: satisfied.filter((name) => name !== 'none').map(spaced),
    unmet: controls.length
      ? `Its controls, as logged: ${controls.map(spaced).join(', ')}.`
      : 'The log does not name its controls.',
  };
}
