// A finding that approvers have agreed is intended. It is the bot's own record, and nothing is written to the tenant.
import { end } from '../../request/ending';
import type { Ledger } from '../../request/ledger';
import type { Acceptance } from '../../request/request';
import type { Records } from '../../store/store';
import type { NoteKey } from '../../store/tables/notes';

export interface Accepted extends Acceptance {
  request: number;
  reason: string;
  approvers: string[];
}

/** A check has one acceptance at a time, which is gone after its date. */
export const acceptedKey = (check: string): NoteKey<Accepted> => ({ key: `accepted ${check}` });

export async function recordAcceptance(
  ledger: Ledger,
  acceptance: Acceptance,
  { notes }: Records,
): Promise<void> {
  const { number, plan, progress } = ledger.request;
  if (acceptance.until <= ledger.now) return end(ledger, 'expired', 'The time that it asked for has passed.');
  const approvers = progress.approvals.map(({ name }) => name);
  const accepted = { ...acceptance, request: number, reason: plan.reason ?? '', approvers };
  await notes.set(acceptedKey(acceptance.check), accepted, acceptance.until);
  end(ledger, 'applied');
}
