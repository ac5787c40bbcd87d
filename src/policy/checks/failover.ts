// A plan for an outage is used rarely, and so breaks unnoticed.
import { someOf } from '../../runtime/text/wording';
import { exposureTo } from '../lockout';
import { ENABLED } from '../policy';
import { problemsWithChange } from '../rules/judge';
import { cannotTell, failIfAny, fixFor, quoted, type Facts, type Marked, type Outcome } from './check';

export function brokenFailovers({
  failovers = [],
  policies,
  breakGlass,
  breakGlassGroups,
  bot = [],
  now,
}: Facts): Outcome {
  const findings = failovers.flatMap(({ name, enable, disable }) =>
    [...enable, ...disable].flatMap(({ id, name: was }): Marked[] => {
      const [saved, isStandby] = [
        policies.find((each) => each.id === id),
        enable.some((each) => each.id === id),
      ];
      const found = (flaw: string, text: string, fix?: Marked['fix']): Marked[] => [
        { text: `The plan "${name}" ${text}`, fix, marks: [`${name} ${id} ${flaw}`] },
      ];
      if (!saved)
        return found(
          'deleted',
          `names "${was}", which has been deleted. Restore that, or define the plan again.`,
        );
      // Both kinds have to be switched on: a standby at the start, and the others on the way back.
      const [off, on] = [
        { ...saved.policy, state: 'disabled' },
        { ...saved.policy, state: ENABLED },
      ];
      const [problem] = problemsWithChange({ before: off, after: on }, now);
      if (problem)
        return found(
          'refused',
          `could not switch ${quoted(saved)} on${isStandby ? '' : ' again'}. ${problem}`,
        );
      const { covered, deliberate } = exposureTo(on, [...(breakGlass ?? []), ...bot], breakGlassGroups);
      if (!isStandby || deliberate || covered.length === 0) return [];
      const who = someOf(
        covered.map((each) => each.name),
        5,
      );
      return found(
        `covers ${who}`,
        `would be refused, as its standby ${quoted(saved)} covers ${who}.`,
        fixFor(saved, 'exclude-break-glass'),
      );
    }),
  );
  return findings.length === 0 && failovers.length > 0 && !breakGlass
    ? cannotTell('The break-glass accounts are not known.')
    : failIfAny(findings);
}
