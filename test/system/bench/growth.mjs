// The same jobs with the usual data and with ten times as much.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DAY } from '../../../dist/runtime/clock.js';
import { SAMPLE } from '../../../dist/sandbox/index.js';
import { openStore } from '../../../dist/store/store.js';
import { atMost, median, mib, ms, timed } from './figures.mjs';
import { policies, startOrganisation } from './organisation.mjs';
import { newFolder, newStore, startBot, takeReplies, textOf, until, untilQuiet } from './rig.mjs';

/** Limits on the ratio: for a job that should not depend on the amount of data, and for one that must read it all. */
const [FLAT, LINEAR] = [2, 12];
const actor = { id: SAMPLE.people.requester.id, name: SAMPLE.people.requester.name };
const VIEWS = [
  ['audit', /Audit trail/],
  ['audit CA001', /Changed CA001/],
  ['audit --user Riley Requester', /Changed CA/],
  // No row is this person's, so all of them are looked at.
  ['audit --user Robin Reader', /Nothing in the last/, LINEAR],
  ['history CA001', /Version \d+: changed/],
  ['backups', /Backup \d+: 195/],
];
const LIMITS = {
  ...Object.fromEntries(VIEWS.map(([text, , limit]) => [text, limit])),
  'audit --csv': LINEAR,
  'audit --verify': LINEAR,
};

/** Adds to a store whose mirror is loaded. Each policy's last version is its present content. */
async function fill(url, scale) {
  const store = await openStore(url, SAMPLE.tenantId);
  const entries = await store.mirror.all();
  const [rows, each, now] = [10_000 * scale, Math.ceil((2000 * scale) / entries.length), Date.now()];
  await store.transaction(async ({ audit, versions, mirror, backups }) => {
    for (let n = 0; n < rows; n++) {
      const { id, policy } = entries[n % entries.length];
      const summary = `Changed ${policy.displayName}: excluded groups, add Sample group ${n % 150}`;
      const at = Math.round(now - (1 - n / rows) * 29 * DAY);
      await audit.add({ at, event: 'written', actor, request: n + 1, policyIds: [id], summary });
    }
    for (const entry of entries) {
      for (let number = 2; number <= each; number++) {
        const name = entry.policy.displayName + (number < each ? ` v${number}` : '');
        const source = { kind: 'bot', request: number, by: actor };
        const policy = { ...entry.policy, displayName: name };
        await versions.add({ policyId: entry.id, number, name, policy, seenAt: now - DAY, source });
      }
      await mirror.put({ ...entry, version: each });
    }
    const held = entries.map(({ id }) => ({ policyId: id, version: each }));
    const locations = entries.length - policies.length;
    for (let n = 0; n < 90 * scale; n++)
      await backups.add({ takenAt: now, by: actor, incomplete: false, locations }, held);
  });
  await store.close();
}

async function storeJobs(scale) {
  const sandbox = await startOrganisation();
  const env = { DATABASE_URL: newStore(), REFRESH_INTERVAL: '1h' };
  const first = await startBot(sandbox, { env });
  await untilQuiet(sandbox);
  await first.stop();
  await fill(env.DATABASE_URL, scale);

  let bot;
  const figures = { 'start-up': await timed(async () => (bot = await startBot(sandbox, { env }))) };
  const ask = (text, answer) =>
    timed(async () => {
      await bot.send(text);
      await until(`"${text}"`, () => takeReplies(sandbox).some((reply) => answer.test(textOf(reply) ?? '')));
    });
  for (const [text, answer] of VIEWS) {
    const times = [];
    for (let n = 0; n < 21; n++) times.push(await ask(text, answer));
    figures[text] = median(times);
  }
  const { rss } = await bot.usage();
  figures['audit --csv'] = await ask('audit --csv', new RegExp(`${10 * scale},000 audit rows`));
  const { peak } = await bot.usage();
  figures['audit --verify'] = await ask('audit --verify', /chain is unbroken/);
  figures.backup = await ask('backup', /holds 195 policies/);
  await bot.stop();
  await sandbox.close();
  return { figures, rss, peak };
}

function fileJob(command, count) {
  const folder = newFolder();
  for (let n = 0; n < count; n++) {
    const policy = structuredClone(policies[n % policies.length]);
    policy.displayName += ` ${n}`;
    policy.conditions.users.excludeGroups.push(`00000000-0000-4000-8000-${String(n).padStart(12, '0')}`);
    writeFileSync(join(folder, `${n}.json`), JSON.stringify(policy, null, 2));
  }
  const job = fileURLToPath(new URL('files-job.mjs', import.meta.url));
  const start = performance.now();
  const output = execFileSync(process.execPath, [job, command, folder], { timeout: 60_000 });
  const { read, printed, peak } = JSON.parse(output);
  assert.ok(read === count && printed > 0);
  return { time: performance.now() - start, peak };
}

export async function growth() {
  const compare = (name, large, usual, limit, say) =>
    atMost(name, large / usual, limit, `${say(large)} / ${say(usual)}`);
  const [usual, large] = [await storeJobs(1), await storeJobs(10)];
  for (const [name, time] of Object.entries(large.figures))
    compare(`${name}: time`, time, usual.figures[name], LIMITS[name] ?? FLAT, ms);
  compare('resident memory after the views', large.rss, usual.rss, 1.25, mib);
  compare('audit --csv: peak memory', large.peak, usual.peak, LINEAR, mib);
  for (const command of ['inspect', 'check']) {
    const [few, many] = [fileJob(command, 200), fileJob(command, 2000)];
    compare(`${command}, 2,000 files / 200: time`, many.time, few.time, LINEAR, ms);
    compare(`${command}, 2,000 files / 200: peak memory`, many.peak, few.peak, LINEAR, mib);
  }
}
