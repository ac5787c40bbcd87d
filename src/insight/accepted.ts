// Which failed checks have been accepted, and whether that still covers all that they find.
import type { Core } from '../changes/core';
import { acceptedKey, type Accepted } from '../changes/review/recording';
import { isWithin, type CheckResult } from '../policy/checks';
import { inSlices } from '../runtime/work';

/** Only `holds` hides a finding. `unsure` means that it cannot be told whether the finding has grown. */
export type Judged = CheckResult & { accepted?: Accepted & { standing: 'holds' | 'grown' | 'unsure' } };

export async function withAcceptances(
  { store, clock }: Core,
  results: readonly CheckResult[],
): Promise<Judged[]> {
  const judged: Judged[] = [];
  for (const result of results) {
    const { id, extent } = result;
    const accepted = extent && (await store.notes.get(acceptedKey(id), clock.now()));
    if (!accepted) {
      judged.push(result);
      continue;
    }
    const holds = await inSlices(isWithin(extent, accepted.extent));
    const standing = holds ? 'holds' : extent.kind === 'unsure' ? 'unsure' : 'grown';
    judged.push({ ...result, accepted: { ...accepted, standing } });
  }
  return judged;
}
