// A message as cues see it: "let USER skip POLICY LENGTH".
import { groupBy } from '../../runtime/group-by';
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

const OPENS_CLAUSE =
  /^((but|so|because|then|if|unless|otherwise) .*|and (not|add|remove|exclude|include|drop|take|delete)|(as|since) (the|it|we|they|nobody))$/;
const GREETING = '((hi|hey|hello|ok|okay|so|and|but|also|please|just|quick|question|um|hmm|sorry) )*';
const AUXILIARY =
  '(is|are|was|were|am|do|does|did|has|have|had|should|shall|would|will|can|could|may|might|must)';
const WISH = `^${GREETING}((can|could) (you|someone)|(would|will) you|any chance|are you able|do you mind)`;
const MAY_WE = `^${GREETING}((can|could|may) (we|i|he|she|they|USER|GROUP)|(is it|would it be) possible)`;
const ASKS_TO_BE_TOLD = 'tell me|show|see|check|know|explain|safely|confirm (if|whether|that)|find out';
const OPENS_QUESTION = [
  `^${GREETING}(what|which|who|whom|why|when|where|how|did|does|was|were|shall)`,
  `^${GREETING}${AUXILIARY} (i|we|you|it|he|she|they|there|this|that|the|our|any\\w*|someone|everyone|[A-Z]+|\\w+ing)`,
].join('|');
const QUESTION = [
  OPENS_QUESTION,
  `^${GREETING}(whatif|if|suppose|say|imagine|should|anyone|maybe)`,
  'wonder\\w*|whether|thinking|considering|tempted|(tried|tries|trying|about|asked|planning|meant|decided|supposed) to|might|(this|that|it) (would|will|could)|(tell|show) me(?! (here|when|whenever|if) )',
  '((?<!let (me|us) )know|see|check|explain) (if|who|what|why|when)|(before|if|when|after|once) (i|we|you)|how (to|do)|what (happens|would|will|if)',
].join('|');
/** "I need a list of people with no MFA" asks for no policy. */
const LOOKS =
  'see|list of|report|overview|know|find|check|look|read|view|verify|sure|understand|details|history|impact|status';
const JUDGEMENT =
  'is (it|that|this) (safe|wise|risky)|safe to|(good|bad) idea|thoughts|hypothetical\\w*|in theory|what would|simulate|pretend|dry run';
const SECOND_THOUGHTS =
  '^((but|actually|wait|no|oh|just) )*(no|not|do not|not (yet|now|really|today)( though)?|never mind|scratch that|kidding|hold on|wait)$';
const NEGATION =
  '(?<!can )not|can not(?! (signin|get|access|work|open|use|reach|do mfa))|never|nobody|no (need|way|reason|point|longer want)|^no(?! (more|longer|ca))|under no|on no|nothing|neither|nor|hold off|avoid|refrain|stop \\w+ing';
/** These negate only what follows them. */
const REJECTION = 'rather than|instead of|without|against|forget';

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

const says = (cue: string, parts: readonly Part[]): boolean => compile(cue).test(lineOf(parts));

/** `corrections` has, for each token, the word that it is a slip for. */
export function toSentence(
  { raw, tokens }: Text,
  mentions: readonly Mention[],
  corrections: readonly (string | undefined)[],
): Sentence {
  const parts: Part[] = [];
  let clause = 0;
  for (const [at, { word, start, end }] of tokens.entries()) {
    const mention = mentions.find(({ from, to }) => from <= at && at < to);
    const meaning = mention?.meanings[0];
    if (!meaning) {
      if (OPENS_CLAUSE.test(`${word} ${tokens[at + 1]?.word ?? ''}`)) clause++;
      parts.push({
        word: corrections[at] ?? word,
        corrected: corrections[at] !== undefined,
        start,
        end,
        clause,
      });
      // The commas of "Sales, Finance and Engineering" end no clause.
      const kindAt = (index: number): unknown =>
        mentions.find(({ from, to }) => from <= index && index < to)?.meanings[0]?.kind;
      const isList =
        kindAt(at - 1) !== undefined &&
        kindAt(at - 1) === kindAt(at + 1) &&
        !/^(is|are|has|have|can|needs?)$/.test(
          tokens[mentions.find(({ from }) => from === at + 1)?.to ?? 0]?.word ?? '',
        );
      if (word === '?' || (word === ',' && !isList)) clause++;
    } else if (mention.from === at) {
      parts.push({
        word: meaning.kind.toUpperCase(),
        meaning,
        start,
        end: tokens[mention.to - 1]?.end ?? end,
        clause,
      });
    }
  }
  return new Sentence(raw, parts);
}

export class Sentence {
  private readonly line: string;

  constructor(
    readonly raw: string,
    readonly parts: readonly Part[],
  ) {
    this.line = lineOf(parts);
  }

  /** Without what follows these parts. */
  upTo(some: readonly Part[]): Sentence {
    const parts = this.parts.slice(0, this.parts.findLastIndex((part) => some.includes(part)) + 1);
    return new Sentence(this.raw.slice(0, parts.at(-1)?.end), parts);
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

  /**
   * Of the clause that holds `cue`, in the light of the others. A negation inside the cue, as in "should not
   * apply to", is what the cue means. "Can I" asks for a mild change, but only asks about a drastic one.
   */
  mood(clause: number, cue: readonly Part[], isDrastic: boolean): Mood {
    const clauses = [...groupBy(this.parts, (part) => part.clause)];
    const own = this.parts.filter((part) => part.clause === clause);
    const others = clauses.filter(([number]) => number !== clause);
    const withdraws = ([number, parts]: [number, Part[]]): boolean =>
      says(number < clause ? '(do not|never)( ever)?$' : SECOND_THOUGHTS, parts);
    const upToCue = own.slice(0, own.findLastIndex((part) => cue.includes(part)) + 1);
    const beforeCue = own.slice(
      0,
      Math.max(
        0,
        own.findIndex((part) => cue.includes(part)),
      ),
    );
    const beside = (parts: Part[]): Part[] => parts.filter((part) => !cue.includes(part));
    if (
      says(NEGATION, beside(own)) ||
      says(REJECTION, beside(upToCue)) ||
      says('no$', beforeCue) ||
      others.some(withdraws)
    )
      return 'negation';

    const isPolite = this.parts.some(({ word }) => word === 'please');
    const wish = isDrastic && !isPolite && !this.find('TIME|DELAY') ? WISH : `${WISH}|${MAY_WE}`;
    const isWish = (parts: Part[]): boolean => says(wish, parts) && !says(ASKS_TO_BE_TOLD, parts);
    if (isWish(own)) return 'wish';
    if (says(QUESTION, upToCue) || says(LOOKS, beside(upToCue)) || says(JUDGEMENT, this.parts))
      return 'question';
    if (others.some(([, parts]) => isWish(parts))) return 'wish';
    const isAsked = this.raw.includes('?') || others.some(([, parts]) => says(OPENS_QUESTION, parts));
    if (isAsked) return isPolite ? 'wish' : 'question';
    return says('can|could|would(?! like)', own) ? 'wish' : 'order';
  }

  /** Whether this stands in a clause that negates it, as CA107 does in "enable CA106, not CA107". */
  negates(part: Part): boolean {
    const upTo = this.parts.slice(0, this.parts.indexOf(part) + 1);
    return says('(not|leave|keep|ignore)( touch)?( the)? [A-Z]+$', upTo) && !says('can not [A-Z]+$', upTo);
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
