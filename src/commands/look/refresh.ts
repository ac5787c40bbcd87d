import { Fault } from '../../runtime/fault';
import { inputFromCard } from '../arguments/input';
import type { Command } from '../command';
import { list } from './list';
import { show } from './show';

export const refresh: Command = {
  name: 'refresh',
  help: { usage: 'refresh', summary: 'Read the policies from Entra again now', examples: ['refresh'] },
  role: 'reader',
  subject: 'words',
  options: { ...list.options, view: 'word' },
  pace: 'slow',
  inPlace: true,
  async run(call) {
    // If Graph is down, the card says so and shows what the mirror has.
    await call.tenant.mirror.fresh().catch((error: unknown) => {
      if (!(error instanceof Fault)) throw error;
    });
    const next = call.input.one('view') === 'show' ? show : list;
    return next.run({
      ...call,
      input: inputFromCard(next.name, { ...call.input.toData(), view: '' }, next.options ?? {}),
    });
  },
};
