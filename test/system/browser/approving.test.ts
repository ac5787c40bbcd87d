// An approver on a phone.
import { openDemo } from '../../support/demo';

let demo;
beforeEach(async () => {
  demo = await openDemo({ page: { viewport: { width: 360, height: 740 } } });
});
afterEach(async () => {
  expect([await demo.close(), demo.errors]).toEqual([0, []]);
});

test('an ordinary change, its effect, its risks, its reason and Approve fit in 600 px', async () => {
  const changes = [
    ['enable CA106', /Tightens[^]*could then not sign in[^]*would have blocked[^]*no automatic rollback/],
    ['update CA105 --exclude-group Finance', /Loosens[^]*could then[^]*Add Finance[^]*Impact: only loosens/],
    [
      'exclude "Emery Employee" --from CA101 --for 7d',
      /for a while[^]*today's accounts[^]*Impact: only loosens/,
    ],
  ] as const;
  for (const [index, [text, said]] of changes.entries()) {
    await demo.say(`${text} --reason "Agreed at the review"`);
    const card = demo
      .card(`Request #${index + 1} ·`)
      .filter({ hasText: said })
      .locator('.card');
    await card.waitFor({ timeout: 90_000 });
    expect(await card.innerText()).toMatch(
      /Impact[^]*Riley Requester\s+Reason: Agreed at the review[^]*✓ Approve\s+✕ Reject/,
    );
    const [whole, approve] = [
      await card.boundingBox(),
      await card.getByRole('button', { name: 'Approve' }).boundingBox(),
    ];
    expect(approve.y + approve.height - whole.y).toBeLessThanOrEqual(600);
  }
});

test('what is folded away is named, and a question is asked from the menu', async () => {
  await demo.say('delete CA108');
  const card = demo.card('Request #1 ·');
  expect(await card.innerText()).not.toContain('Every 4 hours');
  await card.getByText('What is deleted, and details').click();
  expect(await card.innerText()).toContain('Every 4 hours');

  await demo.actAs('approver');
  await demo.choose(card, /^Comment/);
  const dialog = demo.page.getByRole('dialog');
  await dialog.getByLabel('Your question or answer').fill('Is it really unused?');
  await demo.press(dialog, 'Send');
  await demo.card('Comment by Avery Approver: Is it really unused?').waitFor();
  expect(await demo.card('commented on request #1').innerText()).toContain('@Riley Requester');
});
