import { contentHash, type SavedPolicy } from '../../policy/policy';
import { LONGEST_LAG } from '../../request/steps/outcome';
import { MINUTE } from '../../runtime/clock';
import type { MirrorEntry } from '../../store/tables/mirror-entries';

/** How long a read is taken for lag where it has no older timestamp to show for it. */
const LAG = 2 * MINUTE;

/** Whether a read (null: the policy was absent) shows a state from before what we already know. */
export function lagsBehind(read: SavedPolicy | null, known: MirrorEntry | undefined, now: number): boolean {
  if (!known) return false;
  const age = now - known.since;
  if (!read) return !known.deleted && known.previousHash === null && age < LAG;
  const order = read.changedAt === null || known.changedAt === null ? 0 : read.changedAt - known.changedAt;
  if (order !== 0) return order < 0 && age < LONGEST_LAG;
  return age < LAG && (known.deleted || contentHash(read.policy) === known.previousHash);
}
