// The built demo in a real browser, for the browser tests and for the README's screenshot.
const { execSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const { chromium } = require('playwright-core');

const SIGNS = { Approve: '✓ Approve', Reject: '✕ Reject' };

async function openDemo({ args = [], page: pageOptions = {} } = {}) {
  const demo = spawn(process.execPath, ['dist/cli/main.js', 'demo', '--port', '0', ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [printed] = await Promise.race([once(demo.stdout, 'data'), once(demo, 'exit')]);
  const executablePath =
    process.env.CHROMIUM_PATH ??
    execSync('command -v chromium || command -v chromium-browser').toString().trim();
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update'],
  });
  const page = await browser.newPage(pageOptions);
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(/http:\S+/.exec(printed)[0]);

  const cards = page.getByRole('article', { name: 'Message from Portcullis' });
  await cards.first().waitFor();
  return {
    page,
    errors,
    card: (text) => cards.filter({ hasText: text }).first(),
    press: (card, name) => card.getByRole('button', { name: SIGNS[name] ?? name, exact: true }).click(),
    /** Presses a button in the overflow menu. */
    async choose(card, name) {
      await card.getByRole('button', { name: /^(More options|\.\.\.)/ }).click();
      await page.getByRole('menuitem', { name }).click();
    },
    actAs: (person) => page.getByLabel('Acting as').selectOption(person),
    async say(text) {
      await page.getByLabel('Message', { exact: true }).fill(text);
      await page.getByRole('button', { name: 'Send', exact: true }).click();
    },
    /** Resolves to the demo's exit status. */
    async close() {
      await browser.close();
      demo.kill('SIGTERM');
      return (await once(demo, 'exit'))[0];
    },
  };
}

module.exports = { openDemo };
