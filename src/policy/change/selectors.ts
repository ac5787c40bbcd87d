import { WORKLOADS } from '../coverage';
import { normalise } from '../fields/normalise';
import { FIELDS, type Field } from '../fields/table';
import { isObject, listAt, valueAt, withValue, type Json, type JsonObject } from '../json';
import type { Policy } from '../policy';
import { without } from './diff';
import { applyPatch } from './patch';

/** One `--include-group Finance`, with the name resolved to an id. `write` has a value in the field's notation. */
export type Selection =
  | { field: Field; action: 'add' | 'remove' | 'write'; entry: string }
  | { field: Field; action: 'clear'; entry?: undefined };

export const SELECTABLE: readonly (Field & { selector: string })[] = FIELDS.flatMap((field) =>
  field.selector ? [{ ...field, selector: field.selector }] : [],
);

export const EXCLUDED_USERS = 'conditions.users.excludeUsers';

/** A condition with only exclusions needs its "everything else" spelt out. */
const EVERYTHING = { platforms: ['Platforms', 'all'], locations: ['Locations', 'All'] } as const;

/** Graph wants these two conditions to say `None` where they include nothing. */
const NOTHING = ['conditions.users.includeUsers', 'conditions.applications.includeApplications'];

const parentOf = (path: string): string => path.replace(/\.?[^.]+$/, '');

/** Makes the edits in their order. It normalises only at the end, or the operator would go with the last control. */
export function applySelections(policy: Policy, selections: readonly Selection[]): Policy {
  const edited = selections.reduce<JsonObject>(
    (result, selection) => withValue(result, selection.field.path, valueAfter(selection, result)),
    policy,
  );
  const cleared = selections.filter(({ action }) => action === 'clear').map(({ field }) => field.path);
  let result = normalise(edited);
  for (const [condition, [noun, all]] of Object.entries(EVERYTHING)) {
    const [include, exclude] = [
      `conditions.${condition}.include${noun}`,
      `conditions.${condition}.exclude${noun}`,
    ];
    const isNew = !valueAt(policy, `conditions.${condition}`) || cleared.includes(include);
    if (isNew && valueAt(result, exclude) && !valueAt(result, include)) {
      result = normalise(withValue(result, include, [all]));
    }
  }
  for (const path of NOTHING) {
    const others = Object.keys(valueAt(result, parentOf(path)) ?? {})
      .map((key) => `${parentOf(path)}.${key}`)
      .filter((other) => other !== path && !other.includes('.exclude'));
    const isAddedTo = others.some((other) => other.includes('.include') && !valueAt(policy, other));
    if (cleared.includes(path) && others.length === 0 && !valueAt(result, path))
      result = normalise(withValue(result, path, ['None']));
    else if (isAddedTo) result = normalise(withValue(result, path, without(listAt(result, path), ['None'])));
  }
  const lacksOperator = isObject(result.grantControls) && !result.grantControls.operator;
  return lacksOperator ? normalise(withValue(result, 'grantControls.operator', 'OR')) : result;
}

function valueAfter({ field, action, entry }: Selection, policy: JsonObject): Json | undefined {
  if (action === 'clear') return undefined;
  if (action === 'write') return field.notation?.read(entry, valueAt(policy, field.path));
  const entries = listAt(policy, field.path);
  return action === 'add' ? [...without(entries, ['None']), entry] : without(entries, [entry]);
}

/** For a new policy: an include takes the place of the template's default for that condition. */
export function applySelectionsToTemplate(
  template: Policy,
  selections: readonly Selection[],
  patch: JsonObject = {},
): Policy {
  let result = template;
  for (const { field, action } of selections) {
    if (action === 'remove' || action === 'clear' || !field.path.includes('.include')) continue;
    const condition = valueAt(result, parentOf(field.path));
    if (!isObject(condition)) continue;
    const kept = Object.entries(condition).filter(([key]) => !key.startsWith('include'));
    result = normalise(withValue(result, parentOf(field.path), Object.fromEntries(kept)));
  }
  return applySelections(applyPatch(result, patch), selections);
}

export function withUsersExcluded(policy: Policy, userIds: readonly string[]): Policy {
  return normalise(withValue(policy, EXCLUDED_USERS, [...listAt(policy, EXCLUDED_USERS), ...userIds]));
}

export function withoutExclusionsOf(policy: Policy, userIds: readonly string[]): Policy {
  if (userIds.length === 0) return policy;
  return normalise(withValue(policy, EXCLUDED_USERS, without(listAt(policy, EXCLUDED_USERS), userIds)));
}

/** False for a policy about workload identities or agents, which cannot exclude a person. */
export function targetsPeople(policy: Policy): boolean {
  const users = without(listAt(policy, 'conditions.users.includeUsers'), ['None', 'AllAgentIdUsers']);
  return (
    users.length > 0 ||
    ['Groups', 'Roles', 'GuestsOrExternalUsers'].some((kind) =>
      valueAt(policy, `conditions.users.include${kind}`),
    )
  );
}

export function targetsWorkloads(policy: Policy): boolean {
  return (
    valueAt(policy, `${WORKLOADS}.servicePrincipalFilter`) !== undefined ||
    listAt(policy, `${WORKLOADS}.includeServicePrincipals`).some((id) => id !== 'None')
  );
}
