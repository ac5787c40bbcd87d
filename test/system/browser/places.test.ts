// Helping someone, and looking after locations, on a phone and by clicking alone: nothing is typed into the chat.
import { openDemo } from '../../support/demo';

let demo;
beforeEach(async () => {
  demo = await openDemo({ page: { viewport: { width: 360, height: 740 } } });
});
afterEach(async () => {
  const overflowing = await demo.page
    .getByRole('article')
    .evaluateAll((all) => all.filter((each) => each.scrollWidth > each.clientWidth).length);
  expect(await demo.close()).toBe(0);
  expect([overflowing, demo.errors]).toEqual([0, []]);
});

const latest = (text: string | RegExp) =>
  demo.page.getByRole('article', { name: 'Message from Portcullis' }).filter({ hasText: text }).last();

async function approve(number: number) {
  await latest(`Request #${number} · Waiting`).waitFor();
  await demo.actAs('approver');
  await demo.press(latest(`Request #${number} · Waiting`), 'Approve');
  await latest(`Request #${number} · Applied`).waitFor({ timeout: 60_000 });
  await demo.actAs('requester');
  return latest(`Request #${number} · Applied`);
}

test('someone who is blocked abroad is found in the log, and let in by a trip', async () => {
  await demo.press(demo.card('review gate'), 'Someone cannot sign in');
  await demo.page.getByRole('combobox', { name: 'Person' }).fill('kira');
  await demo.page.getByRole('option', { name: 'Kira Example' }).click();
  await demo.press(latest('Why can someone not sign in?'), 'Find out');
  await demo.press(latest('CA111'), 'Trip to Singapore');
  await latest('another country').getByLabel('For', { exact: true }).selectOption({ label: '7 days' });
  await demo.press(latest('another country'), 'Request trip');
  expect(await (await approve(1)).innerText()).toMatch(
    /Let Kira Example sign in from Singapore[^]*The trip ends on/,
  );
});

test("an office's new address is added, and some countries are blocked", async () => {
  await demo.press(demo.card('review gate'), 'Locations');
  await latest('2 named locations').getByText('Head Office').click();
  await demo.press(latest('What it holds'), 'Edit');
  await latest('Edit "Head Office"').getByLabel('Add addresses').fill('198.51.100.7');
  await demo.press(latest('Edit "Head Office"'), 'Request change');
  const added = await approve(1);
  expect(await added.innerText()).toContain('Add 198.51.100.7/32');

  await demo.press(added, 'Show location');
  await demo.press(latest(/What it holds[^]*198\.51\.100\.7/), 'All locations');
  await demo.press(latest('2 named locations'), 'New location');
  const form = latest('New named location');
  await form.getByLabel('Name').fill('Never seen');
  await form.getByLabel('Countries', { exact: true }).fill('Antarctica, Bouvet Island');
  await demo.press(form, 'Request location');
  await demo.press(await approve(2), 'Show location');
  await demo.press(latest(/Never seen[^]*What it holds/), 'Block sign-ins from here');
  await demo.press(latest('Request #3 · Preview'), 'Create');
  expect(await latest('Request #3 · Applied').innerText()).toMatch(
    /Block sign-ins from Never seen[^]*Report-only/,
  );
});
