import {
  approver,
  approver2,
  employee,
  policyNamed,
  reader,
  requester,
  SAMPLE,
  startWorld,
} from '../support/world';

const BLOCK = { operator: 'OR', builtInControls: ['block'] };
const strength = (id) => ({ operator: 'OR', authenticationStrength: { id } });
const only = (...people) => ({ includeUsers: people.map(({ id }) => id) });
const REPORT = /userRegistrationDetails/;
const ROLLBACK = /Add rollback/;

/** A tenant with one policy, named P, and a log of `[how many, what differs from Emery in a browser]`. */
async function start(policy, ...batches: [number, object?][]) {
  const world = await startWorld({ policies: [policyNamed('P', { users: only(employee), ...policy })] });
  const row = {
    createdDateTime: new Date(world.clock.now() - 60_000).toISOString(),
    userId: employee.id,
    userDisplayName: employee.name,
    resourceId: SAMPLE.apps.exchange,
    clientAppUsed: 'Browser',
    status: { errorCode: 0 },
  };
  world.tenant.setSignIns(
    batches.flatMap(([length, more]) => Array.from({ length }, () => ({ ...row, ...more }))),
  );
  return world;
}

async function cardFor(world, command = 'enable P') {
  const card = await world.ask(command);
  await world.settle();
  return card;
}

describe('what is not known leads', () => {
  const onLinux = { conditions: { platforms: { includePlatforms: ['linux'] } }, grantControls: BLOCK };
  const windows = { deviceDetail: { operatingSystem: 'Windows 10' } };
  const target = (applications) => ({ conditions: { applications } });

  // prettier-ignore
  test.each<[string, object, [number, object?][], string]>([
    ['most sign-ins', onLinux, [[90], [60, windows]], 'for 90 of 150 sign-ins'],
    ['user actions', target({ includeUserActions: ['urn:user:registersecurityinfo'] }), [[60]], 'for user actions'],
    ['contexts', target({ includeAuthenticationContextClassReferences: ['c1'] }), [[60]], 'for authentication contexts'],
    ['token protection', { grantControls: null, sessionControls: { secureSignInSession: { isEnabled: true } } }, [[60]], 'for token protection'],
    ['an empty log', {}, [], 'from this log'],
    ['people who did not sign in', { users: only(reader) }, [[60]], 'for "P", as the log holds no sign-in'],
    ['apps that nobody used', target({ includeApplications: [SAMPLE.apps.payroll] }), [[60]], 'for "P", as the log holds no sign-in'],
  ])('for %s', async (_, policy, log, words) => {
    const world = await start(policy, ...log);
    const report = (await world.ask('impact P')).text;
    expect(report).toMatch(/Cannot tell whether it is ready[^]*Blocked\nnot known/);
    const { text } = await cardFor(world);
    expect(text).toContain(`Impact: not known ${words}`);
    expect(text).not.toMatch(/would have blocked/);
  });

  test('even a few sign-ins, if none of the others is blocked', async () => {
    const { text } = await cardFor(await start(onLinux, [1], [60, windows]));
    expect(text).toMatch(/Impact: not known for 1 of 61 sign-ins.*none of the others/);
  });

  test('and a change that only loosens is not said to block none of the others', async () => {
    const world = await start({ ...onLinux, state: 'enabled' }, [1], [60, windows]);
    expect((await cardFor(world, 'disable P')).text).toMatch(
      /for 1 of 61 .*lifted no block or challenge from the others/,
    );
  });
});

test.each([
  [{}, 'only loosens. It would have lifted a block or challenge from 60 sign-ins by 1 person'],
  [
    { conditions: { clientAppTypes: ['mobileAppsAndDesktopClients'] } },
    'only loosens. It would have lifted no block',
  ],
])('a change that only loosens says what it lifts (%#)', async (policy, words) => {
  const { text } = await cardFor(await start({ state: 'enabled', ...policy }, [60]), 'disable P');
  expect(text).toContain(`Impact: ${words}`);
  expect(text).not.toContain('would have blocked');
});

describe('a block on legacy clients', () => {
  const legacy = { conditions: { clientAppTypes: ['exchangeActiveSync', 'other'] }, grantControls: BLOCK };
  const smtp = { isInteractive: false, clientAppUsed: 'Authenticated SMTP' };

  test('counts their non-interactive sign-ins, and no others', async () => {
    const world = await start(legacy, [60], [7, smtp], [9, { isInteractive: false }]);
    expect((await world.ask('impact P')).text).toContain(
      'Not ready to enable. It would have blocked 7 sign-ins',
    );
    expect((await cardFor(world)).text).toMatch(/Impact: would have blocked 7 sign-ins[^]*From 67 sign-ins/);
  });

  test('looks ready once that log is read and holds none', async () => {
    expect((await (await start(legacy, [60])).ask('impact P')).text).toContain('Looks ready');
  });

  test('is not known if that log cannot be read', async () => {
    const world = await start(legacy, [60], [7, smtp]);
    world.tenant.settings.betaDown = true;
    expect((await world.ask('impact P')).text).toContain(
      'ready to enable. It is not known for legacy clients',
    );
    expect((await cardFor(world)).text).toContain('Impact: not known for legacy clients');
  });

  test('is also what widening a block to all clients amounts to', async () => {
    const world = await start(
      { ...legacy, state: 'enabled', conditions: { clientAppTypes: ['browser'] } },
      [60],
      [7, smtp],
    );
    expect(
      (await cardFor(world, 'update P --patch {"conditions":{"clientAppTypes":["all"]}}')).text,
    ).toContain('would have blocked 7 sign-ins');
  });
});

test('sign-ins to other tenants are skipped, or the card says that they could not be', async () => {
  const log: [number, object?][] = [[3], [5, { resourceTenantId: SAMPLE.groups.sales }]];
  const world = await start({ grantControls: BLOCK }, ...log);
  expect((await cardFor(world)).text).toMatch(/blocked 3 sign-ins[^]*5 more never reached/);
  world.tenant.settings.betaDown = true;
  expect((await world.ask('impact P')).text).toMatch(/blocked 8 sign-ins[^]*other tenants are counted too/);
});

describe('people with no method that a new requirement accepts', () => {
  const { globalAdministrator, securityAdministrator } = SAMPLE.roles;
  const forAdmins = {
    users: {
      includeRoles: [globalAdministrator, securityAdministrator],
      excludeGroups: [SAMPLE.groups.emergencyAccess],
    },
    grantControls: strength(SAMPLE.strengths.phishingResistant),
  };
  const startAdmins = (more = {}) => start({ ...forAdmins, ...more }, [60, { userId: approver2.id }]);

  test('are named, and the card offers a rollback', async () => {
    const world = await startAdmins();
    const named =
      'Likely to be locked out: Avery Approver. 1 person has registered no method that "P" accepts.';
    const report = (await world.ask('impact P')).text;
    expect([report, report]).toEqual([expect.stringContaining('Not ready'), expect.stringContaining(named)]);
    const card = await cardFor(world);
    expect(card.text).toContain(named);
    expect(card.text).toContain('Impact: may lock out 1 person. It would have challenged 60 sign-ins');
    await world.click(requester, card, 'Add rollback after 15 minutes');
    expect(card.text).toContain('added a rollback');
  });

  test('are not, once they have registered one', async () => {
    const world = await startAdmins();
    world.tenant.setMethods(approver.id, ['passKeySynced']);
    expect((await world.ask('impact P')).text).toContain('Looks ready');
    expect(JSON.stringify((await cardFor(world)).card)).not.toMatch(ROLLBACK);
  });

  test.each([[null], [['somethingNew']]])('are in doubt if the report says %j', async (methods) => {
    const world = await startAdmins();
    world.tenant.setMethods(approver.id, methods);
    expect((await world.ask('impact P')).text).toMatch(/Cannot tell.*does not settle it for Avery Approver/);
  });

  test('are not known without the report, while the figures still are', async () => {
    const world = await startAdmins();
    const fault = { status: 403, body: { error: { code: 'Authorization_RequestDenied', message: 'No.' } } };
    world.tenant.inject({ path: REPORT, fault });
    const card = await cardFor(world);
    expect(card.text).toMatch(
      /Impact: not known whether everyone has registered.*AuditLog.Read.All.*challenged 60 sign-ins/,
    );
    expect((await world.approve(card)).text).toContain('Applied');
  });

  test('are only those whom an edit adds', async () => {
    const world = await startAdmins({ state: 'enabled' });
    const { text } = await cardFor(world, 'update P --include-user "Emery Employee"');
    expect(text).toContain('Likely to be locked out: Emery Employee. 1 person');
  });

  test('do not include a disabled account', async () => {
    const world = await start({ users: only(employee, reader) }, [60]);
    for (const { id } of [employee, reader]) world.tenant.setMethods(id, ['email']);
    world.tenant.directory.get(reader.id).accountEnabled = false;
    expect((await cardFor(world)).text).toContain('Likely to be locked out: Emery Employee. 1 person');
  });

  test.each([
    [['password, sms'], /Likely to be locked out: Emery/],
    [['fido2', 'password,softwareOath'], /Looks ready/],
    [['x509CertificateMultiFactor'], /does not settle it for Emery/],
  ])('are judged by what a custom strength allows: %j', async (allowedCombinations, words) => {
    const id = SAMPLE.groups.sales;
    const world = await start({ grantControls: strength(id) }, [60]);
    const fault = { status: 200, body: { value: [{ id, allowedCombinations }] } };
    world.tenant.inject({ path: /authenticationStrengthPolicies/, times: 9, fault });
    expect((await world.ask('impact P')).text).toMatch(words);
  });
});

test('whatif says beside the verdict that a service behind the app is blocked', async () => {
  const conditions = { applications: { includeApplications: [SAMPLE.apps.exchange] } };
  const world = await start({ conditions, grantControls: BLOCK, state: 'enabled' });
  expect((await world.ask('whatif "Emery Employee" --app Teams')).text).toMatch(
    /Allowed. A service that the app depends on is blocked[^]*Exchange \(needed to sign in\) is blocked by P/,
  );
});
