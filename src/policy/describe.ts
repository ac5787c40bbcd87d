import { entriesOf, fieldsOf, hasUnknownPart } from './fields/contents';
import type { Field, Section } from './fields/table';
import { unknownValuesIn } from './fields/unresolved';
import { BUILT_IN_STRENGTHS, GRANTS, STATES, wordFor } from './fields/vocabulary';
import { asText, listAt, valueAt } from './json';
import { nameOf, type Names } from './names';
import { blocks, type Policy } from './policy';

export interface Line {
  section: Section;
  label: string;
  values: string[];
}

/** Every setting but name and state, in words and names. A setting we do not know is given raw. */
export function describe(policy: Policy, names: Names): Line[] {
  return fieldsOf(policy)
    .filter((field) => field.section !== 'Policy' && !goesWithoutSaying(policy, field))
    .sort((a, b) => placeOf(a) - placeOf(b))
    .map((field) => ({
      section: field.section,
      label: field.preview ? `${field.label} (preview)` : field.label,
      values: sayField(policy, field, names),
    }))
    .filter((line) => line.values.length > 0);
}

const SECTION_ORDER: Section[] = ['Who', 'What', 'When', 'Grant', 'Session', 'Other'];

/** Whom a policy covers is read before whom it leaves out. */
function placeOf({ section, effect }: Field): number {
  return 2 * SECTION_ORDER.indexOf(section) + Number(section === 'Who' && effect === 'exclusion');
}

function goesWithoutSaying(policy: Policy, field: Field): boolean {
  if (field.path === 'grantControls.operator') return grantsOf(policy, new Map()).length < 2;
  return field.path === 'conditions.clientAppTypes' && listAt(policy, field.path).join() === 'all';
}

export function sayField(policy: Policy, field: Field, names: Names): string[] {
  const value = valueAt(policy, field.path);
  if (value === undefined) return [];
  // A phrase for a value that we do not know would say the wrong thing.
  if (hasUnknownPart(field, value) || (field.say && unknownValuesIn(value).length > 0))
    return [asText(value)];
  if (field.say) return [field.say(value)];
  if (field.shape === 'value' && !field.refs) return [wordFor(field.words, asText(value)) ?? asText(value)];
  return entriesOf(policy, field).map((entry) => nameOf(entry, names, field.words));
}

export function sayState(policy: Policy): string {
  return wordFor(STATES, policy.state) ?? (policy.state || 'No state');
}

function grantsOf(policy: Policy, names: Names): string[] {
  const strength = listAt(policy, 'grantControls.authenticationStrength.id');
  return [
    ...listAt(policy, 'grantControls.builtInControls').map((control) => wordFor(GRANTS, control) ?? control),
    ...strength.map((id) =>
      names.has(id) || wordFor(BUILT_IN_STRENGTHS, id)
        ? nameOf(id, names, BUILT_IN_STRENGTHS)
        : 'A custom authentication strength',
    ),
    ...listAt(policy, 'grantControls.termsOfUse').map(() => 'Terms of use'),
    ...listAt(policy, 'grantControls.customAuthenticationFactors'),
  ];
}

/** What the policy demands, in one line: "Requires: Compliant device or Hybrid joined device". */
export function sayControls(policy: Policy, names: Names = new Map()): string {
  if (blocks(policy)) return 'Blocks access';
  const joiner = valueAt(policy, 'grantControls.operator') === 'AND' ? ' and ' : ' or ';
  const grants = grantsOf(policy, names).join(joiner);
  if (!grants) return policy.sessionControls ? 'Limits the session' : 'No controls';
  return `Requires: ${grants}${policy.sessionControls ? '; limits the session' : ''}`;
}
