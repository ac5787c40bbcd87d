// The sign-ins of one person that were stopped.
import { wasJudgedHere, type Attempt } from '../insight/why/attempt';
import type { Culprit } from '../insight/why/culprit';
import type { Explained } from '../insight/why/explain';
import { isCountry } from '../insight/why/matched';
import type { Sorted } from '../insight/why/stops';
import { CLIENT_TYPES, PLATFORMS, wordFor } from '../policy/fields/vocabulary';
import { sayCountry } from '../policy/location/countries';
import { sayShortTime } from '../runtime/text/time';
import { count, listOf, shorten } from '../runtime/text/wording';
import { fact, factsFor, toSections, type Fact } from './layouts/facts';
import type { Pager } from './layouts/paging';
import { button, coloured, texts, type Button, type Text, type View } from './view';

export const MAY_BE_LATE =
  'The log runs some minutes behind, at times hours, so a recent attempt may be missing.';
const MOST_POLICIES = 4;
const MOST_VALUES = 2;

export interface Inquiry {
  name: string;
  /** Absent if the directory has no such account. */
  userId?: string;
  /** What was looked at, to follow "in": "the last 7 days". */
  scope: string;
  sorted: Sorted;
  /** This page's stops. */
  shown: readonly Explained[];
  pager: Pager;
  warnings: string[];
  /** Part of the log could not be read. */
  isPartial: boolean;
  notes: string[];
  buttons: Button[];
  zone: string;
}

export function whyView(inquiry: Inquiry): View {
  const { name, shown, warnings, notes, pager, buttons, zone } = inquiry;
  const title = `Stopped sign-ins of ${shorten(name, 120)}`;
  const data = {
    title,
    subtitle: summarise(inquiry),
    warnings: texts(warnings),
    stops: shown.map((stop) => ({
      heading: headingOf(stop),
      facts: toSections(factsOf(stop, zone)).flatMap(({ facts }) => facts),
      advice: texts([stop.advice.filter(Boolean).join(' ')]),
      buttons: buttonsFor(stop, inquiry.userId),
    })),
    pager,
    buttons,
    footer: [...notes, `Times are in ${zone}.`, 'This look-up is in the audit trail.'].join(' '),
  };
  return { card: 'why', summary: title, data };
}

function summarise({ sorted: { stops, succeeded, interruptions }, scope, isPartial, zone }: Inquiry): string {
  const stopped = stops.reduce((sum, { attempts }) => sum + attempts.length, 0);
  const [last] = succeeded;
  const where = `${isPartial ? 'what I could read of ' : ''}${scope}`;
  if (stopped + succeeded.length + interruptions === 0) {
    return `The log has no sign-ins in ${where}. ${MAY_BE_LATE} Check which account they use, or ask for the correlation id on their error page.`;
  }
  return [
    `The log shows ${stopped ? count(stopped, 'stopped sign-in') : 'no stopped sign-in'} in ${where}.`,
    last
      ? `The last that succeeded was on ${sayShortTime(last.at, zone)}${last.isInteractive ? '' : ', in the background'}.`
      : 'None succeeded.',
    interruptions
      ? `Left out: ${count(interruptions, 'prompt that was', 'prompts that were')} passed or routine.`
      : '',
    MAY_BE_LATE,
  ]
    .filter(Boolean)
    .join(' ');
}

function headingOf({ cause, gotInAt, isRisky }: Explained): Text {
  const text = isRisky ? `Risky: ${cause.title}` : cause.title;
  return coloured(text, gotInAt && !isRisky ? 'Default' : 'Attention');
}

function factsOf({ attempts, latest, cause, culprits, gotInAt }: Explained, zone: string): Fact[] {
  const distinct = (say: (attempt: Attempt) => string | undefined): string[] =>
    firstFew([...new Set(attempts.flatMap((attempt) => shorten(say(attempt) ?? '', 100) || []))]);
  const line = (label: string, ...values: string[]): Fact[] => factsFor('', label, values.filter(Boolean));
  const [last, first] = [latest, attempts.at(-1) ?? latest].map(({ at }) => sayShortTime(at, zone));
  const background = attempts.filter(({ isInteractive }) => !isInteractive).length;
  const others = culprits.slice(MOST_POLICIES).map(({ name }) => shorten(name, 80));
  const reason = cause.kind === 'unknown' ? shorten(latest.reason, 300) : '';
  return [
    ...line(
      'When',
      last ?? '',
      attempts.length > 1 ? `${count(attempts.length, 'time')} since ${first ?? ''}` : '',
      background ? `${background.toLocaleString('en')} in the background` : '',
    ),
    ...line('App', ...distinct(sayApp)),
    ...line('From', ...distinct(sayPlace)),
    ...line('Address', ...distinct(({ ip }) => ip)),
    ...line('Device', ...distinct(sayDevice)),
    ...culprits.slice(0, MOST_POLICIES).flatMap(policyFacts),
    ...line('Also', ...firstFew(others)),
    ...line('Error', `${latest.code ?? 'No code'} ${reason}`.trim()),
    ...line('Since then', gotInAt ? `Signed in from the same address on ${sayShortTime(gotInAt, zone)}` : ''),
  ];
}

function firstFew(values: readonly string[]): string[] {
  const rest = values.length - MOST_VALUES;
  return [...values.slice(0, MOST_VALUES), ...(rest > 0 ? [`and ${count(rest, 'other')}`] : [])];
}

function policyFacts({ name, matched, unmet, since }: Culprit): Fact[] {
  const because = matched.map((each) => shorten(each, 200)).join('; ');
  return [
    fact('', 'Policy', shorten(name, 150), ...since.map((text) => coloured(text, 'Warning'))),
    fact(
      '',
      'Matched',
      shorten(because.charAt(0).toUpperCase() + because.slice(1), 500) || 'The log does not say',
    ),
    fact('', 'Control', shorten(unmet, 300)),
  ];
}

function sayApp({ apps }: Attempt): string {
  return [...new Set(apps.map(({ id, name }) => name || id))].join(' to ');
}

function sayPlace({ city, country }: Attempt): string {
  if (!isCountry(country)) return 'An unknown country';
  return [...new Set([city, sayCountry(country)])].filter(Boolean).join(', ');
}

function sayDevice({ platform = '', clientType = '', device }: Attempt): string {
  const isCompliant = typeof device === 'object' ? device.isCompliant : undefined;
  // A private window hides even a managed device, so the log cannot show that one is unregistered.
  const state =
    device === 'unregistered'
      ? 'unidentified device'
      : isCompliant === undefined
        ? ''
        : isCompliant
          ? 'compliant'
          : 'not compliant';
  return [wordFor(PLATFORMS, platform), wordFor(CLIENT_TYPES, clientType), state].filter(Boolean).join(', ');
}

/** The narrowest first. */
function buttonsFor({ tripTo, excludeFrom, latest }: Explained, user: string | undefined): Button[] {
  if (!user) return [];
  return [
    ...(tripTo ? [button(`Trip to ${sayCountry(tripTo)}`, 'travel', { user, to: [tripTo] })] : []),
    ...(excludeFrom ? [button('Exclude for a while', 'exclude', { user, from: excludeFrom })] : []),
    ...(wasJudgedHere(latest) && latest.id
      ? [button('What if, now', 'whatif', { 'sign-in': latest.id })]
      : []),
  ];
}

export function sayApps(attempts: readonly Attempt[]): string {
  return listOf(
    [...new Set(attempts.flatMap(({ apps }) => apps.flatMap(({ name }) => shorten(name, 60) || [])))],
    8,
  );
}
