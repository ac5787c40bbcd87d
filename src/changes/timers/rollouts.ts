// Rollouts in the worker. They make requests, and write nothing themselves.
import { isPolicy } from '../../policy/content';
import { same } from '../../policy/json';
import { ENABLED } from '../../policy/policy';
import { end } from '../../request/ending';
import type { Ledger } from '../../request/ledger';
import { Outdated } from '../../request/refusals';
import { isOpen, type ChangeRequest, type Step } from '../../request/request';
import { absorb, announce, arrive, pause, startRun, startStage } from '../../request/rollout/moves';
import {
  editOf,
  liveIn,
  missesExclusion,
  sparedBy,
  stepBack,
  stepUp,
  type Held,
  type Rollout,
} from '../../request/rollout/rollout';
import { unneeded } from '../../request/steps/aim';
import type { Move } from '../../request/steps/moves';
import { mayHaveLanded } from '../../request/steps/outcome';
import { stepsOf } from '../../request/steps/progress';
import { Refusal } from '../../runtime/refusal';
import type { Records } from '../../store/store';
import { amend } from '../amend';
import type { Core } from '../core';
import type { Guard } from '../guard';
import { objectIn, type Reading } from '../kinds/adapter';
import { withDependencies } from '../review/dependence';

/** The one way a stored rollout changes. The ledger is that of the request on whose approval it goes on. */
export async function amendRollout(
  core: Core,
  number: number,
  change: (ledger: Ledger, rollout: Rollout, records: Records) => unknown,
): Promise<Rollout> {
  const seen = await core.store.rollouts.get(number);
  if (!seen) throw new Refusal(`There is no rollout #${number}.`, 'Send "rollouts" to see them.');
  let result = seen;
  await amend(core, seen.request, async (ledger, records) => {
    result = (await records.rollouts.get(number)) ?? seen;
    if (result.request !== seen.request) return;
    await change(ledger, result, records);
    await records.rollouts.save(result);
  });
  // It has been approved again meanwhile, so its ledger is another.
  return result.request === seen.request ? result : amendRollout(core, number, change);
}

/** Returns whether any rollout moved. */
export async function tendRollouts(core: Core): Promise<boolean> {
  const { store, tenant, clock } = core;
  for (const seen of await store.rollouts.open()) {
    const [stage, run] = [await requestOf(store, seen.stage), await requestOf(store, seen.run)];
    // After the requests, so that the mirror holds all that an ended one wrote.
    await tenant.mirror.sync();
    const why = stage && isToBeSent(stage) ? whyNotToSend(stage, seen, core) : undefined;
    if (stage && why) {
      await amend(core, stage.number, (ledger) => callOff(ledger, seen.next ? 'stale' : 'cancelled', why));
      return true;
    }
    const ended = [stage, run].find((each) => each && !isOpen(each));
    if (!ended && (run ?? (stage && stage.status !== 'pending'))) continue;

    const [written] = ended ? stepsOf(ended) : [];
    const versions = written?.policyId ? await store.versions.of(written.policyId, 10) : [];
    const shown = versions.find(
      ({ source }) => source.kind === 'bot' && source.request === ended?.number,
    )?.policy;
    const move = ended
      ? (ledger: Ledger, rollout: Rollout): void =>
          absorb(ledger, rollout, ended, tenant.mirror.latest, isPolicy(shown) ? shown : undefined)
      : nextMove(core, seen, clock.now());
    if (!move) continue;
    await amendRollout(
      core,
      seen.number,
      (ledger, rollout) => JSON.stringify(rollout) === JSON.stringify(seen) && move(ledger, rollout),
    );
    return true;
  }
  return false;
}

const requestOf = async ({ requests }: Records, number?: number): Promise<ChangeRequest | undefined> =>
  number === undefined ? undefined : requests.get(number);

const isToBeSent = (request: ChangeRequest): boolean =>
  isOpen(request) && request.progress.outcomes.every(({ state, givenUp }) => state === 'waiting' && !givenUp);

/** A stage can wait for long, and be sent again. Before each round it has to be what the rollout still calls for. */
function whyNotToSend(
  { plan }: ChangeRequest,
  rollout: Rollout,
  { tenant, clock }: Core,
): string | undefined {
  if (!rollout.next) return 'Its rollout has stopped.';
  const held = tenant.mirror.latest;
  const edit = editOf(rollout, held) ?? movedGround(rollout, held);
  const missesOne = missesExclusion(rollout, plan.steps[0], held, clock.now());
  return edit ?? (missesOne ? 'Somebody has been excluded since it was planned.' : undefined);
}

/** A write that got no answer is still looked for, and is not sent again. */
function callOff(ledger: Ledger, status: 'stale' | 'cancelled', why: string): void {
  if (!isToBeSent(ledger.request)) return;
  const unanswered = ledger.request.progress.outcomes.find(mayHaveLanded);
  if (unanswered) Object.assign(unanswered, { givenUp: true, detail: why });
  else end(ledger, status, why);
}

function nextMove(
  { tenant }: Core,
  seen: Rollout,
  now: number,
): ((ledger: Ledger, rollout: Rollout) => void) | undefined {
  const held = tenant.mirror.latest;
  const { ending, next, stage, mirrored, terms } = seen;
  const spared = sparedBy(seen, held, now).filter((id) => !mirrored.includes(id));
  if (spared.length) return (_, rollout) => rollout.mirrored.push(...spared);

  const back = stepBack(seen, held, now);
  // Taking a ring back goes before all else. What it leaves is compared with the approval afterwards.
  const isRetreating = back && (ending?.how === 'rolled back' || seen.pause?.kind === 'harm');
  const edit =
    isRetreating || ending?.how === 'rolled back'
      ? undefined
      : (editOf(seen, held) ?? movedGround(seen, held));
  if (edit && (ending ? seen.copy : seen.pause?.kind !== 'edit' && seen.pause?.kind !== 'harm'))
    return (ledger, rollout) => {
      rollout.ending = undefined;
      pause(ledger, rollout, 'edit', edit);
    };
  // On its way up, the stage writes the temporary exclusions too.
  if (back && !(next && !stage)) return (ledger, rollout) => startRun(ledger, rollout, back);
  if (stage) return undefined;
  if (ending)
    return (ledger, rollout) => {
      rollout.ending = { ...ending, at: ledger.now };
      const state = liveIn(held, terms.policyId)?.policy.state;
      const lines = [
        `The ring policy is gone, and the policy ${state ? (state === ENABLED ? 'is on' : 'enforces nothing') : 'has been deleted'}.`,
      ];
      announce(ledger, rollout, {
        tone: 'good',
        title: `has ${ending.how === 'finished' ? 'finished' : 'been rolled back'}`,
        lines,
      });
    };
  const { owed } = seen;
  if (!next)
    return owed && !seen.pause ? (_, rollout) => void (rollout.next = { level: owed, tries: 0 }) : undefined;
  const up = stepUp(seen, next.level, held, now);
  return (ledger, rollout) =>
    up ? startStage(ledger, rollout, next.level, up) : arrive(ledger, rollout, next.level);
}

function movedGround({ terms }: Rollout, snapshot: Core['tenant']['mirror']['latest']): string | undefined {
  const after = { ...terms.policy, state: ENABLED } as const;
  const step: Step = {
    action: 'update',
    policyId: terms.policyId,
    before: terms.policy,
    after,
    preview: false,
  };
  const [now] = withDependencies({ steps: [step] }, snapshot);
  return same(now?.dependsOn ?? {}, terms.dependsOn ?? {})
    ? undefined
    : 'A named location that the policy uses has been edited.';
}

async function readPolicyAgain(
  { tenant: { mirror } }: Core,
  { terms: { policyId: id } }: Rollout,
  reading: Reading,
): Promise<void> {
  await mirror.record([{ id, read: await mirror.current(id) }], reading.known);
}

/** A ring policy is made from the policy, so that is part of the last look before it is written. */
export async function requireUnedited(
  core: Core,
  { number }: ChangeRequest,
  step: Step,
  reading: Reading,
): Promise<void> {
  const rollout = (await core.store.rollouts.open()).find(({ stage }) => stage === number);
  if (!rollout || step.policyId === rollout.terms.policyId) return;
  await readPolicyAgain(core, rollout, reading);
  const edit = editOf(rollout, core.tenant.mirror.latest);
  if (edit) throw new Outdated(edit);
}

/** A run writes only what the rollout and the tenant still call for. */
export async function aimRings(
  core: Core,
  run: ChangeRequest,
  planned: Step,
  reading: Reading,
  guard: Guard,
): Promise<{ step: Step } | Move> {
  const { store, tenant, clock } = core;
  await tenant.mirror.sync();
  const rollout = await store.rollouts.get(run.plan.ends?.request ?? 0);
  // The ring policy goes only while the policy is on, so that is read again too.
  if (rollout?.ending?.how === 'finished') await readPolicyAgain(core, rollout, reading);
  const held: Held = tenant.mirror.latest;
  const step = rollout?.run === run.number ? stepBack(rollout, held, clock.now()) : undefined;
  const read = objectIn(reading, planned.policyId)?.policy ?? null;
  // The worker has yet to see an edit that came after the last gate. Deleting the ring policy could then leave nothing on.
  const isEdited = rollout?.ending?.how === 'finished' && editOf(rollout, held) !== undefined;
  if (
    isEdited ||
    step?.policyId !== planned.policyId ||
    !same([step.before, step.after], [read, planned.after])
  )
    return { ...unneeded('The rollout has changed since.'), calledOff: true };
  const { before, after } = step;
  // Fewer rings cannot lock anybody out, and are never held up. The end of a temporary exclusion can.
  const exposed = isPolicy(after) && isPolicy(before) ? await guard.newlyExposed(before, after) : [];
  if (exposed.length)
    throw new Refusal(
      `It would put ${exposed.join(' and ')} under the ring policy.`,
      'Exclude them from the policy, or roll back.',
    );
  return { step };
}
