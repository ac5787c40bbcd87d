// Where and how a case's sign-ins are made, in words.
import type { Choice } from '../evaluate/conditions/choices';
import { FLOWS, LOCATION_KEYWORDS, PLATFORMS, wordFor } from '../fields/vocabulary';
import type { Case } from './cases';
import type { Box } from './diagram';
import type { Dimension, Space } from './space';
import { sayAll, sayNamed } from './values/naming';
import type { PlaceValue } from './values/places';
import type { TargetValue } from './values/targets';

const either = (words: readonly string[], noun = 'value'): string => sayAll(words, 5, noun, 'disjunction');
const both = (words: readonly string[], noun = 'value'): string => sayAll(words, 5, noun);

const SAY: Record<Choice, (values: string[]) => string> = {
  platform: (values) => `on ${either(values.map(sayPlatform))}`,
  clientType: ([first = '', second]) =>
    `through ${first === 'exchangeActiveSync' && second ? 'a legacy client' : (CLIENTS[first] ?? first)}`,
  signInRisk: (values) => `at ${either(values)} sign-in risk`,
  userRisk: (values) => `at ${either(values)} user risk`,
  workloadRisk: (values) => `at ${either(values)} workload risk`,
  insiderRisk: (values) => `at ${either(values)} insider risk`,
  flow: (values) => `by ${either(values.map((value) => wordFor(FLOWS, value)?.toLowerCase() ?? value))}`,
};
const CLIENTS: Partial<Record<string, string>> = {
  browser: 'a browser',
  mobileAppsAndDesktopClients: 'a mobile or desktop app',
  exchangeActiveSync: 'Exchange ActiveSync',
  other: 'a legacy client other than ActiveSync',
};
const sayPlatform = (value: string): string => wordFor(PLATFORMS, value) ?? 'an unrecognised platform';

/** " to Office 365 on Linux": where and how, in so far as it is narrower than an ordinary sign-in. */
export function sayHow(space: Space, { box, asked }: Case): string {
  const split = <T>({ level, values }: Dimension<T>): [inside: T[], outside: T[]] => {
    const held = box.get(level);
    return held
      ? [values.filter((_, at) => held.includes(at)), values.filter((_, at) => !held.includes(at))]
      : [[], []];
  };
  const choices = [...space.choices].map(([name, dimension]) => {
    const [inside, outside] = split(dimension);
    if (name === 'platform' && outside.length > 0 && outside.length < 3)
      return `on any platform but ${both(outside.map(sayPlatform))}`;
    const isOrdinary =
      name === 'clientType'
        ? dimension.values.slice(0, 2).every((value) => inside.includes(value))
        : name !== 'platform' && inside.includes('none');
    return inside.length && !isOrdinary ? SAY[name](inside) : '';
  });
  const [targets, others] = split(space.target);
  const isAsked = (target: TargetValue): boolean =>
    asked.get(space.target.level)?.includes(space.target.values.indexOf(target)) !== false;
  return [
    sayTargets(targets, others, isAsked),
    ...choices,
    sayDevices(...split(space.device)),
    sayPlaces(space, box, split),
  ]
    .filter(Boolean)
    .map((phrase) => ` ${phrase}`)
    .join('');
}

/** An app that was not asked about is no exception: nothing is known of it. */
function sayTargets(
  inside: TargetValue[],
  outside: TargetValue[],
  isAsked: (target: TargetValue) => boolean,
): string {
  if (inside.length === 0) return '';
  const told = (some: typeof inside, others: typeof inside): string[] => [
    ...new Set(
      some.map(({ words, family }) =>
        family && !others.some((each) => each.family === family) ? family : words,
      ),
    ),
  ];
  const apps = outside.filter((each) => each.target.kind === 'app' && isAsked(each));
  if (!inside[0]?.words.startsWith('any app')) return `to ${either(told(inside, outside), 'app')}`;
  return apps.length ? `to any app but ${both(told(apps, inside), 'app')}` : '';
}

function sayDevices(inside: Space['device']['values'], outside: Space['device']['values']): string {
  if (inside.length === 0) return '';
  const isSplit = (isManaged: boolean): boolean =>
    inside.every((each) => each.isManaged === isManaged) &&
    outside.every((each) => each.isManaged !== isManaged);
  if (isSplit(true)) return 'from a compliant or hybrid joined device';
  return isSplit(false)
    ? 'from an unmanaged device'
    : `from ${either(inside.slice(0, 2).map(({ words }) => words))}`;
}

function sayPlaces(
  space: Space,
  box: Box,
  split: (dimension: Dimension<PlaceValue>) => PlaceValue[][],
): string {
  const [within, beyond] = [[] as string[], [] as string[]];
  for (const [inside = [], outside = []] of [space.address, space.country].map(split)) {
    const names = (values: PlaceValue[]): string[] => [...new Set(values.flatMap((value) => value.within))];
    const avoided = names(outside).filter((name) => !names(inside).includes(name));
    // A location is named only if all of it is meant, or else the place is told by all the locations that hold it.
    const whole = names(inside).filter((name) => !names(outside).includes(name));
    if (inside[0]?.within.length)
      within.push(whole.length ? either(whole, 'location') : both(inside[0].within, 'location'));
    else if (inside.length) beyond.push(...(avoided.length ? avoided : names(outside)));
  }
  for (const [id, { level }] of space.unmapped) {
    const name =
      id === 'AllTrusted'
        ? 'a trusted location'
        : (wordFor(LOCATION_KEYWORDS, id) ?? sayNamed('location', id, space.names));
    const [value] = box.get(level) ?? [];
    if (value === 1) within.push(name);
    else if (value === 0 && name !== 'MFA trusted IPs') beyond.push(name);
  }
  if (within.length) return `from ${both(within, 'location')}`;
  return beyond.length ? `from outside ${both(beyond, 'location')}` : '';
}
