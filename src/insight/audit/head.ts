// The chain's head as people keep it: the number of its row, a hyphen, and the hash.
import { Refusal } from '../../runtime/refusal';
import { shorten } from '../../runtime/text/wording';
import type { Head } from '../../store/tables/audit-chain';

export function writeHead({ seq, hash }: Head): string {
  return `${seq}-${hash}`;
}

/** It is pasted, so it may come with its label, or broken over lines. */
export function readHead(typed: string): Head {
  const text = typed.toLowerCase().replace(/audit ?head|[\s\p{Cf}"`:,.]/gu, '');
  const [, seq, hash] = /^(\d{1,15})-([\da-f]{64})$/.exec(text) ?? [];
  if (seq && hash) return { seq: Number(seq), hash };
  throw new Refusal(
    `"${shorten(typed, 90)}" is not a head of the audit trail.`,
    'Copy all of it from a backup or an export: a number, a hyphen, and 64 digits and letters.',
  );
}
