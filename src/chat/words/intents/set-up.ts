// The bot itself.
import { stem } from '../tokens';
import type { Intent } from './intent';
import { about } from './terms';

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

export const SET_UP: Intent[] = [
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
    maybe: ['roles?|permissions|am i|do i|can i|i can|my access|about me|who can'],
    fill: (s) => (s.all('user'), s.all('group'), {}),
  },
  {
    command: 'help',
    title: 'Show how',
    when: [HOW, '(what does|explain) (the )?[a-z]+( do| mean)?$|explain what [a-z]+ (does|means|is)'],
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
];
