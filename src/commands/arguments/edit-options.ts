// The options that edit a policy, and their help. Both follow from the field table.
import { listedWords } from '../../policy/fields/field';
import { EDITABLE, type Editable } from '../../policy/fields/table';
import { typedForms } from '../../policy/fields/vocabulary';
import type { HelpEntry } from '../../views/help';
import type { OptionKind, OptionKinds } from './input';

/** After any field's option, this clears the field. */
export const NONE = 'none';

/** A form adds this option: a fingerprint of each setting that must still be as the form showed it. */
export const WAS = 'was';

function kindsOf({ option, selector, shape, words, required, notation }: Editable): [string, OptionKind][] {
  if (selector) return [option, `remove-${option}`].map((name) => [name, 'list']);
  if (shape !== 'value') return [[option, 'list']];
  if (words && required) return [[option, 'word']];
  // A rule or a list of tenants can be longer than a name.
  return [[option, notation?.long ? 'text' : 'words']];
}

export const EDIT_OPTIONS: OptionKinds = {
  ...Object.fromEntries(EDITABLE.flatMap(kindsOf)),
  patch: 'json',
  [WAS]: 'json',
};

/** What may follow the field's option. */
export function takenBy(field: Editable): string {
  if (field.notation) return field.notation.takes;
  const words = typedForms(listedWords(field), field.short);
  if (field.refs) return [field.refs === 'terms' ? 'an id' : 'a name or id', ...words].join(', ');
  return words.join(', ') || 'an id';
}

export const EDIT_HELP: HelpEntry[] = [
  {
    term: '--include-X, --exclude-X',
    meaning: 'These add to a list, and repeat. Guests and the other options replace what is there',
  },
  { term: '--remove-include-X, --remove-exclude-X', meaning: 'Take from a list' },
  { term: NONE, meaning: 'After an option, clears that setting' },
  ...EDITABLE.map((field) => ({ term: `--${field.option}`, meaning: `${field.label}: ${takenBy(field)}` })),
  {
    term: '--patch',
    meaning: 'Preview settings, or any other, as JSON: objects merge, lists replace, null clears',
  },
];
