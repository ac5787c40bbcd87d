import { DAY } from '../../src/runtime/clock';
import {
  approver,
  breakGlass1,
  breakGlass2,
  employee,
  policyNamed,
  reader,
  requester,
  SAMPLE,
  startWorld,
  type World,
} from '../support/world';

const ACCEPT = 'accept mfa-all-users --reason "Shared tills" --for 30d';
const FAILING = /Not met: Every member must pass MFA\n(?!Accepted)/;

async function start() {
  const users = {
    includeUsers: ['All'],
    excludeUsers: [breakGlass1.id, breakGlass2.id],
    excludeGroups: [SAMPLE.groups.sales],
  };
  const world = await startWorld({ policies: [policyNamed('MFA', { state: 'enabled', users })] });
  await world.run('census');
  return world;
}

async function checked(world: World) {
  await world.run('census');
  return world.readAll(reader, await world.say(reader, 'check'));
}

test('an accepted finding needs a second person, writes nothing, and returns on its date', async () => {
  const world = await start();
  const card = await world.ask(ACCEPT);
  expect(card.text).toMatch(/Changes no policy[^]*excludes the group Sales/);
  expect((await world.click(requester, card, 'Approve')).toast).toBeDefined();
  expect(await checked(world)).toMatch(FAILING);

  await world.approve(card);
  const text = await checked(world);
  expect(text).not.toMatch(FAILING);
  expect(text).toMatch(/checks failed, apart from 1 accepted/);
  expect(text).toMatch(new RegExp(`Accepted until .* by ${approver.name}, in request #1: Shared tills`));
  expect((await world.ask('gaps', reader)).text).toContain('excludes the group Sales');
  expect(world.writesReceived()).toEqual([]);

  world.clock.advance(31 * DAY);
  await world.refresh();
  expect(await checked(world)).toMatch(FAILING);
});

test('it returns when somebody new gets through, even between the request and its approval', async () => {
  const world = await start();
  const card = await world.ask(ACCEPT);
  await world.change(`update MFA --exclude-user ${reader.upn}`);
  await world.approve(card);
  const text = await checked(world);
  expect(text).toMatch(FAILING);
  expect(text).toContain('now finds more than was accepted in request #1');
});

test('a rename is no growth', async () => {
  const world = await start();
  await world.change(ACCEPT);
  await world.change('update MFA --name Renamed');
  expect(await checked(world)).not.toMatch(FAILING);
});

test('it can be asked for and stopped by clicking, but not by a reader', async () => {
  const world = await start();
  const form = (await world.click(requester, await world.ask('check'), 'Accept')).reply;
  const card = (await world.click(requester, form, 'Request acceptance', { reason: 'Tills', for: '90d' }))
    .reply;
  await world.approve(card);
  const stop = async (person) => {
    const list = await world.say(person, 'check');
    while (!list.buttons.includes('Stop accepting')) await world.click(person, list, 'Next');
    await world.click(person, list, 'Stop accepting');
  };
  await stop(reader);
  expect(await checked(world)).toContain('apart from 1 accepted');
  await stop(requester);
  expect(await checked(world)).not.toContain('accepted');
  expect((await world.audit()).at(-1).summary).toMatch(/^No longer accepted/);
});

test.each([
  ['accept', /Which check/],
  ['accept mfa-all-user --reason x', /Did you mean mfa-all-users/],
  ['accept duplicate-names --reason x', /nothing to accept/],
  ['accept mfa-all-users --reason x --for 400d', /365 days at most/],
])('"%s" makes no request', async (text, reply) => {
  const world = await start();
  expect((await world.ask(text)).text).toMatch(reply);
  expect(await world.store.requests.lastNumber()).toBe(0);
});

test('nothing is accepted while memberships are not known', async () => {
  const users = { includeUsers: ['All'], excludeUsers: [employee.id], excludeGroups: [SAMPLE.groups.sales] };
  const world = await startWorld({ policies: [policyNamed('MFA', { state: 'enabled', users })] });
  expect((await world.ask(ACCEPT)).text).toContain('not known yet how far this finding reaches');
});
