// Is told everything that happens in a history, and has every write judged. Of the bot it knows only what a card shows.
import { equal, excluded, factsOf, minus, REPORT_ONLY, valueOf } from '../facts';
import { type Change, Chronicle, MINUTE, type Rules, type Run, type Step } from './chronicle';
import { Exclusions } from './exclusions';
import { Probations, type Trial } from './probations';
import { hasApprovals, judgeStep } from './requests';
import { judgeEnd, judgeOutcome, judgeRollback } from './timers';

export const OPEN = ['pending', 'approved', 'applying'];

/** A write as Graph received it. */
export interface Write {
  /** The request that the audit trail last named as about to write. */
  request?: number;
  target: { id?: string; name?: string };
  /** What it did, or would have done had Graph taken it. */
  result?: { id: string; before: any; after: any };
  tookEffect: boolean;
  answer: 'yes' | 'no' | 'none';
}

function claimOf({ state, uncertain }): Step['claim'] {
  if (state === 'applied') return state;
  if (['waiting', 'sent', 'accepted'].includes(state)) return 'open';
  return uncertain ? 'uncertain' : 'not written';
}

export class Oracle extends Chronicle {
  readonly exclusions = new Exclusions(this);
  readonly probations = new Probations();
  readonly alertsOwed: { request: number; since: number }[] = [];
  /** Who holds which role now, and the rules that the bot was last started with. */
  readonly approvers = new Set<string>();
  helpdesk?: string;
  rules!: Rules;

  outside(id: string, before: any, after: any) {
    for (const change of this.changes)
      if (change.id === id && change.by?.claim === 'open') change.coveredUp = true;
    this.changed({ at: this.now, id, before: factsOf(before), after: factsOf(after) });
    // Only a refresh tells the bot of a restore, and the simulation makes few of those.
    this.trouble(id, before ? this.now : Infinity);
  }

  /** The bot has stopped or lost its store, and with it the answer to a write that it has just made. */
  interrupted() {
    for (const step of [...this.runs.values()].flatMap(({ steps }) => steps))
      if (step.received.at(-1) === this.now) step.inDoubt = true;
    this.trouble();
  }

  /** The worker finds nothing due. A probation whose time is up, and for which nothing is under way, is over. */
  idle() {
    if ([...this.runs.values()].some(({ status }) => status === 'applying')) return;
    const readings = this.probations.readings();
    for (const { id, latest } of readings.flatMap((reading) => [...reading.values()])) {
      const isUp = (trial?: Trial) => !trial || trial.deadline.latest < this.now;
      if (readings.every((reading) => isUp(reading.get(id)))) this.ranOut(id, latest);
    }
  }

  /** A request's card has changed. */
  shown(request: any) {
    const run = this.runs.get(request.number) ?? this.add(request);
    const { status, digest, plan, progress } = request;
    const wasOpen = OPEN.includes(run.status);
    if (status === 'pending' && run.status === 'approved') this.reached('waits for approval again');
    run.status = status;
    if (digest !== run.digests.at(-1)) {
      run.digests.push(digest);
      run.confirmWithin = plan.confirmWithin ?? 0;
      run.approvers.clear();
    }
    if (status === 'pending' || status === 'approved') [run.cleared, run.startedAt] = [undefined, undefined];
    else if (wasOpen) {
      run.startedAt ??= this.now;
      if (!run.ends && hasApprovals(this, run)) run.cleared ??= this.rules;
    }
    for (const id of this.ids) this.exclusions.spareBreakGlass(id);
    for (const [index, outcome] of progress.outcomes.entries()) this.stepShown(run.steps[index], outcome);
    if (status !== 'applied' || !wasOpen) return;
    run.appliedAt = this.now;
    this.probations.note({ kind: 'applied', run });
  }

  write({ request, target, result, tookEffect, answer }: Write) {
    const run = this.runs.get(request!);
    if (!this.must(run, 'every write is in the audit trail first', target)) return;
    const step = run!.steps.find(({ id, before, after, noted, claim }) =>
      target.id
        ? id === target.id
        : noted.length &&
          claim === 'open' &&
          (!before || run!.ends) &&
          valueOf(after, 'displayName') === target.name,
    );
    if (!this.must(step, 'a write is one of the approved steps', [request, target])) return;
    const change = result && {
      ...result,
      at: this.now,
      before: factsOf(result.before),
      after: factsOf(result.after),
      by: step,
    };
    step!.received.push(this.now);
    const baseline = this.judge(step!, change);
    if (answer === 'none' || (answer === 'yes' && !tookEffect)) step!.inDoubt = true;
    if (answer !== 'yes' || !tookEffect || this.longestLag) this.trouble(step!.id ?? undefined);
    if (!tookEffect) return;

    if (!run!.ends) step!.id = change!.id;
    if (!change!.before) this.trouble(change!.id);
    step!.effects.push(change!);
    this.changed(change!);
    if (baseline) this.exclusions.backAt(change!.id, baseline);
    if (run!.ends) this.exclusions.spareBreakGlass(change!.id, true);
  }

  private judge(step: Step, change: Change | undefined) {
    const { ends, number } = step.run;
    const raced = change !== undefined && this.unseenEdits(change.id, step.read).length > 0;
    step.raced = raced || (step.raced && step.effects.length > 0);
    if (step.effects.some(({ coveredUp }) => !coveredUp)) {
      const isHarmless = step.inDoubt && (!change || equal(change.before, change.after));
      this.reached('sent again after it had landed');
      return void this.must(isHarmless, 'nothing takes effect twice', number);
    }
    if (!ends) return void judgeStep(this, step, change);

    const asked = this.runs.get(ends.request);
    if (!this.must(asked?.cleared, 'no write without its approval', ends)) return;
    if (step.received.filter((at) => at > step.run.startedAt! + 3 * MINUTE).length > 1)
      this.alertsOwed.push({ request: ends.request, since: step.run.startedAt! });
    if (!change) return;
    return asked!.exclusion ? void judgeEnd(this, step, asked!, change) : judgeRollback(this, step, change);
  }

  private changed(change: Change) {
    this.changes.push(change);
    this.exclusions.changed(change);
  }

  private stepShown(step: Step, outcome: any) {
    const { run, claim } = step;
    step.claim = OPEN.includes(run.status) || claimOf(outcome) !== 'open' ? claimOf(outcome) : 'not written';
    step.id ??= outcome.createdId ?? null;
    if (outcome.sends > step.noted.length) this.aboutToSend(step);
    if (claim !== 'open' || step.claim === 'open') return;

    if (run.exclusion && step.claim === 'applied' && equal(step.before, step.after))
      this.exclusions.extend(run);
    const asked = run.ends && this.runs.get(run.ends.request);
    if (!asked || asked.exclusion || !step.id) return;
    // A joining request that is applied while the earlier rollback is under way puts the rest of that off.
    if (step.effects.length === 0 && run.createdAt <= (asked.appliedAt ?? -Infinity)) return;
    this.ranOut(step.id, asked);
  }

  private ranOut(id: string, run: Run) {
    judgeOutcome(this, id, run);
    this.probations.note({ kind: 'ran out', run, id });
  }

  private aboutToSend(step: Step) {
    const { run, id, before, after } = step;
    step.noted.push(this.now);
    step.read = this.lastRead(id!);
    if (run.ends || step.effects.length) return;
    const granted = run.exclusion ? [excluded(run.exclusion.user)] : [];
    step.was = this.exclusions.version(id ?? '', before);
    step.becomes = this.exclusions.version(id ?? '', after && minus(after, granted), before);
    if (run.exclusion) this.exclusions.claim(run);
    else this.probations.sent(step);
  }

  private add({ number, requester, createdAt, digest, plan }): Run {
    const run: Run = {
      number,
      status: 'pending',
      createdAt,
      steps: [],
      ends: plan.ends,
      requester: requester.id,
      authors: [requester.id],
      digests: [digest],
      rules: this.rules,
      alone: plan.approvals === 0,
      at: plan.at ?? 0,
      confirmWithin: plan.confirmWithin ?? 0,
      exclusion:
        plan.exclusion && !plan.ends ? { user: plan.exclusion.user.id, ...plan.exclusion.end } : undefined,
      approvers: new Set(),
    };
    run.steps = plan.steps.map(({ policyId, replaces, before, after }): Step => {
      const shown = { id: policyId, replaces, before: factsOf(before), after: factsOf(after) };
      return { run, ...shown, noted: [], received: [], effects: [], claim: 'open' };
    });
    const enforcesNothing = run.steps.every(
      ({ id, after }) => !id && valueOf(after, 'state') === REPORT_ONLY,
    );
    this.must(
      !run.alone || run.ends || (enforcesNothing && run.steps.length === 1 && !run.confirmWithin),
      'only a new report-only policy needs no approver',
    );
    this.runs.set(number, run);
    return run;
  }
}
