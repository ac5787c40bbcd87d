// Shows that the model can fail: removes one check at a time from a copy of the code, and expects a broken promise.
// Names given as arguments choose among the checks, as do --policies, --trips, --rollouts and --failovers.
// With --patterns it only looks whether each check is still there to remove.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

/** By file under src/: a name, the check, and what takes its place. */
const MUTATIONS = {
  'access/access': [['fresh-role', "needed === 'reader'", 'true']],
  'changes/review/decisions': [
    ['self-approval', 'isOwn && !rulesOf(request, core.rules).selfApproval', 'false'],
    ['digest', 'digest === request.digest', 'true'],
    ['scheduled-time', 'Math.max(now, plan.at ?? now)', 'now'],
  ],
  'changes/review/assessment': [
    ['lost-role', "!allows(standings[index]?.roles ?? [], 'approver')", 'false'],
    ['lost-requester-role', "!allows(roles, plan.exclusion ? 'helpdesk' : 'requester')", 'false'],
    ['unseen-probation', 'if (unseen)', 'if (false)'],
    ['lease-is-no-protection', 'guard.judge(lasting, steps)', 'guard.judge(steps, steps)'],
  ],
  'changes/plan/replan': [['authors', 'authors: authorsOf(old)', 'authors: []']],
  'changes/plan/past-leases': [['restored-entry', 'wasInForce(lease, source.seenAt)', 'false']],
  'changes/apply/clearance': [
    [
      'permanent-exclusion',
      '!temporaryIn(step, await core.store.leases.open()).includes(plan.exclusion.user.id)',
      'false',
    ],
    ['staleness', 'if (changed.length)', 'if (false)'],
    ['guard-at-write', 'await judge(core, request, [step], guard)', '[]'],
  ],
  'changes/apply/round': [['hold', 'holds(other, item, now, isUrgent)', 'false']],
  'changes/apply/send': [
    ['look-before-resend', "state: 'sent', detail: unknown", "state: 'waiting', detail: unknown"],
    ['verify', "state: 'accepted'", "state: 'applied'"],
  ],
  'changes/apply/verify': [
    ['another-wrote', 'await laterWriter(core, request, item, id)', 'undefined'],
    [
      'settling-time',
      'reading.startedAt < (isOlder && isAccepted ? doubtUntil : (outcome.settlesAt ?? 0))',
      'false',
    ],
  ],
  'changes/timers/aim': [['timer-guard', 'await guard.exposedBy(target.wanted)', '[]']],
  'request/review/approval': [
    ['second-approver', 'people.size >= approvals', 'people.size > 0'],
    ['stricter-rules', 'current ?? plan', 'plan'],
    ['adopted-authors', "effect !== 'none' && loosens(", 'false && loosens('],
  ],
  'request/steps/outcome': [
    ['hold-in-doubt', "(state === 'waiting' && now < doubtUntil)", 'false'],
    ['doubt-keeps-timer', ' || doubtUntil !== undefined || uncertain === true', ''],
  ],
  'request/steps/moves': [
    ['audit', 'if (logged)', "if (logged === 'sending')"],
    ['overdue-alert', 'if (now < alertAt) return;', 'return;'],
  ],
  'request/steps/aim': [['leases-on-top', 'user !== ending && ', 'false && ']],
  'request/probation/arming': [
    [
      'arm-at-sent',
      "effect === 'joins' && mayHaveLanded(outcome)",
      "effect === 'joins' && outcome.state === 'applied'",
    ],
    [
      'older-baseline',
      'objectIn(probation) ?? fresh',
      'Object.assign(objectIn(probation) ?? fresh, { baseline: step.before })',
    ],
    ['keep-by-later-request', "effect !== 'none' && outcome.state === 'applied'", 'false'],
    ['keep-the-rest', 'request === number && keeps)', 'false)'],
    ['earlier-deadline', 'Math.min(probation.deadline, older.deadline)', 'probation.deadline'],
    ['former-deadline', 'own.formerDeadline ?? probation.deadline', 'probation.deadline'],
  ],
  'request/probation/rollback': [
    ['edited-in-portal', 'isAsLeft(object, now)', 'now || isAsLeft(object, now)'],
    ['switch-off-again', 'switchedOn && now.state === ENABLED', 'false'],
  ],
  'request/probation/keep': [['keep-own-loosening', 'isLooser && ', 'false && ']],
  'request/lease/lease': [
    ['lease-end', "if (now >= endOfLease(lease)) return 'end';", ''],
    ['overlap', 'endOfGrant(grant) >= endOfGrant(last)', 'endOfGrant(grant) < endOfGrant(last)'],
    [
      'lease-waits-while-deleted',
      'if (held.deleted) return undefined;',
      "if (held.deleted) return 'removed';",
    ],
  ],
  'request/lease/granting': [
    ['unkept-grant', 'plan.confirmWithin && now + plan.confirmWithin', 'undefined'],
    ['added-anew', "addsAnew && outcome.state === 'sent'", 'false'],
  ],
};

/** The same, for the histories of trips and locations. */
const TRIP_MUTATIONS = {
  'changes/timers/trips': [
    ['fence-before-exclusion', 'isFenced(held, lease, now) && ', ''],
    ['fence-in-doubt', 'run && writesInDoubt(run, now).length', 'false'],
    ['cannot-narrow', 'run && isStuck(run, now) &&', 'false &&'],
    ['tampered-fence', 'if (isBreached(held, lease))', 'if (false)'],
  ],
  'request/trip/tasks': [
    ['exclusion-ends-before-fence', 'liveIn(held, lease.policyId) !== undefined || ', ''],
    ['leaving-fence', 'fence?.leaving?.includes(lease.user.id)', 'false'],
    [
      'new-fence-before-old',
      '(wantedFor(held, lease, now).fence ?? fence) === fence',
      '(wantedFor(held, lease, now).step ?? wantedFor(held, lease, now).fence ?? fence) === fence',
    ],
    ['one-fence', ' && fencesAround(held, lease).length === 1', ''],
    ['leave-shared-fence', 'return mayEdit ?', 'return false ?'],
    ['sweep-locations', 'return isWanted ?', 'return true ?'],
  ],
  'request/trip/fence': [
    // The second of the model's travellers. The guard would refuse a fence on all users.
    [
      'only-the-traveller',
      'includeUsers: [userId]',
      "includeUsers: [userId, '466d41ab-5899-44f5-af92-821520e09ea4']",
    ],
    ['home-stays-open', '[...excluded, ...locationIds]', '[...locationIds]'],
    [
      'fence-follows-policy',
      'fence.of === of && fence.body === body',
      'fence.of === of && (of || fence.body === body)',
    ],
    ['fence-without-policy', ' && followed(held, fence.of)', ''],
  ],
  'request/probation/arming': [['empty-probation', "!ledger.probation && outcome.state !== 'sent'", 'false']],
  'request/lease/lease': [['entry-of-the-portal', 'grants.some(({ fencing }) => !fencing)', 'true']],
  'changes/review/assessment': [['still-blocking', 'plan.exclusion?.countries ?', 'false ?']],
  'changes/review/dependence': [
    ['stale-dependency', 'if (changed.length)', 'if (false)'],
    ['dependency-on-probation', 'if (first)', 'if (false)'],
    ['sibling-location', '[...users, ...siblings]', 'users'],
    ['sibling-on-probation', 'id !== policyId && meets(policy, step)', 'false'],
  ],
  'changes/timers/ground': [['edited-ground', 'if (!edit) continue;', 'continue;']],
};

const ROLLOUT_MUTATIONS = {
  'changes/timers/rollouts': [
    ['stage-after-pause', "if (!rollout.next) return 'Its rollout has stopped.';", ''],
    ['stage-over-exclusion', '(missesOne ?', '(false ?'],
    ['exclusion-in-ring', 'if (spared.length)', 'if (false)'],
  ],
  'request/rollout/gate': [
    ['fewest-sign-ins', 'signIns >= minSignIns', 'true'],
    ['late-log', 'if (doubt) return {', 'if (false) return {'],
    ['harm', 'stopped * 100 > threshold', 'stopped * 0 > threshold'],
  ],
  'request/rollout/rollout': [
    ['policy-back', 'isPolicyOn && level < terms.rings.length', 'false'],
    ['ring-back', 'leases), terms, level)', 'leases), terms, level + 1)'],
    ['ring-policy-deleted', '!ending && saved', 'saved'],
    ['ring-follows-policy', 'withoutLeased(saved, held.leases), terms', 'terms.policy, terms'],
  ],
  'request/rollout/moves': [['write-that-never-showed', '(outcome.sentAt ?? 0) + LONGEST_LAG', 'Infinity']],
  'changes/review/recording': [
    ['fresh-approval', 'old?.turn !== continues.turn', '!old'],
    ['owed-step', 'owed: from,', ''],
  ],
  'insight/rollout/evidence': [['excluded-are-no-evidence', 'if (isSpared &&', 'if (false &&']],
};

const FAILOVER_MUTATIONS = {
  'request/probation/rollback': [['way-back-in-turn', 'if (failover) steps.sort', 'if (false) steps.sort']],
  'changes/review/recording': [['extension', 'Math.max(until, probation.deadline)', 'probation.deadline']],
};

const FAMILIES = {
  '--policies': MUTATIONS,
  '--trips': TRIP_MUTATIONS,
  '--rollouts': ROLLOUT_MUTATIONS,
  '--failovers': FAILOVER_MUTATIONS,
};

const root = resolve(import.meta.dirname, '../../..');
const chosen = process.argv.slice(2).filter((option) => option !== '--patterns');
const mutations = Object.entries(FAMILIES)
  .flatMap(([family, table]) =>
    Object.entries(table).flatMap(([file, checks]) => checks.map((check) => [file, ...check, family])),
  )
  .filter(([, name, , , family]) => chosen.length === 0 || chosen.includes(name) || chosen.includes(family));

const lost = mutations.filter(
  ([file, , check]) => readFileSync(join(root, 'src', `${file}.ts`), 'utf8').split(check).length !== 2,
);
for (const [file, name, check] of lost)
  console.error(`${name}: src/${file}.ts no longer has "${check}" exactly once.`);
if (lost.length || process.argv.includes('--patterns')) {
  console.log(`${mutations.length - lost.length} of ${mutations.length} checks are there to remove.`);
  process.exit(lost.length ? 1 : 0);
}

const copy = mkdtempSync(join(tmpdir(), 'portcullis-mutations-'));

const play = (...options) =>
  spawnSync(process.execPath, ['test/system/soak/histories.mjs', ...options], {
    cwd: copy,
    env: { SOAK_HISTORIES: '3000', ...process.env, SOAK_SEED: '1', SOAK_PROCESSES: '1' },
    encoding: 'utf8',
  });

/** Returns how the model noticed, if it did. */
function tryWithout(file, name, check, replacement, family) {
  const path = join(copy, 'src', `${file}.ts`);
  const source = readFileSync(path, 'utf8');
  writeFileSync(path, source.replace(check, replacement));
  const { stderr } = play('--no-shrink', family);
  writeFileSync(path, source);

  // Code that no longer loads or that throws proves nothing, nor does a history that fails with the check in place.
  const [, promise, where, history] =
    /Broken promise: (?!the bot meets)([^.]+)[^]*Failed in (.+)\. To see it again: [^']+'(.+)'/.exec(
      stderr,
    ) ?? [];
  if (promise && play(history).status === 0) return `in ${where}: ${promise}`;
  console.error(stderr.slice(-1000));
  return undefined;
}

try {
  for (const path of ['src', 'test', 'templates', 'package.json'])
    cpSync(join(root, path), join(copy, path), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'));

  let caught = 0;
  for (const mutation of mutations) {
    const how = tryWithout(...mutation);
    console.log(how ? `caught ${mutation[1]} ${how}` : `MISSED ${mutation[1]}`);
    if (how) caught++;
  }
  console.log(`The model noticed ${caught} of ${mutations.length} removed checks.`);
  if (caught < mutations.length) process.exitCode = 1;
} finally {
  rmSync(copy, { recursive: true, force: true });
}
