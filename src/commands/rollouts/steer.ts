// Looking at rollouts, and the buttons on one.
import { allows } from '../../access/roles';
import { amendRollout } from '../../changes/timers/rollouts';
import { proposeRollout } from '../../insight/rollout/proposal';
import { ENABLED } from '../../policy/policy';
import type { Ledger } from '../../request/ledger';
import { authorsOf } from '../../request/review/approval';
import { announce, pause, ringName, rollBack } from '../../request/rollout/moves';
import type { Rollout } from '../../request/rollout/rollout';
import { Refusal } from '../../runtime/refusal';
import { rolloutsView, rolloutView } from '../../views/rollout';
import type { View } from '../../views/view';
import { findCurrentPolicy } from '../arguments/find-policy';
import { requestChange, requestNumber } from '../arguments/requesting';
import type { Call, Command } from '../command';

async function rolloutOf({ store, input }: Call): Promise<Rollout> {
  const number = requestNumber(input.subject);
  const found = (await store.rollouts.all()).find(
    (each) => each.number === number || each.request === number,
  );
  if (!found) throw new Refusal(`There is no rollout #${number}.`, 'Send "rollouts" to see them.');
  return found;
}

function requireOpen({ number, ending }: Rollout): void {
  if (ending)
    throw new Refusal(
      `Rollout #${number} has ended, or is about to.`,
      'To change the policy now, ask for that.',
    );
}

export const rollouts: Command = {
  name: 'rollouts',
  help: {
    usage: 'rollouts [n]',
    summary: "Each rollout's ring and evidence, to pause, resume or roll back",
    examples: ['rollouts', 'rollouts 12'],
  },
  role: 'reader',
  subject: 'words',
  options: { page: 'word' },
  run: async (call) =>
    call.input.subject
      ? rolloutView(await rolloutOf(call), await call.tenant.mirror.snapshot(), call.place.zone)
      : rolloutsView(await call.store.rollouts.all(), call.input.page),
};

async function steer(call: Call, change: (ledger: Ledger, rollout: Rollout) => void): Promise<View> {
  const changed = await amendRollout(call, (await rolloutOf(call)).number, (ledger, rollout) => {
    requireOpen(rollout);
    change(ledger, rollout);
  });
  return rolloutView(changed, call.tenant.mirror.latest, call.place.zone);
}

/** `skip` passes the present gate with no evidence. */
function askToGoOn(call: Call, rollout: Rollout, skip: boolean): Promise<View> {
  const { number, terms, level, pause: paused } = rollout;
  requireOpen(rollout);
  if (rollout.next ?? rollout.stage ?? rollout.run)
    throw new Refusal(`Rollout #${number} is writing just now.`, 'Try again in a minute.');
  return requestChange(call, async () => {
    const saved = await findCurrentPolicy(call, terms.policyId);
    const onward = skip || paused?.kind === 'harm' || level === 0 ? level + 1 : level;
    const from = Math.max(onward, saved.policy.state === ENABLED ? terms.rings.length : 0);
    const title = skip
      ? `Skip the gate of ${ringName(rollout, level)} in rollout #${number} of "${saved.policy.displayName}"`
      : `Resume rollout #${number} of "${saved.policy.displayName}"`;
    return proposeRollout(call, saved, terms.rings.slice(0, -1), terms, { rollout, from, title });
  });
}

const action = (name: string, run: Command['run'], pace?: 'slow'): Command => ({
  name,
  role: 'requester',
  subject: 'words',
  pace,
  run,
});

export const ROLLOUT_BUTTONS: Command[] = [
  action('pause-rollout', (call) =>
    steer(call, (ledger, rollout) => {
      if (!rollout.pause)
        pause(ledger, rollout, 'asked', `${call.caller.actor.name} paused it.`, call.caller.actor);
    }),
  ),
  action(
    'resume-rollout',
    async (call) => {
      const seen = await rolloutOf(call);
      if (seen.pause && seen.pause.kind !== 'asked') return askToGoOn(call, seen, false);
      return steer(call, (ledger, rollout) => {
        if (rollout.pause?.kind !== 'asked') return;
        Object.assign(rollout, { pause: undefined, turn: rollout.turn + 1 });
        announce(
          ledger,
          rollout,
          { tone: 'neutral', title: `was resumed by ${call.caller.actor.name}` },
          call.caller.actor,
        );
      });
    },
    'slow',
  ),
  action('skip-gate', async (call) => askToGoOn(call, await rolloutOf(call), true), 'slow'),
  action('roll-back-rollout', (call) =>
    steer(call, (ledger, rollout) => {
      const { actor, roles } = call.caller;
      if (!allows(roles, 'approver') && !authorsOf(ledger.request).some(({ id }) => id === actor.id))
        throw new Refusal(
          `Only ${ledger.request.requester.name} or an approver can roll it back.`,
          'You can pause it.',
        );
      rollBack(ledger, rollout, actor);
    }),
  ),
];
