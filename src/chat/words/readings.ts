// Tries each intent on a sentence, and decides between running a command and offering some.
import { kindOf } from '../../commands/arguments/input';
import type { Command } from '../../commands/command';
import { NAME_KINDS } from './find/mention';
import type { Arguments, Intent } from './intents/intent';
import { termsOf } from './intents/terms';
import type { Part, Sentence } from './sentence';
import { Slots, type Known } from './slots';
import { COMMON, FILLER } from './vocabulary';

export interface Reading {
  command: Command;
  title: string;
  /** What follows the command's name. */
  rest: string;
  /** The whole names of the policies that it gives by a code. */
  about: string[];
  /** Something in the message says outright that this is meant. */
  isCued: boolean;
  score: number;
  /** From 0, for a command that only looks. */
  force: number;
  /** It may run without being chosen. */
  isSure: boolean;
  /** How many words it cannot account for, leaving aside the common ones. */
  strangeWords: number;
  /** What was typed and has no part in this change. */
  leftOut: string[];
}

export const MOST_OFFERS = 4;

const POINTS = {
  when: 20,
  maybe: 8,
  change: 6,
  thing: 4,
  word: 1,
  mostWords: 4,
  faint: 9,
  broad: 2,
  near: 4,
  strange: 5,
  repeat: 3,
  far: 30,
};

/** Commands that change something, from the mildest. One that is not listed counts as the most drastic. */
const FORCES = [
  'backup comment watch approvals create copy replace import location-create',
  'exclude travel cancel accept',
  'update location-update report-only restore undo',
  'enable disable',
].map((names) => names.split(' '));

/** No card comes between these and their effect. */
const ACT_AT_ONCE = ['cancel', 'approvals', 'watch', 'backup', 'comment'];

const EXCEPTION =
  'except|excepting|apart from|other than|besides|aside from|(all|everything|everyone|policies) but';

export function forceOf({ name, role }: Command): number {
  if ((role === 'reader' || role === 'anyone') && !ACT_AT_ONCE.includes(name)) return 0;
  return FORCES.findIndex((names) => names.includes(name)) + 1 || FORCES.length + 1;
}

export function readingsOf(intent: Intent, sentence: Sentence, known: Known): Reading[] {
  const command = known.commands.find(({ name, help }) => help && name === intent.command);
  if (!command || (intent.unless && sentence.find(intent.unless))) return [];
  const isChange = forceOf(command) > 0;
  const match = (cues: readonly string[] = []): Part[] | undefined =>
    cues
      .map((cue) => cue.split(' & ').map((each) => sentence.find(each)))
      .filter((found): found is Part[][] => found.every(Boolean))
      .map((found) => found.flat())
      .sort((a, b) => b.length - a.length)[0];
  const strong = match(intent.when);
  const cue = strong ?? match(intent.maybe);
  if (!cue) return [];

  // "The block on China" and "his exemption" are things, and not orders.
  const before = sentence.parts[sentence.parts.findIndex((part) => part === cue[0]) - 1];
  if (isChange && !cue[0]?.meaning && /^(the|his|their)$/.test(before?.word ?? '')) return [];

  const { clause = 0 } = cue.find(({ meaning }) => !meaning) ?? cue[0] ?? {};
  const mood = isChange
    ? (intent.quotes ? sentence.upTo(cue) : sentence).mood(clause, cue, !intent.form && forceOf(command) > 2)
    : 'order';
  if (mood === 'question' || mood === 'negation') return [];
  const isRuledOut = (part: Part): boolean => isChange && !cue.includes(part) && sentence.negates(part);
  const distance = (part: Part): number => (cue.includes(part) ? 0 : part.clause === clause ? 1 : 2);
  const open = sentence.parts.filter((part) => !isRuledOut(part)).sort((a, b) => distance(a) - distance(b));

  const readings: Reading[] = [];
  for (let [turn, turns] = [0, 1]; turn < Math.min(turns, MOST_OFFERS); turn++) {
    const slots = new Slots(sentence, known, open, clause, turn);
    slots.take(cue.filter(({ meaning }) => !meaning));
    const filled = intent.fill ? intent.fill(slots) : {};
    turns = slots.turns;
    const rest =
      filled &&
      write(command, { ...filled, ...(isChange && !intent.form && termsOf(slots, command, filled)) });
    if (rest === undefined) continue;

    const also = new RegExp(`^(${intent.also ?? ''})$`);
    const left = sentence.parts.filter(
      (part) => !slots.used.has(part) && !FILLER.has(part.word) && !also.test(part.word) && part.word !== '?',
    );
    const things = [...slots.used].flatMap(({ meaning }) => meaning ?? []);
    const names = left.filter(({ meaning }) => NAME_KINDS.some((kind) => kind === meaning?.kind));
    const force = intent.form ? 0 : forceOf(command);
    // Without "for Sales" or "except CA101", the change would be a wider one than was asked for.
    const narrows = (part: Part): boolean =>
      part.clause === clause && !things.some(({ kind }) => kind === part.meaning?.kind);
    if (force > 2 && names.some(narrows)) continue;
    if (force > 0 && sentence.find(EXCEPTION)?.some((part) => !slots.used.has(part))) continue;

    const isExact =
      !slots.guessed && ![...slots.used].some((part) => part.corrected === true || part.meaning?.fuzzy);
    const isQuoted = /^["“'‘]/.test(sentence.raw);
    readings.push({
      command,
      title: intent.title,
      rest,
      about: [...new Set(things.flatMap(({ name, value }) => (name && name !== value ? name : [])))],
      force,
      isCued: !!strong,
      score:
        (strong ? POINTS.when : POINTS.maybe) +
        (force ? POINTS.change : 0) +
        POINTS.thing * (new Set(things.map(({ value }) => value)).size - names.length) -
        (things.some(({ faint }) => faint) ? POINTS.faint : 0) -
        (intent.broad && strong ? POINTS.broad : 0) +
        POINTS.word * Math.min(POINTS.mostWords, cue.filter(({ meaning }) => !meaning).length) -
        turn / 10,
      isSure: force
        ? !!strong &&
          mood === 'order' &&
          isExact &&
          !isQuoted &&
          left.length === 0 &&
          !ACT_AT_ONCE.includes(command.name)
        : (!!strong && names.length === 0) || left.length === 0,
      strangeWords: left.filter(({ word }) => !COMMON.has(word)).length,
      leftOut: force ? phrasesOf(sentence, left) : [],
    });
  }
  return readings;
}

/** The one reading to run, or those to offer. None that is offered is more drastic than the best. */
export function decide(all: readonly Reading[]): { run: Reading } | { offer: Reading[] } {
  const ranked = all
    .toSorted((a, b) => b.score - a.score || a.force - b.force || Number(b.isSure) - Number(a.isSure))
    .filter(
      (each, at, sorted) =>
        sorted.findIndex(({ command, rest }) => command === each.command && rest === each.rest) === at,
    );
  const [best, second] = ranked;
  if (!best) return { offer: [] };
  const lead = POINTS.near + POINTS.strange * best.strangeWords;
  if (best.isSure && (!second || best.score - second.score >= lead)) return { run: best };
  // Four buttons for one job would crowd out another job.
  const worth = (reading: Reading): number =>
    reading.score -
    POINTS.repeat * ranked.filter(({ command }) => command === reading.command).indexOf(reading);
  const offer = ranked
    .filter(({ force, score }) => force <= best.force && best.score - score < POINTS.far)
    .sort((a, b) => worth(b) - worth(a));
  return { offer: offer.slice(0, MOST_OFFERS) };
}

/** Undefined if the command lacks one of the options. */
function write(
  { options = {}, subject: takes }: Command,
  { subject, ...given }: Arguments,
): string | undefined {
  const words = [subject]
    .flat()
    .flatMap((each) => (typeof each === 'string' && each ? (takes === 'raw' ? each : quoted(each)) : []));
  for (const [name, value] of Object.entries(given)) {
    for (const each of new Set([value].flat())) {
      if (!each) continue;
      if (!kindOf(options, name)) return undefined;
      words.push(each === true ? `--${name}` : `--${name} ${quoted(each)}`);
    }
  }
  return words.join(' ');
}

function quoted(value: string): string {
  return /^[\p{L}\d][\p{L}\d.,:/@#_-]*$/u.test(value) ? value : `"${value.replace(/["“”„\\]/g, '\\$&')}"`;
}

/** Words that stand together, with any filler between them. */
function phrasesOf(sentence: Sentence, left: readonly Part[]): string[] {
  const runs: Part[][] = [[]];
  for (const part of sentence.parts) {
    if (left.includes(part)) runs.at(-1)?.push(part);
    else if (!FILLER.has(part.word) || part.word === ',') runs.push([]);
  }
  return runs.filter(({ length }) => length).map((run) => sentence.quote(run));
}
