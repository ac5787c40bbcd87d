// An admin's edits, on a phone, by clicking alone: nothing is typed into the chat.
import { NO_CHOICE } from '../../../src/views/layouts/form';
import { openDemo } from '../../support/demo';

let demo;
afterEach(async () => {
  const overflowing = await demo.page
    .getByRole('article')
    .evaluateAll((all) => all.filter((each) => each.scrollWidth > each.clientWidth).length);
  expect(await demo.close()).toBe(0);
  expect([overflowing, demo.errors]).toEqual([0, []]);
});

const PHONE = { viewport: { width: 360, height: 740 } };

const latest = (text: string) =>
  demo.page.getByRole('article', { name: 'Message from Portcullis' }).filter({ hasText: text }).last();
const open = (form, heading: string | RegExp) =>
  form.getByRole('button', { name: heading, exact: true }).click();

async function pick(form, label: string, option: string, search = '') {
  const box = form.getByRole('combobox', { name: label, exact: true });
  await (search ? box.fill(search) : box.click());
  await form.getByRole('listbox').getByRole('option', { name: option }).click();
}

async function showPolicy(name: string) {
  await demo.press(demo.card('review gate'), 'List policies');
  await demo.card('12 policies').getByText(name).click();
  return latest('Your reason, if you ask');
}

async function approve(number: number) {
  await latest(`Request #${number} · Waiting`).waitFor();
  await demo.actAs('approver');
  await demo.press(latest(`Request #${number} · Waiting`), 'Approve');
  return latest(`Request #${number} · Applied`).innerText();
}

test('a session control, device filter, risk level, client type and guest type are changed in one form', async () => {
  demo = await openDemo({ page: PHONE });
  await demo.press(await showPolicy('CA108'), 'Edit');
  const form = latest('Edit "CA108');
  expect(await form.innerText()).toMatch(/All users[^]*Client types: Browser[^]*Every 4 hours/);

  await open(form, 'Who');
  expect(await form.getByRole('checkbox', { name: 'Break Glass 1' }).isChecked()).toBe(true);
  await open(form, /^More: roles, guests/);
  await pick(form, 'Excluded guests', 'service providers');
  await open(form, 'Conditions');
  expect(await form.getByRole('checkbox', { name: 'Break Glass 1' }).isVisible()).toBe(false);
  await pick(form, 'Client types', 'Mobile and desktop apps');
  await form.getByLabel('Or use a common rule').selectOption({ label: 'Compliant or hybrid joined' });
  await pick(form, 'Sign-in risk', 'High');
  await open(form, 'Session');
  await form.getByLabel('Sign in again', { exact: true }).selectOption({ label: 'Every 8 hours' });
  await form.getByLabel('Browser session').selectOption({ value: NO_CHOICE });
  await demo.press(form, 'Request change');

  const applied = await approve(1);
  for (const change of [
    'service providers; from any tenant',
    'Add Mobile and desktop apps',
    'To: Except where device.isCompliant -eq True -or device.trustType -eq "ServerAD"',
    'Add High',
    'Every 4 hours → Every 8 hours',
    'Never stay signed in → not set',
  ])
    expect(applied).toContain(change);
  expect(applied).not.toContain('Remove');
});

test('a policy is made from nothing, and its card leads on to switching it on', async () => {
  demo = await openDemo({ page: PHONE });
  await demo.press(demo.card('review gate'), 'Templates');
  await demo.press(latest('Choose one to fill in'), 'Start from blank');
  const form = latest('Open each section in turn');
  await open(form, 'Who');
  await form.getByRole('checkbox', { name: 'All users' }).check();
  await open(form, 'What');
  await form.getByRole('checkbox', { name: 'Office 365' }).first().check();
  await open(form, 'Grant');
  await pick(form, 'Controls', 'Multifactor authentication');
  await demo.press(form, 'Preview');
  await demo.press(latest('Request #1 · Preview'), 'Create');

  const created = latest('Request #1 · Applied');
  expect(await created.innerText()).toMatch(/All users[^]*Office 365[^]*Edit\s+Impact\s+Request to enable/);
  await demo.press(created, 'Request to enable');
  expect(await approve(2)).toContain('Report-only → On');
});

test('who is excluded only for now is marked, and is left out of a copy', async () => {
  demo = await openDemo({ page: PHONE });
  await demo.press(await showPolicy('CA105'), 'Exclude someone');
  const exclusion = latest('Exclude someone for a while');
  await pick(exclusion, 'Person', 'Emery Employee', 'Emery');
  await exclusion.getByLabel('For', { exact: true }).selectOption({ label: '7 days' });
  await demo.press(exclusion, 'Request exclusion');
  await latest('Request #1 · Waiting').waitFor();
  await demo.actAs('approver');
  await demo.press(latest('Request #1 · Waiting'), 'Approve');
  await latest('Request #1 · Applied').getByRole('button', { name: 'End now' }).waitFor();

  // The welcome card is still itself to somebody who has not clicked it.
  const policy = await showPolicy('CA105');
  expect(await policy.innerText()).toMatch(
    /Excluded only for now: Emery Employee[^]*Emery Employee \(excluded until/,
  );
  await demo.choose(policy, 'Copy');
  await demo.press(latest('Copy "CA105'), 'Preview');
  await demo.press(latest('· Preview'), 'Create');
  const copy = await latest('Request to enable').innerText();
  expect(copy).toMatch(/Create "Copy of CA105[^]*Finance/);
  expect(copy.match(/.*Emery.*/g)).toEqual([expect.stringContaining('is temporary, so it is left out')]);
});
