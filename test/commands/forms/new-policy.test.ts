import { inputsOf, send } from '../../support/form';
import { requester, SAMPLE, startWorld } from '../../support/world';

const { groups, people, policies } = SAMPLE;
const REPORT_ONLY = 'enabledForReportingButNotEnforced';

async function create(world, preview) {
  expect(preview.buttons).toEqual(['Create', 'Cancel']);
  await world.click(requester, preview, 'Create');
  await world.settle();
  return preview;
}

test('a copy is report-only, has a name of its own, and leaves the original alone', async () => {
  const world = await startWorld();
  const original = world.policy('CA105');
  const preview = await world.ask('copy CA105');
  expect(world.writesReceived()).toEqual([]);
  await create(world, preview);
  await create(world, await world.ask(`clone ${original.id} --include-group none --include-group Sales`));

  const { conditions, grantControls, displayName } = original;
  expect(world.policy(`Copy of ${displayName}`)).toMatchObject({
    state: REPORT_ONLY,
    conditions,
    grantControls,
  });
  expect(world.policy(`Copy of ${displayName} (2)`).conditions.users.includeGroups).toEqual([groups.sales]);
  expect(world.policy(original.id)).toEqual(original);
});

test('a copy keeps a preview setting, and needs approval where that rules out report-only', async () => {
  const world = await startWorld();
  await world.change('copy CA109 --name Strict');
  expect(world.policy('Strict')).toMatchObject({
    state: 'disabled',
    sessionControls: { continuousAccessEvaluation: { mode: 'strictLocation' } },
  });
});

test("a copy's form is refused where the original has since changed the same setting", async () => {
  const world = await startWorld();
  const { reply: form } = await world.click(requester, await world.ask('show CA108'), 'Copy');
  world.tenant.editPolicy(policies.disabled, { conditions: { clientAppTypes: ['other'] } });
  const refusal = await send(world, form, { 'ticked-client': [] });
  expect((await world.click(requester, refusal, 'Open a fresh form')).reply.text).toMatch(/^Copy "CA108/);
});

test('a blank policy is filled in from the gallery, and its card then offers the next steps', async () => {
  const world = await startWorld();
  const { reply: form } = await world.click(requester, await world.ask('templates'), 'Start from blank');
  const filled = {
    'add-include-group': groups.sales,
    'ticked-include-app': ['All apps'],
    'ticked-grant': ['Multifactor'],
  };
  const card = await create(world, await send(world, form, filled));
  expect(world.writesReceived().map(({ body }) => body)).toEqual([
    {
      displayName: 'New policy',
      state: REPORT_ONLY,
      conditions: {
        clientAppTypes: ['all'],
        users: {
          includeGroups: [groups.sales],
          excludeUsers: [people.breakGlass1.id, people.breakGlass2.id],
        },
        applications: { includeApplications: ['All'] },
      },
      grantControls: { operator: 'OR', builtInControls: ['mfa'] },
    },
  ]);

  expect(card.buttons).toEqual(['Edit', 'Impact', 'Request to enable', 'Undo']);
  const next = async (button) => (await world.click(requester, card, button)).reply;
  expect((await next('Edit')).text).toMatch(/^Edit "New policy"/);
  expect((await next('Impact')).text).toContain('New policy');
  await world.approve(await next('Request to enable'));
  expect(world.policy('New policy').state).toBe('enabled');
  expect((await world.ask('requests 1')).buttons).toEqual(['Undo']);
});

test('a blank policy can be typed whole, and a name or reason alone opens its form', async () => {
  const world = await startWorld();
  await create(
    world,
    await world.ask('create blank --name Short --include-user All --include-app All --sign-in-frequency 8h'),
  );
  expect(world.policy('Short').sessionControls.signInFrequency).toMatchObject({ value: 8, type: 'hours' });

  const form = await world.ask('create blank --name Mine --reason Trial');
  expect(inputsOf(form)['text-name'].value).toBe('Mine');
  const filled = {
    'types-include-guests': ['local'],
    'ticked-user-action': ['Register sec'],
    'ticked-grant': ['Block'],
  };
  expect((await send(world, form, filled)).text).toMatch(/Create "Mine"[^]*local guests[^]*Trial/);
});

test('on a template, guests or a user action take the place of its default', async () => {
  const world = await startWorld();
  await create(
    world,
    await world.ask(
      'create mfa-all-users --name G --include-guests all --user-action register-security-info',
    ),
  );
  expect(world.policy('G').conditions).toMatchObject({
    users: { includeUsers: [] },
    applications: { includeApplications: [], includeUserActions: ['urn:user:registersecurityinfo'] },
  });
});

test.each([
  ['create blank --grant mfa', /would include nobody[^]*would include no app/],
  ['copy CA105 --state on', 'always starts in report-only'],
  ['copy CA105 --name "CA101: Require MFA for administrators"', 'exists already'],
  ['copy', 'Which policy?'],
])('%s is answered with the cause, and nothing is requested', async (text, cause) => {
  const world = await startWorld();
  expect((await world.ask(text)).text).toMatch(cause);
  expect(await world.store.requests.withStatus()).toEqual([]);
});
