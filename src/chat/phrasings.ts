const POLICIES = String.raw`(?:me\s)?(?:all\s)?(?:of\s)?(?:the\s|my\s|our\s)?(?:conditional access\s|ca\s)?policies`;

const STATE = String.raw`(on|off|enabled|disabled|report-only|report\sonly)`;

/** A name without quotes, up to any option. */
const WORDS = String.raw`((?:(?!--|[–—]\w)[^"]){1,300}?)`;

/** "Turn it off from now on" must not be read as "turn … on". */
const NO_STATE = String.raw`(?!.{0,300}\b(?:on|off|report)\b.)`;

/** Plain phrasings, each with the command it stands for. They apply in order, to the start of a message. */
const PHRASINGS: readonly [pattern: string, replacement: string][] = [
  [String.raw`\/?(?:(?:please|can you|could you),?\s){0,2}`, ''],
  [String.raw`(?:list|show|get|view)\s${POLICIES}(?:[.?!]|,? please)?(?=\s|$)`, 'list'],
  [String.raw`(?:list|show)\s(?:me\s)?(?:all|everything)$`, 'list'],
  [String.raw`(?:list|show)\s(?:me\s)?(?:all\s)?(?:the\s)?${STATE}\spolicies[.?!]?$`, 'list --state "$1"'],
  [String.raw`list\s${STATE}$`, 'list --state "$1"'],
  [String.raw`export\s(?:as\s)?(json|markdown|csv)$`, 'export --format $1'],
  [String.raw`(enable|disable)\s(?:all|all policies|everything)$`, '$1 --all'],
  [String.raw`exclude\s${WORDS}\sfrom\s${WORDS}\s(for(?=\s\d)|until)\s`, 'exclude $1 --from $2 --$3 '],
  [String.raw`([\w-]{1,30})\s(?:--help|-h)$`, 'help $1'],
  [
    String.raw`(?:list|show)\s(?:me\s)?(?:all\s|the\s|my\s)?(?:open\s)?(?:named\s)?(templates|requests|backups|exclusions|locations|trips)$`,
    '$1',
  ],
  [String.raw`(help\s)?location\s(create|update|delete)(?=\s|$)`, '$1location-$2'],
  [String.raw`(help\s)?failover\s(define|delete|start|extend|end)(?=\s|$)`, '$1failover-$2'],
  [String.raw`show me\s`, 'show '],
  [String.raw`(?:turn|switch) on\s`, 'enable '],
  [String.raw`(?:turn|switch) off\s`, 'disable '],
  [String.raw`(?:turn|switch)\s${NO_STATE}${WORDS}\son$`, 'enable $1'],
  [String.raw`(?:turn|switch)\s${NO_STATE}${WORDS}\soff$`, 'disable $1'],
  [String.raw`report only(?=\s|$)`, 'report-only'],
  [String.raw`what if(?=\s|$)`, 'whatif'],
  [String.raw`who am i\??$`, 'whoami'],
  [String.raw`(?:what can you do)?\?$`, 'help'],
  [String.raw`(?:hi|hello|hey|start)[.!]?$`, 'welcome'],
];

/** A space in a phrasing stands for a whole run of white space. A part of one would let the match backtrack for minutes. */
const COMPILED = PHRASINGS.map(
  ([pattern, replacement]) =>
    [new RegExp(`^${pattern.replace(/ |\\s/g, '(?<!\\s)\\s+(?!\\s)')}`, 'i'), replacement] as const,
);

export function rephrase(text: string): string {
  return COMPILED.reduce((rest, [pattern, replacement]) => rest.replace(pattern, replacement), text);
}
