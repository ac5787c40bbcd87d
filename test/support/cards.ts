// Reading a card as a person would, and holding it to what Teams accepts.
// The library's main entry needs a browser; this bundle validates without one.
import * as AdaptiveCards from 'adaptivecards/dist/adaptivecards.js';
import { wordsOn } from '../../src/sandbox/chat/buttons';
import { phoneAlters } from './phone';

export function nodesIn(node: any, found: any[] = []): any[] {
  if (Array.isArray(node)) for (const item of node) nodesIn(item, found);
  else if (node && typeof node === 'object') {
    if (node.type) found.push(node);
    for (const [key, value] of Object.entries(node)) if (key !== 'data') nodesIn(value, found);
  }
  return found;
}

/** One line for each block of text. */
export function textOf(card: any): string {
  return nodesIn(card)
    .flatMap((node) => {
      if (node.type === 'RichTextBlock') return [node.inlines.map((run) => run.text).join('')];
      return node.type === 'TextBlock' ? [node.text] : [];
    })
    .join('\n');
}

export function actionsOf(card: any): any[] {
  return nodesIn(card)
    .filter(({ type, data }) => type === 'Action.Execute' || data?.msteams)
    .map((action) => ({ ...action, title: wordsOn(action.title) }));
}

export const buttonsOf = (card: any): string[] => actionsOf(card).map(({ title }) => title);

/** What some client would draw wrongly or leave out. */
function misdrawn(node: any): string[] {
  const { text, title, label, placeholder, choices = [], actions = [] } = node;
  const altered = [
    text?.replace(/<\/?at>/g, ''),
    title,
    label,
    placeholder,
    ...choices.map((choice) => choice.title),
  ].filter((each) => each && phoneAlters(each));
  const primary = actions.filter(({ mode }) => mode !== 'secondary').length;
  return [
    ...altered.map((each) => `A phone would format "${each}".`),
    primary + Number(primary < actions.length) > 6 && 'More than six buttons are in sight.',
    node.color === 'Warning' && `"${text}" is pale yellow on white.`,
    node.isRequired &&
      node['choices.data'] &&
      `The picker "${label}" is required, and a phone may not draw it.`,
    node.style === 'filtered' && !node['choices.data'] && `"${label}" is searched where it need not be.`,
  ].filter(Boolean);
}

const checked = new WeakSet<object>();

/** Throws if Teams would refuse the card or draw it wrongly. */
export function validateCard(card: any): void {
  if (checked.has(card)) return;
  const json = JSON.stringify(card);
  const context = new AdaptiveCards.SerializationContext();
  const parsed = new AdaptiveCards.AdaptiveCard();
  parsed.hostConfig = new AdaptiveCards.HostConfig({ actions: { maxActions: Infinity } });
  parsed.parse(JSON.parse(json), context);
  const events = Array.from({ length: context.eventCount }, (_, index) => context.getEventAt(index));
  const problems = [...events, ...parsed.validateProperties().validationEvents]
    .map(({ message }) => message)
    // Teams has charts and the library does not; it takes their fallback instead.
    .filter((message) => !message.includes('"Chart.'));
  problems.push(...nodesIn(card).flatMap(misdrawn));
  if (json.length > 40_000) problems.push(`It is ${json.length} characters long.`);
  const unbound = /\$\{(?!hostile)[\w.(]+/.exec(json);
  if (unbound) problems.push(`A template expression was left unbound: ${unbound[0]}`);
  if (problems.length) throw new Error(`Invalid card: ${problems.join(' ')}\n${json.slice(0, 1500)}`);
  checked.add(card);
}
