import { ROLE_IDS } from '../../../src/policy/fields/role-ids';
import { DAY } from '../../../src/runtime/clock';
import { nodesIn } from '../../support/cards';
import { chosenIn, inputsOf, send } from '../../support/form';
import { employee, policyNamed, reader, requester, SAMPLE, startWorld } from '../../support/world';

const { groups, policies, locations, people } = SAMPLE;
const lastWrite = (world) => world.writesReceived().at(-1).body;
const users = (change: object) => ({ conditions: { users: change } });

describe('the edit form', () => {
  test('opens on what the policy holds now, in names', async () => {
    const world = await startWorld();
    world.tenant.editPolicy(policies.disabled, users({ excludeGroups: [groups.sales] }));
    const form = await world.ask('update CA108');
    expect(chosenIn(form, 'ticked-include-user')).toEqual(['All users']);
    expect(chosenIn(form, 'ticked-exclude-user')).toEqual([people.breakGlass1.name, people.breakGlass2.name]);
    expect(chosenIn(form, 'ticked-exclude-group')).toEqual(['Sales']);
    expect(chosenIn(form, 'ticked-client')).toEqual(['Browser']);
    expect(chosenIn(form, 'choice-sign-in-frequency')).toEqual(['Every 4 hours']);
    expect(inputsOf(form)['rule-device-filter'].value).toBe('device.isCompliant -eq True');
    expect(form.text).not.toMatch(/[0-9a-f]{8}-/);
  });

  test('tells namesakes apart', async () => {
    const twins = [groups.contractors1, groups.contractors2];
    const world = await startWorld({ policies: [policyNamed('One', { users: { includeGroups: twins } })] });
    expect(chosenIn(await world.ask('update One'), 'ticked-include-group')).toEqual(
      twins.map((id) => `Contractors (${id})`),
    );
  });

  test('shows one section at a time', async () => {
    const world = await startWorld();
    const nodes = nodesIn((await world.ask('update CA108')).card);
    const sections = nodes.filter(({ id }) => id?.startsWith('section-'));
    const toggles = nodes.filter(({ targetElements }) => targetElements?.length > 1);
    expect(toggles.map(({ title }) => title)).toEqual([
      'Who',
      'What',
      'Conditions',
      'Grant',
      'Session',
      'Name and state',
    ]);
    expect(sections.filter(({ isVisible }) => isVisible)).toEqual([]);
    for (const { targetElements } of toggles)
      expect(targetElements.filter(({ isVisible }) => isVisible === false)).toHaveLength(sections.length - 1);
  });

  test('keeps everybody when a phone draws no picker, and takes typed names', async () => {
    const world = await startWorld();
    const form = await world.ask('update CA105');
    expect(Object.values(inputsOf(form)).filter((input) => input['choices.data'] && input.value)).toEqual([]);
    await world.approve(await send(world, form, { 'typed:add-include-group': 'Sales; Engineering' }));
    expect(lastWrite(world)).toEqual(
      users({ includeGroups: [groups.finance, groups.sales, groups.engineering] }),
    );
  });

  test('clears a filter whose mode is taken away', async () => {
    const world = await startWorld();
    await world.approve(
      await send(world, await world.ask('update CA108'), { 'mode-device-filter': 'Not set' }),
    );
    expect(lastWrite(world)).toEqual({ conditions: { devices: null } });
  });

  test('asks which namesake is meant, and carries on with the other changes', async () => {
    const world = await startWorld();
    const choices = await send(world, await world.ask('update CA101'), {
      'typed:add-exclude-group': 'Contractors',
      'choice-sign-in-frequency': 'Every day',
      reason: 'Onboarding',
    });
    const { reply } = await world.click(requester, choices, 'Choose Contractors');
    expect(reply.text).toMatch(/Add Contractors[^]*Every 1 day[^]*Onboarding/);
  });

  test('offers a picker the authentication contexts that no policy uses yet', async () => {
    const world = await startWorld();
    const { body } = await world.chat.search(requester, 'context', 'sens');
    expect((body as any).value.results).toEqual([{ title: 'Sensitive data', value: 'c1' }]);
  });

  test('offers of a Microsoft-managed policy only what can change', async () => {
    const world = await startWorld();
    const ids = Object.keys(inputsOf(await world.ask('update Microsoft-managed')));
    expect(ids.filter((id) => !/-exclude-(user|group|role|guests)$/.test(id))).toEqual([
      'choice-state',
      'reason',
      'at',
      'confirm-within',
    ]);
  });

  test('searches a list that is too long to tick, and fits a card with every list long', async () => {
    const world = await startWorld({ policies: [] });
    const crowd = Array.from({ length: 300 }, (_, n) => world.tenant.addUser(`Person ${n}`).id);
    const teams = Array.from(
      { length: 40 },
      (_, n) => world.tenant.addGroup(`${'Long name '.repeat(20)}${n}`).id,
    );
    const rule = { mode: 'include', rule: `device.model -eq "${'x'.repeat(3000)}"` };
    world.tenant.addPolicy(
      policyNamed('Crowd', {
        users: {
          includeUsers: crowd.slice(200),
          excludeUsers: crowd.slice(0, 200),
          includeGroups: teams.slice(4),
          excludeGroups: teams.slice(0, 4),
          includeRoles: Object.values(ROLE_IDS),
          excludeRoles: Object.values(ROLE_IDS).slice(80),
        },
        conditions: {
          devices: { deviceFilter: rule },
          applications: { includeApplications: teams, excludeApplications: teams, applicationFilter: rule },
          locations: { includeLocations: teams, excludeLocations: teams },
        },
      }),
    );
    const form = await world.ask('update Crowd');
    expect(chosenIn(form, 'ticked-grant')).toEqual(['Multifactor authentication']);
    await world.approve(await send(world, form, { 'typed:drop-exclude-user': 'Person 0' }));
    expect(lastWrite(world)).toEqual(users({ excludeUsers: crowd.slice(1, 200) }));
  });

  test.each([
    [{ 'rule-device-filter': 'device.isCompliant -eq True' }, '"Devices" is filled in only in part'],
    [{ 'mode-device-filter': 'Only' }, '"Devices" is filled in only in part'],
    [{ 'tenants-exclude-guests': groups.sales }, '"Excluded guests" is filled in only in part'],
    [{ 'other-sign-in-frequency': 'often' }, 'not a sign-in frequency'],
    [{ 'text-name': '' }, '"Name" cannot be empty'],
    [{ 'ticked-include-group': [] }, 'would include nobody'],
  ])('answers %j with the cause, and requests nothing', async (filled, cause) => {
    const world = await startWorld();
    expect((await send(world, await world.ask('update CA105'), filled)).text).toContain(cause);
    expect(await world.store.requests.withStatus()).toEqual([]);
  });
});

describe("a form that was opened before somebody else's change", () => {
  test('keeps that change, in another setting and within one list', async () => {
    const world = await startWorld({
      policies: [
        policyNamed('One', { users: { includeGroups: [groups.finance, groups.sales, groups.helpdesk] } }),
      ],
    });
    const form = await world.ask('update One');
    world.tenant.editPolicy('One', {
      displayName: 'Renamed',
      conditions: {
        clientAppTypes: ['browser'],
        users: { includeGroups: [groups.finance, groups.helpdesk, groups.pilotRing1] },
      },
    });
    const filled = { 'ticked-include-group': ['Finance', 'Sales'], 'add-include-group': groups.engineering };
    await world.approve(await send(world, form, filled));
    expect(lastWrite(world)).toEqual(
      users({ includeGroups: [groups.finance, groups.pilotRing1, groups.engineering] }),
    );
  });

  test.each([
    [
      'Sign in again',
      { sessionControls: { signInFrequency: { value: 1 } } },
      { 'choice-sign-in-frequency': 'Every 8' },
    ],
    [
      'Devices',
      { conditions: { devices: { deviceFilter: { mode: 'include' } } } },
      { 'rule-device-filter': '' },
    ],
    [
      'Client types',
      { conditions: { clientAppTypes: ['other'] } },
      { 'ticked-client': ['Browser', 'Mobile'] },
    ],
    [
      'Controls',
      { grantControls: { operator: 'OR', builtInControls: ['mfa'] } },
      { 'ticked-grant': ['Compliant'] },
    ],
    [
      'Excluded users',
      users({ excludeUsers: [people.breakGlass2.id] }),
      { 'add-exclude-user': people.breakGlass1.id },
    ],
    ['Excluded groups', users({ excludeGroups: [groups.sales] }), { 'typed:add-exclude-group': 'none' }],
  ])('is refused where both changed "%s", with a fresh form that works', async (label, theirs, mine) => {
    const world = await startWorld();
    const form = await world.ask('update CA108');
    world.tenant.editPolicy(policies.disabled, theirs);
    const refusal = await send(world, form, mine);
    expect(refusal.text).toContain(`"${label}" changed in "CA108`);
    expect(await world.store.requests.withStatus()).toEqual([]);
    expect((await world.audit()).at(-1)).toMatchObject({ event: 'refused', policyIds: [policies.disabled] });
    const { reply: fresh } = await world.click(requester, refusal, 'Open a fresh form');
    expect((await send(world, fresh, mine)).text).toContain('Waiting for approval');
  });

  test('is refused where each took out one of two locations, which would leave every location in', async () => {
    const both = [locations.headOffice, locations.operatingCountries];
    const world = await startWorld({
      policies: [policyNamed('One', { conditions: { locations: { includeLocations: both } } })],
    });
    const form = await world.ask('update One');
    world.tenant.editPolicy('One', { conditions: { locations: { includeLocations: [both[0]] } } });
    expect((await send(world, form, { 'ticked-include-location': ['Operating'] })).text).toContain(
      '"Locations" changed',
    );
  });

  test('is not held up where both made the same change', async () => {
    const world = await startWorld();
    const form = await world.ask('update CA108');
    world.tenant.editPolicy(policies.disabled, { sessionControls: { signInFrequency: { value: 8 } } });
    await world.approve(
      await send(world, form, { 'choice-sign-in-frequency': 'Every 8', 'text-name': 'Short' }),
    );
    expect(lastWrite(world)).toEqual({ displayName: 'Short' });
  });

  test('is still checked when a button asks again', async () => {
    const world = await startWorld();
    const filled = { 'choice-sign-in-frequency': 'Every 8', 'typed:add-exclude-group': 'Contractors' };
    const choices = await send(world, await world.ask('update CA108'), filled);
    world.tenant.editPolicy(policies.disabled, { sessionControls: { signInFrequency: { value: 1 } } });
    expect((await world.click(requester, choices, 'Choose Contractors')).reply.text).toContain(
      '"Sign in again" changed',
    );
  });
});

describe('what the form cannot show', () => {
  test('is named, and stays as it is', async () => {
    const odd = {
      conditions: {
        clientAppTypes: ['browser', 'hologram'],
        devices: {
          deviceFilter: { mode: 'exclude', rule: 'device.isCompliant -eq True\n-or device.model -eq "A"' },
        },
      },
      sessionControls: {
        continuousAccessEvaluation: { mode: 'strictLocation' },
        persistentBrowser: { isEnabled: true, mode: 'sometimes' },
        signInFrequency: { isEnabled: true, value: 5, type: 'hours', jitter: 3 },
      },
    };
    const world = await startWorld({ policies: [policyNamed('Odd', { ...odd, state: 'disabled' })] });
    const form = await world.ask('update Odd');
    for (const label of ['Devices', 'Browser session', 'Sign in again', 'Continuous access evaluation'])
      expect(form.text).toMatch(new RegExp(`Not in this form, and so kept: .*${label}`));
    expect(chosenIn(form, 'ticked-client')).toEqual(['Browser', 'hologram']);
    await world.approve(await send(world, form, { 'choice-token-protection': 'On' }));
    expect(lastWrite(world)).toEqual({ sessionControls: { secureSignInSession: { isEnabled: true } } });
  });

  test('stays in a list that the person changes', async () => {
    const grantControls = { operator: 'AND', builtInControls: ['verifiedID', 'mfa'] };
    const world = await startWorld({ policies: [policyNamed('One', { grantControls })] });
    const form = await world.ask('update One');
    await world.approve(
      await send(world, form, { 'ticked-grant': [...chosenIn(form, 'ticked-grant'), 'Compliant'] }),
    );
    expect(lastWrite(world)).toEqual({
      grantControls: { operator: 'AND', builtInControls: ['mfa', 'verifiedID', 'compliantDevice'] },
    });
  });
});

describe('a temporary exclusion', () => {
  const excluded = (world, name = 'CA105') => world.policy(name).conditions.users.excludeUsers.slice(2);
  async function withLease() {
    const world = await startWorld();
    await world.change(`exclude ${employee.upn} --from CA105 --for 1d`);
    return { world, form: await world.ask('update CA105') };
  }

  test('is marked by show and in the form, and still ends after an edit of its list', async () => {
    const { world, form } = await withLease();
    expect((await world.ask('show CA105')).text).toMatch(
      /Excluded only for now: Emery Employee\.[^]*Emery Employee \(excluded until/,
    );
    expect(chosenIn(form, 'ticked-exclude-user').at(-1)).toMatch(/^Emery Employee \(excluded until/);
    await world.approve(await send(world, form, { 'add-exclude-user': reader.id }));
    await world.pass(2 * DAY);
    expect(excluded(world)).toEqual([reader.id]);
    expect((await world.ask('show CA105')).text).not.toMatch(/for now|until/);
  });

  test('is not brought back by a form that was opened while it ran', async () => {
    const { world, form } = await withLease();
    await world.pass(2 * DAY);
    await world.approve(await send(world, form, { 'add-exclude-user': reader.id }));
    expect(excluded(world)).toEqual([reader.id]);
  });

  test('that has since been made permanent is not taken out by such a form', async () => {
    const { world, form } = await withLease();
    await world.pass(2 * DAY);
    await world.change(`update CA105 --exclude-user ${employee.upn}`);
    const filled = { 'ticked-exclude-user': [people.breakGlass1.name, people.breakGlass2.name] };
    expect((await send(world, form, filled)).text).toContain('"Excluded users" changed');
  });

  test('is left out of a copy, typed or by form', async () => {
    const { world } = await withLease();
    const { reply: form } = await world.click(requester, await world.ask('show CA105'), 'Copy');
    expect(chosenIn(form, 'ticked-exclude-user')).toHaveLength(2);
    for (const preview of [
      await world.ask('copy CA105 --name Typed'),
      await send(world, form, { 'text-name': 'Clicked' }),
    ]) {
      expect(preview.text).toContain('The exclusion of Emery Employee is temporary, so it is left out');
      await world.click(requester, preview, 'Create');
      await world.settle();
    }
    expect([excluded(world, 'Typed'), excluded(world, 'Clicked')]).toEqual([[], []]);
  });
});

test('an edit form that an earlier release posted still works', async () => {
  const world = await startWorld();
  const posted = { type: 'Action.Execute', verb: 'update', data: { subject: policies.financeDevices } };
  const { reply } = await world.click(requester, await world.ask('help'), posted, {
    'include-group': `${groups.sales},${groups.engineering}`,
    'remove-include-group': groups.finance,
    'typed:exclude-user': employee.upn,
    'exclude-role': '-',
    'remove-exclude-platform': 'iOS,android',
    name: '',
    grant: 'mfa,compliantDevice,none',
    strength: 'none',
    operator: 'AND',
  });
  await world.approve(reply);
  expect(world.policy('CA105')).toMatchObject({
    conditions: {
      users: {
        includeGroups: [groups.sales, groups.engineering],
        excludeUsers: expect.arrayContaining([employee.id]),
      },
      platforms: { excludePlatforms: [] },
    },
    grantControls: { operator: 'AND', builtInControls: ['mfa', 'compliantDevice'] },
  });
});

test('a form needs the requester role, and data that is whole', async () => {
  const world = await startWorld();
  const form = await world.ask('update CA105');
  expect((await world.click(reader, form, 'Request change', { 'text-name': 'Mine' })).toast).toContain(
    'requester role',
  );
  expect((await world.click(requester, form, 'Request change', { shown: '[1]' })).reply.text).toContain(
    'was altered',
  );
  expect(await world.store.requests.withStatus()).toEqual([]);
});
