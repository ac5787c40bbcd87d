// What every card needs after its template is expanded.
import { asText, isObject, type Json, type JsonObject } from '../../policy/json';
import { flat, runsOf } from './text';

/** A client may drop the buttons past this many. The overflow menu is one of them. */
const MOST_BUTTONS = 6;

const SHOWN = new Set(['text', 'title', 'label', 'placeholder']);

/** Templates must give a value, but these say nothing, and a card has a size limit. */
const DEFAULTS = new Map<string, Json>([
  ['color', 'Default'],
  ['associatedInputs', 'auto'],
  ['opensDialog', false],
  ['mode', 'primary'],
  ['isRequired', false],
  ['value', ''],
  ['placeholder', ''],
]);

/** `frugal` keeps each text in one run, for a card that would not fit otherwise. */
export function finishCard(card: JsonObject, frugal: boolean): JsonObject {
  const finish = (node: Json | undefined): Json | undefined => {
    // Plain loops: flatMap and Object.entries here took twice as long, on every reply.
    if (Array.isArray(node)) {
      const items: Json[] = [];
      for (const item of node) {
        if (isObject(item) && item.type === 'TextRun') items.push(...runs(item));
        else items.push(finish(item) ?? null);
      }
      return items;
    }
    return isObject(node) ? forEveryClient(fields(node)) : node;
  };
  const fields = (node: JsonObject, kept = 'data'): JsonObject => {
    const result: JsonObject = {};
    for (const key of Object.keys(node)) {
      const value = node[key];
      if (key === kept) result[key] = value;
      else if (DEFAULTS.get(key) !== value)
        result[key] = SHOWN.has(key) && typeof value === 'string' ? flat(value) : finish(value);
    }
    return result;
  };
  const runs = (node: JsonObject): JsonObject[] => {
    const [run, text] = [forEveryClient(fields(node, 'text')), asText(node.text) || ' '];
    return (frugal ? [flat(text)] : runsOf(text)).map((piece) => ({ ...run, text: piece }));
  };
  return finish(card) as JsonObject;
}

function forEveryClient(node: JsonObject): JsonObject {
  // Some clients draw this colour as pale yellow on white.
  if (node.color === 'Warning') return { ...node, color: 'Default', weight: 'Bolder' };
  if (node.type === 'ActionSet' && Array.isArray(node.actions) && node.actions.length > MOST_BUTTONS)
    for (const action of node.actions.slice(MOST_BUTTONS - 1).filter(isObject)) action.mode = 'secondary';
  if (node.type !== 'Action.Execute') return node;
  // Old clients have no Action.Execute, and no client opens a dialog with one.
  const { title, verb, data, associatedInputs, opensDialog, mode } = node;
  const submit = {
    type: 'Action.Submit',
    title,
    data: { ...(isObject(data) && data), verb, ...(opensDialog && { msteams: { type: 'task/fetch' } }) },
    ...(associatedInputs !== undefined && { associatedInputs }),
    ...(mode !== undefined && { mode }),
  };
  return opensDialog ? submit : Object.assign(node, { fallback: submit });
}
