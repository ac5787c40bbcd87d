import { guid } from '../../../src/sandbox/guid';
import { samplePerson } from '../../../src/sandbox/sample/ids';
import { attemptBy } from '../../../src/sandbox/sample/stories';
import { signInRow } from '../../../src/sandbox/tenant/sign-in-row';
import { DAY, HOUR, MINUTE } from '../../../src/runtime/clock';
import {
  approver,
  approver2,
  breakGlass1,
  breakGlass2,
  helpdesk,
  policyNamed,
  reader,
  requester,
  SAMPLE,
  startWorld,
} from '../../support/world';

const REFUSED = { status: 400, body: { error: { code: 'BadRequest', message: 'No.' } } };
const GLASS = [breakGlass1.id, breakGlass2.id];
const { finance, sales } = SAMPLE.groups;
const [dara, kira] = [samplePerson('Dara Sample'), samplePerson('Kira Example')];
const ROLLOUT = 'rollout Devices --ring Finance --ring Sales --wait 1d --min-sign-ins 10';

async function start(users: object = { includeUsers: ['All'], excludeUsers: GLASS }, options = {}) {
  const grantControls = { operator: 'OR', builtInControls: ['compliantDevice'] };
  const state = 'enabledForReportingButNotEnforced';
  const world = await startWorld({
    policies: [policyNamed('Devices', { state, users, grantControls })],
    ...options,
  });
  const [{ id }] = world.tenant.policies() as any[];
  let log: any[] = [];
  const all = (): any[] => world.tenant.policies();
  const wait = async (ms: number) => {
    await world.pass(ms);
    await world.run('mirror');
    await world.run('gates');
    await world.settle();
  };
  /** Sign-ins now, judged by the tenant as it is. */
  const signIn = (person, times: number, managed = true) => {
    const attempt = attemptBy(person, SAMPLE.apps.crm, { managed });
    const rows = Array.from({ length: times }, (_, n) =>
      signInRow(guid(`row ${log.length + n}`), world.clock.now() - n, attempt, all(), world.tenant.directory),
    );
    world.tenant.setSignIns((log = [...rows, ...log]));
  };
  return Object.assign(world, {
    id,
    wait,
    signIn,
    ring: () => all().find((each) => each.id !== id),
    /** Whom it is enforced on. */
    enforced: () =>
      all()
        .filter((each) => each.state === 'enabled')
        .flatMap(({ conditions: { users: who } }) => [...who.includeUsers, ...who.includeGroups])
        .sort(),
    /** A day in which that person signs in, and then the log has caught up. */
    async day(person, times = 10, managed = true) {
      await world.pass(HOUR);
      signIn(person, times, managed);
      await world.pass(DAY);
      signIn(breakGlass1, 1);
      await wait(MINUTE);
    },
    open: () => world.ask('rollouts 1', approver),
  });
}

test('one approval takes a policy through its rings, and leaves it on with nothing over', async () => {
  const world = await start();
  const card = await world.ask(ROLLOUT);
  expect(card.text).toMatch(
    /Ring 1\nFinance: \d+ members\nImpact: not known[^]*Ring 3\neverybody[^]*Opens after 1 day and 10 sign-ins[^]*5% or less[^]*On harm/,
  );
  expect((await world.click(requester, card, 'Approve')).toast).toContain('your own request');
  expect(world.writesReceived()).toEqual([]);
  await world.approve(card);
  const seen = [world.enforced()];
  expect(world.ring().conditions.users.excludeUsers.toSorted()).toEqual(GLASS.toSorted());
  for (const person of [dara, kira, reader]) {
    await world.day(person);
    seen.push(world.enforced());
  }
  expect(seen).toEqual([[finance], [finance, sales].sort(), ['All', finance, sales].sort(), ['All']]);
  expect(world.tenant.policies()).toMatchObject([{ id: world.id, state: 'enabled' }]);
  expect(world.writesReceived().map(({ method }) => method)).toEqual(['POST', 'PATCH', 'PATCH', 'DELETE']);
  expect((await world.open()).text).toMatch(/Finished[^]*Finance: in force\n10 sign-ins, 0 stopped for good/);
  expect((await world.ask('audit --changes')).text).toContain('delete the ring policy');
});

describe('a gate stays shut, and says so once a day,', () => {
  test.each<[string, (world: any) => Promise<void>, RegExp]>([
    ['on an empty log', (world) => world.wait(25 * HOUR), /holds no sign-in/],
    ['on too few sign-ins', (world) => world.day(dara, 9), /has had 9 sign-ins, and the gate needs 10/],
    ["on other people's sign-ins", (world) => world.day(kira, 50), /has had 0 sign-ins/],
    [
      'on a log that is late',
      async (world) => {
        await world.pass(HOUR);
        world.signIn(dara, 50);
        await world.wait(DAY);
      },
      /may be late/,
    ],
    [
      'on a log that cannot be read',
      (world) => {
        world.tenant.inject({ path: /signIns/, fault: REFUSED, times: 100 });
        return world.day(dara);
      },
      /cannot be read/,
    ],
  ])('%s', async (_, live, why) => {
    const world = await start();
    await world.change(ROLLOUT);
    await live(world);
    await world.wait(HOUR);
    expect(world.enforced()).toEqual([finance]);
    expect(world.cardsSaying('is waiting at ring 1').map(({ text }) => text)).toEqual([
      expect.stringMatching(why),
    ]);
  });
});

test('an earlier ring is no evidence for a later one, and skipping a gate needs approval', async () => {
  const world = await start();
  await world.change(ROLLOUT);
  await world.day(dara);
  await world.day(dara, 100);
  const skip = (await world.click(requester, await world.open(), 'Ask to skip the gate')).reply;
  await world.wait(MINUTE);
  expect(world.enforced()).not.toContain('All');
  await world.approve(skip);
  expect(world.enforced()).toContain('All');
});

describe('harm', () => {
  test.each([
    [0, []],
    [1, [finance]],
    [2, [finance, sales].sort()],
  ])('after %i good rings takes the last back at once, and names who was stopped', async (good, left) => {
    const world = await start();
    await world.change(ROLLOUT);
    const people = [dara, kira, reader];
    for (const person of people.slice(0, good)) await world.day(person);
    await world.pass(MINUTE);
    world.signIn(people[good], 3, false);
    await world.wait(HOUR);
    expect(world.enforced()).toEqual(left);
    const [alert] = world.cardsSaying('has stopped itself');
    expect(alert.text).toMatch(
      new RegExp(`3 stopped for good[^]*${people[good].name}: 3 sign-ins.*did not meet`),
    );

    await world.day(people[good]);
    const resume = (await world.click(requester, await world.open(), 'Ask to resume')).reply;
    expect([world.enforced(), resume.text]).toEqual([
      left,
      expect.stringContaining('It stopped itself before'),
    ]);
    await world.approve(resume);
    await world.day(people[good]);
    expect(world.enforced()).toContain(good ? 'All' : sales);
  });

  test('is not a stop after which the person got in', async () => {
    const world = await start();
    await world.change(ROLLOUT);
    await world.pass(MINUTE);
    world.signIn(dara, 5, false);
    await world.day(dara);
    expect(world.enforced()).toContain(sales);
  });

  test('is taken back though Graph refuses for a while, and the bot restarts', async () => {
    const world = await start();
    await world.change(ROLLOUT);
    await world.day(dara);
    world.tenant.inject({ method: 'PATCH', path: /policies/, fault: REFUSED, times: 4 });
    await world.pass(MINUTE);
    world.signIn(kira, 3, false);
    await world.wait(HOUR);
    await world.restart();
    await world.wait(HOUR);
    expect(world.enforced()).toEqual([finance]);
  });
});

test('one person pauses and resumes it, and its requester or an approver rolls it back', async () => {
  const world = await start();
  const before = world.policy('Devices');
  await world.change(ROLLOUT);
  await world.click(requester, await world.open(), 'Pause');
  await world.day(dara);
  expect(world.enforced()).toEqual([finance]);
  await world.click(requester, await world.open(), 'Resume');
  await world.wait(HOUR);
  await world.day(kira);
  expect((await world.click(reader, await world.open(), 'Roll back')).toast).toContain('requester role');
  expect(world.enforced()).toContain('All');
  await world.click(approver2, await world.open(), 'Roll back');
  await world.settle();
  expect(world.tenant.policies()).toEqual([{ ...before, modifiedDateTime: expect.anything() }]);
  expect((await world.open()).text).toContain('Rolled back');
});

describe('an edit pauses it until that has been seen', () => {
  const apps = { applications: { includeApplications: ['All'], excludeApplications: [SAMPLE.apps.payroll] } };
  test.each<[string, (world: any) => unknown, RegExp]>([
    [
      'to the policy, in the portal',
      (world) => world.tenant.editPolicy(world.id, { conditions: apps }),
      /Edits to the policy[^]*Payroll/,
    ],
    [
      'to the policy, in the bot',
      (world) => world.change(`update ${world.id} --exclude-app ${SAMPLE.apps.payroll}`),
      /Edits to the policy[^]*Payroll/,
    ],
    [
      'to the ring policy',
      (world) => world.tenant.editPolicy(world.ring().id, { conditions: apps }),
      /which this overwrites[^]*Payroll/,
    ],
    [
      'that deletes the ring policy',
      (world) => world.change(`delete ${world.ring().id}`),
      /no ring is in force/,
    ],
  ])('%s', async (_, edit, shown) => {
    const world = await start();
    await world.change(ROLLOUT);
    await world.pass(MINUTE);
    await edit(world);
    await world.refresh();
    await world.day(dara);
    expect(world.enforced()).not.toContain(sales);
    const resume = (await world.click(requester, await world.open(), 'Ask to resume')).reply;
    expect(resume.text).toMatch(shown);
    await world.approve(resume);
    expect(world.ring().conditions.applications).toEqual(world.policy(world.id).conditions.applications);
    await world.day(dara);
    expect(world.enforced()).toContain(sales);
  });

  test('before its approval makes the request stale', async () => {
    const world = await start();
    const card = await world.ask(ROLLOUT);
    world.tenant.editPolicy(world.id, { conditions: apps });
    await world.refresh();
    await world.click(approver, card, 'Approve');
    await world.settle();
    expect([card.text, world.writesReceived()]).toEqual([expect.stringContaining('Stale'), []]);
  });
});

test('a temporary exclusion holds in every ring, ends there too, and pauses nothing', async () => {
  const world = await start();
  await world.change(`exclude ${kira.upn} --from Devices --for 2d`, helpdesk);
  await world.change(ROLLOUT);
  const excluded = () =>
    world
      .ring()
      .conditions.users.excludeUsers.filter((id) => !GLASS.includes(id))
      .sort();
  expect(excluded()).toEqual([kira.id]);
  const card = await world.change(`exclude ${reader.upn} --from ${world.ring().id} --for 3d`, helpdesk);
  expect(card.text).toContain('holds in every ring');
  await world.day(dara);
  expect([world.enforced(), excluded()]).toEqual([[finance, sales].sort(), [kira.id, reader.id].sort()]);
  await world.wait(DAY);
  expect(excluded()).toEqual([reader.id]);
  await world.click(approver, card, 'End now');
  await world.wait(MINUTE);
  expect([excluded(), world.cardsSaying('is paused')]).toEqual([[], []]);
});

describe('a step up that Graph has not confirmed', () => {
  const skipInto = async (fault: unknown) => {
    const world = await start();
    await world.change(ROLLOUT);
    world.tenant.inject({ method: 'PATCH', path: /policies/, fault: fault as any });
    await world.approve((await world.click(requester, await world.open(), 'Ask to skip the gate')).reply);
    return world;
  };
  const widenings = (world) =>
    world.writesReceived().filter(({ body }) => body?.conditions?.users?.includeGroups?.includes(sales));

  test.each<[string, (world: any) => Promise<unknown>]>([
    ['a pause', async (world) => world.click(requester, await world.open(), 'Pause')],
    ['an edit', (world) => world.change(`update ${world.id} --exclude-app ${SAMPLE.apps.payroll}`)],
  ])('is not sent again after %s, and the rings so far stay', async (_, act) => {
    const world = await skipInto('error-before');
    await act(world);
    await world.wait(HOUR);
    expect([world.enforced(), widenings(world).length]).toEqual([[finance], 1]);
  });

  test('is planned again after an exclusion, which pauses nothing', async () => {
    const world = await skipInto('error-before');
    await world.change(`exclude ${kira.upn} --from ${world.id} --for 2d`, helpdesk);
    await world.wait(HOUR);
    const [, ...again] = widenings(world).map(({ body }) => body.conditions.users.excludeUsers);
    expect([again, world.cardsSaying('is paused')]).toEqual([[expect.arrayContaining([kira.id])], []]);
  });

  test('and never shows leaves the rings so far in force', async () => {
    const world = await skipInto({ status: 204 });
    await world.wait(HOUR);
    expect([world.enforced(), world.cardsSaying('has been edited')]).toEqual([[finance], []]);
  });
});

test('a pause just after a new approval does not let the evidence from before an edit open the gate', async () => {
  const world = await start();
  await world.change(ROLLOUT);
  await world.change(`update ${world.id} --exclude-app ${SAMPLE.apps.payroll}`);
  await world.day(dara);
  const resume = (await world.click(requester, await world.open(), 'Ask to resume')).reply;
  await world.click(approver, resume, 'Approve');
  await world.click(requester, await world.open(), 'Pause');
  await world.click(requester, await world.open(), 'Resume');
  await world.wait(HOUR);
  expect(world.enforced()).toEqual([finance]);
  expect(world.ring().conditions.applications.excludeApplications).toEqual([SAMPLE.apps.payroll]);
});

test('an exclusion that has become permanent does not end in the ring policy', async () => {
  const world = await start();
  await world.change(ROLLOUT);
  await world.change(`exclude ${dara.upn} --from ${world.id} --for 1h`, helpdesk);
  await world.pass(50 * MINUTE);
  const exclude = (excludeUsers: string[]) =>
    world.tenant.editPolicy(world.id, { conditions: { users: { excludeUsers } } });
  world.tenant.inject({ method: 'PATCH', path: /policies/, fault: REFUSED, times: 1000 });
  exclude(GLASS);
  await world.wait(20 * MINUTE);
  exclude([...GLASS, dara.id]);
  await world.refresh();
  world.tenant.clearFaults();
  await world.wait(HOUR);
  await world.approve((await world.click(requester, await world.open(), 'Ask to resume')).reply);
  await world.wait(HOUR);
  expect(world.ring().conditions.users.excludeUsers).toContain(dara.id);
  expect((await world.open()).buttons).toContain('Pause');
});

test('the form suggests the groups that it would trouble least, and a button leads to it', async () => {
  const world = await start();
  world.signIn(dara, 5, false);
  world.signIn(kira, 5);
  await world.pass(HOUR);
  const form = (await world.click(requester, await world.ask('show Devices'), 'Roll out')).reply;
  expect(form.text).toMatch(/Sales: 5 sign-ins, none troubled[^]*Finance: 5 sign-ins, 5 blocked/);
  const card = (await world.click(requester, form, 'Request rollout', { first: sales, second: finance }))
    .reply;
  expect(card.text).toMatch(
    /Ring 1\nSales.*\nImpact: would have blocked no[^]*Ring 2\nFinance.*\nImpact: would have blocked 5 sign-ins/,
  );
});

describe('nothing is asked for', () => {
  test.each([
    ['--ring Nowhere', /Nowhere/],
    ['--ring All', /needs a ring before All/],
    ['--ring All --ring Sales', /has to come last/],
    ['--ring Sales --wait 5m', /from 1h to 21d/],
    ['--ring Sales --threshold many', /percentage/],
  ])('with %s', async (options, reply) => {
    const world = await start();
    expect((await world.ask(`rollout Devices ${options}`)).text).toMatch(reply);
    expect(await world.store.requests.lastNumber()).toBe(0);
  });

  test.each([
    [{ includeGroups: [finance], excludeUsers: GLASS }, /might enforce it on others/],
    [{ includeUsers: ['All'], excludeUsers: GLASS, excludeGroups: [sales] }, /would hold nobody/],
    [{ includeUsers: ['All'] }, /Lockout guard/],
  ])('for a policy on %j', async (users, reply) => {
    const world = await start(users);
    expect((await world.ask(ROLLOUT)).text).toMatch(reply);
    expect(await world.store.requests.lastNumber()).toBe(0);
  });

  test.each([
    ['enable Devices', /is on already/],
    ['disable Devices', /is off/],
    [ROLLOUT, /in rollout #1 already/],
    ['update Devices --name "Devices 2" --confirm-within 1h', /has not been kept/],
  ])('after "%s"', async (earlier, reply) => {
    const world = await start();
    await world.change(earlier);
    expect((await world.ask(`rollout ${world.id} --ring Sales`)).text).toMatch(reply);
  });
});

test.each([
  ['CA107 --ring Engineering --ring Finance --ring Sales', 'Finished', 'enabled'],
  ['CA106 --ring Engineering --ring Sales', 'Stopped on harm', 'enabledForReportingButNotEnforced'],
])('in the sample tenant, "rollout %s" ends as %s', async (text, words, state) => {
  const world = await startWorld();
  world.tenant.liveUntil(Infinity);
  await world.change(`rollout ${text} --wait 1d`);
  for (let step = 0; step < 18; step++) {
    await world.pass(7 * HOUR);
    await world.run('gates');
  }
  await world.settle();
  expect((await world.ask('rollouts 1')).text).toContain(`Rollout #1 · ${words}`);
  expect(world.policy(SAMPLE.policies[state === 'enabled' ? 'forgotten' : 'blockCountries']).state).toBe(
    state,
  );
});

describe('the ring policy never covers more than the policy', () => {
  test.each([
    ['update ID --exclude-group Finance', [sales]],
    ['disable ID', []],
    ['delete ID', []],
  ])('after "%s", as its card says', async (text, left) => {
    const world = await start();
    await world.change(ROLLOUT);
    await world.day(dara);
    const card = await world.change(text.replace('ID', world.id));
    expect([world.enforced(), card.text]).toEqual([
      left,
      expect.stringContaining('no longer covers is let out'),
    ]);
    expect((await world.open()).text).toContain('Finance: no longer in force');
  });

  test('and is neither copied nor brought back', async () => {
    const world = await start();
    await world.change(ROLLOUT);
    const { id } = world.ring();
    await world.ask('backup');
    expect((await world.ask(`copy ${id} --name Mine`)).text).toContain('ring policy of a rollout');
    await world.click(approver, await world.open(), 'Roll back');
    await world.settle();
    for (const text of [`restore ${id}`, 'restore --backup 1'])
      expect((await world.ask(text)).text).toContain('the name of a ring policy');
  });
});

test('neither policy can have a rollback of its own meanwhile', async () => {
  const world = await start();
  await world.change(ROLLOUT);
  for (const id of [world.id, world.ring().id])
    expect((await world.ask(`delete ${id} --confirm-within 1h`)).text).toContain(
      'can have no rollback of its own',
    );
});

test('the ring policy stays if the policy was switched off just before the end', async () => {
  const world = await start();
  await world.change(ROLLOUT);
  for (const person of [dara, kira]) await world.day(person);
  await world.pass(HOUR);
  world.signIn(reader, 10);
  await world.pass(DAY);
  world.signIn(breakGlass1, 1);
  await world.run('mirror');
  world.tenant.editPolicy(world.id, { state: 'enabledForReportingButNotEnforced' });
  await world.run('gates');
  await world.settle();
  expect([world.enforced(), world.cardsSaying('has finished')]).toEqual([[finance, sales].sort(), []]);
});

describe('somebody who is excluded for now', () => {
  test('is no evidence', async () => {
    const world = await start();
    await world.change(ROLLOUT);
    await world.change(`exclude ${dara.upn} --from ${world.id} --for 7d`, helpdesk);
    await world.day(dara, 50, false);
    expect(world.enforced()).toEqual([finance]);
  });

  test('has not got in after all', async () => {
    const world = await start();
    await world.change(ROLLOUT);
    await world.pass(MINUTE);
    world.signIn(dara, 3, false);
    await world.change(`exclude ${dara.upn} --from ${world.id} --for 7d`, helpdesk);
    await world.day(dara, 1, false);
    expect(world.cardsSaying('has stopped itself')).toHaveLength(1);
  });
});

test('harm takes back only the last ring of an edited ring policy, and voids a waiting skip', async () => {
  const world = await start();
  await world.change(ROLLOUT);
  await world.day(dara);
  const skip = (await world.click(requester, await world.open(), 'Ask to skip the gate')).reply;
  world.tenant.editPolicy(world.ring().id, { displayName: 'Renamed' });
  await world.pass(MINUTE);
  world.signIn(kira, 3, false);
  await world.wait(HOUR);
  await world.run('overtaken', 'outbox');
  await world.settle();
  expect([world.enforced(), skip.buttons]).toEqual([[finance], []]);
});

test('a trip pauses nothing, outlasts the next ring, and holds up the last', async () => {
  const world = await startWorld();
  world.tenant.liveUntil(Infinity);
  await world.change('rollout CA106 --ring Engineering --ring Finance --wait 1d');
  const ring = (): any =>
    world.tenant.policies().find(({ displayName }: any) => displayName.endsWith('(rings so far)'));
  const [traveller] = await world.app.services.tenant.people.membersOfGroup(SAMPLE.groups.engineering, 1);
  await world.change(`travel ${traveller} --to ES --for 7d`, helpdesk);
  for (let step = 0; step < 6; step++) {
    await world.pass(13 * HOUR);
    await world.run('gates');
  }
  expect(ring().conditions.users).toMatchObject({
    includeGroups: expect.arrayContaining([finance]),
    excludeUsers: expect.arrayContaining([traveller]),
  });
  expect((await world.ask('rollouts 1')).text).toContain('on a trip that the last ring would cut short');
});

describe('an edit of the policy', () => {
  test('that takes the rings away does not say that it has no effect', async () => {
    const world = await start();
    await world.change(ROLLOUT);
    expect((await world.ask(`delete ${world.id}`)).text).toMatch(
      /^Request.*\nDelete.*\n▼ Loosens protection\n/,
    );
  });

  test.each([
    [`--exclude-app ${SAMPLE.apps.crm}`, { excludeApplications: [SAMPLE.apps.crm] }],
    [`--exclude-app ${SAMPLE.apps.crm} --grant block`, undefined],
  ])('with "%s" leaves no ring on that app', async (options, applications) => {
    const world = await start();
    await world.change(ROLLOUT);
    await world.change(`update ${world.id} ${options}`);
    expect(world.ring()?.conditions.applications).toEqual(
      applications && expect.objectContaining(applications),
    );
  });

  test('that the bot has not seen yet stops the next ring', async () => {
    const world = await start();
    const card = await world.ask(ROLLOUT);
    world.tenant.editPolicy(world.id, { state: 'disabled' });
    await world.approve(card);
    expect([world.writesReceived(), world.cardsSaying('is paused').length]).toEqual([[], 1]);
  });
});

test('a control that nobody had to meet opens no gate', async () => {
  const world = await start();
  await world.change('update Devices --client mobile');
  await world.change(ROLLOUT);
  await world.day(dara, 50, false);
  expect(world.enforced()).toEqual([finance]);
});
