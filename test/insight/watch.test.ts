import {
  approver,
  breakGlass1,
  policyNamed,
  requester,
  SAMPLE,
  startWorld,
  type WorldOptions,
} from '../support/world';

const { groups, policies, locations } = SAMPLE;

async function watching(options?: WorldOptions) {
  const world = await startWorld(options);
  await world.ask('watch here', approver);
  return { world, alerts: () => world.cardsSaying(/outside Portcullis|Urgent/) };
}

test('an outside change is posted once, gains its author when the log has it, and can be reversed', async () => {
  const { world, alerts } = await watching();
  world.tenant.settings.auditDelayMs = 100_000;
  world.tenant.editPolicy(policies.mfaAdmins, { conditions: { users: { excludeGroups: [groups.sales] } } });
  await world.refresh();
  expect(alerts()[0].text).toMatch(/CA101[^]*Loosens[^]*Not in the directory audit log yet[^]*\+ Add Sales/);
  await world.refresh();
  await world.refresh();
  expect(alerts()).toHaveLength(1);
  expect(alerts()[0].text).toContain('Gale Global');

  await world.approve((await world.click(requester, alerts()[0], 'Request reversal')).reply);
  await world.refresh();
  expect(world.policy('CA101').conditions.users.excludeGroups).toEqual([]);
  expect(alerts()).toHaveLength(1);
});

test('changes made while the bot was down are reported when it starts', async () => {
  const { world, alerts } = await watching();
  await world.restart({}, () => {
    world.tenant.addPolicy(policyNamed('Sneaked in'));
    world.tenant.deletePolicy(policies.blockLegacy, approver);
  });
  await world.refresh();
  const texts = alerts()
    .map(({ text }) => text)
    .sort();
  expect(texts).toEqual([
    expect.stringMatching(/^Created[^]*Sneaked in[^]*Gale Global/),
    expect.stringMatching(/^Deleted[^]*CA102[^]*Avery Approver/),
  ]);
});

test('drift is measured against what was deployed, and covers conditions that the template lacks', async () => {
  const { world, alerts } = await watching();
  await world.click(requester, await world.ask('create mfa-all-users --name Deployed'), 'Create');
  await world.settle();
  await world.change('enable Deployed');
  await world.refresh();
  expect(alerts()).toEqual([]);
  world.tenant.editPolicy(world.policy('Deployed').id, {
    conditions: { locations: { includeLocations: ['All'], excludeLocations: [locations.headOffice] } },
  });
  await world.refresh();
  expect(alerts().map(({ text }) => text)).toEqual([expect.stringContaining('+ Add Head Office')]);
});

describe('there is no alert for', () => {
  test.each([
    'disable CA101',
    'delete CA101',
    'import {"displayName":"New","conditions":{"users":{"includeGroups":["Sales"]},"applications":{"includeApplications":["All"]}},"grantControls":{"operator":"OR","builtInControls":["mfa"]}}',
  ])('our own write, nor a read that lags behind it: %.16s', async (text) => {
    const { world, alerts } = await watching();
    await world.change(text);
    world.tenant.settings.readLagMs = 30_000;
    await world.ask('refresh');
    await world.refresh();
    expect(world.tenant.writes()).toHaveLength(1);
    expect(alerts()).toEqual([]);
  });

  test('reordered lists', async () => {
    const { world, alerts } = await watching();
    world.tenant.settings.shuffleLists = true;
    await world.refresh();
    expect(alerts()).toEqual([]);
  });

  test('a default that Graph starts to fill in', async () => {
    const { world, alerts } = await watching({ policies: [policyNamed('One')] });
    const value = [{ ...world.policy('One'), description: null, newSetting: 'default' }];
    world.tenant.inject({
      method: 'GET',
      path: /conditionalAccess\/policies$/,
      fault: { status: 200, body: { value } },
    });
    await world.refresh();
    expect((await world.ask('show One')).text).toContain('newSetting');
    expect(alerts()).toEqual([]);
  });

  test('a failed beta read, nor for what appears when beta first answers', async () => {
    const { world, alerts } = await watching({ prepare: ({ settings }) => (settings.betaDown = true) });
    for (const betaDown of [false, true, false]) {
      world.tenant.settings.betaDown = betaDown;
      await world.refresh();
      expect((await world.ask('list')).text).toContain('CA109');
    }
    expect(alerts()).toEqual([]);
  });

  test('anything once the watch is off, which is itself announced', async () => {
    const { world, alerts } = await watching();
    await world.say(approver, 'watch off');
    world.tenant.editPolicy(policies.mfaAdmins, { state: 'disabled' });
    await world.refresh();
    expect(alerts()).toEqual([]);
    expect(world.cardsSaying('are no longer posted here', { in: 'channel' })).toHaveLength(1);
  });
});

test('a break-glass account that becomes covered through a group is an urgent alert, once', async () => {
  const { world, alerts } = await watching();
  await world.refresh();
  world.tenant.removeMember(groups.emergencyAccess, breakGlass1.id);
  await world.refresh();
  await world.refresh();
  expect(alerts().map(({ text }) => text)).toEqual([
    expect.stringMatching(/^Urgent[^]*CA104.*covers Break Glass 1/),
  ]);
  await world.approve((await world.click(requester, alerts()[0], 'Request their exclusion')).reply);
  expect(world.policy('CA104').conditions.users.excludeUsers).toEqual([breakGlass1.id]);
});

test('one missing break-glass account is an alert, and does not stop the watch on the other', async () => {
  const { world, alerts } = await watching();
  world.tenant.removeObject(SAMPLE.people.breakGlass2.id);
  world.tenant.removeMember(groups.emergencyAccess, breakGlass1.id);
  await world.refresh();
  expect(alerts().map(({ text }) => text)).toEqual([
    expect.stringContaining('is not in the directory'),
    expect.stringContaining('covers Break Glass 1'),
  ]);
});
