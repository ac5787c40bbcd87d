import { approver, breakGlass1, policyNamed, reader, requester, SAMPLE, startWorld } from '../support/world';

const { employee } = SAMPLE.people;
const BLOCK = { operator: 'OR', builtInControls: ['block'] };
const ORDINARY = '--client browser --user-risk none --platform windows';

/** `count` sign-ins to Teams, a minute apart. */
const signIns = (world, person, count, country, more = {}) =>
  Array.from({ length: count }, (_, index) => ({
    id: `${person.id}-${country}-${index}`,
    createdDateTime: new Date(world.clock.now() - (index + 1) * 10_000).toISOString(),
    userId: person.id,
    userDisplayName: person.name,
    resourceId: SAMPLE.apps.teams,
    resourceDisplayName: 'Teams',
    clientAppUsed: 'Browser',
    ipAddress: '198.51.100.7',
    status: { errorCode: 0 },
    location: { countryOrRegion: country },
    ...more,
  }));

describe('whatif', () => {
  test('gives the verdict, the deciding conditions, and what Entra says', async () => {
    const world = await startWorld();
    const { text } = await world.ask('whatif "Emery Employee" --app Exchange --client legacy', reader);
    expect(text).toMatch(/^Blocked\n[^]*Blocked by\nCA102/m);
    expect(text).toContain('CA103: Require MFA for guests — the account is not covered');
    expect(text).toContain("Entra's own What If agrees");
  });

  test('answers unknown for what was not given, and assumes only when asked to', async () => {
    const world = await startWorld();
    const card = await world.ask('whatif me --app Teams');
    expect(card.text).toContain('Unknown: it depends');
    expect((await world.click(requester, card, 'Assume a browser and no risk')).reply.text).toContain(
      'Allowed, with controls',
    );
  });

  test('shows where Entra disagrees', async () => {
    const world = await startWorld();
    const value = [{ id: SAMPLE.policies.mfaAdmins, policyApplies: false, analysisReasons: 'users' }];
    world.tenant.inject({ path: /evaluate/, fault: { status: 200, body: { value } } });
    expect((await world.ask('whatif me --app Teams')).text).toMatch(
      /disagrees.*CA101.*does not apply \(users\)/,
    );
  });

  test('gives before and after for a request', async () => {
    const world = await startWorld();
    await world.ask('enable CA106');
    const { text } = await world.ask(
      `whatif "Emery Employee" --app Teams --country BR ${ORDINARY} --request 1`,
    );
    expect(text).toMatch(/Before request #1\nVerdict\nAllowed\nAfter request #1\nVerdict\nBlocked/);
  });
});

describe('the impact line', () => {
  test('is worked out even if the effect on the tenant is stored first', async () => {
    const world = await startWorld();
    world.tenant.setSignIns(signIns(world, employee, 2, 'BR'));
    const card = await world.ask('enable CA106');
    await world.run('effect');
    await world.settle();
    expect(card.text).toContain('would have blocked 2 sign-ins');
  });

  test('follows the card, and states its window, sample, unknowns and memberships', async () => {
    const world = await startWorld();
    world.tenant.setSignIns([
      ...signIns(world, employee, 1200, 'BR'),
      ...signIns(world, reader, 3, 'BR'),
      ...signIns(world, employee, 2, undefined, { ipAddress: '' }),
    ]);
    const card = await world.ask('enable CA106');
    expect(card.text).toContain('replaying recent sign-ins');
    const calls = world.tenant.calls.length;
    await world.settle();
    expect(card.text).toContain('would have blocked 1,203 sign-ins by 2 people in the last 7 days');
    expect(card.text).toContain(
      "From 1,205 interactive sign-ins in the last 7 days; 2 unknown. Replayed with today's memberships.",
    );
    expect(world.tenant.calls.slice(calls).filter(({ batched }) => !batched).length).toBeLessThan(15);
  });

  test('warns when the requester or an approver would lose Teams', async () => {
    const users = { includeUsers: [requester.id] };
    const world = await startWorld({
      prepare: (tenant) => tenant.addPolicy(policyNamed('Wall', { users, grantControls: BLOCK })),
    });
    world.tenant.setSignIns(signIns(world, approver, 2, 'BR'));
    const [wall, abroad] = [await world.ask('enable Wall'), await world.ask('enable CA106')];
    await world.settle();
    expect(wall.text).toContain('Riley Requester (the requester) would lose Teams, and with it this bot');
    expect(abroad.text).toContain('Avery Approver (an approver) would lose Teams from a place or device');
  });

  test('says so without the permission, and approval still works', async () => {
    const world = await startWorld({
      prepare: ({ settings }) => settings.permissions.delete('AuditLog.Read.All'),
    });
    const card = await world.ask('enable CA106');
    await world.settle();
    expect(card.text).toMatch(/Impact: not available[^]*AuditLog.Read.All/);
    expect((await world.approve(card)).text).toContain('Applied');
  });

  test('is absent from a change that enforces nothing', async () => {
    const world = await startWorld();
    expect((await world.ask('disable CA106')).text).not.toContain('Impact');
  });
});

describe('impact', () => {
  test("uses Entra's recorded results for a report-only policy, on the card that showed progress", async () => {
    const world = await startWorld({ signIns: true });
    const card = await world.ask('impact CA106', reader);
    expect(card.text).toMatch(
      /Not ready to enable\. It would have blocked \d+ sign-ins by 3 people[^]*Sign-ins by day[^]*Most affected[^]*recorded results/,
    );
    expect(JSON.stringify(card.card)).toMatch(/"Chart\.[\w.]+".*"fallback"/);
    expect(card.message.edits).toBeGreaterThan(0);
    expect(world.chat.messages()).toHaveLength(1);
    expect(world.tenant.calls.filter(({ status }) => status === 429)).toEqual([]);
  });

  test('replays a policy that is too new to have results, and says when it looks ready', async () => {
    const world = await startWorld({
      policies: [policyNamed('New', { users: { includeUsers: [employee.id] } })],
    });
    world.tenant.setSignIns([...signIns(world, employee, 20, 'NO'), ...signIns(world, reader, 60, 'NO')]);
    expect((await world.ask('impact New')).text).toMatch(
      /Looks ready to enable[^]*Challenged\n20 sign-ins by 1 person\nPassed\n60 sign-ins/,
    );
  });

  test('names the licence when there is none', async () => {
    const world = await startWorld();
    world.tenant.settings.licence = 'none';
    expect((await world.ask('impact CA106')).text).toContain('lacks the licence');
  });
});

describe('check', () => {
  test('each finding opens its fix, and a gap that is closed is no longer found', async () => {
    const world = await startWorld();
    const findings = await world.ask('check');
    expect(findings.text).toContain('block-device-code');
    const { reply: form } = await world.click(requester, findings, 'Create from template');
    await world.click(
      requester,
      (await world.click(requester, form, 'Preview', { name: 'Fix' })).reply,
      'Create',
    );
    await world.settle();
    const gaps = async () =>
      (await world.readAll(requester, await world.ask('check'))).match(/^Not met/gm).length;
    const whileReportOnly = await gaps();
    await world.change('enable Fix');
    expect(await gaps()).toBeLessThan(whileReportOnly);
  });

  test('finds a break-glass account that is covered, and offers its exclusion', async () => {
    const world = await startWorld();
    world.tenant.removeMember(SAMPLE.groups.emergencyAccess, breakGlass1.id);
    const { reply } = await world.click(requester, await world.ask('check'), 'Exclude break-glass accounts');
    expect(reply.text).toMatch(/CA104[^]*\+ Add Break Glass 1/);
  });
});

describe('doctor', () => {
  test('finds nothing wrong with a sound set-up', async () => {
    const world = await startWorld();
    await world.ask('approvals here', approver);
    expect((await world.ask('doctor')).text).toContain('0 problems, 0 warnings');
  });

  test('names each thing that is wrong', async () => {
    const prepare = (tenant) => {
      for (const permission of ['AuditLog.Read.All', 'Application.Read.All'])
        tenant.settings.permissions.delete(permission);
      tenant.settings.securityDefaults = true;
      tenant.removeMember(SAMPLE.groups.emergencyAccess, breakGlass1.id);
    };
    const world = await startWorld({ prepare, env: { APPROVER_GROUP_IDS: SAMPLE.groups.sales } });
    const { text } = await world.ask('doctor');
    for (const words of [
      /Grant it AuditLog.Read.All/,
      /Application.Read.All\nIt is not granted/,
      /Security defaults\nThey are on/,
      /Enabled policies cover them: CA104/,
      /approvals here/,
      /Sales is not role-assignable/,
    ]) {
      expect(text).toMatch(words);
    }
  });
});

test('impact does not use results that were recorded before the policy was edited', async () => {
  const world = await startWorld({ signIns: true });
  await world.change('update CA107 --grant block');
  expect((await world.ask('impact CA107')).text).toMatch(/Not ready to enable[^]*replayed instead/);
});

test('blocking Exchange warns that Teams is lost, as Teams depends on it', async () => {
  const conditions = { applications: { includeApplications: [SAMPLE.apps.exchange] } };
  const world = await startWorld({
    policies: [
      policyNamed('Mail', { users: { includeUsers: [approver.id] }, conditions, grantControls: BLOCK }),
    ],
  });
  const card = await world.ask('enable Mail');
  await world.settle();
  expect(card.text).toContain('Avery Approver (an approver) would lose Teams');
});

test('a log that fails part of the way gives a shorter window, and says so', async () => {
  const world = await startWorld();
  const value = signIns(world, employee, 5, 'BR');
  const link = `${world.sandbox.env.GRAPH_BASE_URL}/v1.0/auditLogs/signIns?page=2`;
  world.tenant.inject({ path: /signIns/, fault: { status: 200, body: { value, '@odata.nextLink': link } } });
  world.tenant.inject({ path: /signIns/, times: 3, fault: 'error-before' });
  const card = await world.ask('enable CA106');
  await world.settle();
  expect(card.text).toMatch(/blocked 5 sign-ins by 1 person since 10 Jun[^]*only its newest part was read/);
});

test('whatif takes UK for GB, and refuses a country that does not exist', async () => {
  const world = await startWorld();
  expect((await world.ask('whatif me --country uk')).text).toContain('Country: GB');
  expect((await world.ask('whatif me --country XX')).text).toContain('"XX" is not a country');
});
