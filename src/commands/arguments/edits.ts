// Reads the options that edit a policy, for create, copy and update.
import { applyPatch } from '../../policy/change/patch';
import { applySelections, applySelectionsToTemplate, type Selection } from '../../policy/change/selectors';
import { attributeNamed } from '../../policy/evaluate/conditions/device';
import { parseDeviceRule } from '../../policy/evaluate/conditions/device-filter';
import { entriesOf } from '../../policy/fields/contents';
import { listedWords } from '../../policy/fields/field';
import { EDITABLE, type Editable } from '../../policy/fields/table';
import { isContextSlot } from '../../policy/fields/unresolved';
import { readWord, valueFor, wordFor } from '../../policy/fields/vocabulary';
import { asText, isGuid, valueAt } from '../../policy/json';
import type { Policy } from '../../policy/policy';
import { Refusal } from '../../runtime/refusal';
import type { Call } from '../command';
import { NONE } from './edit-options';
import { findUser } from './find-user';
import { checkPatched, patchOf, warningsAboutPatch } from './patch-option';

export { readWord as wordOption };

export interface Edited {
  /** Each policy with the edits made, in the order given. */
  policies: Policy[];
  selections: Selection[];
  warnings: string[];
}

export const isNone = (typed: string): boolean => typed.toLowerCase() === NONE;

/** Every name becomes exactly one id, or the whole command stops. */
export async function applyEdits(
  call: Call,
  policies: readonly Policy[],
  to: 'policies' | 'template' = 'policies',
): Promise<Edited> {
  const patch = patchOf(call.input.one('patch'));
  const selections: Selection[] = [];
  for (const field of EDITABLE) {
    const held = policies.flatMap((policy) => entriesOf(policy, field));
    selections.push(...(await (field.notation ? valueEdits(call, field) : listEdits(call, field, held))));
  }
  const changes = policies.map((before) => ({
    before,
    after:
      to === 'template'
        ? applySelectionsToTemplate(before, selections, patch)
        : applySelections(applyPatch(before, patch), selections),
  }));
  await checkPatched(call, changes);
  const doubts = call.input.has('device-filter') ? changes.flatMap(checkDeviceRule) : [];
  return {
    policies: changes.map(({ after }) => after),
    selections,
    warnings: [...warningsAboutPatch(patch), ...new Set(doubts)],
  };
}

async function valueEdits(call: Call, field: Editable): Promise<Selection[]> {
  const typed = call.input.one(field.option);
  if (typed === undefined) return [];
  if (isNone(typed) && !field.required) return [{ field, action: 'clear' }];
  return [{ field, action: 'write', entry: field.refs ? await entryFor(call, field, typed, []) : typed }];
}

async function listEdits(call: Call, field: Editable, held: readonly string[]): Promise<Selection[]> {
  const typedAfter = (option: string): string[] =>
    call.input.all(option).flatMap((text) => split(field, text));
  const given = typedAfter(field.option);
  if (given.length === 0 && call.input.has(field.option))
    throw new Refusal(`--${field.option} needs a value.`, `To clear it, give ${NONE}.`);
  // Graph has a risk level named none, which is what the word means beside other levels.
  const isLevel = given.length > 1 && wordFor(field.words, NONE) !== undefined;
  const added = isLevel ? given : given.filter((typed) => !isNone(typed));
  const clears = field.selector ? added.length < given.length : given.length > 0;

  const selections: Selection[] = clears ? [{ field, action: 'clear' }] : [];
  for (const typed of typedAfter(`remove-${field.option}`))
    selections.push({ field, action: 'remove', entry: await entryFor(call, field, typed, held) });
  // A list that is replaced has to name again what it keeps.
  const kept = field.selector ? [] : held;
  for (const typed of added)
    selections.push({ field, action: 'add', entry: await entryFor(call, field, typed, kept) });
  return selections;
}

/** A name can hold a comma. Words and ids cannot. */
function split({ refs }: Editable, text: string): string[] {
  const pieces = text.split(',').map((piece) => piece.trim());
  return !refs || pieces.every((piece) => isGuid(piece) || isContextSlot(piece))
    ? pieces.filter(Boolean)
    : [text];
}

async function entryFor(
  call: Call,
  field: Editable,
  typed: string,
  held: readonly string[],
): Promise<string> {
  const { refs, words, short, option } = field;
  // What a policy holds needs no check: it may be a deleted object, or a value that is newer than the bot.
  const known =
    valueFor(words, typed) ??
    valueFor(short, typed) ??
    held.find((entry) => entry.toLowerCase() === typed.toLowerCase());
  if (known) return known;
  if (!refs) return words ? readWord(`--${option}`, listedWords(field), typed, short) : typed;
  // No app can list terms of use, so the card says that those are unchecked.
  if (refs === 'terms' && isGuid(typed)) return typed.toLowerCase();
  return (await (refs === 'user' ? findUser(call, typed) : call.tenant.names.resolve(refs, typed))).id;
}

/** Refuses a new rule that does not parse. Entra may have properties that the bot lacks, so those only warn. */
function checkDeviceRule({ before, after }: { before: Policy; after: Policy }): string[] {
  const [old, rule] = [before, after].map((each) =>
    asText(valueAt(each, 'conditions.devices.deviceFilter.rule')),
  );
  if (!rule || rule === old) return [];
  parseDeviceRule(rule);
  return [...rule.replace(/"[^"]*"|'[^']*'/g, '').matchAll(/device\.(\w+)/gi)]
    .filter(([, property = '']) => !attributeNamed(property))
    .map(
      ([written]) => `The device filter tests ${written}, which the bot does not know. Check its spelling.`,
    );
}
