// A submitted form, as the options that one would have typed for what the person changed.
import { without } from '../../../policy/change/diff';
import { isMergeable } from '../../../policy/change/patch';
import type { Notation } from '../../../policy/fields/notations';
import { EDITABLE, type Editable } from '../../../policy/fields/table';
import { wordFor } from '../../../policy/fields/vocabulary';
import { Refusal } from '../../../runtime/refusal';
import { NONE } from '../../arguments/edit-options';
import { isNone } from '../../arguments/edits';
import type { Input, OptionKind, OptionKinds } from '../../arguments/input';
import { fingerprintOfBoxes, idOf, type ShownField } from './shown';

export const INPUT_KINDS: OptionKinds = Object.fromEntries(
  EDITABLE.flatMap((field): [string, OptionKind][] =>
    field.notation
      ? field.notation.boxes.map((box) => [idOf.box(field, box), box.several ? 'list' : 'text'])
      : [idOf.ticks, idOf.adder, idOf.remover].map((id) => [id(field), 'list']),
  ),
);

export interface Changes {
  options: Record<string, string[]>;
  /** By option, the fingerprint of each setting that the changes would overwrite. */
  was: Record<string, string>;
}

interface Change {
  options: Changes['options'];
  /** It means what the person meant whatever has happened to the setting since. */
  merges: boolean;
}

export function changesIn(input: Input, shown: Record<string, ShownField>): Changes {
  const changes: Changes = { options: {}, was: {} };
  for (const field of EDITABLE) {
    const seen = shown[field.option];
    if (!seen) continue;
    const change = field.notation
      ? valueChange(input, field, field.notation, seen)
      : listChange(input, field, seen);
    if (!change) continue;
    Object.assign(changes.options, change.options);
    if (!change.merges) changes.was[field.option] = seen.was ?? '';
  }
  return changes;
}

function valueChange(
  input: Input,
  field: Editable,
  notation: Notation,
  seen: ShownField,
): Change | undefined {
  const texts = notation.boxes.map((box) => input.all(idOf.box(field, box)).join());
  if (fingerprintOfBoxes(notation.boxes, texts) === seen.boxes) return undefined;
  const typed = notation.join(texts);
  if (!typed && field.required)
    throw new Refusal(`"${field.label}" cannot be empty.`, 'Fill it in, and send the form again.');
  if (!typed && !seen.was)
    throw new Refusal(`"${field.label}" is filled in only in part.`, 'Fill in the rest, or empty it.');
  return { options: { [field.option]: [typed || NONE] }, merges: false };
}

function listChange(input: Input, field: Editable, seen: ShownField): Change | undefined {
  const { ticked: before = [], leased = [] } = seen;
  const [ticked, picked] = [input.all(idOf.ticks(field)), input.all(idOf.adder(field))];
  const added = [...without(ticked, before), ...picked];
  const removed = [...without(before, ticked), ...input.all(idOf.remover(field))];
  if (added.length + removed.length === 0) return undefined;
  if (!field.selector) {
    const all = [...ticked.map((entry) => wordFor(field.short, entry) ?? entry), ...picked];
    return { options: { [field.option]: all.length ? all : [NONE] }, merges: false };
  }
  // Each of these would undo a later change to the list: emptying it, bringing back an entry that has been taken
  // out, and taking out an exclusion that has been made permanent.
  const restsOnWhatWasShown =
    picked.some((entry) => isNone(entry) || before.includes(entry)) ||
    removed.some((entry) => leased.includes(entry));
  return {
    options: { [field.option]: added, [`remove-${field.option}`]: removed },
    merges: isMergeable(field) && !restsOnWhatWasShown,
  };
}
