import { mutedBy } from '../../insight/reach/audience';
import { Refusal } from '../../runtime/refusal';
import { button, noticeView } from '../../views/view';
import type { Command } from '../command';

export const notify: Command = {
  name: 'notify',
  help: {
    usage: 'notify on|off',
    summary: 'Whether I send you a personal message when a request needs you',
    examples: ['notify off'],
  },
  role: 'reader',
  subject: 'words',
  async run({ input, store: { notes }, caller }) {
    const [word, key] = [input.subject.toLowerCase(), mutedBy(caller.actor.id)];
    if (word === 'off') await notes.set(key, true);
    else if (word === 'on') await notes.remove(key);
    else if (word)
      throw new Refusal('notify takes "on" or "off".', 'Send "notify off" to stop personal messages.');
    const isOff = await notes.get(key);
    return noticeView({
      tone: 'neutral',
      title: `Personal messages about requests are ${isOff ? 'off' : 'on'} for you.`,
      lines: isOff ? ['You may still be mentioned in a channel.'] : [],
      offers: [button(isOff ? 'Turn on' : 'Turn off', 'notify', { subject: isOff ? 'on' : 'off' })],
    });
  },
};
