// Judges every write that Graph receives, from what people did and what the tenant really held.
import { MINUTE, SECOND } from '../../../src/runtime/clock';
import { Entries } from './entries';
import { equal, excluded, type Facts, factsOf, locksOut, minus } from './facts';

export class Violation extends Error {}

export function must(holds: unknown, promise: string, detail: unknown = ''): asserts holds {
  if (!holds) throw new Violation(`Broken promise: ${promise}. ${JSON.stringify(detail)}`);
}

export interface Change {
  at: number;
  id: string;
  before: Facts;
  after: Facts;
  /** The request that made it. Absent on an outside edit. */
  by?: number;
}

/** A request as its card showed it, and what people have done to it since. */
export interface Asked {
  number: number;
  requester: string;
  createdAt: number;
  digests: string[];
  steps: { id: string | null; before: Facts; after: Facts }[];
  alone: boolean;
  at: number;
  confirmWithin: number;
  exclusion?: { user: string; after?: number; at?: number };
  approvers: Set<string>;
  approvedAt?: number;
  /** When the worker first took it up. */
  startedAt?: number;
  calledOff?: boolean;
  kept?: boolean;
  endedEarly?: boolean;
}

/** Between re-read and write: four seconds, a second a step, and the time limit of the write itself. */
const WINDOW = 25 * SECOND;

function earliestEndOf({ exclusion, startedAt = 0, endedEarly, confirmWithin, kept }: Asked) {
  const rolledBack = confirmWithin && !kept ? startedAt + confirmWithin : Infinity;
  return endedEarly ? 0 : Math.min(rolledBack, exclusion!.at ?? startedAt + exclusion!.after!);
}

export class Oracle {
  readonly asked = new Map<number, Asked>();
  readonly changes: Change[] = [];
  /** Every write that Graph received. */
  readonly writes: { request: number; step: number; change?: Change }[] = [];
  readonly entries = new Entries();
  longestLag = 0;
  breakGlass = { inFinance: false, since: -Infinity };

  constructor(private readonly clock) {}

  get windowStart() {
    return this.clock.now() - WINDOW - this.longestLag;
  }

  outside(id: string, before: any, after: any) {
    const change = { at: this.clock.now(), id, before: factsOf(before), after: factsOf(after) };
    this.changes.push(change);
    this.entries.changed(change, 'outside');
  }

  effectsOf(request: number, step: number): Change[] {
    return this.writes.flatMap(
      (each) => (each.request === request && each.step === step && each.change) || [],
    );
  }

  /** Somebody outside changed the policy again after this, so a later look cannot tell that it happened. */
  wasCoveredUp(change: Change) {
    return this.changes.slice(this.changes.indexOf(change)).some(({ id, by }) => id === change.id && !by);
  }

  takenUp({ number }) {
    const asked = this.asked.get(number);
    if (!asked) return;
    asked.startedAt ??= asked.approvedAt && this.clock.now();
    if (asked.exclusion && asked.startedAt)
      this.entries.claim(asked.steps[0].id!, asked.exclusion.user, this.windowStart);
  }

  /** `due` is the bot's claim about whose write this is. `change` is absent if it had no effect. */
  write(due: any, target: { id?: string; name?: string }, change?: Change) {
    const { ends } = due.plan ?? {};
    const asked = this.asked.get(ends?.request ?? due.number);
    must(asked?.approvedAt && !asked.calledOff, 'no write without its approval', due.number);
    const step = due.plan.steps.findIndex(({ policyId, after }) =>
      target.id ? policyId === target.id : after?.displayName === target.name,
    );
    must(step >= 0, 'a write is one of the approved steps', target);

    const earlier = this.effectsOf(due.number, step);
    must(
      earlier.every((each) => this.wasCoveredUp(each)),
      'nothing is written twice',
      due.number,
    );
    const raced = this.changes.some(({ id, at, by }) => !by && id === target.id && at >= this.windowStart);
    if (!ends) this.judgeStep(asked, asked.steps[step], change, raced);
    else if (ends.kind === 'rollback') this.judgeRollback(asked, change, raced);
    else this.judgeEnd(asked, change, raced);

    this.writes.push({ request: due.number, step, change });
    if (!change) return;
    this.changes.push(change);
    const cause = ends?.kind ?? (asked.exclusion ? 'temporary' : 'approved');
    this.entries.changed(change, raced ? 'raced' : cause, asked.number);
  }

  private judgeStep(asked: Asked, step: Asked['steps'][0], change: Change | undefined, raced: boolean) {
    const [now, start] = [this.clock.now(), Math.max(asked.approvedAt!, asked.at)];
    must(now >= start && now < start + 32 * MINUTE, 'a change is written in its window', asked.number);
    if (!change || raced) return;
    must(equal(change.before, step.before), 'no unseen edit is overwritten', [step, change]);
    must(equal(change.after, step.after), 'what is written is what was approved', [step, change]);
    const { inFinance, since } = this.breakGlass;
    const wasKnowable = since <= Math.max(this.windowStart, asked.startedAt!);
    must(!locksOut(change.after, inFinance && wasKnowable), 'the guard holds', change);
  }

  private judgeRollback(asked: Asked, change: Change | undefined, raced: boolean) {
    must(asked.confirmWithin && !asked.kept, 'only a change that nobody kept is rolled back', asked.number);
    must(this.clock.now() >= asked.startedAt! + asked.confirmWithin, 'no timer fires early', asked.number);
    if (!change || raced) return;
    const reverses = ({ before, after }) =>
      !before === !change.after &&
      !after === !change.before &&
      minus(minus(change.after, change.before), minus(before, after)).length === 0 &&
      minus(minus(change.before, change.after), minus(after, before)).length === 0;
    must(asked.steps.some(reverses), 'a rollback undoes only its own change', [asked.steps, change]);

    // Outside edits that cancel out between two reads cannot be seen, so only approved requests count.
    const ofPolicy = this.changes.filter(({ id, by }) => id === change.id && by);
    const later = ofPolicy.slice(ofPolicy.findLastIndex(({ by }) => by === asked.number) + 1);
    const [taken, given] = [minus(change.before, change.after), minus(change.after, change.before)];
    const wasRedone = ({ before, after, by }: Change) =>
      [before, after, change.before, change.after].every(Boolean) &&
      this.asked.has(by!) &&
      (minus(after, before).some((fact) => taken.includes(fact)) ||
        minus(before, after).some((fact) => given.includes(fact)));
    must(
      !later.some((each) => wasRedone(each) && !this.wasCoveredUp(each)),
      'a rollback reverses no later change',
      [later, change],
    );
  }

  private judgeEnd(asked: Asked, change: Change | undefined, raced: boolean) {
    must(asked.exclusion, 'only a temporary exclusion has an end', asked.number);
    const { user } = asked.exclusion;
    const isOver = (each: Asked) => this.clock.now() >= earliestEndOf(each);
    must(isOver(asked), 'no timer fires early', asked.number);
    if (!change || raced) return;
    const removed = minus(change.before, change.after);
    const isExact = equal(removed, [excluded(user)]) && minus(change.after, change.before).length === 0;
    must(isExact, 'an end removes its one exclusion and keeps other edits', change);
    const entry = this.entries.of(change.id, user);
    must(entry?.kind !== 'permanent', 'no permanent exclusion is removed', change);
    must(
      (entry?.heldBy ?? []).every((number) => isOver(this.asked.get(number)!)),
      'overlapping exclusions end with the last',
      entry,
    );
  }
}
