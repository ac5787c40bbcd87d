// What people type and click, and what the oracle learns from it.
import { DAY, MINUTE } from '../../../src/runtime/clock';
import { SAMPLE } from '../../../src/sandbox';
import { excluded, LEGACY_CLIENTS, REPORT_ONLY, USERS, users, valueOf } from './facts';
import type { Run } from './oracle/chronicle';
import { judgeKeep } from './oracle/requests';

const { people, groups } = SAMPLE;
const STATES = { enable: 'enabled', disable: 'disabled', 'report-only': REPORT_ONLY };

function editFor(facts: string[], { edit, user }): string {
  const toggle = (fact: string, option: string) => `--${facts.includes(fact) ? 'remove-' : ''}${option}`;
  if (edit === 'user') return toggle(excluded(USERS[user].id), `exclude-user ${USERS[user].id}`);
  if (edit === 'group')
    return toggle(users('excludeGroups', groups.engineering), `exclude-group ${groups.engineering}`);
  if (edit === 'grant')
    return valueOf(facts, 'grantControls.operator')
      ? '--grant mfa'
      : '--grant mfa,compliantDevice --operator and';
  if (edit === 'clients') {
    const clientAppTypes = facts.includes('conditions.clientAppTypes all') ? LEGACY_CLIENTS : ['all'];
    return `--patch ${JSON.stringify({ conditions: { clientAppTypes } })}`;
  }
  if (facts.includes(users('includeUsers', 'All')))
    return `--remove-include-user All --include-group ${groups.pilotRing1}`;
  return `--patch ${JSON.stringify({ conditions: { users: { includeUsers: ['All'], includeGroups: [] } } })}`;
}

function commandFor(sim, change: any): string {
  const policy = sim.policyId(change.policy);
  const facts = sim.oracle.current(policy);
  if (!facts && 'policy' in change) return `restore ${policy}`;
  switch (change.kind) {
    case 'exclude':
      return `exclude ${USERS[change.user].id} --from ${policy} ${change.until ? '--until +' : '--for '}${change.minutes}m`;
    case 'state': {
      const verb = [change.state, 'enable', 'disable'].find(
        (each) => STATES[each] !== valueOf(facts, 'state'),
      );
      // Without the flag the guard would refuse most of these.
      const isNeeded = verb === 'enable' && sim.oracle.mayNeedBreakGlassEntry([...facts!, 'state enabled']);
      return `${verb} ${policy}${Boolean(change.spare) !== isNeeded ? ' --exclude-break-glass' : ''}`;
    }
    case 'update':
      return `update ${policy} ${editFor(facts!, change)}`;
    case 'create':
      return `create mfa-guests --name "Sample new ${change.name}"`;
    case 'bulk': {
      const option = { update: ` --exclude-group ${groups.helpdesk}`, enable: ' --exclude-break-glass' };
      return `${change.command} --all${option[change.command] ?? ''}`;
    }
    case 'undo':
      return `undo ${recent(sim, change.recent, ({ cleared }) => cleared)?.number ?? 1}`;
    default:
      return `${change.kind} ${policy}`;
  }
}

/** Counts back through the requests that suit, or through all of them if none does. */
function recent(sim, back: number, suits: (run: Run) => unknown): Run | undefined {
  const all = [...sim.oracle.runs.values()].filter(({ ends }) => !ends).reverse();
  const pool = all.some(suits) ? all.filter(suits) : all;
  return pool[back % pool.length];
}

export async function ask(sim, { change, at, confirmWithin, swapped, upTo, meeting, followedBy }) {
  const { oracle } = sim;
  const terms = [at && `--at +${at}m`, confirmWithin && `--confirm-within ${confirmWithin}m`];
  const text = [commandFor(sim, change), ...terms].filter(Boolean).join(' ');
  const [command] = text.split(' ');
  const [asker, other] = swapped ? [people.approver, people.requester] : [people.requester, people.approver];
  const person = command === 'exclude' && !swapped ? people.helpdesk : asker;
  const run = oracle.runs.get((await sim.send(person, { text })).view.tracks?.request);
  if (!run) return;
  run.goesBack ||= command === 'restore' || command === 'undo';
  oracle.reached(`asked ${text.includes('--all') ? 'bulk' : command}`);
  if (command === 'update' && change.edit) oracle.reached(`asked update of ${change.edit}`);
  if (run.exclusion?.user === people.breakGlass1.id)
    oracle.reached('asked to exclude the break-glass account for a while');
  if (text.includes('--exclude-break-glass')) oracle.reached('asked to exclude the break-glass account');

  const isOwn = run.alone || (oracle.rules.selfApproval && person === asker);
  const deciders = [...(isOwn ? [person] : []), other, people.approver2];
  for (const decider of upTo === 'asked' ? [] : deciders)
    if (run.status === 'pending') await press(sim, run, run.alone ? 'confirm' : 'approve', decider);
  if (meeting) await sim.perform(meeting);
  if (upTo === 'worked') await sim.work();
  if (followedBy) await sim.perform({ ...followedBy, recent: 0 });
}

function offeredOn({ status, alone, confirmWithin, kept, exclusion }: Run) {
  if (status === 'pending') return alone ? 'confirm' : 'approve';
  if (status === 'approved') return 'withdraw';
  if (['stale', 'failed', 'expired'].includes(status)) return 'replan';
  return confirmWithin && !kept ? 'keep' : exclusion ? 'end-exclusion' : 'approve';
}

export async function click(sim, { verb, by, recent: back, digest, twice }) {
  const run = recent(sim, back, () => true);
  if (!run) return;
  const sent = { current: run.digests.at(-1), first: run.digests[0], altered: 'f'.repeat(32) }[digest];
  await press(sim, run, verb === 'offered' ? offeredOn(run) : verb, people[by], sent, twice ? 2 : 1);
}

async function press(sim, run: Run, verb: string, person, digest = run.digests.at(-1), times = 1) {
  const { oracle } = sim;
  const { number, status } = run;
  const [isApprover, isOwn] = [oracle.approvers.has(person.id), run.authors.includes(person.id)];
  const isGenuine = digest === run.digests.at(-1);
  const [runs, hadRollback, rows] = [oracle.runs.size, run.confirmWithin > 0, sim.audited.length];

  const data = verb === 'end-exclusion' ? { request: number } : { request: number, digest };
  const results = await Promise.all(Array.from({ length: times }, () => sim.send(person, { verb, data })));
  const events = sim.audited.slice(rows).map(({ event }) => event);
  const allowed = (may: unknown) => {
    oracle.must(may, 'only the right person decides, on the real card', [verb, person.name, number]);
    oracle.reached(verb);
  };

  if (verb === 'approve' && results[0].declined) {
    oracle.reached(!isApprover ? 'refused role' : isOwn ? 'refused own' : 'refused card');
    if (!isApprover) sim.refused.push(person.id);
  }
  if (events.includes('approved') || events.includes('confirmed')) {
    const mayApprove = isApprover && (!isOwn || (run.rules.selfApproval && oracle.rules.selfApproval));
    const isLive =
      status === 'pending' && oracle.now < (run.approvedAt ?? run.createdAt) + run.at + DAY + MINUTE;
    allowed(isGenuine && isLive && (run.alone ? isOwn : mayApprove));
    run.approvers.add(person.id);
    run.approvedAt = oracle.now;
  } else if (run.confirmWithin > 0 !== hadRollback) {
    allowed(isGenuine && (isOwn || isApprover) && status === 'pending');
  } else if (run.status !== status && ['rejected', 'cancelled'].includes(run.status)) {
    allowed(isGenuine && (isApprover || (isOwn && verb === 'withdraw')));
    run.calledOff = true;
  } else if (verb === 'replan' && oracle.runs.size > runs) {
    allowed(isGenuine && (isOwn || isApprover));
    const successor = [...oracle.runs.values()].at(-1)!;
    successor.authors.push(...run.authors);
    successor.goesBack = run.goesBack;
    if (!isOwn) await press(sim, successor, 'approve', people.requester);
    if (successor.status === 'pending') await press(sim, successor, 'approve', people.approver2);
  } else if (verb === 'keep' && events.includes('cancelled')) {
    allowed(isGenuine && isApprover);
    judgeKeep(oracle, run, person.id);
  } else if (verb === 'end-exclusion' && run.exclusion && results.some(({ declined }) => !declined)) {
    allowed(isOwn || isApprover || person.id === oracle.helpdesk);
    oracle.exclusions.endNow(run);
  }
}
