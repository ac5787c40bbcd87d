// What came of each step of a request, and what its timers have made of it since.
import { endOfLease, grantOf, legOf, type Lease } from '../../request/lease/lease';
import { requestsIn, type Probation } from '../../request/probation/probation';
import { isOpen, type ChangeRequest, type Outcome, type Status } from '../../request/request';
import { mayHaveLanded } from '../../request/steps/outcome';
import { stepsOf, subjectOf, type StepInProgress } from '../../request/steps/progress';
import { sayTime } from '../../runtime/text/time';
import type { Store } from '../../store/store';
import type { ChangedObject, Result } from './change';

const UNSENT: Record<Status, Result> = {
  pending: 'Waiting for approval',
  approved: 'Not written yet',
  applying: 'Not written yet',
  applied: 'Nothing to write',
  rejected: 'Rejected',
  cancelled: 'Cancelled',
  expired: 'Expired',
  stale: 'Stale',
  failed: 'Failed',
};

/** Applied is said only of a write that Graph has shown, and not applied only of one that cannot have landed. */
export function resultOfStep(status: Status, outcome: Outcome): Result {
  if (outcome.state === 'applied') return outcome.partial ? 'Applied in part' : 'Applied';
  if (mayHaveLanded(outcome)) return 'Unknown';
  if (outcome.state === 'unneeded') return outcome.calledOff ? 'Cancelled' : 'Nothing to write';
  return UNSENT[outcome.state === 'stale' || outcome.state === 'failed' ? outcome.state : status];
}

export function resultOfRequest({ status, plan }: ChangeRequest, objects: readonly ChangedObject[]): Result {
  if (plan.accepts && status === 'applied') return 'Accepted';
  const results = new Set(objects.map(({ result }) => result));
  results.delete('Nothing to write');
  const [first = UNSENT[status]] = results;
  // A rollback leaves out what a later request has taken over.
  if (first === 'Applied' && plan.ends && plan.leftOut.length > 0) return 'Applied in part';
  if (results.size <= 1) return first;
  if (results.has('Unknown')) return 'Unknown';
  return [...results].some((result) => result.startsWith('Applied')) ? 'Applied in part' : UNSENT[status];
}

interface Sequel {
  result?: Result;
  notes: string[];
}

/** For one report, in which many exclusions can be from the same policy. */
export class Sequels {
  private readonly leases = new Map<string, Lease[]>();

  constructor(
    private readonly store: Store,
    private readonly zone: string,
  ) {}

  async objectsOf(request: ChangeRequest): Promise<ChangedObject[]> {
    const { number, status, plan, progress } = request;
    const isTimed = plan.confirmWithin !== undefined && progress.outcomes.some(mayHaveLanded);
    const probation = isTimed ? await this.store.probations.of(number) : undefined;
    const runs: ChangeRequest[] = [];
    for (const each of probation ? requestsIn(probation) : [])
      runs.push(...(await this.store.requests.endsOf(each)));
    // What was rolled back before this request joined is no part of its story.
    const rollbacks = runs.filter(
      ({ plan: { ends } }) =>
        ends?.kind === 'rollback' && [ends.request, ...(ends.also ?? [])].includes(number),
    );

    const objects: ChangedObject[] = [];
    for (const item of stepsOf(request)) {
      const { step, outcome, policyId } = item;
      const result = resultOfStep(status, outcome);
      const sequel = !mayHaveLanded(outcome)
        ? undefined
        : plan.exclusion
          ? await this.ofExclusion(number, policyId ?? '')
          : probation && this.ofProbation(probation, rollbacks, item);
      objects.push({
        id: policyId ?? '',
        before: step.before,
        after: step.after,
        result: result === 'Applied' ? (sequel?.result ?? result) : result,
        writtenAt: mayHaveLanded(outcome) ? outcome.sentAt : undefined,
        notes: [outcome.detail ?? outcome.setback?.message ?? '', ...(sequel?.notes ?? [])].filter(Boolean),
      });
    }
    return objects;
  }

  private ofProbation(
    probation: Probation,
    rollbacks: ChangeRequest[],
    { step, policyId }: StepInProgress,
  ): Sequel {
    const isIt = (id?: string | null): boolean => Boolean(id) && [policyId, subjectOf(step)].includes(id);
    const [latest] = rollbacks
      .flatMap((run) => stepsOf(run).map((item) => ({ run, ...item })))
      .filter(
        (each) => isIt(subjectOf(each.step)) && (!each.outcome.calledOff || mayHaveLanded(each.outcome)),
      )
      .sort((a, b) => b.run.createdAt - a.run.createdAt);
    if (latest) {
      const { run, outcome } = latest;
      const result = resultOfStep(run.status, outcome);
      if (result === 'Applied')
        return { result: 'Applied, then rolled back', notes: [`Rolled back by #${run.number}.`] };
      return {
        notes: [`Its rollback, #${run.number}: ${isOpen(run) ? 'under way' : result.toLowerCase()}.`],
      };
    }
    const { ending, objects, deadline, left = [] } = probation;
    if (objects.some(({ id }) => isIt(id)))
      return { notes: [`It rolls back on ${sayTime(deadline, this.zone)} unless it is kept.`] };
    const name = (step.after ?? step.before).displayName;
    const taker = left.find((each) => each.name === name && !each.keeps);
    if (taker) return { notes: [`Not rolled back, as request #${taker.request} took it over.`] };
    if (ending?.how !== 'kept') return { notes: ['Not rolled back.'] };
    return { notes: [`Kept by ${ending.by?.name ?? `request #${ending.request ?? ''}`}.`] };
  }

  private async ofExclusion(number: number, policyId: string): Promise<Sequel> {
    const all = this.leases.get(policyId) ?? (await this.store.leases.everOn(policyId));
    this.leases.set(policyId, all);
    const own = all.filter((each) => grantOf(each, number) && each.ending?.how !== 'joined');
    const lease = own.find(({ ending }) => !ending) ?? own.at(-1);
    const grant = lease && grantOf(lease, number);
    if (!lease || !grant) return { notes: [] };
    const { ending } = lease;
    const when = sayTime(ending?.at ?? endOfLease({ ...lease, grants: legOf(lease, grant) }), this.zone);
    const notes = [
      grant.keptBy && `Kept by ${grant.keptBy.name}.`,
      grant.lapsed && 'Nobody kept it.',
      grant.cutShort && `The trip was ended early. ${grant.cutShort}`,
      !ending && `The exclusion has not been taken out. Its time is up on ${when}.`,
      ending?.how === 'ended' && `The exclusion ended on ${when}.`,
      ending?.how === 'removed' && `The exclusion was found to be gone on ${when}.`,
      ending?.how === 'lasting' && 'The exclusion stays for good.',
    ];
    return { notes: notes.filter((note) => typeof note === 'string') };
  }
}
