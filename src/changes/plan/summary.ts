import type { Names } from '../../policy/names';
import { policyOf, type Plan } from '../../request/request';
import { sayDuration } from '../../runtime/text/duration';
import { sayTime } from '../../runtime/text/time';
import { adapterFor } from '../kinds';

/** A plan in words for the audit trail, which has to make sense after the objects it names are gone. */
export function summarise(
  { title, steps, reason, at, confirmWithin, exclusion, zone }: Plan,
  names: Names,
): string {
  const end = exclusion?.end;
  return [
    title,
    ...new Set(
      steps.flatMap((step) =>
        step.action === 'update' || steps.length === 1 ? adapterFor(step).describe(step, names) : [],
      ),
    ),
    reason && `Reason: ${reason}`,
    at !== undefined && `At ${sayTime(at, zone)}`,
    end && ('at' in end ? `Until ${sayTime(end.at, zone)}` : `For ${sayDuration(end.after)}`),
    confirmWithin !== undefined && `Rolls back after ${sayDuration(confirmWithin)} unless kept`,
    steps.length > 1 && `Policies: ${steps.map((step) => policyOf(step).displayName).join(', ')}`,
  ]
    .filter(Boolean)
    .join('. ');
}
