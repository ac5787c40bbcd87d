// Helping one person: why they are stopped, and letting them through for a while.
import { asText, listAt, valueAt } from '../../../policy/json';
import type { Slots } from '../slots';
import { ASK, IT, POLICIES, REQUEST, STOPPED, TURN, USES } from './cues';
import type { Arguments, Intent } from './intent';
import { about, days, person, PLATFORMS, span } from './terms';

const GETS_IN =
  '(signin|get (in|into|on|onto|to|there|through|past)|access|open|reach|use|connect|work|authenticate)';
const SELF =
  'am i|i am|i can not|can not i|(would|will|can|could|do) i (be|get|signin|access)|if i (signin|open|use)|(to|for|cover|covers|affect|affects|blocking|stopping) me|my (signin|account)';
const EXCLUSIONS = '(exclusions?|exemptions?|exceptions?|bypass|bypasses|waivers?|trips?|travel)';
function scenario(slots: Slots): Arguments {
  const risk = (which: string): string | undefined =>
    slots.pick(
      Object.fromEntries(
        ['high', 'medium', 'low'].map((level) => [
          level,
          `${level} ${which} risk|${which} risk (is |of |at |was |were |goes |set to )?${level}|${level} risk ${which}`,
        ]),
      ),
    );
  const [userRisk, signInRisk] = [risk('user'), risk('signin')];
  const level =
    (userRisk ?? signInRisk) ? undefined : slots.pick({ high: 'high risk|risky', medium: 'medium risk' });
  const whose =
    level && (slots.says('signin') ? 'sign-in-risk' : slots.either(['user-risk', 'sign-in-risk']));
  const place = slots.sentence.find('(from|at|in) (the |our )?PLACE') && slots.thing('place')?.content;
  const [range] = (place && (valueAt(place, 'ipRanges') as { cidrAddress?: string }[] | undefined)) ?? [];
  return {
    app: slots.one('app'),
    platform: slots.pick(PLATFORMS),
    device: slots.pick({
      noncompliant: 'noncompliant',
      unmanaged: 'unmanaged|personal|byod|unregistered|(own|home|private) (laptop|pc|phone|device|computer)',
      hybrid: 'hybrid|domain joined',
      compliant: 'compliant|managed',
      joined: 'joined',
      registered: 'registered',
    }),
    client: slots.pick({
      eas: 'activesync|eas',
      legacy: 'legacy|imap|pop3?|smtp|basic auth',
      browser: 'browser|chrome|safari|edge|firefox',
      app: '(mobile|desktop) (app|client)',
    }),
    country: slots.one('country') ?? (place ? listAt(place, 'countriesAndRegions')[0] : undefined),
    ip: slots.one('ip') ?? asText(range?.cidrAddress ?? '').split('/')[0],
    'user-risk': userRisk,
    'sign-in-risk': signInRisk,
    ...(whose && { [whose]: level }),
    flow: slots.pick({ deviceCodeFlow: 'device code' }),
    request: slots.sentence.raw.includes('#')
      ? slots.one('number')
      : slots.within(`${REQUEST} NUMBER|(once|after|if|with) NUMBER`, 'number'),
  };
}

const SKIP =
  '(skip|skips|bypass|bypasses|exempt|exempted|exemption|exception|exclude|excluded|exclusion|waive|waiver|excuse|excused|spare|(a|free|temporary) pass|break from)';

export const HELPING: Intent[] = [
  {
    command: 'why',
    title: 'Find out why',
    when: [
      `USER|ID|${SELF} & ${STOPPED}|(can|could|will|does|is|did) not ~ ${GETS_IN}|not (letting|working|getting)|will not let|no access|lost access`,
      'why ~ USER|what (is going on|is up|happened) ~ USER|(troubleshoot|diagnose|investigate|debug|look into|unblock|unlock) ~ USER',
      "USER 's (recent |last )?signin|signin (logs? |history |attempts )?(for|of|by) USER|USER ~ keeps (getting|being)|(ticket|call) from USER",
      'USER & bad password|wrong password|NUMBER ~ (code|message)',
      'ID',
      `(someone|user|people|colleague|employee) ~ (locked out|can not ${GETS_IN}|is blocked|getting blocked)`,
    ],
    maybe: ['USER', `locked out|can not ~ ${GETS_IN}`],
    unless: '(would|will) (the )?USER|^would|what if|if USER',
    fill: (s) => ({ subject: s.one('id') ?? person(s, SELF), days: days(s), app: s.one('app') }),
  },
  {
    command: 'whatif',
    title: 'Try the sign-in',
    when: [
      `USER|${SELF} & what if|whatif|what (happens|would happen)|simulat\\w+|test|pretend|suppose|imagine|evaluate|hypothetical\\w*|dry run|scenario`,
      `(would|will|can|could|does|do|is|if|whether) (the |a )?(USER|i) ~ (${GETS_IN}|opens|able|allowed|prompted|challenged|asked|need|needs|hit|pass|get mfa|be blocked|get blocked|be let|be stopped)`,
      '(would|will) & USER & succeed|work|pass|allowed|ok|okay|blocked|happen|fail',
      `(which|what) ~ (${POLICIES}|policy|applies) & ${USES}|hit|hits|subject|under|for & USER|${SELF}`,
      `${POLICIES} (for|on|covering|affecting) USER`,
    ],
    maybe: ['USER', 'what if|simulat\\w+'],
    unless: '(USER|why) can not|can not USER',
    fill: (s) => {
      const subject = person(s, SELF);
      return subject
        ? { subject, ...scenario(s) }
        : s.sentence.find('POLICY|can i')
          ? undefined
          : scenario(s);
    },
  },
  {
    command: 'exclusions',
    title: 'List exclusions and trips',
    when: [
      `(${ASK}|current|active|temporary|temp|who has|whose) ~ (exclusions|exemptions|exceptions|bypasses|waivers|trips)`,
      '(who|anyone|which|people|is USER) ~ (temporarily|travell?ing|abroad|on a trip|overseas|bypassing|excluded|exempt|exempted)',
      `(end|extend|prolong|stop|cancel|revoke|close|finish|shorten|renew|remove|kill|lift) ~ ${EXCLUSIONS}`,
      `${EXCLUSIONS} ~ (run out|runs out|expir\\w+|ends?|ending|left|in force|in place|still|active)|how long ~ (excluded|exempt|${EXCLUSIONS})`,
      'USER ~ (back early|is back|came back|got back|is home|returned|is staying|staying longer|not going|more time|more days|back under|back in|does not need|no longer needs)',
    ],
    maybe: [`${EXCLUSIONS}|excluded|exempt|expir\\w+|temporar\\w+|travell\\w+|abroad|extend|bypass\\w+`],
    // The list is of everybody's.
    fill: (s) => (s.all('user'), {}),
  },
  {
    command: 'exclude',
    title: 'Request the exclusion',
    when: [
      `${SKIP} & USER|(exclude|exempt|let|give) me|can i & POLICY`,
      '(let|get|allow|wave) (USER|him|her|them|me) (past|through|around|off|round|by|out of|ignore|avoid) & POLICY',
      '(take|leave|pull|keep|remove|delete|drop|get|carve|opt) (USER|him|her|them|me) (out|off|from)( of| from)? (the )?POLICY',
      `(lift|suspend|pause|relax|disable|${TURN} off|drop|remove|${TURN}) ${IT} (off )?(just |only )?(for|from) (USER|him|her)`,
      'USER ~ (out of|off|past|around|through) (the )?POLICY & LENGTH|UNTIL',
      '(let|give) USER ~ without ~ POLICY|USER needs (the )?POLICY (lifted|off|waived|suspended)|no (mfa|POLICY) ~ for (USER|her|him) & POLICY & LENGTH|UNTIL',
      '(do not|should not|stop) (apply|applying|enforce|enforcing|hit|block|affect) ~ USER & POLICY & LENGTH|UNTIL',
    ],
    maybe: ['USER ~ POLICY|POLICY ~ USER & LENGTH|UNTIL', 'LENGTH|UNTIL & USER & POLICY'],
    unless:
      "permanent\\w*|for good|forever|indefinitely|(end|extend|cancel|revoke|remove|stop) ~ (exclusion|exemption|exception|bypass)|'s (exclusion|exemption)|(is|was|been) (still |already )?(excluded|exempt)|(has|had|have) (an?|LENGTH) ~ (exclusion|exemption|exception|bypass)",
    also: 'from|give|grant|for|allow|temporarily|temporary|add|on|be|only',
    fill: (s) => about(person(s, 'me|i'), { from: s.all('policy'), ...span(s) }),
  },
  {
    command: 'exclude',
    title: 'Exclude someone for a while',
    form: true,
    when: [
      `${SKIP} (someone|a user|a person)|(add|create|make|new|need|set up|request|grant) (an? )?(new )?(temporary |temp )?(exclusion|exemption|exception|bypass)`,
    ],
    maybe: [
      `${SKIP} & USER`,
      'USER & (lost|broke|forgot|new|stolen|broken) ~ (phone|token|authenticator|key)',
      'let USER (back )?in',
      `(disable|lift|suspend|${TURN} off) ~ for USER`,
    ],
    unless: 'USER ~ POLICY|POLICY ~ USER|GROUP|COUNTRY',
    fill: (s) => {
      const [subject, from] = [s.one('user'), s.all('policy')];
      return subject && from.length ? undefined : { subject, from, ...span(s) };
    },
  },
  {
    command: 'travel',
    title: 'Request the trip',
    when: [
      'USER|i am|i will|me & COUNTRY & LENGTH|UNTIL',
      'USER|i am|i will & COUNTRY & travel\\w*|trip|fly|flying|flies|going|goes|heading|headed|visit\\w*|holiday|vacation|conference|off to|leaves|leaving|will be|working (remotely )?from|remote|abroad',
      '(let|allow|open|unblock|permit|enable|give|grant|whitelist) & USER & COUNTRY',
      "USER (is|'s) in COUNTRY TIME|USER ~ needs ~ COUNTRY|USER ~ COUNTRY ~ needs",
    ],
    maybe: [
      "USER (is |'s )?(in|to) COUNTRY$",
      'USER (in|to) COUNTRY TIME',
      "USER (is|'s|will|travels|lands|arrives) & (in|to|from|visiting) COUNTRY & TIME",
    ],
    unless: 'what if|block|deny|was|were|been|(end|extend|cancel) ~ trip|back from|PAST|SINCE|yesterday',
    also: "is|am|'s|in|from|be|will|for|on|work|working|signin|up|access|off",
    fill: (s) =>
      about(person(s, 'i am|i will|me'), {
        to: s.all('country'),
        from: s.guess(s.sentence.find('POLICY') && s.all('policy')),
        ...span(s),
      }),
  },
  {
    command: 'travel',
    title: 'Set up a trip',
    form: true,
    when: [
      '(set up|add|create|new|book|arrange|need|request|register|log) ~ (travel|trip)',
      '(someone|user|colleague|USER) ~ (travell?ing|abroad|overseas)',
    ],
    unless: 'USER ~ COUNTRY|COUNTRY ~ USER|(end|extend|cancel) ~ trip',
    fill: (s) => {
      const [subject, to] = [s.one('user'), s.all('country')];
      return subject && to.length ? undefined : { subject, to, ...span(s) };
    },
  },
];
