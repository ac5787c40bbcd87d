// Jobs that change nothing.
import { policiesContaining } from '../../../commands/arguments/find-policy';
import { listAt, valueAt, asText } from '../../../policy/json';
import { writeTime } from '../find/times';
import type { Slots } from '../slots';
import { stem } from '../tokens';
import { COMMON } from '../vocabulary';
import type { Arguments, Intent } from './intent';
import { about, days, person, PLATFORMS } from './terms';

const SHOW =
  '(list|show|see|view|display|give|get(?! (mfa|the POLICY \\w+|POLICY \\w+))|pull up|bring up|open|read|look at|fetch|print)';
const ASK = `(${SHOW}|what|which|any|anything|how many|all|everything)`;
const POLICIES = '(policies|rules|cas)';
const STATES = {
  'report-only': 'reportonly|reporting|(in|being) (test|testing|tested)|not (yet )?enforc\\w+( yet)?',
  off: '(?<!sign )off(?! the)|disabled|inactive|deactivated|not (enabled|active|on|live|running)',
  on: 'enabled|doing something|biting|in effect|active|enforced|enforcing|live|running|in force|(turned|switched) on|on(?=$| policies| ,| right| now| at the| currently)',
};
const STATE = `(${Object.values(STATES).join('|')})`;
const USES =
  '(protect\\w*|cover\\w*|appl(y|ies|ied|ying)|target\\w*|uses?|used|using|mention\\w*|names?|referenc\\w*|touch\\w*|affect\\w*|includ\\w*|exclud\\w*|guard\\w*|involv\\w*|assigned|scoped)';
const STOPPED =
  '(locked|lockout|blocked|blocking|blocks|stopped|stopping|denied|rejected|refused|bounced|kicked|stuck|failing|failed|fails|failures?|errors?|trouble|problems?|issues?|struggling|broken|looping|loop|complain\\w*|wrong|aadsts\\w*)';
const GETS_IN =
  '(signin|get (in|into|on|onto|to|there|through|past)|access|open|reach|use|connect|work|authenticate)';
const SELF =
  'am i|i am|i can not|can not i|(would|will|can|could|do) i (be|get|signin|access)|if i (signin|open|use)|(to|for|cover|covers|affect|affects|blocking|stopping) me|my (signin|account)';
const REQUEST = '(request|requests|change|approval|ticket|number)';
const EXCLUSIONS = '(exclusions?|exemptions?|exceptions?|bypass|bypasses|waivers?|trips?|travel)';
const HOW =
  'how (do|does|can|would|should|could) (i|we|you|one)|how to|syntax|usage|help (with|on|for|me with)|examples? (of|for)|what (options|flags|arguments)|command|how (does|do) ~ work|how ~ works|what do i type|is there a way to|can a policy be|teach me';

/** Jobs by what people call them. A command's own name comes first. */
const TOPICS = {
  'location-create': '(add|create|make|new) ~ location',
  copy: 'clone|duplicate',
  travel: 'trips?|travel\\w*|abroad',
  exclude: 'exclusions?|exempt\\w*|bypass|excluding',
  'report-only': 'reportonly',
  enable: '(turn|switch) ~ on',
  disable: '(turn|switch) ~ off',
  restore: 'rollback|restored|revert',
  whatif: 'what if|simulat\\w+',
  create: '(add|make|new|build|write) ~ policy',
  update: 'edit|change|rename|modify',
  requests: 'approve|reject|approval',
  delete: 'remove|get rid of',
};

/** A word beside "policies" that is in some of their names, as in "the MFA policies". */
function topic(slots: Slots): string | undefined {
  const parts = slots.sentence.parts.filter(
    (each) => !each.meaning && each.word.length > 2 && !slots.used.has(each),
  );
  const part = parts.find(
    ({ word }) =>
      (!COMMON.has(word) || /^(mfa|guests?|admins?|devices?)$/.test(word)) &&
      !/^(requir|block|polic)/.test(word) &&
      policiesContaining(slots.known.policies, stem(word)).length > 0,
  );
  return part && slots.take([part])[0]?.word.replace(/(ies|s)$/, '');
}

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

/** Dates where the command takes them, and otherwise as many days as reach back that far. */
function period(slots: Slots): Arguments {
  const { options = {} } = slots.known.commands.find(({ name }) => name === 'audit') ?? {};
  const changes = 'changes' in options && slots.says('changes|changed');
  if (!('since' in options) || slots.sentence.find('PAST|LENGTH')) return { changes, days: days(slots) };
  const [since, during, until] = (['since', 'time', 'until'] as const).map(
    (kind) => slots.thing(kind)?.behind,
  );
  const [from, to] = [
    (since ?? during)?.from,
    (until ?? (during && during.to > during.from ? during : undefined))?.to,
  ];
  // The command includes the day that it is given.
  const last = to && (to.hour || to.minute ? to : to.minus({ days: 1 }));
  return {
    changes,
    since: from && writeTime(from),
    until: last && to < slots.known.now ? writeTime(last) : undefined,
  };
}

export const LOOKING: Intent[] = [
  {
    command: 'list',
    title: 'List policies',
    broad: true,
    when: [
      `${ASK} ~ ${POLICIES}`,
      `${ASK} ~ ${STATE}`,
      `${STATE} (${POLICIES}|ones)|${POLICIES} ~ ${STATE}`,
      `policy (list|overview|inventory)|^${SHOW}( me)? (all|everything)$|what (do we have|have we got) ~ (place|configured|set up)`,
      `(what|which|where|any|anything|${POLICIES}) & ${USES} & GROUP|APP`,
      `${POLICIES} ~ (GROUP|APP)|(GROUP|APP) ${POLICIES}`,
      '(search|look|looking) for(?= \\w+$)',
      '(do we have|is there|have we got) (any|anything|a policy|something)',
    ],
    maybe: [`${POLICIES}|policy|GROUP|APP|overview|inventory|ca|${STATES['report-only']}|disabled|enabled`],
    unless: 'POLICY',
    fill: (s) => ({
      state: s.pick(STATES),
      group: s.all('group'),
      app: s.all('app'),
      subject: s.sentence.find(`${POLICIES}|policy|anything|for`) && topic(s),
    }),
  },
  {
    command: 'show',
    title: 'Show the policy',
    broad: true,
    when: [
      `(${SHOW}|describe|explain|about|inspect|through|remind me) ~ POLICY`,
      'POLICY & details?|info|settings|config\\w*|conditions|controls|rundown|summary|summari[sz]e|definition|json|status|state|scope|purpose',
      `what (is|does) (in )?(the |our )?POLICY( policy)?( actually| exactly)?($| do| for| say| about| require| enforce| look| contain| set)`,
      `(which|what|who|does|is|are) & ${USES}|exempt|require|requires & POLICY`,
      `is (the |our )?POLICY ~ (${STATE}|on)`,
    ],
    maybe: ['POLICY'],
    fill: (s) => about(s.one('policy'), { json: s.says('json|raw') }),
  },
  {
    command: 'impact',
    title: 'See its impact',
    when: [
      'POLICY & impact\\w*|effects?|blast radius|assess\\w*|evaluate|analy[sz]e|simulate|dry run|preview|consequences?|fallout|disrupt\\w*|affected|results|stats|numbers',
      'POLICY & (what|anything|anyone|who) ~ (happens|(would|will) happen|breaks?|hurts?|locked out|lock out)',
      'POLICY & safe|safely|ready|risky|good idea|wise|dangerous|ok to|okay to',
      'POLICY & how (many|often|much)|how is ~ (doing|going|performing|looking)',
      'POLICY & (who|anyone|people|users|signin) & hit|hits|hitting|block|blocks|blocked|blocking|stop|stopped|stopping|caught|catch|catching|affect|challenged|prompted|fail\\w*|lock|locked',
      'POLICY & (what if|should (i|we)|if (i|we)|before (i|we)|thinking (of|about)|would|can i|can we) ~ (enabl\\w+|disabl\\w+|delet\\w+|remov\\w+|enforc\\w+|turn\\w*|switch\\w*|drop\\w*|live)',
      'POLICY & doing anything|firing|triggered|triggering|still need\\w*|being used',
    ],
    maybe: ['POLICY(?= \\w)|(?<=\\w )POLICY'],
    fill: (s) => about(s.one('policy'), { days: days(s) }),
  },
  {
    command: 'history',
    title: 'Show its versions',
    when: [
      'POLICY|PLACE & history|versions|revisions|changelog|change log|timeline|used to|over time|look like before|looked like',
      'POLICY|PLACE & (who|when|why|what|has|was|did|how|anyone) ~ (turn|disable|delete|enabled|changed?|changes|edit|edited|modified|modify|touch|touched|updated|created|made|added|removed|disabled|deleted|turned|switched)',
      'POLICY|PLACE & (changes|edits) (to|on|of|in|made)',
      '(show|see|view|what) ~ version NUMBER & POLICY|PLACE',
    ],
    maybe: [
      'POLICY|PLACE & who|when|was|did|before|previous|earlier|old|version|different|happen\\w*|changed?|deleted|recently|lately',
    ],
    fill: (s) => (
      s.all('country'),
      s.all('group'),
      about(s.one('policy') ?? s.one('place'), { version: s.within('version NUMBER', 'number') })
    ),
  },
  {
    command: 'audit',
    title: 'Open the audit trail',
    when: [
      'audit (trail|logs?|report|history|records?|entries|csv|export)|activity|change (log|history)|changelog|auditors? ~ (changes|trail|log|csv)',
      'who (has )?(approved|rejected|asked|requested|signed off|authori[sz]ed|did|changed|made|touched|been)',
      '(what|anything|which ~ policies|anyone) ~ (changed|modified|edited)|(recent|latest|all|any|the|of) changes|changes (made|by)|what changes',
      'changes|change|happened|did we|we did|was done|approved|approvals|audit|log & TIME|SINCE|PAST|recently|lately',
      "(what|everything|anything) ~ USER ~ (do|did|done|change|changed|changing|requested|approved|approve|been up to|touch|touched)(?! need)|USER 's (changes|actions|activity|edits)",
    ],
    maybe: [
      'changes|changed|audit|log|logs|history|happened|auditors?|records?|paper trail|evidence|who did|been up to|recently|lately',
      '(what|anything|who) & SINCE|PAST',
    ],
    unless: `what does|what (would|will)|${STOPPED} ~ signin`,
    fill: (s) => ({
      subject: s.one('policy') ?? s.one('place'),
      user: person(s, '(did|have) i|my changes'),
      ...period(s),
      csv: s.says('csv|spreadsheet|excel|file|download|export'),
    }),
  },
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
    command: 'gaps',
    title: 'Find the gaps',
    when: [
      'gaps?|holes?|loopholes?|blind spots?|uncovered|unprotected|exposed|single factor|slip\\w* through|fall\\w* through|coverage',
      '(without|no|lack\\w*|missing|skip\\w*|bypass\\w*|avoid\\w*|dodg\\w+|escap\\w+|around|not) ~ mfa & who|anyone|which|any|users|people|accounts|can|how many|is|are|does',
      '(just|only|nothing but) (a |their |his |her )?password|password (alone|only|and nothing)',
      '(who|anyone|anything|which|what|are) ~ not (covered|protected)',
      '(is|are|does|do) ~ (everyone|all|GROUP|USER|admins|guests) ~ (covered|protected|have mfa|need mfa|use mfa|have to ~ mfa|get mfa|require mfa)',
    ],
    maybe: ['GROUP', 'mfa|covered|protected|password'],
    unless: 'POLICY',
    fill: (s) => ({ subject: s.one('group') ?? person(s, 'am i|can i') }),
  },
  {
    command: 'check',
    title: 'Check the policies',
    when: [
      `misconfig\\w*|mistakes?|best practices?|posture|recommend\\w*|baselines?|benchmark|lint|findings|weakness\\w*|weak spots?|vulnerab\\w+|red flags?|redundant|overlap\\w*|conflict\\w*|(health|sanity|security) check|checkup|healthcheck|hygiene`,
      `(review|check|assess|scan|analy[sz]e|evaluate|validate|grade|rate|audit) (of |on |over )?(all )?(our|my|the) (ca )?(${POLICIES}|setup|set up|tenant|config\\w*|security|ca)`,
      `(anything|something|any|what is) (wrong|problems?|issues?|risky|broken|dangerous|stupid|silly|dumb|odd|bad|obvious|missing|worrying|insecure|unsafe) ~ (${POLICIES}|tenant|ca|config\\w*|setup)`,
      'how (secure|safe|good|healthy|bad) (are|is) (we|our|the tenant)|how are we doing|are we (secure|safe|ok|compliant|protected|missing)|what (should|could|can|do) (we|i) ~ (fix|improve|tighten)|what are we missing|run ~ checks?',
      `(${POLICIES}|tenant|config\\w*) ~ (ok|okay|healthy|any good|sane|sound)|(break glass|emergency|USER accounts) ~ (excluded|covered|safe|protected)`,
    ],
    maybe: [
      'checks?|review|config\\w*|tenant|score|standards?|microsoft|cis|advice|suggest\\w*|assessment|harden\\w*|clean up|tidy|unused|secure|security|wrong|problems|issues|improve|fix|risks|worry|worried|break glass|healthy?|setup',
    ],
    fill: (s) => ({ all: s.says('pass(ed|ing)?') }),
  },
  {
    command: 'requests',
    title: 'Open the request',
    when: [
      `${REQUEST} NUMBER`,
      'NUMBER & status|review|approve|approved|reject|deny|decline|through|applied|waiting|pending|happened|open|show|look|see|decide|where|stand',
      '^NUMBER$',
    ],
    maybe: ['NUMBER'],
    unless: '(version|backup|error|code) NUMBER',
    fill: (s) => about(s.one('number')),
  },
  {
    command: 'requests',
    title: 'List open requests',
    when: [
      'requests|pending|outstanding|awaiting|queue|backlog|inbox|in flight|approvals$|my approvals?',
      'waiting ~ (me|my|approval|approver|review|decision|sign off|us)|(anything|what is|something) waiting',
      '(anything|what|something|stuff|much) ~ (approve|sign off|review|approval|approving|my attention|my plate|i need to (look|do|action|decide)|for me)',
      'my (last |latest )?(request|change)|(is|was|has) ~ (request|approved)',
    ],
    maybe: [
      'request|approved?|approval|approvals|reject|waiting|scheduled|cancel|withdraw|undo|to do|for me|on me|sign off|to review|open',
    ],
    unless: `${REQUEST} NUMBER`,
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
    command: 'location',
    title: 'Show the location',
    broad: true,
    when: [`PLACE & ${SHOW}|what|which|where|is|does|about|details?|ips?|ranges?|address\\w*`],
    maybe: ['PLACE'],
    fill: (s) => (s.one('country'), s.one('ip'), about(s.one('place'))),
  },
  {
    command: 'locations',
    title: 'List named locations',
    when: [
      `(${ASK}|our) ~ (locations|networks|ips|ip (ranges|addresses)|countries|offices|sites)|(named|trusted) locations`,
      '(is|which|what|where|do we|does) & IP|COUNTRY & trusted|trust|location|locations|allowed|allow|listed|ours|belong|known|list',
    ],
    maybe: ['locations?|IP|COUNTRY|countries|where ~ from|offices?|vpn|hq|ranges?|ips?'],
    unless: 'PLACE|USER',
    fill: (s) => ({ subject: s.one('ip') ?? s.one('country') }),
  },
  {
    command: 'templates',
    title: 'Browse templates',
    when: [
      'templates|gallery|presets?|blueprints?|starters?|(a|any) template|off the shelf|ready made|prebuilt|pre built|out of the box',
      `(what|which) ~ (can|could) (i|we|you) (create|make|build|deploy)`,
    ],
    maybe: ['template|(new|create|add|make|build) ~ policy'],
    fill: (s) => ({
      subject: s.pick({
        phishing: 'phishing',
        legacy: 'legacy',
        guest: 'guests?',
        admin: 'admins?',
        risk: 'risky?',
        device: 'devices?',
        session: 'sessions?',
        countries: 'countries|country',
        mfa: 'mfa',
      }),
    }),
  },
  {
    command: 'backups',
    title: 'List backups',
    when: [
      'backups',
      '(when|what|which|have|is|was|did|last|latest|recent|any) ~ backup(?! NUMBER)',
      'backed up',
    ],
    maybe: ['backup'],
  },
  {
    command: 'export',
    title: 'Export',
    when: [
      'export|download|dump|(send|email|give) me ~ (copy|file)',
      `(${POLICIES}|everything|config\\w*) & csv|spreadsheet|excel|markdown|json|file|document|documentation`,
      'POLICY & (as|in|to) (a )?(csv|spreadsheet|markdown|file|json file)',
    ],
    maybe: ['csv|spreadsheet|excel|markdown|json|documentation|document|auditors?'],
    unless: 'audit (trail|logs?)',
    fill: (s) => ({
      subject: s.one('policy'),
      format: s.pick({
        csv: 'csv|spreadsheet|excel',
        json: 'json',
        markdown: 'markdown|md|document|documentation|readable|write|auditors?',
      }),
    }),
  },
  {
    command: 'refresh',
    title: 'Read Entra again',
    when: [
      'refresh|reload|resync|sync|re read|reread|re fetch|refetch|out of date|outdated|stale|(pull|fetch|get|grab) ~ (latest|fresh)',
    ],
    maybe: ['not (see|seeing|showing|show)|cache|cached|just (changed|edited|made)|up to date'],
  },
  {
    command: 'doctor',
    title: 'Check the set-up',
    when: [
      '(bot|you|your|yourself|portcullis) ~ (set up|setup|configured|working|healthy|health|broken|permissions?|connected|connection|alive|consent|credentials?|secret|installed)',
      'diagnostics?|self (test|check|diagnos\\w+)|graph (permissions?|connection|access)|doctor|(wrong with|check|diagnose|test) (the bot|you|yourself|portcullis)|are you (ok|okay|up)',
    ],
    maybe: [
      'bot|permissions|healthy?|setup|set up|connect\\w*|working|configured|your|graph|cards|installed|responding|can you (reach|talk|read|write)',
    ],
    unless: 'you (please )?set up|USER|COUNTRY',
  },
  {
    command: 'whoami',
    title: 'Show my roles',
    when: [
      'who am i|my (roles?|permissions|rights|access level|privileges)|what (roles?|permissions|rights|access|level) ~ i|what am i|what can my account',
      'am i (an? |the )?(approver|requester|reader|helpdesk|admin|GROUP|USER)|(am i (allowed|able|permitted|authori[sz]ed) to|can i|can not i|i can not|do i have (the )?(rights?|permissions?|access) to) (approve|request|make changes|do)(?! NUMBER)',
    ],
    maybe: ['roles?|permissions|am i|can i|i can|my access|about me|who can'],
    fill: (s) => (s.all('user'), s.all('group'), {}),
  },
  {
    command: 'help',
    title: 'Show how',
    when: [HOW, '(what does|explain) (the )?[a-z]+( do| mean)?$'],
    fill: (s) => {
      const names = s.known.commands
        .filter(({ name, help }) => help && name !== 'help')
        .map(({ name }) => name);
      const nameOf = (word: string): string | undefined =>
        names.find((name) => name === word) ??
        names.find((name) => /ing$/.test(word) && stem(name) === stem(word));
      const own = s.sentence.parts.find(
        ({ word }) =>
          nameOf(word) &&
          !/^(show|requests?)$/.test(word) &&
          !(word === 'location' && s.says(TOPICS['location-create'])),
      );
      s.things('policy');
      s.things('user');
      return about(own ? nameOf(s.take([own])[0]?.word ?? '') : s.pick(TOPICS));
    },
  },
  {
    command: 'help',
    title: 'All commands',
    when: [
      'what ~ (can|do|does) (you|i|(this|the) bot|portcullis) (do|ask|say|type|help)|what (are you|is this)|who are you|commands|capabilities|how (does this|do you|do i use) ~ (work|this|you)|how does this work',
      '^(i need |need |some )?help( me)?( out)?$|get(ting)? started|new here|where (do|should) i (start|begin)|i am lost|instructions|manual|menu|can you help( me)?( with)?$',
    ],
    maybe: [`help|${HOW}`],
  },
  {
    command: 'welcome',
    title: 'First steps',
    when: [
      '^(hi|hello|hey|hiya|howdy|yo|start|(good )?(morning|afternoon|evening))( there| bot| all| portcullis| APP)?$',
    ],
  },
];
