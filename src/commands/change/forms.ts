// A template's short form, whose inputs are options of create, and what it shares with the other forms.
import { listedWords } from '../../policy/fields/field';
import { EDITABLE, type Editable } from '../../policy/fields/table';
import { warningsAbout } from '../../policy/rules/judge';
import type { Template } from '../../policy/templates';
import { outlineOf } from '../../views/layouts/facts';
import {
  choice,
  formView,
  ignoringInputs,
  picker,
  textInput,
  type FormInput,
} from '../../views/layouts/form';
import { button, type View } from '../../views/view';
import type { Input } from '../arguments/input';
import type { Call } from '../command';
import { addingTo } from './editor/inputs';

const both = (...kinds: string[]): Editable[] =>
  kinds.flatMap((kind) => EDITABLE.filter(({ selector }) => selector?.endsWith(`clude-${kind}`)));

function adder(field: Editable): FormInput {
  const fixed = choice(field.option, addingTo(field), listedWords(field));
  return field.refs ? { ...picker(field.option, fixed.label, field.refs), choices: fixed.choices } : fixed;
}

/** Options that were typed with the command ride along in the form's button, and are not asked again. */
export function notGiven(input: Input, inputs: FormInput[]): FormInput[] {
  return inputs.filter(({ id }) => !input.has(id));
}

export const sayGiven = (input: Input, ...except: string[]): string[] =>
  Object.keys(input.toData())
    .filter((key) => key !== 'subject' && !except.includes(key))
    .map((key) => `Given: --${key} ${input.all(key).join(', ')}`);

export const REASON_INPUT = textInput('reason', 'Reason', 'The approver sees this');

const NEEDS = { who: 'the people or groups it covers', app: 'the apps it covers', location: 'its locations' };

export async function createForm(
  { tenant, input }: Call,
  template: Template,
  missing: Template['needs'],
): Promise<View> {
  const { id, title, summary, caution, licences, policy } = template;
  const names = await tenant.names.of(policy);
  const defaults = outlineOf(policy, names).map((line) => line.join(': '));
  const first = ['group', 'user'];
  const rest = ['role', 'app', 'location', 'platform'];
  const needed = rest.filter((kind) => missing.some((need) => need === kind));
  return formView({
    title,
    subtitle: summary,
    lines: [defaults.join(' · '), ...sayGiven(input)],
    warnings: [
      ...(missing.length ? [`Choose ${missing.map((need) => NEEDS[need]).join(' and ')}.`] : []),
      ...(caution ? [caution] : []),
      ...warningsAbout(policy),
    ],
    inputs: notGiven(input, [textInput('name', 'Name', '', title), ...both(...needed, ...first).map(adder)]),
    folds: [
      {
        heading: 'More conditions',
        inputs: notGiven(input, both(...rest.filter((kind) => !needed.includes(kind))).map(adder)),
      },
    ],
    buttons: [
      button('Preview', 'create', { ...input.toData(), subject: id }),
      ignoringInputs(button('Back', 'templates')),
    ],
    footer: `Needs ${licences.join(', ')}. An include replaces the template's default; an exclude adds. It starts in report-only, with break-glass accounts excluded.`,
  });
}
