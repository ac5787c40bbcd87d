// What is said of the audit trail's chain: its head, and whether it holds.
import { writeHead } from '../../insight/audit/head';
import type { Break, Earlier, Verdict } from '../../insight/audit/verify';
import type { Notice } from '../../request/notice';
import { sayShortTime } from '../../runtime/text/time';
import { count, shorten } from '../../runtime/text/wording';
import type { Head, Link } from '../../store/tables/audit-chain';
import { noticeView, type View } from '../view';

/** For the footer of a card that people may keep. The head of an empty trail is not worth keeping. */
export function sayHead(head: Head | undefined): string {
  return head?.seq ? `To check the audit trail later, send: audit --verify --head ${writeHead(head)}` : '';
}

export function verdictView(verdict: Verdict, zone: string): View {
  const { head, inherited, breaks, moreBreaks, given, lost, unchained } = verdict;
  const [tone, title] = headline(verdict);
  const isWhole = tone !== 'attention';
  const time = (at: number): string => sayShortTime(at, zone);
  const lines = [
    ...breaks.map((each) => sayBreak(each, zone)),
    moreBreaks > 0 && `It is broken in ${count(moreBreaks, 'more place')}.`,
    given &&
      sayGiven(
        given,
        breaks.every((each) => placeOf(each) > given.seq),
      ),
    lost[0] &&
      `Backup ${lost[0].backup ?? ''} has a head that the chain has lost: ${sayLost(lost[0])}${lost.length > 1 ? ` The same goes for ${count(lost.length - 1, 'later backup')}.` : ''}`,
    unchained &&
      `Outside the chain: ${count(unchained.rows, 'row')}, dated ${[...new Set([unchained.from, unchained.to].map(time))].join(' to ')}. An instance of an earlier release writes such rows, and so can anyone who can write to the store. Nothing shows whether they are true, or all there.`,
    isWhole &&
      inherited > 0 &&
      `The upgrade that brought the chain took in ${count(inherited, 'older row')}. What was done to those before then does not show.`,
    isWhole &&
      !given &&
      'Someone who can write to the store could have rewritten the whole chain. To rule that out up to an earlier backup or export, add --head with the head from it.',
    !isWhole && 'Keep a copy of the store as it is, and compare it with an earlier copy.',
    (breaks.length > 0 || unchained) && `Times are in ${zone}.`,
  ];
  return noticeView(
    { tone, title, lines: lines.filter((line) => typeof line === 'string') },
    isWhole ? sayHead(head) : '',
  );
}

function headline({ head, breaks, given, lost, unchained }: Verdict): [Notice['tone'], string] {
  const [first] = breaks;
  if (first) return ['attention', `The audit trail is broken at row ${placeOf(first)}`];
  if (given && given.found !== 'same') return ['attention', 'That head is not in the audit trail'];
  if (lost.length) return ['attention', 'The audit trail has been cut short or rewritten'];
  if (unchained) return ['warning', `${count(unchained.rows, 'audit row')} cannot be verified`];
  if (head.seq === 0) return ['neutral', 'The audit trail is empty'];
  return ['good', `The audit trail's chain is unbroken: ${count(head.seq, 'row')}`];
}

function placeOf(found: Break): number {
  if (found.kind === 'past the head') return found.head + 1;
  return found.kind === 'removed' ? found.from : found.row.seq;
}

function sayBreak(found: Break, zone: string): string {
  const about = ({ event, request, at }: Link): string =>
    `"${shorten(event, 40)}"${request ? ` on request #${request}` : ''}, ${sayShortTime(at, zone)}`;
  switch (found.kind) {
    case 'altered':
      return `Row ${found.row.seq} was altered. It now reads ${about(found.row)}.`;
    case 'repeated':
      return `Row ${found.row.seq} is there more than once. The later one reads ${about(found.row)}.`;
    case 'removed': {
      const { from, to, after } = found;
      const rows = from === to ? `Row ${from} was` : `Rows ${from} to ${to} were`;
      return `${rows} removed${after ? `. The row before reads ${about(after)}` : ' from the start'}.`;
    }
    case 'past the head':
      return `The store's head is at row ${found.head}, but the rows go on to ${found.last}. Either they were added, or the head was altered.`;
  }
}

function sayGiven(given: Earlier, isUnbroken: boolean): string {
  if (given.found !== 'same')
    return `The head that you gave is not in the chain: ${sayLost(given)} Check that it is this tenant's, and copied exactly. A store that was restored from a copy also lacks later heads.`;
  if (given.seq === 0) return 'The head that you gave is that of an empty trail, so it vouches for no row.';
  return isUnbroken
    ? `The head that you gave is in the chain, so everything up to row ${given.seq} is as it was then.`
    : `Row ${given.seq} still has the hash that you gave, but the chain that leads to it is broken.`;
}

function sayLost({ seq, found }: Earlier): string {
  return found === 'nothing'
    ? `there is no row ${seq}.`
    : `row ${seq} has another hash, so it or an earlier row is not what it was.`;
}
