import { drawCard } from './card.js';
import { element, markdown } from './dom.js';

const TEAMS_CARD = 'application/vnd.microsoft.teams.';

/** One message on the page, redrawn in place when it changes. */
export class MessageView {
  #body = element('div', { className: 'body' });
  #toast = element('p', { className: 'toast', role: 'status' });
  #edited = element('span');
  #shown = '';
  #call;

  constructor({ id, from, at }, call) {
    const author = from?.name ?? 'Portcullis';
    const initials = author.replace(/(\S)\S*\s*/g, '$1');
    const sent = new Date(at);
    const day = sent.toDateString() === new Date().toDateString() ? {} : { day: 'numeric', month: 'short' };
    const time = sent.toLocaleString([], { ...day, hour: 'numeric', minute: '2-digit' });
    this.#call = (name, fields) => call(name, { message: id, ...fields });
    this.node = element(
      'article',
      { className: from ? 'person' : 'bot', ariaLabel: `Message from ${author}` },
      element('span', { className: 'avatar', ariaHidden: 'true' }, initials),
      element(
        'div',
        { className: 'byline' },
        element('b', {}, author),
        element('span', {}, time),
        this.#edited,
      ),
      this.#body,
      this.#toast,
    );
    this.node.dataset.id = id;
  }

  show(message, viewer) {
    this.node.classList.toggle('mine', message.from?.name === viewer);
    // An edit redraws the card for everybody. Somebody else's click does not.
    const shown = JSON.stringify([message.edits, message.text, message.attachments]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    this.#edited.textContent = message.edits ? 'Edited' : '';
    this.#body.replaceChildren(
      ...(message.text ? [bubble(message)] : []),
      ...message.attachments.map((attachment) => this.#attachment(attachment)),
    );
  }

  toast(text) {
    this.#toast.textContent = text;
    if (text) this.#toast.scrollIntoView({ block: 'nearest' });
  }

  async #act(name, fields) {
    this.toast('');
    this.node.ariaBusy = 'true';
    try {
      const { body } = await this.#call(name, fields);
      if (body?.type === 'application/vnd.microsoft.activity.message') this.toast(body.value);
      if (body?.type === 'application/vnd.microsoft.error') this.toast(body.value.message);
      if (body?.task?.type === 'message') this.toast(body.task.value);
      if (body?.task?.type === 'continue') this.#openDialog(body.task.value);
    } catch (error) {
      this.toast(error.message);
    } finally {
      this.node.ariaBusy = 'false';
    }
  }

  #openDialog({ title, card }) {
    const close = element('button', { onclick: () => dialog.close(), ariaLabel: 'Close' }, '✕');
    const submit = ({ data }) => {
      dialog.close();
      this.#act('dialog', { data });
    };
    const dialog = element(
      'dialog',
      { ariaLabel: title, onclose: () => dialog.remove() },
      element('div', { className: 'heading' }, element('b', {}, title), close),
      drawCard(card.content, { submit }),
    );
    document.body.append(dialog);
    dialog.showModal();
  }

  #attachment({ contentType, name = 'File', content }) {
    const box = (...children) => element('div', { className: 'card file' }, ...children);
    const answer = (title, accept) =>
      element('button', { onclick: () => this.#act('consent', { accept }) }, title);
    switch (contentType) {
      case 'application/vnd.microsoft.card.adaptive':
        return drawCard(content, {
          submit: (action) => this.#act('click', { action }),
          search: async (dataset, text) =>
            (await this.#call('search', { dataset, text })).body?.value?.results ?? [],
        });
      case `${TEAMS_CARD}card.file.consent`:
        return box(
          element('b', {}, name),
          element('p', {}, content.description ?? ''),
          answer('Allow', true),
          answer('Decline', false),
        );
      case `${TEAMS_CARD}card.file.info`:
        return box(
          element('a', { href: `api/file?id=${encodeURIComponent(content.uniqueId)}`, download: name }, name),
        );
      case `${TEAMS_CARD}file.download.info`:
        return box(name);
      default:
        return box(`The sandbox cannot draw ${contentType}.`);
    }
  }
}

function bubble({ text, textFormat }) {
  const words = text.replace(/<at>(.*?)<\/at>/g, '@$1');
  return textFormat === 'plain'
    ? element('div', { className: 'bubble plain' }, words)
    : element('div', { className: 'bubble', innerHTML: markdown.render(words) });
}
