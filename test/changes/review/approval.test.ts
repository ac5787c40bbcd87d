import { DAY } from '../../../src/runtime/clock';
import { actionsOf } from '../../support/cards';
import {
  approver,
  approver2,
  employee,
  guest,
  helpdesk,
  reader,
  requester,
  SAMPLE,
  startWorld,
} from '../../support/world';

const approveAction = (shown) => actionsOf(shown.card).find(({ title }) => title === 'Approve');

test('an approver sees who asks, why, each difference and which way it goes', async () => {
  const world = await startWorld();
  const { text } = await world.ask(
    'update CA105 --exclude-user emery.employee@sample.example --reason "Laptop repair"',
  );
  for (const part of [
    'Riley Requester',
    'Laptop repair',
    '+ Add Emery Employee (emery.employee@sample.example)',
    'Loosens protection',
  ]) {
    expect(text).toContain(part);
  }
  expect((await world.ask('update CA105 --include-group Sales')).text).toContain('Tightens protection');
});

test('a click is answered before any Conditional Access call', async () => {
  const world = await startWorld();
  const card = await world.ask('disable CA101');
  const calls = world.tenant.calls.length;
  await world.click(approver, card, 'Approve');
  expect(card.text).toContain('Applying');
  expect(world.tenant.calls.slice(calls).filter(({ path }) => path.includes('conditionalAccess'))).toEqual(
    [],
  );
});

test.each([
  ['a reader', reader],
  ['the helpdesk', helpdesk],
  ['someone with no role', employee],
])('%s can neither request a change nor approve one', async (_, person) => {
  const world = await startWorld();
  expect((await world.ask('disable CA101', person)).text).toContain('needs the requester role');
  const { toast } = await world.click(person, await world.ask('disable CA101'), 'Approve');
  await world.settle();
  expect(toast).toContain('needs the approver role');
  expect(world.writesReceived()).toEqual([]);
  expect(
    (await world.audit()).filter(({ event }) => event === 'refused').map(({ actor }) => actor.id),
  ).toEqual([person.id, person.id]);
});

test('a guest is refused even while holding an administrator role', async () => {
  const world = await startWorld();
  world.tenant.assignRole(guest.id, SAMPLE.roles.globalAdministrator);
  expect((await world.ask('list', guest)).text).toContain('needs the reader role');
  expect((await world.click(guest, await world.ask('disable CA101'), 'Approve')).toast).toContain(
    'needs the approver role',
  );
});

test('an approver who lost the role a second ago cannot approve', async () => {
  const world = await startWorld();
  const card = await world.ask('disable CA101');
  await world.ask('list', approver);
  world.tenant.removeRole(approver.id, SAMPLE.roles.securityAdministrator);
  expect((await world.click(approver, card, 'Approve')).toast).toContain('needs the approver role');
});

test('an approval is refused when the role cannot be read', async () => {
  const world = await startWorld();
  const card = await world.ask('disable CA101');
  await world.ask('list', approver);
  world.tenant.inject({ path: /transitiveMemberOf/, times: 10, fault: 'error-before' });
  expect((await world.click(approver, card, 'Approve')).toast).toContain('cannot be checked');
  expect((await world.store.requests.get(1)).status).toBe('pending');
});

test("a group setting replaces that role's default holders", async () => {
  const world = await startWorld({ env: { APPROVER_GROUP_IDS: SAMPLE.groups.helpdesk } });
  const card = await world.ask('disable CA101');
  expect((await world.click(approver, card, 'Approve')).toast).toContain('APPROVER_GROUP_IDS');
  await world.approve(card, helpdesk);
  expect(world.policy('CA101').state).toBe('disabled');
});

test('a quorum needs that many different people, by the rule in force when the request was made', async () => {
  const world = await startWorld({ env: { APPROVALS_REQUIRED: '2' } });
  const card = await world.ask('disable CA101');
  await world.restart({ APPROVALS_REQUIRED: '1', ALLOW_SELF_APPROVAL: 'true' });
  expect((await world.click(requester, card, 'Approve')).toast).toContain('your own request');
  await world.approve(card);
  await world.approve(card);
  expect(card.text).toContain('1 of 2 so far');
  expect(world.writesReceived()).toEqual([]);
  await world.approve(card, approver2);
  expect(world.policy('CA101').state).toBe('disabled');
});

test('self-approval, where allowed, is stated on the card and in the audit trail', async () => {
  const world = await startWorld({ env: { ALLOW_SELF_APPROVAL: 'true' } });
  const card = await world.approve(await world.ask('disable CA101'), requester);
  expect(card.text).toContain('Riley Requester (self-approved)');
  expect((await world.audit()).find(({ event }) => event === 'approved').summary).toContain('Self-approved');
});

test('a rejection ends the request, and its requester is told why', async () => {
  const world = await startWorld();
  await world.ask('approvals here', approver);
  const own = await world.say(requester, 'delete CA101');
  await world.settle();
  const [copy] = world.cardsSaying('Request #1 ·', { in: 'channel' });
  const stillThere = approveAction(copy);
  await world.click(approver, copy, 'Reject', { reason: 'Still needed' });
  await world.click(approver2, copy, stillThere);
  await world.settle();
  expect(own.text).toMatch(/Rejected by Avery Approver.*Still needed/);
  expect(
    world.cardsSaying(/was rejected by Avery Approver[^]*Still needed/, { person: requester }),
  ).toHaveLength(1);
  expect(world.writesReceived()).toEqual([]);
});

test('every copy of the card says applied, and the requester is told', async () => {
  const world = await startWorld();
  await world.ask('approvals here', approver);
  await world.say(requester, 'disable CA101');
  await world.settle();
  await world.approve(await world.say(approver, 'requests 1'));
  expect(world.cardsSaying('Request #1 · Applied')).toHaveLength(3);
  expect(world.cardsSaying('was applied and verified', { person: requester })).toHaveLength(1);
});

test('a request expires, also for a click that beats the timer', async () => {
  const world = await startWorld();
  const card = await world.ask('disable CA101');
  world.clock.advance(DAY);
  await world.click(approver, card, 'Approve');
  await world.settle();
  expect(card.text).toContain('Expired');
  expect(world.cardsSaying('Request #1 has expired')).toHaveLength(1);
  expect(world.writesReceived()).toEqual([]);
});

test('only its requester can cancel a pending request', async () => {
  const world = await startWorld();
  const card = await world.ask('disable CA101');
  expect((await world.ask('cancel 1', approver)).text).toContain('only they can cancel');
  await world.ask('cancel #1');
  await world.settle();
  expect(card.text).toContain('Cancelled');
  expect((await world.ask('requests')).text).toContain('No open requests');
});

test('a pending request survives a restart', async () => {
  const world = await startWorld();
  const card = await world.ask('disable CA101');
  await world.restart();
  expect((await world.approve(card)).text).toContain('Applied');
});

test.each([
  ['another digest', { digest: 'f'.repeat(32) }, 'altered'],
  ["another request's number", { request: 2 }, 'altered'],
  ['a number that does not exist', { request: 99 }, 'no request #99'],
  ['no digest', { digest: '' }, 'altered'],
  ['a field of its own', { policy: 'CA102' }, 'altered'],
  ['an object for a number', { request: { $gt: 0 } }, 'altered'],
])('a card altered to carry %s is refused with the cause', async (_, change, cause) => {
  const world = await startWorld();
  const card = await world.ask('disable CA101');
  await world.ask('disable CA102');
  const action = approveAction(card);
  const { toast } = await world.click(approver, card, { ...action, data: { ...action.data, ...change } });
  await world.settle();
  expect(toast).toContain(cause);
  expect(world.writesReceived()).toEqual([]);
});

test('approval is by card only, and Create cannot stand in for it', async () => {
  const world = await startWorld();
  const card = await world.ask('disable CA101');
  const action = approveAction(card);
  expect((await world.ask(`approve --request 1 --digest ${action.data.digest}`, approver)).text).toContain(
    'on the card only',
  );
  expect((await world.click(requester, card, { ...action, verb: 'confirm' })).toast).toContain(
    'needs an approver',
  );
  await world.settle();
  expect(world.writesReceived()).toEqual([]);
});

test('double clicks and redelivery make one request and one write', async () => {
  const world = await startWorld();
  const { activity } = await world.chat.say(requester, 'delete CA108', { in: 'channel' });
  await world.chat.deliver(activity);
  await world.ask('delete CA108');
  const cards = world.cardsSaying('Waiting for approval');
  expect(cards.map(({ text }) => text.slice(0, 10))).toEqual(['Request #1', 'Request #1']);
  const action = approveAction(cards[0]);
  await Promise.all([approver, approver, approver2].map((person) => world.click(person, cards[0], action)));
  await world.settle();
  await world.click(approver, cards[0], action);
  await world.settle();
  expect(world.writesReceived()).toHaveLength(1);
});

test('an approval never overwrites an edit that its approver did not see, and one click plans it again', async () => {
  const world = await startWorld();
  const { finance, sales, engineering } = SAMPLE.groups;
  const card = await world.ask('update CA105 --include-group Sales');
  world.tenant.editPolicy(SAMPLE.policies.financeDevices, {
    conditions: { users: { includeGroups: [finance, engineering] } },
  });
  await world.approve(card);
  expect(card.text).toMatch(/Stale[^]*changed since this was planned: Groups/);
  expect(world.writesReceived()).toEqual([]);

  const { reply } = await world.click(requester, card, 'Plan again');
  expect(reply.text).toContain('Request #2 · Waiting for approval');
  await world.approve(reply);
  expect(world.policy('CA105').conditions.users.includeGroups).toEqual([finance, engineering, sales]);
});

test('of two simultaneous edits from one starting point, the second is stale and never a false success', async () => {
  const world = await startWorld();
  world.tenant.settings.readLagMs = 4000;
  const cards = [
    await world.ask('update CA105 --exclude-user "Emery Employee"'),
    await world.ask('update CA105 --exclude-user "Robin Reader"'),
  ];
  await Promise.all(cards.map((card) => world.click(approver, card, 'Approve')));
  await world.pass(60_000);
  expect(cards.map(({ text }) => /· (\w+)/.exec(text)[1]).sort()).toEqual(['Applied', 'Stale']);
  expect(world.tenant.writes()).toHaveLength(1);
});

test('a request that exempts an approver says so, before and after they approve it', async () => {
  const world = await startWorld();
  world.tenant.addMember(SAMPLE.groups.sales, approver.id);
  const card = await world.ask('update CA101 --exclude-group Sales');
  expect(card.text).toContain('benefits someone who can approve it: it exempts Avery Approver');
  expect((await world.approve(card)).text).toContain('Avery Approver (benefits');
  expect((await world.ask('update CA105 --exclude-user "Riley Requester"')).text).toContain(
    'exempts its own requester',
  );
  expect((await world.ask('update CA101 --exclude-group Finance')).text).not.toContain('exempts');
});

test('the audit trail holds the request, the decision and the write, each with an id', async () => {
  const world = await startWorld();
  await world.change('disable CA101 --reason Incident');
  await world.change('disable CA102');
  const rows = (await world.audit()).filter(({ request }) => request === 1);
  expect(rows.map(({ event, actor }) => [event, actor.id])).toEqual([
    ['requested', requester.id],
    ['approved', approver.id],
    ['sending', requester.id],
    ['written', requester.id],
    ['applied', requester.id],
  ]);
  const { text } = await world.ask('audit CA101', reader);
  expect(text).toContain('State: On → Off. Reason: Incident');
  expect(text).not.toContain('CA102');
  expect((await world.ask('audit --user "Avery Approver"', reader)).text).not.toContain('Riley');
});

test('a new policy with a rollback needs approval, as the rollback deletes it', async () => {
  const world = await startWorld();
  expect((await world.ask('create mfa-admins --confirm-within 1h')).buttons).toContain('Approve');
});

test("planning someone else's request again is for an approver, and says whose it was and what has lapsed", async () => {
  const world = await startWorld();
  const card = await world.ask('exclude "Emery Employee" --from CA101 --for 1d --at 1h');
  await world.pass(DAY);
  expect((await world.click(helpdesk, card, 'Plan again')).reply.text).toContain('Only Riley Requester');
  const { text } = (await world.click(approver, card, 'Plan again')).reply;
  expect(text).toMatch(/which Riley Requester asked for[^]*applies as soon as it is approved/);
});

test("extending an approver's exclusion says that it benefits them", async () => {
  const world = await startWorld();
  await world.approve(await world.ask('exclude "Avery Approver" --from CA101 --for 1h', helpdesk), approver2);
  const { text } = await world.ask('exclude "Avery Approver" --from CA101 --for 30d', helpdesk);
  expect(text).toMatch(/Stays excluded\nAvery Approver \(avery[^]*it exempts Avery Approver/);
});

test('each refusal is audited under the request or policy that it was about', async () => {
  const world = await startWorld();
  const card = await world.ask('disable CA102');
  await world.ask('cancel 1', approver);
  await world.ask('approve 1', approver);
  await world.click(approver, card, { ...approveAction(card), verb: 'force' });
  await world.ask('update CA105 --grant block,mfa');
  const refusals = (await world.audit()).filter(({ event }) => event === 'refused');
  expect(refusals.map(({ request, policyIds }) => [request, policyIds])).toEqual([
    [1, []],
    [undefined, []],
    [undefined, []],
    [undefined, [SAMPLE.policies.financeDevices]],
  ]);
});
