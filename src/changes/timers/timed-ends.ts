// A rollback, or the end of an exclusion, is a request of its own: approved with its parent, and due later.
import { withoutExclusionOf } from '../../policy/change/selectors';
import { digestOf } from '../../request/digest';
import { stepsOf, type ChangeRequest, type Plan, type Step } from '../../request/request';
import { DAY } from '../../runtime/clock';
import { sayTime } from '../../runtime/text/time';
import { Ledger } from '../ledger';
import { changesNothing, reversalOf } from '../plan/steps';
import { bringForward, excludes, holdOf } from './exclusions';

export const FRESH_SIGN_IN =
  'Try a fresh sign-in in a private browser window first: an open Teams session proves nothing.';

/** Runs in the transaction that ends the parent, so no change is ever left without its timer. */
export async function scheduleEnds(ledger: Ledger): Promise<void> {
  const { request, now } = ledger;
  const { exclusion, confirmWithin, title, zone } = request.plan;
  if (request.plan.ends?.kind === 'rollback' && request.status !== 'cancelled') {
    const parent = await ledger.records.requests.get(request.plan.ends.request);
    if (parent?.plan.exclusion) await dropExtension(ledger, parent);
    else if (parent) await resumeHolds(ledger, parent);
  }
  const reversal = reversalOf(request);
  const [first] = reversal;
  if (!first) return;

  if (exclusion && first.action === 'update') {
    const at = 'at' in exclusion.end ? exclusion.end.at : now + exclusion.end.after;
    const step = { ...first, after: withoutExclusionOf(first.before, exclusion.user.id) };
    const name = `End the exclusion of ${exclusion.user.name} from "${first.before.displayName}"`;
    const remindAt = at - Math.min(DAY, Math.round(Math.max(0, at - now) / 4));
    await schedule(ledger, 'exclusion', name, [step], at, remindAt);
  }
  if (confirmWithin !== undefined) {
    const at = now + confirmWithin;
    await schedule(ledger, 'rollback', `Roll back: ${title}`, reversal, at);
    await ledger.tellEveryone({
      tone: 'warning',
      title: `Request #${request.number} rolls back unless an approver keeps it`,
      lines: [title, `The deadline is ${sayTime(at, zone)}.`, FRESH_SIGN_IN],
      offers: [{ title: 'Keep', command: 'keep', data: { request: request.number, digest: request.digest } }],
    });
  }
}

/** An extension wrote nothing, so to roll it back is to take away its later end. */
async function dropExtension({ records, now }: Ledger, parent: ChangeRequest): Promise<void> {
  if (!parent.plan.steps.every(changesNothing)) return;
  for (const { number } of (await records.requests.endsOf(parent.number)).filter(holdOf)) {
    const end = await records.requests.lock(number);
    if (!end) continue;
    await bringForward(new Ledger(end, records, now));
    await records.requests.save(end);
  }
}

/** A temporary exclusion that a rollback has put back is still temporary, and needs its end again. */
async function resumeHolds({ request, records, now }: Ledger, parent: ChangeRequest): Promise<void> {
  const numbers = parent.progress.outcomes.flatMap(({ holds }) => holds ?? []);
  for (const number of numbers) {
    const end = await records.requests.get(number);
    const hold = end && holdOf(end);
    const starter = hold && (await records.requests.get(hold.request));
    const undone = stepsOf(request).find(
      ({ index }) => request.plan.steps[index]?.policyId === hold?.policyId,
    );
    if (!hold || !starter || !undone?.policyId || undone.outcome.state !== 'applied') continue;

    const { step, policyId } = undone;
    const isPutBack = excludes(step.after, hold.userId) && !excludes(step.before, hold.userId);
    // An end that is still waiting outlasts a deletion, if the policy comes back under the same id.
    const stillHasEnd = step.action === 'undelete' && end.status === 'approved';
    if (!step.after || !isPutBack || stillHasEnd) continue;
    const [before, after] = [step.after, withoutExclusionOf(step.after, hold.userId)];
    const ending: Step = { action: 'update', policyId, before, after, preview: step.preview };
    const at = Math.max(now, hold.endsAt);
    await schedule(new Ledger(starter, records, now), 'exclusion', end.plan.title, [ending], at);
  }
}

async function schedule(
  { request: parent, records, now }: Ledger,
  kind: NonNullable<Plan['ends']>['kind'],
  title: string,
  steps: Step[],
  startAt: number,
  remindAt?: number,
): Promise<void> {
  const { requester, origin } = parent;
  const { approvals, selfApproval, zone } = parent.plan;
  const ends = { request: parent.number, kind };
  const plan: Plan = { title, steps, approvals, selfApproval, zone, ends, warnings: [], leftOut: [] };
  const draft: Omit<ChangeRequest, 'number' | 'revision'> = {
    status: 'approved',
    createdAt: now,
    dueAt: remindAt ?? startAt,
    requester,
    origin,
    digest: digestOf({ plan, requester, createdAt: now }),
    plan,
    progress: {
      approvals: [],
      outcomes: steps.map(() => ({ state: 'waiting', sends: 0 })),
      expiresAt: startAt,
      startAt,
      remindAt,
    },
  };
  const { request } = await records.requests.add(draft, null);
  const summary = `${title}, at ${sayTime(startAt, zone)}, under the approval of request #${parent.number}`;
  await new Ledger(request, records, now).audit('scheduled', summary);
}
