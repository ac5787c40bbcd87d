import type { Content } from '../../policy/content';
import { contentHash, type Saved } from '../../policy/policy';
import { LONGEST_LAG, USUAL_LAG } from '../../request/steps/outcome';
import type { MirrorEntry } from '../../store/tables/mirror-entries';

/** Whether a read (null: the policy was absent) shows a state from before what we already know. */
export function lagsBehind(
  read: Saved<Content> | null,
  known: MirrorEntry<Content> | undefined,
  now: number,
): boolean {
  if (!known) return false;
  if (!read) return !known.deleted && now - known.appearedAt < USUAL_LAG;
  const age = now - known.since;
  const order = read.changedAt === null || known.changedAt === null ? 0 : read.changedAt - known.changedAt;
  if (order !== 0) return order < 0 && age < LONGEST_LAG;
  return age < USUAL_LAG && (known.deleted || contentHash(read.policy) === known.previousHash);
}
