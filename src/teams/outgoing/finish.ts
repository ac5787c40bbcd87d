// What every card needs after its template is expanded.
import { asText, isObject, type Json, type JsonObject } from '../../policy/json';
import { chunks } from '../../runtime/chunks';

/** The renderer expands {{DATE(…)}} and {{TIME(…)}} even in a TextRun, unless the braces are in two runs. */
const BETWEEN_BRACES = /(?<=\{)(?=\{(?:DATE|TIME))/gi;

/** More than this in one ActionSet and a client may drop the rest. */
const ACTIONS_A_ROW = 5;

const DECEPTIVE = /(?!\t)[\p{Cc}\u00ad\u200b\u2028-\u202e\u2060-\u2069\ufeff]/gu;

/** Spells out the characters that would reorder text, hide in it, or make one line look like two. */
export function visible(text: string): string {
  return text.replace(DECEPTIVE, (char) =>
    char === '\n' ? ' ⏎ ' : `[U+${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}]`,
  );
}

/**
 * Keeps text as text, and gives each Action.Execute an Action.Submit for old clients.
 * `frugal` parts the braces with an invisible character instead, for a card that would not fit otherwise.
 */
export function finishCard(card: JsonObject, frugal: boolean): JsonObject {
  const finish = (node: Json | undefined): Json | undefined => {
    // Plain loops: flatMap and Object.entries here took twice as long, on every reply.
    if (Array.isArray(node)) {
      const items: Json[] = [];
      for (const item of node) {
        const done = finish(item) ?? null;
        const pieces = isObject(done) && split(done);
        if (pieces) items.push(...pieces);
        else items.push(done);
      }
      return items;
    }
    if (!isObject(node)) return node;
    const result: JsonObject = {};
    for (const key of Object.keys(node)) {
      const value = node[key];
      if (key === 'data') result[key] = value;
      else if (DEFAULTS.get(key) !== value)
        result[key] = SHOWN.has(key) && typeof value === 'string' ? visible(value) : finish(value);
    }
    if (result.type !== 'Action.Execute') return result;
    const { title, verb, data, associatedInputs } = result;
    const inputs = associatedInputs === undefined ? {} : { associatedInputs };
    result.fallback = {
      type: 'Action.Submit',
      title,
      data: { ...(isObject(data) && data), verb },
      ...inputs,
    };
    return result;
  };
  /** Undefined for a node that stays in one piece. */
  const split = (node: JsonObject): Json[] | undefined => {
    if (node.type === 'ActionSet' && Array.isArray(node.actions)) {
      return chunks(node.actions, ACTIONS_A_ROW).map((actions, row) => ({
        ...node,
        actions,
        ...(row > 0 && { spacing: 'Small' }),
      }));
    }
    if (node.type !== 'TextRun') return undefined;
    if (typeof node.text === 'string' && node.text && !node.text.includes('{{')) return undefined;
    const pieces = asText(node.text).split(BETWEEN_BRACES);
    return (frugal ? [pieces.join('\u200b')] : pieces).map((text) => ({ ...node, text: text || ' ' }));
  };
  return finish(card) as JsonObject;
}

const SHOWN = new Set(['text', 'title', 'placeholder']);

/** Templates must give a value, but these say nothing, and a card has a size limit. */
const DEFAULTS = new Map<string, Json>([
  ['color', 'Default'],
  ['associatedInputs', 'auto'],
  ['isRequired', false],
  ['value', ''],
  ['placeholder', ''],
]);
