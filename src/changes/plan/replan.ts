// New requests that come from an old one. Each is planned from a fresh read and approved afresh.
import { allows } from '../../access/roles';
import type { Content } from '../../policy/content';
import { same } from '../../policy/json';
import type { Saved } from '../../policy/policy';
import { isOpen, isPolicyStep, kindOf, policyOf, type ChangeRequest, type Step } from '../../request/request';
import { authorsOf } from '../../request/review/approval';
import { aimAt, changesNothing, reversalOf, updateStep } from '../../request/steps/build';
import { withMadeIds } from '../../request/steps/order';
import { stepsOf } from '../../request/steps/progress';
import { Refusal } from '../../runtime/refusal';
import { amend } from '../amend';
import type { Core } from '../core';
import { proposeExclusion } from './exclusions';
import type { Proposal, Vetted } from './proposal';
import { submit, type Terms } from './submit';

export function canReplan({ status, plan, progress }: ChangeRequest): boolean {
  return (
    ['stale', 'failed', 'expired'].includes(status) &&
    !plan.ends &&
    !(plan.decides ?? plan.stageOf ?? plan.failover) &&
    progress.replannedAs === undefined
  );
}

/** Asks again for whatever an ended request did not get done. */
export async function replan(core: Core, old: ChangeRequest, terms: Terms): Promise<ChangeRequest> {
  const { number, plan, progress } = old;
  const successor = progress.replannedAs && (await core.store.requests.get(progress.replannedAs));
  if (successor) return successor;
  if (!canReplan(old))
    throw new Refusal(`Request #${number} is ${old.status}, so there is nothing to plan again.`);

  const isOwn = old.requester.id === terms.caller.actor.id;
  if (!isOwn && !allows(terms.caller.roles, 'approver')) {
    throw new Refusal(
      `Only ${old.requester.name}, who asked for it, or an approver can plan request #${number} again.`,
    );
  }
  const at = plan.at !== undefined && plan.at > core.clock.now() ? plan.at : undefined;
  const remainder = await remainderOf(core, old);
  const warnings = [
    ...(isOwn
      ? []
      : [`This takes up request #${number}, which ${old.requester.name} asked for and gave the reason for.`]),
    ...(plan.at === at
      ? []
      : [`The time set in request #${number} has passed, so this applies as soon as it is approved.`]),
    ...(remainder.warnings ?? []),
  ];
  const leftOut = [...(remainder.leftOut ?? []), ...plan.leftOut];
  const request = await submit(
    core,
    { ...remainder, warnings, leftOut, authors: authorsOf(old), restores: plan.restores },
    {
      ...terms,
      reason: plan.reason,
      confirmWithin: plan.confirmWithin,
      at,
    },
  );
  await amend(core, number, (ledger) => {
    ledger.request.progress.replannedAs = request.number;
  });
  return request;
}

async function remainderOf(core: Core, old: ChangeRequest): Promise<Proposal> {
  const { title, exclusion, approvals, steps } = old.plan;
  if (exclusion) {
    const unwritten = stepsOf(old).filter(({ outcome }) => outcome.state !== 'applied');
    const policies = await Promise.all(
      unwritten.map(({ policyId }) => core.tenant.mirror.current(policyId ?? '')),
    );
    if (!policies.some(Boolean))
      throw new Refusal('The policy has been deleted, so there is nothing to be excluded from.');
    return proposeExclusion(
      core,
      policies.filter((saved) => saved !== null),
      exclusion,
    );
  }
  const unfinished = stepsOf(old).filter(({ outcome }) => outcome.state !== 'applied' && !outcome.createdId);
  const isResumed = unfinished.length < steps.length;
  const aimed = await aimAll(
    core,
    unfinished.map(({ step }) => withMadeIds(old, step)),
  );
  return {
    ...aimed,
    title: isResumed ? `Resume request #${old.number}: ${title}` : title,
    confirmAlone: approvals === 0,
  };
}

export async function proposeUndo(core: Core, request: ChangeRequest): Promise<Proposal> {
  const { number, status, plan } = request;
  if (isOpen(request))
    throw new Refusal(`Request #${number} has not ended yet.`, `To withdraw it, send "cancel ${number}".`);
  if (plan.exclusion && plan.steps.every(changesNothing))
    throw new Refusal(
      `Request #${number} only moved the end of an exclusion.`,
      'Send "exclusions" to end it now.',
    );
  const reversal = reversalOf(request);
  if (reversal.length === 0)
    throw new Refusal(`Request #${number} (${status}) wrote nothing, so there is nothing to undo.`);
  return {
    ...(await aimAll(core, reversal)),
    restores: true,
    title: `Undo request #${number}: ${plan.title}`,
  };
}

/** Makes each change to the policy as it is now, keeping later edits and warning where it cannot. */
export async function aimAll(core: Core, intended: readonly Step[]): Promise<Omit<Vetted, 'title'>> {
  const { mirror, policies } = core.tenant;
  const onlyId = intended.length === 1 && intended.every(isPolicyStep) ? intended[0]?.policyId : null;
  const current: readonly (Saved<Content> | null)[] = onlyId
    ? [await mirror.current(onlyId)]
    : (await (intended.every(isPolicyStep) ? mirror.fresh() : mirror.freshWithLocations())).all.filter(
        ({ deleted }) => !deleted,
      );
  const returning = new Set(intended.filter(({ action }) => action === 'undelete').map(kindOf));
  const softDeleted = (
    await Promise.all([...returning].map((kind) => policies.deleted('person', kind)))
  ).flat();

  const result: Omit<Vetted, 'title'> = { steps: [], warnings: [], leftOut: [] };
  for (const step of intended) {
    const name = policyOf(step).displayName;
    const exists = !step.before && current.some((saved) => same(saved?.policy, step.after));
    const aimed = exists
      ? { why: 'It exists already.' }
      : aimAt(step, current.find((saved) => saved?.id === step.policyId) ?? null, softDeleted);
    // An update that changes nothing is left for `vet` to explain.
    const saved = current.find((each) => each?.id === step.policyId);
    if ('why' in aimed && saved && step.action === 'update')
      result.steps.push(updateStep(saved, saved.policy));
    else if ('why' in aimed) result.leftOut.push({ name, why: aimed.why });
    else {
      result.steps.push(aimed.step);
      if (aimed.conflicts.length)
        result.warnings.push(`This overrides a later edit to "${name}": ${aimed.conflicts.join(', ')}.`);
    }
  }
  return result;
}
