// Jobs that change a policy as a whole, a named location, a request or the set-up.
import { CHECKS } from '../../../policy/checks';
import { DISABLED, ENABLED, REPORT_ONLY } from '../../../policy/policy';
import type { Slots } from '../slots';
import type { Arguments, Intent } from './intent';
import { bestFits } from './templates';
import { about, person, span } from './terms';

const THE = '(the |our |that |this |my )?(old |whole |entire )?(ca )?(policy |rule )?';
/** A policy as a whole: not "CA101's exclusions", nor "CA101 for Sales". */
const WHOLE =
  "(?! ('s|exclusions?|exceptions?|from|requirement|(only |just )?(for|on|in) (?!now|good|real|everyone|all|me|us|reportonly|prod)\\S+))";
const IT = `(${THE}POLICY( policy| rule| POLICY)?((( and| ,)+ (the )?POLICY)+)?|it|that|this one|(all |every )(of )?(the |our )?(\\w+ )?(policies|policy)|everything|all)`;
const TURN = '(turn|switch|flip|flick|toggle|put|set|shut|power|bring|take)';
const WANT = '(want|need|like|get|have|make)';
const MUST = '(needs? to|should|must|can|has to|ought to)( now)?';
export const NAME_ENDS = /^(,|\?|please|thanks|for|with|because|but|covering|containing|using|IP|TIME)$/;

/** One policy, or all, or all with a word in their names. */
function targets(slots: Slots, state: string): Arguments | undefined {
  const policy = slots.thing('policy');
  // "Turn on MFA for admins" is hardly about a policy that is on.
  if (policy) return policy.fuzzy && policy.content?.state === state ? undefined : { subject: policy.value };
  if (slots.says('(all|every)( of)?( the| our)?( ca)? (policies|policy)|everything|all$'))
    return { all: true };
  const [word] = slots.sentence.find('(?<=(all|every)( of)?( the| our)? )\\w+(?= (policies|policy))') ?? [];
  if (!word || /^(reportonly|disabled|enabled|other)$/.test(word.word)) return undefined;
  return { match: slots.guess(slots.take([word])[0]?.word) };
}

const request = (slots: Slots): Arguments | undefined => about(slots.one('number'));

const SKIP =
  '(skip|skips|bypass|bypasses|exempt|exempted|exemption|exception|exclude|excluded|exclusion|waive|waiver|excuse|excused|spare|(a|free|temporary) pass|break from)';

export const CHANGING: Intent[] = [
  {
    command: 'enable',
    title: 'Request to enable',
    when: [
      `(re )?(enable|reenable|activate|reactivate|enforce|arm|start enforcing|${TURN} (back )?on|go live with|roll out) ${IT}${WHOLE}`,
      `(${TURN}|move|change|get) ${IT} (back )?(to )?(on|running|live|enabled|enforced|enforce|active|enforcing)${WHOLE}`,
      `${WANT} ${IT} (to be |to go )?(enabled|enforced|live|active|(turned|switched) (back )?on)|POLICY ${MUST} (be (enabled|enforced|(turned|switched) on)|go live)`,
      `(move|take|promote|switch|flip|change) ${IT} (out of|from) reportonly(?! to off)( to (on|enabled|enforced|live))?|promote ${IT}`,
    ],
    maybe: [
      '(^|(?<=(,|please) ))POLICY (to |back )?(on|live|enabled)( TIME)?$|POLICY (to |can |should )?(go live|goes live|is good to go)',
      `(ship|launch|deploy|start|pull the trigger on|go ahead with|green light) ${THE}POLICY$|${IT} (in|into|to) (prod|production|enforcement|force)|POLICY to (turn|switch|come|go) (on|TIME)|(enable|enforce|activate)$ & POLICY`,
    ],
    unless: 'in reportonly( mode)?$|(as|to|into) reportonly',
    also: 'back|again|for|everyone|real|time',
    fill: (s) => targets(s, ENABLED),
  },
  {
    command: 'disable',
    title: 'Request to disable',
    when: [
      `(disable|deactivate|pause|suspend|kill|${TURN} off|shut down) ${IT}${WHOLE}`,
      `(${TURN}|move|change) ${IT} (back )?(to )?(off|down|disabled|offline)${WHOLE}`,
      `${WANT} ${IT} (to be )?(disabled|off|(turned|switched) off)${WHOLE}|POLICY ${MUST} (be (disabled|(turned|switched) off)|go off)`,
    ],
    maybe: [
      `(^|(?<=(,|please) ))POLICY (to )?(off|disabled)( TIME)?$|stop (enforcing )?${THE}POLICY${WHOLE}|POLICY to (turn|switch|go) off`,
    ],
    also: 'back|again|completely',
    fill: (s) => targets(s, DISABLED),
  },
  {
    command: 'report-only',
    title: 'Request report-only',
    when: [
      `(${TURN}|move|make|change|drop|revert|return|enable|run|downgrade|demote|knock|dial|want|need) (on )?${IT} (back |down |over |on )*(from \\w+ )?(to |in |into |on |as )?(reportonly|reporting|monitoring|monitor|audit|test mode)`,
      `POLICY (back )?(to|into) reportonly|^reportonly ${IT}|POLICY ${MUST} (only |just )?(be|go) (back )?(in |to |into )?(reportonly|reporting)`,
      `stop enforcing ${IT} & log\\w*|report\\w*|monitor\\w*`,
      `(just|only) (logs?|reports?|monitors?) & POLICY`,
    ],
    maybe: [`POLICY reportonly|stop enforcing ${IT}`, '(back to|into|to) reportonly & POLICY'],
    fill: (s) => targets(s, REPORT_ONLY),
  },
  {
    command: 'delete',
    title: 'Request to delete',
    when: [
      `(delete|remove|get rid of|bin|trash|scrap|erase|destroy|nuke|purge|ditch|retire|decommission|wipe|drop) ${THE}POLICY( policy| rule)?${WHOLE}(?= (,|\\?|and|for good|please|thanks|now|permanently|completely|entirely|altogether|because|as|since|it|we|i|TIME|DELAY)( |$)|$)`,
      `(delete|remove|get rid of|bin|trash|scrap|nuke|ditch) (it|that one)( for good| permanently| completely| entirely)?$ & POLICY`,
      `POLICY ${MUST} be (deleted|removed)$|${WANT} ${THE}POLICY (deleted|gone|removed)$`,
    ],
    maybe: ['POLICY (can|should|needs to|has to) go(?= ,|$)'],
    also: 'permanently|completely|entirely|altogether|for',
    // "Finance is done with CA105, remove it" and "remove the password from the risk policy" may be of less.
    fill: (s) =>
      (s.sentence.find('(GROUP|USER|APP|ROLE|PLACE|COUNTRY|NUMBER) .*(it|one)( for good| \\w+ly)?$') ??
      /\b(remove|drop) \w+ from\b/i.exec(s.sentence.raw))
        ? undefined
        : about(s.one('policy')),
  },
  {
    command: 'copy',
    title: 'Copy the policy',
    when: [
      `(copy|clone|duplicate|dupe|replicate|fork)( of)? ${IT}`,
      '(new|another|create|make|one) ~ (based on|based off|same as|just like|like|modell?ed on|similar to|version of) (the )?POLICY',
      'base ~ on (the )?POLICY|(new|create a|make a) policy from (the )?POLICY',
      '(use|take|start from) (the )?POLICY ~ (basis|base|starting point|template|model)',
    ],
    also: 'make|create|of|new|for|but',
    fill: (s) =>
      about(s.one('policy'), {
        name: s.after(
          '(name|call) (it|the copy|the new one)|named|called|(?<!same )as(?! (the|a) )|with the name',
          NAME_ENDS,
        ),
        'include-group': s.sentence.find('for (the )?GROUP') && ['none', ...s.guess(s.all('group'))],
      }),
  },
  {
    command: 'restore',
    title: 'Request to restore',
    when: [
      `(restore|rollback|revert|undelete|recover|reinstate|resurrect|bring back|reset)( to)? (${IT}|(the )?PLACE)`,
      `(roll|put|bring|change|set|take|get) (${IT}|PLACE) back(?! (on|off|in|into|to reportonly|to on|to off))`,
      '(undo|revert|reverse|rollback) ~ (change|edit|changes|update) ~ (POLICY|PLACE)',
      'POLICY|PLACE & (go back|back|return) to ~ (version|was|NUMBER)',
    ],
    unless: '(to|into) reportonly|unless|(rollback|revert) ~ DELAY',
    also: 'previous|earlier|last|version|how|was|before|back|from|deleted',
    fill: (s) => {
      // A date says which version, and not when to restore it.
      s.guess(s.one('time'));
      return about(s.one('policy') ?? s.one('place'), {
        backup: s.within('backup (number )?NUMBER', 'number'),
        version: s.one('number'),
      });
    },
  },
  {
    command: 'restore',
    title: 'Request to restore',
    when: ['(restore|rollback|roll ~ back|revert|recover|go back) ~ backup (number )?NUMBER'],
    unless: 'POLICY|PLACE',
    also: 'from|everything|all|policies',
    fill: (s) => ({ backup: s.one('number') }),
  },
  {
    command: 'undo',
    title: 'Request to undo',
    when: [
      '(undo|revert|reverse|rollback|back out|unwind) ~ NUMBER|(roll|back) ~ NUMBER (back|out)',
      'NUMBER & (undo|revert|reverse) (it|that)|(roll|back|put) it (back|out)',
    ],
    unless: '(version|backup) (number )?NUMBER|POLICY to NUMBER',
    also: 'request|change|number',
    fill: request,
  },
  {
    command: 'cancel',
    title: 'Cancel the request',
    when: [
      '(cancel|withdraw|scrap|retract|abort|drop|pull(?! up)|kill|bin|ditch|delete|remove|call off|take back|scratch|never ?mind|forget( about)?|rescind|stop|disregard|ignore|close|discard|dismiss|revoke|void) (my |the |that )?(request |change )?(number )?NUMBER',
      'NUMBER & (cancel|withdraw|scrap|retract|pull|drop|bin|kill) (it|that)',
      '(do not|no longer) need (request )?NUMBER|NUMBER ~ (no longer|not) (needed|required)',
    ],
    also: 'request|number',
    fill: request,
  },
  {
    command: 'comment',
    title: 'Add the comment',
    quotes: true,
    when: [
      '(comment|note|reply|respond|answer|ask|tell|remark|message|write|question) ~ NUMBER(?= \\S)',
      '(on|re|for) (request )?NUMBER ,? ?(ask|say|tell|note|comment)',
    ],
    unless: 'tell me',
    also: 'add|leave|put|post|on|request',
    fill: (s) => {
      const [number, text] = [
        s.one('number'),
        s.after('NUMBER( ,)?( (saying|say|that|to say|asking|ask|with))?'),
      ];
      return number && text ? { subject: [number, text] } : undefined;
    },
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
      'USER|i am|i will & COUNTRY & travel\\w*|trip|fly|flying|flies|going|goes|heading|headed|visit\\w*|holiday|vacation|conference|off to|leaves|leaving|will be|working from|abroad',
      '(let|allow|open|unblock|permit|enable|give|grant|whitelist) & USER & COUNTRY',
      "USER (is|'s) in COUNTRY TIME|USER ~ needs ~ COUNTRY|USER ~ COUNTRY ~ needs",
    ],
    maybe: [
      "USER (is |'s )?(in|to) COUNTRY$",
      'USER (in|to) COUNTRY TIME',
      "USER (is|'s|will|travels|lands|arrives) & (in|to) COUNTRY & TIME",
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
  {
    command: 'location-update',
    title: 'Request to add it',
    when: [
      'add|include|put|append|allow|extend|whitelist|new|another|also|second|extra & PLACE & IP|COUNTRY',
    ],
    maybe: [
      '(COUNTRY|IP) ~ (should|needs to|must) (be|go) ~ PLACE',
      '(add|allow|whitelist|trust) ~ (COUNTRY|IP) & PLACE',
    ],
    unless: 'USER|remove|(new|a) (named |trusted )?location|called|named|replace|instead',
    also: 'in|into|ip|address|range|list|location|as|has|of',
    fill: (s) => about(s.one('place'), { 'add-ip': s.all('ip'), 'add-country': s.all('country') }),
  },
  {
    command: 'location-update',
    title: 'Request the new address',
    when: ['swap|replace|change|changed|changing|moved|update & IP (for|with|to|by) IP & PLACE'],
    also: "ip|address|range|from|in|on|of|'s|has",
    fill: (s) => {
      const [old, fresh, ...more] = s.all('ip');
      return more.length ? undefined : about(s.one('place'), { 'add-ip': fresh, 'remove-ip': old });
    },
  },
  {
    command: 'location-update',
    title: 'Request to remove it',
    when: ['remove|delete|drop|strike|(take|pull|get) ~ (out|off) & PLACE & IP|COUNTRY'],
    maybe: ['(COUNTRY|IP) ~ (should not|should no longer|must not) be ~ PLACE'],
    unless: 'USER|add',
    also: 'from|of|ip|address|range|list|location',
    fill: (s) => about(s.one('place'), { 'remove-ip': s.all('ip'), 'remove-country': s.all('country') }),
  },
  {
    command: 'location-update',
    title: 'Request the change',
    when: [
      '(mark|make|set|flag) (the )?PLACE ~ (trusted|untrusted|not trusted)|(trust|untrust|distrust|stop trusting) (the )?PLACE',
      'PLACE should (not |no longer )?be trusted',
      '(rename|call) (the )?(location )?PLACE',
    ],
    also: 'as|location',
    fill: (s) => {
      const subject = s.one('place');
      const name = s.sentence.find('rename|call') && s.after('PLACE( location)?( to| as)?', NAME_ENDS);
      const trusted = s.pick({
        no: 'untrusted|(not|no longer) (be )?trusted|untrust|distrust|stop trusting',
        yes: 'trusted|trust',
      });
      return (name ?? trusted) ? about(subject, { name, trusted }) : undefined;
    },
  },
  {
    command: 'location-update',
    title: 'Edit the location',
    form: true,
    when: ['(edit|change|update|modify) ~ PLACE'],
    maybe: ['PLACE & IP'],
    fill: (s) => about(s.one('place')),
  },
  {
    command: 'location-delete',
    title: 'Request to delete',
    when: [
      '(delete|remove|get rid of|bin|drop|retire) (the )?(old )?(named )?(location )?PLACE( named)?( location)?(?= (,|\\?|please|because|now|as|since)( |$)|$)',
    ],
    unless: 'POLICY|IP|COUNTRY',
    fill: (s) => about(s.says('location') ? s.one('place') : s.guess(s.one('place'))),
  },
  {
    command: 'location-create',
    title: 'Request the location',
    when: [
      '(create|make|add|new|set up|define|register|need) ~ (location|office|site|branch|network|list of countries|country list)',
      '(trust|whitelist|add) ~ IP',
    ],
    unless: "(to|into|in) (the |our )?PLACE|PLACE (has|got|'s)|POLICY|policy",
    also: 'named|for|with|ip|range|address|as|new|location|covering|containing',
    fill: (s) => {
      const subject =
        s.after(
          'called|(?<!a |new |trusted |create |add )named|(name|call) it|location(?= (?!for|with|IP|COUNTRY|called|named)\\S+)|IP as(?! (a )?trusted)',
          NAME_ENDS,
        ) ??
        s.after(
          '(location|office|branch|site) (for|in)( the| our)?( new)?(?! (IP|COUNTRY))|(add|register|create)( the| our| a)?( new)?(?= \\S+ (office|branch|site))',
          /^(,|with|at|on|as|IP)$/,
        );
      return {
        subject,
        ip: s.all('ip'),
        country: s.all('country'),
        trusted: !s.says('untrusted|not trusted') && s.says('trusted|trust'),
      };
    },
  },
  {
    // A block needs a location that holds the countries. Its card then offers the policy.
    command: 'location-create',
    title: 'First, request a location',
    when: [
      '(block|stop|ban|deny|bar|prevent|geoblock|cut off|shut out|keep out) ~ COUNTRY',
      '(nobody should|no signin|no access|do not allow|do not want) ~ from COUNTRY',
    ],
    unless: 'USER|PLACE|called|named|stop \\w+ing',
    also: 'signin|access|from|all|traffic|anyone|everyone',
    fill: (s) => ({
      subject: s.guess(
        s.says('outside( of)?|except|but|other than') ? 'Allowed countries' : 'Blocked countries',
      ),
      country: s.all('country'),
    }),
  },
  {
    command: 'backup',
    title: 'Take a backup',
    when: [
      '(take|make|create|do|run|grab|save|need|want|get) (me |us )?(a |another )(\\w+ )?backup',
      '(^|(?<=(please|you|,|to|us) ))backup(?! NUMBER)',
      'back (everything|it all|them|all|the policies|our policies) ~ up|save ~ (current|state|copy of (everything|all))',
    ],
    unless: 'restore|rollback to|revert|backup (list|history|status|from)',
  },
  ...(['watch', 'approvals'] as const).map((command): Intent => ({
    command,
    title: command === 'watch' ? 'Set drift alerts' : 'Set approval cards',
    when: [
      command === 'watch'
        ? '(alert|notify|warn|ping|tell|post|send|report|watch|monitor|stop|mute|turn|flag|eye|let (me|us) know)\\w* & drift|watching|alerts|(chang|edit|modif|touch)\\w* ~ (outside|portal|behind|directly|out of band|entra)|(outside|portal|external|manual|out of band) (changes|edits) & here|channel|chat|me|us|off|stop|mute|drift'
        : '(post|send|route|put|deliver|want|use|make|have|get|set up|stop|mute|turn|no more)\\w* & approvals?|cards|requests & here|this (\\w+ ){0,2}(channel|chat|conversation)',
    ],
    fill: (s) => ({ subject: s.says('stop|mute|off|no more|disable|unsubscribe') ? 'off' : 'here' }),
  })),
  {
    command: 'accept',
    title: 'Request to accept it',
    when: [
      'accept|acknowledge|suppress|silence|ignore|dismiss|snooze|(mark|is) ~ (intended|intentional|accepted) & finding|check|risk|warning',
    ],
    fill: (s) => about(s.guess(s.either(bestFits(s, CHECKS))), { for: s.one('length') }),
  },
  { command: 'import', title: 'Import policies', form: true, when: ['import|upload|load ~ (file|json|zip)'] },
  {
    command: 'replace',
    title: 'Make its replacement',
    when: ['(replace|migrate|swap|move) & POLICY & approved (client )?apps?|app protection'],
    fill: (s) => about(s.one('policy')),
  },
];
