// A change as a row of a card, and as rows of a CSV file.
import type { Change, ChangedObject, Result } from '../../insight/audit/change';
import { KIND_NOUNS, kindOfContent } from '../../policy/content';
import { sayRequests } from '../../request/probation/probation';
import { sayShortTime } from '../../runtime/text/time';
import { shorten } from '../../runtime/text/wording';
import type { Row } from '../layouts/list';
import { button, type Color } from '../view';
import { differenceOf, sidesOf } from './sides';

const OBJECTS_SHOWN = 3;
/** Excel takes 32,767 characters in a cell, and spills the rest into the next row. */
const LONGEST_CELL = 32_000;

/** A badge is short, as it takes its width from the text beside it. */
const BADGES: Partial<Record<Result, [Color, string?]>> = {
  Applied: ['Good'],
  Accepted: ['Good'],
  'Applied in part': ['Attention', 'In part'],
  'Applied, then rolled back': ['Warning', 'Rolled back'],
  'Changed outside the bot': ['Warning', 'Outside'],
  'Waiting for approval': ['Default', 'Waiting'],
  'Not written yet': ['Default', 'Not yet'],
  'Nothing to write': ['Default', 'No write'],
  Unknown: ['Warning'],
  Stale: ['Warning'],
  Rejected: ['Attention'],
  Failed: ['Attention'],
};

const nameOf = ({ before, after }: ChangedObject): string => (after ?? before)?.displayName ?? '';
const approversOf = ({ approvals }: Change): string[] =>
  approvals.map(({ name, remark }) => (remark ? `${name} (${remark})` : name));

export function changeRow(change: Change, zone: string): Row {
  const { at, request, title, result, objects, names } = change;
  const [color = 'Default', badge = result] = BADGES[result] ?? [];
  const isDone = /^(Applied|Changed)/.test(result);
  // What went otherwise than the rest comes first, so that it is never among those that are not shown.
  const shown = objects
    .toSorted((a, b) => Number(a.result === 'Applied') - Number(b.result === 'Applied'))
    .slice(0, OBJECTS_SHOWN);
  const notes = [...new Set([...change.notes, ...objects.flatMap((object) => object.notes)])];
  const lines = shown.map((object) => {
    const isPlain = object.result === result;
    const lead = [objects.length > 1 && nameOf(object), isPlain ? !isDone && 'Asked for' : object.result];
    const what = object.before ? differenceOf(object, names) : sidesOf(object, names)[1].slice(1);
    return [...lead, what.join('. ')].filter(Boolean).join(' · ');
  });
  return {
    title: shorten(request ? `#${request} ${title}` : title, 200),
    details: [
      ...lines,
      objects.length > shown.length
        ? `And ${objects.length - shown.length} more: see the request or the CSV.`
        : '',
      change.why ? `Why: ${change.why}` : '',
      sayPeople(change),
      notes.join(' '),
      sayShortTime(at, zone),
    ].map((text) => shorten(text.replaceAll('\n', ' '), 240)),
    badge,
    color,
    open: request
      ? button(`Open request ${request}`, 'requests', { subject: String(request) })
      : button('Open its history', 'history', { subject: objects[0]?.id ?? '' }),
  };
}

function sayPeople(change: Change): string {
  const { kind, askedBy, under } = change;
  const [people, approvers] = [askedBy.map(({ name }) => name).join(', '), approversOf(change).join(', ')];
  if (kind === 'Outside the bot')
    return `Made outside the bot${people ? ` by ${people}` : '. By whom is not known'}.`;
  if (!people) return '';
  const asked = under.length ? `Set by ${sayRequests(under)}, of ${people}` : `Asked by ${people}`;
  return `${asked}. ${approvers ? `Approved by ${approvers}` : 'No approval'}.`;
}

const iso = (time?: number): string => (time === undefined ? '' : new Date(time).toISOString());

const COLUMNS: Record<string, (change: Change, object?: ChangedObject) => string | string[]> = {
  Time: ({ at }) => iso(at),
  Request: ({ request }) => String(request ?? ''),
  Kind: ({ kind }) => kind,
  What: ({ title }) => title,
  Outcome: (change, object) => (object ?? change).result,
  'Object type': (_, object) => {
    const content = object?.after ?? object?.before;
    return content ? KIND_NOUNS[kindOfContent(content)][0] : '';
  },
  Object: (_, object) => (object ? nameOf(object) : ''),
  'Object id': (_, object) => object?.id ?? '',
  Difference: ({ names }, object) => (object ? differenceOf(object, names) : ''),
  Before: ({ names }, object) => (object ? sidesOf(object, names)[0] : ''),
  After: ({ names }, object) => (object ? sidesOf(object, names)[1] : ''),
  'Asked by': ({ askedBy }) => askedBy.map(({ name }) => name),
  'Asked by id': ({ askedBy }) => askedBy.map(({ id }) => id),
  'Asked at': ({ askedAt }) => iso(askedAt),
  Why: ({ why }) => why ?? '',
  'Approved by': approversOf,
  'Approved by id': ({ approvals }) => approvals.map(({ id }) => id),
  'Approved at': ({ approvals }) => approvals.map(({ at }) => iso(at)),
  'Written at': (_, object) => iso(object?.writtenAt),
  Notes: ({ notes }, object) => [...(object?.notes ?? []), ...notes],
};

export const CHANGE_COLUMNS = Object.keys(COLUMNS);

/** One row for each policy or location, since each has an outcome of its own. */
export function changeCells(change: Change): string[][] {
  return (change.objects.length ? change.objects : [undefined]).map((object) =>
    Object.values(COLUMNS).map((cell) => shorten([cell(change, object)].flat().join('\n'), LONGEST_CELL)),
  );
}
