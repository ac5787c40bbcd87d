import { sayDifferences } from '../../policy/change/diff';
import { describe } from '../../policy/describe';
import type { Names } from '../../policy/names';
import { policyOf, type Plan, type Step } from '../../request/request';
import { sayDuration } from '../../runtime/text/duration';
import { sayTime } from '../../runtime/text/time';
import { someOf } from '../../runtime/text/wording';

/** A plan in words for the audit trail, which has to make sense after the objects it names are gone. */
export function summarise(
  { title, steps, reason, at, confirmWithin, exclusion, zone }: Plan,
  names: Names,
): string {
  const end = exclusion?.end;
  return [
    title,
    ...[...new Set(steps.flatMap((step) => sayStep(step, steps.length === 1, names)))].slice(0, 12),
    reason && `Reason: ${reason}`,
    at !== undefined && `At ${sayTime(at, zone)}`,
    end && ('at' in end ? `Until ${sayTime(end.at, zone)}` : `For ${sayDuration(end.after)}`),
    confirmWithin !== undefined && `Rolls back after ${sayDuration(confirmWithin)} unless kept`,
    steps.length > 1 &&
      `Policies: ${someOf(
        steps.map((step) => policyOf(step).displayName),
        30,
      )}`,
  ]
    .filter(Boolean)
    .join('. ');
}

function sayStep(step: Step, isOnly: boolean, names: Names): string[] {
  if (step.action !== 'update') {
    return isOnly
      ? describe(policyOf(step), names).map(({ label, values }) => `${label}: ${someOf(values, 5)}`)
      : [];
  }
  return sayDifferences(step.before, step.after, names).map(({ label, isList, added, removed }) =>
    isList
      ? `${label}: ${someOf([...added.map((name) => `+${name}`), ...removed.map((name) => `−${name}`)], 10)}`
      : `${label}: ${removed[0] ?? 'not set'} → ${added[0] ?? 'not set'}`,
  );
}
