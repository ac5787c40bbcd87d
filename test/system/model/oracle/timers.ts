// Judges what timers write, and what they leave unwritten.
import {
  BREAK_GLASS,
  difference,
  excluded,
  type Facts,
  isEntry,
  isOn,
  minus,
  pathOf,
  valueOf,
} from '../facts';
import { type Change, MINUTE, type Run, type Step, type Version, WINDOW } from './chronicle';
import { endOf } from './exclusions';
import { deadlineOf, mayDiffer, surelyDiffer, type Trial } from './probations';
import { keepsToItsFields } from './requests';

/** A write in doubt holds its policy for ten minutes, and retries are up to five apart. */
const RECOVERY = 16 * MINUTE;
/** The simulation skips ahead by up to a minute while the bot only waits. */
const PROMPTLY = 3 * MINUTE;

/** Whether `facts` are that version, with only temporary exclusions and a needed break-glass exclusion on top. */
export function isAt(oracle, id: string, facts: Facts, version: Version) {
  const onTop = oracle.mayNeedBreakGlassEntry(facts) ? [BREAK_GLASS] : [];
  const now = oracle.exclusions.version(id, facts, null);
  const temporary = minus(facts, now.facts);
  const strays = [
    ...minus(version.facts, facts),
    ...minus(minus(facts, version.facts), [...temporary, ...onTop]),
  ];
  return !facts === !version.facts && minus(strays, version.unclear).length === 0;
}

/** Whether the policy is no longer as the bot left it. `maybe`: the bot could not tell. */
function portalEdit(oracle, { id, steps }: Trial, facts: Facts): 'yes' | 'no' | 'maybe' {
  const last = steps.at(-1)!;
  if (last.raced || last.effects.some(({ coveredUp }) => coveredUp)) return 'maybe';
  if (oracle.portalEdits(id, last.noted[0] - WINDOW - oracle.longestLag).length === 0) return 'no';
  const now = oracle.exclusions.version(id, facts);
  if (surelyDiffer(now, last.becomes!)) return last.claim === 'applied' ? 'yes' : 'maybe';
  return mayDiffer(now, last.becomes!) || now.unclear.length ? 'maybe' : 'no';
}

const switchedOn = ({ baseline, steps }: Trial) => !isOn(baseline.facts) && isOn(steps.at(-1)!.after);

/** Until a later write is known to have landed, the bot has to allow for the states before it. */
function mayHaveSwitchedOn({ baseline, steps }: Trial) {
  const lastKnown = steps.findLastIndex(({ claim }) => claim === 'applied');
  return !isOn(baseline.facts) && steps.slice(Math.max(lastKnown, 0)).some(({ after }) => isOn(after));
}

function onlySwitchesOff({ before, after }: Change) {
  return isOn(before) && !isOn(after) && difference(before, after).every((fact) => pathOf(fact) === 'state');
}

function judgeLateness(oracle, step: Step, id: string, due: number) {
  if (step.received.length > 1) return;
  const excusedUntil = oracle.troubledAt(id) + RECOVERY;
  if (excusedUntil < oracle.now) oracle.reached('timer held to its time');
  oracle.must(oracle.now <= Math.max(due + PROMPTLY, excusedUntil), 'no timer fires late', step.run.ends);
}

/** Entries that a timer takes out must be temporary ones whose time is up. */
function judgeEnded(oracle, id: string, facts: string[]) {
  const isOver = (grant: Run) => oracle.now >= endOf(grant, 'earliest');
  for (const fact of facts) {
    const { kind, grants } = oracle.exclusions.of(id, fact)!;
    if (!oracle.must(kind !== 'permanent', 'no permanent exclusion is removed', fact)) continue;
    const hasEnded =
      kind === 'temporary' ? grants.every(isOver) : oracle.exclusions.claimsOn(id, fact).some(isOver);
    oracle.must(hasEnded, 'no exclusion ends early', [fact, grants.map(({ number }) => number)]);
    if (grants.length > 1) oracle.reached('overlapping exclusions ended');
  }
}

export function judgeEnd(oracle, step: Step, grant: Run, change: Change) {
  const { id, before, after } = change;
  const detail = { ends: grant.number, before, after };
  if (step.raced) {
    oracle.reached('timer write over an unseen edit');
    return oracle.must(difference(before, after).every(isEntry), 'no state that nobody saw', detail);
  }
  oracle.reached('timer write judged strictly');
  const [taken, given] = [minus(before, after), minus(after, before)];
  const spared = oracle.mayNeedBreakGlassEntry(after) ? [BREAK_GLASS] : [];
  oracle.must(taken.every(isEntry) && minus(given, spared).length === 0, 'no state that nobody saw', detail);
  oracle.must(!oracle.surelyLocksOut(after), 'the guard holds for a timer', detail);
  if (given.length) oracle.reached('timer spared the break-glass account');
  judgeEnded(oracle, id, taken.filter(isEntry));

  const entry = oracle.exclusions.of(id, excluded(grant.exclusion!.user));
  if (entry?.kind === 'temporary' && entry.grants.length)
    judgeLateness(oracle, step, id, Math.max(...entry.grants.map((each) => endOf(each, 'latest'))));
}

/** Returns the baseline that the write goes back to, if it does. */
export function judgeRollback(oracle, step: Step, change: Change): Version | undefined {
  const { id, before, after } = change;
  const detail = { ends: step.run.ends!.request, before, after };
  const readings = oracle.probations.readings();
  const isBroughtBack = (trial: Trial) =>
    !before &&
    !oracle.current(trial.id) &&
    valueOf(trial.baseline.facts, 'displayName') === valueOf(after, 'displayName');
  const open = readings.flatMap((reading) =>
    reading.has(id) ? reading.get(id)! : [...reading.values()].filter(isBroughtBack),
  );
  const due = open.filter(({ deadline }) => oracle.now >= deadline.earliest);
  if (oracle.must(open.length, 'only a change that nobody kept is rolled back', detail))
    oracle.must(due.length, 'no rollback fires early', detail);
  // A policy that only the joining request wrote is not late before the time on that request's own card.
  // Nor is any before the write by which that request took in a deadline that had passed.
  const lateAfter = ({ deadline, steps, latest }: Trial) =>
    Math.max(
      deadline.latest,
      ...latest.steps.map(({ noted }) => noted[0] ?? 0),
      steps.every(({ run }) => run === latest) ? deadlineOf(latest).latest : 0,
    );
  if (due.length) judgeLateness(oracle, step, due[0].id, Math.max(...due.map(lateAfter)));

  if (step.raced) {
    oracle.reached('timer write over an unseen edit');
    const keepsTo = ({ baseline, steps }: Trial) => {
      const rest = (facts: Facts) => (facts ?? []).filter((fact) => !isEntry(fact));
      const settings = { ...change, before: rest(before), after: rest(after) };
      return !before || !after || keepsToItsFields(settings, rest(steps.at(-1)!.after), rest(baseline.facts));
    };
    oracle.must(
      open.some(keepsTo) || onlySwitchesOff(change),
      'a rollback goes back to the baseline',
      detail,
    );
    return undefined;
  }

  const edits = open.map((trial) => portalEdit(oracle, trial, before));
  const isSure =
    new Set(open.map(({ baseline }) => baseline)).size === 1 &&
    new Set(edits).size === 1 &&
    edits[0] !== 'maybe';
  oracle.reached(isSure ? 'timer write judged strictly' : 'timer write with two right answers');
  oracle.must(!oracle.surelyLocksOut(after), 'the guard holds for a timer', detail);
  const temporary = after ? minus(oracle.exclusions.temporaryIn(id, before), after) : [];
  judgeEnded(oracle, id, temporary);

  if (
    onlySwitchesOff(change) &&
    open.some((trial, index) => edits[index] !== 'no' && mayHaveSwitchedOn(trial))
  ) {
    oracle.reached('rollback only switched off');
    return undefined;
  }
  const shown = [...oracle.runs.values()]
    .flatMap(({ ends, steps }) => (ends ? [] : steps))
    .flatMap(({ was, becomes }) => (was ? [was, becomes!] : []));
  oracle.must(
    shown.some((version) => isAt(oracle, id, after, version)),
    'no state that nobody saw',
    detail,
  );
  if (open.length === 0) return undefined;
  oracle.must(
    edits.some((edit) => edit !== 'yes'),
    'a rollback overwrites no portal edit',
    detail,
  );
  const trial = open.find(({ baseline }) => isAt(oracle, id, after, baseline));
  if (!oracle.must(trial, 'a rollback goes back to the baseline', detail)) return undefined;

  oracle.reached(`rollback of ${Math.min(trial!.steps.length, 4)} stacked`);
  if (!before) oracle.reached('rollback of a deletion');
  if (minus(after, [...(before ?? []), ...(trial!.baseline.facts ?? [])]).includes(BREAK_GLASS))
    oracle.reached('timer spared the break-glass account');
  return trial!.baseline;
}

/** The bot has done all that it will do about a policy's rollback. `of` is absent at the end of the history. */
export function judgeOutcome(oracle, id: string, of?: Run) {
  const facts = oracle.current(id);
  const trials = oracle.probations.readings().map((reading) => reading.get(id));
  const isBack = ({ baseline }: Trial) =>
    (facts || !baseline.facts ? [id] : oracle.ids).some((each) =>
      isAt(oracle, each, oracle.current(each), baseline),
    );
  const isSettled = (trial?: Trial) => {
    if (!trial || (of && trial.latest !== of)) return true;
    if (isBack(trial)) return (oracle.exclusions.backAt(id, trial.baseline), true);
    if (!of) return false;

    const written = oracle.changes.findLast(({ by }) => by?.id === id && by.run.ends?.request === of.number);
    if (oracle.unseenEdits(id).length || written?.coveredUp || written?.by!.raced) return true;
    const edit = portalEdit(oracle, trial, written?.before ?? facts);
    if (edit === 'no' || (edit === 'yes' && switchedOn(trial) && isOn(facts))) return false;
    oracle.alertsOwed.push({ request: of.number, since: trial.deadline.earliest });
    oracle.reached('rollback gave way to a portal edit');
    return true;
  };
  oracle.must(trials.some(isSettled), 'a change that nobody kept ends at its baseline', { id, facts });
}
