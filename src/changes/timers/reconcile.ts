import { Snapshot } from '../../graph/mirror/snapshot';
import { same } from '../../policy/json';
import { tendLease } from '../../request/lease/expiry';
import { endOfLease, lastGrantOf, nextFor, type Lease } from '../../request/lease/lease';
import { headOf, lastWritten, type OnProbation, type Probation } from '../../request/probation/probation';
import { rollBack } from '../../request/probation/rollback';
import { mayHaveCreated } from '../../request/steps/outcome';
import { isProvisional, provisionalId, writesInDoubt } from '../../request/steps/progress';
import { Records } from '../../store/store';
import { amend } from '../amend';
import type { Core } from '../core';
import { noteIfLate } from './lateness';

/** Acts on the probations and leases whose time has come. Returns whether there were any. */
export async function reconcile(core: Core): Promise<boolean> {
  const { store, tenant, clock } = core;
  await tenant.mirror.sync();
  const [snapshot, now] = [tenant.mirror.latest, clock.now()];
  const next = (lease: Lease): string | undefined => nextFor(lease, snapshot.entry(lease.policyId), now);
  const isPast = ({ deadline }: Probation): boolean => deadline <= now;
  if (!snapshot.probations.some(isPast) && !snapshot.leases.some(next)) return false;

  const inDoubt = (await store.requests.withStatus(['applying'])).flatMap((request) =>
    writesInDoubt(request, now),
  );
  // A create has no id to roll back until it shows, and a missing entry may be the doing of a write that is not recorded yet.
  const dueIn = (probation: Probation): OnProbation[] =>
    probation.objects.filter(
      ({ id, run }) => isPast(probation) && !run && !inDoubt.some((write) => write.id === id && write.isNew),
    );
  const waits = (lease: Lease): boolean =>
    next(lease) === 'removed' && inDoubt.some(({ id }) => id === lease.policyId);
  const probations = snapshot.probations.filter((probation) => dueIn(probation).length > 0);
  const leases = snapshot.leases.filter((lease) => next(lease) && !waits(lease));

  for (const { number, deadline, fired } of probations) if (!fired) await noteIfLate(core, number, deadline);
  // An exclusion from a deleted policy has to wait for the policy.
  for (const lease of leases.filter((each) => next(each) === 'end' && !each.fired))
    await noteIfLate(
      core,
      lease.number,
      Math.max(endOfLease(lease), snapshot.entry(lease.policyId)?.since ?? 0),
    );

  for (const head of probations.map(headOf)) {
    await amend(core, head, async (ledger, records) => {
      const { probation } = ledger;
      if (!probation) return;
      const due = dueIn(probation);
      for (const object of due)
        if (isProvisional(object.id)) await adoptIfShownLate(records, object, snapshot);
      rollBack(ledger, probation, due, (id) => snapshot.entry(id)?.policy);
    });
  }
  for (const seen of leases) {
    await amend(core, lastGrantOf(seen).request, (ledger) => {
      const [lease, saved] = [
        ledger.leases.find(({ number }) => number === seen.number),
        snapshot.entry(seen.policyId),
      ];
      if (lease && saved) tendLease(ledger, lease, saved);
    });
  }
  return probations.length + leases.length > 0;
}

/** A create that showed only after the bot had given up on it passes for somebody else's. */
async function adoptIfShownLate(
  { requests, versions }: Records,
  object: OnProbation,
  { all, probations }: Snapshot,
): Promise<void> {
  const isFree = (id: string): boolean =>
    !probations.some(({ objects }) => objects.some((other) => other.id === id));
  const found = all.find(
    ({ id, policy, deleted }) => !deleted && same(policy, lastWritten(object)) && isFree(id),
  );
  const first = found && (await versions.get(found.id, 1));
  if (first?.source.kind !== 'outside') return;
  const request = await requests.get(object.written[0]?.request ?? 0);
  const outcome = request?.progress.outcomes.find(
    (_, index) => provisionalId(request.number, index) === object.id,
  );
  if (outcome && mayHaveCreated(outcome, first.source.changedAt ?? first.seenAt, true))
    object.id = first.policyId;
}
