// Filling in a form as a person can: only its own inputs, and only the choices that it offers.
import { nodesIn } from './cards';
import { requester, type Shown, type World } from './world';

export const inputsOf = (form: Shown): Record<string, any> =>
  Object.fromEntries(
    nodesIn(form.card)
      .filter(({ type }) => type.startsWith('Input.'))
      .map((input) => [input.id, input]),
  );

/** The titles of what an input opens on. */
export function chosenIn(form: Shown, id: string): string[] {
  const { value = '', choices } = inputsOf(form)[id];
  return choices.filter((each) => value.split(',').includes(each.value)).map(({ title }) => title);
}

/** Presses the form's first button. A choice is given by its title, and an emptied input is not sent at all. */
export async function send(world: World, form: Shown, filled: Record<string, string | string[]> = {}) {
  const inputs = inputsOf(form);
  const values = Object.entries(filled).map(([id, given]) => {
    const input = inputs[id];
    if (!input) throw new Error(`The form has no input "${id}".`);
    if (input.type === 'Input.Text' || input['choices.data']) return [id, given || undefined];
    const chosen = [given].flat().map((title) => {
      const found = input.choices.find((each) => each.title.startsWith(title));
      if (!found) throw new Error(`"${input.label}" does not offer "${title}".`);
      return found.value;
    });
    return [id, chosen.join() || undefined];
  });
  return (await world.click(requester, form, form.buttons[0], Object.fromEntries(values))).reply;
}
