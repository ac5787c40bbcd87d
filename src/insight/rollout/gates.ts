// Reads each rollout's evidence from the sign-in log, and acts on what its gate makes of that.
import type { Core } from '../../changes/core';
import { amendRollout } from '../../changes/timers/rollouts';
import { isGraphFault } from '../../graph/transport/graph-fault';
import { leasesOn } from '../../request/lease/lease';
import { GRACE, verdictOn, type Evidence } from '../../request/rollout/gate';
import { announce, pause, ringName, takeRingBack } from '../../request/rollout/moves';
import type { Rollout } from '../../request/rollout/rollout';
import { EVERYBODY } from '../../request/rollout/terms';
import { DAY, MINUTE } from '../../runtime/clock';
import { explain } from '../../runtime/fault';
import { count } from '../../runtime/text/wording';
import { readEvidence } from './evidence';
import { MOST_MEMBERS } from './rings';

const READ_EVERY = 30 * MINUTE;

function isDue(
  { level, since, next, stage, ending, pause: paused, evidence, terms }: Rollout,
  now: number,
): boolean {
  // One that is paused, or whose next step waits for approval, is still watched for harm.
  if (
    since === undefined ||
    level === 0 ||
    ending ||
    (next && stage === undefined) ||
    paused?.kind === 'harm'
  )
    return false;
  const [last, opens] = [evidence[level - 1]?.at, since + terms.wait + GRACE];
  return last === undefined
    ? now >= since + GRACE
    : now >= last + READ_EVERY || (last < opens && now >= opens);
}

/** Returns whether it read a gate. */
export async function readNextGate(core: Core): Promise<boolean> {
  const seen = (await core.store.rollouts.open()).find((rollout) => isDue(rollout, core.clock.now()));
  if (!seen) return false;
  const { level, terms, since = 0 } = seen;
  const unread = (error: unknown): Evidence => {
    if (!isGraphFault(error)) throw error;
    return {
      at: core.clock.now(),
      signIns: 0,
      stopped: 0,
      who: [],
      doubt: `The evidence cannot be read. ${explain(error)}`,
    };
  };
  let evidence = await readEvidence(core, seen).catch(unread);
  let grown: string | undefined;
  try {
    if (verdictOn(evidence, terms, since).kind === 'open') grown = await growthOfNextRing(core, seen);
  } catch (error) {
    evidence = { ...evidence, doubt: unread(error).doubt };
  }
  const [trip] =
    level + 1 === terms.rings.length ? leasesOn(core.tenant.mirror.latest.leases, seen.copy?.id ?? '') : [];
  if (trip) evidence.doubt ??= `${trip.user.name} is on a trip that the last ring would cut short.`;
  const verdict = verdictOn(evidence, terms, since);
  await amendRollout(core, seen.number, (ledger, rollout) => {
    if (rollout.turn !== seen.turn) return;
    rollout.evidence[level - 1] = evidence;
    if (verdict.kind === 'harm') {
      takeRingBack(ledger, rollout, evidence);
      return;
    }
    if (rollout.pause ?? rollout.next ?? rollout.owed) return;
    if (grown) {
      pause(ledger, rollout, 'edit', grown);
      return;
    }
    if (verdict.kind === 'open')
      Object.assign(rollout, { next: { level: level + 1, tries: 0 }, turn: rollout.turn + 1 });
    if (verdict.kind !== 'shut' || ledger.now < (rollout.toldAt ?? -Infinity) + DAY) return;
    rollout.toldAt = ledger.now;
    const lines = [verdict.why, 'The gate stays shut until there is evidence. Skipping it needs approval.'];
    announce(ledger, rollout, { tone: 'warning', title: `is waiting at ${ringName(rollout, level)}`, lines });
  });
  return true;
}

/** People join groups every day. A ring that has more than doubled is no longer the one that was approved. */
async function growthOfNextRing({ tenant }: Core, { terms, level }: Rollout): Promise<string | undefined> {
  const { id = EVERYBODY, name = '', members = 0 } = terms.rings[level] ?? {};
  if (id === EVERYBODY) return undefined;
  const { length } = await tenant.people.membersOfGroup(id, MOST_MEMBERS);
  return length > Math.max(2 * members, members + 10)
    ? `The next ring, ${name}, has grown from ${members.toLocaleString('en')} to ${count(length, 'member')}.`
    : undefined;
}
