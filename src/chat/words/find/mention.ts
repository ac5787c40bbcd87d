import type { DateTime } from 'luxon';
import type { Content } from '../../../policy/content';
import type { Token } from '../tokens';

export const NAME_KINDS = ['policy', 'user', 'group', 'role', 'app', 'place', 'country', 'ip'] as const;

/** `place` is a named location. `past` is "the last 3 days", `delay` "in 2 hours" and `time` any other moment. */
export type MentionKind =
  (typeof NAME_KINDS)[number] | 'id' | 'number' | 'length' | 'past' | 'delay' | 'time' | 'until' | 'since';

export interface Period {
  from: DateTime;
  to: DateTime;
}

/** One thing that some words may stand for. */
export interface Meaning {
  kind: MentionKind;
  /** As a command takes it. */
  value: string;
  /** The words are only a part of its name, a description of it or a misspelling. */
  fuzzy?: boolean;
  /** One word, such as "password", that may well be of something else. */
  faint?: boolean;
  id?: string;
  /** Its whole name, if the value is not. */
  name?: string;
  content?: Content;
  /** "Monday" is ahead in a change, and behind in a question. */
  ahead?: Period;
  behind?: Period;
}

/** The tokens from `from` up to `to`, and what they may stand for. */
export interface Mention {
  from: number;
  to: number;
  meanings: Meaning[];
}

export interface Text {
  raw: string;
  tokens: readonly Token[];
}

export const overlap = (a: Mention, b: Mention): boolean => a.from < b.to && b.from < a.to;

export const covers = (mentions: readonly Mention[], index: number): boolean =>
  mentions.some(({ from, to }) => from <= index && index < to);

/** Of mentions that overlap, the longest stays. Those of the same words become one, and a whole name beats a part. */
export function longest(mentions: readonly Mention[]): Mention[] {
  const kept: Mention[] = [];
  for (const mention of mentions.toSorted((a, b) => b.to - b.from - (a.to - a.from))) {
    const rival = kept.find((each) => overlap(each, mention));
    if (!rival) kept.push({ ...mention, meanings: [...mention.meanings] });
    else if (rival.from === mention.from && rival.to === mention.to) rival.meanings.push(...mention.meanings);
  }
  return kept.map((mention) => {
    const whole = mention.meanings.filter(({ fuzzy }) => !fuzzy);
    return whole.length ? { ...mention, meanings: whole } : mention;
  });
}

/** Each longest run of `said` that is also a run of `name`. */
export function runsOf(said: readonly string[], name: readonly string[]): { from: number; to: number }[] {
  const runs: { from: number; to: number }[] = [];
  for (let from = 0; from < said.length; from++) {
    const lengths = name.map((_, offset) => {
      let length = 0;
      while (offset + length < name.length && said[from + length] === name[offset + length]) length++;
      return length;
    });
    const to = from + Math.max(0, ...lengths);
    if (to > from && to > (runs.at(-1)?.to ?? 0)) runs.push({ from, to });
  }
  return runs;
}
