import { straightenJson } from '../commands/arguments/tidy';
import { Refusal } from '../runtime/refusal';

const DOUBLE = '"“”„';
const SINGLE = "'‘’";
const QUOTES = [DOUBLE, SINGLE, '`'];

export interface Word {
  text: string;
  quoted: boolean;
}

/** Reads the arguments of a message from left to right. */
export class Scanner {
  private at = 0;

  constructor(private readonly text: string) {}

  /** Skips white space, and says whether anything is left. */
  more(): boolean {
    this.take(/\s*/y);
    return this.at < this.text.length;
  }

  /** The name of the option that starts here, if one does. Phones turn two hyphens into one long dash. */
  option(): string | undefined {
    return this.take(/(?:--|[—–]-?)([a-z][\w-]*)(?:=|(?=\s|$))/iy)?.[1]?.toLowerCase();
  }

  followsEquals(): boolean {
    return this.text.charAt(this.at - 1) === '=';
  }

  /** A quote opens only at the start of a word and closes only at the end of one, so O'Brien needs no care. */
  word(): Word {
    const quotes = QUOTES.find((family) => family.includes(this.text.charAt(this.at)));
    if (!quotes) return { text: this.take(/\S+/y)?.[0] ?? '', quoted: false };
    let text = '';
    for (let at = this.at + 1; at < this.text.length; at++) {
      const [char, next] = [this.text.charAt(at), this.text.charAt(at + 1)];
      if (char === '\\' && next && `${quotes}\\`.includes(next)) text += this.text.charAt(++at);
      else if (quotes.includes(char) && !next.trim()) {
        this.at = at + 1;
        return { text, quoted: true };
      } else text += char;
    }
    throw new Refusal(
      'A quote is opened and never closed.',
      'Close it, with a space after the closing quote.',
    );
  }

  /** One JSON value, bare or in quotes. If its brackets never close, the rest is returned for the parser to explain. */
  json(): string {
    if (/^["“]\{\s*\\"/.test(this.text.slice(this.at, this.at + 40))) return this.word().text;
    const wrapped = this.take(/["'`“”‘’](?=\s*[{[])/y);
    if (!wrapped && !this.startsJson()) return this.word().text;
    const start = this.at;
    let [depth, closers] = [0, ''];
    while (this.at < this.text.length) {
      const char = this.text.charAt(this.at++);
      if (closers) {
        if (char === '\\') this.at++;
        else if (closers.includes(char)) closers = '';
      } else if (DOUBLE.includes(char)) closers = char === '"' ? char : DOUBLE;
      else if ('{['.includes(char)) depth++;
      else if ('}]'.includes(char) && --depth === 0) break;
    }
    // A stray bracket belongs to the JSON, where it gets a message, and not to the policy's name.
    this.take(/(?:\s*[,}\]])*/y);
    const json = this.text.slice(start, this.at);
    if (wrapped) this.take(/\s*["'`“”‘’]/y);
    return straightenJson(json);
  }

  startsJson(): boolean {
    return /[{[]/.test(this.text.charAt(this.at));
  }

  rest(): string {
    return this.take(/[\s\S]*/y)?.[0] ?? '';
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }
}
