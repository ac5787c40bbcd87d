// From the click on Approve to the card that says it was applied, at Graph's one call a second.
import assert from 'node:assert/strict';
import { SAMPLE } from '../../../dist/sandbox/index.js';
import { atMost, ms, timed } from './figures.mjs';
import { policies, startOrganisation } from './organisation.mjs';
import { isConditionalAccess, startBot, takeReplies, textOf, until, untilQuiet } from './rig.mjs';

const RING = 50;

/** How long `list` takes at worst, from when a request is made until its effect and its impact have been worked out. */
async function slowestWhileAnalysing(bot, isDone) {
  let slowest = 0;
  await until('the effect and the impact', async () => {
    slowest = Math.max(slowest, await timed(() => bot.send('list')));
    return isDone();
  });
  return slowest;
}

async function approve(sandbox, bot, command, updates, done) {
  const { chat, tenant } = sandbox;
  takeReplies(sandbox);
  await chat.say(SAMPLE.people.requester, command, { in: 'channel' });
  const findCard = () => chat.messages().find((message) => textOf(message).includes(' Approve"'));
  await until(`the approval card for "${command}"`, findCard);
  const isAnalysed = () =>
    / then |No effect|changes nothing/.test(textOf(findCard())) && !textOf(findCard()).includes('replaying');
  const slowest = await slowestWhileAnalysing(bot, isAnalysed);
  await untilQuiet(sandbox);

  const [card, callsBefore, writesBefore] = [findCard(), tenant.calls.length, tenant.writes().length];
  const calls = () => tenant.calls.slice(callsBefore).filter(isConditionalAccess).length;
  let click, early;
  const total = await timed(async () => {
    click = await timed(() => chat.click(SAMPLE.people.approver, card, 'Approve'));
    early = calls();
    await until('the applied card', () => done.test(textOf(card)), 120);
  });
  assert.equal(tenant.writes().length - writesBefore, updates);
  return { click, early, slowest, total, detail: `${(total / 1000).toFixed(2)} s, ${calls()} calls` };
}

export async function changes() {
  const grantControls = { operator: 'OR', builtInControls: ['mfa'] };
  const sandbox = await startOrganisation(
    policies.map((policy, n) =>
      n < RING ? { ...policy, grantControls, displayName: `${policy.displayName} (ring 1)` } : policy,
    ),
  );
  const bot = await startBot(sandbox);

  const one = await approve(sandbox, bot, 'update CA001 --exclude-group Finance', 1, /Applied/);
  atMost('Conditional Access calls before a click is answered', one.early, 0, `answered in ${ms(one.click)}`);
  atMost('approval to verified / 2 s', one.total / 2000, 1.1, one.detail);

  const bulk = await approve(
    sandbox,
    bot,
    'update --match "ring 1" --exclude-group Sales',
    RING,
    /50 of 50 steps applied/,
  );
  atMost('50 updates / 50 s', bulk.total / 50_000, 1.15, bulk.detail);
  atMost('slowest turn while a request is analysed, ms', Math.max(one.slowest, bulk.slowest), 500);
  atMost('calls that Graph throttled', sandbox.tenant.calls.filter(({ status }) => status === 429).length, 0);
  await bot.stop();
  await sandbox.close();
}
