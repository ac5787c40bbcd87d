// Shows that the model can fail: removes one check at a time from a copy of the code, and expects a broken promise.
// Names given as arguments choose among the checks.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

/** Name, file under src/, the check, and what takes its place. */
const MUTATIONS = [
  ['self-approval', 'changes/decisions', 'isOwn && !plan.selfApproval', 'false'],
  ['digest', 'changes/decisions', 'digest === request.digest', 'true'],
  ['second-approver', 'changes/digest', 'people.size >= plan.approvals', 'people.size > 0'],
  ['fresh-role', 'access/access', "needed === 'reader'", 'true'],
  ['staleness', 'changes/clearance', 'if (changed.length)', 'if (false)'],
  ['guard-at-apply', 'changes/apply', 'await guard(core, [clearance.step])', ''],
  [
    'look-before-resend',
    'changes/send',
    "state: 'sent',\n      detail: unknown",
    "state: 'waiting',\n      detail: unknown",
  ],
  ['settling-time', 'changes/verify', 'reading.startedAt < (outcome.settlesAt ?? 0) + patience', 'false'],
  ['verify', 'changes/send', "state: 'accepted',\n    createdId", "state: 'applied',\n    createdId"],
  ['unsettled-rival', 'changes/apply', 'await unsettledRival(core, request, batch)', 'undefined'],
  ['scheduled-time', 'changes/decisions', 'Math.max(now, plan.at ?? now)', 'now'],
  ['permanent-exclusion', 'changes/exclusions', '!policy || excludes(policy, userId)', 'true'],
  ['overlap', 'changes/exclusions', 'last?.end.number === hold.end.number', 'last'],
  ['exclusion-timer', 'changes/timed-ends', "exclusion && first.action === 'update'", 'false'],
  ['rollback-conflict', 'changes/clearance', 'conflicts.length === 0', 'true'],
  ['rollback-redone', 'changes/redone', 'takenBack(step.before, step.after, edits)', '[]'],
  ['audit', 'changes/outcomes', 'if (moved) await', 'if (false) await'],
];

const root = resolve(import.meta.dirname, '../../..');
const copy = mkdtempSync(join(tmpdir(), 'portcullis-mutations-'));
const chosen = process.argv.slice(2);
try {
  for (const path of ['src', 'test', 'templates', 'package.json'])
    cpSync(join(root, path), join(copy, path), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'));

  for (const [name, file, check, replacement] of MUTATIONS) {
    if (chosen.length && !chosen.includes(name)) continue;
    const path = join(copy, 'src', `${file}.ts`);
    const source = readFileSync(path, 'utf8');
    if (source.split(check).length !== 2)
      throw new Error(`${name}: src/${file}.ts no longer has "${check}" exactly once.`);
    writeFileSync(path, source.replace(check, replacement));
    const env = { ...process.env, SOAK_SEED: '1', SOAK_HISTORIES: '3000' };
    const { stderr } = spawnSync(process.execPath, ['test/system/soak/histories.mjs', '--no-shrink'], {
      cwd: copy,
      env,
      encoding: 'utf8',
    });
    writeFileSync(path, source);

    // Any other failure, such as code that no longer loads, proves nothing.
    const [, histories, promise] =
      /after (\d+) tests[^]*Broken promise: (?!the bot meets)([^.]+)/.exec(stderr) ?? [];
    console.log(promise ? `caught ${name} in history ${histories}: ${promise}` : `MISSED ${name} ${stderr}`);
    if (!promise) process.exitCode = 1;
  }
} finally {
  rmSync(copy, { recursive: true, force: true });
}
