import { allows } from '../../access/roles';
import { OwnAppsUnread } from '../../graph/directory/own-apps';
import { isGraphFault } from '../../graph/transport/graph-fault';
import { REPORT_ONLY } from '../../policy/policy';
import type { Address } from '../../request/address';
import { stepsJudged } from '../../request/decision';
import { digestOf, openKeyOf } from '../../request/digest';
import { excludes, forGood, temporaryIn } from '../../request/lease/lease';
import { Ledger } from '../../request/ledger';
import { checkTiming, expiryOf } from '../../request/limits';
import { probationsTouched } from '../../request/probation/probation';
import type { ChangeRequest, Plan, Step } from '../../request/request';
import { distinct } from '../../request/review/approval';
import { knockOnOf } from '../../request/rollout/rollout';
import { directionOf } from '../../request/steps/direction';
import { freshProgress } from '../../request/steps/progress';
import { explain } from '../../runtime/fault';
import { Refusal } from '../../runtime/refusal';
import { inSlices, mapOf } from '../../runtime/work';
import { storeNotes } from '../amend';
import type { Caller, Core } from '../core';
import { Guard } from '../guard';
import { assess } from '../review/assessment';
import { startOf } from '../review/way-back';
import { vet, type Proposal } from './proposal';
import { namesIn, summarise } from './summary';

const MAX_PENDING_A_PERSON = 50;

/** Who asks, from where, and on what conditions. */
export interface Terms {
  caller: Caller;
  origin: Address;
  zone: string;
  reason?: string;
  at?: number;
  confirmWithin?: number;
  excludeBreakGlass?: boolean;
}

/** Checks a proposal and stores it as a pending request. Asking twice for the same thing gives the same request. */
export async function submit(core: Core, proposal: Proposal, terms: Terms): Promise<ChangeRequest> {
  const { store, clock } = core;
  const requester = terms.caller.actor;
  const plan = await planFor(core, proposal, terms);
  const openKey = openKeyOf({ plan, requester });
  const twin = await store.requests.withKey(openKey);
  if (twin) return twin;
  if ((await store.requests.countPendingOf(requester.id)) >= MAX_PENDING_A_PERSON) {
    throw new Refusal(
      `You have ${MAX_PENDING_A_PERSON} requests waiting, which is the limit.`,
      'Cancel some first.',
    );
  }

  // Each step's direction is remembered, and fifty at once would hold up other people's turns.
  await inSlices(mapOf(plan.steps, (step) => directionOf([step])));
  const names = await namesIn(core, plan.steps);
  const createdAt = clock.now();
  const expiresAt = expiryOf(plan, createdAt, core.rules);
  const enforces = !plan.exclusion?.countries && directionOf(stepsJudged(plan)) !== 'neutral';
  return store.transaction(async (records) => {
    const { request, isNew } = await records.requests.add(
      {
        status: 'pending',
        createdAt,
        dueAt: expiresAt,
        requester,
        origin: terms.origin,
        digest: digestOf({ plan, requester, createdAt }),
        plan,
        progress: { ...freshProgress(plan, expiresAt), impact: enforces ? 'wanted' : undefined },
      },
      openKey,
    );
    if (isNew) {
      const ledger = new Ledger(request, createdAt, {
        probations: [],
        leases: [],
        fences: [],
        lastNumber: request.number,
      });
      ledger.audit('requested', summarise(plan, names));
      if (plan.approvals > 0)
        ledger.posts.push({
          to: 'approvers',
          content: { kind: 'request', number: request.number, calls: { approversOf: request.number } },
        });
      await storeNotes(records, ledger);
    }
    return request;
  });
}

async function planFor(core: Core, proposal: Proposal, terms: Terms): Promise<Plan> {
  const { caller, reason, at, confirmWithin, zone } = terms;
  if (proposal.exclusion && terms.excludeBreakGlass && !allows(caller.roles, 'requester')) {
    throw new Refusal(
      'Excluding the break-glass accounts is a permanent change, which needs the requester role.',
    );
  }
  checkTiming({ at, confirmWithin, exclusion: proposal.exclusion, zone }, core.clock.now(), core.rules);
  const {
    title,
    steps,
    warnings,
    leftOut,
    exclusion,
    decides,
    failover,
    restores,
    authors = [],
  } = await vet(core, proposal, terms.excludeBreakGlass === true, startOf(terms, core.clock.now()));
  const leases = await core.store.leases.open();
  const probations = probationsTouched(
    await core.store.probations.open(),
    steps.map((step) => forGood(step, leases, exclusion)),
  );
  const ended = steps.some(
    (step) => step.after && temporaryIn(step, leases).some((id) => !excludes(step.after, id)),
  );
  if (ended && confirmWithin !== undefined)
    warnings.push('This ends a temporary exclusion, and a rollback does not bring that back.');
  if (exclusion && confirmWithin !== undefined && terms.excludeBreakGlass)
    warnings.push(
      `The rollback ends only the exclusion of ${exclusion.user.name}. Whoever the lockout guard adds stays excluded.`,
    );
  const knockOn = (await core.store.rollouts.open()).flatMap((rollout) =>
    knockOnOf(rollout, core.tenant.mirror.latest, steps, core.clock.now()),
  );
  const plan: Plan = {
    title,
    steps,
    reason,
    // Rolling a new policy back deletes it, and no delete goes without approval.
    approvals:
      proposal.confirmAlone && enforcesNothing(steps) && confirmWithin === undefined
        ? 0
        : core.rules.approvals,
    selfApproval: core.rules.selfApproval,
    at,
    confirmWithin,
    exclusion,
    decides,
    failover,
    knockOn: knockOn.length ? knockOn : undefined,
    authors: distinct([...authors, caller.actor]),
    probations: probations.length ? probations : undefined,
    restores,
    warnings,
    leftOut,
    zone,
  };
  const assessed = await assess(core, { plan, requester: caller.actor }, caller, new Guard(core)).catch(
    refuseIfUnreadable,
  );
  return { ...plan, warnings: [...assessed, ...warnings] };
}

/** An approved change waits for Graph to come back. One that is only being asked for is refused. */
function refuseIfUnreadable(error: unknown): never {
  if (!isGraphFault(error)) throw error;
  if (error instanceof OwnAppsUnread) throw new Refusal(error.message, error.remedy);
  throw new Refusal(
    'Lockout guard: the break-glass accounts could not be read, so no change may result in an enabled policy.',
    explain(error),
  );
}

function enforcesNothing(steps: readonly Step[]): boolean {
  return (
    steps.length === 1 && steps.every((step) => step.action === 'create' && step.after.state === REPORT_ONLY)
  );
}
