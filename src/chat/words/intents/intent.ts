import type { Slots } from '../slots';

/** A command's subject and options. Those that are undefined, false or empty are left out. */
export type Arguments = Record<string, string | string[] | boolean | undefined>;

/** One job that people ask for. `sentence.ts` says how a cue is written. */
export interface Intent {
  command: string;
  /** On its button. */
  title: string;
  /** Any one of these says that this is meant. Cues that are joined by " & " must all be there. */
  when?: string[];
  /** Any one of these makes it worth a button. */
  maybe?: string[];
  unless?: string;
  /** More words that the reading explains. */
  also?: string;
  /** Its cues are also in messages that ask for something narrower, which then comes first. */
  broad?: boolean;
  /** What follows its cue is somebody's own text, which may well be a question. */
  quotes?: boolean;
  /** It only opens a form. */
  form?: boolean;
  /** Undefined if the sentence lacks something that the command needs. */
  fill?: (slots: Slots) => Arguments | undefined;
}
