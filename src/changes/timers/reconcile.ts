// Acts on the probations and leases whose time has come. To fire is to start a run: a request that the worker applies like any other.
import { Snapshot } from '../../graph/mirror/snapshot';
import { withoutExclusionsOf } from '../../policy/change/selectors';
import { same } from '../../policy/json';
import { digestOf } from '../../request/digest';
import { endOfLease, lastGrantOf, nextFor, type Lease } from '../../request/lease';
import { isInDoubt } from '../../request/outcome';
import {
  headOf,
  lastWritten,
  requestsIn,
  stepBetween,
  titleOfRollback,
  type OnProbation,
} from '../../request/probation';
import { freshProgress, isProvisional, provisionalId, stepsOf, subjectOf } from '../../request/progress';
import type { Plan, Step } from '../../request/request';
import { sayTime } from '../../runtime/text/time';
import type { Core } from '../core';
import { updateStep } from '../kinds/policy-steps';
import { amend, Ledger } from '../ledger';
import { closeLease, saveLease } from './leases';
import { saveProbation } from './probations';

/** Returns whether anything was due. */
export async function reconcile(core: Core): Promise<boolean> {
  const { store, tenant, clock } = core;
  await tenant.mirror.sync();
  const snapshot = tenant.mirror.latest;
  const now = clock.now();
  const probations = snapshot.probations.filter(({ deadline }) => deadline <= now);
  const leases = snapshot.leases.filter((lease) => nextFor(lease, snapshot.entry(lease.policyId), now));
  if (probations.length + leases.length === 0) return false;

  const inDoubt = (await store.requests.withStatus(['applying'])).flatMap((request) =>
    stepsOf(request)
      .filter(({ outcome }) => isInDoubt(outcome, now))
      .map(({ index, step, policyId }) => ({
        id: policyId ?? subjectOf(step) ?? provisionalId(request.number, index),
        hasId: policyId !== null,
      })),
  );
  // A create has no id to roll back until it shows, and a missing entry may be the doing of a write that is not recorded yet.
  const isDue = ({ id, run }: OnProbation): boolean =>
    !run && !inDoubt.some((write) => write.id === id && !write.hasId);
  const waits = (lease: Lease): boolean =>
    inDoubt.some(({ id }) => id === lease.policyId) &&
    nextFor(lease, snapshot.entry(lease.policyId), now) === 'removed';
  const work = [
    ...probations
      .filter(({ objects }) => objects.some(isDue))
      .map(
        (each) => () => amend(core, headOf(each), (ledger) => rollBack(ledger, each.number, isDue, snapshot)),
      ),
    ...leases
      .filter((each) => !waits(each))
      .map(
        (each) => () =>
          amend(core, lastGrantOf(each).request, (ledger) => tend(ledger, each.number, snapshot)),
      ),
  ];
  for (const act of work) await act();
  return work.length > 0;
}

async function rollBack(
  ledger: Ledger,
  number: number,
  isDue: (object: OnProbation) => boolean,
  snapshot: Snapshot,
): Promise<void> {
  const { request, records, now } = ledger;
  const probation = await records.probations.get(number);
  const due = probation?.objects.filter(isDue) ?? [];
  if (!probation || probation.deadline > now || due.length === 0) return;
  const run = await numberFor(ledger, number);
  const steps: Step[] = [];
  for (const object of due) {
    if (isProvisional(object.id)) object.id = (await shownLate(ledger, object, snapshot)) ?? object.id;
    object.run = isProvisional(object.id) ? undefined : run;
    // Created and then deleted, or the reverse, it may still have to be written: the delete is not certain.
    const [before, after] = [lastWritten(object), object.baseline];
    if (object.run)
      steps.push(
        ...stepBetween(object, before ?? (after ? null : (object.written[0]?.state ?? null)), after),
      );
  }
  probation.objects = probation.objects.filter(
    (object) => !due.includes(object) || steps.some(({ policyId }) => policyId === object.id),
  );
  await saveProbation(ledger, probation);
  const ends = {
    request: request.number,
    kind: 'rollback',
    also: requestsIn(probation).slice(0, -1),
  } as const;
  const title = titleOfRollback(probation, request.plan);
  if (steps.length) await startRun(ledger, run, { title, steps, ends });
}

/** A create that showed only after the bot had given up on it passes for somebody else's. */
async function shownLate(
  { records }: Ledger,
  object: OnProbation,
  { policies }: Snapshot,
): Promise<string | undefined> {
  const found = policies.find(({ policy }) => same(policy, lastWritten(object)));
  return found && (await records.versions.get(found.id, 1))?.source.kind === 'outside' ? found.id : undefined;
}

async function tend(ledger: Ledger, number: number, snapshot: Snapshot): Promise<void> {
  const { request, records, now } = ledger;
  const lease = await records.leases.get(number);
  const saved = lease && snapshot.entry(lease.policyId);
  const next = lease && nextFor(lease, saved, now);
  if (!lease || !saved || !next) return;
  if (next === 'removed') return closeLease(ledger, lease, 'removed');
  const title = `End the exclusion of ${lease.user.name} from "${saved.policy.displayName}"`;

  if (next === 'lapse') {
    for (const grant of lease.grants.filter(({ keepBy = Infinity }) => keepBy <= now)) {
      Object.assign(grant, {
        endsAt: Math.min(grant.endsAt, now),
        keepBy: undefined,
        remindAt: undefined,
        lapsed: true,
      });
      const lapsed = `Nobody kept request #${grant.request}, so the time that it gave ${lease.user.name} no longer counts`;
      await ledger.audit('amended', lapsed, { request: grant.request });
      if (endOfLease(lease) > now)
        await ledger.tellEveryone({
          tone: 'warning',
          title: lapsed,
          lines: [`The exclusion ends on ${sayTime(endOfLease(lease), request.plan.zone)}.`],
        });
    }
  } else if (next === 'remind') {
    delete lastGrantOf(lease).remindAt;
    await ledger.tellRequester({
      tone: 'neutral',
      title: `Reminder: exclusion #${request.number} ends soon`,
      lines: [
        title,
        `It is due at ${sayTime(endOfLease(lease), request.plan.zone)}. If it is still needed, ask to extend it now.`,
      ],
      offers: [{ title: 'Extend', command: 'extend', data: { request: request.number } }],
    });
  } else {
    lease.run = await numberFor(ledger, number);
    const steps = [updateStep(saved, withoutExclusionsOf(saved.policy, [lease.user.id]))];
    const also = lease.grants.map((grant) => grant.request);
    await startRun(ledger, lease.run, {
      title,
      steps,
      ends: { request: request.number, kind: 'exclusion', also },
    });
  }
  await saveLease(ledger, lease);
}

/** A timer's first run has the timer's own number. */
async function numberFor({ records }: Ledger, timer: number): Promise<number> {
  return (await records.requests.get(timer)) ? records.requests.nextNumber() : timer;
}

async function startRun(
  { request, records, now }: Ledger,
  number: number,
  what: Pick<Plan, 'title' | 'steps' | 'ends'>,
): Promise<void> {
  const { requester, origin } = request;
  const { approvals, selfApproval, zone } = request.plan;
  const plan: Plan = { ...what, approvals, selfApproval, zone, warnings: [], leftOut: [] };
  const run = { number, requester, origin, plan, createdAt: now, dueAt: now };
  const progress = { ...freshProgress(plan, now), startAt: now };
  await records.requests.add({ ...run, status: 'applying', digest: digestOf(run), progress }, null);
}
