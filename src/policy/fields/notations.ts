// How a field that holds one value is typed after its option, and which boxes a form has for it.
import { DAY, HOUR } from '../../runtime/clock';
import { Refusal } from '../../runtime/refusal';
import { parseDuration } from '../../runtime/text/duration';
import { shorten } from '../../runtime/text/wording';
import { asText, isGuid, listAt, valueAt, type Json } from '../json';
import type { RefKind } from '../names';
import { BUILT_IN_STRENGTHS, GUEST_TYPES, readWord, SHORT, typedForms, type Words } from './vocabulary';

/** A choice if it has words, a picker if it has refs, and otherwise a text box. */
export interface Box {
  /** Part of the input's id in posted forms, so never renamed. */
  key: string;
  /** From the field's own label, which the box has otherwise. */
  label?: (field: string) => string;
  words?: Words;
  several?: boolean;
  refs?: RefKind;
  placeholder?: string;
  /** Folded away while it is empty. */
  rare?: boolean;
}

export interface Notation {
  /** For help. */
  takes: string;
  /** It may be longer than a name. */
  long?: boolean;
  /** `held` is the value that it replaces. Undefined clears the field. */
  read: (typed: string, held?: Json) => Json | undefined;
  boxes: readonly Box[];
  /** What the boxes hold for a value, in their order. */
  fill: (value: Json | undefined) => string[];
  /** What one would type for what the boxes hold. Empty clears the field. */
  join: (boxes: string[]) => string;
}

const at = (value: Json | undefined, path: string): string => asText(valueAt(value, path));
const first = ([text = '']: string[]): string => text;
/** The second box is for what the first does not offer. */
const secondOrFirst = ([usual = '', other = '']: string[]): string => other || usual;

export const TEXT: Notation = {
  takes: 'any text',
  read: (typed) => typed,
  boxes: [{ key: 'text' }],
  fill: (value) => [asText(value)],
  join: first,
};

/** One of the words. With `part`, that is one part of a session control. */
export function oneOf(noun: string, words: Words, part?: string): Notation {
  return {
    takes: typedForms(words).join(', '),
    read(typed) {
      const word = readWord(noun, words, typed);
      return part ? { isEnabled: true, [part]: word } : word;
    },
    boxes: [{ key: 'choice', words }],
    fill: (value) => [part ? at(value, part) : asText(value)],
    join: first,
  };
}

/** A field that is either absent or `value`, which is what `setting` asks for. */
export function onOrOff(noun: string, setting: 'on' | 'off', value: Json): Notation {
  const words = { on: 'On', off: 'Off' };
  return {
    takes: setting,
    read: (typed) => (readWord(noun, words, typed) === setting ? value : undefined),
    boxes: [{ key: 'choice', words: { [setting]: words[setting] } }],
    fill: (held) => [held === undefined ? '' : setting],
    join: first,
  };
}

export const STRENGTH: Notation = {
  takes: 'a name, such as "Phishing-resistant MFA"',
  read: (id) => ({ id }),
  boxes: [
    { key: 'choice', words: BUILT_IN_STRENGTHS },
    { key: 'custom', label: () => 'A custom authentication strength', refs: 'strength', rare: true },
  ],
  fill: (value) => [at(value, 'id')],
  join: secondOrFirst,
};

const PERIODS: Words = {
  'every-time': 'Every time',
  'every-time second-factor': 'Every time, second factor only',
  '1h': 'Every hour',
  ...Object.fromEntries([4, 8, 12].map((hours) => [`${hours}h`, `Every ${hours} hours`])),
  '1d': 'Every day',
  ...Object.fromEntries([7, 14, 30, 90].map((days) => [`${days}d`, `Every ${days} days`])),
};

export const FREQUENCY: Notation = {
  takes: 'hours or days, such as 4h or 7d, or every-time. Add second-factor to ask only for that',
  read(typed) {
    const period = typed.replace(/,? ?second[ -]factor( only)?$/i, '');
    const control = {
      isEnabled: true,
      authenticationType: period === typed ? 'primaryAndSecondaryAuthentication' : 'secondaryAuthentication',
    };
    if (/^every[ -]?time$/i.test(period)) return { ...control, frequencyInterval: 'everyTime' };
    const ms = parseDuration(period.replace(/^every /i, ''));
    if (!ms || ms % HOUR !== 0) {
      throw new Refusal(
        `"${shorten(typed, 60)}" is not a sign-in frequency.`,
        'Give whole hours or days, such as 4h or 7d, or every-time.',
      );
    }
    const every = ms % DAY ? { type: 'hours', value: ms / HOUR } : { type: 'days', value: ms / DAY };
    return { ...control, frequencyInterval: 'timeBased', ...every };
  },
  boxes: [
    { key: 'choice', words: PERIODS },
    { key: 'other', label: (field) => `${field} after another time`, placeholder: '10h or 45d', rare: true },
  ],
  fill(value) {
    const isTimed = at(value, 'frequencyInterval') !== 'everyTime';
    const period = isTimed ? at(value, 'value') + at(value, 'type').charAt(0) : 'every-time';
    return [
      at(value, 'authenticationType') === 'secondaryAuthentication' ? `${period} second-factor` : period,
    ];
  },
  join: secondOrFirst,
};

/** `common` has rules that a form offers ready made. */
export function filter(things: string, example: string, common?: Words): Notation {
  const modes = { include: `Only the ${things} that match`, exclude: `All but the ${things} that match` };
  return {
    takes: `include or exclude and a rule, all in quotes: 'exclude ${example}'`,
    long: true,
    read(typed, held) {
      const [start = '', mode = at(held, 'mode')] = /^(include|exclude)\b:?\s*/i.exec(typed) ?? [];
      // Phones curl the quotes. A rule that has straight ones keeps the others, as part of a value.
      const text = typed.slice(start.length);
      const rule = /["']/.test(text) ? text : text.replace(/[“”„]/g, '"').replace(/[‘’]/g, "'");
      if (!mode) {
        throw new Refusal(
          `Should the policy cover the ${things} that match the rule, or all but those?`,
          'Put include or exclude before the rule.',
        );
      }
      if (!/\s/.test(rule) || /\s-\w+$/.test(rule)) {
        throw new Refusal(
          `The rule for ${things} is not complete.`,
          `A whole one is: ${example}. After an option, put all of it in quotes.`,
        );
      }
      return { mode: mode.toLowerCase(), rule };
    },
    boxes: [
      { key: 'mode', words: modes },
      { key: 'rule', label: () => `Rule for ${things}`, placeholder: example },
      ...(common ? [{ key: 'common', label: () => 'Or use a common rule', words: common }] : []),
    ],
    fill: (value) => [at(value, 'mode'), at(value, 'rule')],
    join: ([mode = '', ...rules]) => mode && secondOrFirst(rules) && `${mode} ${secondOrFirst(rules)}`,
  };
}

const GUEST_KINDS = Object.fromEntries(Object.entries(GUEST_TYPES).filter(([type]) => type !== 'none'));

export const GUESTS: Notation = {
  takes: `all, or some of ${typedForms(GUEST_KINDS, SHORT.guests).join(', ')}. Add from and tenant ids, or from any`,
  long: true,
  read(typed, held) {
    const [kinds = '', ...from] = typed.split(/(?:^| )from(?: |$)/i);
    const types = /^all$/i.test(kinds)
      ? Object.keys(GUEST_KINDS)
      : kinds.split(',').map((kind) => readWord('guests', GUEST_KINDS, kind.trim(), SHORT.guests));
    // Tenants that are not mentioned stay as they are: naming a type must not let in every tenant.
    const externalTenants = from.length ? tenantsIn(from.join(' ')) : valueAt(held, 'externalTenants');
    return { guestOrExternalUserTypes: types.join(), externalTenants: externalTenants ?? tenantsIn('any') };
  },
  boxes: [
    { key: 'types', words: GUEST_KINDS, several: true },
    {
      key: 'tenants',
      label: (field) => `${field}: only from these tenants`,
      placeholder: 'Tenant ids',
      rare: true,
    },
  ],
  fill: (value) => [
    at(value, 'guestOrExternalUserTypes'),
    listAt(value, 'externalTenants.members').join(', ') ||
      (at(value, 'externalTenants.membershipKind') === 'enumerated' ? 'none' : ''),
  ],
  join: ([types = '', tenants = '']) => types && `${types} from ${tenants || 'any'}`,
};

function tenantsIn(text: string): Json {
  if (/^(any|all)( tenants?)?$/i.test(text)) return { membershipKind: 'all' };
  if (/^none$/i.test(text)) return { membershipKind: 'enumerated' };
  const members = text.split(/[\s,;]+/).filter(Boolean);
  const wrong = members.length ? members.find((id) => !isGuid(id)) : text;
  if (wrong === undefined) return { membershipKind: 'enumerated', members };
  throw new Refusal(
    `"${shorten(wrong, 60)}" is not a tenant id.`,
    'Give the ids of the other tenants, not their domains, or "any".',
  );
}
