import { Refusal } from '../../runtime/refusal';
import type { Head } from '../../store/tables/audit-chain';
import { sayHead } from '../../views/audit/chain';
import { noticeView, type View } from '../../views/view';
import type { Call, OutgoingFile } from '../command';

interface About {
  contents: string;
  /** The audit trail's head when the file was made. */
  head: Head;
  policyIds?: string[];
}

/** Offers a file and notes in the audit trail that it left. */
export async function sendFile(
  call: Call,
  file: OutgoingFile,
  { contents, head, policyIds = [] }: About,
): Promise<View> {
  const { place, store, caller, clock } = call;
  const where = await place.offerFile(file);
  if (where === 'nowhere') {
    throw new Refusal(
      'Teams lets me send files only in a personal chat, and I cannot reach yours.',
      'Open a chat with me, unblock me if need be, and send the same command there.',
    );
  }
  await store.audit.add({
    at: clock.now(),
    event: 'exported',
    actor: caller.actor,
    policyIds,
    summary: `${file.name}: ${contents}`,
  });
  const how = {
    here: 'Accept the file to save it to your OneDrive.',
    'personal chat': 'Files cannot be sent here, so I have offered it in your personal chat with me.',
    delayed:
      'Teams has not taken the offer yet. If it is not in your personal chat with me in ten minutes, ask again.',
  }[where];
  const tone = where === 'delayed' ? 'warning' : 'good';
  return noticeView({ tone, title: `${file.name} is ready`, lines: [`${contents}.`, how] }, sayHead(head));
}
