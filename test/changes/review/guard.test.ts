import {
  approver,
  breakGlass1,
  breakGlass2,
  policyNamed,
  requester,
  SAMPLE,
  startWorld,
} from '../../support/world';

const { groups, roles } = SAMPLE;

test.each([
  ['as all users', { includeUsers: ['All'], excludeGroups: [groups.serviceAccounts] }],
  ['by name', { includeUsers: [breakGlass1.id, requester.id] }],
  ['through a nested group', { includeGroups: [groups.privilegedAccounts, groups.sales] }],
  ['through a role', { includeRoles: [roles.globalAdministrator] }],
  ['while excluding the other', { includeUsers: ['All'], excludeUsers: [breakGlass2.id] }],
])('a policy that covers a break-glass account %s cannot be enabled', async (_, users) => {
  const world = await startWorld({ policies: [policyNamed('Risky', { users })] });
  expect((await world.ask('enable Risky')).text).toMatch(/Lockout guard.*Break Glass 1/);
  expect(await world.store.requests.withStatus()).toEqual([]);
});

test('the refusal offers the same change with the exclusion added', async () => {
  const world = await startWorld({ policies: [policyNamed('Risky', { users: { includeUsers: ['All'] } })] });
  const { reply } = await world.click(
    requester,
    await world.ask('enable Risky --reason Now'),
    'Exclude break-glass accounts and ask again',
  );
  expect(reply.text).toMatch(/Report-only → On[^]*\+ Add Break Glass 1[^]*Now/);
  await world.approve(reply);
  expect(world.policy('Risky')).toMatchObject({
    state: 'enabled',
    conditions: { users: { excludeUsers: [breakGlass1.id, breakGlass2.id] } },
  });
});

test('an edit or a patch cannot take the exclusion off an enabled policy', async () => {
  const world = await startWorld();
  expect((await world.ask('update CA104 --remove-exclude-group "Emergency Access"')).text).toContain(
    'Lockout guard',
  );
  expect(
    (await world.ask('update CA101 --patch {"conditions":{"users":{"excludeUsers":[]}}}')).text,
  ).toContain('Lockout guard');
});

test('the guard runs again before the write', async () => {
  const users = { includeUsers: ['All'], excludeGroups: [groups.emergencyAccess] };
  const world = await startWorld({ policies: [policyNamed('Risky', { users })] });
  const card = await world.ask('enable Risky');
  world.tenant.removeMember(groups.emergencyAccess, breakGlass2.id);
  expect((await world.approve(card, approver)).text).toMatch(/Failed[^]*Lockout guard.*Break Glass 2/);
  expect(world.writesReceived()).toEqual([]);
});

test('a policy aimed only at the break-glass accounts gets a warning, unless it blocks them', async () => {
  const users = { includeGroups: [groups.emergencyAccess] };
  const grantControls = { operator: 'OR', builtInControls: ['block'] };
  const world = await startWorld({
    policies: [policyNamed('Keys', { users }), policyNamed('Wall', { users, grantControls })],
  });
  expect((await world.ask('enable Keys')).text).toMatch(
    /Waiting for approval[^]*aimed at the break-glass accounts/,
  );
  expect((await world.ask('enable Wall')).text).toContain('Lockout guard');
});

test('a policy for agents alone, which cannot exclude users, is not held', async () => {
  const conditions = { clientApplications: { includeAgentIdServicePrincipals: ['All'] } };
  const grantControls = { operator: 'OR', builtInControls: ['block'] };
  const world = await startWorld({
    policies: [policyNamed('Agents', { users: { includeUsers: ['None'] }, conditions, grantControls })],
  });
  await world.change('enable Agents');
  expect(world.writesReceived()).toMatchObject([
    { version: 'beta', body: { state: 'enabled' }, tookEffect: true },
  ]);
});

test.each([
  ['none is configured', '', 'No break-glass account is configured'],
  ['one does not exist', 'nobody@sample.example', 'is not in the directory'],
])(
  'if %s, nothing may be enabled, but disabling and deleting go on',
  async (_, BREAK_GLASS_USERS, reason) => {
    const world = await startWorld({ env: { BREAK_GLASS_USERS } });
    expect((await world.ask('enable CA106')).text).toContain(reason);
    expect((await world.change('disable CA101')).text).toContain('Applied');
    expect((await world.change('delete CA102')).text).toContain('Applied');
  },
);

test("if the accounts' membership cannot be read, nothing may be enabled", async () => {
  const world = await startWorld();
  world.tenant.inject({ path: /break\.glass.*transitiveMemberOf/, times: 20, fault: 'error-before' });
  expect((await world.ask('enable CA106')).text).toContain('Microsoft Graph failed');
  expect(await world.store.requests.withStatus()).toEqual([]);
});

test('a temporary exclusion does not count as protecting a break-glass account', async () => {
  const users = { includeUsers: ['All'], excludeUsers: [breakGlass2.id] };
  const world = await startWorld({ policies: [policyNamed('Risky', { users })] });
  await world.change('exclude "Break Glass 1" --from Risky --for 1d');
  expect((await world.ask('enable Risky')).text).toMatch(
    /Lockout guard.*Break Glass 1[^]*A temporary exclusion does not protect them/,
  );
});

test('doctor and check report a break-glass account that is excluded only for a while', async () => {
  const users = { includeUsers: ['All'], excludeUsers: [breakGlass2.id] };
  const world = await startWorld({ policies: [policyNamed('Risky', { users })] });
  await world.change('exclude "Break Glass 1" --from Risky --for 1d');
  world.tenant.editPolicy(world.policy('Risky').id, { state: 'enabled' });
  await world.refresh();
  expect((await world.ask('doctor')).text).toContain('Enabled policies cover them: Risky');
  const { reply } = await world.click(requester, await world.ask('check'), 'Exclude break-glass accounts');
  expect(reply.text).toContain('only for a while, which does not protect the account');
});

test('the end of an exclusion leaves a break-glass account excluded if the policy would cover it', async () => {
  const users = { includeUsers: ['All'], excludeUsers: [breakGlass2.id] };
  const world = await startWorld({ policies: [policyNamed('Risky', { users })] });
  const card = await world.change('exclude "Break Glass 1" --from Risky --for 1h');
  world.tenant.editPolicy(world.policy('Risky').id, { state: 'enabled' });
  await world.pass(2 * 3_600_000);
  expect(world.policy('Risky').conditions.users.excludeUsers).toContain(breakGlass1.id);
  expect(card.text).toContain('The exclusion stays for good');
  expect(world.cardsSaying('so they are excluded for good: Break Glass 1')).toHaveLength(1);
  expect((await world.ask('exclusions')).text).toContain('No temporary exclusions');
});

test('a disabled break-glass account is a warning, and two are a refusal', async () => {
  const world = await startWorld();
  const disable = ({ id, name, upn }) =>
    world.tenant.addUser({ id, displayName: name, userPrincipalName: upn, accountEnabled: false });
  disable(breakGlass1);
  expect((await world.ask('enable CA106')).text).toContain(
    'A break-glass account is disabled: Break Glass 1',
  );
  disable(breakGlass2);
  expect((await world.ask('enable CA107')).text).toContain('Every break-glass account is disabled');
});

test('a request that the guard cannot judge is refused, and the refusal is audited', async () => {
  const world = await startWorld();
  world.tenant.inject({ path: /break\.glass/, times: 100, fault: 'error-before' });
  expect((await world.ask('enable CA106')).text).toContain('break-glass accounts could not be read');
  expect(await world.audit()).toMatchObject([
    { event: 'refused', summary: expect.stringContaining('Lockout guard') },
  ]);
});

test('a passing failure to list the break-glass group is waited out, not taken for a lockout', async () => {
  const users = { includeGroups: [SAMPLE.groups.emergencyAccess] };
  const world = await startWorld({ policies: [policyNamed('Own', { users })] });
  const card = await world.ask('enable Own');
  world.tenant.inject({
    path: new RegExp(`groups/${SAMPLE.groups.emergencyAccess}`),
    times: 10_000,
    fault: 'error-before',
  });
  await world.approve(card);
  expect(world.writesReceived()).toEqual([]);
  world.tenant.clearFaults();
  await world.pass(60_000);
  expect(world.policy('Own').state).toBe('enabled');
});
