// The exact analysis on 240 policies, 400 groups and 50,000 people, against one what-if for each person.
import assert from 'node:assert/strict';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { effectOn } from '../../../dist/policy/analysis/shifts/effect.js';
import { findGaps } from '../../../dist/policy/checks/index.js';
import { compile } from '../../../dist/policy/evaluate/evaluate.js';
import { withValue } from '../../../dist/policy/json.js';
import { systemClock } from '../../../dist/runtime/clock.js';
import { finish, inSlices } from '../../../dist/runtime/work.js';
import { SAMPLE, startSandbox } from '../../../dist/sandbox/index.js';
import { atMost, median, mib, ms, note, timed } from './figures.mjs';
import { startBot, takeReplies, textOf, until } from './rig.mjs';
import { makeTenant } from './tenant.mjs';

const SIZE = { people: 50_000, policies: 240, groups: 400 };
const REAL = { name: 'everybody', has: ({ isMadeUp }) => !isMadeUp };

function gapsOf({ before, locations }, people) {
  const facts = { policies: before.map((policy) => ({ policy })), locations, census: { people }, now: 0 };
  return findGaps(facts, REAL);
}

/** The most heap that the work holds at any of ten pauses, or at its end. */
function heapHeldBy(start) {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const heap = () => (collect(), process.memoryUsage().heapUsed);
  const pauses = [...start()].length;
  const before = heap();
  let [most, seen] = [0, 0];
  for (const work = start(); !work.next().done;)
    if (++seen % Math.ceil(pauses / 10) === 0 || seen === pauses) most = Math.max(most, heap() - before);
  return most;
}

async function startTenant({ before, users, groups, apps, locations }) {
  const sandbox = await startSandbox({ clock: systemClock, policies: before, signIns: false });
  const entra = sandbox.tenant;
  entra.settings.throttle = false;
  groups.forEach((id, n) => entra.addGroup({ id, displayName: `Sample group ${n}` }));
  apps.forEach((appId, n) => entra.addApp({ appId, displayName: `Sample app ${n}` }));
  for (const { id, name, memberOf } of users) {
    entra.addUser({ id, displayName: name });
    for (const group of memberOf) entra.addMember(group, id);
  }
  for (const { id, name, kind, trusted, ranges, countries } of locations) {
    const ipRanges = ranges.map((cidrAddress) => ({ cidrAddress }));
    const where = kind === 'ip' ? { isTrusted: trusted, ipRanges } : { countriesAndRegions: countries };
    entra.addLocation({ id, displayName: name, ...where });
  }
  return sandbox;
}

/** `list` on a real bot, idle and then while it answers `gaps` three times over. */
async function chatMeanwhile(tenant) {
  const sandbox = await startTenant(tenant);
  const bot = await startBot(sandbox, { env: { REFRESH_INTERVAL: '1h' } });
  const said = () => sandbox.chat.messages({ person: SAMPLE.people.requester }).map(textOf).join();
  const isCounted = async () => {
    await sleep(3000);
    await bot.send('doctor');
    return /Those of [\d,]+ accounts/.test(said());
  };
  await until('the census', isCounted, 300);
  const probe = async (goOn, times = []) => {
    while (goOn(times.length)) {
      times.push(await timed(() => bot.send('list', SAMPLE.people.reader)));
      await sleep(10);
    }
    return times;
  };
  const idle = await probe((sent) => sent < 200);
  const busy = [];
  for (let round = 0; round < 3; round++) {
    takeReplies(sandbox);
    const [asked, deadline] = [bot.send('gaps'), Date.now() + 60_000];
    await probe(() => Date.now() < deadline && !said().includes('Memberships were read'), busy);
    await asked;
    assert.match(said(), /Memberships were read/);
  }
  atMost(
    'list meanwhile: median / idle',
    median(busy) / median(idle),
    2,
    `${ms(median(busy))} / ${ms(median(idle))}`,
  );
  note('list meanwhile: slowest, ms', Math.round(Math.max(...busy)), `of ${busy.length} messages`);
  await bot.stop();
  await sandbox.close();
}

export async function gaps() {
  const tenant = makeTenant(SIZE);
  const { before, locations, users, groups } = tenant;
  const signIn = {
    target: { kind: 'app', appIds: [tenant.apps[0]] },
    platform: 'windows',
    clientType: 'browser',
    ip: '203.0.113.1',
    country: 'GB',
    device: 'unregistered',
    signInRisk: 'none',
    userRisk: 'none',
  };
  const baseline = await timed(() => {
    const tests = before.map((policy) => compile(policy, locations));
    for (const person of users) {
      const scenario = { ...signIn, identity: { kind: 'user', person } };
      for (const test of tests) test(scenario);
    }
  });

  const small = await timed(() => finish(gapsOf(tenant, users.slice(0, SIZE.people / 10))));
  const full = await timed(() => assert.equal(finish(gapsOf(tenant, users)).findings.length > 1, true));
  atMost(
    'gaps, sorting included / one what-if a person',
    full / baseline,
    1,
    `${ms(full)} / ${ms(baseline)}`,
  );
  atMost('ten times the people: time', full / small, 12, `${ms(full)} / ${ms(small)}`);

  const [less, more] = [SIZE.people / 10, SIZE.people].map((size) =>
    heapHeldBy(() => gapsOf(tenant, users.slice(0, size))),
  );
  atMost('ten times the people: memory', more / less, 12, `${mib(more)} / ${mib(less)}`);

  const at = before.findIndex(
    ({ conditions, grantControls }) =>
      conditions.users.includeUsers && grantControls.builtInControls?.[0] === 'mfa',
  );
  const edits = {
    'exclude a group': withValue(before[at], 'conditions.users.excludeGroups', [
      ...before[at].conditions.users.excludeGroups,
      groups[7],
    ]),
    'exclude a platform for all': withValue(before[at], 'conditions.platforms', {
      includePlatforms: ['all'],
      excludePlatforms: ['iOS'],
    }),
  };
  const knowledge = { names: new Map(), strengths: [new Map(), new Map()] };
  const effect = (edited) =>
    finish(
      effectOn(
        users,
        { policies: before, locations },
        { policies: before.with(at, edited), locations },
        knowledge,
      ),
    );
  // The tenant's people are sorted into classes for the first request, and stay so.
  effect({ ...before[at], state: 'disabled' });
  for (const [name, edited] of Object.entries(edits)) {
    const warm = await timed(() => assert.doesNotMatch(effect(edited).join(), /too many/));
    atMost(`warm effect, ${name} / the same`, warm / baseline, 0.1, ms(warm));
  }

  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await inSlices(gapsOf(tenant, [...users]));
  delay.disable();
  note(
    'longest wait for the event loop meanwhile, ms',
    Math.round(delay.max / 1e6),
    `median ${ms(delay.percentile(50) / 1e6)}`,
  );
  await chatMeanwhile(tenant);
}
