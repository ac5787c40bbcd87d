// Pieces of cues that several files use.
export const SHOW =
  '(list|show|see|view|display|give|get(?! (mfa|the POLICY \\w+|POLICY \\w+))|pull up|bring up|open|read|look at|fetch|print)';
export const ASK = `(${SHOW}|what|which|any|anything|how many|all|everything)`;
export const POLICIES = '(policies|rules|cas)';
export const USES =
  '(protect\\w*|cover\\w*|appl(y|ies|ied|ying)|target\\w*|uses?|used|using|mention\\w*|names?|referenc\\w*|touch\\w*|affect\\w*|includ\\w*|exclud\\w*|guard\\w*|involv\\w*|assigned|scoped)';
export const STOPPED =
  '(locked|lockout|blocked|blocking|blocks|stopped|stopping|denied|rejected|refused|bounced|kicked|stuck|failing|failed|fails|failures?|errors?|trouble|problems?|issues?|struggling|broken|looping|loop|complain\\w*|wrong|aadsts\\w*)';
export const REQUEST = '(request|requests|change|approval|ticket|number)';
export const THE = '(the |our |that |this |my )?(old |whole |entire )?(ca )?(policy |rule )?';
export const IT = `(${THE}POLICY( policy| rule| POLICY)?((( and| ,)+ (the )?POLICY)+)?|it|that|this one|(all |every )(of )?(the |our )?(\\w+ )?(policies|policy)|everything|all)`;
export const TURN = '(turn|switch|flip|flick|toggle|put|set|shut|power|bring|take)';
export const NAME_ENDS = /^(,|\?|please|thanks|for|with|because|but|covering|containing|using|IP|TIME)$/;
