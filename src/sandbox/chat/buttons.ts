import { isObject, type Json } from '../json';

interface Button {
  action: Json;
  /** The default values of the inputs that the button submits. */
  defaults: Json;
}

/** Every object in a card, leaving out the cards that its Action.ShowCard buttons hold. */
function nodes(value: unknown): Json[] {
  if (Array.isArray(value)) return value.flatMap(nodes);
  if (!isObject(value)) return [];
  return [
    value,
    ...Object.entries(value).flatMap(([key, held]) => (key === 'card' || key === 'data' ? [] : nodes(held))),
  ];
}

/** A button submits the inputs of its own card and of the cards around it. */
function buttons(card: unknown, inherited: Json = {}): Button[] {
  const all = nodes(card);
  const defaults = { ...inherited };
  for (const { type, id, value, valueOff = 'false' } of all) {
    const initial = value ?? (type === 'Input.Toggle' ? valueOff : undefined);
    if (!String(type).startsWith('Input.') || initial === undefined) continue;
    defaults[String(id)] = typeof initial === 'string' ? initial : JSON.stringify(initial);
  }
  return all.flatMap((action) => {
    if (action.type === 'Action.ShowCard') return buttons(action.card, defaults);
    return action.type === 'Action.Execute' || action.type === 'Action.Submit' ? { action, defaults } : [];
  });
}

/** A button is known by its words, whatever sign stands before them. */
export const wordsOn = (title: string): string => title.replace(/^[✓✕] /, '');

export function findButton(card: Json | undefined, title: string): Button {
  const all = buttons(card);
  const named = all.filter(({ action }) => wordsOn(String(action.title)) === wordsOn(title));
  const button = named.find(({ action }) => action.type === 'Action.Execute') ?? named[0];
  if (button) return button;
  const titles = new Set(all.map(({ action }) => String(action.title)));
  throw new Error(`The message has no button "${title}". It has: ${[...titles].join(', ') || 'none'}.`);
}

export function submitFallback({ type, title, fallback }: Json): Json {
  if (isObject(fallback) && fallback.type === 'Action.Submit') return fallback;
  throw new Error(`The ${String(type)} "${String(title)}" has no Action.Submit fallback for old clients.`);
}

export function submittedData(action: Json, inputs: Json): Json {
  return { ...(isObject(action.data) && action.data), ...(action.associatedInputs !== 'none' && inputs) };
}
