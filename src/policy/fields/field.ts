// What an entry of the field table says.
import type { Json } from '../json';
import type { RefKind } from '../names';
import type { Notation } from './notations';
import type { Words } from './vocabulary';

export type Section = 'Policy' | 'Who' | 'What' | 'When' | 'Grant' | 'Session' | 'Other';

export interface Field<Path extends string = string> {
  path: Path;
  label: string;
  section: Section;
  /** A JSON array; a comma-separated string; or one value, which is compared and sent whole. */
  shape: 'list' | 'flags' | 'value';
  /**
   * What an entry does. `scope` brings sign-ins in, `limit` too but with no entry all are in,
   * `exclusion` takes them out, `control` is demanded of them.
   */
  effect?: 'scope' | 'limit' | 'exclusion' | 'control';
  /** Entries that are not keywords are ids of this kind. */
  refs?: RefKind;
  words?: Words;
  /** The parts of an object value, each with its allowed values if it is an enum. */
  parts?: Readonly<Record<string, readonly string[]>>;
  say?: (value: Json) => string;
  /** The chat option that adds an entry; `remove-` before it takes one away. */
  selector?: string;
  /** The chat option that replaces what the field holds. Like a selector, it also names the field's form inputs. */
  option?: string;
  /** How one value is typed and shown in a form. A list needs none. */
  notation?: Notation;
  /** What else may be typed for an entry. */
  short?: Words;
  /** Words that forms and help leave out: retired, in preview or seldom of use. */
  unlisted?: readonly string[];
  /** It cannot be cleared. */
  required?: boolean;
  /** A form folds it away while it is empty. */
  rare?: boolean;
  /** Only Graph's beta endpoint has it. */
  preview?: boolean;
}

export type Traits = Omit<Field, 'path' | 'label' | 'section' | 'shape'>;
const shaped =
  (shape: Field['shape']) =>
  <Path extends string>(section: Section, path: Path, label: string, traits: Traits = {}): Field<Path> => ({
    section,
    path,
    label,
    shape,
    ...traits,
  });
export const list = shaped('list');
export const flags = shaped('flags');
export const value = shaped('value');

type Twin<Path> = Path extends `${infer Parent}.include${infer Noun}` ? `${Parent}.exclude${Noun}` : never;

/** An include field and its exclude twin. */
export function withExclusion<Path extends string>(include: Field<Path>): Field<Path | Twin<Path>>[] {
  return [
    include,
    {
      ...include,
      path: include.path.replace('.include', '.exclude') as Twin<Path>,
      label: `Excluded ${include.label.toLowerCase()}`,
      effect: 'exclusion',
      selector: include.selector?.replace('include', 'exclude'),
      option: include.option?.replace('include', 'exclude'),
      unlisted: [...(include.unlisted ?? []), 'All', 'all', 'ServicePrincipalsInMyTenant'],
    },
  ];
}

/** The words that forms and help offer. */
export function listedWords({ words = {}, unlisted = [] }: Field): Words {
  return Object.fromEntries(Object.entries(words).filter(([word]) => !unlisted.includes(word)));
}
