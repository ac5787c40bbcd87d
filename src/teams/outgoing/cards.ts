import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Template } from 'adaptivecards-templating';
import { CardFactory, type Activity } from 'botbuilder';
import { asText, isObject, type Json, type JsonObject } from '../../policy/json';
import { shorten } from '../../runtime/text/wording';
import { noticeView, type View } from '../../views/view';
import { finishCard } from './finish';
import { plain } from './text';

const FOLDER = join(__dirname, '..', '..', '..', 'cards');

/** Teams refuses a message over 100 KB, counted as UTF-16, and advises 80. */
const MAX_CARD_LENGTH = 40_000;

/** Enough for the pages of a full list, which are asked for again and again. */
const CARDS_REMEMBERED = 32;

const TOO_LARGE = noticeView({
  tone: 'warning',
  title: 'The answer is too large for a Teams card.',
  lines: ['Narrow the command, or use "export".'],
});

/** Turns views into Adaptive Cards, through the templates in cards/. */
export class Cards {
  private readonly templates = new Map<string, Template>();
  /** A card is kept from its second drawing. Keeping those that nobody asks for again only feeds the collector. */
  private readonly recent = new Map<string, JsonObject | undefined>();

  render(view: View): JsonObject {
    const key = view.card + JSON.stringify(view.data) + (view.understood ?? '');
    const card = this.recent.get(key) ?? this.expand(view);
    const isRepeat = this.recent.delete(key);
    this.recent.set(key, isRepeat ? card : undefined);
    if (this.recent.size > CARDS_REMEMBERED) this.recent.delete(this.recent.keys().next().value ?? key);
    return card;
  }

  message(view: View): Partial<Activity> {
    const summary = plain(shorten(view.summary, 200));
    return { type: 'message', summary, attachments: [CardFactory.adaptiveCard(this.render(view))] };
  }

  private expand(view: View): JsonObject {
    const template = this.templates.get(view.card) ?? new Template(load(view.card));
    this.templates.set(view.card, template);
    const expanded = template.expand({ $root: view.data }) as JsonObject;
    if (view.understood) (expanded.body as Json[]).push(smallPrint(view.understood));
    for (const frugal of [false, true]) {
      const card = finishCard(expanded, frugal);
      if (JSON.stringify(card).length <= MAX_CARD_LENGTH) return card;
    }
    return this.expand(TOO_LARGE);
  }
}

function smallPrint(text: string): JsonObject {
  return { type: 'RichTextBlock', inlines: [{ type: 'TextRun', text, size: 'Small', isSubtle: true }] };
}

/** `{"$part": "buttons"}` stands for cards/parts/buttons.json. */
function load(name: string): Json {
  return JSON.parse(readFileSync(join(FOLDER, `${name}.json`), 'utf8'), (_, value: Json) =>
    isObject(value) && value.$part ? load(`parts/${asText(value.$part)}`) : value,
  ) as Json;
}
