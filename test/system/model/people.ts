// What people type and click, and what the oracle learns from it.
import { DAY, MINUTE } from '../../../src/runtime/clock';
import { SAMPLE } from '../../../src/sandbox';
import { factsOf, USERS } from './facts';
import { type Asked, must } from './oracle';
import type { Simulation } from './simulation';

const { people, groups } = SAMPLE;

function commandFor(sim: Simulation, change: any): string {
  const [policy, user] = [sim.policyId(change.policy), USERS[change.user]?.id];
  switch (change.kind) {
    case 'exclude':
      return `exclude ${user} --from ${policy} ${change.until ? '--until +' : '--for '}${change.minutes}m`;
    case 'state':
      return `${change.state} ${policy}`;
    case 'update':
      return `update ${policy} --${change.option} ${change.option.endsWith('user') ? user : groups.engineering}`;
    case 'create':
      return `create mfa-guests --name "Sample new ${change.name}"`;
    case 'bulk':
      return `${change.command} --all ${change.command === 'update' ? `--exclude-group ${groups.helpdesk}` : ''}`;
    case 'undo':
      return `undo ${recent(sim, change.recent, ({ startedAt }) => startedAt)?.number ?? 1}`;
    default:
      return `${change.kind} ${policy}`;
  }
}

/** Counts back through the requests that suit, or through all of them if none does. */
function recent(sim: Simulation, back: number, suits: (asked: Asked) => unknown): Asked | undefined {
  const all = [...sim.oracle.asked.values()].reverse();
  const pool = all.some(suits) ? all.filter(suits) : all;
  return pool[back % pool.length];
}

/** Notes a new request as its card shows it. */
async function note(sim: Simulation, result: any, person): Promise<Asked | undefined> {
  const number = result.view.tracks?.request;
  if (!number || sim.oracle.asked.has(number)) return sim.oracle.asked.get(number);
  const { plan, digest, createdAt } = (await sim.records.requests.get(number))!;
  const steps = plan.steps.map((step) => ({
    id: step.policyId,
    before: factsOf(step.before),
    after: factsOf(step.after),
  }));
  const [first] = steps;
  const enforcesNothing =
    steps.length === 1 && !first.id && first.after!.some((fact) => fact.includes('Reporting'));
  must(
    plan.approvals === sim.approvals || enforcesNothing,
    'only a new report-only policy needs no approver',
  );
  const asked: Asked = {
    number,
    requester: person.id,
    createdAt,
    digests: [digest],
    steps,
    alone: plan.approvals === 0,
    at: plan.at ?? 0,
    confirmWithin: plan.confirmWithin ?? 0,
    exclusion: plan.exclusion && { user: plan.exclusion.user.id, ...plan.exclusion.end },
    approvers: new Set(),
  };
  sim.oracle.asked.set(number, asked);
  return asked;
}

export async function ask(sim: Simulation, { change, at, confirmWithin, upTo, meeting, followedBy }) {
  const person = change.kind === 'exclude' ? people.helpdesk : people.requester;
  const terms = [at && `--at +${at}m`, confirmWithin && `--confirm-within ${confirmWithin}m`];
  const text = [commandFor(sim, change), ...terms].filter(Boolean).join(' ');
  const asked = await note(sim, await sim.instance.send(person, { text }), person);
  if (!asked) return;
  sim.reached(`asked ${change.kind}`);
  const deciders = asked.alone ? [person] : [people.approver, people.approver2].slice(0, sim.approvals);
  for (const decider of upTo === 'asked' ? [] : deciders)
    await press(sim, asked, asked.alone ? 'confirm' : 'approve', decider);
  if (meeting) await sim.perform(meeting);
  if (upTo === 'worked') await sim.work();
  if (followedBy) await sim.perform({ ...followedBy, recent: 0 });
}

function offeredOn(
  sim: Simulation,
  { number, approvedAt, startedAt, alone, confirmWithin, exclusion }: Asked,
) {
  if (!approvedAt) return alone ? 'confirm' : 'approve';
  if (!startedAt) return 'withdraw';
  if (!sim.oracle.changes.some(({ by }) => by === number)) return 'replan';
  return confirmWithin ? 'keep' : exclusion ? 'end-exclusion' : 'approve';
}

export async function click(sim: Simulation, { verb, by, recent: back, digest, twice }) {
  const asked = recent(sim, back, () => true);
  if (!asked) return;
  const sent = { current: asked.digests.at(-1), first: asked.digests[0], altered: 'f'.repeat(32) }[digest];
  await press(sim, asked, verb === 'offered' ? offeredOn(sim, asked) : verb, people[by], sent, twice ? 2 : 1);
}

async function press(
  sim: Simulation,
  asked: Asked,
  verb: string,
  person,
  digest = asked.digests.at(-1),
  times = 1,
) {
  const { oracle, records, clock } = sim;
  const { number } = asked;
  const before = (await records.requests.get(number))!;
  const data = verb === 'end-exclusion' ? { request: number } : { request: number, digest };
  const results = await Promise.all(
    Array.from({ length: times }, () => sim.instance.send(person, { verb, data })),
  );
  const after = (await records.requests.get(number))!;

  const [isApprover, isOwn] = [sim.approvers.has(person.id), person.id === asked.requester];
  const isGenuine = digest === asked.digests.at(-1);
  const allowed = (may: unknown) => {
    must(may, 'only the right person decides, on the real card', [verb, person.name, number]);
    sim.reached(verb);
  };
  if (results[0].declined) {
    if (verb === 'approve')
      sim.reached(!isApprover ? 'refused role' : isOwn ? 'refused own' : 'refused card');
    if (!isApprover && verb === 'approve') sim.refused.push(person.id);
  }

  const gained = after.progress.approvals.length - before.progress.approvals.length;
  if (gained > 0) {
    const isLive = !asked.calledOff && clock.now() < asked.createdAt + DAY + MINUTE;
    const isFirst = gained === 1 && !asked.approvers.has(person.id);
    allowed(isGenuine && isLive && isFirst && (asked.alone ? isOwn : isApprover && !isOwn));
    asked.approvers.add(person.id);
    if (asked.alone || asked.approvers.size === sim.approvals) asked.approvedAt = clock.now();
  } else if (after.digest !== before.digest) {
    allowed(isGenuine && (isOwn || isApprover) && !asked.approvedAt);
    asked.digests.push(after.digest);
    asked.confirmWithin = after.plan.confirmWithin!;
    asked.approvers.clear();
  } else if (after.status !== before.status) {
    allowed(isGenuine && (isApprover || (isOwn && verb === 'withdraw')));
    asked.calledOff = true;
  } else if (verb === 'replan') {
    for (const result of results)
      if (!result.declined && (await note(sim, result, person))) sim.reached(verb);
  } else if (verb === 'keep' && !asked.kept) {
    asked.kept = (await records.requests.endsOf(number)).some(({ status }) => status === 'cancelled');
    if (asked.kept) allowed(isGenuine && isApprover);
  } else if (verb === 'end-exclusion' && results.some(({ declined }) => !declined)) {
    allowed(isOwn || isApprover);
    for (const other of oracle.asked.values()) {
      const overlaps =
        other.exclusion?.user === asked.exclusion!.user && other.steps[0].id === asked.steps[0].id;
      if (overlaps && other.startedAt) other.endedEarly = true;
    }
  }
}
