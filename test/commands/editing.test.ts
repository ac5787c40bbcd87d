import { approver, employee, policyNamed, requester, SAMPLE, startWorld } from '../support/world';

const { groups, apps } = SAMPLE;

test.each([
  [
    'create block-app --include-user All --include-app All --exclude-location HQ',
    'No named location matches "HQ"',
  ],
  ['create mfa-all-users --exclude-group Nobody', 'No group matches "Nobody"'],
  ['create mfa-all-users --exclude-user nobody@sample.example', 'No user matches "nobody@sample.example"'],
  ['create mfa-admin', 'Which one do you mean?'],
  ['create mfa-admins --name "CA101: Require MFA for administrators"', 'exists already'],
  ['create mfa-admins --patch {"state":"enabled"}', 'always starts in report-only'],
  ['update CA105 --include-group Finanse', /No group matches "Finanse"[^]*Finance/],
  ['update CA105 --include-platform amiga', /"amiga" is not a value.*\n.*windows/],
  ['update CA105 --client fax', /"fax" is not a value.*\nUse browser, mobile, eas, other/],
  ['update CA105 --sign-in-frequency 90m', 'Give whole hours or days'],
  ['update CA105 --device-filter device.isCompliant -eq True', 'Put include or exclude before the rule'],
  ['update CA105 --device-filter exclude device.isCompliant -is True', 'Put an operator such as -eq there'],
  ['update CA105 --exclude-guests b2b-guest from sample.example', '"sample.example" is not a tenant id'],
  ['update CA105 --auth-context c9', 'No authentication context matches "c9"'],
  ['update CA105 --user-action register-device', 'not a mix'],
  ['update CA105 --operator none', 'not a value for --operator'],
  ['update CA105 --grant block,mfa', 'Block cannot be combined'],
  ['update CA104 --grant mfa', 'MFA cannot be combined with an authentication strength'],
  ['update CA105 --grant passwordChange', 'must be required together with MFA'],
  ['update CA105 --remove-include-group Finance', 'would include nobody'],
  ['update CA105 --patch {"state": }', /--patch is not valid JSON.*line 1, column 11/],
  ['update CA105 --patch [1]', 'must be a JSON object'],
  [
    'update CA105 --patch {"conditions":{"users":{"excludeUser":["x"]}}}',
    'Did you mean "conditions.users.excludeUsers"',
  ],
  [`update CA105 --patch {"conditions":{"users":{"excludeGroups":["${apps.crm}"]}}}`, 'No group id matches'],
  ['update CA105 --patch {"conditions":{"users":7}}', 'conditions.users must be an object'],
  ['update CA105 --inclde-group Sales', 'Did you mean --include-group?'],
  ['update CA105 --include-group Finance', 'Nothing to change'],
  ['enable CA101', 'Nothing to change'],
  ['delete CA1', 'More than one policy matches'],
  ['delete CA999', 'No policy matches "CA999"'],
  ['delete', 'Which policy?'],
  ['delete the policy', 'No policy matches'],
  ['delete --all', 'no option --all'],
  ['delete Microsoft-managed', 'Disable it instead'],
  ['update Microsoft-managed --name Mine', 'only its state and its excluded'],
])('%s is answered with the cause, and nothing is requested', async (text, cause) => {
  const world = await startWorld();
  expect((await world.ask(text)).text).toMatch(cause);
  expect(await world.store.requests.withStatus()).toEqual([]);
  expect(world.writesReceived()).toEqual([]);
});

test('choosing among namesakes carries on with the command, and the approver is told which it is', async () => {
  const world = await startWorld();
  const choices = await world.ask('update CA105 --include-group contractors --reason Onboarding');
  const { reply } = await world.click(requester, choices, 'Choose Contractors');
  expect(reply.text).toMatch(/\+ Add Contractors[^]*2 groups are named "Contractors"[^]*Onboarding/);
});

test.each([
  [
    'user',
    { users: { includeGroups: [groups.sales], excludeUsers: [employee.id] } },
    '"Emery Employee"',
    { users: { excludeUsers: [] } },
  ],
  [
    'group',
    { users: { includeGroups: [groups.sales], excludeGroups: [groups.finance] } },
    'Finance',
    { users: { excludeGroups: [] } },
  ],
  [
    'app',
    { conditions: { applications: { includeApplications: ['All'], excludeApplications: [apps.crm] } } },
    '"Sample CRM"',
    { applications: { excludeApplications: [] } },
  ],
  [
    'platform',
    { conditions: { platforms: { includePlatforms: ['all'], excludePlatforms: ['iOS'] } } },
    'ios',
    { platforms: { includePlatforms: ['all'], excludePlatforms: [] } },
  ],
])('removing the last excluded %s sends an explicit empty list', async (kind, shape, name, conditions) => {
  const world = await startWorld({ policies: [policyNamed('One', shape)] });
  expect((await world.change(`update One --remove-exclude-${kind} ${name}`)).text).toContain('Applied');
  expect(world.writesReceived().map(({ body }) => body)).toEqual([{ conditions }]);
});

test('session controls are cleared with null, by a patch or by restoring a version without them', async () => {
  const world = await startWorld({ policies: [policyNamed('One')] });
  const addThem =
    'update One --patch {"sessionControls":{"signInFrequency":{"isEnabled":true,"value":4,"type":"hours"}}}';
  for (const clearThem of ['update One --patch {"sessionControls":null}', 'restore One --version 1']) {
    await world.change(addThem);
    await world.change(clearThem);
    expect(world.writesReceived().at(-1).body).toEqual({ sessionControls: null });
    expect(world.policy('One').sessionControls).toBeNull();
  }
});

test('a Microsoft-managed policy takes a new state and new exclusions', async () => {
  const world = await startWorld();
  await world.change('update Microsoft-managed --exclude-group Sales');
  await world.change('enable Microsoft-managed');
  expect(world.policy(SAMPLE.policies.microsoftManaged)).toMatchObject({
    state: 'enabled',
    conditions: { users: { excludeGroups: [groups.sales] } },
  });
});

test('a person can be named by a mention, and a guest by a sign-in name with # in it', async () => {
  const world = await startWorld();
  const { guest } = SAMPLE.people;
  const card = await world.say(
    requester,
    `update CA105 --exclude-user @Emery Employee --exclude-user ${guest.upn}`,
    { in: 'channel', mentions: [employee] },
  );
  expect(card.text).toContain('+ Add Emery Employee');
  await world.approve(card, approver);
  expect(world.policy('CA105').conditions.users.excludeUsers.slice(2)).toEqual([employee.id, guest.id]);
});

test('a deleted object shows as missing, and can be taken out by its id', async () => {
  const world = await startWorld({ prepare: (tenant) => tenant.removeObject(groups.serviceAccounts) });
  expect((await world.ask('show CA102')).text).toContain(`${groups.serviceAccounts} (missing)`);
  await world.change(`update CA102 --remove-exclude-group ${groups.serviceAccounts}`);
  expect(world.policy('CA102').conditions.users.excludeGroups).toEqual([]);
});

test('a policy made in the portal a moment ago can be changed', async () => {
  const world = await startWorld();
  world.tenant.addPolicy(policyNamed('Brand new'));
  expect((await world.change('disable Brand new')).text).toContain('Applied');
});

test('a control that v1.0 refuses goes through beta, and is never dropped', async () => {
  const world = await startWorld({ policies: [] });
  world.tenant.settings.everyTimeNeedsBeta = true;
  const preview = await world.ask('create password-change-user-risk --name Risk');
  await world.click(requester, preview, 'Create');
  await world.pass(5000);
  expect(world.writesReceived().map(({ version, status }) => [version, status])).toEqual([
    ['v1.0', 400],
    ['beta', 201],
  ]);
  expect(world.policy('Risk').sessionControls.signInFrequency.frequencyInterval).toBe('everyTime');
  expect(preview.text).toContain('Applied');
});

test('a location that is too new to use is retried a bounded number of times, and makes one policy', async () => {
  const world = await startWorld({ policies: [] });
  world.tenant.settings.locationDelayMs = 9000;
  world.tenant.addLocation('New office');
  const preview = await world.ask('create mfa-all-users --exclude-location "New office"');
  await world.click(requester, preview, 'Create');
  await world.pass(60_000);
  expect(world.writesReceived().filter(({ status }) => status === 400).length).toBeGreaterThan(0);
  expect(world.tenant.policies()).toHaveLength(1);

  world.tenant.settings.locationDelayMs = 3_600_000;
  world.tenant.addLocation('Newer office');
  const second = await world.ask('create mfa-guests --exclude-location "Newer office"');
  await world.click(requester, second, 'Create');
  await world.pass(300_000);
  expect(second.text).toMatch(/Failed[^]*location that Graph does not know/);
});

test('a choice settles only the name that was asked about', async () => {
  const world = await startWorld({ policies: [policyNamed('Contractors')] });
  const { reply } = await world.click(
    requester,
    await world.ask('update Contractors --include-group Contractors'),
    'Choose Contractors',
  );
  expect(reply.text).toContain('Waiting for approval');
});

test('a policy or an app that shares its name is told apart by its id', async () => {
  const world = await startWorld({ policies: [policyNamed('Twin'), policyNamed('Twin')] });
  const [{ id }] = world.tenant.policies();
  const { appId } = world.tenant.addApp('Sample CRM');
  const { text } = await world.ask(`update ${id} --exclude-app ${appId}`);
  expect(text).toContain(`2 apps are named "Sample CRM". This one has the id ${appId}`);
  expect(text).toContain(`also named "Twin". This one has the id ${id}`);
});

test('options typed before the edit form opens are kept', async () => {
  const world = await startWorld();
  const form = await world.ask('update CA105 --reason Audit --at 2h');
  const { reply } = await world.click(requester, form, 'Request change', {
    'add-include-group': groups.sales,
  });
  expect(reply.text).toMatch(/Reason: Audit\nStarts/);
});

test("a rename onto another policy's name is pointed out", async () => {
  const world = await startWorld();
  const { displayName } = world.policy('CA101');
  expect((await world.ask(`update CA105 --name ${displayName}`)).text).toContain(
    `Another policy is also named "${displayName}"`,
  );
});

test('the card says when a change has too many groups to check each for a namesake', async () => {
  const names = Array.from({ length: 21 }, (_, n) => `Team${n}`);
  const world = await startWorld({ prepare: (tenant) => names.forEach((name) => tenant.addGroup(name)) });
  const ask = async (some) =>
    (await world.ask(`update CA105 ${some.map((name) => `--include-group ${name}`).join(' ')}`)).text;
  expect(await ask(names)).toContain('Past the first 20');
  expect(await ask(names.slice(1))).toMatch(/^(?![^]*Past the first)[^]*Waiting for approval/);
});

test('a device filter takes curled quotes and a long rule, and a property that is not known is pointed out', async () => {
  const world = await startWorld();
  const model = 'x'.repeat(600);
  const card = await world.change(`update CA105 --device-filter ‘include device.modle -eq “${model}”’`);
  expect(card.text).toContain('tests device.modle, which the bot does not know');
  expect(world.policy('CA105').conditions.devices.deviceFilter.rule).toBe(`device.modle -eq "${model}"`);
});

test('new guest types keep the tenants that are listed', async () => {
  const world = await startWorld();
  await world.change(`update CA105 --exclude-guests b2b-guest from ${apps.crm}`);
  const { text } = await world.ask('update CA105 --exclude-guests service-provider');
  expect(text).toContain(`To: service providers; from tenants ${apps.crm}`);
});

test('controls that are replaced keep their operator', async () => {
  const grantControls = { operator: 'AND', builtInControls: ['mfa', 'compliantDevice'] };
  const world = await startWorld({ policies: [policyNamed('One', { grantControls })] });
  await world.change(`update One --grant none --strength Passwordless MFA --terms ${apps.crm}`);
  expect(world.policy('One').grantControls.operator).toBe('AND');
});
