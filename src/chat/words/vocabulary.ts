// The words that say nothing of which job is meant.
import { distance } from 'fastest-levenshtein';

export const setOf = (words: string): ReadonlySet<string> => new Set(words.trim().split(/\s+/));

/** A change means the same without these. Any other word has to be explained by its reading. */
export const FILLER = setOf(`
  , please thanks hi hello hey ok okay morning afternoon good right now asap immediately urgent urgently just go ahead and
  the a an our my this it us me we i you can could would like want need needs to let policy rule ca group user app mode
`);

/** Never looked up in the directory, and never taken for a misspelling. */
export const COMMON = setOf(`
  ${[...FILLER].join(' ')} ? 's about above actually after again against all almost already also always am any anyone
  anything anywhere are around as ask asked at away bad be because been before being best better between big bit both but by
  came chance come coming could day days did do does doing done down during each early either else enough even ever every everyone
  everything except few fine first for from get gets getting give goes going gone got had has have having he her here hers him
  his how however if in instead into is its itself keep keeps kept kind know last late later least less long look looks lot made
  make many may maybe might mind mine more most much must myself never new next no nobody none nor not nothing of off oh old on
  once one ones only or other ours out over own per quick quickly rather really said same say says see seems she should since so
  some someone something soon sorry still such sure take tell than that their them then there these they thing things think
  those though thought through time today too try trying under unless until up upon use used very via was way well were what
  whatever when where whether which while who whole whom whose why will with within without work working would yeah yes yet
  your folks guys team people staff users policies rules office guest guests admin admins mfa auth signin device devices
  location locations account accounts access
`);

/** The known word that this one is a slip for: one letter out, or two that changed places. */
export function slipFor(word: string, known: Iterable<string>): string | undefined {
  if (word.length < 4 || /\d/.test(word)) return undefined;
  const letters = (text: string): string => text.split('').sort().join('');
  return [...known].find(
    (each) =>
      each.length > 4 &&
      each[0] === word[0] &&
      // "Deleted" is no slip for "delete".
      !word.startsWith(each) &&
      distance(word, each) <= (letters(word) === letters(each) ? 2 : 1),
  );
}
