// Reading policies, and what they would do.
import { policiesContaining } from '../../../commands/arguments/find-policy';
import type { Slots } from '../slots';
import { stem } from '../tokens';
import { COMMON } from '../vocabulary';
import { ASK, POLICIES, SHOW, USES } from './cues';
import type { Intent } from './intent';
import { about, days, person } from './terms';

const STATES = {
  'report-only': 'reportonly|reporting|(in|being) (test|testing|tested)|not (yet )?enforc\\w+( yet)?',
  off: '(?<!sign )off(?! the)|disabled|inactive|deactivated|not (enabled|active|on|live|running)',
  on: 'enabled|doing something|biting|in effect|active|enforced|enforcing|live|running|in force|(turned|switched) on|on(?=$| policies| ,| right| now| at the| currently)',
};
const STATE = `(${Object.values(STATES).join('|')})`;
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
    maybe: [
      `${POLICIES}|policy|list|GROUP|APP|overview|inventory|ca|${STATES['report-only']}|disabled|enabled`,
    ],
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
    command: 'gaps',
    title: 'Find the gaps',
    when: [
      'gaps?|holes?|loopholes?|blind spots?|uncovered|unprotected|exposed|single factor|slip\\w* through|fall\\w* through|coverage',
      '(without|no|lack\\w*|missing|skip\\w*|bypass\\w*|avoid\\w*|dodg\\w+|escap\\w+|around|not) ~ mfa & who|anyone|which|any|users|people|accounts|can|how many|is|are|does',
      '(just|only|nothing but) (a |their |his |her )?password|password (alone|only|and nothing)',
      '(who|anyone|anything|which|what|are) ~ (not (covered|protected)|no policy|no policies)',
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
      'checks?|review|config\\w*|tenant|score|standards?|zero trust|guidance|guidelines|are we|do we follow|microsoft|cis|advice|suggest\\w*|assessment|harden\\w*|clean up|tidy|unused|secure|security|wrong|problems|issues|improve|fix|risks|worry|worried|break glass|healthy?|setup',
    ],
    fill: (s) => ({ all: s.says('pass(ed|ing)?') }),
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
    command: 'refresh',
    title: 'Read Entra again',
    when: [
      'refresh|reload|resync|sync|re read|reread|re fetch|refetch|out of date|outdated|stale|(pull|fetch|get|grab) ~ (latest|fresh)',
    ],
    maybe: ['not (see|seeing|showing|show)|cache|cached|just (changed|edited|made)|up to date'],
  },
];
