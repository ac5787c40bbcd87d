// A new policy, from the template whose words fit best.
import type { Slots } from '../slots';
import { stem, stemsOf } from '../tokens';
import type { Arguments, Intent } from './intent';
import { about } from './terms';

/** What people say, and what a template calls it. */
const ALIKE: Record<string, string> = {
  'everyone|staff|employees|company|org|organisation|organization|tenant': 'all users',
  'stop|ban|deny|prevent|kill|bar|disallow|shut|keep|lock|off|disable|geoblock|cut|no': 'block',
  'force|enforce|need|needs|must|mandatory|mandate': 'require',
  'basic|imap|pop|pop3|smtp|protocols': 'legacy auth',
  'external|externals|b2b|partners|vendors': 'guests',
  'fido|fido2|passkey|passkeys|phish': 'phishing resistant',
  privileged: 'admins',
  reset: 'change',
  'mobile|mobiles|mam|phone': 'mobile phones',
  'geo|geoblock|country': 'countries',
  unsupported: 'unknown',
  'registration|registering|enrol|enrolment': 'register registration',
  'intune|corporate': 'managed',
  'laptop|laptops': 'device',
};
const SMALL = new Set([
  'a',
  'for',
  'to',
  'or',
  'the',
  'on',
  'at',
  'from',
  'let',
  'requir',
  'chosen',
  'every',
  'is',
  'are',
]);
const NEAR = 0.12;

/** The ids of those whose id and title share most with the message, by how rare the shared words are. */
export function bestFits(slots: Slots, all: readonly { id: string; title: string }[]): string[] {
  const { parts } = slots.sentence;
  const saidBy = parts.map((part) => {
    const typed = slots.sentence.quote([part]);
    const own = {
      country: 'countries',
      place: 'networks',
      app: /azure|office|portal/i.test(typed) ? typed : 'app',
    };
    const kind = part.meaning?.kind ?? '';
    const alike = Object.entries(ALIKE).find(([words]) => words.split('|').includes(part.word))?.[1];
    if (kind in own) return stemsOf(own[kind as keyof typeof own]);
    return kind === 'policy' ? stemsOf(typed) : [stem(part.word), ...stemsOf(alike ?? '')];
  });
  const said = new Set(saidBy.flat());
  const bags = all.map(({ id, title }) => ({
    id,
    words: new Set(stemsOf(`${id} ${title}`).filter((word) => !SMALL.has(word))),
  }));
  const weigh = (words: Iterable<string>): number =>
    [...words].reduce((sum, word) => {
      const among = bags.filter((bag) => bag.words.has(word)).length;
      return sum + (among && Math.log(1 + bags.length / among));
    }, 0);
  const ranked = bags
    .map(({ id, words }) => {
      const shared = [...words].filter((word) => said.has(word));
      const telling = shared.filter((word) => !/^(block|user|all|signin)$/.test(word));
      const isMeant = telling.length > 0 && (!words.has('block') || said.has('block'));
      return { id, words, fit: Number(isMeant) && (2 * weigh(shared)) / (weigh(words) + weigh(said)) };
    })
    .sort((a, b) => b.fit - a.fit);
  const [best] = ranked;
  if (!best || best.fit < 0.25) return [];
  slots.take(
    parts.filter(
      ({ meaning }, at) =>
        (!meaning || meaning.kind === 'policy') && saidBy[at]?.some((word) => best.words.has(word)),
    ),
  );
  return ranked
    .filter(({ fit }) => fit > best.fit - NEAR)
    .map(({ id }) => id)
    .slice(0, 3);
}

function whom(slots: Slots): Arguments {
  const except = slots.says('(except|but not|apart from|other than|excluding)( for)?( the)? (GROUP|USER)');
  const spared = except
    ? {
        'exclude-group': slots.within('(except|not|from|than|excluding)( for)?( the)? GROUP', 'group'),
        'exclude-user': slots.within('(except|not|from|than|excluding)( for)? USER', 'user'),
      }
    : {};
  return {
    'include-user': slots.all('user'),
    'include-group': slots.all('group'),
    'include-role': slots.all('role'),
    ...spared,
  };
}

const NEW =
  '(create|make|new|add|build|draft|write|set up|setup|spin up|deploy|need|want|start|put in|roll out|implement|introduce)';
const DEMAND =
  '(get|put|forced|required|would like|lock down|kill|turn off|disable|have to|require|force|enforce|mandate|block|stop|ban|deny|prevent|disallow|limit|protect|must|should|only allow)';
const ALSO =
  'for|from|of|that|which|on|using|use|access|accessing|new|all|require|requires|requiring|template|something|signin|people|users';

export const CREATING: Intent[] = [
  {
    command: 'create',
    title: 'Draft the block',
    when: [
      '(block|ban|bar|stop|prevent|deny|cut off|(policy|rule) (that )?(blocks|blocking|stops)) ~ (USER|GROUP|ROLE|guests) ~ APP|(block|deny|ban) ~ APP for ~ (USER|GROUP|guests)',
      '(revoke|remove|cut|take away) (USER|GROUP) ~ access ~ APP|nobody (in|from) GROUP should ~ APP',
      '(keep|lock|shut|kick) (the )?(USER|GROUP|guests) ~ (out of|away from|off) ~ APP',
      '(USER|GROUP) ~ (should|must) not (be able to |be allowed to |be allowed |have )?(use|access|open|reach|signin|get|in|into) ~ APP',
    ],
    unless: 'POLICY|COUNTRY|stop \\w+ing|being|getting|mfa',
    also: ALSO,
    fill: (s) => ({
      subject: 'block-app',
      ...whom(s),
      'include-guests': s.says('guests') && 'all',
      'include-app': s.all('app'),
    }),
  },
  {
    command: 'create',
    title: 'Draft the policy',
    when: [
      `${NEW} (me |us )?(a |an |another )(\\w+ ){0,5}(policy|rule|POLICY)|new (policy|rule|POLICY)|(create|draft) (policy|POLICY|something)|(use|from|deploy|apply) ~ template`,
      `(${NEW}|${DEMAND}|turn on|enable) ~ (mfa|compliant|managed|legacy|protocols|imap|pop|basic auth|risk|risky|device code|app protection|phishing|password|sessions?|platforms|countries|auth transfer|security info)`,
      '(block|stop|ban|deny|bar|prevent|geoblock|cut off) ~ (COUNTRY|PLACE)',
    ],
    maybe: ['^(mfa|compliant devices?) (for|on) \\S+', '(protect|secure|lock down) ~ APP'],
    unless:
      '(on|in|to|from|of|make|change|set|like|enable|enforce|use|off|disable|kill|put) (the )?POLICY|^POLICY|location|policies|finding|(add|allow) ~ COUNTRY',
    also: ALSO,
    fill: (s) => {
      const name = s.after('called|named|(name|call) it', /^(,|for|that|which)$/);
      const subject = s.either(bestFits(s, s.known.templates));
      const { needs = [] } = s.known.templates.find(({ id }) => id === subject) ?? {};
      // Its form asks for the location.
      if (needs.includes('location')) s.guess(s.all('country'));
      const isOwnApp = /azure|portal|legacy/.test(subject ?? '');
      if (isOwnApp) s.all('app');
      return about(subject, {
        name,
        ...whom(s),
        'include-app': s.all('app'),
        [s.says('outside( of)?') ? 'exclude-location' : 'include-location']: needs.includes('location')
          ? s.all('place')
          : [],
      });
    },
  },
  {
    command: 'create',
    title: 'Start from blank',
    form: true,
    when: ['(blank|empty|custom) (policy|one|rule)|from (scratch|nothing|blank)'],
    maybe: [`${NEW} (a |an )?(new )?(ca )?(policy|rule)`],
    fill: () => ({ subject: 'blank' }),
  },
];
