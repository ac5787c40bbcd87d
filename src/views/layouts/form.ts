import type { Words } from '../../policy/fields/vocabulary';
import type { RefKind } from '../../policy/names';
import { shorten } from '../../runtime/text/wording';
import { texts, type Button, type View } from '../view';

/** The value of a form's choice that stands for none. */
export const NO_CHOICE = '-';

/** Starts the id of a box in which names are typed for the picker with the rest of that id. */
export const TYPED = 'typed:';

/** One input. Its id is the option that it fills in. */
export interface FormInput {
  kind: 'text' | 'choice' | 'picker';
  id: string;
  /** Our own words: labels are drawn as markdown. */
  label: string;
  /** Above the label, for text that is not ours. */
  caption?: string;
  placeholder?: string;
  value?: string;
  required?: boolean;
  several?: boolean;
  /** Every choice is in sight, with a box to tick. */
  expanded?: boolean;
  maxLength?: number;
  choices?: { title: string; value: string }[];
  dataset?: string;
}

export interface Fold {
  heading: string;
  inputs: FormInput[];
}

/** Opening one closes the others. That happens on the client, so nothing that was typed is lost. */
export interface FormSection extends Fold {
  /** Under the heading, also while it is closed. */
  summary: string;
  isOpen?: boolean;
  lines: string[];
  folds: Fold[];
}

export interface Form {
  title: string;
  subtitle?: string;
  lines?: string[];
  warnings?: string[];
  sections?: FormSection[];
  inputs: FormInput[];
  /** Groups of inputs that start folded away. */
  folds?: Fold[];
  buttons: Button[];
  footer?: string;
}

/** Teams itself answers this dataset, with its people picker. The bot answers the others, named by kind. */
const PEOPLE = 'graph.microsoft.com/users';

export function picker(id: string, label: string, kind: RefKind, several = true): FormInput {
  return {
    kind: 'picker',
    id,
    label,
    several,
    dataset: kind === 'user' ? PEOPLE : kind,
    placeholder: 'Type to search',
  };
}

export function choice(id: string, label: string, words: Words, several = true): FormInput {
  const choices = Object.entries(words).map(([value, title]) => ({ title: shorten(title, 70), value }));
  return { kind: 'choice', id, label, several, choices, placeholder: 'Choose' };
}

export function textInput(id: string, label: string, placeholder = '', value = ''): FormInput {
  return { kind: 'text', id, label, placeholder, value };
}

/** A button that leaves the form without submitting it. */
export function ignoringInputs(offer: Button): Button {
  return { ...offer, inputs: 'none' };
}

export function formView(form: Form): View {
  const {
    title,
    subtitle = '',
    lines,
    warnings,
    sections = [],
    inputs,
    folds = [],
    buttons,
    footer = '',
  } = form;
  const ids = sections.map((_, index) => `section-${index}`);
  const data = {
    title,
    subtitle,
    lines: texts(lines),
    warnings: texts(warnings),
    sections: sections.map((section, index) => ({
      id: ids[index],
      heading: section.heading,
      summary: section.summary,
      isOpen: section.isOpen ?? false,
      toggles: ids.map((elementId, other) => (other === index ? elementId : { elementId, isVisible: false })),
      lines: texts(section.lines),
      ...drawn(section.inputs, section.folds, `fold-${index}-`),
    })),
    ...drawn(inputs, folds, 'fold-'),
    buttons,
    footer,
  };
  return { card: 'form', summary: title, data };
}

function drawn(inputs: FormInput[], folds: Fold[], idPrefix: string): object {
  // A phone may draw no picker, so each has a box beside it, and none can be required.
  const boxes = [...inputs, ...folds.flatMap((fold) => fold.inputs)]
    .filter(({ kind }) => kind === 'picker')
    .map(({ id, label, caption = '', several }) => ({
      ...textInput(TYPED + id, label, several ? 'Names, with ; between them' : 'A name'),
      caption: shorten(caption, 80),
    }));
  return {
    inputs: inputs.map(complete),
    folds: [...folds, { heading: 'No search box? Type the names', inputs: boxes }]
      .filter((fold) => fold.inputs.length > 0)
      .map((fold, index) => ({ ...fold, id: `${idPrefix}${index}`, inputs: fold.inputs.map(complete) })),
  };
}

function complete(input: FormInput): Required<FormInput> {
  return {
    caption: '',
    placeholder: '',
    value: '',
    required: false,
    several: false,
    expanded: false,
    maxLength: 500,
    dataset: '',
    ...input,
    // A choice set is invalid without a choice of its own, even one that is filled by searching.
    choices: input.choices?.length ? input.choices : [{ title: '(leave empty)', value: NO_CHOICE }],
  };
}
