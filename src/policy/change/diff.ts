import { sayField } from '../describe';
import { entriesOf, fieldsOf } from '../fields/contents';
import type { Field } from '../fields/table';
import { same, valueAt } from '../json';
import { nameOf, type Names } from '../names';
import type { Policy } from '../policy';

/** One field that differs. For a list, `added` and `removed` hold the entries; for one value they are empty. */
export interface Difference {
  field: Field;
  added: string[];
  removed: string[];
}

export function diff(before: Policy, after: Policy): Difference[] {
  return fieldsOf(before, after)
    .filter((field) => !same(valueAt(before, field.path), valueAt(after, field.path)))
    .map((field) => {
      if (field.shape === 'value') return { field, added: [], removed: [] };
      const [old, next] = [entriesOf(before, field), entriesOf(after, field)];
      return { field, added: without(next, old), removed: without(old, next) };
    });
}

export function without(entries: readonly string[], unwanted: readonly string[]): string[] {
  const drop = new Set(unwanted);
  return entries.filter((entry) => !drop.has(entry));
}

export interface DifferenceInWords {
  label: string;
  /** A list gains and loses entries; a single value goes from `removed` to `added`. */
  isList: boolean;
  added: string[];
  removed: string[];
}

export function sayDifferences(before: Policy, after: Policy, names: Names): DifferenceInWords[] {
  return diff(before, after).map(({ field, added, removed }) => {
    const isList = field.shape !== 'value';
    const say = (entries: string[], side: Policy): string[] =>
      isList ? entries.map((entry) => nameOf(entry, names, field.words)) : sayField(side, field, names);
    return { label: field.label, isList, added: say(added, after), removed: say(removed, before) };
  });
}
