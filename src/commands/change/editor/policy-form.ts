// The form for a whole policy: to edit it, to copy it, or to start from nothing.
import { describe, sayState } from '../../../policy/describe';
import type { Section } from '../../../policy/fields/table';
import { isMicrosoftManaged, type Policy } from '../../../policy/policy';
import type { Lease } from '../../../request/lease/lease';
import { shorten, someOf } from '../../../runtime/text/wording';
import { choice, formView, ignoringInputs, textInput, type FormSection } from '../../../views/layouts/form';
import { withLeasesMarked } from '../../../views/marks';
import { button, type View } from '../../../views/view';
import type { Call } from '../../command';
import { notGiven, REASON_INPUT, sayGiven } from '../forms';
import { drawFields, type Drawn, type Held } from './inputs';

export interface Purpose {
  /** The command that the form's changes go to, and its subject. */
  command: 'update' | 'copy' | 'create';
  subject: string;
  title: string;
  policy: Policy;
  leases?: readonly Lease[];
  warnings?: string[];
}

/** A heading cannot follow what is entered under it, so a blank policy has hints there. */
const SECTIONS: readonly [section: Section, heading: string, hint: string][] = [
  ['Who', 'Who', 'The people it covers, and those it leaves out'],
  ['What', 'What', 'Apps, or a user action'],
  ['When', 'Conditions', 'Places, devices, clients and risk. Optional'],
  ['Grant', 'Grant', 'Block, or require MFA or a device'],
  ['Session', 'Session', 'How long a sign-in lasts, and what it allows'],
];

const TIMING_INPUTS = [
  textInput('at', 'Apply at', 'As soon as it is approved, or a time such as tomorrow 18:00'),
  choice(
    'confirm-within',
    'Roll back unless kept within',
    { '15m': '15 minutes', '1h': '1 hour', '1d': '1 day' },
    false,
  ),
];

export async function policyForm({ tenant, input, place }: Call, purpose: Purpose): Promise<View> {
  const { command, subject, title, policy, leases = [], warnings = [] } = purpose;
  const isNew = command !== 'update';
  const names = withLeasesMarked(await tenant.names.of(policy), leases, place.zone);
  const held = { policy, names, leased: leases.map(({ user }) => user.id) };
  const isManaged = !isNew && isMicrosoftManaged(policy);
  const fields = drawFields(held).filter(({ field: { path } }) =>
    path === 'state' ? !isNew : !isManaged || path.startsWith('conditions.users.exclude'),
  );
  const settings = SECTIONS.map(([section, heading, hint]) =>
    sectionOf(heading, command === 'create' ? hint : 'None', [section], fields, held),
  );
  const naming = sectionOf(isNew ? 'Name' : 'Name and state', '', ['Policy', 'Other'], fields, held);
  const sections = isNew
    ? [{ ...naming, summary: 'It starts in report-only', isOpen: true }, ...settings]
    : [...settings, { ...naming, summary: sayState(policy) }];

  // A new policy has no name yet, so the one that is offered counts as typed.
  const shown = fields.map(
    ({ field, shown: seen }) => [field.option, isNew && field.option === 'name' ? {} : seen] as const,
  );
  const given = Object.entries(input.toData()).filter(([option]) => option !== 'name');
  return formView({
    title,
    subtitle: isNew
      ? 'Open each section in turn. Nothing exists until you press Create on the preview.'
      : 'Open a section to change it. Only what you change is requested.',
    lines: sayGiven(input, 'name'),
    warnings: [
      ...warnings,
      ...(isManaged ? ['Microsoft manages it: only its state and exclusions can change.'] : []),
    ],
    sections: sections.filter(
      ({ inputs, folds }) => !isManaged || [inputs, ...folds.map((fold) => fold.inputs)].flat().length,
    ),
    inputs: isNew ? [] : notGiven(input, [REASON_INPUT]),
    folds: isNew ? [] : [{ heading: 'Schedule and rollback', inputs: notGiven(input, TIMING_INPUTS) }],
    buttons: [
      button(isNew ? 'Preview' : 'Request change', 'submit-form', {
        ...Object.fromEntries(given),
        subject,
        form: command,
        shown: JSON.stringify(Object.fromEntries(shown)),
      }),
      ignoringInputs(
        command === 'create' ? button('Back', 'templates') : button('Back', 'show', { subject }),
      ),
    ],
  });
}

function sectionOf(
  heading: string,
  whenEmpty: string,
  parts: readonly Section[],
  all: readonly Drawn[],
  { policy, names }: Held,
): FormSection {
  const fields = all.filter(({ field }) => parts.includes(field.section));
  // Whom a policy covers comes before whom it leaves out.
  const isLate = ({ field }: Drawn): number =>
    Number(field.section === 'Who' && field.effect === 'exclusion');
  const inputs = fields.sort((a, b) => isLate(a) - isLate(b)).flatMap((each) => each.inputs);
  const rare = fields.filter((each) => each.inputs.every((input) => input.rare));
  const more = new Set(rare.map(({ field }) => field.label.toLowerCase().replace(/^excluded /, '')));
  const lines = describe(policy, names)
    .filter(({ section }) => parts.includes(section))
    .map(({ label, values }) => ({ label, text: `${label}: ${shorten(someOf(values, 2), 120)}` }));
  const fixed = lines
    .filter(({ label }) => !fields.some(({ field }) => field.label === label))
    .map(({ label }) => shorten(label, 60));
  return {
    heading,
    summary: shorten(lines.map(({ text }) => text).join(' · '), 300) || whenEmpty,
    lines: fixed.length ? [`Not in this form, and so kept: ${someOf(fixed, 5)}.`] : [],
    inputs: inputs.filter((input) => !input.rare),
    folds: [
      {
        heading: more.size ? `More: ${[...more].join(', ')}` : 'More',
        inputs: inputs.filter((input) => input.rare),
      },
    ],
  };
}
