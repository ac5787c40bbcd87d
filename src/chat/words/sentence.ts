// A message as cues see it: "let USER skip POLICY LENGTH".
import type { Meaning, Mention, Text } from './find/mention';

export interface Part {
  /** In lower case, or for something that is named its kind in capitals. */
  word: string;
  meaning?: Meaning;
  /** The word is what a misspelling was taken for. */
  corrected?: boolean;
  start: number;
  end: number;
  clause: number;
}

/** `order` may run. `wish` is an order put as a question, and is offered. The other two never lead to a change. */
export type Mood = 'order' | 'wish' | 'question' | 'negation';

const OPENS_CLAUSE = /^(but|so|because|then|unless|otherwise)$/;
const GREETING = '((hi|hey|hello|ok|okay|so|and|but|also|please|just|quick|question|um|hmm|sorry) )*';
const AUXILIARY = '(is|are|was|were|am|do|does|did|has|have|had|should|shall|would|will|can|could|may|might|must)';
const WISH = `^${GREETING}((can|could|may) (you|we|i|he|she|they|someone|USER|GROUP)|(would|will) you|(is it|would it be) (possible|ok|okay)|any chance|are you able|do you mind)`;
const QUESTION = [
  `^${GREETING}(what|which|who|whom|why|when|where|how|whatif|if|suppose|imagine|did|does|was|were|should|shall|anyone)`,
  `^${GREETING}${AUXILIARY} (i|we|you|it|he|she|they|there|this|that|the|our|any\\w*|someone|everyone|[A-Z]+|\\w+ing)`,
  'wonder\\w*|whether|thinking|considering|safe to|what (happens|would|will|if)|(tell|show) me|(know|see|check) (if|who|what|why|when)|before (i|we|you)|if (i|we)|how (to|do)',
].join('|');
const NEGATION =
  '(?<!can )not|can not(?! (signin|get|access|work|open|use|reach|do mfa))|never|nobody|no (need|way|reason|point|longer want)|^no(?! (more|longer))|hold off|avoid|refrain|rather than|instead of|without|against|forget|stop \\w+ing';

const compiled = new Map<string, RegExp>();

/** A cue is a regular expression over whole words, in which " ~ " skips a few words of one clause. */
function compile(cue: string): RegExp {
  let pattern = compiled.get(cue);
  if (!pattern) {
    const source = cue.replace(/\((?!\?)/g, '(?:').replaceAll(' ~ ', ' ((?:[^ ,?]+ ){0,7}?)');
    compiled.set(cue, (pattern = new RegExp(`(?<![^ ])(?:${source})(?![^ ])`, 'd')));
  }
  return pattern;
}

export class Sentence {
  readonly parts: Part[] = [];
  readonly raw: string;
  private readonly line: string;

  constructor({ raw, tokens }: Text, mentions: readonly Mention[], corrections: readonly (string | undefined)[]) {
    let clause = 0;
    for (const [at, { word, start, end }] of tokens.entries()) {
      const mention = mentions.find(({ from, to }) => from <= at && at < to);
      const meaning = mention?.meanings[0];
      if (!mention && OPENS_CLAUSE.test(word)) clause++;
      if (!meaning) this.parts.push({ word: corrections[at] ?? word, corrected: !!corrections[at], start, end, clause });
      else if (mention.from === at)
        this.parts.push({ word: meaning.kind.toUpperCase(), meaning, start, end: tokens[mention.to - 1]?.end ?? end, clause });
      if (!mention && /^[,?]$/.test(word)) clause++;
    }
    this.raw = raw;
    this.line = lineOf(this.parts);
  }

  /** The parts that a cue matches, without those that it skips. */
  find(cue: string): Part[] | undefined {
    const [all, ...gaps] = compile(cue).exec(this.line)?.indices ?? [];
    if (!all) return undefined;
    let offset = 0;
    return this.parts.filter(({ word }) => {
      const at = offset;
      offset += word.length + 1;
      const holds = (range?: [number, number]): boolean => !!range && range[0] <= at && at < range[1];
      return holds(all) && !gaps.some(holds);
    });
  }

  /** Of one clause. A negation among `cue`, as in "should not apply to", is what the cue means. */
  mood(clause: number, cue: readonly Part[] = []): Mood {
    const parts = this.parts.filter((part) => part.clause === clause);
    const says = (pattern: string, among = parts): boolean => compile(pattern).test(lineOf(among));
    if (says(NEGATION, parts.filter((part) => !cue.includes(part)))) return 'negation';
    if (says(WISH) && !says('tell|show|see|check|know|explain|safely')) return 'wish';
    const upToCue = parts.slice(0, parts.findLastIndex((part) => cue.includes(part)) + 1 || undefined);
    if (says(QUESTION, upToCue)) return 'question';
    return this.raw.includes('?') ? 'wish' : 'order';
  }

  /** As they were typed. */
  quote(parts: readonly Part[]): string {
    return this.raw.slice(parts[0]?.start ?? 0, parts.at(-1)?.end ?? 0);
  }
}

/** Without the punctuation at its end, so that a cue can say "$". */
function lineOf(parts: readonly Part[]): string {
  return parts
    .map(({ word }) => word)
    .join(' ')
    .replace(/( ([,?]|please|thanks))+$/, '');
}
