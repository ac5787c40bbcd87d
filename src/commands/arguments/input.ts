import { asText, type JsonObject } from '../../policy/json';
import { Refusal } from '../../runtime/refusal';
import { nearest, shorten } from '../../runtime/text/wording';
import { NO_CHOICE, TYPED } from '../../views/layouts/form';

/**
 * `word` is one token, and `json` one JSON value. `words` may go without quotes, and so may the rest:
 * `text` can be long, `list` repeats, and `pasted` is both, for a list that the command splits.
 */
export type OptionKind = 'flag' | 'word' | 'words' | 'text' | 'list' | 'pasted' | 'json';
export type OptionKinds = Readonly<Record<string, OptionKind>>;

export const LIMITS = { message: 50_000, value: 500, json: 20_000, values: 200 };
const LONGER: Partial<Record<OptionKind, number>> = {
  json: LIMITS.json,
  text: LIMITS.json,
  pasted: LIMITS.message,
};

export function kindOf(kinds: OptionKinds, name: string): OptionKind | undefined {
  return Object.hasOwn(kinds, name) ? kinds[name] : undefined;
}

export function unknownOption(command: string, name: string, kinds: OptionKinds): Refusal {
  const [near] = nearest(name, Object.keys(kinds), (option) => option, 1);
  const remedy = near ? `Did you mean --${near}?` : `Send "help ${command}" for what it takes.`;
  return new Refusal(`${command} has no option --${shorten(name, 60)}.`, remedy);
}

export function checkLength(label: string, value: string, limit: number): void {
  if (value.length <= limit) return;
  throw new Refusal(
    `${label} is longer than ${limit.toLocaleString('en')} characters.`,
    'Shorten it and try again.',
  );
}

/** A command's arguments, the same whether they were typed or came from a card. */
export class Input {
  private readonly values = new Map<string, string[]>();

  constructor(
    readonly subject: string,
    options: Iterable<readonly [name: string, value: string]>,
    kinds: OptionKinds,
  ) {
    let total = 0;
    for (const [name, value] of options) {
      const kind = kindOf(kinds, name);
      checkLength(`--${name}`, value, (kind && LONGER[kind]) ?? LIMITS.value);
      if (++total > LIMITS.values)
        throw new Refusal(`That is more than ${LIMITS.values} values.`, 'Split the change.');
      const earlier = this.all(name);
      if (earlier.includes(value)) continue;
      if (earlier.length && kind !== 'list' && kind !== 'pasted')
        throw new Refusal(`--${name} is given twice.`, 'Give it once.');
      this.values.set(name, [...earlier, value]);
    }
  }

  has(name: string): boolean {
    return this.values.has(name);
  }

  one(name: string): string | undefined {
    return this.all(name)[0];
  }

  all(name: string): string[] {
    return this.values.get(name) ?? [];
  }

  /** A whole number from 1 to `most`. */
  number(name: string, most: number): number | undefined {
    const text = this.one(name);
    if (text === undefined) return undefined;
    if (/^\d{1,12}$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
    throw new Refusal(
      `--${name} cannot be "${text}".`,
      `Give a whole number from 1 to ${most.toLocaleString('en')}.`,
    );
  }

  get page(): number {
    return this.number('page', 100_000) ?? 1;
  }

  /** As a button's data, from which `inputFromCard` makes the same input. */
  toData(): JsonObject {
    return { ...(this.subject && { subject: this.subject }), ...Object.fromEntries(this.values) };
  }
}

/** Card data is as untrusted as typed text. An empty form field counts as not given. */
export function inputFromCard(command: string, data: JsonObject, kinds: OptionKinds): Input {
  const { subject, ...fields } = data;
  const options = Object.entries(fields).flatMap(([id, value]) => {
    const name = id.startsWith(TYPED) ? id.slice(TYPED.length) : id;
    const kind = kindOf(kinds, name);
    if (value === null || value === undefined || value === '' || value === false) return [];
    // A card's comment box is sent with each of its buttons.
    if (!kind && name === 'reason') return [];
    if (!kind) {
      throw new Refusal(
        `This card's data was altered: ${command} takes no "${shorten(name, 60)}".`,
        'Nothing was done. Ask for a fresh card.',
      );
    }
    if (kind === 'flag' && value === 'false') return [];
    // A picker submits its ids as one string, with commas. A typed name can hold a comma.
    const values = Array.isArray(value)
      ? value
      : kind === 'list'
        ? asText(value).split(id === name ? ',' : ';')
        : [value];
    // A list is a button's own data, in which a typed "-" is a value like any other.
    return values
      .map((each) => [name, asText(each).trim()] as const)
      .filter(([, text]) => text !== '' && (text !== NO_CHOICE || Array.isArray(value)));
  });
  const text = asText(subject ?? '').trim();
  checkLength('The name', text, LIMITS.value);
  return new Input(text, options, kinds);
}
