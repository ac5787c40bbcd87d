import { ProtectedIdentities } from '../../access/protected';
import type { Snapshot } from '../../graph/mirror/snapshot';
import { missingForWrites } from '../../graph/permissions';
import { asKept, isPolicy, KIND_NOUNS } from '../../policy/content';
import { uses } from '../../policy/location/uses';
import { exposureTo, withExcluded } from '../../policy/lockout';
import { POLICY_CAP } from '../../policy/rules/capacity';
import { isFrozen } from '../../policy/rules/retired-grant';
import type { Decision } from '../../request/decision';
import { excludes, forGood } from '../../request/lease/lease';
import { headOf, objectFor } from '../../request/probation/probation';
import { Frozen, NothingToDo } from '../../request/refusals';
import {
  isPolicyStep,
  kindOf,
  policyOf,
  type Actor,
  type Exclusion,
  type Plan,
  type Step,
} from '../../request/request';
import { isNamedAsRingPolicy } from '../../request/rollout/terms';
import { changesNothing, createStep } from '../../request/steps/build';
import { idInPlan, inOrder } from '../../request/steps/order';
import { Refusal } from '../../runtime/refusal';
import type { Core } from '../core';
import { adapterFor } from '../kinds';
import { obstacleAround, withDependencies } from '../review/dependence';
import { withoutPastLeases } from './past-leases';

/** What a command wants done, before any check. */
export interface Proposal {
  title: string;
  steps: Step[];
  warnings?: string[];
  leftOut?: Plan['leftOut'];
  exclusion?: Exclusion;
  decides?: Decision;
  failover?: string;
  /** It is one of a rollout's own writes. */
  isRollout?: boolean;
  /** It brings back earlier states, so the temporary exclusions that those held are left out. */
  restores?: boolean;
  /** Those who asked for it before its requester did. */
  authors?: Actor[];
  /** Asks that the requester confirm it alone, which is granted only to one new report-only policy. */
  confirmAlone?: boolean;
  /** Said if it turns out to change nothing. */
  ifUnchanged?: string;
}

export type Vetted = Proposal & Pick<Plan, 'warnings' | 'leftOut'>;

/** Refuses what Graph would refuse at `start`. In a set, a policy that cannot change is left out with its reason. */
export async function vet(
  core: Core,
  proposal: Proposal,
  excludeBreakGlass: boolean,
  start: number,
): Promise<Vetted> {
  if (proposal.decides) {
    for (const step of proposal.decides.steps?.filter((each) => !changesNothing(each)) ?? [])
      await vet(core, { title: proposal.title, steps: [step], isRollout: true }, false, start);
    return { ...proposal, warnings: proposal.warnings ?? [], leftOut: [] };
  }
  const { steps: wanted, notes } = await stepsWanted(core, proposal, excludeBreakGlass);
  const [probations, snapshot] = [await core.store.probations.open(), core.tenant.mirror.latest];
  const leftOut = [...(proposal.leftOut ?? [])];
  const isSet = wanted.length + leftOut.length > 1;
  const steps: Step[] = [];
  const dropped: Step[] = [];
  let refused = leftOut.length > 0;

  const ordered = inOrder(wanted).map(
    (step) => ({ ...step, after: step.after && asKept(step.after, step.before) }) as Step,
  );
  for (const step of ordered) {
    const name = policyOf(step).displayName;
    // Extending an exclusion changes only when it ends. A standby that is on already still has to be on.
    if (changesNothing(step) && !(proposal.exclusion ?? proposal.failover)) {
      const unkept = probations.find((probation) => objectFor(probation, step));
      const why = unkept
        ? `It is that way only until request #${headOf(unkept)} is rolled back, unless an approver keeps that.`
        : 'It is that way already.';
      if (isSet) leftOut.push({ name, why });
      if (unkept) notes.push(`"${name}": ${why}`);
      continue;
    }
    const problems = adapterFor(step).validate(step, start);
    if (problems.length === 0) problems.push(...lackOfRoom(step, steps, snapshot));
    const plan = { steps: ordered.filter((each) => !dropped.includes(each)), exclusion: proposal.exclusion };
    const obstacle =
      obstacleAround(step, plan, snapshot, probations) ??
      lostLocation(step, dropped) ??
      strayRingPolicy(step, proposal);
    if (problems.length === 0 && !obstacle) {
      steps.push(step);
      continue;
    }
    // A fail-over is whole, or is not asked for.
    if (!isSet || proposal.failover)
      throw obstacle
        ? new Refusal(`"${name}" cannot be ${step.after ? 'changed' : 'deleted'} now.`, obstacle)
        : refusalOf(step, problems, start);
    leftOut.push({ name, why: obstacle ?? problems.join(' ') });
    dropped.push(step);
    refused = true;
  }

  if (steps.length === 0) {
    const reasons = leftOut.slice(0, 30).map(({ name, why }) => `${name}: ${why}`);
    if (leftOut.length > reasons.length) reasons.push(`And ${leftOut.length - reasons.length} more.`);
    if (refused)
      throw new Refusal(
        'Nothing can be changed, so no request was made.',
        [proposal.ifUnchanged, ...reasons].filter(Boolean).join('\n'),
      );
    throw new NothingToDo(
      'Nothing to change, so no request was made.',
      notes.slice(0, 10).join('\n') || (proposal.ifUnchanged ?? 'It is that way already.'),
    );
  }
  await requireWritePermission(core);
  const warnings = [...notes, ...(proposal.warnings ?? [])];
  const total = snapshot.policies.length + steps.filter((step) => isPolicyStep(step) && !step.before).length;
  if (total > Math.max(POLICY_CAP.documented, snapshot.policies.length)) {
    warnings.push(
      `The tenant would hold ${total} policies. Graph may refuse any past ${POLICY_CAP.documented}.`,
    );
  }
  if (snapshot.status.incomplete && !steps.every(isPolicyStep))
    warnings.push('Policies that use preview features could not be read, and may use these locations too.');
  return {
    ...proposal,
    // Now that it is known which way each location moves its policies.
    steps: inOrder(withDependencies({ steps, exclusion: proposal.exclusion }, snapshot)),
    leftOut,
    warnings,
  };
}

function lackOfRoom(step: Step, earlier: readonly Step[], snapshot: Snapshot): string[] {
  const { highest, held } = adapterFor(step).capacity(snapshot);
  const added = earlier.filter((each) => !each.before && kindOf(each) === kindOf(step)).length;
  return !step.before && held + added >= highest
    ? [
        `The tenant has no room: it can hold ${highest} ${KIND_NOUNS[kindOf(step)][1]} at most. Delete some first.`,
      ]
    : [];
}

function strayRingPolicy(step: Step, { isRollout }: Proposal): string | undefined {
  return !step.before && !isRollout && isNamedAsRingPolicy(policyOf(step))
    ? 'It has the name of a ring policy, which the bot keeps only for the length of a rollout. Send "rollout" for a new one.'
    : undefined;
}

function lostLocation({ after }: Step, dropped: readonly Step[]): string | undefined {
  const lost = dropped.find((each) => !each.before && isPolicy(after) && uses(after, idInPlan(each), false));
  return lost && `It needs the named location "${policyOf(lost).displayName}", which is left out.`;
}

async function stepsWanted(
  core: Core,
  { steps, restores }: Proposal,
  excludeBreakGlass: boolean,
): Promise<{ steps: Step[]; notes: string[] }> {
  const restored = restores ? await withoutPastLeases(core, steps) : { steps, notes: [] };
  if (!excludeBreakGlass) return restored;
  const spared = await withProtectedExcluded(core, restored.steps);
  // A policy that was to come back from soft delete, leases and all, may now have to be created without them.
  for (const [index, step] of spared.entries()) {
    if (step.action === restored.steps[index]?.action) continue;
    const lasting = await withoutPastLeases(core, [step]);
    spared.splice(index, 1, ...lasting.steps);
    restored.notes.push(...lasting.notes);
  }
  return { steps: spared, notes: restored.notes };
}

function refusalOf(step: Step, problems: readonly string[], start: number): Refusal {
  const reason = `Graph would refuse this change to "${policyOf(step).displayName}".`;
  const remedy = problems.slice(0, 10).join('\n');
  return isPolicyStep(step) && step.before && isFrozen(step.before, start)
    ? new Frozen(reason, remedy, step.policyId)
    : new Refusal(reason, remedy);
}

async function withProtectedExcluded(core: Core, steps: readonly Step[]): Promise<Step[]> {
  const [identities, leases] = [new ProtectedIdentities(core), await core.store.leases.open()];
  const spare = async (step: Step): Promise<Step> => {
    if (!isPolicyStep(step) || !step.after) return step;
    const { covered } = exposureTo(forGood(step, leases).after, await identities.from(step.after));
    const leased = covered.find(({ id }) => excludes(step.after, id));
    if (leased) {
      throw new Refusal(
        `Lockout guard: ${leased.name} is excluded from "${step.after.displayName}" only for a while, which does not protect the account.`,
        'Send "exclusions", end that one, and ask again. If the policy is on, ending it leaves the account excluded for good.',
      );
    }
    if (covered.length === 0) return step;
    const after = withExcluded(step.after, covered);
    // Soft delete can only bring a policy back as it was.
    return step.action === 'undelete' ? createStep(after, step.policyId) : { ...step, after };
  };
  return Promise.all(steps.map(spare));
}

async function requireWritePermission({ tenant }: Core): Promise<void> {
  const granted = await tenant.tokens.permissions();
  const missing = granted ? missingForWrites(granted) : [];
  if (missing.length > 0) {
    throw new Refusal(
      'This installation is read-only: the bot has no permission to change policies.',
      `To allow changes, grant it ${missing.join(' and ')} with admin consent, and restart it.`,
    );
  }
}
