// A request with no steps of its own. Its last approval records something, such as the start of a rollout.
import type { Extent } from '../policy/checks';
import type { Step } from './steps/step';
import type { RolloutTerms } from './rollout/terms';

/** That a check's findings are intended, as far as they reach now. */
export interface Acceptance {
  check: string;
  findings: string[];
  extent: Extent;
  until: number;
}

/** The words are stored with it, so that the digest binds an approval to them. */
export interface Told {
  /** What approving does, in a line. */
  gist: string;
  /** The request's status once it has been approved. */
  outcome: string;
  facts: { heading: string; label: string; values: string[] }[];
}

export type Decision = Told & {
  /** The widest writes that it authorises. Each is assessed as if it were asked for now. */
  steps?: Step[];
} & (
    | { kind: 'acceptance'; acceptance: Acceptance }
    | { kind: 'rollout'; terms: RolloutTerms }
    /** The fail-over of that request is to last until then. */
    | { kind: 'extension'; request: number; until: number }
  );

/** What a request would have written in the end. */
export function stepsJudged({
  steps,
  decides,
  knockOn = [],
}: {
  steps: Step[];
  decides?: Decision;
  knockOn?: Step[];
}): Step[] {
  return decides?.steps ?? [...steps, ...knockOn];
}
