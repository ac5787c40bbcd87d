// A message, or a name, as words in one spelling.
export interface Token {
  word: string;
  /** Where it is in the text. */
  start: number;
  end: number;
}

const PIECES = new RegExp(
  [
    /[^\s@,;:()<>"“”]{1,100}@[\w-]+(?:\.[\w-]+)+/, // a sign-in name
    /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/, // an id
    /[\da-f]{1,4}:[\da-f]{0,4}:[\da-f:]*(?:\/\d+)?/, // an IPv6 range
    /\d+(?:[.:/]\d+|-\d\d-\d\d)+(?:[ap]m)?/, // an IPv4 range, a date or a time
    /#\d+|[\p{L}\p{M}\d]+(?:['’]\p{L}+)*/u,
    /->|(?<=\s)-(?=\s)|[^\s"“”„'‘’`/_*-]/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'giu',
);

/** Each spelling, and the others that stand for it. A comma stands for the end of a clause. */
const SPELLINGS: Record<string, string> = {
  ',': '.|;|:|!|(|)|-|–|—|…',
  and: '&|+',
  to: '->|→',
  please: 'pls|plz|kindly',
  thanks: 'thx|ty|cheers|thank you|ta',
  you: 'u',
  'can not': "cant|cannot|can't|couldnt|unable to|not able to",
  'do not': 'dont',
  'does not': 'doesnt',
  'did not': 'didnt',
  'is not': 'isnt',
  'are not': 'arent',
  'should not': 'shouldnt',
  'will not': "wont|won't",
  'what is': "whats|what's|wats",
  'who is': "whos|who's",
  'where is': "wheres|where's",
  'why is': "whys|why's",
  'how is': "hows|how's",
  'it is': "it's",
  'he is': "he's|hes",
  'she is': "she's|shes",
  'that is': "that's|thats",
  'there is': "there's|theres",
  'i am': 'im',
  'let us': "let's|lets",
  'want to': 'wanna',
  now: 'from now on|rn',
  until: 'till|til|untill',
  because: 'cos|coz|cuz|bc',
  anyone: 'anybody',
  someone: 'somebody',
  everyone: 'everybody',
  nobody: 'no one|noone',
  ca: 'conditional access',
  mfa: '2fa|multi factor authentication|multifactor authentication|multi factor|multifactor|two factor|second factor',
  auth: 'authentication',
  admin: 'administrator',
  admins: 'administrators',
  app: 'application',
  apps: 'applications',
  management: 'mgmt',
  request: 'req',
  backup: 'back up|snapshot|restore point',
  backups: 'back ups|snapshots|restore points',
  rollback: 'roll back',
  signin:
    'sign in|sign ins|signins|signs in|signing in|signed in|sign into|signing into|signs into|sign on|log in|log ins|login|logins|logs in|logging in|logged in|log into|logs into|logging into|log on|logon|logons',
  reportonly:
    'report only|reporting only|report mode|reporting mode|audit mode|audit only|monitor mode|monitoring mode',
  noncompliant: 'non compliant|not compliant|uncompliant',
};

const RESPELT = new Map(
  Object.entries(SPELLINGS).flatMap(([to, all]) => all.split('|').map((from) => [from, to] as const)),
);

const ENDINGS: Record<string, string> = {
  "n't": 'not',
  "'re": 'are',
  "'ve": 'have',
  "'ll": 'will',
  "'d": 'would',
  "'m": 'am',
  "'s": "'s",
};

export function tokenise(text: string): Token[] {
  const pieces = [...text.matchAll(PIECES)].map(({ 0: piece, index }) => ({
    word: piece.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().replaceAll('’', "'"),
    start: index,
    end: index + piece.length,
  }));
  const tokens: Token[] = [];
  for (let first = pieces[0]; first; first = pieces[0]) {
    const phrase = (length: number): string => wordsOf(pieces.slice(0, length));
    const length = [3, 2].find((each) => each <= pieces.length && RESPELT.has(phrase(each))) ?? 1;
    const spelt =
      RESPELT.get(phrase(length)) ??
      first.word.replace(/(?:n't|'(?:re|ve|ll|d|m|s))$/, (ending) => ` ${ENDINGS[ending] ?? ''}`);
    const end = pieces.splice(0, length).at(-1)?.end ?? first.end;
    for (const word of spelt.trim().split(' ')) tokens.push({ word, start: first.start, end });
  }
  return tokens;
}

export function wordsOf(tokens: readonly { word: string }[]): string {
  return tokens.map(({ word }) => word).join(' ');
}

/** Enough to let "blocks", "blocking" and "block" meet. */
export function stem(word: string): string {
  return word.length < 4
    ? word
    : word.replace(/ies$/, 'y').replace(/(?<=\w{3})(?:ing|ed|es|e|(?<!s)s|(?<=k)y)$/, '');
}

export function stemsOf(name: string): string[] {
  return tokenise(name).flatMap(({ word }) => (word === ',' ? [] : stem(word)));
}
