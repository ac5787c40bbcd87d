// What a step does to the probations, as it is stored.
import { ifPolicy, isPolicy, type Content } from '../../policy/content';
import { same } from '../../policy/json';
import { withExcludedAsIn } from '../../policy/lockout';
import { forGood, temporaryIn, withoutEntries } from '../lease/lease';
import type { Ledger } from '../ledger';
import { kindOf, policyOf, type Outcome, type Step } from '../request';
import { authorsOf } from '../review/approval';
import { withMadeIds } from '../steps/order';
import { isFinal, mayHaveLanded } from '../steps/outcome';
import { provisionalId, subjectOf, timeToWrite, type StepInProgress } from '../steps/progress';
import { keepProbation } from './keep';
import {
  effectOf,
  effectOfStep,
  headOf,
  lastUnshown,
  objectFor,
  requestsIn,
  sayRequests,
  takeOut,
  type OnProbation,
  type Probation,
} from './probation';

/** `shown` is what Graph shows, once the step is applied. */
export function followInProbations(
  ledger: Ledger,
  { index, step: sent, outcome }: StepInProgress,
  shown?: Content | null,
): void {
  const { number, plan } = ledger.request;
  const planned = withMadeIds(ledger.request, plan.steps[index] ?? sent);
  const step = forGood(planned, ledger.leases, plan.exclusion);
  const id = subjectOf(step) ?? provisionalId(number, index);
  const objectIn = (probation: Probation): OnProbation | undefined =>
    objectFor(probation, step, id) ?? objectFor(probation, step, outcome.createdId);
  const holder = ledger.probations.find(objectIn);
  const object = holder && objectIn(holder);
  const effect = plan.ends ? 'none' : effectOf({ effect: effectOfStep(step) }, plan);

  if (effect === 'joins' && mayHaveLanded(outcome)) {
    // A step that only took out a temporary entry was sent with no rollback, and gets none once that lease has ended.
    if (!ledger.probation && outcome.state !== 'sent') return;
    const temporary = temporaryIn(planned, ledger.leases, plan.exclusion);
    const probation = probationToJoin(ledger, holder);
    const fresh = { kind: kindOf(step), id, preview: step.preview, baseline: step.before, written: [] };
    if (probation)
      arm(probation, objectIn(probation) ?? fresh, number, outcome, [
        step.after,
        ...(shown ? [withoutEntries(shown, temporary)] : []),
      ]);
    return;
  }
  if (!holder || !object) return;
  if (effect === 'joins') disarm(ledger, holder, object);
  // Only a write that is known to have landed calls a rollback off.
  else if (effect !== 'none' && outcome.state === 'applied') release(ledger, holder, object, step);
  else if (isFinal(outcome)) followTimer(holder, object, number, outcome, sent);
}

/** A rollback is done with its object. The end of a lease can exclude whom the guard protects, which is no outside edit. */
function followTimer(
  probation: Probation,
  object: OnProbation,
  run: number,
  { lasting = [] }: Outcome,
  sent: Step,
): void {
  if (object.run === run) return takeOut(probation, object);
  for (const { request, state } of lasting.length ? [...object.written] : [])
    object.written.push({
      request,
      state: ifPolicy(state, (policy) =>
        withExcludedAsIn(policy, lasting, isPolicy(sent.after) ? sent.after : null),
      ),
    });
}

/** The request's own probation, having taken in the one that its object is in. None if it has been kept. */
function probationToJoin(ledger: Ledger, holder?: Probation): Probation | undefined {
  const { request, now, timers } = ledger;
  const { number, plan, progress } = request;
  let own = ledger.probation;
  if (own?.ending) return undefined;
  if (!own) {
    const deadline = now + (plan.confirmWithin ?? 0) + timeToWrite(plan);
    const changes = [{ request: number, authors: authorsOf(request), deadline }];
    own = {
      number: (progress.probation ??= ledger.nextNumber()),
      changes,
      deadline,
      objects: [],
      failover: plan.failover,
    };
    timers.probations.push(own);
  }
  if (holder && holder !== own) {
    const summary = `Request #${number} joins ${sayRequests(requestsIn(holder))}: they roll back together, as #${own.number}`;
    ledger.audit('amended', summary, {
      request: holder.number,
      policyIds: holder.objects.map(({ id }) => id),
    });
    takeIn(own, holder);
  }
  return own;
}

/** The older baselines stay. So does the earlier deadline, until the joining request has been applied. */
function takeIn(probation: Probation, older: Probation): void {
  const head = probation.changes.at(-1);
  if (head) head.formerDeadline = Math.min(head.formerDeadline ?? Infinity, older.deadline);
  probation.deadline = Math.min(probation.deadline, older.deadline);
  if (older.fired ?? older.resumed) probation.resumed = true;
  probation.failover ??= older.failover;
  if (older.left) probation.left = [...older.left, ...(probation.left ?? [])];
  probation.changes = [...older.changes, ...probation.changes];
  probation.objects.push(...older.objects);
  Object.assign(older, { objects: [], ending: { how: 'joined' } });
}

/** Doubt about a write never costs its timer, so this is done as the step is stored as sent, and at each move after that. */
function arm(
  probation: Probation,
  object: OnProbation,
  request: number,
  { state, createdId }: Outcome,
  states: (Content | null)[],
): void {
  // One that a later request has taken out meanwhile stays out.
  if (!probation.objects.includes(object) && state === 'sent') probation.objects.push(object);
  const earlier = state === 'applied' ? [] : object.written.filter((each) => each.request !== request);
  const distinct = states.filter((each, index) => index === 0 || !same(each, states[0]));
  object.written = [...distinct.map((each) => ({ request, state: each })), ...earlier];
  if (createdId && createdId !== object.id) Object.assign(object, { id: createdId, run: undefined });
}

/** The step is certain to have written nothing. If no other step has, the probation is again as it was. */
function disarm({ request: { number, progress } }: Ledger, probation: Probation, object: OnProbation): void {
  const own = probation.changes.find(({ request }) => request === number);
  if (!own) return;
  object.written = object.written.filter(({ request }) => request !== number);
  if (object.written.length === 0) takeOut(probation, object);
  if (progress.outcomes.some(mayHaveLanded) && !probation.ending) return;
  if (headOf(probation) === number) probation.deadline = own.formerDeadline ?? probation.deadline;
  probation.changes = probation.changes.filter((change) => change !== own);
  // A later send takes the same number again, unless that now stands for something else.
  if (probation.changes.length > 0 || probation.fired) delete progress.probation;
}

/** The request has been applied whole, so what its card said of the probations now holds. */
export function honourCard(ledger: Ledger): void {
  const { number, plan } = ledger.request;
  // An earlier request that was held up may have written more since this one's last look.
  for (const probation of ledger.probations.filter((each) => !lastUnshown(each, plan, number))) {
    const head = probation.changes.at(-1);
    if (head?.request === number && head.deadline !== undefined && head.deadline > ledger.now) {
      probation.deadline = head.deadline;
      for (const object of probation.objects) delete object.run;
    }
    // A probation that none of its writes touched goes on: it had lost those policies already.
    if (probation.left?.some(({ request, keeps }) => request === number && keeps))
      keepProbation(ledger, probation);
  }
}

function release(ledger: Ledger, probation: Probation, object: OnProbation, step: Step): void {
  const { number, plan } = ledger.request;
  const keeps = effectOfStep(step) === 'keeps';
  const isLast = probation.objects.length === 1;
  const isKept = keeps || probation.left?.some((each) => each.request === number && each.keeps);
  if (isLast && isKept && !lastUnshown(probation, plan)) return keepProbation(ledger, probation);
  takeOut(probation, object);
  (probation.left ??= []).push({ name: policyOf(step).displayName, request: number, keeps });
  const summary = `"${policyOf(step).displayName}" no longer rolls back with request #${headOf(probation)}`;
  ledger.audit('amended', summary, { request: probation.number, policyIds: [object.id] });
}
