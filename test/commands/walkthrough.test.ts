import { actionsOf, nodesIn } from '../support/cards';
import { approver, breakGlass1, breakGlass2, requester, SAMPLE, startWorld } from '../support/world';

const { pilotRing1, pilotRing2, policyExclusions, sales } = SAMPLE.groups;
const NAME = 'CA002: Require MFA for medium + sign-in risk';

test("Microsoft's five policy operations can be done from chat", async () => {
  const world = await startWorld({ policies: [] });

  const preview = await world.ask(
    `create mfa-sign-in-risk --name "${NAME}" --include-group ${pilotRing1} --exclude-group "Policy Exclusions"`,
  );
  expect(world.writesReceived()).toEqual([]);
  await world.click(requester, preview, 'Create');
  await world.settle();
  expect(preview.text).toContain('Request #1 · Applied');
  const created = world.policy('CA002');
  expect(created).toMatchObject({
    displayName: NAME,
    state: 'enabledForReportingButNotEnforced',
    sessionControls: null,
    grantControls: { operator: 'OR', builtInControls: ['mfa'] },
    conditions: {
      applications: { includeApplications: ['All'] },
      users: {
        includeUsers: [],
        includeGroups: [pilotRing1],
        excludeGroups: [policyExclusions],
        excludeUsers: [breakGlass1.id, breakGlass2.id],
      },
    },
  });
  expect(created.conditions.signInRiskLevels.sort()).toEqual(['high', 'medium']);

  expect((await world.ask('list policies')).text).toContain(NAME);
  expect((await world.ask('show ca002')).text).toMatch(
    /Groups\nPilot Ring 1[^]*Sign-in risk\n(High\nMedium|Medium\nHigh)/,
  );

  const update = await world.change('update CA002 --include-group "Pilot Ring 2" --reason "Second ring"');
  expect(update.text).toMatch(/Applied[^]*\+ Add Pilot Ring 2[^]*Second ring[^]*Avery Approver/);
  expect(world.writesReceived()[1].body).toEqual({
    conditions: { users: { includeGroups: [pilotRing1, pilotRing2] } },
  });

  await world.change('delete policy CA002');
  expect(world.tenant.policies()).toEqual([]);
  expect(world.writesReceived().map(({ method }) => method)).toEqual(['POST', 'PATCH', 'DELETE']);
  expect(world.tenant.calls.filter(({ status }) => status === 429)).toEqual([]);
  expect((await world.ask('list')).text).toContain('0 policies');
});

describe.each([
  ['Action.Execute', {}],
  ["an old client's Action.Submit", { legacy: true }],
])('with %s', (_, client) => {
  test('a policy is created, edited, enabled and deleted by clicking alone', async () => {
    const world = await startWorld();
    const press = async (shown, button, inputs = {}, person = requester) =>
      (await world.click(person, shown, button, inputs, client)).reply;
    const decide = async (card) => {
      await press(card, 'Approve', {}, approver);
      await world.settle();
    };
    const open = async () => press(await world.ask('list clicked'), 'Open Clicked');

    const gallery = await press(await world.ask('hello'), 'Templates');
    const form = await press(gallery, 'Use Require MFA for risky sign-ins');
    await press(
      await press(form, 'Preview', { name: 'Clicked', 'include-group': `${pilotRing1},${sales}` }),
      'Create',
    );
    await world.settle();
    expect(world.policy('Clicked').conditions.users.includeGroups).toEqual([pilotRing1, sales]);

    await decide(
      await press(await press(await open(), 'Edit'), 'Request change', {
        'ticked-include-group': pilotRing1,
      }),
    );
    expect(world.policy('Clicked').conditions.users.includeGroups).toEqual([pilotRing1]);

    const enabling = await press(await open(), 'Enable', { reason: 'The pilot went well' });
    expect(enabling.text).toContain('The pilot went well');
    await decide(enabling);
    expect(world.policy('Clicked').state).toBe('enabled');

    await decide(await press(await open(), 'Delete'));
    expect(world.policy('Clicked')).toBeUndefined();
  });

  test('a requester cannot approve their own change', async () => {
    const world = await startWorld();
    const { toast, reply } = await world.click(
      requester,
      await world.ask('delete CA108'),
      'Approve',
      {},
      client,
    );
    await world.settle();
    expect(toast ?? reply.text).toContain('cannot approve your own request');
    expect(world.writesReceived()).toEqual([]);
  });
});

test('a form has pickers for people, groups and apps, and the bot answers their searches', async () => {
  const world = await startWorld();
  const form = await world.ask('update CA105');
  const datasets = nodesIn(form.card)
    .filter(({ type }) => type === 'Data.Query')
    .map(({ dataset }) => dataset);
  expect(datasets).toEqual(expect.arrayContaining(['graph.microsoft.com/users', 'group', 'app']));

  const results = async (person, dataset, text) =>
    ((await world.chat.search(person, dataset, text)).body as any).value.results;
  expect(await results(requester, 'group', 'sal')).toEqual([{ title: 'Sales', value: sales }]);
  expect(await results(requester, 'app', 'payroll')).toEqual([
    { title: 'Sample Payroll', value: SAMPLE.apps.payroll },
  ]);
  expect(await results(SAMPLE.people.employee, 'group', 'sal')).toEqual([]);
});

test('every template previews and is accepted by Graph, in report-only and without the break-glass accounts', async () => {
  const world = await startWorld({ policies: [] });
  const supply = {
    who: '--include-group Finance',
    app: '--include-app "Sample CRM"',
    location: '--include-location "Operating Countries"',
  };
  for (const { id, needs } of world.app.services.templates) {
    await world.click(
      requester,
      await world.ask(`create ${id} ${needs.map((need) => supply[need]).join(' ')}`),
      'Create',
    );
    await world.settle();
  }
  const policies: any[] = world.tenant.policies();
  expect(policies.length).toBe(world.app.services.templates.length);
  for (const { state, conditions } of policies) {
    expect(state).toBe('enabledForReportingButNotEnforced');
    expect(conditions.users.excludeUsers).toEqual(expect.arrayContaining([breakGlass1.id, breakGlass2.id]));
  }
});

test('an approval card carries only the number and digest of its request', async () => {
  const world = await startWorld();
  const { card } = await world.ask('disable CA101');
  expect(actionsOf(card).find(({ title }) => title === 'Approve').data).toEqual({
    request: 1,
    digest: expect.stringMatching(/^[0-9a-f]{32}$/),
  });
});

test.each(['personal', 'group', 'channel'] as const)(
  'installing in a %s chat brings one welcome, and commands work there',
  async (place) => {
    const world = await startWorld();
    await world.chat.install(requester, place);
    expect(world.cardsSaying('review gate')).toHaveLength(1);
    expect((await world.say(requester, 'list', { in: place })).text).toContain('11 policies');
  },
);
