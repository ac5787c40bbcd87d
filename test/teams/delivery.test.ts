// One retry policy for every send, and one deadline for every click.
import { HOUR, MINUTE, SECOND } from '../../src/runtime/clock';
import { actionsOf } from '../support/cards';
import { approver, requester, startWorld, type World } from '../support/world';

async function wait(world: World, minutes: number) {
  for (let passed = 0; passed < minutes; passed++) {
    await world.pass(MINUTE);
    await world.run('calling', 'outbox');
  }
}

describe('a passing failure', () => {
  test.each([412, 429, 500, 502, 503, 504])('%i loses no reply, and repeats none', async (status) => {
    const world = await startWorld();
    world.chat.inject({ operation: 'send', status, times: 2 });
    await world.chat.say(requester, 'list');
    expect(world.chat.writes).toHaveLength(1);
    await wait(world, 4);
    expect(world.cardsSaying('11 policies')).toHaveLength(1);
    expect(world.chat.writes.map((write) => write.status)).toEqual([status, status, 201]);
  });

  test('is waited out for as long as Teams asks', async () => {
    const world = await startWorld();
    world.chat.inject({ operation: 'send', status: 429, retryAfter: 40 });
    await world.chat.say(requester, 'list');
    await world.pass(39 * SECOND);
    expect(world.chat.writes).toHaveLength(1);
    await world.pass(2 * SECOND);
    expect(world.cardsSaying('11 policies')).toHaveLength(1);
  });

  test('loses no file, at its offer or after its upload', async () => {
    const world = await startWorld();
    const attachments = () => world.chat.messages().map((each) => each.attachments[0].contentType);
    world.chat.inject({ operation: 'send', status: 412 });
    expect((await world.say(requester, 'export')).text).toContain('has not taken the offer yet');
    await wait(world, 1);
    world.chat.inject({ operation: 'send', status: 412 });
    const offer = world.chat.messages().find(({ card }) => !card);
    await world.chat.answerConsent(requester, offer, true);
    await wait(world, 1);
    expect(attachments().at(-1)).toContain('file.info');
  });

  test('that lasts does not deliver an answer that has long been out of date', async () => {
    const world = await startWorld();
    world.chat.inject({ operation: 'send', status: 503, times: 100 });
    await world.chat.say(requester, 'list');
    await wait(world, 15);
    world.chat.clearFaults();
    await world.pass(2 * HOUR);
    expect(world.chat.messages()).toEqual([]);
  });
});

describe('a final failure', () => {
  test.each([400, 403, 413])('%i is not tried again', async (status) => {
    const world = await startWorld();
    world.chat.inject({ operation: 'send', status });
    await world.chat.say(requester, 'list');
    await wait(world, 3);
    expect(world.chat.writes).toHaveLength(1);
  });

  test('in the approvals channel is told to the requester and by doctor, until the bot is back', async () => {
    const world = await startWorld();
    await world.ask('approvals here', approver);
    await world.say(approver, 'notify off');
    world.chat.removeBot('channel');
    const doctor = async () => (await world.say(approver, 'doctor')).text;
    expect(await doctor()).toMatch(/Approvals conversation\nThe bot cannot post there.*\nProblem/);

    const card = await world.say(requester, 'disable CA101');
    await wait(world, 10);
    expect(world.cardsSaying('No approver was told of request #1', { person: requester })).toHaveLength(1);
    expect(card.text).toContain('cannot post in the approvals conversation');
    const refused = world.chat.writes.filter(({ status }) => status === 403).length;
    await world.pass(12 * HOUR);
    expect(world.chat.writes.filter(({ status }) => status === 403)).toHaveLength(refused);
    expect(await doctor()).toContain('nobody there is told');

    await world.chat.install(approver, 'channel');
    await wait(world, 1);
    expect(world.cardsSaying('Request #1 · Waiting', { in: 'channel' })).toHaveLength(1);
    expect(card.text).not.toContain('cannot post');
    expect(await doctor()).toMatch(/Approvals conversation\n.*\nOK/);
  });

  test('sends the cards that were never seen to the next approvals conversation', async () => {
    const world = await startWorld();
    await world.ask('approvals here', approver);
    world.chat.removeBot('channel');
    const card = await world.say(requester, 'disable CA101');
    await wait(world, 1);
    await world.say(approver, 'approvals here', { in: 'group' });
    await wait(world, 1);
    expect(world.cardsSaying('Request #1 · Waiting', { in: 'group' })).toHaveLength(1);
    expect(card.text).not.toContain('cannot post');
  });

  test.each([[[]], [['approvals off']]])(
    'loses no urgent alert when the conversation is changed (after %j)',
    async (first) => {
      const world = await startWorld();
      await world.ask('approvals here', approver);
      await world.say(requester, 'disable CA102');
      await wait(world, 1);
      world.chat.removeBot('channel');
      world.tenant.editPolicy(world.policy('CA101').id, {
        conditions: {
          users: { includeUsers: ['All'], includeRoles: [], excludeUsers: [], excludeGroups: [] },
        },
      });
      await world.refresh();
      for (const text of [...first, 'approvals here']) await world.say(approver, text, { in: 'group' });
      await wait(world, 1);
      expect(world.cardsSaying('covers a break-glass account', { in: 'group' })).toHaveLength(1);
      expect(world.cardsSaying('Request #1 · Waiting', { in: 'group' })).toHaveLength(1);
    },
  );

  test.each([
    [503, 100],
    [400, 1],
  ])('or a lasting one (%i) is told within minutes', async (status, times) => {
    const world = await startWorld();
    await world.ask('approvals here', approver);
    const card = await world.say(requester, 'disable CA101');
    world.chat.inject({ operation: 'send', status, times });
    await wait(world, 8);
    expect(card.text).toContain('nobody there was told');
    world.chat.clearFaults();
    expect((await world.say(approver, 'doctor')).text).toMatch(
      /Approvals conversation\n.*not arrived.*\nProblem/,
    );
    await world.ask('approvals here', approver);
    await wait(world, 1);
    expect(world.cardsSaying('Request #1 · Waiting', { in: 'channel' })).toHaveLength(1);
    expect(card.text).not.toContain('nobody there was told');
  });

  test('where outside changes are reported is told by doctor, though only a post can show it', async () => {
    const world = await startWorld();
    await world.say(approver, 'watch here');
    world.chat.removeBot(approver);
    world.tenant.editPolicy(world.policy('CA101').id, { state: 'disabled' });
    await world.refresh();
    expect((await world.say(requester, 'doctor')).text).toMatch(/Watch conversation\n.*blocked.*\nProblem/);
  });
});

describe('a click that Graph holds up', () => {
  /** Every call to Graph waits until the click has had its answer, so the answer cannot have waited for Graph. */
  async function clickWhileHeld(world: World, person, shown, button, options = {}) {
    const release = world.tenant.hold();
    const { body } = await world.chat.click(person, shown.message, button, {}, options);
    release();
    await world.settle();
    return (body as any)?.value;
  }

  test.each([false, true])(
    'is answered at once, and an approval counts later (old client: %s)',
    async (legacy) => {
      const world = await startWorld({ clickDeadline: 50 });
      const card = await world.ask('disable CA101');
      const answer = await clickWhileHeld(world, approver, card, 'Approve', { legacy });
      expect(answer).toEqual(legacy ? undefined : expect.stringContaining('Nothing is confirmed yet'));
      expect(card.text).toContain('Request #1 · Applied');
      expect(world.writesReceived()).toHaveLength(1);
    },
  );

  test('and that is then refused says so, and whose click it was', async () => {
    const world = await startWorld({ clickDeadline: 50 });
    await clickWhileHeld(world, requester, await world.ask('disable CA101'), 'Approve');
    expect(world.cardsSaying(/Riley Requester's click did nothing[^]*cannot approve your own/)).toHaveLength(
      1,
    );
    expect(world.writesReceived()).toEqual([]);
  });

  test('on a row brings the policy as a new message, and leaves the list alone', async () => {
    const world = await startWorld({ clickDeadline: 50 });
    const list = await world.ask('list');
    await clickWhileHeld(world, approver, list, actionsOf(list.card)[0]);
    expect(world.cardsSaying(/^CA101/)).toHaveLength(1);
    expect(list.message.edits).toBe(0);
  });

  test('in a picker or a dialog is answered too', async () => {
    const world = await startWorld({ clickDeadline: 50 });
    const card = await world.ask('disable CA101');
    const release = world.tenant.hold();
    const search = await world.chat.search(approver, 'group', 'fin');
    const dialog = await world.chat.click(approver, card.message, 'Decide with a comment');
    release();
    expect(search.body).toMatchObject({ value: { results: [] } });
    expect(dialog.body).toMatchObject({ task: { type: 'message', value: expect.stringContaining('slow') } });
  });
});
