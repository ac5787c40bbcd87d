import { diagnose, examine } from '../../insight/doctor';
import { loadEnvironment } from '../env-file';
import { readSettings } from '../settings';
import { wireCore } from '../wiring/core';
import { printable, type Output } from './inspect';

export async function doctor(json: boolean, out: Output): Promise<number> {
  const wired = await wireCore({ ...readSettings(loadEnvironment(process.env)), logLevel: 'silent' });
  try {
    const registration = await examine('Bot credential', async () =>
      (await wired.botTokens?.get())
        ? ['ok', 'Entra issues a token for replies to Teams.']
        : ['warning', 'BOT_AUTH is off.'],
    );
    const results = [registration, ...(await diagnose(wired.core))];
    const lines = results.map(({ status, title, detail }) =>
      printable(`${status.padEnd(8)} ${title}: ${detail}`),
    );
    out.stdout(`${json ? JSON.stringify(results, null, 2) : lines.join('\n')}\n`);
    return results.some(({ status }) => status === 'problem') ? 1 : 0;
  } finally {
    await wired.close();
  }
}
