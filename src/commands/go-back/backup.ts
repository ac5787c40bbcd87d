import { writeHead } from '../../insight/audit/head';
import { DAILY_RETENTION, takeBackup } from '../../insight/backups';
import { sayDuration } from '../../runtime/text/duration';
import { sayShortTime } from '../../runtime/text/time';
import { count } from '../../runtime/text/wording';
import type { Backup } from '../../store/tables/backups';
import { sayHead } from '../../views/audit/chain';
import { listView, storedPage, storedRows } from '../../views/layouts/list';
import { button, noticeView } from '../../views/view';
import type { Command } from '../command';

const RETENTION = `A daily backup is kept for ${sayDuration(DAILY_RETENTION)}; one taken by hand is kept for good.`;
const INCOMPLETE = 'It may be incomplete: policies that use preview features could not be read.';

function sayHeld({ policies, locations }: Pick<Backup, 'policies' | 'locations'>): string {
  return `${count(policies, 'policy', 'policies')}${locations ? ` and ${count(locations, 'named location')}` : ''}`;
}

export const backup: Command = {
  name: 'backup',
  help: {
    usage: 'backup',
    summary: 'Take a snapshot of every policy and named location',
    examples: ['backup'],
  },
  role: 'requester',
  pace: 'slow',
  async run(call) {
    const { number, incomplete, auditHead, ...held } = await takeBackup(
      call,
      await call.tenant.mirror.fresh(),
      call.caller.actor,
    );
    return noticeView(
      {
        tone: incomplete ? 'warning' : 'good',
        title: `Backup ${number} holds ${sayHeld(held)}`,
        lines: [
          incomplete ? INCOMPLETE : '',
          `To return to it, send "restore --backup ${number}".`,
          RETENTION,
        ],
      },
      sayHead(auditHead),
    );
  },
};

export const backups: Command = {
  name: 'backups',
  help: { usage: 'backups', summary: 'The snapshots that can be restored', examples: ['backups'] },
  role: 'reader',
  options: { page: 'word' },
  async run({ input, store, place }) {
    const found = await store.backups.list(...storedPage(input.page));
    return listView({
      title: found.length ? 'Backups' : 'No backups yet',
      subtitle: `${RETENTION} Times are in ${place.zone}.`,
      ...storedRows(
        found,
        { command: 'backups', data: {}, page: input.page },
        ({ number, takenAt, by, incomplete, auditHead, ...held }) => ({
          title: `Backup ${number}: ${sayHeld(held)}`,
          details: [
            `${by?.name ?? 'Daily'}, ${sayShortTime(takenAt, place.zone)}`,
            incomplete ? INCOMPLETE : '',
            auditHead?.seq ? `Audit head: ${writeHead(auditHead)}` : '',
          ],
          buttons: [button('Restore', 'restore', { backup: number })],
        }),
      ),
      buttons: [button('Take a backup', 'backup')],
    });
  },
};
