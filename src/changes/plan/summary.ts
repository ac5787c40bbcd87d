import { differencesInWords, inWords } from '../../policy/content';
import type { Names } from '../../policy/names';
import { isLocationStep, policyOf, type Plan, type Step } from '../../request/request';
import { idInPlan } from '../../request/steps/order';
import { sayDuration } from '../../runtime/text/duration';
import { sayTime } from '../../runtime/text/time';
import type { Core } from '../core';

/** The names that these steps are told with, those of the locations that they make included. */
export async function namesIn({ tenant }: Core, steps: readonly Step[]): Promise<Names> {
  const names = await tenant.names.exactlyOf(...steps.flatMap(({ before, after }) => [before, after]));
  const made = steps.filter((step) => isLocationStep(step) && !step.before);
  return new Map([
    ...names,
    ...made.map((step) => [idInPlan(step) ?? '', policyOf(step).displayName] as const),
  ]);
}

/** A plan in words for the audit trail, which has to make sense after the objects it names are gone. */
export function summarise(
  { title, steps, reason, at, confirmWithin, exclusion, decides, zone }: Plan,
  names: Names,
): string {
  const end = exclusion?.end;
  return [
    title,
    ...new Set(
      steps.flatMap((step) => (step.action === 'update' || steps.length === 1 ? sayStep(step, names) : [])),
    ),
    ...(decides?.facts.map(({ label, values }) => `${label}: ${values.join('; ')}`) ?? []),
    reason && `Reason: ${reason}`,
    at !== undefined && `At ${sayTime(at, zone)}`,
    end && ('at' in end ? `Until ${sayTime(end.at, zone)}` : `For ${sayDuration(end.after)}`),
    confirmWithin !== undefined && `Rolls back after ${sayDuration(confirmWithin)} unless kept`,
    steps.length > 1 && `Policies: ${steps.map((step) => policyOf(step).displayName).join(', ')}`,
  ]
    .filter(Boolean)
    .join('. ');
}

function sayStep(step: Step, names: Names): string[] {
  if (step.action !== 'update')
    return inWords(policyOf(step), names).map(({ label, values }) => `${label}: ${values.join(', ')}`);
  return differencesInWords(step.before, step.after, names).map(({ label, isList, added, removed }) =>
    isList
      ? `${label}: ${[...added.map((name) => `+${name}`), ...removed.map((name) => `−${name}`)].join(', ')}`
      : `${label}: ${removed[0] ?? 'not set'} → ${added[0] ?? 'not set'}`,
  );
}
