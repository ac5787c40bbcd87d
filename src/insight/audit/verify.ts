// Walks the audit trail's chain, and says where it is broken.
import { setImmediate as letOthersRun } from 'node:timers/promises';
import { groupBy } from '../../runtime/group-by';
import type { Store } from '../../store/store';
import { NO_ROWS, type AuditChain, type Ends, type Head, type Link } from '../../store/tables/audit-chain';

const BREAKS_NAMED = 5;

export type Break =
  | { kind: 'altered' | 'repeated'; row: Link }
  | { kind: 'removed'; from: number; to: number; after?: Link }
  /** Rows go on past the head that the store keeps. */
  | { kind: 'past the head'; head: number; last: number };

/** A head from earlier: one that somebody has kept, or that of a backup. */
export interface Earlier extends Head {
  backup?: number;
  /** What the chain has in its place. */
  found: 'same' | 'another' | 'nothing';
}

export interface Verdict extends Ends {
  /** The first few, in the chain's order. */
  breaks: Break[];
  moreBreaks: number;
  given?: Earlier;
  /** The backups whose heads the chain no longer has, oldest first. */
  lost: Earlier[];
  unchained: Awaited<ReturnType<AuditChain['unchained']>>;
}

export async function verifyTrail({ audit: { chain }, backups }: Store, kept?: Head): Promise<Verdict> {
  // Backups are read first: one that is taken later may have a head past the end of this walk.
  const ofBackups = (await backups.list(Number.MAX_SAFE_INTEGER)).flatMap(
    ({ number, auditHead }): Earlier[] =>
      auditHead ? [{ ...auditHead, backup: number, found: 'nothing' }] : [],
  );
  const given: Earlier | undefined = kept && { ...kept, found: 'nothing' };
  const sought = groupBy([...ofBackups, ...(given ? [given] : [])], ({ seq }) => seq);
  const meet = ({ seq, hash }: Head): void => {
    for (const each of sought.get(seq) ?? [])
      if (each.found !== 'same') each.found = each.hash === hash ? 'same' : 'another';
  };

  const ends = await chain.ends();
  const breaks: Break[] = [];
  let total = 0;
  const note = (found: Break[]): void => {
    for (const each of found) if (total++ < BREAKS_NAMED) breaks.push(each);
  };
  let before: Link | undefined;
  meet(NO_ROWS);
  for await (const links of chain.links(ends.last)) {
    for (const link of links) {
      note(breaksBetween(before, link));
      meet(link);
      before = link;
    }
    await letOthersRun();
  }
  note(breaksAtEnd(before, ends.head));
  return {
    ...ends,
    breaks,
    moreBreaks: total - breaks.length,
    given,
    lost: ofBackups.filter(({ found }) => found !== 'same').reverse(),
    unchained: await chain.unchained(),
  };
}

/** Each row is judged by its own hash and its neighbour's, so one break does not hide a later one. */
function breaksBetween(before: Link | undefined, row: Link): Break[] {
  const { seq, hash } = before ?? NO_ROWS;
  if (row.seq === before?.seq) return [{ kind: 'repeated', row }];
  const own: Break[] = row.fits ? [] : [{ kind: 'altered', row }];
  if (row.seq > seq + 1) return [{ kind: 'removed', from: seq + 1, to: row.seq - 1, after: before }, ...own];
  if (!row.fits || before?.fits === false || row.previous === hash) return own;
  // Both fit their own hashes, so the earlier was given a new one.
  return [{ kind: 'altered', row: before ?? row }];
}

function breaksAtEnd(last: Link | undefined, head: Head): Break[] {
  const { seq, hash } = last ?? NO_ROWS;
  if (seq < head.seq) return [{ kind: 'removed', from: seq + 1, to: head.seq, after: last }];
  if (seq !== head.seq) return [{ kind: 'past the head', head: head.seq, last: seq }];
  return last?.fits && hash !== head.hash ? [{ kind: 'altered', row: last }] : [];
}
