// Chat and memory while `impact` reads 100,000 sign-ins.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { SAMPLE } from '../../../dist/sandbox/index.js';
import { atMost, median, mib, ms, note, timed } from './figures.mjs';
import { startOrganisation, tenant } from './organisation.mjs';
import { startBot, textOf } from './rig.mjs';

/** Graph's limit on the log would make this take 205 s, so the bot's clock runs faster and pages come closer. */
const SPEED = 15;

/** Serves ready-made pages: filtering and serialising them would stall this process, which also times the chat. */
function serveLog({ tenant: entra }, pages, beforePage) {
  const handle = entra.handle.bind(entra);
  entra.handle = async (request) => {
    const { origin, pathname, searchParams } = request.url;
    if (!pathname.endsWith('/auditLogs/signIns')) return handle(request);
    const page = Number(searchParams.get('page'));
    await beforePage(page);
    const next = page + 1 < pages.length ? `"@odata.nextLink":"${origin}${pathname}?page=${page + 1}",` : '';
    const body = Buffer.from(`{${next}${pages[page].slice(1)}`);
    return { status: 200, headers: { 'content-type': 'application/json' }, body };
  };
}

export async function impact() {
  const sandbox = await startOrganisation();
  sandbox.tenant.settings.throttle = false;
  const bot = await startBot(sandbox, { env: { REFRESH_INTERVAL: '1h' }, speed: SPEED });
  const pages = tenant.makePages();
  const heaps = [];
  serveLog(sandbox, pages, async (page) => {
    if (page === 0 || page === pages.length - 1) heaps.push((await bot.usage({ collect: true })).heapUsed);
  });
  const probe = async (goOn) => {
    const times = [];
    while (goOn(times.length)) {
      times.push(await timed(() => bot.send('list', SAMPLE.people.reader)));
      await sleep(10);
    }
    return times.sort((a, b) => a - b);
  };

  const idle = await probe((sent) => sent < 200);
  await bot.send('impact CA001');
  const deadline = Date.now() + 60_000;
  const card = () => sandbox.chat.messages({ person: SAMPLE.people.requester }).map(textOf).join();
  const busy = await probe(() => Date.now() < deadline && !card().includes('Impact of'));
  assert.match(card(), /From 9\d,\d{3} interactive sign-ins/);

  const slow = busy[Math.floor(busy.length * 0.99)];
  atMost(
    'list meanwhile: median / idle',
    median(busy) / median(idle),
    2,
    `${ms(median(busy))} / ${ms(median(idle))}`,
  );
  atMost('list meanwhile: 99th percentile, ms', Math.round(slow), 250, `of ${busy.length} messages`);
  note('list meanwhile: slowest, ms', Math.round(busy.at(-1)), 'includes two forced collections');
  const [kept, log] = [heaps[1] - heaps[0], pages.reduce((sum, page) => sum + page.length, 0)];
  atMost('heap kept at the last page / size of the log', kept / log, 0.25, `${mib(kept)} / ${mib(log)}`);
  await bot.stop();
  await sandbox.close();
}
