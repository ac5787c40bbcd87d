// A policy or a named location before and after a change, in words.
import type { ChangedObject } from '../../insight/audit/change';
import { diff } from '../../policy/change/diff';
import { differencesInWords, inWords, isPolicy, type Content } from '../../policy/content';
import { sayField } from '../../policy/describe';
import type { Names } from '../../policy/names';

type Sides = Pick<ChangedObject, 'before' | 'after'>;

const line = (label: string, values: readonly string[]): string =>
  `${label}: ${values.join('; ') || 'not set'}`;

/** The settings that differ, each in full. For something new or deleted, all of them. */
export function sidesOf({ before, after }: Sides, names: Names): [before: string[], after: string[]] {
  const say = (side: Content | null): string[] => {
    if (!side) return ['Does not exist'];
    if (isPolicy(side) && isPolicy(before) && isPolicy(after))
      return diff(before, after).map(({ field }) => line(field.label, sayField(side, field, names)));
    const all = [{ label: 'Name', values: [side.displayName] }, ...inWords(side, names)];
    return (before && after ? differencesInWords(before, after, names) : all).map(({ label }) =>
      line(label, all.find((setting) => setting.label === label)?.values ?? []),
    );
  };
  return [say(before), say(after)];
}

/** Only what moves, which in a long list is hard to see from its two sides. */
export function differenceOf({ before, after }: Sides, names: Names): string[] {
  if (!before || !after) return [after ? 'Create' : 'Delete'];
  return differencesInWords(before, after, names).map(({ label, isList, added, removed }) =>
    isList
      ? line(label, [...added.map((name) => `add ${name}`), ...removed.map((name) => `remove ${name}`)])
      : `${label}: ${removed.join('; ') || 'not set'} → ${added.join('; ') || 'not set'}`,
  );
}
