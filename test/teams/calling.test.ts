// Getting a request to somebody who can decide it, and a question to somebody who can answer it.
import { HOUR, MINUTE } from '../../src/runtime/clock';
import {
  approver,
  approver2,
  employee,
  helpdesk,
  reader,
  requester,
  startWorld,
  type World,
} from '../support/world';

async function wait(world: World, ms = 0) {
  await world.pass(ms);
  for (let round = 0; round < 2; round++) await world.run('calling', 'outbox');
}

const mentions = (world: World) =>
  world.chat
    .messages()
    .map(({ mentioned }) => mentioned.toSorted())
    .filter(({ length }) => length);
const APPROVERS = [approver.name, approver2.name];

describe('the first post of a request', () => {
  test('mentions those who can approve it, once, and never its author or a break-glass account', async () => {
    const world = await startWorld();
    const card = await world.ask('disable CA101');
    await world.ask('disable CA101');
    await world.ask('requests 1');
    await wait(world, 5 * MINUTE);
    expect(mentions(world)).toEqual([APPROVERS]);
    expect(card.text).toContain(`<at>${approver.name}</at>`);
    expect(world.cardsSaying('No approver was told')).toEqual([]);
    expect((await world.approve(card)).text).not.toContain('<at>');
  });

  test('mentions them only in the approvals conversation, if there is one', async () => {
    const world = await startWorld();
    await world.say(approver, 'approvals here', { in: 'group' });
    const card = await world.ask('disable CA101');
    await wait(world);
    expect([card.message.mentioned, mentions(world)]).toEqual([[], [APPROVERS]]);
  });

  test('takes turns within the limit, and skips whoever is not a member', async () => {
    const world = await startWorld({ env: { MENTION_APPROVERS: '1' } });
    await world.ask('disable CA101');
    await world.ask('disable CA102');
    expect(mentions(world).flat().toSorted()).toEqual(APPROVERS);
    world.chat.leave(approver);
    await world.pass(6 * MINUTE);
    for (const text of ['disable CA103', 'delete CA103'])
      expect((await world.ask(text)).message.mentioned).toEqual([approver2.name]);
  });

  test('mentions nobody for a preview, or for what somebody typed', async () => {
    const world = await startWorld({ env: { MENTION_APPROVERS: '0' } });
    const card = await world.ask(`disable CA101 --reason "&lt;at&gt;${approver.name}&lt;/at&gt;"`);
    await world.click(requester, card, {
      type: 'Action.Execute',
      verb: 'comment',
      data: { request: 1, text: `<at>${approver.name}</at>` },
    });
    await wait(world);
    expect(card.text).toContain(`<at>${approver.name}</at>`);
    expect(JSON.stringify(card.card)).not.toMatch(/<at>|entities/);
    expect(mentions(world)).toEqual([]);
  });

  test('is posted after all if the reply was lost', async () => {
    const world = await startWorld();
    world.chat.inject({ operation: 'send', status: 400 });
    await world.chat.say(requester, 'disable CA101', { in: 'channel' });
    await wait(world, MINUTE);
    await wait(world, MINUTE);
    expect(mentions(world)).toEqual([APPROVERS]);
  });
});

describe('a personal message', () => {
  const cardsOf = (world: World, person) => world.cardsSaying('Request #1', { person });

  test('goes once to each approver who has the app, through failures and restarts, and can be approved', async () => {
    const world = await startWorld();
    world.chat.installFor(approver);
    const own = await world.say(requester, 'disable CA101');
    expect(own.text).toContain('No approver has been told yet');
    world.chat.inject({ operation: 'send', status: 503 });
    await wait(world);
    await world.restart();
    await wait(world, 5 * MINUTE);
    await wait(world, 5 * MINUTE);
    expect([approver, approver2, requester].map((person) => cardsOf(world, person).length)).toEqual([
      1, 0, 1,
    ]);
    expect(own.text).not.toContain('No approver has been told');
    const [card] = cardsOf(world, approver);
    expect(card.text).toContain('notify off');
    await world.approve(card);
    expect(own.text).toContain('Applied');
  });

  test('can be turned off, and then the requester is told that nobody was reached', async () => {
    const world = await startWorld();
    const off = await world.say(approver, 'notify off');
    await world.say(requester, 'disable CA101');
    await wait(world, 2 * MINUTE);
    await wait(world, 2 * MINUTE);
    expect(cardsOf(world, approver)).toEqual([]);
    expect(world.cardsSaying('No approver was told of request #1', { person: requester })).toHaveLength(1);
    await world.click(approver, off, 'Turn on');
    await world.say(requester, 'disable CA102');
    await wait(world);
    expect(world.cardsSaying('Request #2', { person: approver })).toHaveLength(1);
  });
});

describe('one reminder', () => {
  test('comes before a request expires', async () => {
    const world = await startWorld();
    world.chat.installFor(approver);
    await world.ask('disable CA101');
    await wait(world, 17 * HOUR);
    expect(world.cardsSaying('Reminder')).toEqual([]);
    await wait(world, 2 * HOUR);
    await world.restart();
    await wait(world, 2 * HOUR);
    expect(
      world
        .cardsSaying('Reminder: request #1 expires soon')
        .map(({ message }) => [message.in, message.mentioned.toSorted()])
        .sort(),
    ).toEqual([
      ['channel', APPROVERS],
      ['personal', []],
    ]);
  });

  test('comes before a rollback, unless the change has been kept', async () => {
    const world = await startWorld();
    await world.change('disable CA101 --confirm-within 1h');
    await world.click(approver, await world.change('disable CA102 --confirm-within 1h'), 'Keep');
    await wait(world, 50 * MINUTE);
    await wait(world, 5 * MINUTE);
    expect(world.cardsSaying('Reminder').map(({ text }) => text.split('\n')[0])).toEqual([
      'Reminder: request #1 rolls back soon',
    ]);
    expect(mentions(world).at(-1)).toEqual(APPROVERS);
  });
});

describe('a comment', () => {
  test('and its answer reach the other party, the card and the audit trail, and leave the approval alone', async () => {
    const world = await startWorld({ env: { APPROVALS_REQUIRED: '2' } });
    const card = await world.approve(await world.ask('disable CA101'));
    const { digest } = await world.store.requests.get(1);
    const { dialog } = await world.click(approver2, card, 'Comment');
    await world.submit(approver2, card, dialog, 'Send', { text: 'Why today?' });
    await wait(world);
    const [question] = world.cardsSaying(`${approver2.name} commented on request #1`);
    expect(question.message.mentioned).toEqual([requester.name]);

    await world.ask(`comment #1 It's the audit -- and "CA102" stays on`);
    await wait(world);
    expect(mentions(world).at(-1)).toEqual(APPROVERS);
    expect(card.text).toContain(
      `Comment by ${approver2.name}: Why today?\nComment by ${requester.name}: It's the audit -- and "CA102" stays on`,
    );
    expect(
      (await world.audit()).filter(({ event }) => event === 'commented').map(({ actor }) => actor.name),
    ).toEqual([approver2.name, requester.name]);
    expect((await world.store.requests.get(1)).digest).toBe(digest);
    expect((await world.approve(card, approver2)).text).toContain('Applied');
  });

  test.each([
    [helpdesk, 'comment 9 Hello', /no request #9/i],
    [helpdesk, 'comment', /Which request/],
    [helpdesk, `comment 1 ${'x'.repeat(501)}`, /longer than 500/],
    [reader, 'comment 1 Hello', /needs the helpdesk role/],
    [employee, 'comment 1 Hello', /needs the helpdesk role/],
  ])('is refused with its cause (%#)', async (person, text, reply) => {
    const world = await startWorld();
    await world.ask('disable CA101');
    expect((await world.ask(text, person)).text).toMatch(reply);
    expect((await world.store.requests.get(1)).progress.comments).toBeUndefined();
  });
});

describe('no card keeps a button that cannot work', () => {
  test('a report of an outside change says who reverted it, and when', async () => {
    const world = await startWorld();
    await world.ask('watch here', approver);
    world.tenant.editPolicy(world.policy('CA101').id, { state: 'disabled' });
    await world.refresh();
    const [report] = world.cardsSaying('Changed outside Portcullis');
    await world.change('update CA101 --name "CA101: Renamed"');
    await world.refresh();
    await world.approve((await world.click(requester, report, 'Request reversal')).reply);
    await world.refresh();
    expect(report.text).toMatch(
      new RegExp(
        `reverted since[^]*Reverted by\n${requester.name}, through request #2\n\\w+ \\d+ \\w+ \\d{4}`,
      ),
    );
    expect(report.buttons).toEqual(['History']);
  });

  test('Undo goes once the change has been undone', async () => {
    const world = await startWorld();
    const card = await world.change('disable CA101');
    await world.refresh();
    await world.approve((await world.click(requester, card, 'Undo')).reply);
    await world.refresh();
    expect(card.buttons).not.toContain('Undo');
  });

  test.each([
    ['disable CA101 --confirm-within 1h', 'Keep', 'rolls back unless an approver keeps it', /rolled back/],
    [`exclude ${employee.upn} --from CA105 --for 1h`, 'Extend', 'ends soon', /ended/i],
  ])('the notice of "%s" loses %s', async (text, title, saying, outcome) => {
    const world = await startWorld();
    await world.change(text);
    await world.pass(50 * MINUTE);
    const [notice] = world.cardsSaying(saying);
    expect(notice.buttons).toEqual([title]);
    await world.pass(HOUR);
    expect([notice.buttons, notice.text]).toEqual([['Open request'], expect.stringMatching(outcome)]);
  });

  test('an alarm that has been put right says so', async () => {
    const world = await startWorld();
    await world.ask('watch here', approver);
    const users = { includeUsers: ['All'], includeRoles: [], excludeUsers: [], excludeGroups: [] };
    world.tenant.editPolicy(world.policy('CA101').id, { conditions: { users } });
    await world.refresh();
    const [alarm] = world.cardsSaying('covers a break-glass account');
    await world.approve((await world.click(requester, alarm, 'Request their exclusion')).reply);
    await world.refresh();
    expect([alarm.buttons, alarm.text]).toEqual([[], expect.stringContaining('No longer so')]);
  });
});
