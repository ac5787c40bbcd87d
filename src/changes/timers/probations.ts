// What a step does to the probations, in the transaction that records the step.
import { withoutExclusionsOf } from '../../policy/change/selectors';
import { same } from '../../policy/json';
import type { Policy } from '../../policy/policy';
import { authorsOf } from '../../request/approval';
import { forGood, temporaryIn } from '../../request/lease';
import { isFinal, mayHaveLanded } from '../../request/outcome';
import {
  alsoExcluding,
  effectOf,
  effectOfStep,
  headOf,
  objectFor,
  requestsIn,
  sayRequests,
  shownOf,
  takeIn,
  type OnProbation,
  type Probation,
} from '../../request/probation';
import { provisionalId, subjectOf, timeToWrite, type StepInProgress } from '../../request/progress';
import { kindOf, policyOf, type Actor, type Step } from '../../request/request';
import type { Ledger } from '../ledger';

export async function followInProbations(
  ledger: Ledger,
  item: StepInProgress,
  shown?: Policy | null,
): Promise<void> {
  const { request, records } = ledger;
  const { number, plan } = request;
  const { outcome, index } = item;
  const open = await records.probations.open();
  if (open.length === 0 && plan.confirmWithin === undefined) return;
  const leases = await records.leases.open();
  const planned = plan.steps[index] ?? item.step;
  const step = forGood(planned, leases, plan.exclusion);
  const ids = [subjectOf(planned) ?? provisionalId(number, index), outcome.createdId];
  const holder = open.find((each) => ids.some((id) => id && objectFor(each, step, id)));
  const object = holder?.objects.find(({ kind, id }) => kind === kindOf(step) && ids.includes(id));

  if (plan.ends) {
    if (!holder || !object || !isFinal(outcome)) return;
    // The end of a lease can add a break-glass account, which a later rollback must not take for an outside edit.
    if (plan.ends.kind === 'exclusion') alsoExcluding(object, outcome.lasting ?? []);
    else if (object.run === number) holder.objects = holder.objects.filter((each) => each !== object);
    return saveProbation(ledger, holder);
  }
  const effect = effectOf({ effect: effectOfStep(step) }, plan);
  if (effect === 'joins') {
    if (!mayHaveLanded(outcome)) return holder && object && disarm(ledger, holder, object);
    const state = shown
      ? withoutExclusionsOf(shown, temporaryIn(planned, leases, plan.exclusion))
      : undefined;
    return arm(ledger, open, item, step, ids, state);
  }
  if (effect === 'none' || !holder || !object || outcome.state !== 'applied') return;
  // Only a write that is known to have landed calls a rollback off.
  holder.objects = holder.objects.filter((each) => each !== object);
  const isKept = shownOf(plan, requestsIn(holder))?.effect === 'keeps';
  if (isKept && holder.objects.length === 0) return keepProbation(ledger, holder);
  await ledger.audit(
    'amended',
    `"${policyOf(step).displayName}" no longer rolls back with request #${headOf(holder)}`,
    { request: holder.number, policyIds: [object.id] },
  );
  return saveProbation(ledger, holder);
}

/** Doubt about a write never costs its timer, so this runs as the step is stored as sent, and at each move after that. */
async function arm(
  ledger: Ledger,
  open: readonly Probation[],
  { outcome }: StepInProgress,
  step: Step,
  ids: (string | undefined)[],
  shown?: Policy,
): Promise<void> {
  const { number, plan } = ledger.request;
  const own = await ledger.records.probations.of(number);
  if (own?.ending) return;
  const probation = own ?? (await begin(ledger));
  // It takes in the probations that the request's card said it would join.
  for (const other of open.filter(({ changes }) => !changes.some(({ request }) => request === number))) {
    const isShown = (shownOf(plan, requestsIn(other))?.effect ?? 'none') !== 'none';
    if (!isShown && !objectFor(other, step)) continue;
    await ledger.records.probations.save({ ...other, objects: [], ending: { how: 'joined' } });
    takeIn(probation, other);
  }
  let object = probation.objects.find(({ id }) => ids.includes(id));
  if (!object) {
    object = {
      kind: kindOf(step),
      id: ids[0] ?? '',
      preview: step.preview,
      baseline: step.before,
      written: [],
    };
    probation.objects.push(object);
  }
  const states = [step.after, ...(shown && !same(shown, step.after) ? [shown] : [])];
  const earlier =
    outcome.state === 'applied' ? [] : object.written.filter(({ request }) => request !== number);
  object.written = [...earlier, ...states.map((state) => ({ request: number, state }))];
  if (outcome.createdId && outcome.createdId !== object.id)
    Object.assign(object, { id: outcome.createdId, run: undefined });
  await saveProbation(ledger, probation);
}

async function begin({ request, records, now }: Ledger): Promise<Probation> {
  const { number, plan, progress } = request;
  progress.probation ??= await records.requests.nextNumber();
  const deadline = now + (plan.confirmWithin ?? 0) + timeToWrite(plan);
  return {
    number: progress.probation,
    changes: [{ request: number, authors: authorsOf(request) }],
    deadline,
    objects: [],
  };
}

/** The step is certain to have written nothing. If no other step has, the probation is again as it was. */
async function disarm(ledger: Ledger, probation: Probation, object: OnProbation): Promise<void> {
  const { number, progress } = ledger.request;
  const own = probation.changes.find(({ request }) => request === number);
  if (!own) return;
  object.written = object.written.filter(({ request }) => request !== number);
  probation.objects = probation.objects.filter(({ written }) => written.length > 0);
  if (!progress.outcomes.some(mayHaveLanded) || probation.objects.length === 0) {
    if (headOf(probation) === number) probation.deadline = own.formerDeadline ?? probation.deadline;
    probation.changes = probation.changes.filter((change) => change !== own);
  }
  await saveProbation(ledger, probation);
}

/** A request without a rollback has been applied whole, so what its card said it would keep is kept. */
export async function keepAsShown(ledger: Ledger): Promise<void> {
  const { plan } = ledger.request;
  if (!plan.probations || plan.confirmWithin !== undefined) return;
  for (const probation of await ledger.records.probations.open())
    if (shownOf(plan, requestsIn(probation))?.effect === 'keeps') await keepProbation(ledger, probation);
}

/** With nobody given, the ledger's request keeps it. */
export async function keepProbation(ledger: Ledger, probation: Probation, by?: Actor): Promise<void> {
  const request = by ? undefined : ledger.request.number;
  const policyIds = probation.objects.map(({ id }) => id);
  await saveProbation(ledger, { ...probation, objects: [], ending: { how: 'kept', by, request } });
  await noteKept(ledger, requestsIn(probation), {
    actor: by,
    request: probation.number,
    policyIds: by && policyIds,
  });
}

export async function noteKept(
  ledger: Ledger,
  requests: readonly number[],
  about: Parameters<Ledger['audit']>[2] = {},
): Promise<void> {
  const title = `${sayRequests(requests, 'Request')} ${requests.length > 1 ? 'were' : 'was'} kept by ${about.actor?.name ?? `request #${ledger.request.number}`}`;
  await ledger.audit('cancelled', `${title}, so there is no rollback`, about);
  const offers = [{ title: 'Open request', command: 'requests', data: { subject: String(requests.at(-1)) } }];
  await ledger.tellEveryone({ tone: 'good', title, offers });
}

/** Stores it, and redraws the cards that speak of it. Those of its own request follow that request. */
export async function saveProbation(ledger: Ledger, probation: Probation): Promise<void> {
  if (probation.objects.length === 0) probation.ending ??= { how: 'over' };
  await ledger.records.probations.save(probation);
  const waiting = probation.ending ? await ledger.records.requests.withStatus(['pending', 'approved']) : [];
  const showing = waiting.filter(({ plan }) => shownOf(plan, requestsIn(probation)));
  const numbers = [...requestsIn(probation), ...showing.map(({ number }) => number)];
  await ledger.redraw(numbers.filter((number) => probation.ending ?? number !== ledger.request.number));
}
