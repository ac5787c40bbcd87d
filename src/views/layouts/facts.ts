// Labelled lines under headings: the body of a policy, a difference or a report.
import type { Direction } from '../../policy/change/direction';
import { differencesInWords, inWords, type Content } from '../../policy/content';
import { describe } from '../../policy/describe';
import type { Section } from '../../policy/fields/table';
import type { Names } from '../../policy/names';
import type { Policy } from '../../policy/policy';
import { count, shorten, someOf } from '../../runtime/text/wording';
import { coloured, type Color, type Text } from '../view';
import { pageOf, pagerFor, type Pager, type Paging } from './paging';

export interface Fact {
  heading: string;
  label: string;
  parts: Text[];
  /** How many names or values it shows. */
  entries: number;
}

export interface FactSection {
  heading: string;
  facts: Pick<Fact, 'label' | 'parts'>[];
}

const LONGEST_PART = 2500;
const MOST_ON_LINES_OF_THEIR_OWN = 6;

export function fact(heading: string, label: string, ...parts: (string | Text)[]): Fact {
  return {
    heading,
    label: shorten(label, 200),
    parts: parts.map((part) => (typeof part === 'string' ? coloured(part) : part)),
    entries: parts.length,
  };
}

/** A few values get a line each. Many are run together, in pieces that a page can break between. Nothing is cut. */
export function factsFor(
  heading: string,
  label: string,
  values: readonly string[],
  sign = '',
  color: Color = 'Default',
): Fact[] {
  if (values.length <= MOST_ON_LINES_OF_THEIR_OWN && values.join().length <= LONGEST_PART) {
    return values.length
      ? [fact(heading, label, ...values.map((value) => coloured(sign + value, color)))]
      : [];
  }
  const pieces: string[][] = [];
  let length = Infinity;
  for (const value of values.flatMap((each) => each.match(new RegExp(`.{1,${LONGEST_PART}}`, 'gsu')) ?? [])) {
    if (length + value.length > LONGEST_PART) {
      pieces.push([]);
      length = 0;
    }
    pieces.at(-1)?.push(value);
    length += value.length + 2;
  }
  const total = values.length > 1 ? ` (${values.length.toLocaleString('en')})` : '';
  return pieces.map((piece, index) => ({
    ...fact(heading, index ? `${label}, continued` : label + total, coloured(sign + piece.join('; '), color)),
    entries: piece.length,
  }));
}

const HEADINGS: Partial<Record<Section, string>> = {
  Grant: 'Grant controls',
  Session: 'Session controls',
  Other: 'Other settings',
};

/** With `heading`, all of the policy goes under that one. */
export function policyFacts(policy: Policy, names: Names, heading?: string): Fact[] {
  return describe(policy, names).flatMap(({ section, label, values }) =>
    factsFor(heading ?? HEADINGS[section] ?? section, label, values),
  );
}

/** All of a policy or a location under one heading, a policy's state included. */
export function contentFacts(content: Content, names: Names, heading: string): Fact[] {
  return inWords(content, names).flatMap(({ label, values }) => factsFor(heading, label, values));
}

/** The policy at a glance, with long lists cut short. */
export function outlineOf(policy: Policy, names: Names): [label: string, text: string][] {
  return describe(policy, names).map(({ label, values }) => [label, shorten(someOf(values, 3), 200)]);
}

/** Two such values would change places around an arrow. */
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;

export function differenceFacts(before: Content, after: Content, names: Names, heading: string): Fact[] {
  return differencesInWords(before, after, names).flatMap(({ label, isList, added, removed }) => {
    const [from = 'not set', to = 'not set'] = [removed[0], added[0]];
    const fitsAnArrow = from.length + to.length < 40 && !RIGHT_TO_LEFT.test(from + to);
    if (!isList && fitsAnArrow) return [fact(heading, label, `${from} → ${to}`)];
    const facts = [
      ...factsFor(heading, label, removed, isList ? '− Remove ' : 'From: ', isList ? 'Attention' : 'Default'),
      ...factsFor(heading, label, added, isList ? '+ Add ' : 'To: ', isList ? 'Accent' : 'Default'),
    ];
    if (!isList && added.length === 0) facts.push(fact(heading, label, 'To: not set'));
    const [first, second] = facts;
    return first && second?.label === first.label && facts.length === 2
      ? [fact(heading, label, ...first.parts, ...second.parts)]
      : facts;
  });
}

export function toSections(facts: readonly Fact[]): FactSection[] {
  const sections: FactSection[] = [];
  for (const { heading, label, parts } of facts) {
    if (sections.at(-1)?.heading !== heading) sections.push({ heading, facts: [] });
    sections.at(-1)?.facts.push({ label, parts });
  }
  return sections;
}

/** One page of the facts, saying how much is on the others. */
export function pagedFacts(
  facts: readonly Fact[],
  paging: Paging,
): { sections: FactSection[]; pager: Pager } {
  const cost = ({ heading, label, parts }: Fact): number =>
    320 + parts.length * 90 + JSON.stringify([heading, label, parts]).length;
  const { items, number, total } = pageOf(facts, paging.page, cost);
  const entries = (some: readonly Fact[]): number => some.reduce((sum, each) => sum + each.entries, 0);
  const rest = count(entries(facts) - entries(items), 'more entry is', 'more entries are');
  return {
    sections: toSections(items),
    pager: pagerFor(
      { ...paging, page: number },
      number < total,
      `Page ${number} of ${total}. ${rest} on other pages.`,
    ),
  };
}

export const EFFECTS: Record<Direction, Text> = {
  tightens: coloured('▲ Tightens protection', 'Good'),
  loosens: coloured('▼ Loosens protection', 'Attention'),
  mixed: coloured('◆ May both loosen and tighten protection', 'Warning'),
  neutral: coloured('No effect on sign-ins'),
};
