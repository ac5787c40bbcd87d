import { element, markdown } from './dom.js';
import { HOST_CONFIG } from './host-config.js';
import { Picker } from './picker.js';

const Cards = window.AdaptiveCards;

Cards.AdaptiveCard.onProcessMarkdown = (text, result) => {
  result.outputHtml = markdown.render(text.replace(/<at>(.*?)<\/at>/g, '**@$1**'));
  result.didProcess = true;
};
Cards.GlobalRegistry.elements.register(Picker.type, Picker);

/** Teams draws searchable and compact multiple choices with a control of its own, and so does this page. */
const withPickers = (card) =>
  JSON.parse(JSON.stringify(card), (_, value) =>
    value?.type === 'Input.ChoiceSet' &&
    (value['choices.data'] || (value.isMultiSelect && value.style !== 'expanded'))
      ? { ...value, type: Picker.type }
      : value,
  );

export function drawCard(json, { submit, search }) {
  const card = new Cards.AdaptiveCard();
  card.hostConfig = new Cards.HostConfig(HOST_CONFIG);
  card.search = search;
  card.onExecuteAction = (action) => {
    if (action instanceof Cards.OpenUrlAction) {
      if (/^https?:/.test(action.url)) window.open(action.url, '_blank', 'noopener');
    } else if (action instanceof Cards.SubmitActionBase) {
      const { id, title, verb, data } = action;
      submit({ type: action.getJsonTypeName(), id, title, verb, data });
    }
  };
  const wide = (json.msteams ?? json.msTeams)?.width?.toLowerCase() === 'full';
  const frame = element('div', { className: wide ? 'card wide' : 'card' });
  try {
    card.parse(withPickers(json));
    frame.append(card.render());
  } catch (error) {
    frame.append(`This card could not be drawn: ${error.message}`);
  }
  return frame;
}
