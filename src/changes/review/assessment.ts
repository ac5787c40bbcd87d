// The one assessment of a request: roles, approval rules, the guard, warnings and impact.
// It runs when the request is made, at each approval and at the start.
import type { Standing } from '../../access/access';
import { allows } from '../../access/roles';
import { without } from '../../policy/change/diff';
import { requireOneKindOfLease } from '../../request/lease/granting';
import { forGood } from '../../request/lease/lease';
import { sayUnseen, unseenIn, withWhatItKeeps } from '../../request/probation/probation';
import { Outdated } from '../../request/refusals';
import type { ChangeRequest, Step } from '../../request/request';
import type { Findings } from '../../request/review/findings';
import { Refusal } from '../../runtime/refusal';
import type { Core } from '../core';
import { Guard } from '../guard';
import { APPROVERS_UNCHECKED, conflictsOfInterest } from './beneficiaries';
import { cautionsFor } from './cautions';
import { requireSameGround } from './dependence';
import { stillBlocking } from './still-blocking';
import { tenureOf } from './tenure';
import { requireWayBack } from './way-back';

type Subject = Pick<ChangeRequest, 'plan' | 'requester'> &
  Partial<Pick<ChangeRequest, 'number' | 'progress'>>;

/** Returns the warnings for its card, or refuses it. */
export async function assess(
  core: Core,
  subject: Subject,
  { account, roles }: Standing,
  guard: Guard,
): Promise<string[]> {
  const { plan, requester } = subject;
  if (!allows(roles, plan.exclusion ? 'helpdesk' : 'requester'))
    throw new Outdated(
      `${requester.name} does not hold the ${plan.exclusion ? 'helpdesk' : 'requester'} role, which this request needs.`,
    );
  requireWayBack(plan, core.clock.now());
  const warnings = await Promise.all([
    judge(core, subject, plan.steps, guard),
    conflictsOfInterest(core, withWhatItKeeps(plan), { ...account, ...requester }),
    cautionsFor(core, plan),
    // Each is assessed alone, as it will be when its turn comes.
    ...(plan.decides?.steps ?? []).flatMap((step) => {
      const alone = { ...plan, steps: [step] };
      return [judge(core, { ...subject, plan: alone }, alone.steps, guard), cautionsFor(core, alone)];
    }),
    // A trip can start months after it was asked for.
    plan.exclusion?.countries ? stillBlocking(core, plan.steps, plan.exclusion) : [],
  ]);
  return [...new Set(warnings.flat())];
}

/** The part that is run again before each write: the probations, what it depends on, and the guard. */
export async function judge(
  core: Core,
  { number, plan, progress }: Subject,
  steps: readonly Step[],
  guard: Guard,
): Promise<string[]> {
  const { store, tenant } = core;
  const leases = await store.leases.open();
  const lasting = steps.map((step) => forGood(step, leases, plan.exclusion));
  const probations = await store.probations.open();
  const tenure = await tenureOf(core, plan, lasting, probations, number);
  const unseen = unseenIn(probations, lasting, plan, number);
  if (unseen) throw new Outdated(sayUnseen(unseen));
  const made = progress?.outcomes.map(({ createdId }) => createdId) ?? [];
  requireSameGround(steps, { plan, number, made }, tenant.mirror.latest, probations);
  if (plan.exclusion) requireOneKindOfLease(plan.exclusion, steps, leases);
  return [...tenure, ...(await guard.judge(lasting, steps))];
}

/** Throws if Graph cannot be read. */
export async function reassess(core: Core, request: ChangeRequest, guard: Guard): Promise<Findings> {
  const { access } = core;
  const approvals = request.plan.approvals > 0 ? request.progress.approvals : [];
  const [standings, verdict] = await Promise.all([
    Promise.all(approvals.map(({ id }) => access.standingOf(id))),
    Promise.all([access.standingOf(request.requester.id), guard.prepare(request.plan.steps)])
      .then(([standing]) => assess(core, request, standing, guard))
      .catch((error: unknown) => {
        if (error instanceof Refusal) return error;
        throw error;
      }),
  ]);
  const lapsed = approvals.filter((_, index) => !allows(standings[index]?.roles ?? [], 'approver'));
  const found = { lapsed, enforced: core.tenant.mirror.latest.enforced };
  if (verdict instanceof Refusal) return { ...found, warnings: [], refusal: verdict };
  return { ...found, warnings: without(verdict, [APPROVERS_UNCHECKED]) };
}
