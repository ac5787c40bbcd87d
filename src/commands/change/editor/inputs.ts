// One field of the table as form inputs, filled with what the policy holds.
import { without } from '../../../policy/change/diff';
import { EXCLUDED_USERS } from '../../../policy/change/selectors';
import { sayField } from '../../../policy/describe';
import { MAX_RULE_LENGTH } from '../../../policy/evaluate/conditions/device-filter';
import {
  entriesOf,
  hasUnknownPart,
  misshapenSettings,
  unknownSettings,
} from '../../../policy/fields/contents';
import { listedWords } from '../../../policy/fields/field';
import { normalise } from '../../../policy/fields/normalise';
import type { Box, Notation } from '../../../policy/fields/notations';
import { EDITABLE, type Editable } from '../../../policy/fields/table';
import { wordFor } from '../../../policy/fields/vocabulary';
import { valueAt } from '../../../policy/json';
import { nameOf, type Names } from '../../../policy/names';
import type { Policy } from '../../../policy/policy';
import { shorten, someOf } from '../../../runtime/text/wording';
import { choice, NO_CHOICE, picker, textInput, type FormInput } from '../../../views/layouts/form';
import { fingerprintOf, fingerprintOfBoxes, idOf, type ShownField } from './shown';

export interface Held {
  policy: Policy;
  names: Names;
  /** The users who are excluded only for now. */
  leased: readonly string[];
}

export interface Drawn {
  field: Editable;
  /** `rare` ones are folded away. */
  inputs: (FormInput & { rare?: boolean })[];
  shown: ShownField;
}

/** The characters that a policy's contents may add to the empty form, within the size limit of a card. */
const ROOM = 6500;
const ALWAYS_FITS = 250;
const MOST_IN_SIGHT = 6;

/** A field whose value no input could give back as it is has none, and so stays as it is. */
export function drawFields(held: Held): Drawn[] {
  const { policy, leased } = held;
  const odd = [...unknownSettings(policy), ...misshapenSettings(policy)].map(([path]) => `${path}.`);
  const forms = EDITABLE.filter(
    (field) => !odd.some((path) => path.startsWith(`${field.path}.`) || field.path.startsWith(path)),
  ).map((field) => ({
    field,
    whole: draw(field, held),
    brief: field.selector ? listInputs(field, held, true) : undefined,
  }));

  // Small ones first. A list that there is no room for is searched instead of ticked.
  const costs = forms.map((form) => {
    const empty = sizeOf(draw(form.field, { ...held, policy: normalise({}) }));
    const least = Math.min(sizeOf(form.whole), sizeOf(form.brief) || empty);
    return { form, least: least - empty, more: sizeOf(form.whole) - least };
  });
  let room = ROOM - costs.reduce((sum, { least }) => sum + Math.max(0, least), 0);
  const fitting = costs
    .sort((a, b) => a.more - b.more)
    .filter(({ more }) => (room -= more) >= 0 || more <= ALWAYS_FITS)
    .map(({ form }) => form);

  return forms.flatMap((form) => {
    const { field, whole, brief } = form;
    const drawn = fitting.includes(form) ? whole : brief;
    if (!drawn) return [];
    const was = fingerprintOf(policy, field, leased);
    const inputs = drawn.inputs.map((input) => (field.rare && !was ? { ...input, rare: true } : input));
    return [{ field, inputs, shown: { ...drawn.shown, was } }];
  });
}

function draw(field: Editable, held: Held): Omit<Drawn, 'field'> | undefined {
  return field.notation ? valueInputs(field, field.notation, held) : listInputs(field, held, false);
}

/** A picker brings a box for typed names, and what was shown is also in the button for old clients. */
function sizeOf(drawn: Omit<Drawn, 'field'> | undefined): number {
  if (!drawn) return 0;
  const pickers = drawn.inputs.filter(({ kind }) => kind === 'picker');
  return JSON.stringify([drawn, drawn.shown, pickers, pickers]).length;
}

/** A client would alter a line break, and a lone dash stands for no choice. */
const survivesAForm = (text: string): boolean => !/\p{Cc}/u.test(text) && text.trim() !== NO_CHOICE;

function valueInputs(
  field: Editable,
  { boxes, fill }: Notation,
  held: Held,
): Omit<Drawn, 'field'> | undefined {
  // With no controls there is no operator. The first control brings this one.
  const value = valueAt(held.policy, field.path) ?? (field.option === 'operator' ? 'OR' : undefined);
  const texts = fill(value);
  if (
    hasUnknownPart(field, value) ||
    !texts.every((text) => survivesAForm(text) && text.length <= MAX_RULE_LENGTH)
  )
    return undefined;
  const inputs = boxes.map((box, index) => ({
    ...boxInput(field, box, texts[index] ?? '', held),
    rare: box.rare && !texts[index],
  }));
  return { inputs, shown: { boxes: fingerprintOfBoxes(boxes, texts) } };
}

function boxInput(field: Editable, box: Box, value: string, { policy, names }: Held): FormInput {
  const [id, label] = [idOf.box(field, box), box.label?.(field.label) ?? field.label];
  if (box.refs) return picker(id, label, box.refs, false);
  if (!box.words) return { ...textInput(id, label, box.placeholder, value), maxLength: MAX_RULE_LENGTH };
  const unoffered = without(value.split(','), ['', ...Object.keys(box.words)]);
  const words = {
    ...(!field.required && !box.several && { [NO_CHOICE]: 'Not set' }),
    ...Object.fromEntries(
      unoffered.map((each) => [each, box.several ? each : sayField(policy, field, names).join()]),
    ),
    ...box.words,
  };
  return { ...choice(id, label, words, box.several ?? false), value, placeholder: 'Not set' };
}

/**
 * What the list holds is ticked, and a picker only ever adds or removes. One that opened filled would come back
 * empty from a phone that does not draw it, which could not be told from taking everybody out.
 */
function listInputs(field: Editable, held: Held, isSearched: boolean): Omit<Drawn, 'field'> | undefined {
  const { policy, names, leased } = held;
  const { refs, label, words } = field;
  const all = entriesOf(policy, field);
  // Any client is the same as no condition.
  const entries = field.option === 'client' && all.join() === 'all' ? [] : all;
  if (entries.some((entry) => /^$|,|^\s|\s$/.test(entry) || !survivesAForm(entry))) return undefined;

  const ticked = isSearched ? entries.filter((entry) => wordFor(words, entry)) : entries;
  const options = [...new Set([...Object.keys(listedWords(field)), ...ticked])];
  const titles = options.map((value) => shorten(nameOf(value, names, words), 100));
  const choices = options.map((value, index) => {
    const title = titles[index] ?? value;
    return {
      value,
      title: titles.indexOf(title) === titles.lastIndexOf(title) ? title : `${title} (${value})`,
    };
  });
  const ticks: FormInput = {
    ...choice(idOf.ticks(field), label, {}),
    choices,
    value: ticked.join(),
    expanded: refs !== undefined && options.length <= MOST_IN_SIGHT,
    placeholder: field.effect === 'limit' && ticked.length === 0 ? 'Any' : 'Choose',
  };
  const inputs = options.length ? [ticks] : [];
  if (refs && isSearched) {
    const some = someOf(
      entries.map((entry) => shorten(nameOf(entry, names, words), 40)),
      3,
    );
    const remover = picker(idOf.remover(field), `Remove from ${label.toLowerCase()}`, refs);
    inputs.push({ ...remover, caption: `${label}: ${some}` });
  }
  if (refs) inputs.push(picker(idOf.adder(field), addingTo(field), refs));
  else if (!words)
    inputs.push(textInput(idOf.adder(field), addingTo(field), 'Ids, with commas between them'));

  const temporary = field.path === EXCLUDED_USERS ? ticked.filter((id) => leased.includes(id)) : [];
  return {
    inputs,
    shown: { ...(ticked.length > 0 && { ticked }), ...(temporary.length > 0 && { leased: temporary }) },
  };
}

/** "Include groups", "Exclude groups", "Add terms of use". */
export function addingTo({ label, selector, effect }: Editable): string {
  const verb = selector ? (effect === 'exclusion' ? 'Exclude' : 'Include') : 'Add';
  return `${verb} ${label.toLowerCase().replace(/^excluded /, '')}`;
}
