import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDemo } from '../../support/demo';

let demo;
afterEach(async () => {
  expect(await demo.close()).toBe(0);
  expect(demo.errors).toEqual([]);
});

test('a newcomer asks as one person and approves as another, by clicking', async () => {
  demo = await openDemo();
  const { card, press, page } = demo;
  await press(card('review gate'), 'List policies');
  await card('12 policies').getByText('CA106').click();
  await press(card('Operating Countries'), 'Enable');
  await card('would have blocked').waitFor();

  await press(card('Request #1'), 'Approve');
  await page.getByText('You cannot approve your own request').waitFor();
  await demo.actAs('approver');
  await press(card('Request #1'), 'Approve');
  await card('was applied and verified').waitFor();
  expect(await card('Request #1 · Applied').innerText()).toContain('Avery Approver');
});

test('an edit in the simulated portal is reported where the bot watches', async () => {
  demo = await openDemo();
  const { card, press, page } = demo;
  await press(page, 'watch here');
  await page.getByRole('article', { name: 'Message from Portcullis' }).nth(1).waitFor();
  await press(page, 'Simulate a portal edit');
  await page.getByText('Someone switched off').waitFor();
  await card('On → Off').waitFor({ timeout: 90_000 });
  expect(await card('On → Off').innerText()).toMatch(/CA101[^]*Request reversal/);
});

test('a form with a picker creates a policy, on a phone, with nothing cut off', async () => {
  demo = await openDemo({ page: { viewport: { width: 360, height: 740 }, colorScheme: 'dark' } });
  const { card, press, page } = demo;
  await demo.say('create mfa-sign-in-risk');
  await page.getByRole('combobox', { name: 'Include groups' }).fill('fin');
  await page.getByRole('option', { name: 'Finance' }).click();
  await press(card('risky sign-ins'), 'Preview');
  await press(card('Request #1 · Preview'), 'Create');
  expect(await card('Request #1 · Applied').innerText()).toContain('Finance');
  const overflowing = await page
    .getByRole('article')
    .evaluateAll((all) => all.filter((each) => each.scrollWidth > each.clientWidth).length);
  expect(overflowing).toBe(0);
});

test('hostile names in your own policy files stay text on the page', async () => {
  const name = '<img src=x> [link](https://sample.example) **bold** {{DATE(2026-01-01T00:00:00Z)}}';
  const folder = mkdtempSync(join(tmpdir(), 'portcullis-'));
  const conditions = { users: { includeUsers: ['All'] }, applications: { includeApplications: ['All'] } };
  writeFileSync(
    join(folder, 'policy.json'),
    JSON.stringify({
      displayName: name,
      state: 'disabled',
      conditions,
      grantControls: { operator: 'OR', builtInControls: ['mfa'] },
    }),
  );
  demo = await openDemo({ args: ['--policies', folder] });
  rmSync(folder, { recursive: true });

  await demo.say(`delete "${name}"`);
  expect(await demo.card('Request #1').innerText()).toContain(name);
  expect(await demo.page.getByRole('log').locator('img, a[href*="sample.example"]').count()).toBe(0);
});

test('skipping a day ends an exclusion and shows the time, on a phone, and the bot goes on working', async () => {
  demo = await openDemo({ page: { viewport: { width: 360, height: 740 } } });
  const { card, press, page } = demo;
  await demo.say('exclude "Emery Employee" --from CA102 --for 5h');
  await demo.actAs('approver');
  await press(card('Request #1'), 'Approve');
  await card('Request #1 · Applied').waitFor();
  const time = page.getByRole('group', { name: 'Simulated time' }).locator('time');
  expect(await time.textContent()).toBe('');

  await press(page, 'Skip a day');
  await page.locator('#clock[aria-busy=false]').waitFor({ timeout: 90_000 });
  const ahead = Date.parse(await time.getAttribute('datetime')) - Date.now();
  expect(Math.round(ahead / 3_600_000)).toBe(24);
  expect(await page.locator('header').evaluate((header) => header.scrollWidth)).toBe(360);
  await card(/exclusion[^]*has ended/i).waitFor();
  await demo.say('disable CA103');
  await card('CA103').getByRole('button', { name: 'Approve' }).waitFor();
});
