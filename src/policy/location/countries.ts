// Countries as people type them, and as Graph spells them.
import { getNames, registerLocale } from 'i18n-iso-countries/index';
import english from 'i18n-iso-countries/langs/en.json';
import { groupBy } from '../../runtime/group-by';
import { Refusal } from '../../runtime/refusal';
import { listOf, nearest, shorten } from '../../runtime/text/wording';

// The package's main entry would load every language.
registerLocale(english);

const REGIONS = new Intl.DisplayNames('en', { type: 'region' });
export const COUNTRY_CODES = Object.keys(getNames('en'));

export function sayCountry(code: string): string {
  return COUNTRY_CODES.includes(code) ? (REGIONS.of(code) ?? code) : code;
}

export function sayCountries(codes: readonly string[]): string {
  return listOf(codes.map(sayCountry), 6);
}

const plain = (name: string): string =>
  name
    .normalize('NFD')
    .toLowerCase()
    .replace(/^the |&|\band\b|[^a-z\d]/g, '');

let byName: Map<string, string> | undefined;

/** A name that two countries share, such as Congo, stands for neither. */
function codeOf(typed: string): string | undefined {
  if (!byName) {
    const names = Object.entries(getNames('en', { select: 'all' })).flatMap(([code, all]) =>
      [code, sayCountry(code), ...all].map((name) => ({ code, name: plain(name) })),
    );
    const alike = [...groupBy(names, ({ name }) => name)];
    byName = new Map(
      alike.flatMap(([name, [{ code }, ...rest]]) =>
        rest.every((each) => each.code === code) ? [[name, code]] : [],
      ),
    );
  }
  return byName.get(plain(typed.trim()));
}

/** Names or two-letter codes, one or several. A name can itself hold a comma or an "and". */
export function parseCountries(typed: string): string[] {
  const parts = typed
    .split(/[,;\n&]|\sand\s/i)
    .flatMap((part) => (/^[A-Z]{2}(\s+[A-Z]{2})+$/.test(part.trim()) ? part.split(/\s+/) : part))
    .filter((part) => part.trim());
  const codes = new Set<string>();
  while (parts.length > 0) {
    const length = [3, 2, 1].find((n) => n <= parts.length && codeOf(parts.slice(0, n).join(' ')));
    const code = length && codeOf(parts.splice(0, length).join(' '));
    if (!code) throw unknownCountry(parts[0]?.trim() ?? '');
    codes.add(code);
  }
  return [...codes];
}

function unknownCountry(typed: string): Refusal {
  const near = nearest(typed, COUNTRY_CODES, sayCountry).map(sayCountry);
  return new Refusal(
    `"${shorten(typed, 60)}" is not a country that I know.`,
    near.length
      ? `Did you mean ${listOf(near, 3, 'disjunction')}?`
      : 'Give its English name or its two-letter code, such as Spain or ES.',
  );
}
