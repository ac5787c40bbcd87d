// Teams shows the card that answers a click to that person alone, and an edit to everybody.
import { MINUTE } from '../../src/runtime/clock';
import { actionsOf, nodesIn } from '../support/cards';
import { approver, approver2, reader, requester, startWorld } from '../support/world';

test('two approvers who open different rows of one list get a message each, and the list stays a list', async () => {
  const world = await startWorld();
  await world.say(requester, 'disable CA101');
  await world.say(requester, 'delete CA102');
  const list = await world.ask('requests');
  const first = (await world.click(approver, list, 'Open request 1')).reply;
  const second = (await world.click(approver2, list, 'Open request 2')).reply;
  await world.approve(first);

  for (const person of [approver, approver2, reader]) {
    expect(list.to(person).text).toContain('2 open requests');
    expect(first.to(person).text).toContain('Request #1 · Applied');
    expect(second.to(person).text).toContain('Request #2 · Waiting for approval');
  }
  expect(list.message.edits).toBe(0);
});

test('a row that one person opens and refreshes is theirs alone', async () => {
  const world = await startWorld();
  const list = await world.ask('list');
  await world.click(approver, list, actionsOf(list.card)[0]);
  world.tenant.editPolicy(world.policy('CA101').id, { displayName: 'CA101: Renamed' });
  await world.click(approver, list, 'Refresh');
  expect(list.to(approver).text).toMatch(/^CA101: Renamed/);
  expect(list.to(requester).text).toMatch(/^11 policies/);
  expect(list.message.edits).toBe(0);
});

test("Keep on a request that a later one has joined leaves its message that request's", async () => {
  const world = await startWorld();
  const first = await world.change('enable CA106 --confirm-within 1h');
  const keep = actionsOf(first.card).find(({ title }) => title === 'Keep');
  await world.change('update CA106 --exclude-group Sales --confirm-within 1h');
  const { reply } = await world.click(approver2, first, keep);
  expect(reply.text).toMatch(/^Request #3[^]*has joined request #1/);
  await world.pass(61 * MINUTE);
  expect(first.to(approver2).text).toMatch(/^Request #1 /);
});

test('a reminder with a Keep button does not turn into the request', async () => {
  const world = await startWorld();
  await world.change('enable CA106 --confirm-within 1h');
  const [reminder] = world.cardsSaying('rolls back unless an approver keeps it');
  expect((await world.click(approver, reminder, 'Keep')).reply.text).toMatch(/^Request #1 [^]*Kept by/);
  await world.settle();
  await world.settle();
  expect(reminder.to(approver).buttons).toEqual(['Open request']);
});

test('a comment is typed in a dialog, which outlasts the edit that adds the impact line', async () => {
  const world = await startWorld({ signIns: true });
  const card = await world.ask('enable CA106');
  const { dialog } = await world.click(approver, card, 'Decide with a comment');
  await world.settle();
  expect(card.message.edits).toBeGreaterThan(0);
  expect(nodesIn(card.card).filter(({ type }) => type.startsWith('Input.'))).toEqual([]);

  const told = await world.submit(approver, card, dialog, 'Reject', { reason: 'Not before Friday' });
  expect(told).toContain('Request #1: Rejected');
  await world.settle();
  expect(card.to(requester).text).toContain('Not before Friday');
});

test('the dialog holds a decision to the same rules as the card', async () => {
  const world = await startWorld();
  const card = await world.ask('enable CA106');
  expect((await world.click(reader, card, 'Decide with a comment')).toast).toContain(
    'needs the approver role',
  );
  const { dialog } = await world.click(approver, card, 'Decide with a comment');
  expect(await world.submit(requester, card, dialog, 'Approve')).toContain('cannot approve your own');

  await world.click(requester, card, 'Add rollback after 15 minutes');
  expect(await world.submit(approver, card, dialog, 'Approve')).toContain('out of date');
  await world.settle();
  expect(world.writesReceived()).toEqual([]);

  const fresh = (await world.click(approver, card, 'Decide with a comment')).dialog;
  await world.submit(approver, card, fresh, 'Approve', { reason: 'Checked with Sales' });
  expect(await world.submit(approver2, card, fresh, 'Reject')).toContain('no longer waiting for a decision');
  await world.settle();
  expect(world.policy('CA106').state).toBe('enabled');
  expect(JSON.stringify(await world.audit())).toContain('Comment: Checked with Sales');
});

test("a policy's card has six buttons in sight, and the rest in the overflow", async () => {
  const world = await startWorld();
  const actions = actionsOf((await world.ask('show CA106')).card);
  const titles = (mode?: string) => actions.filter((each) => each.mode === mode).map(({ title }) => title);
  expect(titles()).toEqual(['Edit', 'Enable', 'Disable', 'Roll out', 'Impact']);
  expect(titles('secondary')).toEqual([
    'Exclude someone',
    'Copy',
    'Delete',
    'History',
    'Refresh',
    'All policies',
  ]);
});

test.each([
  [
    'update CA105',
    'Request change',
    { 'typed:add-exclude-group': 'Sales; Engineering' },
    /Add Engineering\n.*Add Sales|Add Sales\n.*Add Engineering/,
  ],
  ['create mfa-sign-in-risk', 'Preview', { 'typed:include-group': 'Finance' }, /Preview[^]*Finance/],
  ['whatif', 'Evaluate', { 'typed:user': reader.upn }, new RegExp(reader.name)],
])(
  'the form of "%s" can be completed on a phone that draws no picker',
  async (text, button, inputs, result) => {
    const world = await startWorld();
    const form = await world.ask(text);
    const ids = nodesIn(form.card).map(({ id }) => id);
    const pickers = nodesIn(form.card).filter((node) => node['choices.data']);
    expect(ids).toEqual(
      expect.arrayContaining([...pickers.map(({ id }) => `typed:${id}`), ...Object.keys(inputs)]),
    );
    expect((await world.click(requester, form, button, inputs)).reply.text).toMatch(result);
  },
);

test.each(['personal', 'channel'] as const)('a quoted reply is understood in a %s chat', async (place) => {
  const world = await startWorld();
  const { message } = await world.say(requester, 'help', { in: place });
  expect((await world.say(requester, 'list', { in: place, quoting: message })).text).toContain('11 policies');
});
