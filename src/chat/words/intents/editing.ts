// Jobs that change one setting of a policy.
import { listAt, valueAt } from '../../../policy/json';
import type { Meaning } from '../find/mention';
import type { Slots } from '../slots';
import { NAME_ENDS } from './cues';
import type { Arguments, Intent } from './intent';
import { about, PLATFORMS } from './terms';

const WHO =
  '(GROUP|USER|ROLE|APP|PLACE|guests|ios|iphones|android|macs|macos|windows|linux|trusted locations)';
const THE = '(the |our |all )?';
const LISTS = '(exclusions?|exceptions?|exemptions?|excluded|(exclusion|exclude|exception) list)';
const ALSO =
  'from|of|in|into|on|for|also|too|as|well|only|role|location|members|scope|permanently|good|everyone|people|users|list';

/** For each kind of thing that a policy lists: its word in the options, and where the policy has it. */
const KINDS = [
  ['group', 'group', 'users.*Groups'],
  ['user', 'user', 'users.*Users'],
  ['role', 'role', 'users.*Roles'],
  ['app', 'app', 'applications.*Applications'],
  ['place', 'location', 'locations.*Locations'],
] as const;

type Side = 'include' | 'exclude';

/** `option` says what to do with a thing, given the side of the policy that has it now. */
function lists(
  slots: Slots,
  side: Side,
  option: (heldBy?: Side) => string | undefined,
): Arguments | undefined {
  const policy = slots.thing('policy');
  if (!policy?.content) return undefined;
  const { content } = policy;
  const edits: Record<string, string[]> = {};
  for (const [kind, noun, path] of KINDS) {
    const heldBy = ({ id = '' }: Meaning): Side | undefined =>
      (['exclude', 'include'] as const).find((each) =>
        listAt(content, `conditions.${path.replace('*', each)}`).includes(id),
      );
    for (const thing of slots.things(
      kind,
      KINDS.map(([each]) => each),
    )) {
      const verb = option(heldBy(thing));
      if (!verb) return undefined;
      (edits[`${verb}-${noun}`] ??= []).push(thing.value);
    }
  }
  const others = {
    [`${side}-platform`]: slots.picks(PLATFORMS),
    [`${side}-guests`]: slots.says('guests') ? ['all'] : [],
    [`${side}-location`]: [
      ...(edits[`${side}-location`] ?? []),
      ...(slots.says('trusted locations') ? ['AllTrusted'] : []),
    ],
  };
  const all = { ...edits, ...others };
  return Object.values(all).flat().length ? { subject: policy.value, ...all } : undefined;
}

const LEAVE_OUT = [
  `(exclude|exempt|omit|waive|spare|excuse|carve out|leave out) ~ ${WHO} & POLICY`,
  `(leave|keep|carve|opt) ${THE}${WHO} ~ (out|off) & POLICY`,
  `(add|put) ~ ${WHO} ~ ${LISTS} & POLICY`,
  `(exception|exemption|exclusion) ~ for ${THE}${WHO} & add|make|create|need|want|permanent & POLICY`,
  `(disable|lift|waive|skip|(turn|switch) off|turn|switch|remove|drop) ${THE}POLICY (off )?(just |only )?(for|on|from) ${THE}${WHO}`,
  `POLICY ~ (should not|must not|no longer|to not|stop) (apply|applying|applies|cover|covering|affect|hit|include|touch|target|block) ~ ${WHO}|(stop applying|stop|do not apply|do not enforce) ${THE}POLICY ~ ${WHO}`,
  `${WHO} ~ (should not be|must not be|no longer needs?|does not need|do not need) ~ POLICY`,
  `let ${THE}${WHO} ~ (skip|bypass|past) ${THE}POLICY|${WHO} ~ (should|must|needs? to) be (excluded|exempt|exempted|left out) & POLICY`,
];
const TAKE_OUT = `(remove|drop|delete|unassign|take|get rid of) ${THE}${WHO} ~ (from|out of|off|out|in|on) ${THE}POLICY|(take|pull|get) ${THE}${WHO} ~ (out|off) ~ POLICY`;
const FOR_SOME = `(enable|(turn|switch) on|turn|switch|enforce) ${THE}POLICY (on )?(just |only )?for ${THE}${WHO}`;
const UNEXCLUDE = `(remove|drop|delete|take|end|revoke) ~ ${LISTS}|stop (excluding|exempting)|no longer (be )?(excluded?|exempt)|unexclude|un exclude|re include`;

/** A person is excluded for a while, unless the message says otherwise. */
const isTemporary = (slots: Slots): boolean =>
  !!slots.sentence.find('USER') && !slots.says('permanent\\w*|for good|forever|indefinitely');

const CONTROLS = {
  mfa: 'mfa',
  compliantDevice: 'compliant( devices?)?|compliance',
  domainJoinedDevice: '(hybrid|domain) joined( devices?)?',
  compliantApplication: 'app protection',
  passwordChange: 'password (change|reset)',
};

const SET =
  '(set|change|make|update|switch|require|upgrade|bump|raise|lower|reduce|increase|shorten|put|add|use|force|drop|cut|should|need|needs|want|turn|limit|tighten|extend)';

export const EDITING: Intent[] = [
  {
    command: 'update',
    title: 'Request to exclude',
    when: [...LEAVE_OUT, TAKE_OUT],
    unless: UNEXCLUDE,
    also: ALSO,
    fill: (s) =>
      isTemporary(s)
        ? undefined
        : lists(s, 'exclude', (heldBy) =>
            heldBy === 'include' && s.says(TAKE_OUT)
              ? 'remove-include'
              : heldBy === 'exclude' && s.says(TAKE_OUT)
                ? s.guess('remove-exclude')
                : 'exclude',
          ),
  },
  {
    command: 'update',
    title: 'Request to exclude',
    when: [
      `(exclude|exempt) ${THE}GROUP ~ from (everything|(all|every) (of )?(the |our )?(policies|policy))`,
    ],
    fill: (s) => ({ all: true, 'exclude-group': s.all('group') }),
  },
  {
    command: 'update',
    title: 'Request the description',
    when: ['(set|change|update) ~ description ~ POLICY to|(set|change|update) ~ POLICY ~ description to'],
    also: "of|on|for|'s",
    fill: (s) => {
      const [subject, description] = [s.one('policy'), s.after('(POLICY|description) to')];
      return description ? about(subject, { description }) : undefined;
    },
  },
  {
    command: 'update',
    title: 'Request to stop excluding',
    when: [`${UNEXCLUDE} & ${WHO} & POLICY`],
    also: `${ALSO}|'s`,
    fill: (s) =>
      s.sentence.find('guests')
        ? undefined
        : lists(s, 'include', (heldBy) => (heldBy === 'exclude' ? 'remove-exclude' : undefined)),
  },
  {
    command: 'update',
    title: 'Request to include',
    when: [
      `(add|include|put|bring|enrol|enroll|assign|onboard|target) ~ ${WHO} & POLICY`,
      `(extend|apply|expand|widen|roll out|roll|assign|broaden|point) ${THE}POLICY ~ ${WHO}`,
      `POLICY (should|must|needs to|to) (also )?(cover|include|apply to|target|protect) ~ ${WHO}|(make|have) ${THE}POLICY (also )?(cover|include|apply to|target|protect) ~ ${WHO}`,
      `${WHO} ~ (should|must|needs? to) be (added|included|covered|in|under) & POLICY`,
    ],
    maybe: [FOR_SOME],
    unless: `${LISTS}|exclude|copy|clone|duplicate|note|comment`,
    also: `${ALSO}|under|out|cover`,
    fill: (s) =>
      lists(s, 'include', (heldBy) => (heldBy === 'exclude' ? s.guess('remove-exclude') : 'include')),
  },
  {
    command: 'update',
    title: 'Request to rename',
    when: [
      `(rename|call|retitle|relabel|name) ${THE}(policy )?POLICY|change ~ name ~ POLICY|POLICY ('s name|should be (called|named))`,
    ],
    maybe: ['(new|better) name & POLICY'],
    unless: 'copy|clone|duplicate',
    fill: (s) => {
      const subject = s.within(
        `(rename|call|retitle|relabel|name|of|on|for|change) ${THE}(policy )?POLICY|^POLICY`,
        'policy',
      );
      const name = s.after(
        "POLICY( policy)?( 's name| should be (called|named)|( \\w+){1,3} name)?( to| as)?",
        new RegExp(NAME_ENDS.source.replace('|for|with', '').replace(',|', '')),
      );
      return name ? about(subject, { name }) : undefined;
    },
  },
  {
    command: 'update',
    title: 'Request the setting',
    when: [
      `${SET}|have|ask|prompt & POLICY & LENGTH|DELAY|PAST|every time|daily|every day|hourly|weekly & frequency|reauth\\w*|re auth\\w*|session|sessions|timeout|lifetime|again|every`,
    ],
    maybe: ['frequency & POLICY & LENGTH'],
    also: 'signin|on|for|of|in|users|people|length',
    fill: (s) =>
      about(s.one('policy'), {
        'sign-in-frequency':
          s.one('length') ??
          s.one('delay') ??
          s.one('past') ??
          s.pick({ '1d': 'daily|every day', '1h': 'hourly', '7d': 'weekly', 'every-time': 'every time' }),
      }),
  },
  {
    command: 'update',
    title: 'Request the setting',
    when: [`${SET}|disable|stop|allow|no more & POLICY & persistent( browser)?( sessions?)?|stay signin`],
    also: 'on|for|in',
    fill: (s) =>
      about(s.one('policy'), {
        'persistent-browser': s.guess(
          s.pick({ never: 'never|off|disable|stop|no more', always: 'always|allow|(turn|switch) on' }) ??
            'never',
        ),
      }),
  },
  {
    command: 'update',
    title: 'Request the control',
    when: [
      `${SET} & (on|in|to|for|make|set|change|upgrade|switch|update|move|bump|want) ${THE}POLICY|POLICY (should|must|needs) & phishing resistant|phish resistant|passwordless|fido2?|passkeys?`,
    ],
    also: 'mfa|on|for|in|strength|auth|require',
    fill: (s) =>
      about(s.one('policy'), {
        strength: s.says('passwordless') ? 'Passwordless MFA' : 'Phishing-resistant MFA',
      }),
  },
  {
    command: 'update',
    title: 'Request the control',
    when: [
      `(make|change|set|have|want|update|switch) ${THE}POLICY ~ (require|block|need|ask for|demand)|POLICY (should|must) (also )?(require|block)|(require|add) ~ (on|in|to) ${THE}POLICY`,
    ],
    unless: 'phishing|passwordless|fido2?|passkeys?|LENGTH',
    also: 'access|on|in',
    fill: (s) => {
      const policy = s.thing('policy');
      const asked = s.says('block( access)?( instead.*)?$') ? ['block'] : s.picks(CONTROLS);
      // The option replaces the controls, so those that stay are named again.
      const adds = policy?.content && s.says('also|add|too|as well');
      const held = adds ? listAt(policy.content ?? {}, 'grantControls.builtInControls') : [];
      // "A or B, and also C" is more than one policy can require.
      if (held.length > 1 && valueAt(policy?.content, 'grantControls.operator') === 'OR') return undefined;
      const grant = [...new Set([...held, ...asked])];
      const operator = grant.length > 1 ? (s.says('or') ? 'or' : 'and') : undefined;
      return asked.length ? about(policy?.value, { grant: s.guess(grant.join(',')), operator }) : undefined;
    },
  },
  {
    command: 'update',
    title: 'Request the condition',
    when: [
      `(limit|restrict|scope|narrow) ${THE}POLICY to ~ ${WHO}|POLICY (should )?only (apply to|cover) ~ ${WHO}|make ${THE}POLICY (only apply|apply only) to ~ ${WHO}`,
    ],
    maybe: [`${FOR_SOME} & only|just`],
    also: ALSO,
    // "none" first clears the list.
    fill: (s) => {
      const { subject, ...edits } = lists(s, 'include', () => 'include') ?? {};
      const only = Object.entries(edits).filter(([, values]) => Array.isArray(values) && values.length);
      const cleared = only.map(([option, values]) => [
        option,
        option.endsWith('platform') ? values : ['none', ...(values as string[])],
      ]);
      return s.guess(subject) ? { subject, ...(Object.fromEntries(cleared) as Arguments) } : undefined;
    },
  },
  {
    command: 'update',
    title: 'Request the condition',
    when: [
      `${SET}|apply|cover|include & POLICY & (low|medium|high) (user |signin )?risk|risk ~ (low|medium|high)`,
    ],
    also: 'on|in|for|users|signin|level|apply|cover|risk|of',
    fill: (s) => {
      const policy = s.thing('policy');
      const held = (kind: string): string[] => listAt(policy?.content, `conditions.${kind}RiskLevels`);
      const isUsers = s.says('user risk|risk users') || (!s.says('signin') && held('user').length > 0);
      const kept = s.says('also|too|as well|add|include') ? held(isUsers ? 'user' : 'signIn') : [];
      const levels = new Set([...kept, ...s.picks({ high: 'high', medium: 'medium', low: 'low' })]);
      return about(policy?.value, {
        [isUsers ? 'user-risk' : 'sign-in-risk']: s.guess([...levels].join(',')),
      });
    },
  },
  {
    command: 'update',
    title: 'Edit the policy',
    form: true,
    when: [
      `(edit|change|modify|update|tweak|adjust|amend|alter|make (a |some )?changes? to|open the (editor|form) for) ${THE}POLICY( policy)?$`,
    ],
    maybe: [
      `(edit|change|modify|update|tweak|adjust|amend|add|remove|set|make|exclude|include|rename|take|leave|drop) & POLICY`,
    ],
    fill: (s) => about(s.one('policy')),
  },
];
