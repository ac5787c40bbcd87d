import { createServer } from 'node:http';
import { ROLE_IDS } from '../../src/policy/fields/role-ids';
import { employee, policyNamed, reader, requester, SAMPLE, startWorld, type World } from '../support/world';

const { groups, locations, strengths } = SAMPLE;
const [FOREIGN_GROUP, FOREIGN_PLACE, FOREIGN_APP] = [1, 2, 3].map(
  (n) => `${String(n).repeat(8)}-aaaa-4aaa-8aaa-aaaaaaaaaaaa`,
);

const file = (name: string, content: unknown) => ({ name, bytes: JSON.stringify(content) });
const importing = (world: World, ...files) => world.say(requester, 'import', { files });
const excluding = (name: string, ...excludeGroups: string[]) =>
  policyNamed(name, { users: { includeUsers: ['All'], excludeGroups } });

async function download(world: World, text: string, person = requester) {
  await world.say(person, text);
  await world.chat.answerConsent(person, world.chat.messages().at(-2), true);
  return world.chat.uploads.at(-1);
}

describe('import', () => {
  test('says so when only the state in a file differs', async () => {
    const world = await startWorld({ policies: [policyNamed('A')] });
    const { text } = await importing(world, file('a.json', policyNamed('A', { state: 'disabled' })));
    expect(text).toMatch(/Nothing to change[^]*another state, which import never changes/);
  });

  test('new policies arrive report-only under one approval, whatever the file says and however it is encoded', async () => {
    const world = await startWorld({ policies: [] });
    const utf16 = Buffer.from(`\ufeff${JSON.stringify(policyNamed('B', { state: 'enabled' }))}`, 'utf16le');
    const card = await importing(world, file('a.json', policyNamed('A', { state: 'enabled' })), {
      name: 'b.json',
      bytes: utf16,
      redirect: true,
    });
    expect(card.text.match(/State\nReport-only/g)).toHaveLength(1);
    expect(world.writesReceived()).toEqual([]);
    await world.approve(card);
    expect(world.tenant.policies().map(({ state }) => state)).toEqual(
      Array(2).fill('enabledForReportingButNotEnforced'),
    );
  });

  test('pasted JSON works in a channel, fenced and with curled quotes', async () => {
    const world = await startWorld({ policies: [] });
    const json = JSON.stringify(policyNamed('Pasted')).replace(/"([^"]*)"/g, '“$1”');
    await world.change(`import --reason "From the baseline" \`\`\`json\n${json}\n\`\`\``);
    expect(world.policy('Pasted')).toBeDefined();
  });

  test('a migration table maps foreign ids by name, and a second import changes nothing', async () => {
    const world = await startWorld({ policies: [] });
    const files = [
      file(
        'policies.json',
        ['A', 'B', 'C'].map((name) => excluding(name, FOREIGN_GROUP)),
      ),
      file('MigrationTable.json', {
        Objects: [{ Id: FOREIGN_GROUP, DisplayName: 'Finance', Type: 'Group' }],
      }),
    ];
    await world.approve(await importing(world, ...files));
    expect(world.tenant.policies().map(({ conditions }: any) => conditions.users.excludeGroups)).toEqual(
      Array(3).fill([groups.finance]),
    );
    expect((await importing(world, ...files)).text).toContain('3 policies are already as in the files');
  });

  test('a placeholder and a shared name are each asked once, also across imports', async () => {
    const world = await startWorld({ policies: [] });
    const files = file(
      'policies.json',
      ['A', 'B', 'C'].map((name) => excluding(name, '<Exempt>', 'Contractors')),
    );
    const questions = await importing(world, files);
    expect(new Set(questions.text.match(/^.*: excluded in 3 policies/gm)).size).toBe(2);
    expect((await world.click(SAMPLE.people.approver, questions, 'Continue')).reply.text).toContain(
      "somebody else's import",
    );
    const { reply } = await world.click(requester, questions, 'Continue', {
      'answer-0': groups.sales,
      'answer-1': groups.contractors2,
    });
    await world.approve(reply);
    expect(world.policy('C').conditions.users.excludeGroups).toEqual([groups.sales, groups.contractors2]);
    expect((await importing(world, files)).text).toContain('Nothing to change');
    expect((await world.say(requester, 'import --remap', { files: [files] })).buttons).toEqual(['Continue']);
  });

  test('an unmapped exclusion stops that policy and no other', async () => {
    const world = await startWorld({ policies: [] });
    const questions = await importing(
      world,
      file('policies.json', [excluding('Unsafe', FOREIGN_GROUP), policyNamed('Fine')]),
    );
    const card = await world.approve((await world.click(requester, questions, 'Continue')).reply);
    expect(card.text).toMatch(/Left out: 1 policy[^]*Unsafe[^]*no match for the excluded group/);
    expect(world.tenant.policies().map(({ displayName }) => displayName)).toEqual(['Fine']);
  });

  test('a policy that exists is shown as a difference and keeps its state', async () => {
    const world = await startWorld({ policies: [policyNamed('Live', { state: 'enabled' })] });
    const card = await importing(
      world,
      file(
        'a.json',
        policyNamed('Live', { state: 'disabled', users: { includeGroups: ['Finance', 'Sales'] } }),
      ),
    );
    expect(card.text).toContain('+ Add Sales');
    await world.approve(card);
    expect(world.writesReceived().map(({ body }) => body)).toEqual([
      { conditions: { users: { includeGroups: [groups.finance, groups.sales] } } },
    ]);
  });

  test("a location of the same name is reused untouched, and the file's other addresses are pointed out", async () => {
    const world = await startWorld({ policies: [] });
    const office = {
      '@odata.type': '#microsoft.graph.ipNamedLocation',
      id: FOREIGN_PLACE,
      displayName: 'Head Office',
      ipRanges: [{ cidrAddress: '198.18.0.0/24' }],
    };
    const policy = policyNamed('Away', {
      conditions: { locations: { includeLocations: ['All'], excludeLocations: [FOREIGN_PLACE] } },
    });
    const card = await world.approve(
      await importing(world, file('policy.json', policy), file('office.json', office)),
    );
    expect(card.text).toMatch(/"Head Office" is used as it is here.*198\.18\.0\.0\/24/);
    expect(world.policy('Away').conditions.locations.excludeLocations).toEqual([locations.headOffice]);
    expect(
      world.tenant.calls.filter(({ method, path }) => method !== 'GET' && path.includes('namedLocations')),
    ).toEqual([]);
  });

  test('an expanded authentication strength is sent by its id, without read-only fields', async () => {
    const world = await startWorld({ policies: [] });
    const authenticationStrength = {
      id: strengths.phishingResistant,
      displayName: 'Phishing-resistant MFA',
      allowedCombinations: ['fido2'],
    };
    const grantControls = {
      operator: 'OR',
      builtInControls: [],
      'authenticationStrength@odata.context': 'x',
      authenticationStrength,
    };
    const exported = {
      ...policyNamed('Strong', { grantControls }),
      id: FOREIGN_APP,
      createdDateTime: '2024-01-01T00:00:00Z',
    };
    expect((await world.approve(await importing(world, file('a.json', exported)))).text).toContain('Applied');
    const { body } = world.writesReceived()[0] as any;
    expect(Object.keys(body).sort()).toEqual(['conditions', 'displayName', 'grantControls', 'state']);
    expect(body.grantControls).toEqual({
      operator: 'OR',
      authenticationStrength: { id: strengths.phishingResistant },
    });
  });

  test('each policy gets its own result, and a partial import is never called complete', async () => {
    const world = await startWorld({ policies: [], prepare: ({ settings }) => (settings.licence = 'P1') });
    const policies = [
      policyNamed('Plain'),
      policyNamed('Risk', { conditions: { signInRiskLevels: ['high'] } }),
      policyNamed('Absent app', { conditions: { applications: { includeApplications: [FOREIGN_APP] } } }),
    ];
    const questions = await importing(world, file('a.json', policies), {
      name: 'broken.json',
      bytes: '{"displayName": ',
    });
    const { text } = await world.approve((await world.click(requester, questions, 'Continue')).reply);
    for (const words of [
      /Incomplete: 1 of 2 done/,
      /Failed\nRisk\n.*\n.*P2 licence/,
      /Applied\nPlain/,
      /Absent app\nWhy\n.*no match for the app/,
      /broken.json is not valid JSON/,
    ]) {
      expect(text).toMatch(words);
    }
  });

  test("what would pass the tenant's cap is left out, with the reason", async () => {
    const world = await startWorld({
      policies: Array.from({ length: 243 }, (_, n) => policyNamed(`Old ${n}`)),
    });
    const { text } = await importing(world, file('a.json', [policyNamed('Fits'), policyNamed('Does not')]));
    expect(text).toMatch(/Does not\nWhy\nThe tenant has no room[^]*would hold 244 policies/);
  });

  test('a file is not fetched from a host that is not allowed, even by a redirect', async () => {
    let visits = 0;
    const elsewhere = createServer((_, response) => response.end(String(++visits)));
    await new Promise<void>((resolve) => elsewhere.listen(0, '127.0.0.1', resolve));
    const world = await startWorld();
    const redirect = `http://127.0.0.1:${(elsewhere.address() as any).port}/policy.json`;
    const { text } = await importing(world, { ...file('a.json', policyNamed('A')), redirect });
    elsewhere.close();
    expect(text).toContain('a.json is not on an allowed host');
    expect(visits).toBe(0);
  });

  test('a file over 10 MB is refused', async () => {
    const world = await startWorld();
    expect(
      (await importing(world, { name: 'big.json', bytes: Buffer.alloc(11 * 1024 * 1024, ' ') })).text,
    ).toContain('big.json is larger than 10 MB');
  });
});

describe('export', () => {
  test('JSON imports again unchanged, and rebuilds the policies in an empty tenant', async () => {
    const world = await startWorld();
    const exported = await download(world, 'export');
    expect((await importing(world, exported)).text).toContain('11 policies are already as in the files');

    const empty = await startWorld({ policies: [] });
    const card = await empty.approve(await importing(empty, exported));
    expect(await empty.readAll(requester, card)).toMatch(/10 of 10 steps applied[^]*Only Microsoft creates/);
  });

  test('Markdown gives auditors names, not ids', async () => {
    const world = await startWorld();
    const { name, bytes } = await download(world, 'export CA105 --format markdown', reader);
    expect(name).toMatch(/\.md$/);
    expect(bytes.toString()).toContain('Sample Payroll');
  });

  test('from a channel the file goes to the personal chat, if there is one', async () => {
    const world = await startWorld();
    expect((await world.ask('export')).text).toContain('Open a chat with me');
    await world.chat.install(requester);
    expect((await world.ask('export')).text).toContain('offered it in your personal chat');
    await world.chat.answerConsent(requester, world.chat.messages({ person: requester }).at(-1), true);
    expect(world.chat.uploads).toHaveLength(1);
  });

  test('someone who has lost their role cannot take a file, and is audited once', async () => {
    const world = await startWorld();
    await world.say(reader, 'export');
    const offer = world.chat.messages().at(-2);
    world.tenant.removeRole(reader.id, ROLE_IDS['Security Reader']);
    world.clock.advance(120_000);
    for (let tries = 0; tries < 2; tries++) await world.chat.answerConsent(reader, offer, true);
    expect(world.chat.uploads).toEqual([]);
    expect((await world.audit()).filter(({ event }) => event === 'refused')).toHaveLength(1);
  });

  test('a person keeps their last ten offers', async () => {
    const world = await startWorld();
    const offers: any[] = [];
    for (let sent = 0; sent < 11; sent++) {
      await world.say(requester, 'export');
      offers.push(world.chat.messages().at(-2));
    }
    for (const offer of offers.slice(0, 2)) await world.chat.answerConsent(requester, offer, true);
    expect([world.cardsSaying('no longer on offer').length, world.chat.uploads.length]).toEqual([1, 1]);
  });

  test('only the person who asked can accept a file, and a declined one is gone', async () => {
    const world = await startWorld();
    await world.say(requester, 'export');
    const offer = world.chat.messages().at(-2);
    await world.chat.answerConsent(employee, offer, true);
    await world.chat.answerConsent(requester, offer, false);
    await world.chat.answerConsent(requester, offer, true);
    expect(world.chat.uploads).toEqual([]);
    expect(world.cardsSaying('no longer on offer')).toHaveLength(2);
  });
});
