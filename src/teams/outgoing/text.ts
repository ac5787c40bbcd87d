// The one place where text is made safe for every Teams client.

/** Joiners and variation selectors are left alone where a script or an emoji needs them. */
const DECEPTIVE =
  /(?!\t|(?<=[^\p{ASCII}\p{Script=Latin}\p{Cf}])[\u200c\u200d]|(?<=\p{Emoji})[\ufe0e\ufe0f])[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]/gu;

/** Spells out the characters that would reorder text, hide in it, or make one line look like two. */
export function visible(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text.replace(DECEPTIVE, (char) =>
    char === '\n' ? ' ⏎ ' : `[U+${(char.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}]`,
  );
}

/** An underscore inside a word opens nothing. */
const OPENS_EMPHASIS = /\*|_(?=\S)(?:(?<![a-z\d]_)|(?![a-z\d]))/gi;

/** The places at which a cut leaves no markup whole on either side. */
const INSIDE_MARKUP = new RegExp(
  [
    /(?<=\])(?=\()/, // a link
    /(?<=\*)(?=\S)|(?<=(?<![a-z\d])_)(?=\S)|(?<=_)(?=[^\sa-z\d])/, // emphasis
    /(?= )(?<=(?:^|[^a-z\s])[-+*])/, // a bullet
    /(?=\. )(?<=(?:^|[^a-z\s\d])\d+)/, // a numbered list
    /(?<=\\)(?=[*_])/, // an escape
    /(?<=<)(?=\/?at>)/, // a mention
    /(?<=&)(?=#?\w+;)/, // an entity
    /(?<=\{)(?=\{(?:DATE|TIME))/, // a date, which every client expands
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);

const MAY_HOLD_MARKUP = /[*_&<]|\]\(|[-+] |\d\. |\{\{/;

/** For a TextRun, which iOS reads as Markdown. Each run is read alone, so the text is cut wherever markup could form. */
export function runsOf(text: string): string[] {
  const shown = visible(text);
  return MAY_HOLD_MARKUP.test(shown) ? shown.split(INSIDE_MARKUP) : [shown];
}

/** For text that has to stay in one piece, such as a label. Markup is parted by a space of no width, or gets a look-alike. */
export function flat(text: string): string {
  const shown = visible(text);
  if (!MAY_HOLD_MARKUP.test(shown)) return shown;
  return shown
    .replace(OPENS_EMPHASIS, (marker) => (marker === '*' ? '∗' : '＿'))
    .replace(INSIDE_MARKUP, '\u200b');
}

/** For text outside a card, such as a notification, where HTML and code spans are read too. */
export function plain(text: string): string {
  return flat(text).replaceAll('<', '‹').replaceAll('`', 'ˋ');
}
