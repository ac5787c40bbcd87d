// What a form showed. It rides in the form's button, so that only what the person changed is asked for.
import { z } from 'zod';
import { EXCLUDED_USERS } from '../../../policy/change/selectors';
import type { Box } from '../../../policy/fields/notations';
import { EDITABLE, type Editable } from '../../../policy/fields/table';
import { parseJson } from '../../../policy/files/parse-json';
import { listAt, same, valueAt, type Json } from '../../../policy/json';
import { contentHash, type Policy } from '../../../policy/policy';
import { Refusal } from '../../../runtime/refusal';
import { listOf } from '../../../runtime/text/wording';
import { StaleForm } from '../../../views/layouts/stale-form';
import { button } from '../../../views/view';
import { WAS } from '../../arguments/edit-options';
import type { Input } from '../../arguments/input';

const SHOWN_FIELD = z.object({
  /** The fingerprint of the setting. Absent if it was empty. */
  was: z.string().optional(),
  /** Of one value: the fingerprint of its boxes. Absent if they were empty. */
  boxes: z.string().optional(),
  /** Of a list: the entries that were ticked, and those of them that were temporary. */
  ticked: z.array(z.string()).optional(),
  leased: z.array(z.string()).optional(),
});

export type ShownField = z.infer<typeof SHOWN_FIELD>;

/** By option. A field that is not here had no input, and is left as it is. */
export const SHOWN = z.record(z.string(), SHOWN_FIELD);

/** The ids of a field's inputs. Posted forms carry them, so they are never renamed. */
export const idOf = {
  box: ({ option }: Editable, { key }: Box): string => `${key}-${option}`,
  ticks: ({ option }: Editable): string => `ticked-${option}`,
  adder: ({ option }: Editable): string => `add-${option}`,
  remover: ({ option }: Editable): string => `drop-${option}`,
};

const hash = (value: Json): string => contentHash(value).slice(0, 12);

/** An exclusion that has become permanent, or temporary, has changed too. */
export function fingerprintOf(
  policy: Policy,
  { path }: Editable,
  leased: readonly string[],
): string | undefined {
  const value = valueAt(policy, path);
  const temporary = path === EXCLUDED_USERS ? listAt(policy, path).filter((id) => leased.includes(id)) : [];
  return value === undefined ? undefined : hash({ value, temporary });
}

/** Several choices come back in any order, and text comes back trimmed. */
export function fingerprintOfBoxes(boxes: readonly Box[], texts: readonly string[]): string | undefined {
  if (texts.every((text) => !text.trim())) return undefined;
  const textOf = ({ several }: Box, text = ''): Json => (several ? text.split(',') : text.trim());
  return hash(Object.fromEntries(boxes.map((box, index) => [box.key, textOf(box, texts[index])])));
}

export function readCardJson<T>(schema: z.ZodType<T>, text = '{}'): T {
  const parsed = schema.safeParse(parseJson(text, "The form's data"));
  if (parsed.success) return parsed.data;
  throw new Refusal("This form's data was altered.", 'Nothing was done. Ask for a fresh form.');
}

/** Refuses edits from a form where they would overwrite what somebody has changed since it was opened. */
export function requireAsShown(
  input: Input,
  { id, before, after }: { id: string; before: Policy; after: Policy },
  leased: readonly string[],
  formCommand: string,
): void {
  const was = readCardJson(z.record(z.string(), z.string()), input.one(WAS));
  const overtaken = EDITABLE.filter(
    (field) =>
      field.option in was &&
      was[field.option] !== (fingerprintOf(before, field, leased) ?? '') &&
      !same(valueAt(before, field.path), valueAt(after, field.path)),
  ).map(({ label }) => `"${label}"`);
  if (overtaken.length === 0) return;
  throw new StaleForm(
    `${listOf(overtaken, 6)} changed in "${before.displayName}" after this form was opened.`,
    'Your edit would overwrite that, so no request was made. Make it again on what the policy holds now.',
    button('Open a fresh form', formCommand, { subject: id }),
  );
}
