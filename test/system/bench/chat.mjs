// `list` and `show` against the echo bot.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { atLeast, atMost, median, mib, ms, note, timed } from './figures.mjs';
import { policies, startOrganisation } from './organisation.mjs';
import { isConditionalAccess, startBot, startEcho, takeReplies, textOf, untilQuiet } from './rig.mjs';

const ROUNDS = 7;
const CLIENTS = 16;
const WARM_UP = 800;
const ALONE = policies.length;
const TOGETHER = 2 * policies.length;
const codeOf = ({ displayName }) => displayName.split(':')[0];

/** Sends the case's messages in turn, and checks that each got the right kind of answer. */
async function load(sandbox, each, count, clients) {
  const { bot, texts, answer } = each;
  const times = [];
  let sent = 0;
  const client = async () => {
    while (sent++ < count) times.push(await timed(() => bot.send(texts[each.next++ % texts.length])));
  };
  const [before, own] = [await bot.usage(), performance.eventLoopUtilization()];
  const elapsed = await timed(() => Promise.all(Array.from({ length: clients }, client)));
  const busy = performance.eventLoopUtilization(own).utilization;
  const cpu = ((await bot.usage()).cpuMs - before.cpuMs) / count;
  const replies = takeReplies(sandbox).map(textOf);
  assert.equal(
    replies.filter((reply) => answer.test(reply)).length,
    count,
    `${each.name}: ${replies[0]?.slice(0, 600)}`,
  );
  return { latency: median(times), rate: (count / elapsed) * 1000, cpu, busy };
}

/** The first `show` of a process, on a policy that names users, groups, roles, apps and a location. */
async function coldShow(sandbox, bot) {
  const policy = policies.find(
    ({ conditions: { users, applications, locations } }) =>
      users.includeRoles?.length && applications.includeApplications.length > 1 && locations,
  );
  await bot.send('whoami');
  // Each call is held for a while, so that calls made side by side overlap and count as one round trip.
  const entra = sandbox.tenant;
  const handle = entra.handle.bind(entra);
  let [calls, underWay, roundTrips] = [0, 0, 0];
  entra.handle = async (request) => {
    calls++;
    if (underWay++ === 0) roundTrips++;
    await sleep(200);
    underWay--;
    return handle(request);
  };
  await bot.send(`show ${codeOf(policy)}`);
  entra.handle = handle;
  const card = textOf(takeReplies(sandbox).at(-1));
  for (const name of ['Sample User', 'Sample group', 'Sample app', 'Global Reader'])
    assert.ok(card.includes(name), name);
  atMost('cold show: round trips in sequence', roundTrips, 3, `${calls} calls in all`);
}

async function listPages(sandbox, bot) {
  const pages = [];
  do {
    pages.push(`list --page ${pages.length + 1}`);
    await bot.send(pages.at(-1));
  } while (textOf(takeReplies(sandbox)[0]).includes('"Next"'));
  return pages;
}

function report([echo, ...cases]) {
  const figure = ({ rounds }, how, key) => median(rounds.map((round) => round[how][key]));
  const ratio = ({ rounds }, how, key) =>
    median(rounds.map((round, n) => round[how][key] / echo.rounds[n][how][key]));
  for (const each of cases) {
    const both = (how, key, say) => [each, echo].map((side) => say(figure(side, how, key))).join(' / ');
    const perSecond = (rate) => `${Math.round(rate)} a second`;
    atMost(`${each.name}: median / echo`, ratio(each, 'alone', 'latency'), 2, both('alone', 'latency', ms));
    atLeast(
      `${each.name}: throughput / echo`,
      ratio(each, 'together', 'rate'),
      0.5,
      both('together', 'rate', perSecond),
    );
    note(`${each.name}: CPU a turn / echo`, ratio(each, 'together', 'cpu'), both('together', 'cpu', ms));
  }
  const busiest = Math.max(...[echo, ...cases].map((each) => figure(each, 'together', 'busy')));
  atMost('load generator and connector: share of time busy', busiest, 0.8, 'near 1, they would set the pace');
}

export async function chat() {
  const sandbox = await startOrganisation();
  // A refresh of the mirror would be counted as a call made for a command.
  const [bot, echo] = [
    await startBot(sandbox, { env: { REFRESH_INTERVAL: '1h' } }),
    await startEcho(sandbox),
  ];
  await untilQuiet(sandbox);
  const callsBefore = sandbox.tenant.calls.length;
  await coldShow(sandbox, bot);

  const shows = policies.map((policy) => `show ${codeOf(policy)}`);
  const searches = ['ca', 'ca0', 'ca1', 'protection', 'tion', 'e', 'a', 's'].flatMap((text) =>
    [1, 2, 3, 4, 5, 6].map((page) => `list ${text} --page ${page}`),
  );
  // The bot remembers its last few cards. The searches and the 195 policies are too many for that to help.
  const cases = [
    { name: 'echo', bot: echo, texts: shows, answer: /^"show CA\d+"$/ },
    { name: 'list, every page', bot, texts: await listPages(sandbox, bot), answer: /195 policies/ },
    { name: 'list, 48 searches', bot, texts: searches, answer: /"Open CA/ },
    { name: 'show, one policy', bot, texts: [shows[0]], answer: /"All policies"/ },
    { name: 'show, all 195', bot, texts: shows, answer: /"All policies"/ },
  ].map((each) => ({ ...each, next: 0, rounds: [] }));
  for (const each of cases) await load(sandbox, each, WARM_UP, CLIENTS);
  for (let round = 0; round < ROUNDS; round++) {
    for (const each of round % 2 ? cases.toReversed() : cases) {
      const alone = await load(sandbox, each, ALONE, 1);
      each.rounds.push({ alone, together: await load(sandbox, each, TOGETHER, CLIENTS) });
    }
  }
  report(cases);
  atMost(
    'Conditional Access calls',
    sandbox.tenant.calls.slice(callsBefore).filter(isConditionalAccess).length,
    0,
  );
  const [ours, theirs] = [(await bot.usage()).rss, (await echo.usage()).rss];
  atMost('resident memory after load / echo', ours / theirs, 1.5, `${mib(ours)} / ${mib(theirs)}`);
  const [live, echoLive] = [await bot.usage({ collect: true }), await echo.usage({ collect: true })];
  note(
    'live heap after load / echo',
    live.heapUsed / echoLive.heapUsed,
    `${mib(live.heapUsed)} / ${mib(echoLive.heapUsed)}`,
  );
  await Promise.all([bot.stop(), echo.stop()]);
  await sandbox.close();
}
