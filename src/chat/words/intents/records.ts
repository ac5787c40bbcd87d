// Requests, the past and the way back to it.
import { writeTime } from '../find/times';
import type { Slots } from '../slots';
import { IT, POLICIES, REQUEST, STOPPED } from './cues';
import type { Arguments, Intent } from './intent';
import { about, days, person } from './terms';

const request = (slots: Slots): Arguments | undefined => about(slots.one('number'));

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

export const RECORDS: Intent[] = [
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
    unless: `verify|intact|integrity|tamper\\w*|what does|what (would|will)|${STOPPED} ~ signin`,
    fill: (s) => ({
      subject: s.one('policy') ?? s.one('place'),
      user: person(s, '(did|have) i|my changes'),
      ...period(s),
      csv: s.says('csv|spreadsheet|excel|file|download|export'),
    }),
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
    command: 'audit',
    title: 'Verify the audit trail',
    when: ['(audit|trail|log|chain) & verify|intact|integrity|tamper\\w*|altered|trust|trustworthy'],
    fill: () => ({ verify: true }),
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
    command: 'backup',
    title: 'Take a backup',
    when: [
      '(take|make|create|do|run|grab|save|need|want|get) (me |us )?(a |another )(\\w+ )?backup',
      '(^|(?<=(please|you|,|to|us) ))backup(?! NUMBER)',
      'back (everything|it all|them|all|the policies|our policies) ~ up|save ~ (current|state|copy of (everything|all))',
    ],
    unless: 'restore|rollback to|revert|backup (list|history|status|from)',
  },
  { command: 'import', title: 'Import policies', form: true, when: ['import|upload|load ~ (file|json|zip)'] },
];
