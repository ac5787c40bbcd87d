// Changing a policy as a whole.
import { CHECKS } from '../../../policy/checks';
import { DISABLED, ENABLED, REPORT_ONLY } from '../../../policy/policy';
import type { Slots } from '../slots';
import { IT, NAME_ENDS, THE, TURN } from './cues';
import type { Arguments, Intent } from './intent';
import { bestFits } from './templates';
import { about } from './terms';

/** A policy as a whole: not "CA101's exclusions", nor "CA101 for Sales". */
const WHOLE =
  "(?! ('s|exclusions?|exceptions?|from|requirement|(only |just )?(for|on|in) (?!now|good|real|everyone|all|me|us|reportonly|prod)\\S+))";
const WANT = '(want|need|like|get|have|make)';
const MUST = '(needs? to|should|must|can|has to|ought to)( now)?';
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
      '(^|(?<=(,|please) ))POLICY (to |back )?(on|live|enabled)(?=( TIME| now)?$| ,)|POLICY (to |can |should )?(go live|goes live|is good to go)',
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
      `(^|(?<=(,|please) ))POLICY (to )?(off|disabled)(?=( TIME| now)?$| ,)|stop (enforcing )?${THE}POLICY${WHOLE}|POLICY to (turn|switch|go) off`,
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
    command: 'accept',
    title: 'Request to accept it',
    when: [
      'accept|acknowledge|suppress|silence|ignore|dismiss|snooze|(mark|is) ~ (intended|intentional|accepted) & finding|check|risk|warning',
    ],
    fill: (s) => about(s.guess(s.either(bestFits(s, CHECKS))), { for: s.one('length') }),
  },
  {
    command: 'replace',
    title: 'Make its replacement',
    when: ['(replace|migrate|swap|move) & POLICY & approved (client )?apps?|app protection'],
    fill: (s) => about(s.one('policy')),
  },
];
