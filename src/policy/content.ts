// What the bot writes and keeps versions of: a policy or a named location. Code that serves both asks here.
import { diff, sayDifferences, type DifferenceInWords } from './change/diff';
import { asGraphKeeps, carryOver } from './change/patch';
import { describe, sayState } from './describe';
import { editBetween, edited, type Location } from './location/location';
import { describeLocation, locationDifferences } from './location/words';
import type { Names } from './names';
import type { Policy, Saved } from './policy';

export type Content = Policy | Location;
export type Kind = 'policy' | 'location';

export const KIND_NOUNS = {
  policy: ['policy', 'policies'],
  location: ['named location', 'named locations'],
} as const;

export function isPolicy(content: Content | null | undefined): content is Policy {
  return content?.state !== undefined;
}

export function isLocation(content: Content | null | undefined): content is Location {
  return content !== null && content !== undefined && !isPolicy(content);
}

export function kindOfContent(content: Content): Kind {
  return isPolicy(content) ? 'policy' : 'location';
}

export function holdsPolicy<S extends Saved<Content>>(
  saved: S | null | undefined,
): saved is S & Saved<Policy> {
  return isPolicy(saved?.policy);
}

export function holdsLocation<S extends Saved<Content>>(
  saved: S | null | undefined,
): saved is S & Saved<Location> {
  return isLocation(saved?.policy);
}

/** For what only a policy has, such as exclusions. Anything else comes back as it is. */
export function ifPolicy<T extends Content | null>(content: T, change: (policy: Policy) => Policy): T {
  return isPolicy(content) ? (change(content) as T) : content;
}

export function asKept<T extends Content>(content: T, before?: Content | null): T {
  return ifPolicy(content, (policy) => asGraphKeeps(policy, isPolicy(before) ? before : undefined));
}

/** Labels of the settings in which two states of one object differ. */
export function differences(one: Content, other: Content): string[] {
  return isPolicy(one) && isPolicy(other)
    ? diff(asGraphKeeps(one), asGraphKeeps(other)).map(({ field }) => field.label)
    : differencesInWords(one, other, new Map()).map(({ label }) => label);
}

export function differencesInWords(before: Content, after: Content, names: Names): DifferenceInWords[] {
  return isPolicy(before) && isPolicy(after)
    ? sayDifferences(before, after, names)
    : locationDifferences(before as Location, after as Location);
}

/** Every setting but the name. */
export function inWords(content: Content, names: Names): { label: string; values: string[] }[] {
  if (!isPolicy(content)) return describeLocation(content);
  return [{ label: 'State', values: [sayState(content)] }, ...describe(content, names)];
}

/** Makes the change `from` → `to` to an object as it is now. `conflicts` are the later edits that it overwrites. */
export function carried(
  from: Content,
  to: Content,
  current: Content,
): { result: Content; conflicts: string[] } {
  if (isPolicy(from) && isPolicy(to) && isPolicy(current)) {
    const { policy, conflicts } = carryOver(asGraphKeeps(from), asGraphKeeps(to), asGraphKeeps(current));
    return { result: policy, conflicts };
  }
  const edit = editBetween(from as Location, to as Location);
  const wasRenamed = edit.name !== undefined && ![from.displayName, edit.name].includes(current.displayName);
  return { result: edited(current as Location, edit), conflicts: wasRenamed ? ['Name'] : [] };
}
