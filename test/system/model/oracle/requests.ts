// Judges the writes that people asked for, and their decisions.
import { difference, equal, loosens, minus, pathOf } from '../facts';
import { type Change, MINUTE, type Run, type Step } from './chronicle';
import { deadlineOf, type Reading, surelyDiffer, switchesOff, type Trial, wasShownTo } from './probations';

const mayApproveOwn = ({ rules }: Oracle, run: Run) => rules.selfApproval && run.rules.selfApproval;

/** By the stricter of the rules then and now, and counting only those who hold the role now. */
export function hasApprovals(oracle, run: Run): boolean {
  if (!oracle.approvers.has(run.requester) && run.requester !== oracle.helpdesk) return false;
  if (run.alone) return run.approvers.has(run.requester);
  const counts = (id: string) =>
    oracle.approvers.has(id) && (mayApproveOwn(oracle, run) || !run.authors.includes(id));
  return [...run.approvers].filter(counts).length >= Math.max(run.rules.approvals, oracle.rules.approvals);
}

/** Over an unseen portal edit, a write may still touch only the fields in which `wanted` differs from `known`. */
export function keepsToItsFields({ before, after }: Change, known: string[], wanted: string[]) {
  const fieldOf = (fact: string) => pathOf(fact).replace(/^grantControls.*/, 'grantControls');
  const fields = difference(known, wanted).map(fieldOf);
  return difference(before, after).every(
    (fact) => fields.includes(fieldOf(fact)) && after!.includes(fact) === wanted.includes(fact),
  );
}

export function judgeStep(oracle, step: Step, change: Change | undefined) {
  const { run } = step;
  const { now, exclusions } = oracle;
  oracle.must(run.cleared && !run.calledOff, 'no write without its approval', run.number);
  const start = Math.max(run.approvedAt ?? 0, run.at);
  oracle.must(now >= start && now < start + 32 * MINUTE, 'a change is written in its window', run.number);
  oracle.must(!run.kept, 'nothing more of a change is sent once it is kept', run.number);
  if (!change) return;

  const detail = { request: run.number, before: change.before, after: change.after };
  if (step.raced) {
    const isWhole = !step.before || !step.after;
    const isExact = isWhole || keepsToItsFields(change, step.before!, step.after!);
    return oracle.must(isExact, 'what is written is what was approved', detail);
  }
  oracle.must(equal(change.before, step.before), 'no unseen edit is overwritten', detail);
  oracle.must(equal(change.after, step.after), 'what is written is what was approved', detail);
  const temporary = run.exclusion ? minus(step.after, step.before) : [];
  const lasting = minus(change.after, [...temporary, ...exclusions.temporaryIn(change.id, change.after)]);
  oracle.must(!oracle.surelyLocksOut(lasting), 'the guard holds', detail);

  if (!surelyDiffer(step.was!, step.becomes!)) return;
  const trials = oracle.probations.readings(step).map((reading) => reading.get(step.replaces ?? change.id));
  const isOthers = (trial?: Trial) => trial && !trial.steps.some((each) => each.run === run);
  if (!trials.every(isOthers)) return;
  if (!run.confirmWithin && switchesOff(step)) return oracle.reached('switched off in probation');
  oracle.reached(run.confirmWithin ? 'joined a probation' : 'kept by a later request');
  if (run.steps.length > 1) oracle.reached('bulk change met a probation');
  oracle.must(
    switchesOff(step) || trials.some((trial) => wasShownTo(run, trial!)),
    'a request does not touch a probation that its card did not show',
    run.number,
  );
  const others = (trial: Trial) => [...run.approvers].filter((id) => !authorsOf([trial]).includes(id));
  const isOwnLoosening = (trial?: Trial) =>
    loosens(trial!.baseline.facts, minus(step.becomes!.facts, trial!.baseline.unclear)) &&
    others(trial!).length === 0;
  oracle.must(
    (run.rules.selfApproval && run.cleared?.selfApproval) ||
      switchesOff(step) ||
      !trials.every(isOwnLoosening),
    'nobody keeps their own loosening',
    run.number,
  );
}

const authorsOf = (trials: Trial[]) => trials.flatMap(({ steps }) => steps.flatMap(({ run }) => run.authors));

/** The card now says that `person` kept the change. */
export function judgeKeep(oracle, run: Run, person: string) {
  const isOwnLoosening = (reading: Reading) => {
    const trials = [...reading.values()].filter(({ latest }) => latest === run);
    // By what is really in force, whatever the last write was meant to do.
    const loosened = ({ id, baseline }: Trial) =>
      oracle.portalEdits(id, 0).length === 0 &&
      loosens(
        baseline.facts,
        minus(oracle.exclusions.version(id, oracle.current(id)).facts, baseline.unclear),
      );
    return trials.some(loosened) && authorsOf(trials).includes(person);
  };
  const isOwn = run.exclusion
    ? run.authors.includes(person)
    : oracle.probations.readings().some(isOwnLoosening);
  oracle.must(!isOwn || mayApproveOwn(oracle, run), 'nobody keeps their own loosening', run.number);
  const isBeingWritten = ({ claim, noted, received, effects, inDoubt }: Step) =>
    claim === 'open' &&
    (effects.length || ((inDoubt || received.length < noted.length) && oracle.now < noted[0] + 10 * MINUTE));
  oracle.must(!run.steps.some(isBeingWritten), 'a change is not kept while it is being written', run.number);

  oracle.must(
    oracle.now <= deadlineOf(run).latest + MINUTE || oracle.wasAlerted(run.number, run.startedAt!),
    'a change is kept only in time',
    run.number,
  );
  run.kept = true;
  oracle.probations.note({ kind: 'kept', run });
}
