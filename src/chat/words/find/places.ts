// Named locations and countries in a message.
import { getNames } from 'i18n-iso-countries/index';
import type { Location } from '../../../policy/location/location';
import { COUNTRY_CODES, sayCountry } from '../../../policy/location/countries';
import type { Saved } from '../../../policy/policy';
import { groupBy } from '../../../runtime/group-by';
import { stem, stemsOf, tokenise, wordsOf } from '../tokens';
import { COMMON, setOf } from '../vocabulary';
import { runsOf, type Mention, type Text } from './mention';

const NICKNAMES = {
  GB: ['England', 'Scotland', 'Wales', 'Britain'],
  NL: ['Holland'],
  US: ['the States', 'the US'],
  KR: ['Korea'],
};

/** In a message about Entra these are not countries. */
const NOT_CODES = setOf('CA IT ID AD AI PM AM HR PR QA TV MS BY VM SE RO');

const COUNTRIES = groupBy(
  [...Object.entries(getNames('en', { select: 'all' })), ...Object.entries(NICKNAMES)].flatMap(
    ([code, names]) => [sayCountry(code), ...names].map((name) => ({ code, words: wordsOf(tokenise(name)) })),
  ),
  ({ words }) => words,
);
/** The cities that time zones are named after. Node 20 has a property for them, and later versions a method. */
const CITIES = new Map(
  COUNTRY_CODES.flatMap((code) => {
    const region = new Intl.Locale(`und-${code}`) as { timeZones?: string[]; getTimeZones?: () => string[] };
    const zones = region.getTimeZones?.() ?? region.timeZones ?? [];
    return zones.map((zone) => [wordsOf(tokenise(zone.split('/').at(-1) ?? '')), code] as const);
  }),
);
const LONGEST_NAME = 5;

export function countryMentions({ raw, tokens }: Text): Mention[] {
  return tokens.flatMap(({ word, start, end }, from) => {
    const typed = raw.slice(start, end);
    const isCode =
      COUNTRY_CODES.includes(typed) && !NOT_CODES.has(typed) && (typed === 'US' || !COMMON.has(word));
    return Array.from(
      { length: Math.min(LONGEST_NAME, tokens.length - from) },
      (_, n) => from + n + 1,
    ).flatMap((to) => {
      const words = wordsOf(tokens.slice(from, to));
      const named = words === 'us' ? [] : (COUNTRIES.get(words) ?? []).map(({ code }) => code);
      const codes = new Set(isCode && to === from + 1 ? [typed] : named);
      const meanings = [...codes].map((id) => ({ kind: 'country' as const, id, value: sayCountry(id) }));
      if (meanings.length) return { from, to, meanings };
      const id =
        /^(in|to|from|visiting)$/.test(tokens[from - 1]?.word ?? '') &&
        /^\p{Lu}/u.test(typed) &&
        CITIES.get(words);
      return id
        ? { from, to, meanings: [{ kind: 'country' as const, id, value: sayCountry(id), fuzzy: true }] }
        : [];
    });
  });
}

export function locationMentions({ tokens }: Text, locations: readonly Saved<Location>[]): Mention[] {
  const said = tokens.map(({ word }) => stem(word));
  return locations.flatMap(({ id, policy }) => {
    const name = stemsOf(policy.displayName);
    return runsOf(said, name).flatMap(({ from, to }) => {
      const fuzzy = to - from < name.length;
      const words = wordsOf(tokens.slice(from, to));
      // "The office" may be Head Office, but "a new office" and "which countries" are not names.
      const isTelling =
        said[from] === 'offic' && to === from + 1
          ? words === 'office' && /^(the|our)$/.test(said[from - 1] ?? '')
          : !COMMON.has(words);
      const isOurs = words === 'countries' && /^(allow|approv|permitt|our)$/.test(said[from - 1] ?? '');
      if (
        fuzzy &&
        !isOurs &&
        (!isTelling || /^(countr|location|network|trusted|block|allow|ip)\w*$/.test(words))
      )
        return [];
      return {
        from,
        to,
        meanings: [{ kind: 'place' as const, value: policy.displayName, id, content: policy, fuzzy }],
      };
    });
  });
}
