// What an intent takes from a sentence. Every word that it takes counts as explained.
import type { DateTime } from 'luxon';
import type { Command } from '../../commands/command';
import type { SavedPolicy } from '../../policy/policy';
import type { Template } from '../../policy/templates';
import type { Meaning, MentionKind } from './find/mention';
import type { Part, Sentence } from './sentence';

export interface Known {
  commands: readonly Command[];
  templates: readonly Template[];
  policies: readonly SavedPolicy[];
  now: DateTime;
}

export class Slots {
  readonly used = new Set<Part>();
  /** The reading rests on something that was not said outright. */
  guessed = false;
  /** How many readings `turn` can choose among. */
  turns = 1;

  constructor(
    readonly sentence: Sentence,
    readonly known: Known,
    /** The parts that may fill a slot, the likeliest first. */
    private readonly open: readonly Part[],
    /** The one that holds the cue. */
    private readonly clause: number,
    /** Where several things could fill a slot that takes one, which of them does. */
    private readonly turn: number,
  ) {}

  thing(kind: MentionKind): Meaning | undefined {
    const values = [...new Set(this.free(kind).map(({ meaning }) => meaning?.value))];
    const value = this.either(values);
    const parts = this.free(kind).filter(({ meaning }) => meaning?.value === value);
    return this.take(parts)[0]?.meaning;
  }

  /** Those of other clauses count only if the cue's own clause names none of the `rivals`. */
  things(kind: MentionKind, rivals: readonly MentionKind[] = [kind]): Meaning[] {
    const own = this.open.filter(
      ({ clause, meaning }) => clause === this.clause && rivals.some((each) => each === meaning?.kind),
    );
    const parts = this.free(kind).filter((part) => own.length === 0 || own.includes(part));
    return this.take(parts).flatMap(({ meaning }) => meaning ?? []);
  }

  one(kind: MentionKind): string | undefined {
    return this.thing(kind)?.value;
  }

  all(kind: MentionKind): string[] {
    return this.things(kind).map(({ value }) => value);
  }

  /** One reading for each of these. */
  either<T>(choices: readonly T[]): T | undefined {
    this.turns = Math.max(this.turns, choices.length);
    return choices[Math.min(this.turn, choices.length - 1)];
  }

  /** Whether the sentence has this cue. Its words are then explained, but not the things that it names. */
  says(cue: string): boolean {
    const parts = this.sentence.find(cue);
    this.take(parts?.filter(({ meaning }) => !meaning) ?? []);
    return parts !== undefined;
  }

  /** The first value whose cue the sentence has. */
  pick(cues: Record<string, string>): string | undefined {
    return Object.entries(cues).find(([, cue]) => this.says(cue))?.[0];
  }

  picks(cues: Record<string, string>): string[] {
    return Object.entries(cues).flatMap(([value, cue]) => (this.says(cue) ? value : []));
  }

  /** The thing of this kind that is inside a cue, such as the number in "version NUMBER". */
  within(cue: string, kind: MentionKind): string | undefined {
    const parts = this.sentence.find(cue) ?? [];
    const part = parts.find((each) => each.meaning?.kind === kind && !this.used.has(each));
    return part && this.says(cue) ? this.take([part])[0]?.meaning?.value : undefined;
  }

  /** What follows a cue, as it was typed: in quotes, or else up to a word that matches `stop`. */
  after(cue: string, stop?: RegExp): string | undefined {
    const { parts, raw } = this.sentence;
    const last = this.sentence.find(cue)?.at(-1);
    if (!last) return undefined;
    const rest = parts.slice(parts.indexOf(last) + 1);
    while (rest[0]?.word === ',') rest.shift();
    const [whole, quoted] = /^[\s:,]*["“'‘](.+?)["”'’](?!\p{L})/u.exec(raw.slice(last.end)) ?? [];
    const end = rest.findIndex((part) =>
      whole ? part.start >= last.end + whole.length : stop?.test(part.word),
    );
    const taken = this.take(end < 0 ? rest : rest.slice(0, end));
    this.says(cue);
    if (quoted === undefined) this.guessed = true;
    return (quoted ?? this.sentence.quote(taken)) || undefined;
  }

  guess<T>(value: T): T {
    if (value !== undefined) this.guessed = true;
    return value;
  }

  take(parts: readonly Part[]): readonly Part[] {
    for (const part of parts) this.used.add(part);
    return parts;
  }

  private free(kind: MentionKind): Part[] {
    return this.open.filter((part) => part.meaning?.kind === kind && !this.used.has(part));
  }
}
